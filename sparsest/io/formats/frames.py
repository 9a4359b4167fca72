"""Tables whose columns have types: data frames in memory, and Parquet files."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from sparsest.data.columns import column_array, named_columns
from sparsest.data.libraries import library_of, names_rows
from sparsest.errors import InputError
from sparsest.io.formats.extras import damage_reported, guarded, require
from sparsest.io.formats.table import SAMPLE_ROWS, Batch, Piece, Row, Selection, Table, parse_rows

_PARQUET = "a Parquet file"
_BATCH_ROWS = 1 << 18


def _cells(column: Any) -> np.ndarray[Any, Any]:
    """Return a column as floats, with NaN for what is missing, or else as text."""
    if library_of(column) == "pyarrow":
        import pyarrow as pa

        from sparsest.io.formats.arrow_text import float_values

        column = column.combine_chunks() if hasattr(column, "chunks") else column
        if pa.types.is_floating(column.type):
            floats = float_values(column.cast(pa.float64()))
            return floats.astype(np.float32) if pa.types.is_float32(column.type) else floats
        if pa.types.is_temporal(column.type) or pa.types.is_nested(column.type):
            return np.full(len(column), f"a value of type {column.type}")
        column = column.to_pylist()
    elif library_of(column) == "rpy2" and column.rclass[0] in ("numeric", "integer"):
        column = column_array(column, "a column")
    elif hasattr(column, "iter_labels"):  # a factor of R
        column = list(column.iter_labels())
    if (array := np.asarray(column)).dtype.kind == "f":
        return array
    return np.array(["" if cell is None else str(cell) for cell in array.tolist()], dtype=object)


def _text(cell: object) -> str:
    """Return a cell as text. R, and pandas beside a missing value, hold identifiers as floats."""
    return str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)


def _parse(
    cells: Callable[[int], Any], first_row: int, selection: Selection, names: Sequence[str]
) -> Batch:
    columns = {index: _cells(cells(index)) for index in selection.needed}
    places = first_row + np.arange(len(next(iter(columns.values()))))
    skipped = max(selection.start - first_row, 0)
    columns, places = {index: each[skipped:] for index, each in columns.items()}, places[skipped:]
    total = len(places)
    for rule in selection.rules:
        kept = np.array([rule.keeps(_text(cell)) for cell in columns[rule.column]], np.bool_)
        columns, places = {index: each[kept] for index, each in columns.items()}, places[kept]
    texts = tuple(list(map(_text, columns[index])) for index in selection.texts)
    if all(columns[index].dtype.kind == "f" for index in (*selection.columns, *selection.extras)):
        values, extras = (
            tuple(np.asarray(columns[index], np.float64) for index in indices)
            for indices in (selection.columns, selection.extras)
        )
        return Batch(values, places, left_out=total - len(places), texts=texts, extras=extras)
    rows: Any = ({i: str(each[row]) for i, each in columns.items()} for row in range(len(places)))
    batch = parse_rows(map(Row, places.tolist(), rows), replace(selection, rules=()), names, "row")
    return replace(batch, left_out=total - len(places), texts=texts)


def _first_rows(columns: Sequence[Any]) -> list[Row]:
    cells = zip(*(map(str, _cells(column)[:SAMPLE_ROWS]) for column in columns), strict=True)
    return [Row(place, row) for place, row in enumerate(cells, 1)]


def open_frame(frame: Any) -> Table | None:
    """Return a data frame, or a mapping of names to columns, as a table. None for all else."""
    named = list(frame.items()) if isinstance(frame, Mapping) else named_columns(frame)
    if named is None:
        return None
    if library_of(frame) == "pandas" and names_rows(frame.index):
        # Numbers in an index are labels, whatever its name.
        levels = map(frame.index.get_level_values, range(frame.index.nlevels))
        named[:0] = [(level.name if level.dtype.kind == "O" else None, level) for level in levels]
    named = [("" if name is None else name, column) for name, column in named]
    # R's row names may come anywhere, and are looked for in front.
    named.sort(key=lambda item: item[0] != "")
    names, columns = tuple(str(name) for name, _ in named), [column for _, column in named]
    if len({np.shape(column) for column in columns}) > 1 or any(np.ndim(c) != 1 for c in columns):
        raise InputError("its columns are not vectors of one length: pass a row for each test.")

    def pieces(selection: Selection) -> Iterator[Piece]:
        yield partial(_parse, columns.__getitem__, 1, selection, names)

    top = _first_rows([getattr(column, "iloc", column)[:SAMPLE_ROWS] for column in columns])
    return Table(container="data frame", names=names, sample=top, pieces=pieces, unit="row")


def open_parquet(path: Path, stack: ExitStack) -> Table:
    """Return the table in a Parquet file, which stays open as long as `stack` does."""
    require("pyarrow", _PARQUET)
    from pyarrow.parquet import ParquetFile

    with damage_reported(_PARQUET):
        file = stack.enter_context(ParquetFile(stack.enter_context(path.open("rb"))))
        names = tuple(file.schema_arrow.names)
        top = next(file.iter_batches(SAMPLE_ROWS), None)
        sample = [] if top is None else _first_rows(top.columns)

    def column(records: Any, index: int) -> Any:
        return records.column(names[index])

    def pieces(selection: Selection) -> Iterator[Piece]:
        needed, first_row = [names[index] for index in selection.needed], 1
        if any(names.count(name) > 1 for name in needed):
            raise InputError("two columns share the name of the one to read: rename one of them.")
        for records in guarded(file.iter_batches(_BATCH_ROWS, columns=needed), _PARQUET):
            yield partial(_parse, partial(column, records), first_row, selection, names)
            first_row += len(records)

    return Table(container="Parquet", names=names, sample=sample, pieces=pieces, unit="row")
