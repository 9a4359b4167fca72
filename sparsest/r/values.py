"""Turn R's arguments into Python's, and Python's results into native R values."""

import dataclasses
import tempfile
from collections.abc import Mapping, Sequence
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from sparsest.data.r_vectors import quieten_na
from sparsest.errors import Term, spelled
from sparsest.r.serialization import RValue
from sparsest.sketch import Sketch
from sparsest.zscores import ZScores

_SKETCH_FIELDS = ("n", "n_missing", "n_zero", "n_infinite", "origin", "df", "remarks")
# Fields of sentences. They are reworded for R, and are text even when there are none.
_SENTENCES = ("notes", "remarks", "warnings")
_IN_R = {
    Term("nan_policy", "omit"): "na.rm = TRUE",
    Term("nan_policy"): "na.rm",
    Term("pair"): "c(low, high)",
    Term("read"): "read_scores()",
    Term("load"): "sketch_load()",
    Term("None"): "NULL",
    Term("True"): "TRUE",
    Term("False"): "FALSE",
    Term("NaN"): "NA or NaN",
}


def in_r(term: Term) -> str:
    """Spell a term as it is typed in R."""
    return _IN_R.get(term, term.name if term.value is None else f'{term.name} = "{term.value}"')


def fields_of(value: RValue) -> dict[str, Any]:
    """Return the elements of a named R list."""
    names = value.attributes["names"].data if value.data else ()
    return dict(zip(names, value.data, strict=True))


def from_argument(value: RValue | None, name: str) -> Any:
    """Return the Python form of an argument that `sendable()` prepared in R."""
    if value is None:
        return None
    r_class = value.attributes["class"].data[0] if "class" in value.attributes else None
    if r_class == "sparsest_sketch":
        return _sketch_from(fields_of(value)["bytes"].data.tobytes())
    if r_class == "sparsest_sample":
        parts = {key: part.data for key, part in fields_of(value).items()}
        values = quieten_na(parts["values"])
        if "origin" not in parts:
            return values
        low, high = (quieten_na(parts[end]) if end in parts else None for end in ("low", "high"))
        return ZScores(values, origin=parts["origin"][0], low=low, high=high)
    if isinstance(value.data, tuple):
        return value.data[0] if len(value.data) == 1 else list(value.data)
    items = value.data.tolist()
    if len(items) != 1:
        # In the pair of steps of z_from_effects(), NA stands for None: detect that one.
        return [None if name == "resolution" and np.isnan(item) else item for item in items]
    # R writes counts and seeds as doubles.
    whole = isinstance(items[0], float) and items[0].is_integer() and abs(items[0]) <= 2**53
    return int(items[0]) if whole else items[0]


def _sketch_from(content: bytes) -> Sketch:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "sketch")
        path.write_bytes(content)
        return Sketch.load(path)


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
    items = [
        RValue(tuple(spelled(each, in_r) for each in item)) if name in _SENTENCES else to_r(item)
        for name, item in fields.items()
    ]
    return RValue(items, {"names": RValue(tuple(fields)), **(more or {})})


def record_fields(record: Any) -> dict[str, Any]:
    """Return a dataclass's fields without converting them."""
    return {field.name: getattr(record, field.name) for field in dataclasses.fields(record)}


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


def to_r(value: Any) -> RValue | None:
    """Return the R form of a result: records become lists, and tuples of them data frames."""
    if value is None or isinstance(value, RValue):
        return value
    if isinstance(value, Sketch):
        return _sketch_to_r(value)
    if isinstance(value, ZScores):
        bounds = {} if value.low is None else {"low": value.low, "high": value.high}
        attributes = {end: _doubles(bound) for end, bound in bounds.items()}
        attributes |= {"origin": RValue((value.origin,)), "class": RValue(("sparsest_z",))}
        return RValue(_doubles(value).data, attributes)
    if isinstance(value, np.ndarray):
        return _doubles(value)
    if isinstance(value, range):
        return _doubles(np.arange(value.start, value.stop, value.step))
    if isinstance(value, tuple | list):
        return _sequence_to_r(value)
    if dataclasses.is_dataclass(value):
        return _named_list(record_fields(value))
    if not isinstance(value, Mapping):
        return _sequence_to_r([value])
    if all(isinstance(item, Real) for item in value.values()):
        return RValue(
            _doubles(list(value.values())).data, {"names": RValue(tuple(map(str, value)))}
        )
    return _named_list(value)
