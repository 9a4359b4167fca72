"""All that the sharp and counts methods may ask of the data: counts beyond thresholds.

Thresholds live on one fixed logarithmic grid. Rescaling by a grid step only shifts the indices,
so one set of cells, in units of sigma, serves every sigma.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from sparsest._lib.arrays import Floats, Ints

STEPS_PER_OCTAVE = 1024


def grid_value(index: Ints | int) -> Floats:
    """Return 2^(index / 1024): 0 or infinity where that is outside the range of a float."""
    with np.errstate(over="ignore", under="ignore"):
        return np.asarray(np.exp2(np.asarray(index) / STEPS_PER_OCTAVE), dtype=np.float64)


@dataclass(frozen=True)
class Cut:
    """Certain knowledge, element by element: fewest <= #{i : |y_i| >= edge} <= most.

    The y_i are the values before any rounding. `shifts` is log2(edge / grid value). It is None
    when the edges are the grid values themselves, and otherwise depends on the rounding rule
    alone, never on the values. Edges never fall as the index grows, but may repeat.
    """

    fewest: Ints
    most: Ints
    shifts: Floats | None = None


class Tally(Protocol):
    """Counts of the absolute values of a sample, with their rounding accounted for."""

    @property
    def n(self) -> int:
        """The number of values."""

    def cut(self, indices: Ints) -> Cut:
        """Count at the edges nearest these grid indices: any shape, any int64 values."""

    def floor_of_largest(self, ranks: Ints) -> Floats:
        """Return, for each rank r >= 1, a number that at least r of the |y_i| certainly reach.

        It is 0 for r > n, and may be infinite.
        """

    def ceiling_of_smallest(self, ranks: Ints) -> Floats:
        """Return, for each rank r >= 1, a number that at least r of the |y_i| do not exceed.

        It is infinite for r > n.
        """
