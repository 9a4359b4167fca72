"""Rounding rules: which values can be recorded, and which true values each of them stands for.

A rule numbers its representable values by consecutive whole ranks, in the order of z. The rank is
interpolated linearly on the recorded scale, so the value of rank k stands for the true values
from rank k - 1/2 to rank k + 1/2: its cell.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sparsest._lib.arrays import Flags, Floats, Ints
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


class Bounds(NamedTuple):
    """True sizes lie between `lower` and `upper`, and within `error` of the recorded ones."""

    lower: Floats
    upper: Floats
    error: Floats

    @classmethod
    def around(cls, low: Floats, high: Floats, lower: Floats, upper: Floats) -> "Bounds":
        """Return the bounds of sizes from `low` to `high` that reach out to these ends."""
        with np.errstate(invalid="ignore"):
            return cls(lower, upper, np.fmax(np.fmax(low - lower, upper - high), 0))

    def where(self, chosen: Flags | bool, other: "Bounds") -> "Bounds":
        """Return these bounds where `chosen`, and the others elsewhere."""
        return Bounds(*(np.where(chosen, *pair) for pair in zip(self, other, strict=True)))

    def covering(self, other: "Bounds", chosen: Flags | bool = True) -> "Bounds":
        """Widen these bounds to take in the others, where `chosen`."""
        lower, upper = np.minimum(self.lower, other.lower), np.maximum(self.upper, other.upper)
        return Bounds(lower, upper, np.maximum(self.error, other.error)).where(chosen, self)


class Edges(NamedTuple):
    """Where `moved`, a true size reaches `edges` exactly if it is recorded in `bins` or above."""

    moved: Flags
    bins: Ints
    edges: Floats


@dataclass(frozen=True)
class Rule:
    """z was rounded to the nearest point of `grid` on `scale`, and stored in a float."""

    grid: Lattice | Digits
    scale: Quantity = VALUES
    tolerance: float = DOUBLE

    def recorded(self, sizes: Floats, side: int) -> Floats:
        """Return finite sizes on the recorded scale, moved down (-1) or up (1) by their error."""
        scale = self.scale
        with np.errstate(over="ignore", under="ignore"):
            z = sizes * (1 + side * self.tolerance) + side * scale.noise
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
            return np.maximum(self.scale.to_z(recorded), 0)

    def span(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """Return the first and last whole rank that may be stored between `low` and `high`."""
        return np.ceil(self.rank(low, -1)), np.floor(self.rank(high, 1))

    def width(self, sizes: Floats) -> Floats:
        """Return the width of the cell around each size."""
        ranks = np.rint(self.rank(sizes, 0))
        return self.size(ranks + 0.5) - self.size(ranks - 0.5)

    def cells(
        self, low: Floats, high: Floats, below: float = 0.5, above: float = 0.5
    ) -> tuple[Flags, Bounds]:
        """Say which intervals hold a representable value, and bound the true sizes behind those."""
        first, last = self.span(low, high)
        lower, upper = self.size(first - below), self.size(last + above)
        cells = Bounds.around(self.size(first), self.size(last), lower, upper)
        return first <= last, self._within_reach(cells, low, high)

    def half_step_around(self, low: Floats, high: Floats) -> Bounds:
        """Allow half a step on either side, wherever the representable values may lie."""
        lower, upper = self.size(self.rank(low, -1) - 0.5), self.size(self.rank(high, 1) + 0.5)
        bounds = Bounds.around(low, high, lower, upper)
        return bounds if self.scale.direction < 0 else self._within_reach(bounds, low, high)

    def _within_reach(self, bounds: Bounds, low: Floats, high: Floats) -> Bounds:
        """Replace the bounds of sizes so large that their ranks cannot be computed."""
        far = high > self.scale.reach
        if not far.any():
            return bounds
        # A relative error in a p-value is one 1 / z^2 times as large in z.
        share = self.scale.reach**-2 if self.scale.direction < 0 else 1.0
        grid = self.grid
        share *= 0.51 * float(grid.base) ** (1 - grid.count) if isinstance(grid, Digits) else 0.0
        with np.errstate(over="ignore", invalid="ignore"):
            return Bounds(low * (1 - share), high * (1 + share), low * share).where(far, bounds)

    def zero_edge(self, above: float = 0.5) -> float:
        """Return the true size that no recorded 0, or negative one-sided score, exceeds."""
        zero = np.zeros(1)
        endless = isinstance(self.grid, Digits) and self.grid.least_exponent == -np.inf
        if endless and self.scale.of_z(zero)[0] == 0:
            return 0.0
        return float(self.size(np.floor(self.rank(zero, 1)) + above)[0])

    def infinity_floor(self, below: float = 0.5) -> float:
        """Return the true size that an infinity reaches: finite if it is a p rounded to 0."""
        if isinstance(self.grid, Lattice) and self.scale.direction < 0:
            return float(self.size(np.array([-below]))[0])
        return np.inf

    def edges(self, indices: Ints) -> Edges:
        """Move each grid value to the end of the cell of the last representable value below it.

        A representable value within its tolerance of a grid value may have been counted on either
        side, so the next grid value stands in. If that fails repeatedly, the rule is as fine as
        the floats themselves there, and the edge is not moved. Edges never fall as indices grow.
        """
        moved, bins = np.zeros(indices.size, dtype=np.bool_), indices.copy()
        edges = bin_edge(indices)
        open_ = np.flatnonzero((indices >= FIRST_BIN) & (edges <= self.scale.reach))
        for step in range(_GRID_VALUES_TRIED):
            values = bin_edge(indices[open_] + step)
            first, last = self.span(values, values)
            clear = first > last
            boundary = self.size(first - 0.5)
            usable = clear & (boundary > 0) & (np.maximum(boundary, values) <= self.scale.reach)
            done = open_[usable]
            moved[done], edges[done] = True, boundary[usable]
            bins[done] += step
            open_ = open_[~clear]
            if not open_.size:
                break
        return Edges(moved, bins, edges)

    def __str__(self) -> str:
        return f"{self.scale.name} rounded to {self.grid}"
