"""The sketch file. docs/sketch.md describes the format, and version 1 is readable for good."""

import hashlib
import json
import math
import os
import struct
import zlib
from os import PathLike
from typing import Any

import numpy as np

from sparsest._lib.saving import written_whole
from sparsest.data.scores import KINDS
from sparsest.errors import InputError, InputTypeError, Note
from sparsest.sketch.contents import MOST_VALUES, Contents
from sparsest.sketch.counts import (
    FIRST_BIN,
    INFINITE_BIN,
    LAST_BIN,
    SMALLEST_KEPT,
    ZERO_BIN,
    Counts,
    Histogram,
)

MAGIC = b"\x89SPARSEST SKETCH\r\n\x1a\n"
VERSION = 1

_PREFIX = struct.Struct("<IQ")  # The version, and the length of the compressed body.
_DIGEST_SIZE = hashlib.sha256().digest_size
_HISTOGRAMS = ("plain", "bounded", "low", "high", "negative")
_REMARKED = {"These are genetic variants": "variants", "These are voxels": "voxels"}
_LONGEST_HEADER = 1 << 20
_MOST_BINS = LAST_BIN - FIRST_BIN + 3
_LONGEST_BODY = _LONGEST_HEADER + 16 * (len(_HISTOGRAMS) * _MOST_BINS + SMALLEST_KEPT)

Path = str | PathLike[str]


def is_sketch_file(path: Path) -> bool:
    """Say whether `path` is a file that starts as a sketch file does. A pipe is never read."""
    try:
        if not os.path.isfile(path):
            return False
        with open(path, "rb") as file:
            return file.read(len(MAGIC)) == MAGIC
    except OSError:
        return False


def write(
    path: Path,
    contents: Contents,
    df: float | None,
    remarks: tuple[Note, ...],
    features: str | None,
) -> None:
    """Write a sketch, whole or not at all."""
    body = zlib.compress(_encode(contents, df, remarks, features))
    data = MAGIC + _PREFIX.pack(VERSION, len(body)) + body
    with written_whole(_name(path)) as draft:
        draft.write_bytes(data + hashlib.sha256(data).digest())


def read(path: Path) -> tuple[Contents, float | None, tuple[Note, ...], str | None]:
    """Return the contents, degrees of freedom, remarks and features of a sketch file."""
    name = _name(path)
    try:
        with open(name, "rb") as file:
            data = file.read(len(MAGIC) + _PREFIX.size)
            if not data.startswith(MAGIC):
                raise InputError(
                    f"{name!r} is not a sketch file: pass one that `sparsest sketch` wrote."
                )
            if len(data) < len(MAGIC) + _PREFIX.size:
                raise _damaged(name, "it is cut short")
            version, length = _PREFIX.unpack_from(data, len(MAGIC))
            if version > VERSION:
                raise InputError(
                    f"{name!r} is a sketch file of version {version}, newer than this release "
                    f"reads ({VERSION}): upgrade sparsest."
                )
            if version < 1 or length > _LONGEST_BODY:
                raise _damaged(name, "its first bytes are wrong")
            rest = file.read(length + _DIGEST_SIZE + 1)
    except OSError as error:
        raise InputError(f"{name!r} cannot be read ({error.strerror}): check the path.") from None
    if len(rest) < length + _DIGEST_SIZE:
        raise _damaged(name, "it is cut short")
    if hashlib.sha256(data + rest[:length]).digest() != rest[length:]:
        raise _damaged(name, "its checksum does not match")
    try:
        inflater = zlib.decompressobj()
        body = inflater.decompress(rest[:length], _LONGEST_BODY)
        _require(inflater.eof and not inflater.unused_data)
        return _decode(body)
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError, zlib.error):
        raise _damaged(name, "its contents are inconsistent") from None


def _name(path: Path) -> str:
    if not isinstance(path, str | PathLike):
        raise InputTypeError(f"path is of type {type(path).__name__}: pass a file name.")
    name = os.fsdecode(path)
    if not name or "\0" in name:
        raise InputError(f"path is {name!r}: pass a file name.")
    return name


