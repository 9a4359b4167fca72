"""What column names mean, and which program writes which names."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

# Names are compared in lower case, without punctuation. Beside the kinds of `--kind`, the roles
# are "stat" (a statistic of unstated distribution), "effect", "se", "ratio" (an effect that is
# not centred on 0), "adjusted", "df", "size" (from which df follow) and "other" (no statistic).
_NAMES = {
    "z": "z zscore zscores zstat zstats zstatistic zstatistics zvalue zvalues zval",
    "t": "t tscore tscores tstat tstats tstatistic tstatistics tvalue tvalues tval torfstat",
    "p": "p pvalue pvalues pval pvals rawp unadj punadj punadjusted unadjustedp unadjustedpvalue "
    "punc puncorrected pvalnominal prt prz",
    "log10p": "log10p neglog10p neglog10pvalue log10pvalue log10pval mlog10p minuslog10p nlog10p",
    "chisq": "chisq chi2 chisquare chisquared",
    "stat": "stat statistic teststat teststatistic waldstat zorfstat",
    "effect": "beta effect effectsize estimate coef slope logfc log2fc log2foldchange logor",
    "se": "se stderr stderror standarderror sebeta betase lfcse logorse slopese",
    "ratio": "or oddsratio hr hazardratio foldchange fc",
    "adjusted": "q qval qvals qvalue qvalues svalue lfsr bh by gc",
    "df": "df dof dftotal dfresidual degreesoffreedom parameter",
    "size": "obsct nmiss",
    "other": "chr chrom chromosome pos bp genpos position basepairlocation start end id index n "
    "basemean aveexpr logcpm info maf eaf a1freq effectallelefrequency f fstat lr",
}
_ROLES = {name: role for role, names in _NAMES.items() for name in names.split()}
_ADJUSTED = re.compile(
    r"(?<!un)adj(?:ust|p|$)|^padj|fdr|fwe|bonf|holm|sidak|hochberg|(?<!un)corrected|^pcorr|qval"
)
_HINTS = ("log10p", "t", "p", "chisq", "z", "se", "ratio", "effect")


def key(name: str) -> str:
    """Return a name without letter case or punctuation: "P.Value" gives "pvalue"."""
    return re.sub(r"[\W_]", "", name.casefold())


def role(name: str) -> str | None:
    """Return what a column of exactly this name holds, or None if the name is not known."""
    return _ROLES.get(key(name)) or ("adjusted" if _ADJUSTED.search(key(name)) else None)


def names_numbers(name: str) -> bool:
    """Say whether a column of this name must hold measured numbers, and never labels."""
    return role(name) not in (None, "other") or key(name) in ("basemean", "aveexpr", "logcpm")


def hinted_role(name: str) -> str | None:
    """Return what a name, or a word in it, suggests: "t" for "moderated_t".

    A hint says how to read a column once it is chosen, and never chooses it: P_HWE is no result.
    """
    if known := role(name):
        return known
    roles = {role(word) for word in re.split(r"[\W_]+", name)}
    if "adjusted" in roles and roles & {"p", "log10p"}:
        return "adjusted"
    if "log" in key(name) and re.search(r"log(10)?p", key(name)):
        return "log10p" if "log10" in key(name) else "other"
    return next((hint for hint in _HINTS if hint in roles), None)


@dataclass(frozen=True)
class Format:
    """A program's table, known by a set of column names.

    `roles` overrides the usual meaning of a name, and `trusted` says that a column named as a
    z-score needs no check against the p-values.
    """

    name: str
    signature: str
    roles: tuple[tuple[str, str], ...] = ()
    trusted: bool = False
    prefers_pvalues: bool = False
    may_test_equivalence: bool = False


_FORMATS = (
    Format("limma", "aveexpr pvalue"),
    Format("DESeq2", "basemean pvalue", may_test_equivalence=True),
    Format("edgeR", "logcpm pvalue"),
    # Firth and saddle-point corrections and gene-level tests share REGENIE's columns, and only
    # the p-value means the same in all of them.
    Format("REGENIE", "genpos log10p", prefers_pvalues=True),
    Format("PLINK 2", "id obsct", trusted=True),
    Format("PLINK 1", "snp nmiss beta p", (("stat", "t"),)),
    Format("PLINK 1", "snp nmiss p"),
    Format("PLINK 1", "chr snp a1 chisq p"),
    Format("GWAS-SSF", "chromosome basepairlocation"),
    Format("LDSC", "snp a1 a2 z", trusted=True),
)
_OF_GENES = re.compile(
    r"(gene|probe(set)?|transcript|protein|ensembl|entrez)s?(gene)?(ids?|names?|symbols?)?|symbol|"
    r"aveexpr|basemean|logcpm|log2?fc|log2foldchange"
)
_GENETIC = re.compile(
    r"snp(id)?|rsid|variant(id)?|markername|genpos|basepairlocation|effectallele|a1|allele1"
)


def recognise(names: Sequence[str]) -> Format | None:
    """Return the format that has these column names, if there is one."""
    keys = {key(name) for name in names}
    return next((known for known in _FORMATS if keys >= set(known.signature.split())), None)


def is_genetic(names: Sequence[str]) -> bool:
    """Say whether the rows of a table with these column names are genetic variants."""
    keys = {key(name) for name in names}
    located = bool(keys & {"chr", "chrom", "chromosome"} and keys & {"pos", "bp", "position"})
    return located or keys >= {"id", "obsct"} or any(map(_GENETIC.fullmatch, keys))


def is_of_genes(names: Sequence[str]) -> bool:
    """Say whether the rows of a table with these column names are genes, probes or proteins."""
    return any(_OF_GENES.fullmatch(key(name)) for name in names)
