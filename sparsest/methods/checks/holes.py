"""Stretches that hold too few p-values, which tail counts would read as signal.

Tail counts take the number of nulls from S(u) = #{p > u} / (1 - u). Signal makes S fall ever more
slowly, and conservative or discrete p-values only raise it. A late, steep fall is neither.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from sparsest._lib.arrays import Floats
from sparsest._lib.tally import Tally, grid_value
from sparsest.methods.checks.counting import counts_beyond, too_many
from sparsest.model.noise import Noise

_PLACES = np.r_[np.arange(1, 200) / 200, 0.999]
_CLIFFS = (*(step / 20 for step in range(4, 20)), 0.98, 0.99, 0.999)
_GAPS = tuple(step / 20 for step in range(4, 17))
_GAP_WIDTH = 0.1
# The level of each of these overlapping tests.
_LEVEL = 2e-4
# Valid discrete p-values reach 1, so from here on their steps cannot pass for a cliff.
_NEAR_ONE = 0.89


class Hole(NamedTuple):
    """`found` p-values lie from `start` to `end`, which is too few by this `deviance`."""

    deviance: float
    start: float
    end: float
    found: int


def find_hole(tally: Tally, noise: Noise, block_size: int) -> Hole | None:
    """Return the plainest hole among the p-values, if there is one."""
    above = _Above(tally, noise, block_size)
    return max(filter(None, [*map(above.cliff, _CLIFFS), *map(above.gap, _GAPS)]), default=None)


@lru_cache(maxsize=2)
def _sizes(noise: Noise) -> Floats:
    # A grid step lower, so that a discrete p-value that equals a place does not exceed it.
    return noise.threshold(_PLACES) * grid_value(-1)


def _place(level: float) -> int:
    return int(_PLACES.searchsorted(level - 1e-9))


class _Above:
    """Between `fewest` and `most` of the p-values exceed each of the levels `u`."""

    def __init__(self, tally: Tally, noise: Noise, block_size: int) -> None:
        edges, fewest, most = np.array(counts_beyond(tally, _sizes(noise).tolist())).T
        self.n, self.block_size = tally.n, block_size
        self.u = np.minimum(noise.null_tail(edges), 1 - 1e-9)
        self.fewest, self.most = tally.n - most, tally.n - fewest

    def cliff(self, level: float) -> Hole | None:
        """Test whether S falls further by this level than its earlier fall predicts."""
        u, fewest, most = self.u, self.fewest, self.most
        early, edge = _place(level / 10), _place(level)
        middle = np.flatnonzero((u >= 0.4 * u[edge]) & (u <= 0.8 * u[edge]) & (u > u[early]))
        if len(middle) == 0:
            return None
        first, last = middle[0], middle[-1]
        nulls, after = fewest / (1 - u), most[edge] / (1 - u[edge])
        # Dense signal in t, F and chi-square tests bends S a little, and most of all near 1.
        allowance = min(0.85, (1 - u[edge]) ** 0.08)
        counts_as_signal = after < allowance * min(self.n, nulls[: last + 1].min())
        between_steps = fewest[first] - fewest[last] <= after / 2 * (u[last] - u[first])
        if not counts_as_signal or (between_steps and u[edge] < _NEAR_ONE):
            return None
        # Discrete p-values make S a sawtooth, whose low points follow the smooth curve.
        base = middle[np.argmin(nulls[middle])]
        odds = (most[early] - fewest[base] + self.block_size) / fewest[base]
        odds += math.sqrt(self.block_size * odds * (1 + odds) / fewest[base])
        fall = max((1 + odds) * (1 - u[base]) / (1 - u[early]), 1)
        onward = fall ** -((u[edge] - u[base]) / (u[base] - u[early]))
        share = allowance * onward * (1 - u[edge]) / (1 - u[base])
        deviance = self._shortfall(most[edge], fewest[base], share)
        return Hole(deviance, float(u[edge]), 1.0, int(most[edge])) if deviance else None

    def gap(self, level: float) -> Hole | None:
        """Test whether the density from this level on is below half of that on either side."""
        u, fewest, most = self.u, self.fewest, self.most
        before, start, end = (_place(level + step * _GAP_WIDTH) for step in (-1, 0, 1))
        if not u[before] < u[start] < u[end]:
            return None
        found, deviance = most[start] - fewest[end], math.inf
        for count, width, cumulated in (
            (fewest[before] - most[start], u[start] - u[before], most[before : start + 1]),
            (fewest[end], 1 - u[end], np.r_[most[end:], 0]),
        ):
            odds = (u[end] - u[start]) / width / 2
            deviance = min(deviance, self._shortfall(found, found + count, odds / (1 + odds)))
            # Gaps beside heavy ties are the steps of discrete p-values.
            if not deviance or -4 * np.diff(cumulated).min() >= count:
                return None
        return Hole(deviance, float(u[start]), float(u[end]), int(found))

    def _shortfall(self, found: float, trials: float, share: float) -> float:
        """Return the deviance of a binomial count that is significantly low, and otherwise 0."""
        found, trials = found / self.block_size, trials / self.block_size
        if not too_many(trials - found, trials, 1 - share, _LEVEL):
            return 0.0
        expected = trials * np.array([share, 1 - share])
        return 2 * float(special.kl_div([found, trials - found], expected).sum())
