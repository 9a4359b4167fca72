"""The null draws of a linear model, tabulated block by block without ever being held."""

import sys
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sparsest.arrays import Flags, Floats, Ints
from sparsest.data.draws import NullDraws
from sparsest.data.libraries import is_dask
from sparsest.errors import InputError
from sparsest.samples.coding import Coding
from sparsest.samples.fitting import Fitter
from sparsest.samples.groups import Scheme
from sparsest.samples.matrix import Blocks, block_width, summed_over

# Values in a batch of frames, in one product, and in a piece that stays in the processor's cache.
_IN_BATCH, _IN_PRODUCT, _IN_CACHE = 1 << 21, 1 << 20, 1 << 15
_TABLES_KEPT = 2
_SECONDS_BEFORE_BAR = 2

Coded = Iterable[tuple[int, NDArray[Any]]]


@dataclass(frozen=True)
class Counter:
    """Counts the features of coded blocks by draw, group and cell, for one batch of frames."""

    coding: Coding
    frames: NDArray[Any]
    ceilings: NDArray[Any]
    lookup: Ints
    groups: Ints
    n_groups: int
    advance: Callable[[int], object] | None

    def __call__(self, blocks: Coded) -> Ints:
        shape = (self.frames.shape[1], self.n_groups, int(self.lookup[-1]) + 1)
        tables = np.zeros(shape, np.int64)
        for start, codes in blocks:
            width = codes.shape[1]
            wanted = np.flatnonzero(self.groups[start : start + width] >= 0)
            if len(wanted):
                codes = codes if len(wanted) == width else codes[:, wanted]
                self._add(tables, codes.astype(self.coding.dtype, copy=False), start + wanted)
            if self.advance is not None:
                self.advance(width * len(tables))
        return tables

    def _add(self, tables: Ints, codes: NDArray[Any], features: Ints) -> None:
        ceilings = self.ceilings[features]
        step = min(max(1, _IN_CACHE // len(features)), len(tables))
        stride = step * max(1, _IN_PRODUCT // (step * len(features)))
        places = np.arange(step)[:, None] * tables[0].size + self.groups[features] * tables.shape[2]
        for first in range(0, len(tables), stride):
            parts = self.coding.parts(self.frames[:, first : first + stride], codes)
            for row in range(0, len(parts[0]), step):
                keys = self.coding.keys(tuple(part[row : row + step] for part in parts), ceilings)
                index = self.lookup.take(keys, mode="clip")
                index += places[: len(index)]
                counts = tables[first + row : first + row + len(index)].reshape(-1)
                counts += np.bincount(index.reshape(-1), minlength=len(counts))


@dataclass(frozen=True)
class Rereader:
    """Codes the caller's matrix again for a Counter, and makes sure that it is still the same."""

    fitter: Fitter
    checksums: list[int]
    counter: Counter

    def __call__(self, blocks: Blocks) -> Ints:
        return self.counter((start, self._codes(start, block)) for start, block in blocks)

    def _codes(self, start: int, block: Floats) -> NDArray[Any]:
        if zlib.crc32(block.data) != self.checksums[start // block_width(len(block))]:
            raise InputError.saying(
                "{x} has changed since its statistics were computed, and no copy of it was kept: "
                "call {from_samples} again."
            )
        return self.fitter.fit(block)[1]


@dataclass(eq=False, repr=False)
class SampleDraws(NullDraws):
    """`source` is the list of coded blocks or, where `checksums` are given, the matrix itself.

    `observed` holds each feature's key, and `df` is that of the law by which cells are cut.
    """

    count: int
    scheme: str
    seed: int
    assumption: str
    group: Scheme
    fitter: Fitter
    source: Any
    checksums: list[int]
    is_kept: Flags
    ceilings: NDArray[Any]
    observed: NDArray[Any]
    df: float
    progress: bool
    guard: NullDraws | None = None
    _tables: dict[tuple[bytes, bytes, int], Ints] = field(default_factory=dict, init=False)

    def __repr__(self) -> str:
        return f"<{self.count:,} draws by {self.scheme}, seed {self.seed}>"

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_tables": {}}

    def cells(self, tails: Floats) -> Ints:
        lookup = self.fitter.coding.lookup(np.asarray(tails, float), self.df)
        return np.where(self.is_kept, lookup.take(self.observed, mode="clip"), -1)

    def tables(self, tails: Floats, groups: Ints, n_groups: int) -> Ints:
        tails, groups = np.asarray(tails, float), np.where(self.is_kept, groups, -1).astype(int)
        key = (tails.tobytes(), groups.tobytes(), n_groups)
        if (tables := self._tables.get(key)) is None:
            tables = self._tabulated(tails, groups, n_groups)
            tables.flags.writeable = False
            self._tables = dict([*self._tables.items(), (key, tables)][-_TABLES_KEPT:])
        return tables

    def _tabulated(self, tails: Floats, groups: Ints, n_groups: int) -> Ints:
        coding = self.fitter.coding
        lookup, width = coding.lookup(tails, self.df), block_width(len(coding.frame))
        tables = np.empty((self.count, n_groups, len(tails) + 1), np.int64)
        most = max(1, _IN_BATCH // max(coding.frame.size, tables[0].size // 2))
        batches = self.group.batches(coding.frame, self.count, self.seed, most)
        with _bar(self.count * len(groups), self.progress and not is_dask(self.source)) as advance:
            for at, frames in enumerate(map(coding.coded, batches)):
                counter = Counter(coding, frames, self.ceilings, lookup, groups, n_groups, advance)
                tables[at * most : (at + 1) * most] = (
                    counter(zip(range(0, len(groups), width), self.source, strict=True))
                    if self.fitter.keeps
                    else summed_over(self.source, Rereader(self.fitter, self.checksums, counter))
                )
        return tables


@contextmanager
def _bar(total: int, is_wanted: bool) -> Iterator[Callable[[int], object] | None]:
    """Yield what advances a progress bar, which only a terminal shows, and only in a long run."""
    if not (is_wanted and sys.stderr is not None and sys.stderr.isatty()):
        yield None
        return
    from tqdm import tqdm

    shape = "Null draws: {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
    with tqdm(total=total, delay=_SECONDS_BEFORE_BAR, leave=False, bar_format=shape) as bar:
        yield bar.update
