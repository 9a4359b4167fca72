"""What the rows of a table are, and which column names them."""

import re
from collections.abc import Iterable, Sequence
from itertools import islice

from sparsest.io.interpret.columns import Column
from sparsest.io.interpret.vocabulary import key

_GENE = re.compile(
    r"(hgnc|mgi|external)?(gene|probe(set)?|transcript|protein|ensembl|entrez|phenotypeid|symbol)s?"
    r"(gene)?(ids?|names?|symbols?)?"
)
_EXPRESSION = re.compile(r"aveexpr|basemean|logcpm|(avg)?log2?fc|log2foldchange")
_VARIANT = re.compile(r"snp(id)?|rs(id)?|variant(id)?|marker(name|id)")
_OF_VARIANTS = re.compile(r"genpos|basepairlocation|effectallele|a1|allele1|obsct")
_IDENTIFIER = re.compile(r"(feature|test|row)?(ids?|names?)|feature|rn?|label|identifier")
_ANY_ID = re.compile(r"[a-z]+ids?|idref|index|accession|otu|asv|taxon")
_LABELS = {
    "genes": re.compile(r"ENS[A-Z]*[GTP]\d{6}.*|.*_at|ILMN_\d+|[NX][MR]_\d+.*|cg\d{8}"),
    "variants": re.compile(r"rs\d+|(chr)?(\d\d?|X|Y)[:_]\d+[:_][ACGT].*"),
}
# What the rows of a matrix are: by their own names, and else by the name of that column.
_MATRIX_ROWS = {
    "taxa": (
        r"(?i:(z?otu|asv|denovo)[ _]?\d+)|(.*[;|] ?)?(sk|[dkpcofgs]|D_\d)__.*|[0-9a-f]{32}"
        r"|[ACGT]{100,}",
        r"(z?otu|asv)s?(ids?)?|tax(on|a|onomy|id)|clade(name)?|species|genus",
    ),
    "proteins": (
        r"((sp|tr)\|)?([OPQ]\d[A-Z\d]{3}\d|[A-NR-Z]\d([A-Z][A-Z\d]{2}\d){1,2})([-;|].*)?"
        r"|ENS[A-Z]*P\d{6}.*",
        r"(majority|pg)?protein(group)?s?(ids?|names?|accessions?)?|uniprot(id)?",
    ),
    "genes": (
        r"ENS[A-Z]*G\d{6}.*|.*_at|ILMN_\d+|FBgn\d+|WBGene\d+|AT[1-5CM]G\d{5}|Y[A-P][LR]\d{3}[CW].*",
        r"(hgnc|mgi|external|ensembl|entrez)?(gene|symbol|entrez)s?(gene)?(ids?|names?|symbols?)?",
    ),
}
_COMMON_GENES = {"ACTB", "GAPDH", "TP53", "MYC", "EGFR", "B2M", "A1BG", "A2M", "XIST", "STAT1"}


def features_called(labels: Iterable[object] | None, header: str = "") -> str:
    """Return the word for the features of a matrix, from their `labels` and the name of those.

    >>> features_called(["ENSG00000000003", "ENSG00000000005"]), features_called(["a"], "#OTU ID")
    ('genes', 'taxa')
    """
    names = [] if labels is None else [str(label) for label in islice(labels, 100_000)]
    some = names[:: len(names) // 200 + 1]
    named = [word for word, (_, name) in _MATRIX_ROWS.items() if re.fullmatch(name, key(header))]
    formed = [
        word
        for word, (form, _) in _MATRIX_ROWS.items()
        if 2 * sum(bool(re.fullmatch(form, name)) for name in some) > len(some)
    ]
    has_symbols = len(_COMMON_GENES.intersection(map(str.upper, names))) > 1
    # biom heads every table "#OTU ID", so the labels speak first.
    return next(iter(formed + named), "genes" if has_symbols else "features")


def names_identifiers(name: str) -> bool:
    """Say whether a column's name is one for identifiers."""
    forms = (_GENE, _VARIANT, _IDENTIFIER, _ANY_ID)
    return any(form.fullmatch(key(name)) for form in forms)


def best_labels(columns: Sequence[Sequence[str]], members: frozenset[str] | None) -> int:
    """Return the place of the first column that holds most of the `members` of some sets."""
    counts = [len(members.intersection(column)) if members else 0 for column in columns]
    return counts.index(max(counts)) if counts else 0


def is_identifier(column: Column) -> bool:
    """Say whether a column is named as identifiers, and holds text or whole numbers."""
    named = any(names.fullmatch(key(column.name)) for names in (_GENE, _VARIANT, _IDENTIFIER))
    return named and not (column.is_numeric and (column.present % 1).any())


def is_row_names(column: Column, columns: list[Column]) -> bool:
    """Say whether a column is the one that R or pandas writes without a name."""
    unnamed = not column.name and any(other.name for other in columns)
    return unnamed and (column.index == 0 or not column.is_numeric)


def label_column(columns: list[Column]) -> Column | None:
    """Return the column that names the rows, if one does.

    Row names come first, then columns named as identifiers, other text, and last row numbers.
    Within each of these, a column with fewer repeats is better.
    """

    def rank(column: Column) -> tuple[int, int]:
        distinct = len(set(column.cells))
        if is_row_names(column, columns):
            numbered = column.is_numeric and column.present.min(initial=2) < 2
            return (3 if numbered else 0), -distinct
        return (1 if is_identifier(column) else 2), -distinct

    fit = [
        column
        for column in columns
        if is_row_names(column, columns) or is_identifier(column) or not column.is_numeric
        if 2 * len(set(column.cells)) > len(column.cells)
    ]
    return min(fit, key=rank, default=None)


def is_genetic(names: Sequence[str]) -> bool:
    """Say whether a table with these column names speaks of genetic variants."""
    keys = {key(name) for name in names}
    located = bool(keys & {"chr", "chrom", "chromosome"} and keys & {"pos", "bp", "position"})
    return located or any(_VARIANT.fullmatch(each) or _OF_VARIANTS.fullmatch(each) for each in keys)


def features_of(columns: list[Column], labels: Column | None) -> str | None:
    """Return "genes", "variants" or "voxels" if the rows are these."""
    keys = {key(column.name) for column in columns}
    genetic = is_genetic([column.name for column in columns])
    # A table with one row for each gene may name that gene's best variant too.
    if labels is not None and labels.index == 0 and _GENE.fullmatch(key(labels.name)):
        return "genes"
    if genetic:
        return "variants"
    if keys >= {"x", "y", "z"}:
        return "voxels"
    if any(_GENE.fullmatch(each) or _EXPRESSION.fullmatch(each) for each in keys):
        return "genes"
    cells = [cell.strip() for cell in labels.cells[:50]] if labels else []
    for features, form in _LABELS.items():
        if 2 * sum(bool(form.fullmatch(cell)) for cell in cells) > len(cells):
            return features
    return None
