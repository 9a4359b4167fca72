"""The data of one analysis: read once, in summary, with their rounding accounted for."""

from dataclasses import dataclass
from functools import cached_property

from sparsest.arguments import one_of, rounding_step, whole_number
from sparsest.arrays import Floats, Ints
from sparsest.data import Scores, Source, WithoutMissing, as_source
from sparsest.errors import InputError
from sparsest.sketch import Reading, Sketch
from sparsest.tally import Cut, Tally

# Counts and ranks are exact in a float up to here.
_MOST_VALUES = 2**52


@dataclass(frozen=True)
class Dataset:
    """The sketch of the listed values, out of `n` tests. `source` is None if `y` was a Sketch.

    As a Tally it counts all n values, of which the unlisted ones may lie anywhere.
    """

    sketch: Sketch
    reading: Reading
    source: Source | None
    n: int

    @property
    def tally(self) -> Tally:
        """The counts of all n values, listed or not."""
        return self if self.n > self.sketch.n else self.reading

    @cached_property
    def were_pvalues(self) -> bool:
        """Whether these plain values are converted p-values that a container stripped bare."""
        return self.sketch.origin == "z" and not self.sketch.n_negative and self.reading.is_of_p

    def cut(self, indices: Ints) -> Cut:
        cut = self.reading.cut(indices)
        return Cut(cut.fewest, cut.most + (self.n - self.sketch.n), cut.shifts)

    def floor_of_largest(self, ranks: Ints) -> Floats:
        return self.reading.floor_of_largest(ranks)

    def ceiling_of_smallest(self, ranks: Ints) -> Floats:
        return self.reading.ceiling_of_smallest(ranks)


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
