"""The rounding of an array in memory, value by value."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from sparsest._lib.arrays import Floats
from sparsest.sketch.counts import bin_edge, bin_of
from sparsest.sketch.rounding import Clues, Rounding, detect
from sparsest.sketch.rounding.scales import VALUES
from sparsest.sketch.scan import scan

_BLOCK = 1 << 14


@dataclass(frozen=True)
class RoundedColumn:
    """A 1-D column of numbers, and the rounding that it shows."""

    values: Floats
    clues: Clues
    rounding: Rounding

    @classmethod
    def of(cls, values: Floats) -> Self:
        """Detect the rounding of `values`."""
        seen = scan(values)
        clues = Clues(seen.sizes, seen.smallest, seen.sizes.zeros, scales=(VALUES,))
        return cls(values, clues, detect(clues))

    @property
    def constant(self) -> float | None:
        """The column's one finite size above 0, if it has no other."""
        sizes = self.clues.smallest.keys
        return float(sizes[0]) if sizes.size == 1 else None

    def errors(self) -> Floats | float:
        """Return the furthest that rounding may have moved each value."""
        occupied = self.clues.histogram.ordinary.keys
        if self.rounding.is_exact or not occupied.size:
            return 0.0
        by_bin = self.rounding.bounds(bin_edge(occupied), bin_edge(occupied + 1)).error
        largest = max(float(by_bin.max()), self.rounding.zero_edge)
        if by_bin.min() >= largest * (1 - 1e-9):
            return largest  # A lattice: one error serves all.
        first, last = int(occupied[0]), int(occupied[-1])
        # The scan may have put a value on an edge in the bin below, whose error fills any gap.
        table = np.repeat(by_bin, np.diff(occupied, append=last + 1))
        errors = np.empty(self.values.size)
        # In blocks, because fresh memory for the steps between costs more than the arithmetic.
        for start in range(0, errors.size, _BLOCK):
            sizes = np.fmax(np.abs(self.values[start : start + _BLOCK]), 0)
            found = table.take(bin_of(sizes) - first, mode="clip")
            if self.clues.n_zero:
                found[sizes == 0] = self.rounding.zero_edge
            errors[start : start + _BLOCK] = found
        return errors

    def error_at(self, size: float) -> float:
        """Return the largest error of a value of this size, had it been rounded like the column."""
        point = np.array([size])
        return float(self.rounding.bounds(point, point).error[0])


def size_bounds(scores: Floats) -> tuple[Floats, Floats]:
    """Return bounds on each |z| before the rounding that these z-scores show, on any scale.

    Converted p-values are read as such if they still carry their `origin`.
    """
    sizes = np.abs(np.asarray(scores)).ravel()
    seen = scan(sizes)
    kind = "z" if getattr(scores, "origin", "z") == "z" else "p"
    low, high = detect(Clues(seen.sizes, seen.smallest, seen.sizes.zeros, kind)).of_sizes(sizes)
    return low.reshape(scores.shape), high.reshape(scores.shape)
