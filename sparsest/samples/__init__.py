"""From a matrix of samples to test statistics and their null draws."""

from sparsest.samples.entry import from_samples
from sparsest.samples.variables import Factor

__all__ = ["Factor", "from_samples"]
