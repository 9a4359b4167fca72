"""One pass that shrinks a sample to tail counts and a few hundred weighted points.

Every function that the paper sums over the data is band-limited. On a cell of width 1 it equals
its Chebyshev interpolant to rounding error, so a cell's Chebyshev moments determine the cell's
sum of any such function. Moments add, which makes the digest mergeable.

With a known sigma, a statistic is off by less than 1e-8 of its threshold's margin, for any values,
infinity included. tests/minimax checks this up to n = 1e11.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.polynomial import chebyshev

from sparsest._lib.arrays import Floats, Ints
from sparsest.data import Source

# The highest frequency served. The paper's largest, sqrt(1 + log n), reaches it at n = 1e15.
BANDWIDTH = 6.0
# Values from here on are too scattered for a table, and are handed over one by one.
REACH = 2048
# Tail counts stop here, which only caps a log p-value near -2e9 (section 4: -5e8).
LAST_COUNT = 2**16

# 20 terms leave 2 J_20(BANDWIDTH / 2) = 2.5e-15 of a function's peak.
_TERMS = 20
# Below _CROWDED, where nearly all values lie, 4 power sums in narrow bins replace 20 Chebyshev
# sums. A cubic through a bin's Chebyshev nodes is off by at most 3e-16 frequency^4 of the peak.
_CROWDED, _BINS, _POWERS = 32, 1024, 4
# Short enough for the processor's cache, and long enough that threads seldom wait for each other.
_BLOCK = 2**16


@cache
def _powers_to_moments() -> Floats:
    """Return the coefficients of the cubic that follows each Chebyshev polynomial in each bin."""
    offsets = (chebyshev.chebpts1(_POWERS) + 1) / 2
    places = 2 * (np.arange(_BINS)[:, None] + offsets) / _BINS - 1
    values = chebyshev.chebvander(places, _TERMS - 1)
    # Without its first value the constant polynomial is exactly 0, so counts stay whole.
    cubics = np.linalg.inv(np.vander(offsets, increasing=True)) @ (values - values[:, :1])
    cubics[:, 0] += values[:, 0]
    return np.asarray(cubics.reshape(-1, _TERMS))


class _PowerSums:
    """Each narrow bin's sums of the powers 0 to 3 of the offset within it.

    Scattering takes most of the time of a pass, so each complex number carries two powers.
    """

    def __init__(self) -> None:
        self._sums = np.zeros((2, _CROWDED * _BINS), dtype=complex)
        self._terms = np.ones((2, _BLOCK), dtype=complex)

    def add(self, values: Floats) -> None:
        """Add a block of values below _CROWDED, which is overwritten."""
        values *= _BINS
        floors = np.floor(values)
        bins = floors.astype(np.intp)
        low, high = self._terms[:, : values.size]
        np.subtract(values, floors, out=low.imag)
        np.multiply(low.imag, low.imag, out=high.real)
        np.multiply(low.imag, high.real, out=high.imag)
        np.add.at(self._sums[0], bins, low)
        np.add.at(self._sums[1], bins, high)

    def moments(self) -> Floats:
        """Return one row of Chebyshev moments for each cell below _CROWDED."""
        pairs = self._sums.view(np.float64).reshape(2, _CROWDED, -1)
        matrix = _powers_to_moments().reshape(_BINS, 2, 2, _TERMS)
        low, high = (pairs[half] @ matrix[:, half].reshape(-1, _TERMS) for half in range(2))
        return np.asarray(low + high)


def _weighted_points(cells: Floats, moments: Floats) -> tuple[Floats, Floats]:
    nodes = chebyshev.chebpts1(_TERMS)
    weights = moments @ np.linalg.inv(chebyshev.chebvander(nodes, _TERMS - 1))
    return (cells[:, None] + (nodes + 1) / 2).ravel(), weights.ravel()


def _moments(cell_numbers: Ints, values: Floats) -> Floats:
    """Return one row of Chebyshev moments for each cell number up to the largest."""
    terms = chebyshev.chebvander(2 * (values - np.floor(values)) - 1, _TERMS - 1)
    return np.stack([np.bincount(cell_numbers, term) for term in terms.T], axis=1, dtype=float)


def thinned(values: Floats) -> tuple[Floats, Floats]:
    """Return weighted points that stand for finite `values`, and are never more numerous."""
    cells, numbers, sizes = np.unique(np.floor(values), return_inverse=True, return_counts=True)
    full = sizes > _TERMS
    pooled = full[numbers]
    moments = _moments((np.cumsum(full) - 1)[numbers[pooled]], values[pooled])
    points, weights = _weighted_points(cells[full], moments)
    loose = values[~pooled]
    return np.concatenate([points, loose]), np.concatenate([weights, np.ones(loose.size)])


def _padded_sum(first: Floats, second: Floats) -> Floats:
    shorter, longer = sorted((first, second), key=len)
    total = longer.copy()
    total[: len(shorter)] += shorter
    return total


def _floor_counts(values: Floats) -> Floats:
    return np.bincount(np.clip(values, 0, LAST_COUNT).astype(np.intp)).astype(float)


@dataclass(frozen=True)
class Digest:
    """What one pass keeps of x = |y| / unit.

    `floors[j]` counts all values in [j, j + 1). Those that were not `trimmed` are also in
    `moments` (below REACH), or in `far`, or have been folded into the sums `spilled`.
    """

    floors: Floats
    moments: Floats
    far: Floats
    spilled: Floats
    trimmed: int

    def tail_counts(self) -> Floats:
        """Return N_t for t = 1, 2, ... as far as it is positive."""
        return np.trim_zeros(np.cumsum(self.floors[::-1])[::-1][1:], "b")

    def points(self) -> tuple[Floats, Floats]:
        """Return the points and weights that stand for the values below REACH."""
        cells = np.flatnonzero(self.moments[:, 0])
        return _weighted_points(cells.astype(float), self.moments[cells])


@dataclass(frozen=True)
class Digester:
    """How to digest a sample.

    Once more than `keep` values lie beyond REACH, `spill` turns them into a vector of sums, so
    that memory stays constant. Values above `trim_above` enter the tail counts only, and the
    tail counts take each value as `slack` smaller. Both are in multiples of `unit`.
    """

    unit: float
    spill: Callable[[Floats], Floats]
    keep: int = 2**17
    trim_above: float = math.inf
    slack: float = 0.0

    def read(self, source: Source) -> Digest:
        """Return the digest of `source`, from one pass."""
        return source.reduce(self.summarise, self.merge)

    def summarise(self, chunk: Floats) -> Digest:
        """Return the digest of one chunk."""
        nothing = np.zeros(0)
        digest = Digest(nothing, np.zeros((0, _TERMS)), nothing, nothing, 0)
        sums = _PowerSums()
        edge = min(_CROWDED, self.trim_above)
        for start in range(0, chunk.size, _BLOCK):
            values = np.abs(chunk[start : start + _BLOCK])
            with np.errstate(over="ignore"):
                values /= self.unit
            if values.max() >= edge:
                outer = values >= edge
                digest = self.merge(digest, self._outskirts(values[outer]))
                values = values[~outer]
            if self.slack:
                floors = _padded_sum(digest.floors, _floor_counts(values - self.slack))
                digest = replace(digest, floors=floors)
            sums.add(values)
        moments = sums.moments()
        floors = nothing if self.slack else moments[:, 0]
        return self.merge(digest, Digest(floors, moments, nothing, nothing, 0))

    def _outskirts(self, values: Floats) -> Digest:
        kept = values[values <= self.trim_above]
        near = kept[kept < REACH]
        return Digest(
            floors=_floor_counts(values - self.slack),
            moments=_moments(near.astype(np.int64), near),
            far=kept[kept >= REACH],
            spilled=np.zeros(0),
            trimmed=values.size - kept.size,
        )

    def merge(self, first: Digest, second: Digest) -> Digest:
        """Return the digest of two samples together."""
        far = np.concatenate([first.far, second.far])
        spilled = _padded_sum(first.spilled, second.spilled)
        if far.size > self.keep:
            far, spilled = np.zeros(0), _padded_sum(spilled, self.spill(far))
        return Digest(
            _padded_sum(first.floors, second.floors),
            _padded_sum(first.moments, second.moments),
            far,
            spilled,
            first.trimmed + second.trimmed,
        )
