"""A sample sheet: a row for each sample, matched to the data by name."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import Any, Self

from sparsest._lib.wording import counted, quoted, quoted_list
from sparsest.data.names import places_of
from sparsest.errors import InputError, Term
from sparsest.io.formats.cells import is_missing, parse_number
from sparsest.io.formats.hints import Hints
from sparsest.io.formats.opening import open_file
from sparsest.io.formats.table import Selection
from sparsest.io.interpret.matrix import decimal_mark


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

    def column(self, name: str, argument: str) -> list[Any]:
        """Return a column as numbers if it is all numbers, and otherwise as labels."""
        exact = [place for place, each in enumerate(self.names) if each == name]
        places = exact or [i for i, each in enumerate(self.names) if each.lower() == name.lower()]
        if len(places) != 1:
            raise InputError.saying(
                "there {} called {}: pass {} with one of {}.",
                "are several columns" if places else "is no column",
                quoted(name),
                Term(argument),
                quoted_list(self.names),
            )
        cells = [row[places[0]] for row in self.rows]
        # "None" is a usual name for a control group.
        missing = [is_missing(cell) and cell.lower() not in ("none", "null") for cell in cells]
        if any(missing):
            raise InputError(
                f"column {quoted(name)} has no value for {counted(sum(missing), 'sample')}, first "
                f"in the row of {quoted(self.rows[missing.index(True)][0])}: fill them in, or "
                "remove those samples from the sheet and the data."
            )
        decimal = decimal_mark(cells)
        numbers = [None if is_missing(cell) else parse_number(cell, decimal) for cell in cells]
        if 0 < 5 * numbers.count(None) < len(set(numbers)):
            raise InputError(
                f"column {quoted(name)} holds numbers, and also "
                f"{quoted(cells[numbers.index(None)])}: correct that cell."
            )
        return cells if None in numbers else numbers
