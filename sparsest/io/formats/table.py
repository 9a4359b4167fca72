"""The one shape that every file format takes: named columns, first rows, and batches."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from sparsest._lib.arrays import Floats, Ints
from sparsest._lib.wording import quoted
from sparsest.data.scores import Grid
from sparsest.errors import InputError, say
from sparsest.io.formats.cells import (
    SMALLEST_NORMAL,
    last_place,
    log10_of,
    parse_limit,
    parse_number,
    ungrouped,
)

SAMPLE_ROWS = 2000
BATCH_ROWS = 1 << 16
_PLAIN = re.compile(r"[0-9.eE+\- ]*")


class Row(NamedTuple):
    """The cells of one row, and its place in the file, counted from 1."""

    place: int
    cells: Sequence[str]


class RowRule(NamedTuple):
    """Which rows count, by their cell in one column. `others` describes those that do not."""

    column: int
    keeps: Callable[[str], bool]
    others: str
    term: str | None = None


@dataclass(frozen=True)
class Selection:
    """The columns to read, of the rows that every rule keeps.

    `texts` are read as they are written. In `extras`, a cell that is no number is no error, and
    gives infinity. `digits` asks for the rounding error that each cell's written digits allow.
    Rows before the place `start` are passed over. A mark may set `thousands` apart.
    """

    columns: tuple[int, ...]
    decimal: str = "."
    rules: tuple[RowRule, ...] = ()
    holds_pvalues: bool = False
    texts: tuple[int, ...] = ()
    extras: tuple[int, ...] = ()
    digits: bool = False
    start: int = 0
    thousands: str = ""

    @property
    def needed(self) -> set[int]:
        """Every column that has to be read."""
        return {*self.columns, *self.extras, *self.texts, *(rule.column for rule in self.rules)}


@dataclass(frozen=True)
class Batch:
    """Some rows of the requested columns, with NaN for a missing value.

    `underflows` maps an index to log10 of a p-value that is too small for a float, and `limits`
    to the range of one that is written as "<0.001" or "0.000". `left_out` counts the rows that a
    rule dropped, or masked voxels.
    """

    columns: tuple[Floats, ...]
    places: Ints
    underflows: dict[int, float] = field(default_factory=dict)
    left_out: int = 0
    texts: tuple[Sequence[str], ...] = ()
    limits: dict[int, tuple[float, float]] = field(default_factory=dict)
    extras: tuple[Floats, ...] = ()
    errors: tuple[Floats, ...] = ()

    def look_closer(self, index: int, cell: str, decimal: str) -> None:
        """Note what the cell of a p-value says, where its float is 0, tiny or NaN."""
        if (limits := parse_limit(cell, decimal)) is not None:
            self.limits[index] = limits
        elif (logarithm := log10_of(cell, decimal)) is not None:
            self.underflows[index] = logarithm


class Description(NamedTuple):
    """What an image says of itself: its intent with the parameters, free text, and its names."""

    intent: str
    parameters: Sequence[Any]
    text: str
    names: Sequence[str]


Piece = Callable[[], Batch]


@dataclass(frozen=True, kw_only=True)
class Table:
    """An open file. A column without a name has "" in `names`.

    `pieces` may be called once. It reads the file in order, and leaves the parsing to the pieces,
    which may run on any thread. `unit` is what `Row.place` counts. An image has a
    `description`, from which its `kind`, `df` and `model_df` (of an F statistic) are read, and may
    have a rounding `step`. A file that holds one `array` can give it whole. The file
    declares its first `annotations` columns to be no data.
    """

    container: str
    names: tuple[str, ...]
    sample: Sequence[Row]
    pieces: Callable[[Selection], Iterator[Piece]]
    unit: str = "line"
    title_rows: int = 0
    annotations: int = 0
    usual_decimal: str = "."
    grid: Grid | None = None
    kind: str | None = None
    df: float | None = None
    model_df: float | None = None
    step: float | None = None
    description: Description | None = None
    array: Callable[[], Any] | None = None

    @property
    def is_image(self) -> bool:
        """Whether the rows are voxels, or the vertices of a surface."""
        return self.unit == "voxel"

    def called(self, label: str) -> str:
        """Return the words for the column that has this label."""
        return "the image" if self.is_image else f"column {label}"

    def cells(self, column: int) -> list[str]:
        """Return one column of the sample."""
        return [row.cells[column] for row in self.sample]


def column_label(names: Sequence[str], column: int) -> str:
    """Return a column's quoted name, or its number if it has no name of its own."""
    if not (name := names[column]):
        return str(column + 1)
    return quoted(name) if names.count(name) == 1 else f"{column + 1} ({quoted(name)})"


def not_a_number(cell: str, where: str, decimal: str) -> InputError:
    """Return the error for a cell that is no number."""
    other = "," if decimal == "." else "."
    remedy = "correct it, or write NA for a missing value"
    if parse_number(cell, other) is not None:
        remedy = say(
            "use one decimal mark throughout, and pass {decimal} '{}' if it is that one", other
        )
    elif cell.strip().endswith("%"):
        remedy = "write percentages as fractions of 1"
    elif cell.strip().lower() in ("ns", "n.s."):
        remedy = "write the limit that it stands for, such as >0.05"
    return InputError.saying("{} holds {}, which is not a number: {}.", where, quoted(cell), remedy)


def _numbers(cells: list[str], decimal: str) -> Sequence[float | None]:
    if decimal == "." and _PLAIN.fullmatch("".join(cells)):
        with suppress(ValueError):
            return list(map(float, cells))  # several times faster
    return [parse_number(cell, decimal) for cell in cells]


def parse_rows(rows: Iterable[Row], selection: Selection, names: Sequence[str], unit: str) -> Batch:
    """Return the requested columns of rows of text. This defines what every reader must give."""
    places, lines, left_out = list[int](), list[Sequence[str]](), 0
    for place, row in rows:
        if selection.rules and not all(rule.keeps(row[rule.column]) for rule in selection.rules):
            left_out += 1
        elif place >= selection.start:
            places.append(place)
            lines.append(row)
    cells = {column: [line[column] for line in lines] for column in selection.needed}
    for column in selection.columns if selection.thousands else ():
        cells[column] = [ungrouped(cell, selection.thousands) for cell in cells[column]]
    decimal = selection.decimal
    parsed = {at: _numbers(cells[at], decimal) for at in (*selection.columns, *selection.extras)}
    batch = Batch(
        tuple(np.array(parsed[column], dtype=np.float64) for column in selection.columns),
        np.array(places, dtype=np.int64),
        left_out=left_out,
        texts=tuple(list(map(str.strip, cells[column])) for column in selection.texts),
        extras=tuple(
            np.array([math.inf if value is None else value for value in parsed[column]], np.float64)
            for column in selection.extras
        ),
        errors=tuple(
            np.array([last_place(cell, decimal) / 2 for cell in cells[column]])
            for column in (selection.columns if selection.digits else ())
        ),
    )
    if selection.holds_pvalues:
        for index in np.flatnonzero(~(np.abs(batch.columns[0]) >= SMALLEST_NORMAL)).tolist():
            batch.look_closer(index, cells[selection.columns[0]][index], decimal)
    for column, values in zip(selection.columns, batch.columns, strict=True):
        for index in np.flatnonzero(np.isnan(values)).tolist():
            if parsed[column][index] is None and index not in batch.limits:
                where = f"{unit} {places[index]}, column {column_label(names, column)},"
                raise not_a_number(cells[column][index], where, decimal)
    return batch
