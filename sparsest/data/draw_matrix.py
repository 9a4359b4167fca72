"""Whatever holds a user's null draws, as one matrix of draws by features."""

import math
import tempfile
from collections.abc import Iterable, Iterator
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sparsest.data.libraries import is_dask, library_of, names_rows, unwrapped
from sparsest.data.numbers import real_array, widened
from sparsest.data.scores import Scores
from sparsest.errors import InputError, InputTypeError


def draw_matrix(null_draws: Any, scores: Scores) -> NDArray[Any]:
    """Return an array, an .npy file, or an iterable of rows or blocks, as a matrix."""
    given = unwrapped(null_draws)
    if isinstance(given, str | PathLike):
        given = _mapped(given)
    if is_dask(given):
        given = _dask_blocks(given)
    if hasattr(given, "__array__") or library_of(given) is not None:
        matrix = _rows(given, scores)
    elif isinstance(given, Iterable) and not isinstance(given, bytes | dict | set):
        matrix = _spooled((_rows(block, scores) for block in given), len(scores))
    else:
        raise InputTypeError.saying(
            "{null_draws} is {!r:.40}: pass an array of draws by features, or an iterable of such "
            "rows. To have the draws made, use {from_samples}.",
            null_draws,
        )
    if len(matrix) == 0:
        raise InputError.saying(
            "there are no {null_draws}: pass at least one row. A generator can be read only once."
        )
    return matrix


def _rows(block: Any, scores: Scores) -> NDArray[Any]:
    """Return one draw or several as a matrix whose columns are the features of `scores`."""
    n, array = len(scores), real_array(block, "null_draws")
    if array.ndim > 1 and math.prod(array.shape[1:]) == n:
        array = array.reshape(len(array), n)
    elif array.size == n:
        array = array.reshape(1, n)
    else:
        turned = array.ndim > 1 and math.prod(array.shape[:-1]) == n
        raise InputError.saying(
            "{y} has {:,} values, but {null_draws} holds an array of shape {}: {}.",
            n,
            array.shape,
            "transpose it" if turned else "pass one row for each draw, with a value for each",
        )
    names = _names(block)
    if names is None or scores.labels is None or names == (labels := list(map(str, scores.labels))):
        return array
    place = {name: column for column, name in enumerate(names)}
    if len(place) < n or place.keys() != set(labels):
        raise InputError.saying(
            "the {null_draws} do not name each feature of {y} once (theirs start with {!r}, and "
            "its with {!r}): use the same names, or pass the draws without names.",
            names[0],
            labels[0],
        )
    return array[:, [place[label] for label in labels]]


def _names(block: Any) -> list[str] | None:
    if library_of(block) != "pandas":
        return None
    index = block.index if block.ndim == 1 else block.columns
    return list(map(str, index)) if names_rows(index) else None


def _mapped(path: str | PathLike[str]) -> NDArray[Any]:
    try:
        return np.lib.format.open_memmap(path, mode="r")
    except (OSError, ValueError) as error:
        raise InputError.saying(
            "{null_draws} cannot be read from {!r} ({:.100}): name an .npy file, or pass an array.",
            str(path),
            str(error),
        ) from None


def _dask_blocks(collection: Any) -> Iterator[Any]:
    if not hasattr(collection, "blocks"):
        return (partition.compute() for partition in collection.partitions)
    return (collection.blocks[row].compute() for row in range(collection.numblocks[0]))


def _spooled(blocks: Iterable[NDArray[Any]], n: int) -> NDArray[Any]:
    with tempfile.TemporaryFile() as file:
        for block in blocks:
            file.write(np.ascontiguousarray(widened(block)).data)
        count = file.tell() // (8 * n)
        file.flush()
        return np.memmap(file, np.float64, "r", shape=(count, n)) if count else np.empty((0, n))
