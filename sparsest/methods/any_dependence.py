"""The bound under any dependence: Markov's inequality for a weighted count of small p-values.

docs/dependence.md has the proof. The ladder below affects power only, as long as its weights sum
to at most 1. It was chosen on random scenarios.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from sparsest._lib.arrays import Floats, Ints
from sparsest.methods.ranked import Ranked, RankedMethod

# The hypotheses of one band share a test. Within it, log(k / (n - k)) changes by this much.
_BAND_WIDTH = 0.1
# Most of alpha is staked on a surplus of about k / 3 small p-values. Smaller surpluses find the
# last few of many strong signals, and larger ones serve p-values that cannot be very small.
_MAIN_SURPLUS = 1 / 3
_MAIN_WEIGHT, _SMALLER_WEIGHT, _LARGER_WEIGHT = 0.7, 0.22, 0.08
# The evidence may fall short of 1 by the rounding of its sum (measured: below 1e-15). The weights
# give up far more than that.
_ENOUGH = 1 - 1e-12
_WHOLE = 1 - 1e-10


@dataclass(frozen=True)
class Ladder:
    """A row for each band of k, which ends at `last`, and a column for each rung j.

    The evidence against k is the sum of `heights` times max(R(u_j) - k, 0), where R counts the
    p-values up to u_j = alpha * exp(`log_thresholds`).
    """

    last: Ints
    heights: Floats
    log_thresholds: Floats

    def evidence(self, counts: Ints, bands: slice | int, k: Ints | int) -> Floats:
        """Return the evidence against k in these bands, given R at every threshold."""
        return np.asarray((self.heights[bands] * np.maximum(counts[bands] - k, 0)).sum(-1))


@lru_cache(maxsize=16)
def ladder(n: int) -> Ladder:
    """Return the tests of k = 0, ..., n - 1. They depend on nothing but n."""
    reach = math.log(2 * n + 1)
    starts = np.floor((n + 1) * special.expit(np.arange(-reach, reach, _BAND_WIDTH)))
    first = np.unique(np.minimum(starts, n - 1).astype(np.int64))
    last, nulls = np.append(first[1:], n) - 1, (n - first)[:, None]

    rungs = np.arange(-n.bit_length(), n.bit_length() + 1)
    ideal = _MAIN_SURPLUS * ((first + last)[:, None] / 2 + 1) * (nulls / n) * np.exp2(rungs)
    surpluses = np.clip(np.rint(ideal), 1, nulls)
    smaller = ((rungs == -1) | (rungs < 0) & (ideal > 0.75)) / np.maximum(-rungs, 1)
    larger = (rungs > 0) & (ideal < 2 * nulls)
    weights = (
        _MAIN_WEIGHT * (rungs == 0)
        + _SMALLER_WEIGHT * smaller / smaller.sum(1, keepdims=True)
        + _LARGER_WEIGHT * larger / larger.sum(1, keepdims=True)
    )
    thresholds = _WHOLE * np.cumsum(weights * surpluses, axis=1) / nulls
    with np.errstate(divide="ignore"):  # The lowest rungs may have no weight.
        return Ladder(last, -np.diff(1 / surpluses, append=0.0, axis=1), np.log(thresholds))


def _rule(pvalues: Ranked, log_alpha: float) -> Callable[[int], bool]:
    tests = ladder(pvalues.n)
    counts = pvalues.count(tests.log_thresholds + log_alpha)
    # Within a band the evidence falls as k grows, so its last k speaks for all of it.
    standing = tests.evidence(counts, slice(None), tests.last[:, None]) < _ENOUGH
    if not standing.any():
        return lambda k: k < pvalues.n
    band = int(standing.argmax())
    cleared = int(tests.last[band - 1]) if band else -1
    return lambda k: k <= cleared or bool(tests.evidence(counts, band, k) >= _ENOUGH)


MARKOV = RankedMethod("markov", _rule)
