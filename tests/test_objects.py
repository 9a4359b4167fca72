"""Everyday objects passed as `y` are read for what they are, or refused with the remedy."""

import contextlib
from types import SimpleNamespace

import anndata
import numpy as np
import pandas as pd
import polars
import pytest
from scipy import stats

from sparsest import (
    InputError,
    Scores,
    discoveries,
    estimate_sparsity,
    plots,
    sparsity_test,
    zscores,
)
from sparsest.errors import Term
from tests.notes import codes, facts

RNG = np.random.default_rng(0)
A, B = RNG.normal(size=(2, 6, 2000))
A[:, :200] += 3
T = stats.ttest_ind(A, B)
Z = RNG.normal(size=2000) + 4 * (np.arange(2000) < 200)
P = 2 * stats.norm.sf(np.abs(Z))
UNIFORM = RNG.uniform(size=10_000)
EXPRESSION = RNG.normal(8, 2, size=1000) + RNG.normal(size=(12, 1000)) / 2


def figures(result):
    return result.n, result.lower_bound, result.method, result.df


@pytest.mark.parametrize("sigma", [1.0, "unknown", (0.1, 2)])
@pytest.mark.parametrize("p", [UNIFORM, P, stats.false_discovery_control(P), list(UNIFORM[:20])])
def test_raw_pvalues_are_refused_with_the_conversion(p, sigma):
    for call in (estimate_sparsity, plots.curves.pvalue_curve):
        with pytest.raises(InputError, match=r"from_pvalues.*Adjusted"):
            call(p, sigma=sigma)


def test_small_magnitudes_keep_their_answer_and_no_note_advises_another_sigma():
    found = estimate_sparsity(np.abs(Z) / 8, sigma=1 / 8)
    assert found.lower_bound == estimate_sparsity(np.abs(Z)).lower_bound
    assert codes(found) == ["like_pvalues"]
    assert not any(
        Term("sigma", "unknown") in note.parts for note in estimate_sparsity(Scores(UNIFORM)).notes
    )


@pytest.mark.parametrize(
    "result",
    [
        T,
        (T.statistic, T.pvalue, 10.0),
        [T.statistic, T.pvalue, T.df],
        SimpleNamespace(tvalues=pd.Series(T.statistic), pvalues=pd.Series(T.pvalue), df_resid=10),
    ],
)
def test_a_t_test_is_its_statistics_with_their_degrees_of_freedom(result):
    assert figures(estimate_sparsity(result)) == figures(estimate_sparsity(T.statistic, df=10))


@pytest.mark.parametrize(
    "result",
    [
        stats.ttest_ind(A, B, equal_var=False),
        stats.ttest_ind(A, B, alternative="greater"),
        stats.f_oneway(A, B),
        stats.mannwhitneyu(A, B),
        stats.pearsonr(A, B, axis=0),
    ],
)
def test_any_other_test_is_its_pvalues(result):
    found = estimate_sparsity(result)
    assert figures(found) == figures(estimate_sparsity(zscores.from_pvalues(result.pvalue)))
    assert "pvalues_used" in codes(found)


@pytest.mark.parametrize("frame", [pd.DataFrame, polars.DataFrame])
def test_a_table_of_results_is_read_and_a_table_of_z_scores_is_pooled(frame):
    table = frame({"z": Z, "p": P, "baseMean": np.exp(5 + Z[::-1])})
    assert figures(estimate_sparsity(table)) == figures(estimate_sparsity(Z, dependence="any"))
    for names in ("abcdefgh", ["z1", "z2"], ["beta"]):
        pooled = frame(dict(zip(names, Z.reshape(len(names), -1), strict=True)))
        assert figures(estimate_sparsity(pooled)) == figures(estimate_sparsity(Z))
    with pytest.raises(InputError):
        estimate_sparsity(frame({"first": Z, "second": P}))


