"""The columns of a table, as far as its first rows show them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import filterfalse, islice

import numpy as np

from sparsest._lib.arrays import Flags, Floats
from sparsest._lib.wording import listed, quoted, quoted_list
from sparsest.data.spellings import bare, folded
from sparsest.errors import InputError, Term
from sparsest.io.formats.cells import THOUSANDS, is_missing, is_number, last_place, parse_number
from sparsest.io.formats.table import Row, Table, column_label
from sparsest.io.interpret import vocabulary
from sparsest.io.interpret.vocabulary import Format, key

_LIKELY = ("p", "log10p", "logp", "z", "t", "chisq", "stat")
_UNLIKELY = ("effect", None, "se", "ratio", "df", "size", "variance", "other", "adjusted")
_MOST_LISTED = 60


@dataclass(frozen=True, eq=False)
class Column:
    """One column, and its cells in the first rows. `role` is what its exact name means."""

    index: int
    name: str
    label: str
    role: str | None
    cells: list[str]
    given_decimal: str | None
    usual_decimal: str

    @cached_property
    def hint(self) -> str | None:
        """The role that the name, or a word in it, suggests."""
        return self.role or vocabulary.hinted_role(self.name)

    @cached_property
    def is_aside(self) -> bool:
        """Whether the name marks a by-product of the test."""
        return self.role is None and vocabulary.is_aside(self.name)

    @cached_property
    def qualifier(self) -> tuple[str, ...]:
        """The words of the name that have no role, such as "eur" in beta_EUR."""
        words = [] if self.role else re.findall(r"[^\W_]+", self.name.casefold())
        return tuple(word for word in words if not vocabulary.role(word))

    @cached_property
    def holds_percentages(self) -> bool:
        """Whether most of the first cells are numbers with a per cent sign."""
        cells = [cell.strip() for cell in self.cells[:20]]
        return 2 * sum(cell.endswith("%") and is_number(cell[:-1]) for cell in cells) > len(cells)

    @cached_property
    def missing(self) -> Flags:
        """Whether each cell is empty or spells a missing value."""
        return np.array([is_missing(cell) for cell in self.cells], dtype=np.bool_)

    @cached_property
    def is_numeric(self) -> bool:
        """Whether most of the cells that are not missing are numbers."""
        present = list(islice(filterfalse(is_missing, self.cells), 50))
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
        if self.usual_decimal == "." and all(map(THOUSANDS.fullmatch, commas)):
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
            special.get(keys[index]) or vocabulary.role(name),
            [row.cells[index] for row in rows],
            decimal,
            table.usual_decimal,
        )
        for index, name in enumerate(table.names)
    ]


def column_called(names: Sequence[str], name: str, argument: str) -> int:
    """Return the place of the one column that `argument` means, by its name or its number."""
    for spelling in (str, folded, bare):
        if places := [at for at, each in enumerate(names) if spelling(each) == spelling(name)]:
            break
    if not places and name.isdecimal() and 0 < int(name) <= len(names):
        return int(name) - 1
    if len(places) != 1:
        raise InputError.saying(
            "there {} called {}: pass {} with one of {}.",
            "are several columns" if places else "is no column",
            quoted(name),
            Term(argument),
            quoted_list(filter(None, names)),
        )
    return places[0]


def labels(columns: list[Column]) -> str:
    """Return the columns' labels in words: first all that may hold a test, then some others."""

    tested = {column.qualifier for column in columns if column.hint == "p"} | {()}

    def rank(column: Column) -> tuple[bool, int]:
        order = (*_LIKELY, *_UNLIKELY).index(column.hint)
        is_fit = column.is_numeric and not column.is_aside
        return not is_fit, order if column.qualifier in tested else max(order, len(_LIKELY) - 1)

    ranked = sorted(columns, key=rank)
    likely = sum(rank(column) < (False, len(_LIKELY)) for column in ranked)
    names, shown = [column.label for column in ranked], max(min(likely, _MOST_LISTED), 1)
    return listed([", ".join(names[:shown]), *names[shown:]])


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
