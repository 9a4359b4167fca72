"""The data of one analysis: read once, in summary, with their rounding accounted for."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from sparsest._lib.arguments import one_of, rounding_step, whole_number
from sparsest._lib.arrays import Floats, Ints
from sparsest._lib.tally import Cut, Tally
from sparsest.data import Scores, Source, WithoutMissing, as_source
from sparsest.errors import InputError
from sparsest.sketch import Reading, Sketch
from sparsest.sketch.zeros import surplus_zeros

# Counts and ranks are exact in a float up to here.
_MOST_VALUES = 2**52
# Half a step of this share of the top decile is a step of a fifth of sigma. Among steps so wide, a
# shard that was rounded more coarsely may show only in its zeros.
_COARSE = 0.06


@dataclass(frozen=True)
class Dataset:
    """The sketch of the listed values, out of `n` tests. `source` is None if `y` was a Sketch.

    As a Tally it counts all n values, of which the unlisted ones may lie anywhere. Surplus
    zeros stand for values that were masked or set to 0: they may be spread as the others are, or
    be any smaller.
    """

    sketch: Sketch
    reading: Reading
    source: Source | None
    n: int

    @property
    def tally(self) -> Tally:
        """The counts of all n values, listed or not."""
        return self if self.n > self.sketch.n or self.surplus_zeros else self.reading

    @cached_property
    def surplus_zeros(self) -> int:
        """The number of exact zeros that neither noise nor rounding explains."""
        return surplus_zeros(self.sketch, self.reading)

    @cached_property
    def were_pvalues(self) -> bool:
        """Whether these plain values are converted p-values that a container stripped bare."""
        return self.sketch.origin == "z" and not self.sketch.n_negative and self.reading.is_of_p

    def cut(self, indices: Ints) -> Cut:
        cut = self.reading.cut(indices)
        fewest, most = cut.fewest, cut.most
        if surplus := self.surplus_zeros:
            spread = np.rint(surplus * self._shares(most)).astype(np.int64)
            most = np.minimum(most + np.maximum(spread, self._moved(most)), self.sketch.n)
            if self.reading.zero_edge > _COARSE * self.sketch.quantile(0.9):
                fewest = np.maximum(fewest - self._moved(fewest), 0)
        return Cut(fewest, most + (self.n - self.sketch.n), cut.shifts)

    def _shares(self, counts: Ints) -> Floats:
        return np.minimum(counts / (self.sketch.n - self.surplus_zeros), 1)

    def _moved(self, counts: Ints) -> Ints:
        """Return how many values unseen rounding may have taken across edges with these counts.

        Cutting digits off, or rounding some values more coarsely, adds zeros. It moves values
        across every other edge too, in proportion to the density there.
        """
        surplus, zeros = self.surplus_zeros, self.sketch.n_zero
        at_centre = min(2 * surplus, zeros / 2, zeros - surplus) if self.reading.zero_edge else 0
        density = np.exp(-(ndtri(self._shares(counts) / 2) ** 2) / 2)
        return np.asarray(np.rint(at_centre * density), dtype=np.int64)

    def floor_of_largest(self, ranks: Ints) -> Floats:
        return self.reading.floor_of_largest(ranks)

    def ceiling_of_smallest(self, ranks: Ints) -> Floats:
        return self.reading.ceiling_of_smallest(np.asarray(ranks) + self.surplus_zeros)


def dataset_of(y: object, nan_policy: str, resolution: object, total_tests: object) -> Dataset:
    """Check the arguments that describe the data, and then read the data."""
    nan_policy = one_of(nan_policy, "nan_policy", ("raise", "omit"))
    step, total = rounding_step(resolution), None
    if total_tests is not None:
        total = whole_number(total_tests, "total_tests", least=1, most=_MOST_VALUES)
    if isinstance(y, Sketch):
        sketch, source = y, None
    else:
        source = as_source(y)
        sketch = Sketch.from_values(y if isinstance(y, Scores) else source, nan_policy=nan_policy)
        source = WithoutMissing(source) if sketch.n_missing else source
    if sketch.n == 0:
        cause = "holds only missing values" if sketch.n_missing else "is empty"
        raise InputError.saying(
            "{y} {}, so there are no usable values: pass at least one number.", cause
        )
    if total is not None and total < sketch.n:
        raise InputError.saying(
            "{total_tests} is {:,} but {y} holds {:,} values: pass the number of all the "
            "tests that were run, listed or not.",
            total,
            sketch.n,
        )
    return Dataset(sketch, sketch.reading(step), source, total or sketch.n)
