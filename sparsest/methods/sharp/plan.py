"""Every choice that the tests make before seeing the data: bands of k, cells and weights.

Nothing here depends on the values or on alpha. Validity needs only that the weights of a band
sum to at most 1; the rest is power, chosen on random scenarios (docs/peers.md).
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from sparsest._lib.arrays import Floats, Ints
from sparsest._lib.tally import STEPS_PER_OCTAVE
from sparsest.methods.sharp.extremes import Extremes, extremes
from sparsest.model.noise import Noise

_CELL_WIDTH = 0.125
_BLOCK_RATIO = 1.5
# Weights sum to this, so that rounding never takes their sum past 1.
_WHOLE = 1 - 1e-12
_MOST_RANKS = 12
_RANK_DECAY = 1.4
_THRESHOLD_STEP = 0.8


@dataclass(frozen=True)
class Setting:
    """What is known without the data. `kernels` is False for the counts method."""

    n: int
    noise: Noise
    block_size: int = 1
    kernels: bool = True
    known_sigma: bool = True


@dataclass(frozen=True)
class Band:
    """The hypotheses k = first, ..., last, which share one test."""

    first: int
    last: int

    def typical(self, n: int) -> float:
        """Return the k that the band's test is designed for: its middle on the logit scale."""
        odds = [(k + 0.5) / (n - k + 0.5) for k in (self.first, self.last)]
        middle = math.sqrt(odds[0] * odds[1])
        return max((n + 1) * middle / (1 + middle) - 0.5, 0.3)


@dataclass(frozen=True)
class Shares:
    """How a band's test divides alpha."""

    extremes: float
    thresholds: float
    narrowness: float
    kernels: float


@lru_cache(maxsize=64)
def bands(n: int) -> tuple[Band, ...]:
    """Split 0, ..., n - 1 into bands, in each of which k and n - k change by a bounded factor."""
    made, first = [], 0
    while first < n:
        ratio = _BLOCK_RATIO if 4 * first >= math.sqrt(n) else _BLOCK_RATIO**2
        odds = ratio * (first + 0.5) / (n - first + 0.5)
        last = min(max(math.floor((n + 1) * odds / (1 + odds) - 0.5), first), n - 1)
        made.append(Band(first, last))
        first = last + 1
    return tuple(made)


@lru_cache(maxsize=1024)
def shares(setting: Setting, band: Band) -> Shares:
    """Favour the largest values while k is so small that losing a count or two matters."""
    if setting.n == 1:
        return Shares(_WHOLE, 0.0, 0.0, 0.0)
    k = band.typical(setting.n)
    # Kernels take over sooner than tail counts do.
    top = 0.02 + 0.7 / (1 + (k / 20) ** 2) if setting.kernels else 0.03 + 0.8 / (1 + (k / 28) ** 2)
    if band.last == 0:
        # Is there any signal at all? Dense signal deserves its half, once n can reveal it.
        top = 0.45 + 0.4 / (1 + setting.n / 10)
    if not setting.known_sigma:
        top *= 0.7
    rest = _WHOLE - top
    if setting.known_sigma:
        return (
            Shares(top, 0.02 * rest, 0.0, 0.98 * rest)
            if setting.kernels
            else Shares(top, rest, 0.0, 0.0)
        )
    if setting.kernels:
        return Shares(top, 0.04 * rest, 0.04 * rest, 0.92 * rest)
    return Shares(top, 0.7 * rest, 0.3 * rest, 0.0)


def largest_values(setting: Setting, band: Band) -> Extremes:
    """Return the ranks whose joint law is used. Dependent values leave only the first."""
    count = min(max((setting.n - band.last) // 10, 1), _MOST_RANKS)
    return extremes(count if setting.block_size == 1 else 1, _RANK_DECAY)


@lru_cache(maxsize=64)
def threshold_tails(setting: Setting) -> Floats:
    """Return the null tails of the count thresholds, from where the largest values leave off."""
    n, size = setting.n, setting.block_size
    expected = 0.1 * size if size > 1 else min(max(0.06 * n, 0.3), 0.6 * _MOST_RANKS)
    lowest = special.logit(min(expected / n, 0.4))
    return np.asarray(special.expit(np.arange(lowest, min(-lowest, 3.0), _THRESHOLD_STEP)))


@lru_cache(maxsize=1024)
def log_threshold_weights(setting: Setting, band: Band) -> Floats:
    """Favour the thresholds whose counts scatter by a modest part of k."""
    n, tails = setting.n, threshold_tails(setting)
    k = band.typical(n)
    scatter = np.sqrt(setting.block_size * (n - k) * tails / (1 - tails))
    weights = 0.15 + np.exp(-((np.log(scatter / (0.05 * k + 1)) / 1.5) ** 2))
    return np.asarray(np.log(weights / weights.sum()))


def grid_indices(edges: Floats) -> Ints:
    """Return the places on the tally's grid that are nearest to these edges."""
    return np.asarray(np.rint(STEPS_PER_OCTAVE * np.log2(edges)), dtype=np.int64)


@lru_cache(maxsize=64)
def threshold_indices(setting: Setting) -> Ints:
    """Return the count thresholds as grid indices, for sigma = 1."""
    return grid_indices(setting.noise.threshold(threshold_tails(setting)))


@lru_cache(maxsize=64)
def cell_indices(setting: Setting) -> Ints:
    """Return the cell edges as grid indices, for sigma = 1. They reach past the largest null."""
    return grid_indices(setting.noise.cell_edges(setting.n, _CELL_WIDTH))
