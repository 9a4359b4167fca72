"""Excel workbooks, through openpyxl. A sheet is read as rows of text, like any other table."""

from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Any

from sparsest._lib.wording import listed, quoted
from sparsest.errors import InputError
from sparsest.io.formats.cells import is_number
from sparsest.io.formats.extras import damage_reported, guarded, require
from sparsest.io.formats.header import SEARCHED_ROWS, find_heading, is_blank, refuse_summary
from sparsest.io.formats.hints import Hints
from sparsest.io.formats.table import (
    BATCH_ROWS,
    SAMPLE_ROWS,
    Piece,
    Row,
    Selection,
    Table,
    parse_rows,
)

_CONTAINER = "an Excel workbook"


def _filled_rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # Some programs record a wrong size, which would hide rows.
    for place, values in enumerate(sheet.iter_rows(values_only=True), 1):
        cells = ["" if value is None else str(value) for value in values]
        if not is_blank(cells):
            yield Row(place, cells)


def _choose_sheet(sheets: list[Any], wanted: str | None) -> Any:
    if wanted is None:
        matches = [
            sheet
            for sheet in sheets
            if any(any(map(is_number, row.cells)) for row in islice(_filled_rows(sheet), 200))
        ] or sheets[:1]
        cause = "several sheets hold numbers"
    else:
        matches = [sheet for sheet in sheets if sheet.title.casefold() == wanted.casefold()]
        cause = f"there is no sheet {quoted(wanted)}"
    if len(matches) != 1:
        titles = listed([quoted(sheet.title) for sheet in matches or sheets])
        raise InputError.saying("{}: pass {sheet} with one of {}.", cause, titles)
    return matches[0]


def open_workbook(path: Path, hints: Hints, stack: ExitStack) -> Table:
    """Return the table on one sheet of a workbook, which stays open as long as `stack` does."""
    require("openpyxl", _CONTAINER)
    from openpyxl import load_workbook

    handle = stack.enter_context(path.open("rb"))
    with damage_reported(_CONTAINER):
        book = load_workbook(handle, read_only=True, data_only=True)
        stack.callback(book.close)
        sheet = _choose_sheet(book.worksheets, hints.sheet)
        rest = _filled_rows(sheet)
        top = list(islice(rest, SAMPLE_ROWS))
    if not top:
        raise InputError("the sheet is empty, so it has no usable values: pass one with data.")
    width = max(len(row.cells) for row in top)

    def padded(row: Row) -> Row:
        return Row(row.place, [*row.cells, *[""] * (width - len(row.cells))])

    top = [padded(row) for row in top]
    heading = find_heading(top[:SEARCHED_ROWS], hints)
    sample = [
        row
        for row in top
        if row.place >= heading.first_place and not heading.is_repeated_by(row.cells)
    ]

    def pieces(selection: Selection) -> Iterator[Piece]:
        later = (row for row in map(padded, rest) if not heading.is_repeated_by(row.cells))
        rows = chain(sample, later)
        for batch in guarded(iter(lambda: list(islice(rows, BATCH_ROWS)), []), _CONTAINER):
            yield partial(parse_rows, batch, selection, heading.names, "row")
            last = batch[-1]
        refuse_summary(last, "row")

    return Table(
        container=f"Excel sheet {quoted(sheet.title)}",
        names=heading.names,
        sample=sample,
        pieces=pieces,
        unit="row",
        title_rows=heading.title_rows,
    )
