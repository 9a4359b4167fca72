"""The null draws of a linear model, tabulated block by block without ever being held."""

import sys
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Generic, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from sparsest._lib.arrays import Flags, Floats, Ints
from sparsest.data.draws import NullDraws, empty_tables, refuse_too_many
from sparsest.data.libraries import is_dask
from sparsest.errors import InputError
from sparsest.samples.schemes.groups import Scheme
from sparsest.samples.statistics.fitting import Fitter
from sparsest.samples.statistics.quantisation import Quantisation
from sparsest.samples.values import Blocks, Values

# Values in a batch of bases, in one product, and in a piece that stays in the processor's cache.
_IN_BATCH, _IN_PRODUCT, _IN_CACHE = 1 << 21, 1 << 20, 1 << 15
_TABLES_KEPT = 2
_SECONDS_BEFORE_BAR = 2

T = TypeVar("T")
Coded = Iterable[tuple[int, NDArray[Any]]]


@dataclass(frozen=True)
class Counter:
    """Counts the features of coded blocks by draw, group and cell, for one batch of bases."""

    quantisation: Quantisation
    bases: NDArray[Any]
    ceilings: NDArray[Any]
    lookup: Ints
    groups: Ints
    n_groups: int
    advance: Callable[[int], object] | None

    def __call__(self, blocks: Coded) -> Ints:
        shape = (self.bases.shape[1], self.n_groups, int(self.lookup[-1]) + 1)
        tables = np.zeros(shape, np.int64)
        for start, codes in blocks:
            width = codes.shape[1]
            wanted = np.flatnonzero(self.groups[start : start + width] >= 0)
            if len(wanted):
                codes = codes if len(wanted) == width else codes[:, wanted]
                self._add(tables, codes.astype(self.quantisation.dtype, copy=False), start + wanted)
            if self.advance is not None:
                self.advance(width * len(tables))
        return tables

    def _add(self, tables: Ints, codes: NDArray[Any], features: Ints) -> None:
        ceilings = self.ceilings[features]
        step = min(max(1, _IN_CACHE // len(features)), len(tables))
        stride = step * max(1, _IN_PRODUCT // (step * len(features)))
        places = np.arange(step)[:, None] * tables[0].size + self.groups[features] * tables.shape[2]
        for first in range(0, len(tables), stride):
            parts = self.quantisation.parts(self.bases[:, first : first + stride], codes)
            for row in range(0, len(parts[0]), step):
                keys = self.quantisation.keys(
                    tuple(part[row : row + step] for part in parts), ceilings
                )
                index = self.lookup.take(keys, mode="clip")
                index += places[: len(index)]
                counts = tables[first + row : first + row + len(index)].reshape(-1)
                counts += np.bincount(index.reshape(-1), minlength=len(counts))


@dataclass(frozen=True)
class Rereader(Generic[T]):
    """Codes the caller's matrix again for some `work`, and makes sure that it is still the same."""

    fitter: Fitter
    checksums: list[int]
    width: int
    work: Callable[[Coded], T]

    def __call__(self, blocks: Blocks) -> T:
        return self.work((start, self._codes(start, block)) for start, block in blocks)

    def _codes(self, start: int, block: Floats) -> NDArray[Any]:
        if zlib.crc32(block.data) != self.checksums[start // self.width]:
            raise InputError.saying(
                "{x} has changed since its statistics were computed, and no copy of it was kept: "
                "call {from_samples} again."
            )
        return self.fitter.fit(block)[1]


@dataclass(eq=False, repr=False)
class SampleDraws(NullDraws):
    """`source` is the list of coded blocks or, where `checksums` are given, the values themselves.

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
    exact: bool = True
    is_wide: bool = False
    _tables: dict[tuple[bytes, bytes, int], Ints] = field(default_factory=dict, init=False)

    def __post_init__(self) -> None:
        refuse_too_many(self.count)

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Release 0.2 told of a measured level in the assumption alone.
        vars(self).update({"exact": "approximate" not in state["assumption"]} | state)
        # Release 0.2 kept the bare matrix.
        if not (self.fitter.keeps or isinstance(self.source, Values)):
            self.source = Values.of(self.source)

    def __repr__(self) -> str:
        return f"<{self.count:,} draws by {self.scheme}, seed {self.seed}>"

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_tables": {}}

    def cells(self, tails: Floats) -> Ints:
        lookup = self.fitter.quantisation.lookup(np.asarray(tails, float), self.df)
        return np.where(self.is_kept, lookup.take(self.observed, mode="clip"), -1)

    def tables(self, tails: Floats, groups: Ints, n_groups: int) -> Ints:
        tails, groups = np.asarray(tails, float), np.where(self.is_kept, groups, -1).astype(int)
        key = (tails.tobytes(), groups.tobytes(), n_groups)
        if (tables := self._tables.get(key)) is None:
            tables = self._tabulated(tails, groups, n_groups)
            tables.flags.writeable = False
            self._tables = dict([*self._tables.items(), (key, tables)][-_TABLES_KEPT:])
        return tables

    def beating(self, others: Scheme) -> Self:
        """Return these draws, with every basis that `others` lists as their guard."""
        assert others.whole is not None
        guard = replace(self, count=len(others.whole), scheme=others.name, group=others, guard=None)
        return replace(self, guard=replace(guard, assumption=others.assumption))

    def gathered(self, summary: Callable[[int, NDArray[Any]], Any]) -> NDArray[Any]:
        """Return the summaries of all coded blocks side by side, as `Values.gathered` does."""
        return np.concatenate(self._counted(partial(_each, summary)), axis=-1)

    def _tabulated(self, tails: Floats, groups: Ints, n_groups: int) -> Ints:
        quantisation = self.fitter.quantisation
        lookup = quantisation.lookup(tails, self.df)
        tables = empty_tables(self.count, n_groups, len(tails) + 1, len(groups))
        most = max(1, _IN_BATCH // max(quantisation.basis.size, tables[0].size // 2))
        batches = self.group.batches(quantisation.basis, self.count, self.seed, most)
        shows_bar = self.progress and (self.fitter.keeps or not is_dask(self.source.source))
        with progress_bar(self.count * len(groups), shows_bar) as advance:
            for at, bases in enumerate(map(quantisation.coded, batches)):
                counter = Counter(
                    quantisation, bases, self.ceilings, lookup, groups, n_groups, advance
                )
                tables[at * most : (at + 1) * most] = self._counted(counter)
        return tables

    def _counted(self, work: Callable[[Coded], T]) -> T:
        if self.fitter.keeps:
            starts = range(0, len(self.is_kept), self.source[0].shape[1])
            return work(zip(starts, self.source, strict=True))
        values: Values = self.source
        return values.summed(Rereader(self.fitter, self.checksums, values.width, work))


def _each(summary: Callable[[int, NDArray[Any]], Any], blocks: Coded) -> list[Any]:
    return [summary(start, codes) for start, codes in blocks]


@contextmanager
def progress_bar(total: int, is_wanted: bool) -> Iterator[Callable[[int], object] | None]:
    """Yield what advances a progress bar, which only a terminal shows, and only in a long run."""
    if not (is_wanted and sys.stderr is not None and sys.stderr.isatty()):
        yield None
        return
    from tqdm import tqdm

    shape = "Null draws: {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
    with tqdm(total=total, delay=_SECONDS_BEFORE_BAR, leave=False, bar_format=shape) as bar:
        yield bar.update
