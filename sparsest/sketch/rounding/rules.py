"""Rounding rules: which values can be recorded, and which true values each of them stands for.

A rule numbers its representable values by consecutive whole ranks, in the order of z. The rank is
interpolated linearly on the recorded scale, so the value of rank k stands for the true values
from rank k - 1/2 to rank k + 1/2: its cell.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sparsest.arrays import Flags, Floats, Ints
from sparsest.sketch.counts import FIRST_BIN, bin_edge
from sparsest.sketch.rounding.scales import VALUES, Quantity

# The relative error allowed to a stored value, once as a z-score and once on the recorded scale:
# some thousands of last places for a float64, and two for a float32.
DOUBLE = 2.0**-40
SINGLE = 2.0**-23

LEAST_RECORDED, GREATEST_RECORDED = 1e-300, 1e300
_GRID_VALUES_TRIED = 4


@dataclass(frozen=True)
class Lattice:
    """The multiples of `step`."""

    step: float

    def rank(self, recorded: Floats) -> Floats:
        return recorded / self.step

    def value(self, rank: Floats) -> Floats:
        return np.maximum(rank, 0) * self.step

    def __str__(self) -> str:
        return f"steps of {self.step:.6g}"


@dataclass(frozen=True)
class Digits:
    """The numbers with `count` significant digits. Steps stop shrinking at `least_exponent`."""

    count: int
    base: int = 10
    least_exponent: float = -np.inf

    def rank(self, recorded: Floats) -> Floats:
        least = self.base ** (self.count - 1)
        exponent = np.floor(np.log2(recorded) / np.log2(self.base))
        exponent = np.maximum(exponent, self.least_exponent)
        digits = recorded / float(self.base) ** exponent * least
        # Next to a power of the base the logarithm may round to the wrong side of it.
        beyond = np.minimum(digits - least, 0) * (exponent > self.least_exponent) * (self.base - 1)
        beyond -= np.maximum(digits - least * self.base, 0) * (1 - 1 / self.base)
        return np.asarray(exponent * (self.base - 1) * least + (digits - least + beyond))

    def value(self, rank: Floats) -> Floats:
        least = self.base ** (self.count - 1)
        exponent = np.maximum(np.floor(rank / ((self.base - 1) * least)), self.least_exponent)
        digits = np.maximum(rank - exponent * (self.base - 1) * least + least, 0)
        return np.asarray(digits / least * float(self.base) ** exponent)

    def __str__(self) -> str:
        kind = "digit" if self.base == 10 else "bit"
        return f"{self.count} significant {kind}{'s' if self.count > 1 else ''}"


class Cells(NamedTuple):
    """For each interval: whether it holds a representable value, and the cells of those it holds.

    `error` is the furthest that one of them lies from the ends of its cell. Where `held` is false
    the other fields mean nothing.
    """

    held: Flags
    lower: Floats
    upper: Floats
    error: Floats


class Edges(NamedTuple):
    """Where `moved`, a true size reaches `edges` exactly if it is recorded in `bins` or above."""

    moved: Flags
    bins: Ints
    edges: Floats


@dataclass(frozen=True)
class Rule:
    """z / `unit` was rounded to the nearest point of `grid` on `scale`, and stored in a float."""

    grid: Lattice | Digits
    scale: Quantity = VALUES
    tolerance: float = DOUBLE
    unit: float = 1.0

    @property
    def reach(self) -> float:
        """The size above which ranks cannot be computed."""
        return min(self.scale.reach * self.unit, GREATEST_RECORDED)

    def recorded(self, sizes: Floats, side: int) -> Floats:
        """Return finite sizes on the recorded scale, moved down (-1) or up (1) by their error."""
        scale = self.scale
        with np.errstate(over="ignore", under="ignore"):
            z = sizes * ((1 + side * self.tolerance) / self.unit) + side * scale.noise
            recorded = scale.of_z(np.minimum(np.maximum(z, 0), scale.reach))
        recorded = np.maximum(recorded, LEAST_RECORDED)
        return recorded * (1 + side * scale.direction * self.tolerance)

    def rank_of_recorded(self, recorded: Floats) -> Floats:
        """Return the rank, whole or not, of each value on the recorded scale."""
        with np.errstate(over="ignore", under="ignore"):
            return self.scale.direction * np.minimum(self.grid.rank(recorded), GREATEST_RECORDED)

    def rank(self, sizes: Floats, side: int) -> Floats:
        """Return the least (-1) or greatest (1) rank that each stored size may have."""
        return self.rank_of_recorded(self.recorded(sizes, side))

    def size(self, ranks: Floats) -> Floats:
        """Return the size of each rank, or 0 where that would be negative."""
        with np.errstate(over="ignore", under="ignore"):
            recorded = np.minimum(self.grid.value(self.scale.direction * ranks), self.scale.largest)
            return np.maximum(self.scale.to_z(recorded), 0) * self.unit

    def span(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """Return the first and last whole rank that may be stored between `low` and `high`."""
        return np.ceil(self.rank(low, -1)), np.floor(self.rank(high, 1))

    def width(self, sizes: Floats) -> Floats:
        """Return the width of the cell around each size."""
        ranks = np.rint(self.rank(sizes, 0))
        return self.size(ranks + 0.5) - self.size(ranks - 0.5)

    def cells(self, low: Floats, high: Floats) -> Cells:
        """Return the true sizes behind whatever is recorded between `low` and `high`."""
        first, last = self.span(low, high)
        lower, upper = self.size(first - 0.5), self.size(last + 0.5)
        with np.errstate(invalid="ignore", over="ignore"):
            error = np.fmax(self.size(first) - lower, upper - self.size(last))
            far = high > self.reach
            if far.any():
                share = self._share_beyond_reach
                lower = np.where(far, low * (1 - share), lower)
                upper = np.where(far, high * (1 + share), upper)
                error = np.where(far, low * share, error)
        return Cells(first <= last, lower, upper, error)

    @property
    def _share_beyond_reach(self) -> float:
        if isinstance(self.grid, Lattice):
            return 0.0
        # A relative error in a p-value is one 1 / z^2 times as large in z.
        damping = self.scale.reach**-2 if self.scale.direction < 0 else 1.0
        return 0.51 * damping * float(self.grid.base) ** (1 - self.grid.count)

    @property
    def zero_edge(self) -> float:
        """The true size that nothing recorded as 0, or as a negative one-sided score, exceeds."""
        zero = np.zeros(1)
        endless = isinstance(self.grid, Digits) and self.grid.least_exponent == -np.inf
        if endless and self.scale.of_z(zero)[0] == 0:
            return 0.0
        return float(self.size(np.floor(self.rank(zero, 1)) + 0.5)[0])

    @property
    def infinity_floor(self) -> float:
        """The true size that an infinite value reaches: finite if it is a p-value rounded to 0."""
        if isinstance(self.grid, Lattice) and self.scale.direction < 0:
            return float(self.size(np.array([-0.5]))[0])
        return np.inf

    def edges(self, indices: Ints) -> Edges:
        """Move each grid value to the end of the cell of the last representable value below it.

        A representable value within its tolerance of a grid value may have been counted on either
        side, so the next grid value stands in. If that fails repeatedly, the rule is as fine as
        the floats themselves there, and the edge is not moved. Edges never fall as indices grow.
        """
        moved, bins = np.zeros(indices.size, dtype=np.bool_), indices.copy()
        edges = bin_edge(indices)
        open_ = np.flatnonzero((indices >= FIRST_BIN) & (edges <= self.reach))
        for step in range(_GRID_VALUES_TRIED):
            values = bin_edge(indices[open_] + step)
            first, last = self.span(values, values)
            clear = first > last
            boundary = self.size(first - 0.5)
            usable = clear & (boundary > 0) & (np.maximum(boundary, values) <= self.reach)
            done = open_[usable]
            moved[done], edges[done] = True, boundary[usable]
            bins[done] += step
            open_ = open_[~clear]
            if not open_.size:
                break
        return Edges(moved, bins, edges)

    def __str__(self) -> str:
        rescaled = "" if self.unit == 1 else " and then rescaled"
        return f"{self.scale.name} rounded to {self.grid}{rescaled}"
