"""The rows that queries return, printed or written as text."""

import csv
import dataclasses
import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from sparsest._lib.records import Record
from sparsest._lib.saving import written_whole
from sparsest._lib.wording import printable

_ROWS_SHOWN = 20
_WIDEST_NAME = 48
# A spreadsheet runs a cell that starts with one of these as a formula.
_FORMULA_STARTS = ("=", "+", "-", "@")


@dataclass(frozen=True)
class SetBound(Record):
    """At least `bound`, which is `share`, of the `size` tested features in a set are non-zero.

    `unknown` counts the set's labels that no feature has.
    """

    name: str
    size: int
    bound: int
    share: float
    unknown: int


@dataclass(frozen=True)
class LabelBound(SetBound):
    """Of its `distinct` labels, at least `distinct_bound` have a non-zero feature."""

    distinct: int
    distinct_bound: int


@dataclass(frozen=True)
class Cluster(Record):
    """At least `bound`, which is `share`, of the `size` voxels in a cluster are active.

    `peak` is its most extreme statistic, which lies at world coordinates `x`, `y` and `z`.
    """

    cluster: int
    sign: str
    size: int
    bound: int
    share: float
    peak: float
    x: float
    y: float
    z: float


Row = TypeVar("Row", bound=Record)


def percentage(share: float) -> str:
    """Return a lower bound on a share, rounded down."""
    return f"{math.floor(1000 * share + 1e-9) / 10:.1f}%"


def _shown(name: str, value: Any) -> str:
    if isinstance(value, str):
        text = printable(value)
        return text if len(text) <= _WIDEST_NAME else text[: _WIDEST_NAME - 3] + "..."
    if name == "share":
        return percentage(value)
    return f"{value:.4g}" if isinstance(value, float) else f"{value:,}"


class Rows(tuple[Row, ...]):
    """A tuple of rows that prints as a table. ``pandas.DataFrame(table)`` takes it as it is."""

    __slots__ = ()

    def __repr__(self) -> str:
        if not self:
            return "  (no rows)"
        columns = []
        for field in dataclasses.fields(self[0]):
            values = [getattr(row, field.name) for row in self[:_ROWS_SHOWN]]
            cells = [field.name, *(_shown(field.name, value) for value in values)]
            align = str.ljust if isinstance(values[0], str) else str.rjust
            columns.append([align(cell, max(map(len, cells))) for cell in cells])
        lines = ["  " + "  ".join(cells) for cells in zip(*columns, strict=True)]
        rest = len(self) - _ROWS_SHOWN
        return "\n".join(lines + [f"  and {rest:,} more"] * (rest > 0))


Table = Rows  # Stored tables know the class by this name.


def _inert(cell: Any) -> Any:
    if not isinstance(cell, str):
        return cell
    text = printable(cell)
    return "'" + text if text.lstrip().startswith(_FORMULA_STARTS) else text


def write_table(
    path: str | os.PathLike[str], header: Sequence[str], rows: Iterable[Iterable[Any]]
) -> None:
    """Write a table whole or not at all, with commas if its name ends in .csv, and else tabs.

    An apostrophe keeps text from running as a formula.
    """
    delimiter = "," if os.fspath(path).lower().endswith(".csv") else "\t"
    with written_whole(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, delimiter=delimiter, lineterminator="\n")
        writer.writerow(header)
        writer.writerows(map(_inert, row) for row in rows)
