"""The one thing that a method may do with the values: summarise chunks and merge the summaries."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

import numpy as np

from sparsest._lib.arrays import Floats
from sparsest.data.chunks import chunks_of
from sparsest.data.scores import Scores

T = TypeVar("T")
_NOTHING = Scores(np.frombuffer(b""))


class Source(ABC):
    """Values that can be read any number of times, a chunk at a time."""

    @abstractmethod
    def reduce_scores(self, summarise: Callable[[Scores], T], merge: Callable[[T, T], T]) -> T:
        """Summarise every chunk, and merge the summaries in any order.

        Values are read-only float64, with NaN for what is missing. There is at least one chunk,
        and any may be empty. Both callables may run on other threads or machines, so they must be
        picklable and leave their arguments unchanged.
        """

    def reduce(self, summarise: Callable[[Floats], T], merge: Callable[[T, T], T]) -> T:
        """Do the same with the values alone."""
        return self.reduce_scores(partial(_of_values, summarise), merge)

    def in_long_views(self) -> "Source":
        """Return the same values, for a summary whose memory does not grow with the chunk."""
        return self


def _of_values(summarise: Callable[[Floats], T], chunk: Scores) -> T:
    return summarise(chunk.values)


def fold(
    chunks: Iterable[Scores], summarise: Callable[[Scores], T], merge: Callable[[T, T], T]
) -> T:
    """Reduce `chunks` in order, holding one at a time. No chunks count as one empty chunk."""
    remaining = iter(chunks)
    summary = summarise(next(remaining, _NOTHING))
    for chunk in remaining:
        summary = merge(summary, summarise(chunk))
    return summary


@dataclass(frozen=True)
class ChunkSource(Source):
    """A Source over a stream of arrays or Scores, which each call of `chunks` starts afresh.

    >>> ChunkSource(lambda: (np.ones(size) for size in (2, 3))).reduce(len, int.__add__)
    5
    """

    chunks: Callable[[], Iterable[Any]]

    def reduce_scores(self, summarise: Callable[[Scores], T], merge: Callable[[T, T], T]) -> T:
        pieces = (piece for chunk in self.chunks() for piece in chunks_of(chunk, "y"))
        return fold(pieces, summarise, merge)


@dataclass(frozen=True)
class WithoutMissing(Source):
    """Another Source, less its missing values."""

    source: Source

    def reduce_scores(self, summarise: Callable[[Scores], T], merge: Callable[[T, T], T]) -> T:
        return self.source.reduce_scores(partial(_of_present, summarise), merge)


def _of_present(summarise: Callable[[Scores], T], chunk: Scores) -> T:
    present = chunk.take(~np.isnan(chunk.values))
    present.values.flags.writeable = False
    return summarise(present)
