"""A table as a matrix of numbers, with names for its rows and columns."""

from collections.abc import Collection, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

import numpy as np

from sparsest._lib.wording import quoted, quoted_list
from sparsest.errors import InputError, Term
from sparsest.io.formats.cells import THOUSANDS, is_missing, is_number
from sparsest.io.formats.hints import Hints
from sparsest.io.formats.opening import open_file
from sparsest.io.formats.table import Selection, Table

_ROWS_SEEN = 200


@dataclass(frozen=True)
class Matrix:
    """The numbers, and the names of their rows and columns where the file gives any."""

    values: Any
    rows: list[str] | None
    columns: list[str] | None


def decimal_mark(cells: list[str]) -> str:
    """Return "," if these cells use it for decimals, and otherwise "."."""
    commas = [cell for cell in cells if "," in cell and is_number(cell)]
    return "." if all(map(THOUSANDS.fullmatch, commas)) and len(commas) < len(cells) / 2 else ","


def column_called(names: Sequence[str], name: str, argument: str) -> int:
    """Return the place of the one column that `argument` means."""
    exact = [place for place, each in enumerate(names) if each == name]
    places = exact or [at for at, each in enumerate(names) if each.lower() == name.lower()]
    if len(places) != 1:
        raise InputError.saying(
            "there {} called {}: pass {} with one of {}.",
            "are several columns" if places else "is no column",
            quoted(name),
            Term(argument),
            quoted_list(filter(None, names)),
        )
    return places[0]


def read_matrix(
    file: str,
    column_names: Collection[str] = (),
    row_names: Collection[str] = (),
    label: str | None = None,
    sheet: str | None = None,
) -> Matrix:
    """Return the matrix in a file. Any names that are given help to find its labels.

    Columns of text describe the rows, and the first of them names the rows.
    """
    with ExitStack() as stack:
        table = open_file(
            file, Hints(column_names.__contains__, fewest_known=2, sheet=sheet), stack
        )
        if table.array is not None and (values := table.array()).ndim == 2:
            return Matrix(values, None, None)
        if table.array is not None or table.is_image or not table.sample:
            raise InputError("it is no matrix of numbers: pass one with rows and columns.")
        names, has_names = table.names, any(table.names)
        filled = [
            at for at, name in enumerate(names) if name or any(map(str.strip, table.cells(at)))
        ]
        text = [at for at in filled if _describes(table, at, column_names, row_names)]
        if label is not None:
            text.insert(0, column_called(names, label, "label"))
        kept = [at for at in filled if at not in text]
        if not kept:
            raise InputError("no column holds numbers: pass a matrix of numbers.")
        decimal = decimal_mark([cell for at in kept[:20] for cell in table.cells(at)[:_ROWS_SEEN]])
        selection = Selection(tuple(kept), decimal, texts=tuple(text[:1]))
        batches = [piece() for piece in table.pieces(selection)]
    values = np.concatenate([np.stack(batch.columns, axis=1) for batch in batches])
    labels = [label for batch in batches for column in batch.texts for label in column]
    return Matrix(values, labels or None, [names[at] for at in kept] if has_names else None)


def _describes(table: Table, column: int, columns: Collection[str], rows: Collection[str]) -> bool:
    name, cells = table.names[column], [cell.strip() for cell in table.cells(column)[:_ROWS_SEEN]]
    if name in columns:
        return False
    # A first column of labels may be all numbers, as Entrez identifiers are.
    is_named = any(each in columns for each in table.names)
    if not column and any(table.names) and (is_named or not name or set(cells) <= {*rows}):
        return True
    # Most cells decide, so that one bad cell cannot turn a sample into labels.
    return 2 * sum(is_number(cell) or is_missing(cell) for cell in cells) <= len(cells)
