"""The bound under positive dependence: closed testing with Simes' test (docs/dependence.md)."""

from collections.abc import Callable

import numpy as np

from sparsest.methods.ranked import Ranked, RankedMethod


def _rule(pvalues: Ranked, log_alpha: float) -> Callable[[int], bool]:
    """Apply Simes' test to the n - k largest p-values. If it rejects k, it rejects every less."""

    def rejects(k: int) -> bool:
        kept = pvalues.ranks > k
        factors = (pvalues.n - k) / (pvalues.ranks[kept] - k)
        return bool((pvalues.logs[kept] + np.log(factors) <= log_alpha).any())

    return rejects


SIMES = RankedMethod("simes", _rule)
