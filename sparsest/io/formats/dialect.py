"""How the lines of a text table split into cells."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from statistics import median_low

from sparsest.errors import InputError
from sparsest.io.formats.cells import is_missing, is_number
from sparsest.io.formats.descriptions import (
    declared_by,
    is_comment,
    is_footnote,
    is_marked,
    is_type_row,
)
from sparsest.io.formats.header import SEARCHED_ROWS, Heading, find_heading, is_blank
from sparsest.io.formats.hints import Hints
from sparsest.io.formats.streams import LONGEST_LINE, Lines, decode
from sparsest.io.formats.table import Row

DELIMITERS = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "bar", " ": "space"}
MOST_COLUMNS = 5000
# The heading of a wide table is found from fewer rows, since each cell is looked at.
_SEARCHED_CELLS = 20_000
_WORD = re.compile(r'"((?:[^"]|"")*)"(?![^ \t])|([^ \t]+)')


@dataclass(frozen=True)
class Dialect:
    """A delimiter and a heading.

    The delimiter " " stands for any run of spaces and tabs. If the table is `single_spaced`, two
    spaces may also enclose an empty cell. The file declares its first `annotations` columns to be
    no data.
    """

    delimiter: str
    heading: Heading
    single_spaced: bool = False
    annotations: int = 0

    def rows(self, block: Lines) -> Iterator[Row]:
        """Yield the rows of data in a block, all of one width."""
        heading, width = self.heading, len(self.heading.names)
        lines = ["" if is_comment(line) else line for line in _lines(block)]
        for row in _split(lines, block.first_line, self.delimiter):
            if is_blank(row.cells) or heading.is_repeated_by(row.cells):
                continue
            line = lines[row.place - block.first_line]
            if self.single_spaced and (len(row.cells) != width or '"' in line) and "\r" not in line:
                cells = next(csv.reader([line], delimiter=" "))
                row = Row(row.place, cells) if len(cells) == width else row
            if len(row.cells) == width - 1 and heading.cells and not heading.names[-1]:
                row = Row(row.place, [*row.cells, ""])  # only a closing delimiter is absent
            if len(row.cells) < width or not is_blank(row.cells[width:]):
                if is_footnote(row.cells) or (line[:1] == "#" and not is_missing(row.cells[0])):
                    continue
                raise heading.ragged(row, "line")
            yield row

    def last_row(self, block: Lines) -> Row | None:
        """Return the last line of a block that is not blank, if it is near the end."""
        tail = block.from_line(block.first_line + block.n_lines - 5)
        for place, line in reversed(list(enumerate(_lines(tail), tail.first_line))):
            cells = line.split(None if self.delimiter == " " else self.delimiter)
            if not (is_blank(cells) or is_marked(line) or is_footnote(cells)):
                return Row(place, cells)
        return None


def _lines(block: Lines) -> list[str]:
    # Not splitlines(), which also breaks at form feeds and other characters that cells may hold.
    return [line.rstrip("\r") for line in decode(block.data).split("\n")[:-1]]


def _split(lines: Sequence[str], first_line: int, delimiter: str) -> Iterator[Row]:
    if delimiter == " ":
        for place, line in enumerate(lines, first_line):
            yield Row(place, [inner or bare for inner, bare in _WORD.findall(line)])
        return
    csv.field_size_limit(max(csv.field_size_limit(), LONGEST_LINE))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    start = 0
    try:
        for cells in reader:
            if reader.line_num > start + 1:
                # A stray quote would swallow rows in silence, so here the quoting must be exact.
                next(csv.reader(lines[start : reader.line_num], delimiter=delimiter, strict=True))
            yield Row(first_line + start, cells)
            start = reader.line_num
    except csv.Error:
        raise InputError(
            f"line {first_line + start} has a quote that is never closed, or a stray carriage "
            "return: mend that line."
        ) from None


def _try_delimiter(
    lines: Sequence[str], delimiter: str, hints: Hints, searched: int
) -> Dialect | None:
    comments = {
        place
        for place, line in enumerate(lines, 1)
        if line.startswith("#") and not is_missing(line.split(delimiter)[0].split(" ")[0] or "#")
    }
    comments |= {place for place, line in enumerate(lines, 1) if is_marked(line)}
    # A comment may be the header, as in "# z" from NumPy and "#CHROM" from PLINK.
    bare = [line.lstrip("# ") if place in comments else line for place, line in enumerate(lines, 1)]
    rows: list[Row] = []
    try:
        filled = (row for row in _split(bare, 1, delimiter) if not is_blank(row.cells))
        for row in islice(filled, searched + len(comments)):
            rows.append(row)
    except InputError:
        pass  # The rows so far decide. If this delimiter wins, reading meets the fault again.
    if not rows:
        return None
    heading = find_heading(rows, hints, comments)
    top = lines[max(heading.first_place - 2, 0)]
    single_spaced = delimiter == " " and bool(heading.cells) and top == " ".join(top.split())
    return Dialect(delimiter, heading, single_spaced)


def _merit(dialect: Dialect) -> tuple[bool, bool, bool, bool, float]:
    heading = dialect.heading
    headed = len(heading.names) > 1 and bool(heading.cells)
    exact = headed and len(heading.cells) == len(heading.names)
    known = heading.known and (headed or heading.misfit is not None)
    return known, heading.regularity >= 0.5, exact, headed, heading.regularity


def _checked_width(lines: Sequence[str], hints: Hints) -> int:
    """Return about how many columns there are, and refuse too many."""
    body = [line for line in lines if line.strip() and not is_comment(line)] or [""]
    counts = (median_low(line.count(mark) for line in body) for mark in DELIMITERS if mark != " ")
    width = 1 + (next(filter(None, counts), 0) or median_low(len(x.split()) - 1 for x in body))
    if width > MOST_COLUMNS and not hints.is_wide:
        raise InputError.saying(
            "the table has {:,} columns, over the limit of {:,}. If each is a test, transpose the "
            "table, so that each test has a row. For raw samples, use {from_samples}.",
            width,
            MOST_COLUMNS,
        )
    return max(width, 1)


def detect_dialect(block: Lines, hints: Hints) -> Dialect:
    """Return the dialect under which the first block looks most like a table."""
    preamble = len(re.findall(rb'\n"?[#!^]', block.data))
    lines = _lines(block.head(4 * SEARCHED_ROWS + preamble))
    if (declared := declared_by(lines)) is None:
        return _best_dialect(["" if is_type_row(line) else line for line in lines], hints)
    header, start = lines[declared.header - 1], declared.header + declared.rows
    lines = [*[""] * (declared.header - 1), header, *[""] * declared.rows, *lines[start:]]
    dialect = _best_dialect(lines, replace(hints, is_named=True, holds_numbers=False))
    heading = replace(dialect.heading, first_place=start + 1, title_rows=2 + declared.rows)
    return replace(dialect, heading=heading, annotations=declared.columns)


def _best_dialect(lines: Sequence[str], hints: Hints) -> Dialect:
    searched = min(max(_SEARCHED_CELLS // _checked_width(lines, hints), 8), SEARCHED_ROWS)
    # Every delimiter that is absent gives the same single column, so the first stands for all.
    absent = [mark for mark in DELIMITERS if mark != " " and not any(mark in x for x in lines)]
    tried = (delimiter for delimiter in DELIMITERS if delimiter not in absent[1:])
    found = [_try_delimiter(lines, delimiter, hints, searched) for delimiter in tried]
    dialects = [dialect for dialect in found if dialect is not None]
    if not dialects:
        raise InputError("the file is empty, so it has no usable values: pass a file with data.")
    best = max(dialects, key=_merit)
    if (misfit := best.heading.misfit) and hints.needs_names:
        raise InputError(
            f"the header in line {misfit.place} has {len(misfit.cells)} fields and the rows have "
            f"{len(best.heading.names)}, so the names do not fit: mend the header."
        )
    if best.delimiter == "," and len(best.heading.cells) != 2:
        # "1,5" under a header of one name is one and a half, not a row name and a 5.
        body = [line for line in lines[best.heading.first_place - 1 :] if "," in line]
        if 2 * sum(map(is_number, body)) > len(body) > 0:
            return dialects[0]
    return best
