"""Dask arrays, series and frames, reduced as a tree: only summaries leave the workers."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from importlib import import_module
from typing import Any, Generic

from sparsest.data import refusals
from sparsest.data.chunks import chunks_of
from sparsest.data.local import check_types
from sparsest.data.scores import Scores
from sparsest.data.source import Source, T, fold
from sparsest.errors import InputTypeError

_FAN_IN = 8


def dask_source(collection: Any, name: str) -> Source:
    """Return a Source over a Dask collection, refusing a wrong type before any work starts."""
    if hasattr(type(collection), "map_blocks"):
        if collection.dtype.kind not in "iufO":
            raise refusals.wrong_dtype(name, collection.dtype)
    elif hasattr(type(collection), "divisions") and hasattr(collection, "index"):
        check_types(collection._meta, name)
    else:
        raise InputTypeError(
            f"{name} is a Dask {type(collection).__name__}: pass a Dask array, series or frame."
        )
    return _DaskSource(collection, name)


@dataclass(frozen=True)
class _Steps(Generic[T]):
    """The tasks of a reduction. They ride in an object so that Dask does not look inside them."""

    summarise: Callable[[Scores], T]
    merge: Callable[[T, T], T]
    name: str

    def summarise_block(self, block: Any) -> T:
        return fold(chunks_of(block, self.name), self.summarise, self.merge)

    def merge_all(self, *summaries: T) -> T:
        return reduce(self.merge, summaries)


@dataclass(frozen=True, eq=False)
class _DaskSource(Source):
    collection: Any
    name: str

    def reduce_scores(self, summarise: Callable[[Scores], T], merge: Callable[[T, T], T]) -> T:
        delayed = import_module("dask").delayed
        steps = _Steps(summarise, merge, self.name)
        summarise_block = delayed(steps.summarise_block, name=None, pure=False)
        merge_all = delayed(steps.merge_all, pure=False)
        blocks = self.collection.to_delayed()
        level = [summarise_block(block) for block in getattr(blocks, "flat", blocks)]
        while len(level) > 1:
            level = [merge_all(*level[at : at + _FAN_IN]) for at in range(0, len(level), _FAN_IN)]
        summary: T = level[0].compute()
        return summary
