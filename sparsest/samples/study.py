"""What was measured, and on whom. Every container ends here, once."""

import os
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from sparsest._lib.arrays import Floats, Ints
from sparsest._lib.wording import listed, quoted
from sparsest.data.libraries import is_dask, library_of, unwrapped
from sparsest.data.numbers import real_array
from sparsest.data.scores import Grid
from sparsest.errors import InputError, InputTypeError, Note, named
from sparsest.io.interpret.images import is_images, read_images
from sparsest.samples.values import Values


@dataclass(frozen=True)
class Study:
    """The `values`, the names of their `samples` and features (`labels`), and a `sheet` of samples.

    `features` says what the features are, and `notes` what has been done to the values. `kind` is
    what the values measure, and `size_factors` how deep each sample is, where those are known.
    `levels` give each feature's size, if its variance follows that, as for counts.
    """

    values: Values
    samples: Any = None
    labels: Any = None
    sheet: Any = None
    features: str = "features"
    voxels: Ints | None = None
    grid: Grid | None = None
    notes: tuple[Note, ...] = ()
    kind: str | None = None
    size_factors: Floats | None = None
    levels: Floats | None = None

    def taken(self, rows: Ints) -> Self:
        """Return the study of some of the samples, in the order given, without its sheet."""
        return replace(
            self,
            values=self.values.taken(rows),
            samples=None if self.samples is None else self.samples[rows],
            size_factors=None if self.size_factors is None else self.size_factors[rows],
            sheet=None,
        )

    def noting(self, *notes: Note) -> Self:
        """Return the study with more notes."""
        return replace(self, notes=(*self.notes, *notes))


def study_of(x: Any, mask: Any = None, samples: Any = None, labels: Any = None) -> Study:
    """Return `x` as a Study, uncopied where its container allows, with any names given for it."""
    study = _unpacked(x, mask)
    count, n = study.values.shape
    samples = study.samples if samples is None else samples
    labels = study.labels if labels is None else labels
    return replace(
        study,
        labels=None if labels is None else _names(labels, n, "labels", "features"),
        samples=None if samples is None else _names(samples, count, "samples", "samples"),
    )


def _unpacked(x: Any, mask: Any) -> Study:
    if is_images(x):
        data, voxels, grid, notes = read_images(x, mask)
        return Study(_values(data), features="voxels", voxels=voxels, grid=grid, notes=tuple(notes))
    if isinstance(x, str | os.PathLike):
        raise InputTypeError.saying(
            "{x} is a path, but not of images: load the matrix, and pass that."
        )
    if mask is not None:
        raise InputError.saying("{mask} is for images: select the columns of {x} instead.")
    if hasattr(x, "obs_names") and hasattr(x, "X"):
        if x.X is None:
            raise InputError.saying("{x} is an AnnData without X: assign one of its layers to X.")
        return Study(_values(x.X), x.obs_names, x.var_names, x.obs, "genes")
    if library_of(x) in ("pandas", "polars") and hasattr(x, "columns"):
        return _from_frame(x)
    if library_of(x) == "xarray" and getattr(x, "ndim", None) == 2:
        return Study(_values(x), *(x.indexes.get(axis) for axis in x.dims))
    return Study(_values(x))


def _from_frame(frame: Any) -> Study:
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
    return Study(_values(data), samples, frame.columns)


def _values(x: Any) -> Values:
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
    return Values.of(x)


def _names(names: Any, count: int, argument: str, noun: str) -> NDArray[Any]:
    """Return the names along one side of the matrix, which has `count` of what `noun` says."""
    array = np.array(names.to_flat_index() if hasattr(names, "to_flat_index") else names)
    if array.shape != (count,):
        template = "{} has {:,} names but {x} has {:,} {}: pass one for each."
        raise InputError.saying(template, named(argument), array.size, count, noun)
    return array
