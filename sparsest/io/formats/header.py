"""Find the header and the first row of data among the first rows of a table."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from sparsest._lib.wording import counted, quoted
from sparsest.errors import InputError
from sparsest.io.formats.cells import is_missing, is_number, key
from sparsest.io.formats.hints import Hints
from sparsest.io.formats.table import Row

SEARCHED_ROWS = 120
_SUMMARIES = ("total", "totals", "grandtotal", "sum", "mean", "average")


@dataclass(frozen=True)
class Heading:
    """The column names, the header's own cells (none if it is absent), and where data start.

    `known` says that the header has a name that we know or that was asked for. `regularity` is
    the share of the rows below it that have the right width and look like data. `misfit` is a
    row of known names that is no header only because it has the wrong width.
    """

    names: tuple[str, ...]
    cells: tuple[str, ...]
    first_place: int
    title_rows: int
    known: bool
    regularity: float
    misfit: Row | None = None

    def is_repeated_by(self, cells: Sequence[str]) -> bool:
        """Say whether a row is the header again, as where files were joined end to end."""
        return (
            len(cells) == len(self.cells) > 0
            and cells[-1].strip().lstrip("#\ufeff ") == self.cells[-1]
            and _clean(cells) == self.cells
        )

    def ragged(self, row: Row, unit: str) -> InputError:
        """Return the error for a row of the wrong width."""
        return InputError(
            f"{unit} {row.place} has {counted(len(row.cells), 'field')} where the table has "
            f"{len(self.names)}: mend or remove it, or fetch the file again if it was cut short."
        )


def is_blank(cells: Sequence[str]) -> bool:
    """Say whether a row holds nothing but white space."""
    return not "".join(cells).strip()


def refuse_summary(last: Row, unit: str) -> None:
    """Refuse a last row that sums up the others, and so would pass for one more strong signal."""
    if key(last.cells[0]) in _SUMMARIES:
        raise InputError(
            f"{unit} {last.place} is labelled {quoted(last.cells[0])} and seems to sum up the "
            "other rows: remove it, or relabel it if it is a measurement."
        )


def _clean(cells: Sequence[str]) -> tuple[str, ...]:
    return tuple(cell.strip().lstrip("#\ufeff ") for cell in cells)


def _is_text(cell: str) -> bool:
    return not is_number(cell) and not is_missing(cell)


def _looks_like_data(cells: Sequence[str]) -> bool:
    return any(cell.strip() and not _is_text(cell) for cell in cells)


def _aligned(
    cells: Sequence[str], width: int, data: Sequence[Row], hints: Hints
) -> tuple[str, ...] | None:
    """Return a header's names, one for each column, or None if it does not fit the data."""
    names = _clean(cells)
    if len(names) < width - 1 or any(names[width:]):
        return None
    padded = (*names, "")[:width]
    if padded[-1] or width == 1:
        return padded
    # R leaves the column of row names out of its header, which then stands one place too far left,
    # whether or not a spreadsheet or a closing delimiter has since padded it.
    shifted = ("", *padded[:-1])
    labels = [row.cells[0].strip() for row in data]
    named = len(padded) - next((at for at, name in enumerate(padded[::-1]) if name), 0)
    if not any(row.cells[named].strip() for row in data if named < width):
        return padded
    if len(names) < width:
        is_fraction = any(is_number(label) and not label.isdigit() for label in labels)
        return None if is_fraction and not hints.is_named else shifted
    numbered = labels == [str(number + 1) for number in range(len(labels))]
    return (
        shifted
        if hints.names_numbers(names[0]) and (numbered or all(map(_is_text, labels)))
        else padded
    )


def _usual_width(rows: Sequence[Row]) -> int:
    return Counter(len(row.cells) for row in rows).most_common(1)[0][0]


