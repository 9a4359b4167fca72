"""Which column is read, and as what. The tables are simulated, in each program's layout."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import chdtrc, ndtr, stdtr

from sparsest.errors import InputError

N = 60
Z = np.random.default_rng(1).normal(size=N) * 1.5
SE = np.random.default_rng(2).uniform(0.1, 0.3, size=N)
P = 2 * ndtr(-abs(Z))
P_OF_T = 2 * stdtr(10, -abs(Z))
ADJUSTED = np.minimum(3 * P, 1)
POSITIONS = np.arange(N) * 100 + 7


def table(header, *columns, delimiter="\t", digits=6):
    def cell(value):
        return value if isinstance(value, str) else f"{value:.{digits}g}"

    full = [[column] * N if np.isscalar(column) else column for column in columns]
    rows = [header.split(" "), *(map(cell, row) for row in zip(*full, strict=True))]
    return "".join(delimiter.join(row) + "\n" for row in rows)


LIMMA = table("logFC AveExpr t P.Value adj.P.Val B", "g", Z * SE, 5, Z, P_OF_T, ADJUSTED, -1)
DESEQ2 = " baseMean log2FoldChange lfcSE stat pvalue padj"
PLINK2 = "#CHROM POS ID A1 TEST OBS_CT"
SSF = "chromosome base_pair_location effect_allele beta standard_error p_value"
CHISQ_P = chdtrc(2, Z**2)

RECOGNISED = {
    "limma": (LIMMA, "P.Value", "p"),
    "DESeq2": (table(DESEQ2, "g", 50, Z * SE, SE, Z, P, ADJUSTED, delimiter=","), "stat", "z"),
    "DESeq2, LRT": (table(DESEQ2, "g", 50, Z * SE, SE, Z**2, CHISQ_P, ADJUSTED), "pvalue", "p"),
    "DESeq2, shrunk": (table(DESEQ2, "g", 50, Z * SE / 9, SE, Z, P, ADJUSTED), "stat", "z"),
    "DESeq2, one-sided": (
        table(DESEQ2, "g", 50, Z * SE, SE, np.maximum(Z, 0), ndtr(-Z), ADJUSTED),
        "pvalue",
        "p",
    ),
    "DESeq2, LRT of other coefficients": (
        table(DESEQ2, "g", 50, 0.0, SE, 9 * Z**2, chdtrc(1, 9 * Z**2), ADJUSTED, digits=3),
        "pvalue",
        "p",
    ),
    "edgeR": (table("logFC logCPM F PValue FDR", "g", Z, 3, Z**2, P, ADJUSTED), "PValue", "p"),
    "PLINK 1": (
        table(" CHR SNP A1 CHISQ P OR", "", 1, "rs", "T", Z**2, P, 1.1, delimiter="   ", digits=4),
        "CHISQ",
        "chisq",
    ),
    "PLINK 1, linear": (
        table("CHR SNP TEST NMISS BETA STAT P", 1, "rs", "ADD", 9e4, Z * SE, Z, P),
        "P",
        "p",
    ),
    "PLINK 1, logistic": (
        table("CHR SNP TEST NMISS OR STAT P", 1, "rs", "ADD", 900, np.exp(Z * SE), Z, P),
        "STAT",
        "z",
    ),
    "PLINK 2, linear": (
        table(
            f"{PLINK2} BETA SE T_STAT P", 1, POSITIONS, "v", "T", "ADD", 12, Z * SE, SE, Z, P_OF_T
        ),
        "P",
        "p",
    ),
    "PLINK 2, logistic": (
        table(f"{PLINK2} OR LOG(OR)_SE Z_STAT P", 1, POSITIONS, "v", "T", "ADD", 99, 1.1, SE, Z, P),
        "Z_STAT",
        "z",
    ),
    "REGENIE": (
        table(
            "CHROM GENPOS TEST BETA SE CHISQ LOG10P", 1, 5, "ADD", Z * SE, SE, Z**2, -np.log10(P)
        ),
        "LOG10P",
        "log10p",
    ),
    "GWAS-SSF": (table(SSF, 1, POSITIONS, "T", Z * SE, SE, P), "beta", "z"),
    "GWAS-SSF, small study": (
        table(SSF, 1, POSITIONS, "T", Z * SE, SE, 2 * stdtr(500, -abs(Z))),
        "p_value",
        "p",
    ),
    "GWAS-SSF, coarse effects": (
        table(SSF, 1, POSITIONS, "T", np.round(Z * SE, 2), np.round(SE, 2), P),
        "p_value",
        "p",
    ),
    "GWAS-SSF, no errors": (table(SSF, 1, POSITIONS, "T", Z, "#NA", P), "p_value", "p"),
    "LDSC": (table("SNP A1 A2 Z N", "rs", "A", "T", Z, 5e4), "Z", "z"),
}


@pytest.mark.parametrize("case", RECOGNISED)
@pytest.mark.parametrize("letter_case", [str, str.lower, str.upper])
def test_programs_are_recognised(read, case, letter_case):
    content, column, kind = RECOGNISED[case]
    found = read(letter_case(content))
    program = case.split(",")[0]
    assert (found.record.format, found.record.kind, found.record.n) == (program, kind, N)
    assert found.record.column == letter_case(column)
    pvalues = "one_sided_p" if "one-sided" in case else "p"
    assert found.sketch.origin == (pvalues if kind in ("p", "log10p") else "z")
    genes = program in ("limma", "DESeq2", "edgeR")
    assert found.sketch.features == ("genes" if genes else "variants")


@pytest.mark.parametrize("case", ["DESeq2", "edgeR", "PLINK 1", "REGENIE", "GWAS-SSF", "LDSC"])
def test_every_route_gives_the_same_sizes(read, case):
    # Four digits of a chi-square allow 2.5e-4, and six of a p-value near 1 allow 7e-7.
    assert_allclose(abs(read(RECOGNISED[case][0]).values), abs(Z), rtol=2.5e-4, atol=1e-6)


def test_t_statistics_need_their_degrees_of_freedom(read):
    assert "--df gives the sharper bound" in read(LIMMA).notes
    found = read(LIMMA, df=10)
    assert (found.record.column, found.record.kind, found.sketch.df) == ("t", "t", 10)
    assert not found.notes
    assert "If --df is too high" in read(LIMMA, df=100).notes
    assert "more significant" in read(LIMMA, column="t", kind="z").notes


def test_effects_without_pvalues_carry_a_warning_about_t(read):
    content = table("id beta se", "g", Z * SE, SE)
    assert "pass --df" in read(content).notes
    assert read(content, df=7).sketch.df == 7
    assert read(content, column="beta").record.se == "se"


def test_a_column_that_was_passed_over_can_be_asked_for(read):
    assert read(RECOGNISED["REGENIE"][0], column="CHISQ").record.kind == "chisq"
    assert read(RECOGNISED["REGENIE"][0], column="BETA").record.se == "SE"


def test_a_coordinate_called_z_is_passed_over(read):
    found = read(table("x y z Zscore", 1, 2, POSITIONS, Z))
    assert found.record.column == "Zscore"
    assert found.sketch.features == "voxels"


def test_one_sided_pvalues(read):
    content = table("z p", Z, ndtr(-Z))
    for found in (read(content), read(content, sided="one")):
        assert (found.record.column, found.sketch.origin) == ("p", "one_sided_p")
    assert "one-sided" in read(content, column="z").notes


def test_columns_by_number_and_by_loose_name(read):
    content = table("first my.score", 2 * Z, Z, digits=17)
    assert_array_equal(read(content, column="2").values, Z)
    assert_array_equal(read(content, column="MY_SCORE").values, Z)
    assert read(table("id p_wald", "g", P)).record.kind == "p"
    assert read(table("value", P), kind="z").record.kind == "z"


COVARIATES = (
    "#CHROM ID TEST OBS_CT Z_STAT\n" + "1 v ADD 99 -0.5\n1 v AGE 99 30\n1 v SEX 99 NA\n" * 3
)


def test_only_the_tested_term_counts(read):
    found = read(COVARIATES)
    assert_array_equal(found.values, [-0.5] * 3)
    assert (found.record.term, found.record.n_other_terms, found.record.n_missing) == ("ADD", 6, 0)
    assert_array_equal(read(COVARIATES.replace("ADD", "REC")).values, [-0.5] * 3)
    assert_array_equal(read(COVARIATES, term="age").values, [30] * 3)
    assert read("test,z\nmemory,-1\nspeed,2\n").record.n == 2


REFUSED = [
    (table("id t", "g", Z), {}, "t statistics, which are not z-scores"),
    (table("moderated_t", Z), {}, "t statistics, which are not z-scores"),
    (LIMMA, {"column": "t"}, '--df, or read the p-values with --column "P.Value"'),
    (table("beta se t", Z * SE, SE, Z), {"column": "beta"}, "may hold t"),
    (table("id stat", "g", Z), {}, "may hold t"),
    (table("t df p", Z, 5 + POSITIONS % 7, P), {"df": 8}, "differ by row"),
    (table("chisq p", Z**2, CHISQ_P), {"column": "chisq"}, "more than one degree"),
    (LIMMA, {"column": "adj.P.Val"}, "adjusted p-values"),
    (LIMMA, {"column": "adj.P.Val", "kind": "p"}, "adjusted p-values"),
    *[
        (table(f"id {name}", "g", ADJUSTED), {"kind": "p"}, "adjusted p-values")
        for name in ("padj", "FDR", "qvalue", "p_val_adj", "p.adjust", "BONF", "p_BH", "p-corr")
    ],
    (LIMMA, {"column": "P.Value", "df": 10}, "--df is for t statistics"),
    (LIMMA, {"kind": "z"}, "no column is named for z"),
    (LIMMA, {"column": "logFC"}, "pass --se"),
    (LIMMA, {"column": "AveExpr"}, 'does not seem to hold .* one of "P.Value", "t"'),
    (LIMMA, {"column": "nope"}, 'no column "nope".*"logFC"'),
    *[
        (
            table(DESEQ2, "g", 50, Z * SE, SE, np.maximum(gap, 0), ndtr(-gap), ADJUSTED),
            options,
            "small p-values where there is no effect.*lessAbs",
        )
        for gap in (0.1 / SE - abs(Z), 1 / SE - abs(Z))
        for options in ({}, {"df": 30})
    ],
    (table("OR SE", np.exp(Z), SE), {"se": "SE"}, "holds ratios"),
    (table("value", P), {}, "look like p-values"),
    (table("z", P), {}, "look like p-values"),
    (table("value", POSITIONS), {}, "look like positions"),
    (table("i j z", 1, 2, POSITIONS), {"column": "z"}, "look like positions"),
    (table("value", Z**2), {}, "look like chi-square"),
    (table("x y z", Z, Z, Z), {}, 'one of "x", "y", "z"'),
    (table("a b", Z, Z), {}, 'one of "a", "b"'),
    (table("z zscore", Z, Z), {}, 'one of "z", "zscore"'),
    (table("z z", Z, Z), {"column": "z"}, "--column 1, 2"),
    (table("z p", Z, P[::-1]), {}, "are not those of the z-scores"),
    (table("z", Z), {"sided": "one"}, "--sided is for p-values"),
    (table("z", Z), {"term": "ADD"}, "no column holds the term"),
    (table("z", Z), {"sheet": "a"}, "no Excel workbook"),
    (COVARIATES, {"term": "DOM"}, 'no row has the term "DOM".*"AGE"'),
    (COVARIATES.replace("ADD", "BMI"), {}, "several terms and no ADD"),
]


@pytest.mark.parametrize(("content", "options", "message"), REFUSED, ids=range(len(REFUSED)))
def test_in_doubt_the_reader_stops(read, content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)
