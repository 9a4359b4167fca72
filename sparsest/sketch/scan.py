"""The pass over one chunk of values. All the time that a large sample takes is spent here."""

import math
import threading
from dataclasses import dataclass

import numpy as np

from sparsest._lib.arrays import Floats, Ints
from sparsest._lib.tally import STEPS_PER_OCTAVE
from sparsest.sketch.counts import (
    INFINITE_BIN,
    NO_BINS,
    NO_SIZES,
    SMALLEST_KEPT,
    ZERO_BIN,
    Counts,
    Histogram,
    bin_edge,
)

# Threads take turns at the interpreter between NumPy calls, so each call has to be long.
_BLOCK = 1 << 18
# A short first block sets the limit on the smallest sizes before many have had to be kept. Short
# blocks also suit rounded data, whose temporary arrays then stay on the heap and in the cache.
_SHORT_BLOCK = 1 << 14
# Later blocks seldom reach further than this below and above the first.
_TABLE_ROOM = 9 * STEPS_PER_OCTAVE, 2 * STEPS_PER_OCTAVE
_ROWS_PER_VALUE = 16

# Floats near this one are 1/1024 apart. Adding it rounds a logarithm to the grid and leaves the
# bin in the low bits, in a third of the time that a floor and a cast take.
_ROUNDER = 1.5 * 2**52 / STEPS_PER_OCTAVE
_ROUNDER_BITS = int(np.float64(_ROUNDER).view(np.int64))

_HASH_FACTOR = np.uint64(0x9E3779B97F4A7C15)
_HASH_BITS = 15


@dataclass(frozen=True)
class Scan:
    """What one pass learns. `smallest` has the least distinct sizes that are finite and above 0."""

    sizes: Histogram
    negative: Histogram
    smallest: Counts
    n_missing: int


def scan(values: Floats) -> Scan:
    """Count the sizes |y| of a 1-D array by bin, those of the negative values also apart."""
    return _Scanner(values.size, limit=math.inf).run(values)


def histogram_of(values: Floats) -> Histogram:
    """Count the sizes |y| of a 1-D array by bin, and nothing more."""
    return _Scanner(values.size, limit=0.0).run(values).sizes


class _Buffers(threading.local):
    """Work space for one block. Fresh memory for each chunk would cost more than filling it."""

    def __init__(self) -> None:
        self.sizes = np.empty(_BLOCK)
        self.flags = np.empty(_BLOCK, dtype=np.bool_)


_buffers = _Buffers()
_ONES = np.ones(_BLOCK, dtype=np.int32)


