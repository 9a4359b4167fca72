"""What column names suggest, and which program writes which names."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from sparsest.io.formats.cells import is_missing, is_number
from sparsest.io.formats.cells import key as key
from sparsest.io.formats.hints import Hints

# Names are compared in lower case, without punctuation. Beside the kinds of `--kind`, the roles
# are "stat" (a statistic of unstated distribution), "logp" (a logarithm of p to an unstated base),
# "effect", "se", "ratio" (an effect that is not centred on 0), "adjusted", "df", "size" (from
# which df follow), "variance" and "other" (no statistic).
_NAMES = {
    "z": "z zscore zscores zstat zstats zstatistic zstatistics zvalue zvalues zval",
    "t": "t tscore tscores tstat tstats tstatistic tstatistics tvalue tvalues tval tratio torfstat",
    "p": "p pvalue pvalues pval pvals rawp unadj punadj punadjusted unadjustedp unadjustedpvalue "
    "punc puncorrected pvalnominal prt prz pboltlmm",
    "log10p": "log10p neglog10p neglog10pvalue log10pvalue log10pval mlog10p minuslog10p nlog10p",
    "chisq": "chisq chi2 chisquare chisquared",
    "stat": "stat statistic teststat teststatistic waldstat zorfstat",
    "effect": "beta effect effectsize estimate coef slope logfc log2fc log2foldchange logor",
    "se": "se stderr stderror standarderror sebeta betase lfcse logorse slopese",
    "ratio": "or oddsratio hr hazardratio foldchange fc",
    "adjusted": "q qval qvals qvalue qvalues svalue lfsr bh by gc",
    "df": "df dof dftotal dfresidual degreesoffreedom parameter dendf ddf",
    "size": "obsct nmiss",
    "variance": "var vart variance",
    "other": "chr chrom chromosome pos bp genpos position basepairlocation start end id index n "
    "basemean aveexpr logcpm info maf eaf a1freq effectallelefrequency f fstat fvalue lr",
}
_ROLES = {name: role for role, names in _NAMES.items() for name in names.split()}
_ADJUSTED = re.compile(
    r"(?<!un)adj(?:ust|p|$)|^padj|fdr|fwe|bonf|holm|sidak|hochberg|(?<!un)corrected|^pcorr|qval"
)
_HINTS = ("df", "chisq", "z", "t", "se", "stat", "ratio", "effect")
_DF = re.compile(r"(?<![cp])do?f\d?$|deg(?:rees?)?(?:of)?free")
_P_INSIDE = re.compile(r"[Pp]val|PV[Aa][Ll]|(?<![A-Za-z])pVal|[a-z]P$|^Sig\.")
_P_KEY = re.compile(r"^(?:pr|prob)(?:t|z|f|chi\w*)$|(?:log(?:10)?|ln)p(?:val|$)|log10p|^lp$")
_LOGARITHM = re.compile(r"log(?!rank|ist|it|fc|2|or|odds|norm|lik|reg|cpm)|lnp|^lp$|^pln$")
# The p-value of a gene, which allows for its many variants. QTLtools calls it adjusted.
_OF_WHOLE_GENE = re.compile(r"perm|emp|beta|gene|acat|^[bp]pval")
# Quality checks, and the best of several tests.
_ASIDE = re.compile(
    r"hwe|hardy|het|miss|cochran|levene|shapiro|modelcv|truedf|egger|pleio|intercept|"
    r"\b(?:best|top|lead|min|max|minimum)(?:p|pval|snp|z)?\b"
)
_ONE_SIDED = re.compile(r"(?:one|1)(?:side|tail)|greater|less$")
_POSTERIOR = re.compile(r"^svalue$|lfsr|posterior|^post(?:mean|sd)|(?<!un)shr[ui]nk")


def _words(name: str) -> list[str]:
    return re.split(r"[\W_]+", re.sub(r"\b[tz]\W?test", "", name.casefold()))


def role(name: str) -> str | None:
    """Return what a column of exactly this name holds, or None if the name is not known."""
    plain = key(name)
    return _ROLES.get(plain) or ("adjusted" if _ADJUSTED.search(plain) else None)


def names_numbers(name: str) -> bool:
    """Say whether a column of this name must hold measured numbers, and never labels."""
    return role(name) not in (None, "other") or key(name) in ("basemean", "aveexpr", "logcpm")


def hints_for(column: str | None, sheet: str | None) -> Hints:
    """Return what finds the header of a table of results, of which `column` is asked for."""
    asked = key(column) if column and not is_number(column) and not is_missing(column) else None
    return Hints(
        knows=lambda name: bool(role(name)) or key(name) == asked,
        names_numbers=names_numbers,
        sheet=sheet,
        needs_names=not (column or "").isdecimal(),
        is_wide=False,
    )


def hinted_role(name: str) -> str | None:
    """Return what a name, or a word in it, suggests: "t" for "moderated_t", "p" for "p_lrt"."""
    if known := role(name):
        return known
    plain, words = key(name), _words(name)
    roles = {role(word) for word in words}
    if roles & {"p", "log10p"} or "pv" in words or _P_INSIDE.search(name) or _P_KEY.search(plain):
        if "adjusted" in roles and not plain.startswith(("adjbeta", "adjemp")):
            return "adjusted"
        return "log10p" if "log10" in plain else "logp" if _LOGARITHM.search(plain) else "p"
    roles |= {"df"} if _DF.search(plain) else set()
    return next((hint for hint in _HINTS if hint in roles), None)


def is_aside(name: str) -> bool:
    """Say whether a name marks a by-product such as P_HWE, which is never read unasked."""
    return bool(_ASIDE.search(" ".join(_words(name)))) or "truedf" in key(name)


def is_of_whole_gene(name: str) -> bool:
    """Say whether a p-value of this name may allow for the choice of a gene's best variant."""
    return bool(_OF_WHOLE_GENE.search(key(name)))


def is_one_sided(name: str) -> bool:
    """Say whether the name of a p-value calls it one-sided."""
    return bool(_ONE_SIDED.search(key(name)))


def is_fdr(name: str) -> bool:
    """Say whether an adjusted p-value of this name may be Benjamini and Hochberg's."""
    return not re.search(r"bonf|holm|sidak|fwe|by$|^gc$|svalue|lfsr|local|lfdr", key(name))


def is_posterior(name: str) -> bool:
    """Say whether a column of this name comes with effects that were shrunk towards 0."""
    return bool(_POSTERIOR.search(key(name)))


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
    Format("GWAS-VCF", "chrom es se lp ez", (("es", "effect"), ("lp", "log10p"), ("ez", "z"))),
    Format("LDSC", "snp a1 a2 z", trusted=True),
)


def recognise(names: Sequence[str]) -> Format | None:
    """Return the format that has these column names, if there is one."""
    keys = {key(name) for name in names}
    return next((known for known in _FORMATS if keys >= set(known.signature.split())), None)
