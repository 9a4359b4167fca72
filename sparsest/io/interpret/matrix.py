"""A table as a matrix of numbers, with names for its rows and columns."""

import re
from collections.abc import Collection, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sparsest._lib.arrays import Floats
from sparsest._lib.wording import quoted
from sparsest.data.threads import in_order, thread_count
from sparsest.errors import InputError
from sparsest.io.formats.cells import THOUSANDS, is_missing, is_number
from sparsest.io.formats.hints import Hints
from sparsest.io.formats.opening import open_file
from sparsest.io.formats.table import Piece, Selection, Table
from sparsest.io.interpret.features import names_identifiers

_ROWS_SEEN = 200
_FEWEST_GROUPED = 20


@dataclass(frozen=True)
class Matrix:
    """The numbers, and the names of their rows and columns where the file gives any."""

    values: Any
    rows: list[str] | None
    columns: list[str] | None


def is_word(cell: str) -> bool:
    """Say whether a cell is neither a number nor a missing value."""
    return not is_number(cell) and not is_missing(cell)


def top_of(table: Table, column: int) -> list[str]:
    """Return the first cells of a column."""
    return [row.cells[column].strip() for row in table.sample[:_ROWS_SEEN]]


def filled_columns(table: Table) -> list[int]:
    """Return the places of all columns but those that a closing delimiter makes."""
    return [at for at, name in enumerate(table.names) if name or any(top_of(table, at))]


def decimal_mark(cells: list[str]) -> str:
    """Return "," if these cells use it for decimals, and otherwise "."."""
    commas = [cell for cell in cells if "," in cell and is_number(cell)]
    return "." if all(map(THOUSANDS.fullmatch, commas)) and len(commas) < len(cells) / 2 else ","


def _refuse_thousands(cells: list[str], decimal: str) -> None:
    """Refuse 1,313 among whole numbers that all lie below 1,000: its mark is no decimal one."""
    marked = [cell for cell in cells if decimal in cell and not is_missing(cell)]
    whole = [cell for cell in cells if cell.isdigit() and cell.strip("0")]
    grouped = re.compile(rf"[1-9]\d{{0,2}}([{decimal}]\d{{3}})+")
    if len(marked) < _FEWEST_GROUPED or not all(map(grouped.fullmatch, marked)):
        return
    if len(whole) >= _FEWEST_GROUPED and max(map(len, whole)) == 3:
        raise InputError.saying(
            "the mark in {} seems to separate thousands: save the numbers without it, or pass "
            "{decimal} '{}' if it marks decimals.",
            quoted(marked[0]),
            decimal,
        )


def headed(table: Table) -> Table:
    """Return the table with its first row as the header, if numbers in that hid what it is."""
    if any(table.names) or len(table.sample) < 2:
        return table
    first, second = ([cell.strip() for cell in row.cells] for row in table.sample[:2])
    if len(first) > 2 and first == [str(number) for number in range(len(first))]:
        return replace(table, sample=table.sample[1:])  # pandas numbers what it cannot name
    has_words = any(
        is_word(a) and is_number(b) for a, b in zip(first[1:], second[1:], strict=False)
    )
    is_corner = names_identifiers(first[0]) or (not first[0] and is_word(second[0]))
    if has_words or (is_corner and len(set(first)) == len(first) > 1):
        return replace(table, names=tuple(first), sample=table.sample[1:])
    return table


def refuse_other_shapes(table: Table) -> None:
    """Refuse what has no rows and columns."""
    if table.array is not None or table.is_image:
        raise InputError("it is no matrix of numbers: pass one with rows and columns.")
    if not table.sample:
        remedy = "pass a file with data"
        if table.names[:1] == ("ID_REF",):
            remedy = "GEO keeps the values of sequencing studies in supplementary files: pass one"
        raise InputError(f"there is nothing below the header: {remedy}.")


def read_columns(
    table: Table, numbers: Sequence[int], texts: Sequence[int], decimal: str | None = None
) -> tuple[Floats, list[list[str]], str]:
    """Return a row for each column of `numbers`, the columns of `texts`, and the decimal mark."""
    if not numbers:
        raise InputError("no column holds numbers: pass a matrix of numbers.")
    if decimal is None:
        cells = [cell for at in numbers[:20] for cell in top_of(table, at)]
        _refuse_thousands(cells, decimal := decimal_mark(cells))
    start = table.sample[0].place
    selection = Selection(tuple(numbers), decimal, texts=tuple(texts), start=start)

    def parsed(piece: Piece) -> tuple[Floats, tuple[Sequence[str], ...]]:
        batch = piece()
        return np.stack(batch.columns), batch.texts

    with ThreadPoolExecutor(threads := thread_count()) as pool:
        blocks, words = zip(*in_order(pool, parsed, table.pieces(selection), threads), strict=True)
    columns = [[cell for part in parts for cell in part] for parts in zip(*words, strict=True)]
    return np.concatenate(blocks, axis=1), columns, decimal


def read_matrix(file: str, column_names: Collection[str], row_names: Collection[str]) -> Matrix:
    """Return the matrix in a file, either of whose sides may have the names that are given.

    Columns of text describe the rows, and the first of them names the rows.
    """
    with ExitStack() as stack:
        table = open_file(
            file, Hints(column_names.__contains__, fewest_known=2, is_named=True), stack
        )
        if table.array is not None and (values := table.array()).ndim == 2:
            return Matrix(values, None, None)
        refuse_other_shapes(table := headed(table))
        names = table.names
        filled = filled_columns(table) if any(names) else range(len(names))
        text = {at for at in filled if _describes(table, at, column_names, row_names)}
        kept = [at for at in filled if at not in text]
        values, labels, _ = read_columns(table, kept, sorted(text)[:1])
    columns = [names[at] for at in kept] if any(names) else None
    return Matrix(values.T, labels[0] if labels else None, columns)


def _describes(table: Table, column: int, columns: Collection[str], rows: Collection[str]) -> bool:
    if (name := table.names[column]) in columns:
        return False
    cells = top_of(table, column)
    # A first column of labels may be all numbers, as Entrez identifiers are.
    if not column and any(table.names):
        is_named = any(each in columns for each in table.names)
        if is_named or not name or names_identifiers(name) or set(cells) <= {*rows}:
            return True
    # Most cells decide, so that one bad cell cannot turn a sample into labels.
    return 2 * sum(map(is_word, cells[:30])) >= len(cells[:30])
