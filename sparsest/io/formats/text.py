"""Text tables. Python's csv module defines the reading, and pyarrow speeds up long blocks."""

from collections.abc import Iterator
from functools import partial
from importlib.util import find_spec
from io import BufferedIOBase
from itertools import chain, islice

from sparsest.io.formats.descriptions import is_marked
from sparsest.io.formats.dialect import DELIMITERS, Dialect, detect_dialect
from sparsest.io.formats.header import refuse_summary
from sparsest.io.formats.hints import Hints
from sparsest.io.formats.streams import Lines, decode, line_blocks
from sparsest.io.formats.table import SAMPLE_ROWS, Batch, Piece, Selection, Table, parse_rows
from sparsest.io.formats.vcf import open_vcf

# Python parses a shorter file in less time than pyarrow takes to import.
ARROW_FROM_BYTES = 1 << 20
_LONGEST_PREAMBLE = 100_000_000


def _parse(block: Lines, dialect: Dialect, selection: Selection, with_arrow: bool) -> Batch:
    if with_arrow:
        from sparsest.io.formats.arrow_text import parse_plain_block

        if (batch := parse_plain_block(block, dialect, selection)) is not None:
            return batch
    return parse_rows(dialect.rows(block), selection, dialect.heading.names, "line")


def _ends_in_descriptions(block: Lines) -> bool:
    tail = block.from_line(block.n_lines - 10).data.split(b"\n")
    return len(block.data) < _LONGEST_PREAMBLE and any(is_marked(decode(x[:40])) for x in tail)


def open_text(head: bytes, stream: BufferedIOBase, hints: Hints) -> Table:
    """Return the table in a stream of text whose first bytes are `head`."""
    blocks = line_blocks(head, stream)
    top = next(blocks)
    # The descriptions of a large GEO series fill more than a block.
    while top.n_lines and _ends_in_descriptions(top) and (more := next(blocks, None)):
        top = Lines(top.data + more.data, 1, top.n_lines + more.n_lines)
    if top.data.startswith(b"##fileformat=VCF"):
        return open_vcf(chain([top], blocks))
    dialect = detect_dialect(top, hints)
    heading = dialect.heading
    first = top.from_line(heading.first_place)
    with_arrow = len(top.data) >= ARROW_FROM_BYTES and find_spec("pyarrow") is not None

    def pieces(selection: Selection) -> Iterator[Piece]:
        for block in chain([first], blocks):
            yield partial(_parse, block, dialect, selection, with_arrow)
        if (last := dialect.last_row(block)) is not None:
            refuse_summary(last, "line")

    separated = f"{DELIMITERS[dialect.delimiter]}-separated " if len(heading.names) > 1 else ""
    return Table(
        container=f"{separated}text",
        names=heading.names,
        sample=list(islice(dialect.rows(first), SAMPLE_ROWS)),
        pieces=pieces,
        title_rows=heading.title_rows,
        annotations=dialect.annotations,
        usual_decimal="," if dialect.delimiter == ";" else ".",
    )
