"""GWAS-VCF, which packs a variant's statistics into one cell under the keys of its FORMAT."""

from collections.abc import Iterator
from functools import partial
from itertools import chain, islice

from sparsest.errors import InputError
from sparsest.io.formats.streams import Lines, decode
from sparsest.io.formats.table import SAMPLE_ROWS, Batch, Piece, Row, Selection, Table, parse_rows

_KEYS = ("ES", "SE", "LP", "EZ")
_NAMES = ("CHROM", "POS", "ID", *_KEYS)
_FIXED_FIELDS = 9


def _rows(block: Lines) -> Iterator[Row]:
    for place, line in enumerate(decode(block.data).split("\n"), block.first_line):
        if line.startswith("#") or not line.strip():
            continue
        fields = line.rstrip().split("\t")
        if (traits := len(fields) - _FIXED_FIELDS) != 1:
            raise InputError(
                f"line {place} of this VCF has results for {max(traits, 0)} traits or samples: "
                "pass a GWAS-VCF of one trait, as `bcftools view -s TRAIT` writes it."
            )
        found = dict(zip(fields[8].split(":"), fields[9].split(":"), strict=False))
        yield Row(place, [*fields[:3], *(found.get(name, ".") for name in _KEYS)])


def _parse(block: Lines, selection: Selection) -> Batch:
    return parse_rows(_rows(block), selection, _NAMES, "line")


def open_vcf(blocks: Iterator[Lines]) -> Table:
    """Return the effects, standard errors, -log10 p and z-scores of a GWAS-VCF."""
    seen: list[Lines] = []
    sample: list[Row] = []
    while len(sample) < SAMPLE_ROWS and (block := next(blocks, None)) is not None:
        sample += islice(_rows(block), SAMPLE_ROWS - len(sample))
        seen += [block] if sample else []
    if all(cell == "." for row in sample for cell in row.cells[3:]):
        raise InputError(
            "this VCF has no ES, SE, LP or EZ fields, so it is no GWAS-VCF: pass the results of "
            "the association tests."
        )

    def pieces(selection: Selection) -> Iterator[Piece]:
        return (partial(_parse, block, selection) for block in chain(seen, blocks))

    return Table(container="text", names=_NAMES, sample=sample, pieces=pieces)
