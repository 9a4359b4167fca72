"""The fast path for text: pyarrow parses a block in which every line is one plain row.

Anything else (a blank row, a comment, a Unicode minus, an error) is declined and goes to the
Python reader, so the two cannot differ and errors keep their line numbers.
"""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv
from numpy.typing import NDArray

from sparsest.arrays import Flags, Floats
from sparsest.io.cells import MISSING_SPELLINGS, SMALLEST_NORMAL, log10_of
from sparsest.io.dialect import Dialect
from sparsest.io.streams import Lines, decode
from sparsest.io.table import Batch, Request, is_term

_NULLS = sorted({form for word in MISSING_SPELLINGS for form in (word, word.lower(), word.upper())})
_SPACE, _LINE_FEED = ord(" "), ord("\n")


def _squeezed(data: bytes) -> NDArray[np.uint8]:
    """Return space-aligned lines with one space between cells and none at either end."""
    text = np.frombuffer(data.replace(b"\t", b" ").replace(b"\r\n", b"\n"), np.uint8)
    gap = text == _SPACE
    repeated = gap.copy()
    repeated[1:] &= gap[:-1] | (text[:-1] == _LINE_FEED)
    text = text[~repeated]
    trailing = text == _SPACE
    trailing[:-1] &= text[1:] == _LINE_FEED
    return np.compress(~trailing, text) if trailing.any() else text


def _read(data: Any, dialect: Dialect, request: Request, types: dict[int, Any]) -> Any:
    """Return the columns in `types` as an Arrow table, or None if pyarrow cannot read them."""
    quoted = isinstance(data, bytes) and b'"' in data  # Not looking for quotes saves a tenth.
    try:
        return pyarrow.csv.read_csv(
            pa.BufferReader(pa.py_buffer(data)),
            pyarrow.csv.ReadOptions(
                column_names=[str(column) for column in range(len(dialect.heading.names))],
                use_threads=False,
                block_size=len(data) + 1,
            ),
            pyarrow.csv.ParseOptions(
                delimiter=dialect.delimiter,
                quote_char='"' if quoted else False,
                ignore_empty_lines=False,
            ),
            pyarrow.csv.ConvertOptions(
                include_columns=[str(column) for column in types],
                column_types={str(column): kind for column, kind in types.items()},
                null_values=_NULLS,
                decimal_point=request.decimal,
            ),
        )
    except pa.ArrowInvalid:
        return None


def float_values(array: Any) -> Floats:
    """Return an Arrow float64 array with NaN for null. Arrow's own way imports pandas."""
    validity, data = array.buffers()
    span = slice(array.offset, array.offset + len(array))
    values = np.frombuffer(data, np.float64, span.stop)[span]
    if not array.null_count:
        return values
    valid = np.unpackbits(np.frombuffer(validity, np.uint8), bitorder="little")[span]
    return np.where(valid, values, np.nan)


def _rows_of_term(array: Any, term: str) -> Flags:
    matches = np.array([is_term(decode(cell), term) for cell in array.dictionary.to_pylist()])
    return matches[np.frombuffer(array.indices.buffers()[1], np.int32, len(array))]


def _has_comment(block: Lines) -> bool:
    if b"#" not in block.data:
        return False
    starts = block.starts[:-1]
    marked = starts[np.frombuffer(block.data, np.uint8)[starts] == ord("#")]
    return not all(block.data.startswith(b"#N", start) for start in marked.tolist())  # as in #NA


def _has_lone_carriage_return(data: bytes) -> bool:
    """pyarrow would end a row there."""
    if b"\r" not in data:
        return False
    text = np.frombuffer(data, np.uint8)
    return bool(np.any((text[:-1] == ord("\r")) & (text[1:] != _LINE_FEED)))


def _has_blank_row(block: Lines, missing: Flags, delimiter: str) -> bool:
    """pyarrow gives a missing value for a blank row. Only a row without a label can be one."""
    if not missing.any():
        return False
    rows = np.flatnonzero(missing)
    lead = np.frombuffer(block.data, np.uint8)[block.starts[rows]]
    for row in rows[(lead <= ord('"')) | (lead == ord(delimiter)) | (lead > 127)].tolist():
        line = decode(block.data[block.starts[row] : block.starts[row + 1]])
        if not line.replace(delimiter, "").replace('"', "").strip():
            return True
    return False


def parse_plain_block(block: Lines, dialect: Dialect, request: Request) -> Batch | None:
    """Return what `table.parse_rows` gives for this block, or None if the block is not plain."""
    if not block.n_lines or _has_comment(block) or _has_lone_carriage_return(block.data):
        return None
    types = dict.fromkeys(request.columns, pa.float64())
    if request.term is not None:
        types[request.term_column] = pa.dictionary(pa.int32(), pa.binary())

    data: Any = block.data
    table = None
    if dialect.delimiter != " " or (dialect.single_spaced and b"\t" not in data):
        table = _read(data, dialect, request, types)
    if table is None and dialect.delimiter == " " and b'"' not in data:
        data = _squeezed(data)
        table = _read(data, dialect, request, types)
    if table is None or table.num_rows != block.n_lines or table.column(0).num_chunks != 1:
        return None
    columns = [float_values(table.column(str(column)).chunk(0)) for column in request.columns]

    if _has_blank_row(block, np.isnan(columns[0]), dialect.delimiter):
        return None

    places = block.first_line + np.arange(block.n_lines)
    if request.term is not None:
        kept = _rows_of_term(table.column(str(request.term_column)).chunk(0), request.term)
        if not kept.all():
            columns, places = [values[kept] for values in columns], places[kept]

    underflows = {}
    if request.holds_pvalues and (tiny := np.flatnonzero(abs(columns[0]) < SMALLEST_NORMAL)).size:
        cells = _read(data, dialect, request, {request.columns[0]: pa.binary()}).column(0)
        for index in tiny.tolist():
            cell = decode(cells[int(places[index]) - block.first_line].as_py())
            if (logarithm := log10_of(cell, request.decimal)) is not None:
                underflows[index] = logarithm
    return Batch(tuple(columns), places, underflows, block.n_lines - len(places))
