"""A sample sheet: a row for each sample, matched to the data by name."""

from collections import Counter
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import Any, Self

from sparsest.errors import InputError, Term
from sparsest.io.cells import is_missing, parse_number
from sparsest.io.matrix import decimal_mark, filled_rows, headed
from sparsest.wording import counted, quoted, quoted_list


@dataclass(frozen=True)
class SampleSheet:
    """The names of the columns, and the cells of each row."""

    names: list[str]
    rows: list[list[str]]

    @classmethod
    def read(cls, file: str, wanted: Sequence[str]) -> Self:
        """Read a sheet whose header holds the `wanted` names."""
        with ExitStack() as stack:
            rows = filled_rows(file, stack)
            top = list(rows)
        titles = next(
            (i for i, (_, cells) in enumerate(top) if {*wanted} & {*map(str.strip, cells)}), 0
        )
        header, rows = headed(iter(top[titles:]), ())
        if header is None:
            raise InputError("the first line holds numbers: add a line that names the columns.")
        cells = []
        for number, row in rows:
            if len(row) < len(header) or any(map(str.strip, row[len(header) :])):
                raise InputError(
                    f"line {number} has {len(row):,} fields and the header has {len(header):,}: "
                    "mend that line."
                )
            cells.append([cell.strip() for cell in row[: len(header)]])
        return cls(header, cells)

    @property
    def cells(self) -> set[str]:
        """Every cell of the columns that could name the samples: those that vary most."""
        columns = [set(column) for column in zip(*self.rows, strict=True)]
        most = max(map(len, columns))
        return set().union(*(column for column in columns if len(column) == most))

    def matched(self, *spellings: Sequence[str]) -> Self:
        """Return the rows in the order of the samples, whose names may have several spellings."""
        columns = list(zip(*self.rows, strict=True))
        samples, column = max(
            ((names, column) for names in spellings for column in columns),
            key=lambda pair: len(set(pair[0]).intersection(pair[1])),
        )
        for names, where in ((samples, "the data"), (column, "the sheet")):
            repeated = [name for name, count in Counter(names).items() if count > 1]
            if repeated and set(samples).intersection(column):
                raise InputError(
                    f"{where} has {quoted_list(repeated)} twice: give each sample one name."
                )
        places = {name: place for place, name in enumerate(column)}
        absent = [name for name in samples if name not in places]
        unused = [name for name in column if name not in set(samples)]
        if absent or unused:
            sides = ("the sheet lacks", absent), ("the data lack", unused)
            causes = [
                f"{side} {counted(len(names), 'sample')} (such as {quoted_list(names[:3])})"
                for side, names in sides
                if names
            ]
            raise InputError(
                f"the sample names do not match: {' and '.join(causes)}. Give both the same "
                "samples, spelled alike."
            )
        return replace(self, rows=[self.rows[places[name]] for name in samples])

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
