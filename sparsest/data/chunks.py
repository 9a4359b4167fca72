"""Cut anything array-like into read-only float64 chunks, without copying it whole."""

import mmap
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.lib.array_utils import byte_bounds
from numpy.typing import NDArray

from sparsest._lib.arrays import Floats
from sparsest.data.columns import column_slices, table_columns
from sparsest.data.libraries import library_of
from sparsest.data.numbers import MOST_DIMENSIONS, real_array, widened
from sparsest.data.r_vectors import r_numbers
from sparsest.data.scores import Scores

CHUNK_LENGTH = 1 << 20
# A chunk that is a mere view may be this many times longer, which spreads its fixed costs.
VIEW_FACTOR = 4
LONG_VIEW_FACTOR = 16
_MOST_MAPPED_BYTES = 1 << 24

Index = tuple[int | slice, ...]


def as_scores(values: Any, name: str) -> Scores | None:
    """Return Scores, or the result of a conversion in Python or R, as Scores. Else None."""
    if isinstance(values, Scores):
        return values
    if library_of(values) == "rpy2" and "sparsest_z" in getattr(values, "rclass", ()):
        ends = (values.do_slot(end) for end in ("low", "high") if end in values.list_attrs())
        low, high = [r_numbers(end, name) for end in ends] or (None, None)
        return Scores(r_numbers(values, name), values.do_slot("origin")[0], low, high)
    return values.to_scores() if hasattr(type(values), "to_scores") else None


def holds_scores(values: object, depth: int = 0) -> bool:
    """Return whether `values` is a list with a conversion in it, which stacking would strip."""
    if not isinstance(values, list | tuple) or not values or depth > MOST_DIMENSIONS:
        return False
    # A list that starts with a number is flat or ragged, so a long one is not searched.
    return isinstance(values[0], list | tuple | np.ndarray) and any(
        hasattr(item, "to_scores") or holds_scores(item, depth + 1) for item in values
    )


def chunks_of(values: Any, name: str, view_factor: int = VIEW_FACTOR) -> Iterator[Scores]:
    """Yield every element of `values` once, in no promised order."""
    if (scores := as_scores(values, name)) is not None:
        for start in range(0, len(scores), CHUNK_LENGTH):
            chunk = scores.take(slice(start, start + CHUNK_LENGTH))
            yield Scores(_flat_floats(chunk.values, name), chunk.kind, chunk.low, chunk.high)
    elif isinstance(values, np.ndarray):
        yield from map(Scores, _array_chunks(values, name, view_factor))
    elif holds_scores(values):
        yield from (chunk for item in values for chunk in chunks_of(item, name))
    elif (columns := table_columns(values, name)) is not None:
        yield from (chunk for each in columns for chunk in chunks_of(*each, view_factor))
    else:
        for piece in column_slices(values, CHUNK_LENGTH):
            yield from chunks_of(real_array(piece, name), name, view_factor)


def _array_chunks(array: NDArray[Any], name: str, view_factor: int) -> Iterator[Floats]:
    mapping = _shared_mapping(array)
    length = _length_in_memory(array, view_factor) if mapping is None else _mapped_length(array)
    if array.size <= length:
        yield _flat_floats(array, name)
        return
    # Widest stride first, so that each block is as close together in memory as it can be.
    array = array.transpose(np.argsort([-abs(stride) for stride in array.strides], kind="stable"))
    for index in _block_indices(array.shape, length):
        yield _flat_floats(array[index], name)
        if mapping is not None:
            # The pages stay in the system's cache, and come back if they are touched again.
            mapping.madvise(mmap.MADV_DONTNEED)


def _flat_floats(block: NDArray[Any], name: str) -> Floats:
    view = widened(real_array(block, name)).ravel(order="K").view()
    view.flags.writeable = False
    return view


def _block_indices(shape: tuple[int, ...], length: int) -> Iterator[Index]:
    """Yield indices that tile an array of this shape by blocks of at most `length`."""
    axis, inner = len(shape), 1
    while axis > 0 and inner * shape[axis - 1] <= length:
        axis -= 1
        inner *= shape[axis]
    if axis == 0:
        yield ()
        return
    rows = length // inner
    for outer in np.ndindex(shape[: axis - 1]):
        for start in range(0, shape[axis - 1], rows):
            yield (*outer, slice(start, start + rows))


def _length_in_memory(array: NDArray[Any], view_factor: int) -> int:
    """Return how many values to take at once: more, if that copies nothing and leaves four."""
    plain = type(array) is np.ndarray and array.dtype == np.float64 and array.flags.forc
    pieces = 4 * (array.size // (4 * view_factor * CHUNK_LENGTH) + 1)
    return max(-(-array.size // pieces), CHUNK_LENGTH) if plain else CHUNK_LENGTH


def _mapped_length(array: NDArray[Any]) -> int:
    """Return how many values to take at once: one column of a file touches all of its pages."""
    first, last = byte_bounds(array)
    return min(CHUNK_LENGTH, max(1 << 8, _MOST_MAPPED_BYTES * array.size // max(1, last - first)))


def _shared_mapping(array: NDArray[Any]) -> mmap.mmap | None:
    """Return the file mapping behind `array`, if dropping its pages can lose nothing.

    A copy-on-write mapping ("c") keeps its changes only in those pages.
    """
    owner: Any = array
    while isinstance(owner, np.ndarray) and not isinstance(owner.base, mmap.mmap):
        owner = owner.base
    shared = isinstance(owner, np.memmap) and owner.mode in ("r", "r+", "w+")
    mapping: mmap.mmap | None = owner.base if shared and hasattr(mmap, "MADV_DONTNEED") else None
    return mapping