def _named_heading(rows: Sequence[Row], hints: Hints, comments: Collection[int]) -> Heading | None:
    """Return the heading under the first row that has most of the names that the user gave."""
    usual = _usual_width([row for row in rows if row.place not in comments] or rows)

    def merit(row: Row) -> tuple[int, bool, bool]:
        names = {*_clean(row.cells)} - {""} if len(row.cells) >= hints.fewest_known else ()
        is_full = len(row.cells) >= usual - 1 and len(names) >= min(usual - 1, 2)
        is_plain = hints.holds_numbers and row.place not in comments
        return sum(map(hints.knows, names)), is_full, is_plain

    header = max(rows, key=merit)
    known = merit(header)[0] >= hints.fewest_known
    if not known and hints.holds_numbers:
        return None
    below = [row for row in rows if row.place > header.place and row.place not in comments]
    width, cells = _usual_width(below or [header]), _clean(header.cells)
    data = [row for row in below if len(row.cells) == width]
    names = _aligned(cells, width, data, hints)
    return Heading(
        names=names or ("",) * width,
        cells=cells if names else (),
        first_place=header.place + 1,
        title_rows=sum(row.place < header.place for row in rows),
        known=known and (names is not None or not hints.holds_numbers),
        regularity=len(data) / max(len(below), 1),
        misfit=None if names else header,
    )


def find_heading(rows: Sequence[Row], hints: Hints, comments: Collection[int] = ()) -> Heading:
    """Return the heading of a table, from its first rows that are not blank.

    The rows whose places are in `comments` may be the header, but are never data.
    """
    if hints.is_named and (named := _named_heading(rows, hints, comments)):
        return named
    body = [row for row in rows if row.place not in comments]
    data = [row for row in body if _looks_like_data(row.cells)]
    width = _usual_width(data or body[-1:] or rows[-1:])
    data = [row for row in data if len(row.cells) == width]
    numeric = [
        column
        for column in range(width)
        if 2 * sum(_is_text(row.cells[column]) for row in data) <= len(data)
    ]

    def is_known(names: Sequence[str], strictly: bool) -> bool:
        # A gene or an allele called T is no header: in doubt, a name counts only above numbers.
        in_doubt = strictly or _looks_like_data(names)
        among = [names[column] for column in numeric] if in_doubt else names
        return sum(map(hints.knows, among)) >= hints.fewest_known

    header: Row | None = None
    names: tuple[str, ...] = ("",) * width
    known = past_data = False
    for row in rows:
        fitted = _aligned(row.cells, width, data, hints)
        is_comment = row.place in comments
        if fitted is not None and is_known(fitted, strictly=known):
            # A title or a comment such as "z" may stand above the header, which has more names.
            after_comment = header is not None and header.place in comments
            if not known or sum(map(bool, fitted)) + after_comment > sum(map(bool, names)):
                header, names, known = row, fitted, True
        elif list(row.cells) == ["", *map(str, range(max(width - 1, 1)))] and header is None:
            header, names = row, _clean(row.cells)  # pandas numbers the columns that it cannot name
        elif not is_comment and _looks_like_data(row.cells):
            if len(row.cells) == width and (known or all(map(is_number, row.cells))):
                break
            # Lines such as "samples,38" may come before a header, if we know that header.
            past_data = past_data or len(row.cells) == width
        elif (
            fitted is not None
            and not (known or past_data)
            and any(_is_text(fitted[column]) for column in numeric or range(width))
            # The names of samples differ, and their types or groups, in a row below, do not.
            and not (hints.is_named and len(set(fitted)) < len(set(names)))
        ):
            header, names = row, fitted

    if header is not None:
        first_place = header.place + 1
    else:
        starts = (row for row in body if row in data[:1] or all(map(is_number, row.cells)))
        first_place = next(starts, rows[0]).place
    below = [row for row in body if row.place >= first_place]
    above = [row for row in rows if row.place < first_place and header is None and width > 2][-1:]
    misfits = [row for row in above if sum(map(hints.knows, row.cells)) > 1]
    return Heading(
        names=names,
        cells=() if header is None else _clean(header.cells),
        first_place=first_place,
        title_rows=sum(row.place < first_place and row is not header for row in rows),
        known=known,
        regularity=sum(row.place >= first_place for row in data) / max(len(below), 1),
        misfit=misfits[0] if misfits else None,
    )
