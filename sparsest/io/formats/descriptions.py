"""Lines that describe a table, and are no part of it."""

import re
from collections.abc import Sequence
from typing import NamedTuple

# GEO marks its descriptions, and the end of its table, with ! or ^.
_MARKED = re.compile(r'"?[!^](series|sample|platform|dataset|database|subset)[_ ]', re.IGNORECASE)
_CLOSING = re.compile(r"\W*(end|eof)\W*|//|```|(\S+\s+){3}\S.*", re.IGNORECASE)
_GCT = re.compile(r"#1\.[23][\s,;]*")


class Declared(NamedTuple):
    """The line of the `header`, and how many `rows` below it and first `columns` are annotation."""

    header: int
    rows: int
    columns: int


def is_marked(line: str) -> bool:
    """Say whether a line is one of GEO's descriptions."""
    return _MARKED.match(line) is not None


def is_type_row(line: str) -> bool:
    """Perseus describes its columns in rows below the header."""
    return "#!{" in line[:5]


def is_comment(line: str) -> bool:
    """Say whether a line below the header is no row."""
    return line.startswith(("# ", "##")) or line == "#" or is_marked(line) or is_type_row(line)


def is_footnote(cells: Sequence[str]) -> bool:
    """Say whether a row holds only a sentence, or a mark of the table's end."""
    return not any(cells[1:]) and _CLOSING.fullmatch(cells[0].strip()) is not None


def declared_by(lines: Sequence[str]) -> Declared | None:
    """Return the layout that the first two lines of a GCT file declare."""
    filled = [place for place, line in enumerate(lines[:10]) if line.strip(' \t,;"')]
    if len(filled) < 3 or not _GCT.fullmatch(lines[filled[0]].replace('"', "")):
        return None
    sizes = [int(size) for size in re.findall(r"\d{1,9}", lines[filled[1]])]
    if len(sizes) == 4:
        return Declared(filled[2] + 1, sizes[3], 1 + sizes[2])
    return Declared(filled[2] + 1, 0, 2) if len(sizes) == 2 else None
