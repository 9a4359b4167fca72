"""The one shape that every file format takes: named columns, first rows, and batches."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from sparsest.arrays import Floats, Ints
from sparsest.data.scores import Grid
from sparsest.errors import InputError, say
from sparsest.io.cells import SMALLEST_NORMAL, log10_of, parse_number
from sparsest.wording import quoted

SAMPLE_ROWS = 2000
BATCH_ROWS = 1 << 16


class Row(NamedTuple):
    """The cells of one row, and its place in the file, counted from 1."""

    place: int
    cells: Sequence[str]


@dataclass(frozen=True)
class Request:
    """The columns to read. With `term`, only rows that hold it in `term_column` are kept."""

    columns: tuple[int, ...]
    decimal: str = "."
    term_column: int = 0
    term: str | None = None
    holds_pvalues: bool = False
    label_column: int | None = None

    @property
    def needed(self) -> set[int]:
        """Every column that has to be read."""
        others = None if self.term is None else self.term_column, self.label_column
        return {*self.columns, *(column for column in others if column is not None)}


@dataclass(frozen=True)
class Batch:
    """Some rows of the requested columns, with NaN for a missing value.

    `underflows` maps an index to log10 of a p-value that is too small for a float. `left_out`
    counts rows of other terms, or masked voxels.
    """

    columns: tuple[Floats, ...]
    places: Ints
    underflows: dict[int, float] = field(default_factory=dict)
    left_out: int = 0
    labels: Sequence[str] = ()


Piece = Callable[[], Batch]


@dataclass(frozen=True, kw_only=True)
class Table:
    """An open file. A column without a name has "" in `names`.

    `pieces` may be called once. It reads the file in order, and leaves the parsing to the pieces,
    which may run on any thread. `unit` is what `Row.place` counts. `kind`, `df` and `step` (the
    rounding step) are given where the file itself declares them.
    """

    container: str
    names: tuple[str, ...]
    sample: Sequence[Row]
    pieces: Callable[[Request], Iterator[Piece]]
    unit: str = "line"
    title_rows: int = 0
    usual_decimal: str = "."
    grid: Grid | None = None
    kind: str | None = None
    df: float | None = None
    step: float | None = None

    @property
    def is_image(self) -> bool:
        """Whether the rows are voxels."""
        return self.grid is not None

    def cells(self, column: int) -> list[str]:
        """Return one column of the sample."""
        return [row.cells[column] for row in self.sample]


def column_label(names: Sequence[str], column: int) -> str:
    """Return a column's quoted name, or its number if it has none."""
    return quoted(names[column]) if names[column] else str(column + 1)


def not_a_number(cell: str, where: str, decimal: str) -> InputError:
    """Return the error for a cell that is no number."""
    other = "," if decimal == "." else "."
    remedy = "correct it, or write NA for a missing value"
    if parse_number(cell, other) is not None:
        remedy = say(
            "use one decimal mark throughout, and pass {decimal} '{}' if it is that one", other
        )
    elif cell.strip().startswith("<"):
        remedy = "if it is a p-value, write the limit itself, which errs on the safe side"
    return InputError.saying("{} holds {}, which is not a number: {}.", where, quoted(cell), remedy)


def parse_rows(rows: Iterable[Row], request: Request, names: Sequence[str], unit: str) -> Batch:
    """Return the requested columns of rows of text. This defines what every reader must give."""
    columns: list[list[float]] = [[] for _ in request.columns]
    places: list[int] = []
    labels: list[str] = []
    underflows: dict[int, float] = {}
    left_out = 0
    for place, cells in rows:
        if request.term is not None and not is_term(cells[request.term_column], request.term):
            left_out += 1
            continue
        for values, column in zip(columns, request.columns, strict=True):
            value = parse_number(cells[column], request.decimal)
            if value is None:
                where = f"{unit} {place}, column {column_label(names, column)},"
                raise not_a_number(cells[column], where, request.decimal)
            if request.holds_pvalues and math.fabs(value) < SMALLEST_NORMAL:
                logarithm = log10_of(cells[column], request.decimal)
                if logarithm is not None:
                    underflows[len(places)] = logarithm
            values.append(value)
        places.append(place)
        if request.label_column is not None:
            labels.append(cells[request.label_column].strip())
    arrays = tuple(np.array(values, dtype=np.float64) for values in columns)
    return Batch(arrays, np.array(places, dtype=np.int64), underflows, left_out, labels)


def is_term(cell: str, term: str) -> bool:
    """Say whether a cell of the TEST column names `term`, in any letter case."""
    return cell.strip().upper() == term.upper()
