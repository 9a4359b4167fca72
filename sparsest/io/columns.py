"""The columns of a table, as far as its first rows show them."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sparsest.arrays import Floats
from sparsest.errors import InputError, Term
from sparsest.io.cells import is_missing, is_number, last_place, parse_number
from sparsest.io.table import Row, Table, column_label, is_term
from sparsest.io.vocabulary import Format, key, role
from sparsest.wording import listed, quoted

_THOUSANDS = re.compile(r"\s*[+-]?[1-9]\d{0,2},\d{3}\s*")
# The genetic term, in order of preference. Every other row of a TEST column is a covariate, a
# joint test or another model of the same variant.
_MAIN_TERMS = ("ADD", "TREND")
_OTHER_TERMS = ("DOM", "REC", "HET", "HOM")


@dataclass(frozen=True)
class Column:
    """One column, and its cells in the first rows. `role` is a role of `vocabulary`, or None."""

    index: int
    name: str
    label: str
    role: str | None
    cells: list[str]
    given_decimal: str | None
    usual_decimal: str

    @cached_property
    def is_numeric(self) -> bool:
        """Whether most of the cells that are not missing are numbers."""
        present = [cell for cell in self.cells[:200] if not is_missing(cell)]
        return 2 * sum(map(is_number, present)) > len(present)

    @cached_property
    def decimal(self) -> str:
        """The decimal mark of most cells."""
        if self.given_decimal:
            return self.given_decimal
        commas = [cell for cell in self.cells if "," in cell and is_number(cell)]
        points = sum("." in cell and cell.strip() != "." for cell in self.cells)
        if len(commas) <= points:
            return "." if points else self.usual_decimal
        if self.usual_decimal == "." and all(map(_THOUSANDS.fullmatch, commas)):
            raise InputError.saying(
                "the comma in {} (column {}) may mark decimals or thousands: pass {decimal} , or "
                "remove the commas.",
                quoted(commas[0]),
                self.label,
            )
        return ","

    @cached_property
    def values(self) -> Floats:
        """The cells as numbers, with NaN for the others."""
        return np.array([parse_number(cell, self.decimal) for cell in self.cells], dtype=np.float64)

    @cached_property
    def present(self) -> Floats:
        """The finite values."""
        return self.values[np.isfinite(self.values)]

    @cached_property
    def errors(self) -> Floats:
        """Half a unit in the last written digit of each cell."""
        return np.array([last_place(cell, self.decimal) / 2 for cell in self.cells])


def describe_columns(
    table: Table, rows: list[Row], known: Format | None, decimal: str | None
) -> list[Column]:
    """Return every column of `table`, with its cells in `rows`."""
    keys = [key(name) for name in table.names]
    special = dict(known.roles) if known else {}
    if {"x", "y", "z"} <= set(keys):
        special |= dict.fromkeys("xyzt", "other")  # coordinates
    return [
        Column(
            index,
            name,
            column_label(table.names, index),
            special.get(keys[index]) or role(name),
            [row.cells[index] for row in rows],
            decimal,
            table.usual_decimal,
        )
        for index, name in enumerate(table.names)
    ]


def labels(columns: list[Column]) -> str:
    """Return the columns' labels as a list in words."""
    return listed([column.label for column in columns])


def named_column(columns: list[Column], wanted: str, flag: Term) -> Column:
    """Return the column that the user named, in any letter case, or numbered from 1."""
    exact = [column for column in columns if column.name == wanted.strip().lstrip("#") != ""]
    matches = exact or [column for column in columns if key(column.name) == key(wanted) != ""]
    if not matches and wanted.isdecimal() and len(wanted) < 10:
        matches = [column for column in columns if column.index + 1 == int(wanted)]
    if len(matches) > 1:
        numbers = listed([str(column.index + 1) for column in matches])
        raise InputError.saying(
            "several columns are called {}: pass {} {}.", quoted(wanted), flag, numbers
        )
    if not matches:
        raise InputError.saying(
            "there is no column {}: pass {} with one of {}.", quoted(wanted), flag, labels(columns)
        )
    return matches[0]


def label_column(columns: list[Column]) -> int | None:
    """Return the column that names the rows: one without a name, or the first of identifiers."""
    first = columns[0]
    if len(columns) > 1 and not first.name and any(column.name for column in columns):
        return first.index
    text = [c for c in columns if not c.is_numeric and 2 * len(set(c.cells)) > len(c.cells)]
    return next((column.index for column in text), None)


def choose_term(table: Table, wanted: str | None, genetic: bool) -> tuple[int, str] | None:
    """Return the TEST column and the term whose rows count, or None if every row counts."""
    keys = [key(name) for name in table.names]
    if "test" not in keys:
        if wanted is not None:
            raise InputError.saying("there is no TEST column: leave out {term}.")
        return None
    column = keys.index("test")
    if wanted is not None:
        return column, wanted.strip()
    terms = list(dict.fromkeys(cell.strip() for cell in table.cells(column)))
    for main in _MAIN_TERMS:
        if any(is_term(term, main) for term in terms):
            return column, main
    if not genetic or not terms:
        return None
    models = [term for term in terms if term.upper() in _OTHER_TERMS] or terms
    if len(models) > 1:
        raise InputError.saying(
            "the TEST column has several terms and no ADD: pass {term} with one of {}.",
            listed([quoted(term) for term in terms]),
        )
    return column, models[0]
