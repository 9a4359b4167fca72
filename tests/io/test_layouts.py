"""Values decide what is read, whatever the names. Every table here is simulated."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import sparsest
from sparsest import InputError, estimate_sparsity, zscores

N = 200
RNG = np.random.default_rng(3)
Z, OTHER = RNG.normal(size=(2, N))
SE = RNG.uniform(0.1, 0.3, N)
GENES = [f"g{row}" for row in range(N)]
DF = RNG.integers(3, 9, N)
T = RNG.standard_t(4, N)
CHISQ = RNG.chisquare(3, N)


def two_sided(statistic, df=np.inf):
    return 2 * stats.t.sf(abs(statistic), df)


P = two_sided(Z)
BEST = -np.expm1(np.log1p(-P) / RNG.integers(500, 3000, N))
BEST_T = stats.t.isf(BEST / 2, 150)
EFFECTS = {"beta": Z * SE, "se": SE}


@pytest.fixture
def both(tmp_path):
    """Read columns as a file and as a frame, which must give the same."""

    def read(columns, **options):
        pd.DataFrame(columns).to_csv(tmp_path / "table.csv", index=False)
        scores, frame = (sparsest.read(x, **options) for x in (tmp_path / "table.csv", columns))
        assert_array_equal(scores.values, frame.values)
        assert (scores.kind, scores.df, scores.notes) == (frame.kind, frame.df, frame.notes)
        return scores

    return read


def assert_gives(scores, p, sided="two"):
    assert scores.kind == ("p" if sided == "two" else "one_sided_p")
    assert_allclose(scores.values, zscores.from_pvalues(p, sided), atol=1e-9)


P_NAMES = (
    "p_lrt;P_BOLT_LMM;Pr(>Chisq);Pr..Chisq.;P>|t|;Pr(>F);Prob > F;ProbChiSq;p.value_treated;"
    "limma.pval;waldP;anova_pValue;Sig. (2-tailed);log_rank_p;P (two-sided);pv_interaction"
)


@pytest.mark.parametrize("name", P_NAMES.split(";"))
def test_pvalues_are_found_under_any_name_and_overrule_a_statistic(both, name):
    p = two_sided(T, 4)
    decoys = {"P_HWE": P, "P0": DF * 1000, "p_mg_kg": DF * 2.5, "top_value": SE, "pLI": SE}
    assert_gives(both({"gene": GENES, "log2FC": T * SE, "SE": SE, **decoys, name: p}), p)


CHOICES = {
    "chi-square of 3 df": ({"Chisq": CHISQ, "Pr(>Chisq)": stats.chi2.sf(CHISQ, 3)}, "Pr(>Chisq)"),
    "BOLT": (EFFECTS | {"P_BOLT_LMM_INF": P, "P_BOLT_LMM": two_sided(0.9 * Z)}, "P_BOLT_LMM"),
    "GEMMA": (EFFECTS | {"p_wald": P, "p_lrt": P**1.1, "p_score": P**0.9}, "p_score"),
    "FUSION": ({"BEST.GWAS.Z": BEST_T, "EQTL.Z": OTHER, "TWAS.Z": Z, "TWAS.P": P}, "TWAS.Z"),
    "a p of another test": ({"z": Z, "p_sex": two_sided(OTHER)}, "z"),
    "a p with no name of one": ({"beta": T * SE, "se": SE, "sig": two_sided(T, 4)}, "sig"),
    "the same of a chi-square": ({"chisq": CHISQ, "prob": stats.chi2.sf(CHISQ, 3)}, "prob"),
    "z that is t": ({"z": T, "p": two_sided(T, 4)}, "p"),
    "tensorQTL": ({"pval_nominal": BEST, "pval_perm": P.round(3), "pval_beta": P}, "pval_beta"),
    "QTLtools": ({"nom_pval": BEST, "adj_emp_pval": P, "adj_beta_pval": P}, "adj_beta_pval"),
    "FastQTL": ({"slope": BEST_T * SE, "se": SE, "npval": BEST, "bpval": P}, "bpval"),
    "Perseus": ({"-Log T-test p-value": -np.log10(two_sided(T, 4)), "Test statistic A": T}, "-L"),
}


@pytest.mark.parametrize("case", CHOICES)
def test_the_column_of_the_test_is_read(both, case):
    columns, wanted = CHOICES[case]
    scores = both(columns)
    assert scores.inputs[0].column.startswith(wanted)
    assert estimate_sparsity(scores).lower_bound == 0


@pytest.mark.parametrize(
    ("columns", "p"),
    [
        ({"t": T, "df": DF}, two_sided(T, DF)),
        ({"statistic": T, "parameter": DF}, two_sided(T, DF)),
        ({"estimate": T * SE, "SE": SE, "resid df": np.full(N, 4)}, two_sided(T, 4)),
        ({"Chisq": CHISQ, "NumDF": DF}, stats.chi2.sf(CHISQ, DF)),
        ({"pval": np.log(P)}, P),
        ({"t": T, "log10p": -np.log(two_sided(T, 4))}, two_sided(T, 4)),
    ],
)
def test_other_laws_become_pvalues(both, columns, p):
    assert_gives(both(columns), p)


def test_rounding_is_carried_through_a_law():
    scores = sparsest.read({"t": T.round(1), "df": DF})
    true = zscores.from_pvalues(two_sided(T, DF))
    assert np.all((scores.low <= true) & (true <= scores.high))


@pytest.mark.parametrize(("logarithm", "words"), [(np.log, "natural"), (np.log10, "log10 p")])
def test_a_statistic_shows_the_base_of_a_logarithm(both, logarithm, words):
    columns = {"beta_A": OTHER, "beta_B": Z * SE, "se_A": SE, "se_B": SE, "pval_B": logarithm(P)}
    scores = both(columns, column="pval_B", kind="log10p")
    assert_gives(scores, P)
    assert "negative" in scores.notes[0]
    assert words in scores.notes[0]


@pytest.mark.parametrize(
    ("columns", "p"),
    [
        ({"ZSTAT": Z - 1}, stats.norm.sf(Z - 1)),
        ({"t": T}, stats.t.cdf(T, DF)),
        ({"z": abs(Z) + 1}, stats.norm.sf(abs(Z) + 1)),
    ],
)
def test_one_sided_pvalues_are_read_as_such(both, columns, p):
    assert_gives(both(columns | {"P": p}), p, "one")


def test_advice_on_df_is_given_only_where_the_values_bear_it_out(both):
    assert "imply 4 degrees" in both({"t": T, "p": two_sided(T, 4)}).notes[0]
    saige = EFFECTS | {"Tstat": Z / SE, "var": SE**-2, "p.value": P}
    for columns in (saige, {"t": T, "p": two_sided(T, DF)}):
        assert "df" not in " ".join(both(columns).notes)
    assert both(saige, df=998).inputs[0].se == "se"


def test_a_chi_square_with_few_small_values_gets_a_note(both):
    assert "one degree of freedom" in both({"chisq": CHISQ}).notes[0]
    assert not both({"chisq": Z**2}).notes


def test_an_infinite_standard_error_is_left_out(both):
    assert both({"beta": Z, "se": np.append(SE[1:], np.inf)}).inputs[0].n_missing == 1


REFUSED = [
    ({"log2FoldChange": Z, "lfcSE": SE, "svalue": P}, {}, "shrunken"),
    (EFFECTS | {"lfsr": P}, {"column": "beta"}, "shrunken"),
    ({"BETA": np.exp(Z * SE), "SE": SE}, {}, "centred on 1"),
    ({"T": Z / SE, "varT": SE**-2}, {}, "score"),
    ({"T": Z * 400}, {}, "too large"),
    ({"T": P}, {"df": 9}, "between 0 and 1"),
    ({"Tstat": Z / SE, "p": P}, {"df": 998}, 'read the p-values with column "p"'),
    ({"t": T, "df": np.full(N, 4)}, {"df": 40}, "gives 4 degrees"),
    ({"z": Z, "p": P / 2}, {}, "half of a p-value"),
    ({"P": -np.log10(P)}, {}, 'kind="log10p"'),
    ({"P": 100 * P}, {}, "percentages"),
    ({"test_stat": CHISQ}, {}, "look like chi-square"),
    ({"pval": BEST, "pval_sidak": P}, {}, "best of several"),
    ({"p": BEST, "p_locus": P}, {}, "best of several"),
    ({"pval_nominal": BEST, "pval_beta": P}, {"column": "pval_nominal"}, '"pval_beta"'),
    ({"t": BEST_T, "pval_nominal": BEST, "pval_beta": P}, {"df": 150}, "best of several"),
    ({"p_A": P, "p_B": two_sided(OTHER)}, {}, 'one of "p_A", "p_B"'),
    ({"Lift": ["0.7%"] * N, "Visitors": DF * 1000}, {}, '"Lift" are percentages'),
    ({f"c{i}": Z for i in range(30)}, {}, "transpose"),
    ({f"c{i}": Z for i in range(15)} | {"my_z": Z}, {}, 'one of "my_z", "c0"'),
    ({f"p_{i}": RNG.random(N) for i in range(15)}, {}, '"p_14"'),
]


@pytest.mark.parametrize(("columns", "options", "message"), REFUSED, ids=range(len(REFUSED)))
def test_refusals_name_the_cause(columns, options, message):
    with pytest.raises(InputError, match=message):
        sparsest.read(columns, **options)


def deseq2(stat, p, effect=2 * Z * SE):
    columns = {"": GENES, "baseMean": SE, "log2FoldChange": effect, "lfcSE": SE, "stat": stat}
    return {name: x for name, x in columns.items() if x is not None} | {"pvalue": p, "padj": P}


BEYOND = 2 * abs(Z) - 0.5 / SE
SHIFTED = np.sign(Z) * np.maximum(BEYOND, 0)


@pytest.mark.parametrize(
    ("stat", "p", "sided"),
    [
        (2 * Z, two_sided(2 * Z, 6), "two"),  # useT
        (CHISQ, stats.chi2.sf(CHISQ, 1), "two"),  # LRT
        (None, two_sided(3 * Z), "two"),  # lfcShrink
        (SHIFTED, two_sided(SHIFTED), "two"),  # lfcThreshold, in older and newer releases
        (2 * Z, stats.norm.sf(BEYOND) + stats.norm.sf(BEYOND + 1 / SE), "two"),
        (np.maximum(2 * Z, 0), stats.norm.sf(2 * Z), "one"),
        (np.minimum(2 * Z + 0.2 / SE, 0), stats.norm.cdf(2 * Z + 0.2 / SE), "one"),
    ],
)
def test_deseq2_tests_other_than_walds_give_their_pvalues(both, stat, p, sided):
    assert_gives(both(deseq2(stat, p)), p, sided)


@pytest.mark.parametrize("options", [{}, {"column": "stat"}, {"column": "log2FoldChange"}])
def test_a_row_whose_pvalue_was_withdrawn_does_not_count(both, options):
    stat = np.where(np.arange(N) < 40, 9.0, Z)
    scores = both(deseq2(stat, np.where(stat == 9, np.nan, P), stat * SE), **options)
    assert_allclose(scores.values, np.where(stat == 9, np.nan, Z))
    assert_allclose(scores.effects, stat * SE)


def test_pvalues_that_are_given_only_if_small_select_no_rows(both):
    assert_array_equal(both({"z": Z, "p": np.where(P < 0.1, P, np.nan)}).values, Z)


def test_the_top_of_a_table_needs_the_number_of_tests(both):
    whole = pd.DataFrame({"P.Value": P, "adj.P.Val": stats.false_discovery_control(P)})
    assert len(both(whole)) == N
    top = whole.nsmallest(10, "P.Value").reset_index(drop=True)
    with pytest.raises(InputError, match="top of a longer table"):
        both(top)
    assert estimate_sparsity(both(top, total_tests=N)).lower_bound == 0


def test_the_first_rows_of_a_sorted_table_are_not_taken_for_a_selection():
    p = np.sort(np.random.default_rng(4).random(50_000))
    other = np.minimum(p * np.resize([8, 15, 30], p.size), 1)
    assert sparsest.read({"p": p, "p_other": other, "FDR": other}).inputs[0].column == "p"


def tidy(name, *terms):
    return {name: np.tile(terms, N), "z": np.column_stack([Z + 20, Z, Z + 5][: len(terms)]).ravel()}


@pytest.mark.parametrize(
    ("name", "first"),
    [("term", "(Intercept)"), ("coef", "sex"), ("x", "const"), ("v", "Intercept")],
)
def test_the_terms_of_a_model_are_not_pooled(both, name, first):
    with pytest.raises(InputError, match=r'pass term with one of .*"treated", "age"'):
        both(tidy(name, first, "treated", "age"))
    assert_array_equal(both(tidy(name, first, "treated", "age"), term="Treated").values, Z)


def test_an_intercept_never_counts(both):
    assert_array_equal(both(tidy("term", "(Intercept)", "treated")).values, Z)
    assert_array_equal(both({"": ["const", *GENES], "z": [40, *Z]}).values, Z)


def test_a_term_below_the_first_rows_is_noticed():
    columns = {"term": ["treated"] * 2200 + ["age"] * N, "z": np.tile(Z, 12)}
    with pytest.raises(InputError, match="further terms"):
        sparsest.read(columns)
    assert len(sparsest.read(columns, term="age")) == N


def test_other_groups_of_rows_are_pooled_with_a_note(both):
    assert "counted together" in both(tidy("contrast", "a-b", "a-c")).notes[0]
    assert "counted together" in both(tidy("x", "a", "b") | {"id": np.repeat(GENES, 2)}).notes[0]
    assert len(both({"term": GENES, "z": Z})) == N


@pytest.mark.parametrize(("name", "idle"), [("status", "NOTEST"), ("tested", "no")])
def test_untested_rows_do_not_count(both, name, idle):
    status = [idle] * 50 + np.where(P < 0.05, "PASS", "FAIL").tolist()
    assert_gives(both({name: status, "p_value": [1.0] * 50 + P.tolist()}), P)


@pytest.mark.parametrize(
    ("columns", "label", "features"),
    [
        ({"entrez_id": np.arange(N) + 7157.0}, "7157", "genes"),
        ({"": np.arange(N) + 1, "description": GENES[::-1], "Gene": GENES}, "g0", "genes"),
        ({"": np.arange(N) + 7157, "symbol": GENES}, "7157", "genes"),
        ({"CHR": DF, "BP": DF, "SNP": [f"rs{row}" for row in range(N)]}, "rs0", "variants"),
        ({"gene_id": GENES, "variant_id": GENES[::-1]}, "g0", "genes"),
        ({"name": [f"ENSG{row:011}" for row in range(N)]}, "ENSG00000000000", "genes"),
        ({"school": GENES}, "g0", None),
    ],
)
def test_labels_and_features(columns, label, features):
    scores = sparsest.read(columns | {"z": Z})
    assert (scores.labels[0], scores.features) == (label, features)
