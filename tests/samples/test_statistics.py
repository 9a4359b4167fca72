"""The statistics are those of SciPy and limma."""

import subprocess

import numpy as np
import pytest
from scipy import stats

from sparsest import estimate_sparsity
from sparsest.samples import Factor, from_samples

RNG = np.random.default_rng(0)
X = RNG.normal(size=(12, 200)) * RNG.lognormal(0, 0.5, 200) + RNG.normal(size=200)
TWO, THREE = np.array(list("babbbabbaaba")), np.array(list("abc") * 4)
AGE, BATCH = RNG.normal(50, 10, 12), np.repeat(["x", "y"], 6)
A, B = X[TWO == "a"], X[TWO == "b"]


@pytest.mark.parametrize(
    ("arguments", "expected", "df"),
    [
        ({}, stats.ttest_1samp(X, 0).statistic, 11),
        ({"design": TWO}, stats.ttest_ind(B, A).statistic, 10),
        ({"design": TWO == "a"}, stats.ttest_ind(A, B).statistic, 10),
        ({"design": Factor(TWO, ["b", "unused", "a"])}, stats.ttest_ind(A, B).statistic, 10),
        ({"design": TWO, "equal_var": False}, stats.ttest_ind(B, A, equal_var=False).statistic, 4),
        (
            {"design": [0, 1] * 6, "strata": np.arange(12) // 2},
            stats.ttest_rel(X[1::2], X[::2]).statistic,
            5,
        ),
        ({"design": AGE}, [(f := stats.linregress(AGE, y)).slope / f.stderr for y in X.T], 10),
    ],
)
def test_t_agrees_with_scipy(arguments, expected, df):
    scores = from_samples(X, **arguments)
    np.testing.assert_allclose(scores.values, expected, rtol=1e-9)
    assert (scores.df, scores.kind) == (df, "z")


def test_f_agrees_with_scipy():
    scores = from_samples(X, THREE)
    expected = stats.f_oneway(*(X[level == THREE] for level in "abc")).pvalue
    np.testing.assert_allclose(2 * stats.norm.sf(scores.values), expected, rtol=1e-9)
    assert (scores.df, scores.kind, scores.effects) == (None, "p", None)


def test_one_sample_is_tested_at_the_mean_covariate():
    np.testing.assert_allclose(from_samples(X, covariates=AGE).effects, X.mean(axis=0))


LIMMA = """
x <- t(as.matrix(read.table("x")))
s <- read.table("s", col.names = c("two", "three", "age", "batch"))
fit <- limma::eBayes(limma::lmFit(x, model.matrix(~ two + age + batch, s)))
several <- limma::eBayes(limma::lmFit(x, model.matrix(~ three + age, s)))
plain <- fit$coefficients[, 2] / fit$stdev.unscaled[, 2] / fit$sigma
f <- limma::topTable(several, coef = 2:3, number = Inf, sort.by = "none")$P.Value
write.table(cbind(fit$coefficients[, 2], plain, fit$t[, 2], fit$p.value[, 2], f),
            row.names = FALSE, col.names = FALSE)
"""


@pytest.mark.parametrize("equal_variances", [False, True])
def test_linear_models_agree_with_limma(tmp_path, equal_variances):
    x = X / X.std(axis=0) if equal_variances else X  # Those give limma's infinite prior.
    np.savetxt(tmp_path / "x", x)
    np.savetxt(tmp_path / "s", np.column_stack([TWO, THREE, AGE, BATCH]), fmt="%s")
    done = subprocess.run(["Rscript", "-e", LIMMA], cwd=tmp_path, capture_output=True, check=True)
    effects, plain, t, p, f = np.loadtxt(done.stdout.splitlines()).T

    covariates = {"age": AGE, "batch": BATCH}
    matrix = {"one": np.ones(12), "b": 1.0 * (TWO == "b"), "age": AGE, "y": 1.0 * (BATCH == "y")}
    np.testing.assert_allclose(from_samples(x, TWO, covariates).values, plain, rtol=1e-9)
    for scores in (
        from_samples(x, TWO, covariates, moderated=True),
        from_samples(x, TWO, AGE, BATCH, moderated=True),
        from_samples(x, matrix, coef="b", moderated=True),
        from_samples(x, np.column_stack([*matrix.values()]), coef=1, moderated=True),
    ):
        np.testing.assert_allclose(scores.effects, effects, rtol=1e-9)
        np.testing.assert_allclose(scores.values, t, rtol=1e-7)
        np.testing.assert_allclose(2 * stats.t.sf(np.abs(scores.values), scores.df), p, rtol=1e-6)
    several = from_samples(x, THREE, AGE, moderated=True)
    # Under an infinite prior limma's F test takes infinite degrees of freedom, and its t test not.
    tolerance = 0.05 if equal_variances else 1e-6
    np.testing.assert_allclose(2 * stats.norm.sf(several.values), f, rtol=tolerance)


def test_only_a_fitted_prior_is_called_approximate():
    fitted = from_samples(X, TWO, moderated=True, equal_var=True).draws
    assert not fitted.exact and "prior" in fitted.assumption
    given = from_samples(X, TWO, moderated=(4, 0.5), equal_var=True)
    pooled = (4 * A.var(axis=0, ddof=1) + 6 * B.var(axis=0, ddof=1) + 4 * 0.5) / 14
    expected = (B.mean(axis=0) - A.mean(axis=0)) / np.sqrt(pooled * (1 / 5 + 1 / 7))
    np.testing.assert_allclose(given.values, expected)
    assert given.df == 14 and given.draws.exact and "prior" not in given.draws.assumption


@pytest.mark.parametrize(("scale", "shift"), [(1e-200, 0), (1e200, 0), (1, 1e8)])
def test_units_do_not_matter(scale, shift):
    moved = from_samples(X * scale + shift, TWO).values
    np.testing.assert_allclose(moved, from_samples(X, TWO).values, atol=1e-6)


def test_features_without_a_statistic_keep_their_place_and_are_counted():
    x = X.copy()
    x[:, 0], x[2:, 1], x[2:, 2], x[:, 3] = 0.1, np.nan, -np.inf, 0.3 * (TWO == "a")
    x.view(np.uint64)[5, 1] = 0x7FF00000000007A2  # R's NA
    scores = from_samples(x, TWO, labels=[f"g{at}" for at in range(200)])
    perfect = stats.t.ppf(1 / 792, 10)  # The two-sided p-value is taken as 2 in 792 splits.
    np.testing.assert_allclose(scores.values[:4], [np.nan, np.nan, np.nan, perfect])
    assert scores.draws.cells(np.array([0.1, 1e-12]))[:4].tolist() == [-1, -1, -1, 2]
    notes = " ".join(scores.notes)
    assert 'infinite values: 2 features ("g1", "g2")' in notes
    assert 'constant: 1 feature ("g0")' in notes and 'variance: 1 feature ("g3")' in notes


def test_perfect_fits_in_null_counts_are_no_signal():
    scores = from_samples(RNG.poisson(0.5, (6, 5000)), list("aaabbb"), draws=19, rng=0)
    assert "No residual variance" in " ".join(scores.notes)
    assert estimate_sparsity(scores, dependence="any").lower_bound == 0


def test_what_is_left_out_does_not_depend_on_the_signs():
    x = np.column_stack([np.full(12, 2.0), [2, -2] * 6, X[:, 0]])
    assert np.isnan(from_samples(x).values).tolist() == [True, True, False]


@pytest.mark.parametrize(
    ("x", "design", "words"),
    [
        (X.T, None, "transpose"),
        (X[:6], list("aaabbb"), "Gaussian"),
    ],
)
def test_doubtful_data_get_a_note(x, design, words):
    assert words in " ".join(from_samples(x, design).notes)
    genotypes = np.random.default_rng(1).binomial(2, 0.4, X.shape)
    assert from_samples(genotypes, TWO).notes[0].endswith('"b" (7 samples) minus "a" (5 samples).')
    assert words not in " ".join(from_samples(genotypes, TWO).notes)
