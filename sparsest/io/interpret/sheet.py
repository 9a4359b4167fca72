"""A sample sheet: a row for each sample, matched to the data by name."""

import re
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self
from unicodedata import normalize

from sparsest._lib.wording import quoted
from sparsest.data.names import match, naming_column
from sparsest.data.spellings import bare, folded, parts, stem
from sparsest.errors import InputError, Note, say
from sparsest.io.formats.cells import is_missing, is_number, parse_number
from sparsest.io.formats.descriptions import is_footnote
from sparsest.io.formats.hints import Hints
from sparsest.io.formats.opening import open_file
from sparsest.io.formats.table import Selection
from sparsest.io.interpret.columns import column_called
from sparsest.io.interpret.matrix import decimal_mark

_CODE = re.compile(r"0\d+")
_MEASURED = re.compile(r"[-+]?\d*[.,]\d+(e[-+]?\d+)?|.{256,}", re.IGNORECASE)


def tidy(cell: str) -> str:
    """Return a label in the one form of all those that look alike."""
    return normalize("NFC", " ".join(cell.split()))


@dataclass(frozen=True)
class SampleSheet:
    """The names of the columns, and the cells of each row.

    `naming` is the column that names the samples, once that is known. The file declares the
    columns in `categorical` to hold labels. `notes` say how it was matched.
    """

    names: list[str]
    rows: list[list[str]]
    naming: int | None = None
    categorical: frozenset[str] = frozenset()
    notes: tuple[Note, ...] = ()

    @classmethod
    def read(cls, file: str, wanted: Sequence[str], naming: str | None = None) -> Self:
        """Read a sheet whose header holds some of the `wanted` names."""
        asked = set(map(folded, wanted))
        hints = Hints(lambda name: folded(name) in asked, is_named=True, holds_numbers=False)
        with ExitStack() as stack:
            table = open_file(file, hints, stack)
            if not any(table.names):
                raise InputError("no line names the columns: add one.")
            everything = Selection((), texts=tuple(range(len(table.names))))
            batches = [piece() for piece in table.pieces(everything)]
        names = [normalize("NFC", name) for name in table.names]
        every = [list(row) for batch in batches for row in zip(*batch.texts, strict=True)]
        rows = [row for row in every if not row[0].startswith("#q2:") and not is_footnote(row)]
        if 2 * len(plain := [row for row in rows if not _is_comment(row)]) > len(rows):
            rows = plain
        if len(rows) > 2 and _holds_units(*rows[:3]):
            del rows[0]
        if not rows:
            raise InputError("there is nothing below the header: pass a file with data.")
        types = next((row for row in every if row[0] == "#q2:types"), [])
        return cls(
            names,
            rows,
            None if naming is None else column_called(names, naming, "sample_column"),
            frozenset(
                n for n, kind in zip(names, types, strict=False) if folded(kind) == "categorical"
            ),
        )

    @cached_property
    def _candidates(self) -> dict[int, tuple[str, ...]]:
        """The columns that could name the samples: the one asked for, or those that vary enough."""
        columns = dict(enumerate(zip(*self.rows, strict=True)))
        if self.naming is not None:
            return {self.naming: columns[self.naming]}
        most = max(len(set(column)) for column in columns.values())
        return {at: column for at, column in columns.items() if 2 * len(set(column)) >= most}

    @cached_property
    def cells(self) -> set[str]:
        """Every cell that could be the name of a sample."""
        return set().union(*self._candidates.values()) - {""}

    @cached_property
    def _spellings(self) -> set[str]:
        return {spelling(cell) for cell in self.cells for spelling in (bare, stem)} - {""}

    def knows(self, name: str) -> bool:
        """Say whether a name may be that of one of the samples."""
        if name in self.cells or _MEASURED.fullmatch(name):
            return name in self.cells
        if name.isdecimal():  # as most cells of a table of counts are
            return (name.lstrip("0") or "0") in self._spellings
        return bare(name) in self._spellings or not self._spellings.isdisjoint(parts(name))

    def matched(self, *spellings: Sequence[str], allows_fewer: bool) -> tuple[list[int], Self]:
        """Return which of the data's samples it names, and its rows in their order.

        Their names may have several `spellings`. It `allows_fewer` rows than names, or does not.
        """
        samples = max(spellings, key=lambda names: len(self.cells.intersection(names)))
        keys = {
            self.names[at] if self.names.index(self.names[at]) == at else f"column {at + 1}": at
            for at in self._candidates
        }
        columns = {name: self._candidates[at] for name, at in keys.items()}
        remedy = say("pass the one that is meant as {sample_column}")
        found = naming_column(samples, columns, "the sheet", remedy)
        if found is None:  # The likeliest column words the error.
            found = max(
                columns, key=lambda name: (len(set(columns[name])), not columns[name][0].isdigit())
            )
        pairs = match(
            samples, columns[found], "the sheet", allows_more=False, allows_fewer=allows_fewer
        )
        rows = [self.rows[place] for place in pairs.places]
        return pairs.samples, replace(self, rows=rows, naming=keys[found], notes=pairs.notes)

    def name_of(self, name: str, argument: str) -> str:
        """Return the name of the one column that `argument` means."""
        return self.names[column_called(self.names, name, argument)]

    def labels(self, name: str) -> list[str | None]:
        """Return a column as it is written, with None for what is missing."""
        at = self.names.index(name)
        # "None" is a usual name for a control group.
        return [
            None if is_missing(cell) and cell.lower() not in ("none", "null") else cell
            for cell in (tidy(row[at]) for row in self.rows)
        ]

    def column(self, name: str, *, is_used: bool) -> list[Any]:
        """Return a column as numbers if it is all numbers, and otherwise as labels.

        Codes such as 001 are labels. One word among many numbers is an error, if it `is_used`.
        """
        labels = self.labels(name)
        if name in self.categorical:
            return labels
        cells = [cell for cell in labels if cell is not None]
        decimal = decimal_mark(cells)
        numbers = {
            cell: None if is_missing(cell) else parse_number(cell, decimal) for cell in cells
        }
        words = [cell for cell in cells if numbers[cell] is None]
        if is_used and 0 < 5 * len(words) < len(set(numbers.values())):
            raise InputError(
                f"column {quoted(name)} holds numbers, and also {quoted(words[0])}: correct that "
                "cell."
            )
        if words or _are_codes(set(cells)):
            return labels
        return [None if cell is None else numbers[cell] for cell in labels]


def _are_codes(cells: set[str]) -> bool:
    """Say whether padded numbers only count, as 001, 002 and 003 do, and 00, 06 and 24 do not."""
    if not any(map(_CODE.fullmatch, cells)) or not all(map(str.isdecimal, cells)):
        return False
    return len(cells) < 3 or max(map(int, cells)) - min(map(int, cells)) < len(cells)


def _holds_units(first: list[str], *others: list[str]) -> bool:
    """Say whether a row has no name in front, as the others have, and no number."""
    named = [any(map(str.isalnum, row[0])) for row in (first, *others)]
    return (
        not named[0]
        and all(named[1:])
        and not any(map(str.isdigit, "".join(first)))
        and any(is_number(cell) for cell in others[0])
    )


def _is_comment(row: list[str]) -> bool:
    return row[0].startswith("#") and not is_missing(row[0])