def _add_ones(table: Ints, cells: Ints) -> None:
    """Add 1 to the table for each of `cells`, which must all lie within it."""
    if cells.size < max(_BLOCK // 2, table.size):
        np.add.at(table, cells, 1)
        return
    # A sparse column adds up its repeated entries too, and lets other threads run meanwhile.
    from scipy.sparse import csc_array

    entries = _ONES[: cells.size], cells, np.array([0, cells.size])
    table += np.asarray(csc_array(entries, shape=(table.size, 1)) @ _ONES[:1])


class _Repeats:
    """Counts of exact sizes in a hash table. Rounded data have few, and sorting them is slow."""

    def __init__(self) -> None:
        self.holders = np.zeros(1 << _HASH_BITS)
        self.counts = np.zeros(1 << _HASH_BITS, dtype=np.int64)

    def count(self, sizes: Floats) -> Floats:
        """Count the sizes that have a slot or find a free one, and return the others."""
        hashes = sizes.view(np.uint64) * _HASH_FACTOR
        hashes >>= np.uint64(64 - _HASH_BITS)
        slots = hashes.view(np.int64)
        np.add.at(self.counts, slots, 1)
        new = np.flatnonzero(self.holders.take(slots, mode="clip") != sizes)
        slots, sizes = slots[new], sizes[new]
        free = self.holders[slots] == 0
        self.holders[slots[free]] = sizes[free]
        displaced = self.holders[slots] != sizes
        np.subtract.at(self.counts, slots[displaced], 1)
        return sizes.compress(displaced)


class _Scanner:
    """Counts in a table with a row for each bin, and a column for each sign."""

    def __init__(self, length: int, limit: float) -> None:
        self._room_below, self._room_above = _TABLE_ROOM if length > _SHORT_BLOCK else (0, 0)
        self._table = np.zeros((0, 2), dtype=np.int64)
        self._first = 0
        self._all = self._negative = NO_BINS
        self._zeros = self._infinite = self._negative_infinite = self._missing = 0
        # No size above the limit can be among the smallest. The others wait to be counted.
        self._limit = limit
        self._waiting: list[Floats] = []
        self._n_waiting = 0
        self._smallest = NO_SIZES
        self._repeats: _Repeats | None = None
        self._block = _SHORT_BLOCK

    def run(self, values: Floats) -> Scan:
        start = 0
        while start < values.size:
            block = values[start : start + self._block]
            self._block = _BLOCK
            self._take(block)
            start += block.size
        return self._finish()

    def _take(self, values: Floats) -> None:
        sizes = np.abs(values, out=_buffers.sizes[: values.size])
        least, greatest = sizes.min(), sizes.max()
        if not (least > 0 and greatest < math.inf):
            values = self._set_aside(values, sizes, zeros_only=bool(greatest < math.inf))
            if values.size:
                self._take(values)
            return
        if least <= self._limit:
            self._keep(
                sizes.copy() if greatest <= self._limit else sizes.compress(sizes <= self._limit)
            )
        first, last = (math.floor(math.log2(end) * STEPS_PER_OCTAVE) for end in (least, greatest))
        self._count(values, sizes, first - 1, last + 1)
        if self._n_waiting >= _SHORT_BLOCK // 2:
            self._settle()

    def _keep(self, sizes: Floats) -> None:
        if self._repeats and sizes.size > _SHORT_BLOCK // 8:
            sizes = self._repeats.count(sizes)
            self._block = _SHORT_BLOCK
        self._waiting.append(sizes)
        self._n_waiting += sizes.size

    def _set_aside(self, values: Floats, sizes: Floats, *, zeros_only: bool) -> Floats:
        """Count the zeros, infinities and NaNs, and return the other values."""
        ordinary = sizes > 0
        if zeros_only:
            self._zeros += values.size - int(np.count_nonzero(ordinary))
        else:
            self._zeros += int(np.count_nonzero(sizes == 0))
            self._missing += int(np.count_nonzero(np.isnan(sizes)))
            self._infinite += int(np.count_nonzero(sizes == np.inf))
            self._negative_infinite += int(np.count_nonzero(values == -np.inf))
            ordinary &= sizes < np.inf
        return values[ordinary]

    def _count(self, values: Floats, sizes: Floats, first: int, last: int) -> None:
        # The logarithm always runs in place on a contiguous buffer, so that one routine bins a
        # value wherever it stands.
        np.log2(sizes, out=sizes)
        sizes -= 0.5 / STEPS_PER_OCTAVE
        sizes += _ROUNDER
        cells = sizes.view(np.int64)
        if not self._first <= first <= last < self._first + len(self._table):
            self._flush()
            if last - first > _ROWS_PER_VALUE * values.size:
                self._count_by_sorting(cells - _ROUNDER_BITS, values)
                return
            self._first = first - self._room_below
            self._table = np.zeros((last + self._room_above + 1 - self._first, 2), dtype=np.int64)
        cells -= _ROUNDER_BITS + self._first
        cells += cells
        cells += np.less(values, 0, out=_buffers.flags[: values.size])
        _add_ones(self._table.reshape(-1), cells)

    def _count_by_sorting(self, bins: Ints, values: Floats) -> None:
        self._all += Histogram(*np.unique(bins, return_counts=True))
        self._negative += Histogram(*np.unique(bins[values < 0], return_counts=True))

    def _flush(self) -> None:
        """Move the table's counts to the histograms."""
        if len(self._table):
            both = self._table[:, 0] + self._table[:, 1]
            rows = np.flatnonzero(both > 0)
            bins, negative = rows + self._first, self._table[:, 1][rows]
            self._all += Histogram(bins, both[rows])
            some = np.flatnonzero(negative > 0)
            self._negative += Histogram(bins[some], negative[some])
            self._table = self._table[:0]

    def _settle(self) -> None:
        """Lower the limit, and count the sizes that are waiting."""
        # Every occupied bin holds a distinct size, which gives a limit with no need to sort.
        bins = self._all.keys
        if bins.size < SMALLEST_KEPT:
            bins = np.flatnonzero((self._table[:, 0] | self._table[:, 1]) > 0) + self._first
        if bins.size >= SMALLEST_KEPT:
            self._limit = min(self._limit, float(bin_edge(bins[SMALLEST_KEPT - 1] + 2)))
        waiting = np.concatenate(self._waiting)
        waiting = waiting[waiting <= self._limit]
        # So many sizes in so few bins are mostly repeats.
        if waiting.size > 3 * SMALLEST_KEPT:
            self._repeats = self._repeats or _Repeats()
            waiting = self._repeats.count(waiting)
        seen = Counts(*np.unique(waiting, return_counts=True))
        self._smallest = (self._smallest + seen[:SMALLEST_KEPT])[:SMALLEST_KEPT]
        self._waiting, self._n_waiting = [], 0
        if self._smallest.keys.size == SMALLEST_KEPT:
            self._limit = self._smallest.keys[-1]

    def _finish(self) -> Scan:
        self._flush()
        if self._waiting:
            self._settle()
        if self._repeats:
            counts = self._repeats.counts * (self._repeats.holders <= self._limit)
            self._smallest += Counts.gather(self._repeats.holders, counts)
        sizes, negative = self._all, self._negative
        if self._zeros or self._infinite:
            sizes += Histogram.single(ZERO_BIN, self._zeros)
            sizes += Histogram.single(INFINITE_BIN, self._infinite)
            negative += Histogram.single(INFINITE_BIN, self._negative_infinite)
        return Scan(sizes, negative, self._smallest[:SMALLEST_KEPT], self._missing)
