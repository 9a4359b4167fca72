"""The counts that a sketch is made of. All of them add exactly."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from sparsest._lib.arrays import Floats
from sparsest.data.scores import Scores, joint_kind
from sparsest.errors import InputError
from sparsest.sketch.counts import (
    NO_BINS,
    NO_SIZES,
    SMALLEST_KEPT,
    ZERO_BIN,
    Counts,
    Histogram,
)
from sparsest.sketch.scan import histogram_of, scan

MOST_VALUES = 2**62


@dataclass(frozen=True)
class Contents:
    """Counts of sizes: |y|, or max(y, 0) if the origin is "one_sided_p".

    Values that came with bounds on their size before rounding are counted in `bounded`, and their
    bounds in `low` and `high`. The others are counted in `plain`, and `smallest` has the least of
    their distinct sizes, from which their rounding is recognised. `negative` counts |y| for all
    the values below 0.
    """

    plain: Histogram = NO_BINS
    smallest: Counts = NO_SIZES
    bounded: Histogram = NO_BINS
    low: Histogram = NO_BINS
    high: Histogram = NO_BINS
    negative: Histogram = NO_BINS
    n_missing: int = 0
    origin: str = "z"

    @property
    def n(self) -> int:
        """The number of values, the missing ones aside."""
        return self.plain.total + self.bounded.total

    @property
    def n_zero(self) -> int:
        """The number of values that are exactly 0."""
        folded = self.negative.total if self.origin == "one_sided_p" else 0
        return self.plain.zeros + self.bounded.zeros - folded

    @cached_property
    def sizes(self) -> Histogram:
        """The recorded sizes of all the values."""
        return self.plain + self.bounded

    @classmethod
    def of(cls, chunk: Scores) -> Self:
        """Summarise one chunk."""
        values, origin, low, high = chunk.values, chunk.kind, chunk.low, chunk.high
        whole = scan(values)
        if not whole.sizes.total:
            # With no values there is no origin, so an empty shard merges with anything.
            return cls(n_missing=whole.n_missing)
        sizes, smallest = whole.sizes, whole.smallest
        if origin == "one_sided_p":
            upper = scan(values[values >= 0])
            sizes = upper.sizes + Histogram.single(ZERO_BIN, whole.negative.total)
            smallest = upper.smallest
        if low is None or high is None:
            return cls(
                sizes, smallest, NO_BINS, NO_BINS, NO_BINS, whole.negative, whole.n_missing, origin
            )
        low, high = _bounds_of_sizes(values, low, high, one_sided=origin == "one_sided_p")
        bounds = histogram_of(low), histogram_of(high)
        return cls(NO_BINS, NO_SIZES, sizes, *bounds, whole.negative, whole.n_missing, origin)

    def merged(self, other: Self) -> Self:
        """Return the contents of both samples together."""
        origin = joint_kind({part.origin for part in (self, other) if part.n})
        if self.n + other.n > MOST_VALUES:
            raise InputError("The merged sketch would count over 2^62 values: merge fewer.")
        return type(self)(
            self.plain + other.plain,
            (self.smallest + other.smallest)[:SMALLEST_KEPT],
            self.bounded + other.bounded,
            self.low + other.low,
            self.high + other.high,
            self.negative + other.negative,
            self.n_missing + other.n_missing,
            origin,
        )


def _bounds_of_sizes(
    values: Floats, low: Floats, high: Floats, *, one_sided: bool
) -> tuple[Floats, Floats]:
    """Return the bounds of the values that are present, after checking that they are theirs."""
    sizes = np.abs(values)
    present = ~np.isnan(sizes)
    if (((low <= sizes) & (sizes <= high) & (low >= 0)) != present).any():
        raise InputError(
            "y was changed after its conversion and no longer matches its rounding bounds: "
            "change the data first, then convert them."
        )
    if one_sided:
        # A score whose size is certainly above 0 has a certain sign.
        below = values < 0
        low, high = np.where(below, 0.0, low), np.where(below & (low > 0), 0.0, high)
    return (low, high) if present.all() else (low[present], high[present])
