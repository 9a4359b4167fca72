"""The bound under positive dependence: closed testing with Simes' test (docs/dependence.md)."""

import math
from collections.abc import Callable

import numpy as np

from sparsest._lib.arrays import Floats
from sparsest.data import Scores
from sparsest.methods.dataset import Dataset
from sparsest.methods.ranked import Ranked, RankedMethod

# Other programs compute this bound too, and the grid would often leave ours one below theirs. So
# the largest values are read again, unless there are so many that a second pass would be felt.
_MOST_REREAD = 10**7
_MOST_KEPT = 2**16


def _rule(pvalues: Ranked, log_alpha: float) -> Callable[[int], bool]:
    """Apply Simes' test to the n - k largest p-values. If it rejects k, it rejects k - 1."""

    def rejects(k: int) -> bool:
        kept = pvalues.ranks > k
        factors = (pvalues.n - k) / (pvalues.ranks[kept] - k)
        return bool((pvalues.logs[kept] + np.log(factors) <= log_alpha).any())

    return rejects


def _exact_sizes(data: Dataset) -> Floats:
    """Return the largest sizes in falling order: none of a sketch, and none of rounded values."""
    if data.source is None or data.sketch.n > _MOST_REREAD or data.reading.worst_error(math.inf):
        return np.empty(0)
    return np.sort(data.source.reduce_scores(_largest_sizes, _largest))[::-1]


def _largest_sizes(chunk: Scores) -> Floats:
    sizes = np.abs(chunk.values) if chunk.low is None else chunk.low
    return _largest(
        np.where(chunk.values < 0, 0.0, sizes) if chunk.kind == "one_sided_p" else sizes
    )


def _largest(*parts: Floats) -> Floats:
    sizes = np.concatenate(parts)
    return np.partition(sizes, -_MOST_KEPT)[-_MOST_KEPT:] if len(sizes) > _MOST_KEPT else sizes


SIMES = RankedMethod("simes", _rule, _exact_sizes)
