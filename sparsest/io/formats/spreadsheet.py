"""Excel workbooks, through openpyxl. A sheet is read as rows of text, like any other table."""

import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Any

from sparsest._lib.wording import listed, quoted
from sparsest.errors import InputError
from sparsest.io.formats.cells import is_number, key
from sparsest.io.formats.descriptions import is_comment, is_marked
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
_DESCRIBES = re.compile(r"readme\w*|notes?|legends?|about|info(rmation)?|descriptions?|contents")


def _filled_rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # Some programs record a wrong size, which would hide rows.
    for place, values in enumerate(sheet.iter_rows(values_only=True), 1):
        cells = ["" if value is None else str(value) for value in values]
        if not is_blank(cells):
            yield Row(place, cells)


def _fitting(sheets: list[Any], hints: Hints) -> list[Any]:
    """Return the sheets that may hold the table, as against those that describe it."""
    tops = {sheet: list(islice(_filled_rows(sheet), 200)) for sheet in sheets}

    def numeric_share(sheet: Any) -> float:
        rows = tops[sheet]
        return sum(any(map(is_number, row.cells)) for row in rows) / max(len(rows), 1)

    def header_row(sheet: Any) -> int:
        counts = (sum(hints.knows(c.strip()) for c in row.cells) for row in tops[sheet])
        return next((at for at, count in enumerate(counts) if count >= hints.fewest_known), -1)

    headers = {sheet: at for sheet in sheets if (at := header_row(sheet)) >= 0}
    tests: tuple[Callable[[Any], bool], ...] = (
        lambda sheet: numeric_share(sheet) > 0 if hints.holds_numbers else len(tops[sheet]) > 1,
        lambda sheet: not hints.is_named or sheet in headers,
        lambda sheet: not _DESCRIBES.fullmatch(key(sheet.title)),
        lambda sheet: not hints.holds_numbers or numeric_share(sheet) >= 0.5 or sheet in headers,
        # A sheet that explains the columns lists their names downwards.
        lambda sheet: hints.holds_numbers or headers.get(sheet) == min(headers.values(), default=0),
    )
    for fits in tests:
        sheets = [sheet for sheet in sheets if fits(sheet)] or sheets
    return sheets if hints.is_named or numeric_share(sheets[0]) else sheets[:1]


def _choose_sheet(sheets: list[Any], hints: Hints) -> tuple[Any, str]:
    """Return the sheet to read, and the words for it."""
    if hints.sheet is None:
        matches = sheets if len(sheets) < 2 else _fitting(sheets, hints)
        cause = "several sheets hold numbers"
        if hints.is_named and len(matches) > 1:
            return matches[0], f"{quoted(matches[0].title)}, the first of {len(matches)} that fit"
    else:
        matches = [sheet for sheet in sheets if sheet.title.casefold() == hints.sheet.casefold()]
        cause = f"there is no sheet {quoted(hints.sheet)}"
    if len(matches) != 1:
        titles = listed([quoted(sheet.title) for sheet in matches or sheets])
        raise InputError.saying("{}: pass {sheet} with one of {}.", cause, titles)
    return matches[0], quoted(matches[0].title)


def open_workbook(path: Path, hints: Hints, stack: ExitStack) -> Table:
    """Return the table on one sheet of a workbook, which stays open as long as `stack` does."""
    require("openpyxl", _CONTAINER)
    from openpyxl import load_workbook

    handle = stack.enter_context(path.open("rb"))
    with damage_reported(_CONTAINER):
        book = load_workbook(handle, read_only=True, data_only=True)
        stack.callback(book.close)
        sheet, title = _choose_sheet(book.worksheets, hints)
        rest = _filled_rows(sheet)
        top = list(islice(rest, SAMPLE_ROWS))
    if not top:
        raise InputError("the sheet is empty, so it has no usable values: pass one with data.")
    width = max(len(row.cells) for row in top)

    def padded(row: Row) -> Row:
        return Row(row.place, [*row.cells, *[""] * (width - len(row.cells))])

    top = [padded(row) for row in top]
    marked = {row.place for row in top if is_marked(row.cells[0])}
    heading = find_heading(top[: SEARCHED_ROWS + len(marked)], hints, marked)

    def is_data(row: Row) -> bool:
        is_aside = heading.is_repeated_by(row.cells) or is_comment(row.cells[0])
        return row.place >= heading.first_place and not is_aside

    sample = list(filter(is_data, top))

    def pieces(selection: Selection) -> Iterator[Piece]:
        rows, last = chain(sample, filter(is_data, map(padded, rest))), top[-1]
        for batch in guarded(iter(lambda: list(islice(rows, BATCH_ROWS)), []), _CONTAINER):
            yield partial(parse_rows, batch, selection, heading.names, "row")
            last = batch[-1]
        refuse_summary(last, "row")

    return Table(
        container=f"Excel sheet {title}",
        names=heading.names,
        sample=sample,
        pieces=pieces,
        unit="row",
        title_rows=heading.title_rows,
    )
