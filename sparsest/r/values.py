"""Turn Python's results into native R values, and its messages into R's words."""

import dataclasses
import tempfile
from collections.abc import Mapping, Sequence
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from sparsest import __version__
from sparsest.data import Scores
from sparsest.errors import Term, notes_in, spelled
from sparsest.r.serialization import RValue
from sparsest.sketch import Sketch
from sparsest.zscores import ZScores

_SKETCH_FIELDS = ("n", "n_missing", "n_zero", "n_infinite", "origin", "df", "remarks")
# Fields of notes, each with the stem of the names of its codes and of its doubts.
_NOTES = {"notes": "note", "remarks": "remark"}
# Arguments have the same names in R, and need no entry.
_FUNCTIONS = {
    "discoveries": "discoveries",
    "estimate_sparsity": "estimate_sparsity",
    "from_pvalues": "z_from_pvalues",
    "from_samples": "from_samples",
    "load": "sketch_load",
    "read": "read_scores",
}
_IN_R = {
    **{Term(name): f"{function}()" for name, function in _FUNCTIONS.items()},
    Term("nan_policy", "omit"): "na.rm = TRUE",
    Term("nan_policy"): "na.rm",
    Term("pair"): "c(low, high)",
    Term("None"): "NULL",
    Term("True"): "TRUE",
    Term("False"): "FALSE",
    Term("NaN"): "NA or NaN",
}


def in_r(term: Term) -> str:
    """Spell a term as it is typed in R."""
    if term in _IN_R or term.value is None:
        return _IN_R.get(term, term.name)
    value = term.value.upper() if term.value in ("True", "False") else f'"{term.value}"'
    return f"{term.name} = {value}"


def _sketch_to_r(sketch: Sketch) -> RValue:
    """R holds a sketch as the bytes of its file, so that it survives saveRDS."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "sketch")
        sketch.save(path)
        content = RValue(np.fromfile(path, np.uint8))
    fields = {name: getattr(sketch, name) for name in _SKETCH_FIELDS}
    return _named_list(fields | {"bytes": content}, {"class": RValue(("sparsest_sketch",))})


def _doubles(values: Any) -> RValue:
    """Counts become doubles too: R's integers end at 2^31 - 1."""
    return RValue(np.asarray(values, dtype=np.float64).ravel())


def _named_list(fields: Mapping[str, Any], more: Mapping[str, RValue] | None = None) -> RValue:
    items = {name: to_r(item) for name, item in fields.items()}
    for name in _NOTES.keys() & fields.keys():
        notes = notes_in(fields[name])
        items[name] = RValue(tuple(spelled(note, in_r) for note in notes))
        items[f"{_NOTES[name]}_codes"] = RValue(tuple(note.code for note in notes))
        items[f"{_NOTES[name]}_doubts"] = RValue(np.array([n.is_doubt for n in notes], dtype=bool))
    return RValue(list(items.values()), {"names": RValue(tuple(items)), **(more or {})})


def record_fields(record: Any, y: Any = None) -> dict[str, Any]:
    """Return a dataclass's fields, and the report of a result, so that R prints it as Python does.

    The report says how `y` was read.
    """
    fields = {field.name: getattr(record, field.name) for field in dataclasses.fields(record)}
    if fields.get("voxels") is not None:
        fields["voxels"] = fields["voxels"] + 1
    if (cases := fields.get("case_allowances")) is not None:
        # A column for each case.
        fields["case_allowances"] = RValue(
            _doubles(cases).data, {"dim": RValue(np.array(cases.shape[::-1], dtype=np.int32))}
        )
    if hasattr(record, "headline"):
        inputs = [each.describe() for each in getattr(y, "inputs", ())]
        fields["report"] = record.report(inputs=inputs, spell=in_r).splitlines()
    return fields


def _scores_to_r(scores: Scores) -> RValue:
    fields = record_fields(scores) | {"version": __version__}
    if scores.draws is not None:
        facts = ("count", "scheme", "seed", "assumption")
        fields["draws"] = {name: getattr(scores.draws, name) for name in facts}
    fields["inputs"] = RValue([to_r(record) for record in scores.inputs])
    heading = f"{repr(scores).strip('<>')}."
    fields["report"] = [heading, *(f"Read: {record.describe()}" for record in scores.inputs)]
    return _named_list(fields, {"class": RValue(("sparsest_scores",))})


def _data_frame(records: Sequence[Any]) -> RValue:
    columns = {}
    for field in dataclasses.fields(records[0]):
        cells = [getattr(record, field.name) for record in records]
        absent = "" if "str" in str(field.type) else np.nan
        columns[field.name] = [absent if cell is None else cell for cell in cells]
    rows = RValue(np.arange(1, len(records) + 1))
    return _named_list(columns, {"class": RValue(("data.frame",)), "row.names": rows})


def _sequence_to_r(items: Sequence[Any]) -> RValue:
    if items and all(isinstance(item, str) for item in items):
        return RValue(tuple(items))
    if items and all(isinstance(item, bool | np.bool_) for item in items):
        return RValue(np.array(items, dtype=bool))
    if all(isinstance(item, Real) for item in items):
        return _doubles(items)
    if all(dataclasses.is_dataclass(item) for item in items):
        return _data_frame(items)
    raise TypeError(f"a sequence of {type(items[0]).__name__} has no R form")


def to_r(value: Any, y: Any = None) -> RValue | None:
    """Return the R form of a result on `y`: records become lists, and tuples of them frames."""
    if value is None or isinstance(value, RValue):
        return value
    if isinstance(value, Sketch):
        return _sketch_to_r(value)
    if isinstance(value, Scores):
        return _scores_to_r(value)
    if isinstance(value, ZScores):
        bounds = {} if value.low is None else {"low": value.low, "high": value.high}
        attributes = {end: _doubles(bound) for end, bound in bounds.items()}
        attributes |= {"origin": RValue((value.origin,)), "class": RValue(("sparsest_z",))}
        return RValue(_doubles(value).data, attributes)
    if isinstance(value, np.ndarray):
        if value.dtype.kind in "OUT":
            return RValue(tuple(map(str, value.tolist())))
        return _doubles(value)
    if isinstance(value, range):
        return _doubles(np.arange(value.start, value.stop, value.step))
    if isinstance(value, tuple | list):
        return _sequence_to_r(value)
    if dataclasses.is_dataclass(value):
        return _named_list(record_fields(value, y))
    if not isinstance(value, Mapping):
        return _sequence_to_r([value])
    if all(isinstance(item, Real) for item in value.values()):
        return RValue(
            _doubles(list(value.values())).data, {"names": RValue(tuple(map(str, value)))}
        )
    return _named_list(value)
