"""What a sketch can tell about rounding."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sparsest._lib.arrays import Floats
from sparsest.sketch.counts import SMALLEST_KEPT, Counts, Histogram, bin_edge, bin_of
from sparsest.sketch.rounding.scales import SCALES, Quantity

# The median and the interquartile range of the size of unit noise.
_MEDIAN_OF_NOISE, _QUARTILE_RANGE_OF_NOISE = 0.6745, 0.8317

# Rounding finer than this share of the spread is like that of a float32, and is not looked for.
FINEST_SHARE = 2e-7


def size_at(histogram: Histogram, shares: list[float]) -> list[float]:
    """Return, to within a bin, the sizes below which these shares of the values lie."""
    ranks = np.array([max(1, int(share * histogram.total + 0.5)) for share in shares])
    sizes: list[float] = bin_edge(histogram.key_of_rank(ranks)).tolist()
    return sizes


@dataclass(frozen=True)
class Clues:
    """The sizes by bin, the smallest of them exactly, and the scales on which to look.

    `kind` is that of `Scores`.
    """

    histogram: Histogram
    smallest: Counts
    n_zero: int
    kind: str = "z"
    scales: tuple[Quantity, ...] = SCALES

    @property
    def one_sided(self) -> bool:
        """Whether the histogram's zeros include the negative scores."""
        return self.kind == "one_sided_p"

    @cached_property
    def typical(self) -> float:
        """The noise level that the median size suggests, zeros and infinities aside."""
        return min(size_at(self.histogram.ordinary, [0.5])[0], 1e306) / _MEDIAN_OF_NOISE

    @cached_property
    def spread(self) -> float:
        """The distance over which the density changes: less than `typical` if all is signal."""
        low, high = size_at(self.histogram.ordinary, [0.25, 0.75])
        width = (high - low) / _QUARTILE_RANGE_OF_NOISE
        return min(width, self.typical) if width > 0 else self.typical

    @cached_property
    def tied(self) -> Floats:
        """Those of the smallest sizes that occur more than once."""
        return self.smallest.keys[self.smallest.counts > 1]

    @cached_property
    def beyond_smallest(self) -> Histogram:
        """The bins of finite sizes that lie wholly above the smallest."""
        ordinary = self.histogram.ordinary
        if self.smallest.keys.size < SMALLEST_KEPT:
            return ordinary[:0]
        return ordinary[ordinary.keys > bin_of(self.smallest.keys[-1]) + 1]
