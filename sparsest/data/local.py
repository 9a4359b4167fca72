"""Values on this machine: in memory, or in a memory-mapped file."""

import copy
import functools
import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from sparsest.data.chunks import LONG_VIEW_FACTOR, VIEW_FACTOR, chunks_of, holds_scores
from sparsest.data.columns import column_slices, table_columns
from sparsest.data.libraries import library_of
from sparsest.data.numbers import real_array
from sparsest.data.scores import Scores
from sparsest.data.source import Source, T, fold
from sparsest.data.threads import in_order, thread_count

_WORTH_THREADS = 1 << 21


def check_types(values: Any, name: str) -> None:
    """Refuse a table or a column whose type is wrong, from its first row."""
    columns = table_columns(values, name)
    for column, label in [(values, name)] if columns is None else columns:
        real_array(next(column_slices(column, 1)), label)


class ArraySource(Source):
    """A Source over anything array-like. What has a dtype is converted a chunk at a time."""

    def __init__(self, values: Any, name: str) -> None:
        if isinstance(values, np.ndarray):
            values = real_array(values, name)
        elif library_of(values) is not None:
            check_types(values, name)
        elif not (isinstance(values, Scores) or holds_scores(values)):
            values = real_array(values, name)
        self._values = values
        self._name = name
        self._view_factor = VIEW_FACTOR

    def in_long_views(self) -> Source:
        longer = copy.copy(self)
        longer._view_factor = LONG_VIEW_FACTOR
        return longer

    def reduce_scores(self, summarise: Callable[[Scores], T], merge: Callable[[T, T], T]) -> T:
        chunks = chunks_of(self._values, self._name, self._view_factor)
        large = math.prod(getattr(self._values, "shape", ())) >= _WORTH_THREADS
        if large and (threads := thread_count()) > 1:
            # The order is kept, so that sums of floats match one thread's.
            with ThreadPoolExecutor(threads, thread_name_prefix="sparsest") as pool:
                return functools.reduce(merge, in_order(pool, summarise, chunks, threads))
        return fold(chunks, summarise, merge)
