"""Parse and summarise a file on a few threads, in order and with little of it in memory."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import chain
from typing import Any

import numpy as np

from sparsest._lib.arrays import Floats
from sparsest.data.threads import Outcome, in_order, thread_count
from sparsest.io.formats.table import Batch, Piece

# The rounding of effects is detected once for each group, which takes some 25 ms at any length.
GROUP_ROWS = 1 << 19


def _groups(batches: Iterable[Batch]) -> Iterator[list[Batch]]:
    """Yield runs of about GROUP_ROWS rows. The last is never a short tail of its own."""
    full: list[Batch] = []
    growing: list[Batch] = []
    rows = 0
    for batch in batches:
        growing.append(batch)
        rows += len(batch.places)
        if full and rows >= GROUP_ROWS // 16:
            yield full
            full = []
        if rows >= GROUP_ROWS:
            full, growing, rows = growing, [], 0
    if full or growing:
        yield full + growing


def _joined(group: list[Batch]) -> Batch:
    if len(group) == 1:
        return group[0]
    starts = np.cumsum([0] + [len(batch.places) for batch in group[:-1]]).tolist()

    def arrays(name: str) -> tuple[Floats, ...]:
        parts = (getattr(batch, name) for batch in group)
        return tuple(map(np.concatenate, zip(*parts, strict=True)))

    def by_index(name: str) -> dict[int, Any]:
        return {
            start + index: value
            for start, batch in zip(starts, group, strict=True)
            for index, value in getattr(batch, name).items()
        }

    return Batch(
        arrays("columns"),
        np.concatenate([batch.places for batch in group]),
        by_index("underflows"),
        sum(batch.left_out for batch in group),
        tuple(list(chain(*parts)) for parts in zip(*(batch.texts for batch in group), strict=True)),
        by_index("limits"),
        arrays("extras"),
        arrays("errors"),
    )


def map_batches(work: Callable[[Batch], Outcome], pieces: Iterable[Piece]) -> Iterator[Outcome]:
    """Parse the pieces, join them into long batches, and yield `work` of each."""
    threads = thread_count()
    # One worker keeps up with the parsers, and each more would hold a whole group in memory.
    parsers, workers = ThreadPoolExecutor(threads), ThreadPoolExecutor(1)
    try:
        batches = in_order(parsers, lambda piece: piece(), pieces, threads + 1)
        yield from in_order(workers, lambda group: work(_joined(group)), _groups(batches), 1)
    finally:
        parsers.shutdown(cancel_futures=True)
        workers.shutdown(cancel_futures=True)
