"""A sample sheet: a row for each sample, matched to the data by name."""

import re
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self
from unicodedata import normalize

from sparsest._lib.wording import quoted, quoted_list
from sparsest.data.names import places_of
from sparsest.errors import InputError
from sparsest.io.formats.cells import is_missing, parse_number
from sparsest.io.formats.hints import Hints
from sparsest.io.formats.opening import open_file
from sparsest.io.formats.table import Selection
from sparsest.io.interpret.matrix import column_called, decimal_mark

_CODE = re.compile(r"0\d+")


@dataclass(frozen=True)
class SampleSheet:
    """The names of the columns, and the cells of each row."""

    names: list[str]
    rows: list[list[str]]

    @classmethod
    def read(cls, file: str, wanted: Sequence[str]) -> Self:
        """Read a sheet whose header holds the `wanted` names."""
        asked = {name.lower() for name in wanted}
        with ExitStack() as stack:
            table = open_file(file, Hints(knows=lambda name: name.lower() in asked), stack)
            if not any(table.names):
                raise InputError(
                    f"no line names the columns, such as {quoted_list(wanted[:1])}: add one."
                )
            everything = Selection((), texts=tuple(range(len(table.names))))
            batches = [piece() for piece in table.pieces(everything)]
        rows = [list(row) for batch in batches for row in zip(*batch.texts, strict=True)]
        if not rows:
            raise InputError("there is nothing below the header: pass a file with data.")
        return cls(list(table.names), rows)

    @property
    def cells(self) -> set[str]:
        """Every cell of the columns that could name the samples: those that vary most."""
        columns = [set(column) for column in zip(*self.rows, strict=True)]
        most = max(map(len, columns))
        return set().union(*(column for column in columns if len(column) == most))

    def matched(self, *spellings: Sequence[str]) -> Self:
        """Return the rows in the order of the samples, whose names may have several spellings."""
        samples, column = max(
            ((names, column) for names in spellings for column in zip(*self.rows, strict=True)),
            key=lambda pair: len(set(pair[0]).intersection(pair[1])),
        )
        places = places_of(samples, column, "the sheet", allows_more=False)
        return replace(self, rows=[self.rows[place] for place in places])

    def name_of(self, name: str, argument: str) -> str:
        """Return the name of the one column that `argument` means."""
        return self.names[column_called(self.names, name, argument)]

    def labels(self, name: str) -> list[str | None]:
        """Return a column as it is written, with None for what is missing."""
        cells = (row[self.names.index(name)] for row in self.rows)
        # "None" is a usual name for a control group.
        return [
            None if is_missing(cell) and cell.lower() not in ("none", "null") else cell
            for cell in map(partial(normalize, "NFC"), cells)
        ]

    def column(self, name: str, *, is_used: bool) -> list[Any]:
        """Return a column as numbers if it is all numbers, and otherwise as labels.

        Codes such as 001 are labels. One word among many numbers is an error, if it `is_used`.
        """
        labels = self.labels(name)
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
        if words or any(map(_CODE.fullmatch, cells)):
            return labels
        return [None if cell is None else numbers[cell] for cell in labels]
