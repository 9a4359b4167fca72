"""GMT files: a line for each set, with its name, a description and its members, between tabs."""

import os
from collections.abc import Iterator

from sparsest._lib.wording import quoted
from sparsest.errors import InputError
from sparsest.io.formats.opening import errors_named
from sparsest.io.formats.streams import decode, decompressor, line_blocks, look_ahead

_LAYOUT = "a GMT line has a name, a description and the members, with tabs between them"


class GeneSets(dict[str, list[str]]):
    """The members of each set, and its description. `guessed` is a name that was not UTF-8."""

    def __init__(self) -> None:
        self.descriptions: dict[str, str] = {}
        self.guessed: str | None = None


def read_gmt(*paths: str | os.PathLike[str]) -> GeneSets:
    """Return the sets in some GMT files, which may be compressed."""
    sets = GeneSets()
    for path in paths:
        with errors_named(os.fsdecode(path)):
            _add(path, sets)
    return sets


def _add(path: str | os.PathLike[str], sets: GeneSets) -> None:
    has_members = False
    for number, data in _lines(path):
        cells = _cells(line := decode(data))
        if not any(cells) or (line.lstrip().startswith("#") and not any(cells[2:])):
            continue
        if len(cells) < 2 or not cells[0]:
            fault = "no tab" if cells[0] else "no name"
            raise InputError(f"line {number} has {fault}: {_LAYOUT}.")
        members = list(filter(None, cells[2:]))
        if cells[0] in sets and set(sets[cells[0]]) != set(members):
            raise InputError(
                f"line {number} gives the name {quoted(cells[0])} to a second set: rename it."
            )
        sets[cells[0]], sets.descriptions[cells[0]] = members, cells[1]
        has_members |= bool(members)
        if sets.guessed is None and line.encode() != data:
            sets.guessed = next((x for x in [cells[0], *members] if not x.isascii()), None)
    if not has_members:
        raise InputError(f"the file holds no set with members: {_LAYOUT}.")


def _lines(path: str | os.PathLike[str]) -> Iterator[tuple[int, bytes]]:
    with open(path, "rb") as raw:
        head, stream = look_ahead(raw)
        if (inner := decompressor(head, stream)) is not None:
            head, stream = look_ahead(inner)
        for block in line_blocks(head, stream):
            yield from enumerate(block.data.split(b"\n")[:-1], block.first_line)


def _cells(line: str) -> list[str]:
    """Split a line, and drop the quotes that a spreadsheet puts around a whole cell."""
    # Files that were joined keep a byte-order mark at the start of each.
    cells = list(map(str.strip, line.removeprefix("\ufeff").split("\t")))
    if '"' not in line:
        return cells
    return [
        cell[1:-1].replace('""', '"').strip()
        if len(cell) > 1 and cell[0] == '"' == cell[-1]
        else cell
        for cell in cells
    ]
