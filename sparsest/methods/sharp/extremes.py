"""The joint calibration of the few largest null values (Lemma 2).

On the scale -m log(1 - tail), the j-th largest of m null values is stochastically no more extreme
than the j-th arrival of a unit Poisson process. So one curve calibrates every m, sigma and noise.
"""

import math
from functools import lru_cache

import numpy as np
from scipy import special

from sparsest._lib.arrays import Floats


def crossing_probability(levels: Floats, weights: Floats) -> Floats:
    """Return, for each level a, the chance that some arrival j has a p-value <= a * weights[j].

    A Markov recursion on the number of arrivals so far. Every term is positive, so small chances
    keep their relative accuracy.
    """
    ranks = np.arange(1, len(weights) + 1)
    local = np.minimum(levels[:, None] * weights, 1 - 1e-16)
    deadlines = np.maximum.accumulate(special.gammaincinv(ranks, local), axis=1)
    waits = np.diff(deadlines, prepend=0.0, axis=1)
    crossed = np.zeros(len(levels))
    arrived = np.ones((len(levels), 1))
    for rank, wait in zip(ranks, waits.T[:, :, None], strict=True):
        so_far = np.arange(arrived.shape[1])
        crossed += (arrived * special.gammainc(rank - so_far, wait)).sum(1)
        more = np.arange(rank)
        poisson = np.exp(special.xlogy(more, wait) - wait - special.gammaln(more + 1))
        following = np.zeros_like(poisson)
        for count in so_far:
            following[:, count:] += arrived[:, count, None] * poisson[:, : rank - count]
        arrived = following
    return crossed


class Extremes:
    """Turns the tail probabilities of the largest null values into one p-value."""

    def __init__(self, count: int, decay: float) -> None:
        self.ranks = np.arange(1, count + 1)
        self.weights = self.ranks**-decay / (self.ranks**-decay).sum()
        self._log_weights = np.log(self.weights)
        self._levels = np.exp(np.r_[np.arange(-27, -7, 0.5), np.arange(-7, 1.3, 0.04)])
        self._crossing = crossing_probability(self._levels, self.weights) * (1 + 1e-10)

    def log_pvalue(self, log_tails: Floats, nulls: int, block_size: int) -> Floats:
        """Combine the log tails of the largest values (the last axis), out of at most `nulls`."""
        if block_size > 1:  # Only the union bound survives dependence.
            return np.minimum(log_tails[..., 0] + math.log(nulls), 0.0)
        tails = np.exp(np.clip(log_tails, -40.0, -1e-300))
        with np.errstate(divide="ignore"):
            log_times = np.log(-nulls * np.log1p(-tails)) + np.minimum(log_tails + 40.0, 0.0)
        # P(arrival j comes by time t) is t^j / j! at most, and the same to 1e-13 where it is used.
        local = np.log(special.gammainc(self.ranks, np.exp(np.maximum(log_times, -30.0))))
        local += self.ranks * np.minimum(log_times + 30.0, 0.0) + 1e-10
        log_level = (local - self._log_weights).min(-1)
        # The weights sum to 1, so the curve's slope is at most 1, and it never passes the level.
        level = np.exp(np.maximum(log_level, -40.0))
        above = np.searchsorted(self._levels, level)
        below = np.maximum(above - 1, 0)
        onward = self._crossing[below] + np.maximum(level - self._levels[below], 0.0)
        chance = np.minimum(onward, np.r_[self._crossing, 1.0][above])
        return np.asarray(np.minimum(np.log(chance), log_level))


@lru_cache(maxsize=64)
def extremes(count: int, decay: float) -> Extremes:
    """Return the calibration of `count` ranks, with weights that fall like rank^-decay."""
    return Extremes(count, decay)
