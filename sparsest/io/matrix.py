"""Files that hold a matrix of numbers, with names for its rows and columns."""

import csv
from collections.abc import Collection, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np

from sparsest.arrays import Floats
from sparsest.errors import InputError
from sparsest.io.cells import THOUSANDS, is_missing, is_number, parse_number
from sparsest.io.extras import damage_reported, require
from sparsest.io.header import refuse_summary
from sparsest.io.streams import decode, decompressor, line_blocks, look_ahead
from sparsest.io.table import Row
from sparsest.wording import quoted

_ROWS_SEEN = 200

Line = tuple[int, list[str]]


@dataclass(frozen=True)
class Matrix:
    """The numbers, and the names of their rows and columns where the file gives any."""

    values: Floats
    rows: list[str] | None
    columns: list[str] | None


def filled_rows(file: str, stack: ExitStack) -> Iterator[Line]:
    """Yield the number and the cells of each row of a text file or a workbook's first sheet."""
    raw = stack.enter_context(open(file, "rb"))  # noqa: SIM115
    head, stream = look_ahead(raw)
    if (inner := decompressor(head, stream)) is not None:
        head, stream = look_ahead(stack.enter_context(inner))
    if head.startswith(b"PK\x03\x04"):
        require("openpyxl", "an Excel workbook")
        from openpyxl import load_workbook

        with damage_reported("an Excel workbook"):
            sheet = load_workbook(raw, data_only=True).worksheets[0]
        rows: Iterator[list[str]] = (
            ["" if cell is None else str(cell) for cell in row] for row in sheet.values
        )
    else:
        lines: Iterator[str] = (
            line.rstrip("\r")
            for block in line_blocks(head, stream)
            for line in decode(block.data).split("\n")[:-1]
        )
        top = list(islice(lines, 20))
        filled = [line for line in top if line.strip() and not line.startswith("#")][-3:]
        found = (mark for mark in "\t;,|" if all(mark in line for line in filled))
        delimiter, lines = next(found, " "), chain(top, lines)
        if delimiter == " ":
            lines = (line.strip().replace("\t", " ") for line in lines)
        rows = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    number = 0
    try:
        for number, cells in enumerate(rows, 1):
            if any(map(str.strip, cells)) and not cells[0].startswith(("# ", "##")):
                yield number, cells
    except csv.Error:
        raise InputError(f"line {number + 1} has a stray quote: mend that line.") from None


def headed(rows: Iterator[Line], names: Collection[str]) -> tuple[list[str] | None, Iterator[Line]]:
    """Return the header, as wide as the data, and the rows below it.

    It is the first of the top rows that holds most of `names`. Failing that, it is the first row
    unless that is all numbers.
    """
    top = list(islice(rows, _ROWS_SEEN))
    if not top:
        raise InputError("the file is empty: pass one with data.")
    hits = [len({cell.strip() for cell in cells}.intersection(names)) for _, cells in top[:20]]
    place = hits.index(max(hits)) if max(hits) > 1 else 0
    header = [cell.strip() for cell in top[place][1]]
    if max(hits) <= 1 and all(is_number(cell) or is_missing(cell) for cell in header[1:] or header):
        return None, chain(top, rows)
    if len(top) == place + 1:
        raise InputError("there is nothing below the header: pass a file with data.")
    # R leaves out the name of the column of row names.
    header = [""] * (len(top[place + 1][1]) == len(header) + 1) + header
    return header, chain(top[place + 1 :], rows)


def decimal_mark(cells: list[str]) -> str:
    """Return "," if these cells use it for decimals, and otherwise "."."""
    commas = [cell for cell in cells if "," in cell and is_number(cell)]
    return "." if all(map(THOUSANDS.fullmatch, commas)) and len(commas) < len(cells) / 2 else ","


def read_matrix(
    file: str, column_names: Collection[str] = (), row_names: Collection[str] = ()
) -> Matrix:
    """Return the matrix in a file. Any names that are given help to find its labels.

    Columns of text describe the rows, and the first of them names the rows.
    """
    with ExitStack() as stack:
        header, rows = headed(filled_rows(file, stack), column_names)
        top = list(islice(rows, _ROWS_SEEN))
        width = len(header or top[0][1])
        while header and not header[width - 1] and width > 1:  # A delimiter closes each line.
            width -= 1

        is_named = any(name in column_names for name in header or ())

        def describes(column: int) -> bool:
            if header and header[column] in column_names:
                return False
            cells = [cells[column].strip() for _, cells in top if len(cells) > column]
            # A first column of labels may be all numbers, as Entrez identifiers are.
            if not column and header and (is_named or not header[0] or set(cells) <= {*row_names}):
                return True
            # Most cells decide, so that one bad cell cannot turn a sample into labels.
            return 2 * sum(is_number(cell) or is_missing(cell) for cell in cells) <= len(top)

        text = [column for column in range(width) if describes(column)]
        kept = [column for column in range(width) if column not in text]
        if not kept:
            raise InputError("no column holds numbers: pass a matrix of numbers.")
        decimal = decimal_mark([c[at] for _, c in top for at in kept[:20] if at < len(c)])
        labels, values = [], []
        for number, cells in chain(top, rows):
            if len(cells) < width or any(map(str.strip, cells[width:])):
                raise InputError(
                    f"line {number} has {len(cells):,} fields where {width:,} are expected: mend "
                    "that line, or fetch the file again."
                )
            labels += [cells[at].strip() for at in text[:1]]
            values.append(_numbers([cells[at] for at in kept], decimal, number))
        refuse_summary(Row(number, cells), "line")
    return Matrix(np.stack(values), labels or None, header and [header[at] for at in kept])


def _numbers(cells: list[str], decimal: str, line: int) -> Floats:
    try:
        if decimal == ".":
            return np.array(cells, dtype=np.float64)
    except ValueError:
        pass  # A missing value, or a fault that is named below.
    numbers = [parse_number(cell, decimal) for cell in cells]
    if None in numbers:
        raise InputError(
            f"line {line} holds {quoted(cells[numbers.index(None)])}, which is not a number: "
            "correct it, or write NA for a missing value."
        )
    return np.array(numbers, dtype=np.float64)