def _damaged(name: str, cause: str) -> InputError:
    return InputError(f"{name!r} is a damaged sketch file ({cause}): copy it or make it again.")


def _encode(
    contents: Contents, df: float | None, remarks: tuple[Note, ...], features: str | None
) -> bytes:
    tables: dict[str, Counts] = {name: getattr(contents, name) for name in _HISTOGRAMS}
    tables["smallest"] = contents.smallest
    fields: dict[str, Any] = {
        "origin": contents.origin,
        "df": df,
        "n_missing": contents.n_missing,
        "remarks": remarks,
        "rows": {name: table.keys.size for name, table in tables.items()},
    }
    fields |= {} if features is None else {"features": features}
    coded = {each: (each.code, each.is_doubt) for each in remarks if each.code != "other"}
    fields |= {"codes": coded} if coded else {}
    header = json.dumps(fields).encode("ascii") + b"\n"
    if len(header) > _LONGEST_HEADER:
        raise InputError("The remarks of the sketch take more than 1 MB: shorten them.")
    parts = [header]
    for name, table in tables.items():
        # Neighbouring bins are mostly 1 apart, so their differences compress to almost nothing.
        keys = table.keys if name == "smallest" else np.diff(table.keys, prepend=0)
        parts += [keys.astype(_key_type(name)).tobytes(), table.counts.astype("<i8").tobytes()]
    return b"".join(parts)


def _key_type(name: str) -> str:
    return "<f8" if name == "smallest" else "<i8"


def _decode(body: bytes) -> tuple[Contents, float | None, tuple[Note, ...], str | None]:
    offset = body.index(b"\n", 0, _LONGEST_HEADER) + 1
    fields = json.loads(body[:offset])
    tables: dict[str, Any] = {}
    for name in (*_HISTOGRAMS, "smallest"):
        rows = _whole(fields["rows"][name])
        keys = np.frombuffer(body, _key_type(name), rows, offset)
        counts = np.frombuffer(body, "<i8", rows, offset + 8 * rows).astype(np.int64)
        offset += 16 * rows
        if name == "smallest":
            table = Counts(keys.astype(np.float64), counts)
            _require(rows <= SMALLEST_KEPT and ((keys > 0) & (keys < np.inf)).all())
        else:
            table = Histogram(np.cumsum(keys, dtype=np.int64), counts)
            ordinary = (table.keys >= FIRST_BIN) & (table.keys <= LAST_BIN)
            _require((ordinary | np.isin(table.keys, (ZERO_BIN, INFINITE_BIN))).all())
        _require((table.keys[1:] > table.keys[:-1]).all() and (counts > 0).all())
        _require(counts.sum(dtype=np.float64) <= MOST_VALUES)
        tables[name] = table
    _require(offset == len(body) and fields["origin"] in KINDS)
    contents = Contents(**tables, n_missing=_whole(fields["n_missing"]), origin=fields["origin"])
    _require(contents.low.total == contents.high.total == contents.bounded.total)
    _require(contents.smallest.total <= contents.plain.ordinary.total)
    _require(0 <= contents.n_zero <= contents.n - contents.negative.total)
    _require(contents.n <= MOST_VALUES and not contents.negative.zeros)
    df, remarks = fields["df"], fields["remarks"]
    _require(df is None or (type(df) in (int, float) and 0 < df < math.inf))
    _require(isinstance(remarks, list) and all(isinstance(remark, str) for remark in remarks))
    # Files that have no such field told of their features in a remark.
    told = (kind for start, kind in _REMARKED.items() if any(r.startswith(start) for r in remarks))
    features = fields.get("features", next(told, None))
    _require(features is None or isinstance(features, str))
    codes = dict(fields.get("codes", {}))
    notes = tuple(Note(each, *codes.get(each, ())) for each in sorted(set(remarks)))
    _require(all(type(each.code) is str and type(each.is_doubt) is bool for each in notes))
    return contents, None if df is None else float(df), notes, features


def _whole(number: object) -> int:
    if type(number) is not int or number < 0:
        raise ValueError
    return number


def _require(condition: object) -> None:
    if not condition:
        raise ValueError
