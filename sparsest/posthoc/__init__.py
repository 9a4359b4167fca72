"""Which features are non-zero: bounds for every set at once (docs/discoveries.md)."""

from sparsest.posthoc.fit import discoveries
from sparsest.posthoc.result import Discoveries

__all__ = ["Discoveries", "discoveries"]
