"""What was measured, and on whom. Every container ends here, once."""

import os
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from sparsest._lib.arguments import bad_argument
from sparsest._lib.arrays import Flags, Floats, Ints
from sparsest._lib.wording import listed, quoted, quoted_list
from sparsest.data.libraries import is_dask, library_of, unwrapped
from sparsest.data.names import places_of
from sparsest.data.numbers import as_floats, real_array
from sparsest.data.scores import Grid
from sparsest.errors import InputError, InputTypeError, Note, doubt, named, remark
from sparsest.io.interpret.images import is_images, read_images
from sparsest.samples.values import Values


@dataclass(frozen=True)
class Study:
    """The `values`, the names of their `samples` and features (`labels`), and a `sheet` of samples.

    `features` says what the features are, and `notes` what has been done to the values. `kind` is
    what the values measure, and `size_factors` how deep each sample is, where those are known.
    `levels` give each feature's size, if its variance follows that, as for counts. The
    features that are `left_out` are constant, and a note has said why. What was recovered
    from logarithms serves only as a fallback, where the groups differ in depth or composition.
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
    left_out: Flags | None = None
    is_fallback: bool = False

    def sample_name(self, row: int) -> str:
        """Return what a message calls a sample."""
        return f"number {row + 1}" if self.samples is None else quoted(str(self.samples[row]))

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


def study_of(
    x: Any, mask: Any = None, samples: Any = None, labels: Any = None, layer: Any = None
) -> Study:
    """Return `x` as a Study, uncopied where its container allows, with any names given for it."""
    is_anndata = hasattr(x, "var_names") and hasattr(x, "X") and mask is None
    if layer is not None and not is_anndata:
        raise InputError.saying("{layer} is for an AnnData: leave it out.")
    study = _from_anndata(x, layer) if is_anndata else _unpacked(x, mask)
    count, n = study.values.shape
    samples = study.samples if samples is None else samples
    labels = study.labels if labels is None else labels
    return replace(
        study,
        labels=None if labels is None else _names(labels, n, "labels", "features"),
        samples=None if samples is None else _names(samples, count, "samples", "samples"),
    )


def with_size_factors(study: Study, given: Any, data: Any) -> Study:
    """Return the study with these size factors: numbers, by position or by name, or a column."""
    if given is None:
        return study
    if isinstance(given, str):
        sheet = study.sheet if data is None else data
        if sheet is None or given not in getattr(sheet, "columns", sheet):
            raise bad_argument(
                "size_factors", given, "a number for each sample, or a column of the sheet"
            )
        given = sheet[given]
    if hasattr(given, "keys"):
        names, given = [str(name) for name in given.keys()], [each for _, each in given.items()]  # noqa: SIM118
        if study.samples is not None and names != [str(at) for at in range(len(names))]:
            own = [str(name) for name in study.samples]
            given = [given[at] for at in places_of(own, names, "size_factors", allows_more=True)]
    sizes = as_floats(given, "size_factors")
    if sizes.shape != (study.values.rows,) or not (np.isfinite(sizes) & (sizes > 0)).all():
        template = "{size_factors} must be {:,} finite numbers above 0: pass one for each sample."
        raise InputError.saying(template, study.values.rows)
    return replace(study, size_factors=sizes)


def _from_anndata(x: Any, layer: Any) -> Study:
    """Take X, a layer, or the layer "raw", which is `.raw` unless a layer has that name."""
    layers = {name: each for name, each in getattr(x, "layers", {}).items() if name is not None}
    raw, names = getattr(x, "raw", None), x.var_names
    if layer is None:
        data = x.X
    elif isinstance(layer, str) and layer in layers:
        data = layers[layer]
    elif isinstance(layer, str) and layer == "raw" and raw is not None:
        data, names = raw.X, raw.var_names
    else:
        known = [*layers, *["raw"] * (raw is not None)]
        raise bad_argument(
            "layer", layer, f"one of {quoted_list(known)}" if known else "none, as x has none"
        )
    if data is None:
        raise InputError.saying("{x} is an AnnData without X: pass one of its layers as {layer}.")
    study = Study(
        _values(data), getattr(x, "obs_names", None), names, getattr(x, "obs", None), "genes"
    )
    if layer == "counts":
        study = replace(study, kind="counts")
    elif layer is None and "counts" in layers:
        note = 'X was used, and not the layer "counts": to allow for depth, pass that as {layer}.'
        study = study.noting(doubt("unused_in_object", note))
    if stored := [
        name for name in ("size_factors", "size_factor") if name in getattr(x, "obs", ())
    ]:
        note = "The stored size factors were not used: to use them, pass {} as {size_factors}."
        study = study.noting(remark("stored_size_factors", note, quoted(stored[0])))
    return study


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
