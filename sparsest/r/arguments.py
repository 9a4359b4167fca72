"""Turn R's arguments into Python's. R tags each one that is no plain vector."""

import dataclasses
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import sparsest
from sparsest.data.r_vectors import quieten_na
from sparsest.data.scores import Grid, Scores
from sparsest.errors import Note
from sparsest.r.recipes import with_draws
from sparsest.r.serialization import RValue
from sparsest.sketch import Sketch
from sparsest.zscores import ZScores


def fields_of(value: RValue) -> dict[str, Any]:
    """Return the elements of a named R list."""
    names = value.attributes["names"].data if value.data else ()
    return dict(zip(names, value.data, strict=True))


def from_argument(value: RValue | None, name: str = "") -> Any:
    """Return the Python form of an argument. An untagged vector of length 1 is a scalar."""
    if value is None:
        return None
    if isinstance(value.data, list):
        if "names" not in value.attributes:
            return [from_argument(item) for item in value.data]
        tag = value.attributes["class"].data[0] if "class" in value.attributes else None
        if tag == "vector":
            return _vector(*value.data)
        if tag == "column":
            return _column(**fields_of(value))
        parts = {key: from_argument(item, key) for key, item in fields_of(value).items()}
        return parts if tag in (None, "list") else _BUILDERS[str(tag)](**parts)
    if isinstance(value.data, tuple):
        return value.data[0] if len(value.data) == 1 else list(value.data)
    items = value.data.tolist()
    if len(items) != 1:
        # In the pair of steps of z_from_effects(), NA stands for None: detect that one.
        return [None if name == "resolution" and np.isnan(item) else item for item in items]
    # R writes counts and seeds as doubles.
    whole = isinstance(items[0], float) and items[0].is_integer() and abs(items[0]) <= 2**53
    return int(items[0]) if whole else items[0]


def from_arguments(arguments: RValue) -> dict[str, Any]:
    """Return the keywords of a call. If `y` was read from a file, so may its draws be."""
    given: dict[str, Any] = from_argument(arguments) or {}
    if isinstance(given.get("null_draws"), str) and getattr(given["y"], "inputs", None):
        from sparsest.io.interpret.draws_file import read_draws

        given["null_draws"] = read_draws(given["null_draws"], given["y"])
    return given


def _vector(values: RValue) -> Any:
    """Return an array of any length. A matrix is transposed, so that it flattens as in R."""
    if isinstance(values.data, tuple):
        return np.array(values.data, dtype=object)
    array = quieten_na(values.data) if values.data.dtype.kind == "f" else values.data
    shape = values.attributes["dim"].data[::-1] if "dim" in values.attributes else -1
    return array.reshape(shape)


def _column(values: RValue, names: RValue | None, levels: RValue | None) -> Any:
    """Return what is known of each sample, by the samples' names if R has them."""
    from sparsest.samples import Factor

    cells = _vector(values).tolist()
    column = cells if names is None else dict(zip(names.data, cells, strict=True))
    return column if levels is None else Factor(column, levels.data)


def _model(**parts: Any) -> Any:
    from sparsest.samples.design.terms import Expanded

    return Expanded(**parts)


def _sparse(values: Any, rows: Any, starts: Any, shape: list[float]) -> Any:
    """Return the transpose of a dgCMatrix."""
    from scipy.sparse import csr_array

    return csr_array((values, rows, starts), shape=(int(shape[1]), int(shape[0])))


def _sketch(content: Any) -> Sketch:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "sketch")
        path.write_bytes(content.tobytes())
        return Sketch.load(path)


def _notes(texts: Any, codes: Any, doubts: Any) -> tuple[Note, ...]:
    """Notes that an earlier release saved, or that a script edited, have no codes that fit."""
    texts, codes, doubts = (np.ravel([] if x is None else x) for x in (texts, codes, doubts))
    if not len(texts) == len(codes) == len(doubts):
        return tuple(Note(str(text), is_doubt=False) for text in texts)
    return tuple(map(Note, texts.tolist(), codes.tolist(), map(bool, doubts)))


def _record(kind: Any, parts: dict[str, Any]) -> Any:
    """Rebuild a dataclass from its R list, which may come from another version."""
    known = {field.name for field in dataclasses.fields(kind)}
    given = {name: part for name, part in parts.items() if name in known}
    if given.get("voxels") is not None:
        given["voxels"] = given["voxels"].astype(np.int64) - 1
    if "notes" in given:
        given["notes"] = _notes(given["notes"], parts.get("note_codes"), parts.get("note_doubts"))
    return kind(**given)


def _scores(
    recipe: Any = None, version: Any = None, grid: Any = None, inputs: Any = None, **parts: Any
) -> Scores:
    if grid is not None:
        parts["grid"] = Grid(tuple(map(int, np.ravel(grid["shape"]))), grid["affine"].reshape(4, 4))
    if inputs:
        from sparsest.io.interpret.record import InputRecord

        parts["inputs"] = tuple(_record(InputRecord, each) for each in inputs)
    scores: Scores = _record(Scores, parts)
    return scores if recipe is None else with_draws(scores, recipe, version)


def _positions(numbers: Any) -> Any:
    from sparsest.posthoc.subsets import FromOne

    return FromOne(numbers)


def _discoveries(**parts: Any) -> Any:
    return _record(sparsest.Discoveries, parts)


_BUILDERS: dict[str, Callable[..., Any]] = {
    "discoveries": _discoveries,
    "positions": _positions,
    "model": _model,
    "scores": _scores,
    "sketch": _sketch,
    "sparse": _sparse,
    "z": ZScores,
}
