"""A matrix of samples by features, the steps that prepare it, and a way through it by blocks."""

from collections.abc import Callable, Iterable, Iterator
from copy import copy
from dataclasses import dataclass, replace
from functools import reduce
from importlib import import_module
from operator import add
from typing import Any, Self, TypeVar

import numpy as np

from sparsest._lib.arrays import Floats, Ints
from sparsest.data.libraries import is_dask
from sparsest.data.numbers import widened

T = TypeVar("T")
Blocks = Iterable[tuple[int, Floats]]
# Told the position of a block's first feature, and the block, which it may overwrite.
Step = Callable[[int, Floats], Floats]

_VALUES_IN_BLOCK = 1 << 19
_FEWEST_IN_BLOCK, _MOST_IN_BLOCK = 32, 8192
_BLOCKS_IN_TASK = 8
_FAN_IN = 4
_FEWEST_SEEN = 200
_MOST_BYTES_HELD = 128_000_000


@dataclass(frozen=True)
class Values:
    """`steps` turn each block of `width` features of the `source` into one of `rows` samples.

    The source is a NumPy, Dask or sparse array. No container changes the blocks, so none changes
    a result. Steps are pickled with the scores, so each is an instance of a module's own class.
    """

    source: Any
    rows: int
    width: int
    steps: tuple[Step, ...] = ()

    @classmethod
    def of(cls, source: Any) -> Self:
        """Return the values of an array, as they are."""
        width = min(max(_VALUES_IN_BLOCK // source.shape[0], _FEWEST_IN_BLOCK), _MOST_IN_BLOCK)
        return cls(source.tocsc() if hasattr(source, "tocsc") else source, source.shape[0], width)

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of samples and of features."""
        return self.rows, self.source.shape[1]

    def then(self, step: Step, rows: int | None = None) -> Self:
        """Return the values after one more step, which may change the number of `rows`."""
        return replace(self, steps=(*self.steps, step), rows=self.rows if rows is None else rows)

    def mapped(self, step: Step) -> Self:
        """Return the values after a step that treats each alone and keeps 0, sparse if they are."""
        if self.steps or not hasattr(self.source, "tocsc"):
            return self.then(step)
        source = copy(self.source)
        source.data = step(0, widened(source.data)[None])[0]
        return replace(self, source=source)

    def taken(self, rows: Ints) -> Self:
        """Return some of the samples, in the order given."""
        is_all = np.array_equal(rows, np.arange(self.rows))
        return self if is_all else self.then(_Taken(rows), len(rows))

    def can_hold(self, dtype: Any) -> bool:
        """Say whether a copy in this type is small enough to keep in memory."""
        size = self.rows * self.shape[1] * np.dtype(dtype).itemsize
        return size <= _MOST_BYTES_HELD and not is_dask(self.source)

    def held(self) -> Self:
        """Return the values with their steps taken once and for all, if there is room for that."""
        return (
            replace(self, source=self.gathered(_Every(1)), steps=())
            if self.can_hold(float)
            else self
        )

    def glance(self, most: int) -> Floats:
        """Return features that are evenly spread over the matrix: about `most` values, or all."""
        wanted = max(most // self.rows, _FEWEST_SEEN)
        stride = -(-self.shape[1] // wanted)
        if not self.steps:
            return np.asarray(Values.of(self.source[:, ::stride]).gathered(_Every(1)))
        return np.asarray(self.gathered(_Every(stride)))

    def totals(self) -> Floats:
        """Return the sum of each sample's values, without those that are missing."""
        return np.asarray(self.summed(_row_sums))

    def gathered(self, summary: Callable[[int, Floats], Any]) -> Any:
        """Return the summaries of all blocks side by side. Their last axis is the features."""
        return np.concatenate(self.summed(_Each(summary)), axis=-1)

    def summed(self, work: Callable[[Blocks], T]) -> T:
        """Return `work` of all blocks. Dask's workers each do a share, and the shares are added."""
        if not is_dask(self.source):
            return work(self._blocks(self.source, 0))
        delayed, width = import_module("dask").delayed, _BLOCKS_IN_TASK * self.width
        chunks = self.source.rechunk((-1, width)).to_delayed().ravel()
        task = delayed(_Task(replace(self, source=None), work), traverse=False)
        level = [delayed(_Task.run)(task, chunk, at * width) for at, chunk in enumerate(chunks)]
        while len(level) > 1:
            starts = range(0, len(level), _FAN_IN)
            level = [delayed(_total)(*level[at : at + _FAN_IN]) for at in starts]
        total: T = level[0].compute()
        return total

    def _blocks(self, data: Any, offset: int) -> Iterator[tuple[int, Floats]]:
        data = data.tocsc() if hasattr(data, "tocsc") else data
        for start in range(0, data.shape[1], self.width):
            block = data[:, start : start + self.width]
            block = block.toarray() if hasattr(block, "toarray") else block
            block = np.array(widened(block), order="C")
            for step in self.steps:
                block = step(offset + start, block)
            yield offset + start, block


@dataclass(frozen=True)
class _Taken:
    rows: Ints

    def __call__(self, start: int, block: Floats) -> Floats:
        return block[self.rows]


@dataclass(frozen=True)
class _Every:
    stride: int

    def __call__(self, start: int, block: Floats) -> Floats:
        # A view, even an empty one, would keep its whole block in memory.
        return block if self.stride == 1 else block[:, -start % self.stride :: self.stride].copy()


def _row_sums(blocks: Blocks) -> Any:
    return sum(block.sum(axis=1, where=np.isfinite(block)) for _, block in blocks)


@dataclass(frozen=True)
class _Each:
    summary: Callable[[int, Floats], Any]

    def __call__(self, blocks: Blocks) -> list[Any]:
        return [self.summary(start, block) for start, block in blocks]


@dataclass(frozen=True)
class _Task:
    """Work on a Dask chunk. It rides in an object so that Dask does not look inside it."""

    values: Values
    work: Callable[[Blocks], Any]

    def run(self, chunk: Any, offset: int) -> Any:
        return self.work(self.values._blocks(chunk, offset))


def _total(*parts: Any) -> Any:
    return reduce(add, parts)