@pytest.mark.parametrize("frame", [pd.DataFrame, polars.DataFrame])
@pytest.mark.parametrize("name", ["t", "se", "p"])
def test_one_column_of_signed_values_is_z_scores_with_a_doubt(frame, name):
    found = estimate_sparsity(frame({name: Z}))
    assert figures(found) == figures(estimate_sparsity(Z))
    assert [(note.code, note.is_doubt) for note in found.notes] == [("assumed_z", True)]
    assert estimate_sparsity(frame({"t": Z}), df=9) == estimate_sparsity(Z, df=9)


@pytest.mark.parametrize("frame", [pd.DataFrame, polars.DataFrame])
@pytest.mark.parametrize("name", ["(Intercept)", "Intercept", "const"])
def test_an_intercept_is_not_pooled_with_the_coefficients(frame, name):
    found = estimate_sparsity(frame({name: Z + 30, "group": Z}), df=9)
    assert figures(found) == figures(estimate_sparsity(Z, df=9))
    assert found.notes[0].code == "left_out_intercept"


def test_pydeseq2_statistics_are_their_table():
    class DeseqStats:
        results_df = pd.DataFrame(
            {"baseMean": 50.0, "log2FoldChange": Z / 4, "lfcSE": 0.25, "stat": Z, "pvalue": P}
        )

        def summary(self):
            return self.results_df

    found = estimate_sparsity(DeseqStats())
    assert (*figures(found), found.correlated) == (
        *figures(estimate_sparsity(Z, dependence="any")),
        "genes",
    )


@pytest.mark.parametrize(
    "x",
    [
        EXPRESSION,
        EXPRESSION.T,
        pd.DataFrame(EXPRESSION),
        RNG.poisson(np.exp(EXPRESSION / 4 - 1) * 20),
        anndata.AnnData(EXPRESSION),
    ],
)
def test_raw_samples_are_pointed_to_from_samples(x):
    with pytest.raises(InputError, match="from_samples"):
        estimate_sparsity(x)


def test_a_matrix_that_may_be_statistics_keeps_its_answer():
    assert "raw_samples" in codes(estimate_sparsity(EXPRESSION - 8))
    assert estimate_sparsity(Z.reshape(10, 200, order="F")[:, 20:]).notes == ()
    with pytest.raises(InputError, match="p-values beside"):
        estimate_sparsity(np.column_stack([Z, P]))


def test_a_vector_of_df_is_one_number_or_gives_pvalues():
    assert estimate_sparsity(T.statistic, df=T.df) == estimate_sparsity(T.statistic, df=10)
    welch = stats.ttest_ind(A, B, equal_var=False)
    found = sparsity_test(welch.statistic, 10, df=welch.df)
    assert figures(found) == figures(estimate_sparsity(zscores.from_pvalues(welch.pvalue)))
    assert "pvalues_used" in codes(found)
    rounded = estimate_sparsity(welch.statistic.round(), df=welch.df)
    assert 0 < rounded.lower_bound < found.lower_bound
    sigmas = ((welch.df, {"sigma": sigma}) for sigma in (2, np.array([1.0, 2])))
    for df, options in ((welch.df[1:], {}), (welch.df - 9, {}), ([[1], [2, 3]], {}), *sigmas):
        with pytest.raises(InputError, match=r"^df"):
            estimate_sparsity(welch.statistic, df=df, **options)


def test_an_alpha_above_a_half_gets_a_note():
    assert facts(estimate_sparsity(Z, alpha=0.95), "large_alpha")[-1] == pytest.approx(0.05)
    assert estimate_sparsity(Z, alpha=0.5).notes == ()


def test_magnitudes_of_one_sign_are_no_common_bias():
    assert estimate_sparsity(-np.abs(Z)).notes == ()


def test_a_reversed_series_is_not_queried_by_position():
    frame = pd.DataFrame({"z": Z, "null": np.arange(2000) >= 1800})
    found = discoveries(frame[::-1].z)
    assert found.among(frame[::-1].null) == 0
    with contextlib.suppress(InputError):
        assert found.among(frame.null) == 0
