"""Sorted keys with their counts, and the logarithmic bins that most of them are."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from sparsest._lib.arrays import Floats, Ints
from sparsest._lib.tally import STEPS_PER_OCTAVE, grid_value

# Bin j holds 2^(j/1024) <= |y| < 2^((j+1)/1024). Zero and infinity have bins of their own, so far
# outside the range of floats that grid_value gives 0 and infinity for them.
FIRST_BIN = -1074 * STEPS_PER_OCTAVE
LAST_BIN = 1024 * STEPS_PER_OCTAVE
ZERO_BIN = -(2**21)
INFINITE_BIN = 2**21
BIN_WIDTH = 2 ** (1 / STEPS_PER_OCTAVE) - 1

SMALLEST_KEPT = 1024

# A table with a row for every key in a range beats sorting or searching while it has at most this
# many rows for each key in use.
_ROWS_PER_KEY = 8


def bin_of(sizes: Floats | float) -> Ints:
    """Return the bin of each size, from 0 to infinity."""
    with np.errstate(divide="ignore"):
        steps = np.floor(np.log2(sizes) * STEPS_PER_OCTAVE)
    return np.asarray(np.minimum(np.maximum(steps, ZERO_BIN), INFINITE_BIN), dtype=np.int64)


def bin_edge(bins: Ints | int) -> Floats:
    """Return the lower edge of each bin, finite for every bin of finite values."""
    edges = grid_value(bins)
    return np.where(np.equal(bins, LAST_BIN), np.finfo(np.float64).max, edges)


@dataclass(frozen=True, eq=False)
class Counts:
    """Increasing keys, each with a count above 0. The arrays cannot be written to."""

    keys: NDArray[Any]
    counts: Ints

    def __post_init__(self) -> None:
        self.keys.flags.writeable = self.counts.flags.writeable = False

    @classmethod
    def gather(cls, keys: NDArray[Any], counts: Ints) -> Self:
        """Add up the counts of equal keys, given in any order."""
        keys, counts = keys[counts > 0], counts[counts > 0]
        if not keys.size:
            return cls(keys, counts)
        order = np.argsort(keys, kind="stable")
        keys = keys[order]
        starts = np.flatnonzero(np.append(True, keys[1:] != keys[:-1]))
        return cls(keys[starts], np.add.reduceat(counts[order], starts))

    def __add__(self, other: Self) -> Self:
        if not (self.keys.size and other.keys.size):
            return self if self.keys.size else other
        return self.gather(np.append(self.keys, other.keys), np.append(self.counts, other.counts))

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Counts)
            and np.array_equal(self.keys, other.keys)
            and np.array_equal(self.counts, other.counts)
        )

    def __hash__(self) -> int:
        return hash((self.keys.tobytes(), self.counts.tobytes()))

    def __reduce__(self) -> tuple[type[Self], tuple[NDArray[Any], Ints]]:
        return type(self), (self.keys, self.counts)

    def __getitem__(self, selection: Any) -> Self:
        return type(self)(self.keys[selection], self.counts[selection])

    @cached_property
    def total(self) -> int:
        """The sum of the counts."""
        return int(self.counts.sum())

    @cached_property
    def before(self) -> Ints:
        """The total ahead of each key, and then the whole."""
        return np.append(0, np.cumsum(self.counts))

    def key_of_rank(self, ranks: Ints | int) -> NDArray[Any]:
        """Return the r-th smallest key, repeats counted, for each rank r from 1 to the total."""
        return np.asarray(self.keys[self.before.searchsorted(ranks) - 1])


class Histogram(Counts):
    """Counts by bin."""

    @classmethod
    def single(cls, key: int, count: int) -> Self:
        """Return the histogram with `count` values in one bin."""
        size = 1 if count else 0
        return cls(np.full(size, key, dtype=np.int64), np.full(size, count, dtype=np.int64))

    def __add__(self, other: Self) -> Self:
        ours, theirs = self.ordinary.keys, other.ordinary.keys
        if not (ours.size and theirs.size):
            return super().__add__(other)
        # The first and last rows of the table stand for zero and infinity.
        below, above = min(ours[0], theirs[0]) - 1, max(ours[-1], theirs[-1]) + 1
        if above - below > _ROWS_PER_KEY * (ours.size + theirs.size):
            return super().__add__(other)
        table = np.zeros(above - below + 1, dtype=np.int64)
        table[ours - below] = self.ordinary.counts
        table[theirs - below] += other.ordinary.counts
        table[0], table[-1] = self.zeros + other.zeros, self.infinities + other.infinities
        rows = np.flatnonzero(table > 0)
        keys = rows + below
        keys[0] = ZERO_BIN if table[0] else keys[0]
        keys[-1] = INFINITE_BIN if table[-1] else keys[-1]
        return type(self)(keys, table[rows])

    @cached_property
    def zeros(self) -> int:
        """The number of zeros."""
        return int(self.counts[0]) if self.keys.size and self.keys[0] == ZERO_BIN else 0

    @cached_property
    def infinities(self) -> int:
        """The number of infinite values."""
        return int(self.counts[-1]) if self.keys.size and self.keys[-1] == INFINITE_BIN else 0

    @cached_property
    def ordinary(self) -> Self:
        """The histogram without zeros and infinities."""
        return self[bool(self.zeros) : self.keys.size - bool(self.infinities)]

    def at_least(self, bins: Ints) -> Ints:
        """Count the values in or above each bin: never the zeros, and always the infinities."""
        keys = self.ordinary.keys
        if not keys.size:
            return np.full(np.shape(bins), self.infinities, dtype=np.int64)
        first, last = int(keys[0]), int(keys[-1])
        inside = np.minimum(np.maximum(bins, first), last + 1)
        if last - first < _ROWS_PER_KEY * inside.size:
            return np.asarray(self._table[inside - first])
        return np.asarray(self.total - self.before[self.keys.searchsorted(inside)])

    @cached_property
    def _table(self) -> Ints:
        keys = self.ordinary.keys
        beyond = self.total - self.zeros - self.ordinary.before
        return np.repeat(beyond, np.diff(keys, prepend=keys[0] - 1, append=keys[-1] + 1))


NO_BINS = Histogram.single(0, 0)
NO_SIZES = Counts(np.empty(0), np.empty(0, dtype=np.int64))
