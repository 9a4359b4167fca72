"""A table as a matrix of numbers, with names for its rows and columns."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import numpy as np

from sparsest._lib.arrays import Floats
from sparsest.data.threads import in_order, thread_count
from sparsest.errors import InputError
from sparsest.io.formats.cells import GROUPED, THOUSANDS, is_missing, is_number, ungrouped
from sparsest.io.formats.hints import Hints
from sparsest.io.formats.opening import open_file
from sparsest.io.formats.table import Selection, Table
from sparsest.io.interpret.features import names_identifiers

_ROWS_SEEN = 200
_FEWEST_GROUPED = 3


@dataclass(frozen=True)
class Matrix:
    """The numbers, and the names of their rows and columns where the file gives any."""

    values: Any
    rows: list[str] | None
    columns: list[str] | None


def is_word(cell: str) -> bool:
    """Say whether a cell is neither a number nor a missing value."""
    return not (is_number(cell) or is_missing(cell) or GROUPED.fullmatch(cell))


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


def _marks(cells: list[str], decimal: str | None) -> tuple[str, str]:
    """Return the decimal mark, and any that sets thousands apart.

    1,313 is over a thousand if every such mark stands so, and the other numbers end at 999.
    """
    marks = Counter(found[1] for found in map(GROUPED.fullmatch, cells) if found)
    for mark, count in marks.items():
        others = [cell for cell in cells if ungrouped(cell, mark) == cell and is_number(cell)]
        digits = Counter(len(re.split(r"\D", cell.lstrip("+-"))[0]) for cell in others)
        has_decimals = mark == decimal or any(mark in cell for cell in others)
        is_shown = min(count, digits[3]) >= _FEWEST_GROUPED and max(digits) == 3
        if not has_decimals and (is_shown or mark not in ",." or decimal is not None):
            return decimal or {".": ",", ",": "."}.get(mark) or decimal_mark(others), mark
    return decimal or decimal_mark(cells), ""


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
) -> tuple[Floats, list[list[str]], Selection]:
    """Return a row for each column of `numbers`, the columns of `texts`, and how it was read."""
    if not numbers:
        raise InputError("no column holds numbers: pass a matrix of numbers.")
    decimal, thousands = _marks(
        [cell for at in numbers[:20] for cell in top_of(table, at)], decimal
    )
    selection = Selection(
        tuple(numbers),
        decimal,
        texts=tuple(texts),
        start=table.sample[0].place,
        thousands=thousands,
    )
    with ThreadPoolExecutor(threads := thread_count()) as pool:
        batches = list(in_order(pool, lambda piece: piece(), table.pieces(selection), threads))
        values = np.empty((len(numbers), sum(len(batch.places) for batch in batches)))
        columns = zip(*(batch.columns for batch in batches), strict=True)
        list(pool.map(lambda parts, row: np.concatenate(parts, out=row), columns, values))
    words = zip(*(batch.texts for batch in batches), strict=True)
    return values, [list(chain(*parts)) for parts in words], selection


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
