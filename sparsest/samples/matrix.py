"""Whatever holds samples by features, with its names, and a way through it by blocks."""

import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import reduce
from importlib import import_module
from operator import add
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from sparsest.arrays import Floats, Ints
from sparsest.data.libraries import is_dask, library_of, unwrapped
from sparsest.data.numbers import real_array, widened
from sparsest.data.scores import Grid
from sparsest.errors import InputError, InputTypeError, named
from sparsest.io.images import is_images, read_images
from sparsest.wording import listed, quoted

T = TypeVar("T")
Blocks = Iterable[tuple[int, Floats]]

_VALUES_IN_BLOCK = 1 << 19
_FEWEST_IN_BLOCK, _MOST_IN_BLOCK = 32, 8192
_BLOCKS_IN_TASK = 8
_FAN_IN = 4


@dataclass(frozen=True)
class Matrix:
    """`data` is a NumPy, Dask or sparse array, and `sheet` the table of samples it came with."""

    data: Any
    samples: Any = None
    labels: Any = None
    sheet: Any = None
    features: str = "features"
    voxels: Ints | None = None
    grid: Grid | None = None
    notes: tuple[str, ...] = ()


def matrix_of(x: Any, mask: Any) -> Matrix:
    """Return `x` as a Matrix, uncopied where its container allows."""
    if is_images(x):
        data, voxels, grid, notes = read_images(x, mask)
        return Matrix(_array(data), features="voxels", voxels=voxels, grid=grid, notes=tuple(notes))
    if isinstance(x, str | os.PathLike):
        raise InputTypeError.saying(
            "{x} is a path, but not of images: load the matrix, and pass that."
        )
    if mask is not None:
        raise InputError.saying("{mask} is for images: select the columns of {x} instead.")
    if hasattr(x, "obs_names") and hasattr(x, "X"):
        if x.X is None:
            raise InputError.saying("{x} is an AnnData without X: assign one of its layers to X.")
        return Matrix(_array(x.X), x.obs_names, x.var_names, x.obs, "genes")
    if library_of(x) in ("pandas", "polars") and hasattr(x, "columns"):
        return _from_frame(x)
    if library_of(x) == "xarray" and getattr(x, "ndim", None) == 2:
        return Matrix(_array(x), *(x.indexes.get(axis) for axis in x.dims))
    return Matrix(_array(x))


def _from_frame(frame: Any) -> Matrix:
    """Take the samples' names from the index or, failing that, from a first column of text."""
    is_pandas = library_of(frame) == "pandas"
    samples = frame.index if is_pandas else None
    types = list(frame.dtypes)
    text = [
        name
        for name, kind in zip(frame.columns, types, strict=True)
        if not (kind.kind in "iufb" if is_pandas else kind.is_numeric())
    ]
    unnamed = samples is None or samples.dtype.kind == "i"
    if unnamed and text == list(frame.columns[:1]) != []:
        first = frame[text[0]].to_list()
        if len(set(first)) == len(first) and all(isinstance(name, str) for name in first):
            samples, frame, text = first, frame.iloc[:, 1:] if is_pandas else frame[:, 1:], []
    if text:
        raise InputTypeError.saying(
            "{x} has columns that are not numbers ({}): keep only the features in it, and pass "
            "what describes the samples as {design}, {covariates} or {strata}.",
            listed([quoted(str(name)) for name in text]),
        )
    data = frame.to_numpy()
    if data.dtype.kind == "O":
        data = frame.to_numpy(dtype=float, na_value=np.nan) if is_pandas else data
    return Matrix(_array(data), samples, frame.columns)


def _array(x: Any) -> Any:
    x = unwrapped(x.to_memory() if hasattr(x, "to_memory") else x)
    if is_dask(x) and not hasattr(x, "map_blocks"):
        raise InputTypeError.saying("{x} is a Dask frame: pass to_dask_array(lengths=True) of it.")
    if not (is_dask(x) or hasattr(x, "tocsc") or getattr(x, "dtype", None) == np.bool_):
        x = real_array(x, "x")
    if x.dtype.kind not in "iufb":
        raise InputTypeError.saying("{x} holds {} values: pass real numbers.", x.dtype)
    if np.isnan(x.shape).any():
        raise InputError.saying("{x} has chunks of unknown size: call compute_chunk_sizes() first.")
    if x.ndim != 2 or 0 in x.shape:
        raise InputError.saying(
            "{x} has shape {}: pass a matrix of samples and features. For statistics that are "
            "already computed, there is no need of {from_samples}.",
            x.shape,
        )
    return x.tocsc() if hasattr(x, "tocsc") else x


def names_for(names: Any, count: int, argument: str, noun: str) -> NDArray[Any]:
    """Return the names along one side of the matrix, which has `count` of what `noun` says."""
    array = np.array(names.to_flat_index() if hasattr(names, "to_flat_index") else names)
    if array.shape != (count,):
        template = "{} has {:,} names but {x} has {:,} {}: pass one for each."
        raise InputError.saying(template, named(argument), array.size, count, noun)
    return array


def block_width(n_samples: int) -> int:
    """Return how many features go together. No container changes it, so none changes a result."""
    return min(max(_VALUES_IN_BLOCK // n_samples, _FEWEST_IN_BLOCK), _MOST_IN_BLOCK)


def blocks_of(data: Any, offset: int = 0) -> Iterator[tuple[int, Floats]]:
    """Yield the position of each block's first feature, and its values in an array of its own."""
    width = block_width(data.shape[0])
    data = data.tocsc() if hasattr(data, "tocsc") else data
    for start in range(0, data.shape[1], width):
        block = data[:, start : start + width]
        block = block.toarray() if hasattr(block, "toarray") else block
        yield offset + start, np.array(widened(block), order="C")


@dataclass(frozen=True)
class _Task:
    """Work on a Dask chunk. It rides in an object so that Dask does not look inside it."""

    work: Callable[[Blocks], Any]

    def run(self, chunk: Any, offset: int) -> Any:
        return self.work(blocks_of(chunk, offset))


def _total(*parts: Any) -> Any:
    return reduce(add, parts)


def summed_over(data: Any, work: Callable[[Blocks], T]) -> T:
    """Return `work` of all blocks. Dask's workers each do a share, and the shares are added."""
    if not is_dask(data):
        return work(blocks_of(data))
    delayed = import_module("dask").delayed
    width = _BLOCKS_IN_TASK * block_width(data.shape[0])
    chunks = data.rechunk((-1, width)).to_delayed().ravel()
    task = delayed(_Task(work), traverse=False)
    level = [delayed(_Task.run)(task, chunk, at * width) for at, chunk in enumerate(chunks)]
    while len(level) > 1:
        level = [delayed(_total)(*level[at : at + _FAN_IN]) for at in range(0, len(level), _FAN_IN)]
    total: T = level[0].compute()
    return total
