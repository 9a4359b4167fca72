"""The fast path for text: pyarrow parses a block in which every line is one plain row.

Anything else (a blank row, a comment, a Unicode minus, an error) is declined and goes to the
Python reader, so the two cannot differ and errors keep their line numbers.
"""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv
from numpy.typing import NDArray

from sparsest._lib.arrays import Flags, Floats
from sparsest.io.formats.cells import MISSING_SPELLINGS, SMALLEST_NORMAL
from sparsest.io.formats.dialect import Dialect
from sparsest.io.formats.streams import Lines, decode
from sparsest.io.formats.table import Batch, RowRule, Selection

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


def _read(data: Any, dialect: Dialect, selection: Selection, types: dict[int, Any]) -> Any:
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
                decimal_point=selection.decimal,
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


def _rounding_errors(cells: Any, decimal: str) -> Floats:
    """Return half a unit in the last written digit of each number, as `cells.last_place` does."""
    import pyarrow.compute as pc

    form = rf"^\s*[+-]?\d*[{decimal}]?(?P<fraction>\d*)(?:[eE]\+?(?P<power>-?\d+))?\s*$"
    parts = pc.extract_regex(cells, form)
    power = pc.replace_substring_regex(pc.struct_field(parts, "power"), "^$", "0")
    decimals = pc.binary_length(pc.struct_field(parts, "fraction"))
    places = float_values(pc.subtract(power.cast(pa.float64()), decimals))
    return np.nan_to_num(10.0 ** np.minimum(places, 300) / 2)


def _kept_by(rule: RowRule, array: Any) -> Flags:
    matches = np.array([rule.keeps(decode(cell)) for cell in array.dictionary.to_pylist()])
    return matches[np.frombuffer(array.indices.buffers()[1], np.int32, len(array))]


def _has_comment(block: Lines) -> bool:
    if not any(mark in block.data for mark in (b"#", b"!", b"^")):
        return False
    text, starts = np.frombuffer(block.data, np.uint8), block.starts[:-1]
    starts = starts + (text[starts] == ord('"'))
    marked = starts[np.isin(text[starts], list(b"#!^"))]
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


def parse_plain_block(block: Lines, dialect: Dialect, selection: Selection) -> Batch | None:
    """Return what `table.parse_rows` gives for this block, or None if the block is not plain."""
    if not selection.columns or selection.thousands or block.first_line < selection.start:
        return None
    if b'"' in block.data and f'{dialect.delimiter} "'.encode() in block.data:
        return None
    if not block.n_lines or _has_comment(block) or _has_lone_carriage_return(block.data):
        return None
    types = dict.fromkeys(selection.texts, pa.binary())
    types |= {rule.column: pa.dictionary(pa.int32(), pa.binary()) for rule in selection.rules}
    types |= dict.fromkeys((*selection.columns, *selection.extras), pa.float64())

    data: Any = block.data
    table = None
    if dialect.delimiter != " " or (dialect.single_spaced and b"\t" not in data):
        table = _read(data, dialect, selection, types)
    if table is None and dialect.delimiter == " " and b'"' not in data:
        data = _squeezed(data)
        table = _read(data, dialect, selection, types)
    if table is None or table.num_rows != block.n_lines or table.column(0).num_chunks != 1:
        return None
    cells = {column: each.chunk(0) for column, each in zip(types, table.columns, strict=True)}
    if _has_blank_row(
        block, np.isnan(float_values(cells[selection.columns[0]])), dialect.delimiter
    ):
        return None

    kept: Any = slice(None)
    if selection.rules:
        flags = np.all([_kept_by(rule, cells[rule.column]) for rule in selection.rules], axis=0)
        kept = kept if flags.all() else flags
    rows = np.arange(block.n_lines)[kept]

    def as_text(column: int) -> Any:
        return _read(data, dialect, selection, {column: pa.string()}).column(0).chunk(0)

    texts = [cells[column].to_pylist() for column in selection.texts]
    batch = Batch(
        tuple(float_values(cells[column])[kept] for column in selection.columns),
        block.first_line + rows,
        left_out=block.n_lines - len(rows),
        texts=tuple([decode(each[row]).strip() for row in rows.tolist()] for each in texts),
        extras=tuple(float_values(cells[column])[kept] for column in selection.extras),
        errors=tuple(
            _rounding_errors(as_text(column), selection.decimal)[kept]
            for column in (selection.columns if selection.digits else ())
        ),
    )
    tiny = (
        np.flatnonzero(abs(batch.columns[0]) < SMALLEST_NORMAL) if selection.holds_pvalues else ()
    )
    if len(tiny):
        written = as_text(selection.columns[0])
        for index in map(int, tiny):
            batch.look_closer(index, written[int(rows[index])].as_py(), selection.decimal)
    return batch
