"""Designs as people state them: formulas, contrasts, subjects and missing values."""

import pickle
import subprocess
import tracemalloc

import anndata
import dask.array as da
import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import sparse, stats

import sparsest
from sparsest.errors import InputError

RNG = np.random.default_rng(0)
NAMES = [f"s{at}" for at in range(24)]
SHEET = pd.DataFrame(
    {
        "group": list("bac") * 8,
        "sex": ["f"] * 12 + ["m"] * 12,
        "age": RNG.normal(50, 10, 24),
        "batch": [1, 2, 3, 4] * 6,
        "donor": np.repeat(range(1, 9), 3),
        "day": [1, 0, 5] * 8,
    },
    NAMES,
)
X = RNG.normal(size=(24, 120)) * RNG.lognormal(0, 0.5, 120) + RNG.normal(8, 1, 120)
GAPPED = np.where(RNG.random(X.shape) < 0.1, np.nan, X)
TAILS = np.geomspace(0.9, 1e-6, 30)


def scores_of(*arguments, x=X, data=SHEET, **options):
    options = {"draws": 99, "rng": 1, "equal_var": True, "kind": "measurements"} | options
    return sparsest.from_samples(x, *arguments, data=data, **options)


def pvalues(scores):
    law = stats.norm if scores.df is None else stats.t(scores.df)
    return 2 * law.sf(np.abs(scores.values))


def outcome(scores):
    return scores.values, scores.draws.tables(TAILS, scores.draws.cells(TAILS), len(TAILS) + 1)


def codes(scores):
    return {note.code for note in scores.notes}


# Our arguments; R's formula; and limma's contrasts of its columns.
DESIGNS = [
    ("~ sex", {}, "~ sex", "e(2)"),
    ("~ age + group", {}, "~ age + group", "e(3:4)"),
    ("~ group + age", {"coef": "groupc"}, "~ group + age", "e(3)"),
    ("~ 0 + group", {"contrast": [0, 1, -1]}, "~ 0 + group", "e(2) - e(3)"),
    ("~ 0 + group + sex", {"contrast": ("group", "a", "c")}, "~ group + sex", "-e(3)"),
    ("~ 0 + group", {"contrast": {"a": 1, "b": -0.5, "c": -0.5}}, "~ 0 + group", "c(1, -.5, -.5)"),
    ("~ 0 + group", {"contrast": [[1, -1, 0], [0, 1, -1], [1, 0, -1]]}, "~ group", "e(2:3)"),
    ("~ sex * group", {}, "~ sex * group", "e(5:6)"),
    ("~ sex * group", {"contrast": ("sex", "m", "f")}, "~ sex * group", "e(2)"),
    ("~ sex * log(age)", {}, "~ sex * log(age)", "e(4)"),
    ("~ sex / age", {}, "~ sex / age", "e(3:4)"),
    ("~ sex + poly(age, 2)", {}, "~ sex + poly(age, 2)", "e(3:4)"),
    ("~ batch + sex", {}, "~ factor(batch) + sex", "e(5)"),
    ("~ I(batch) + I(age^2) + sex", {}, "~ batch + I(age^2) + sex", "e(4)"),
    ("~ C(donor) + day", {}, "~ factor(donor) + day", "e(9)"),
]
LIMMA = """
s <- read.csv("s")
for (name in c("x", "gapped")) for (case in list(%s)) {
  x <- t(as.matrix(read.table(name)))
  model <- model.matrix(case[[1]], s)
  e <- function(at) diag(ncol(model))[, at]
  weights <- as.matrix(eval(case[[2]]))
  # With missing values contrasts.fit is approximate, so the contrasts are made coefficients.
  fit <- if (anyNA(x)) {
    turned <- limma::contrastAsCoef(model, weights)
    limma::lmFit(x, turned$design)[, turned$coef]
  } else limma::contrasts.fit(limma::lmFit(x, model), weights)
  fit <- limma::eBayes(fit)
  cat(format(c(fit$F.p.value, fit$coefficients[, 1]), digits = 15), "\\n")
}
"""


@pytest.fixture(scope="module")
def limma(tmp_path_factory):
    folder = tmp_path_factory.mktemp("limma")
    np.savetxt(folder / "x", X)
    np.savetxt(folder / "gapped", GAPPED)
    SHEET.to_csv(folder / "s")
    cases = ", ".join(f"list({formula}, quote({weights}))" for *_, formula, weights in DESIGNS)
    done = subprocess.run(
        ["Rscript", "-"],
        input=(LIMMA % cases).encode(),
        cwd=folder,
        capture_output=True,
        check=True,
    )
    return np.loadtxt(done.stdout.splitlines()).reshape(2, len(DESIGNS), 2, -1)


@pytest.mark.parametrize("case", range(len(DESIGNS)), ids=[each[0] for each in DESIGNS])
def test_statistics_agree_with_limma(limma, case):
    formula, options, *_ = DESIGNS[case]
    for x, (p, effects) in zip((X, GAPPED), limma[:, case], strict=True):
        scores = scores_of(formula, x=x, moderated=True, **options)
        if scores.df is not None:
            np.testing.assert_allclose(scores.effects, effects, rtol=1e-6)
        # limma's F test takes the coefficients' correlation from the design without its gaps.
        if scores.df is not None or x is X:
            np.testing.assert_allclose(pvalues(scores), p, rtol=1e-6)


@pytest.mark.parametrize(
    ("design", "options"),
    [
        ("~ sex", {}),
        ("~ 0 + sex", {"contrast": [-1, 1]}),
        ("~ sex - 1", {"contrast": ("sex", "m", "f")}),
        ("sex", {"contrast": ("m", "f")}),
        (pd.get_dummies(SHEET.sex, dtype=float), {"contrast": {"m": 1, "f": -1}}),
    ],
)
def test_a_design_is_permuted_however_it_is_written(design, options):
    scores = scores_of(design, **options)
    assert (scores.draws.scheme, scores.claim) == ("permutation", "differ between f and m")
    assert '"m" (12 samples) minus "f" (12 samples)' in scores.notes[0]
    for found, expected in zip(outcome(scores), outcome(scores_of(SHEET.sex)), strict=True):
        np.testing.assert_allclose(found, expected, rtol=1e-9)


def test_a_contrast_of_two_groups_permutes_those_alone():
    scores = scores_of("~ sex + group", contrast=("group", "c", "b"))
    strata = scores.draws.group.design.strata
    assert scores.draws.scheme == "permutation"
    assert (
        len(set(zip(strata, SHEET.sex, SHEET.group == "a", strict=True))) == len(set(strata)) == 4
    )


@pytest.mark.parametrize("name", ["age (years)", "cell.age", "class", "âge [a]", "a+b"])
def test_any_column_name_will_do(name):
    data, expected = SHEET.rename(columns={"age": name}), scores_of("~ log(age) + sex").values
    for written in (f"`{name}`", f'Q("{name}")', name)[: 2 if "+" in name else 3]:
        assert np.array_equal(scores_of(f"~ log({written}) + sex", data=data).values, expected)


@pytest.mark.parametrize(
    "text",
    [
        "open(sex)",
        "I(age.sum())",
        "I(age[0])",
        "{print(1)}",
        "C(sex, print(1))",
        "log(age, out=age)",
        "I(lambda: 1)",
        "np.log(age)",
        "sex +",
        "2",
        "(sex + age)**99",
    ],
)
def test_a_formula_is_only_data(text, capsys):
    with pytest.raises(InputError, match="is the formula"):
        scores_of(f"~ {text}")
    assert capsys.readouterr().out == ""


def test_no_order_and_no_kind_of_sheet_matters():
    order, frame = RNG.permutation(24), pd.DataFrame(X, NAMES)
    expected = outcome(scores_of("~ age + sex", x=frame))
    listed = SHEET.iloc[order].reset_index()
    for x, data in (
        (frame.iloc[order], SHEET),
        (frame, listed),
        (frame[::-1], pl.from_pandas(listed)),
        (frame.iloc[order], listed.to_dict("list")),
        (anndata.AnnData(X[order], obs=SHEET.iloc[order]), None),
    ):
        np.testing.assert_equal(outcome(scores_of("~ age + sex", x=x, data=data)), expected)


def test_a_sheet_is_never_taken_in_order_in_silence():
    frame, unnamed = pd.DataFrame(X, NAMES), SHEET.reset_index(drop=True)
    assert "sheet_in_order" in codes(scores_of("sex", x=frame, data=unnamed))
    with pytest.raises(InputError, match="do not match"):
        scores_of("sex", x=frame, data=unnamed.assign(sample=[f"q{at}" for at in range(24)]))


def test_samples_with_a_missing_variable_are_named_or_left_out():
    data = SHEET.assign(age=SHEET.age.mask(SHEET.group == "a"), sex=[None, *SHEET.sex[1:]])
    with pytest.raises(InputError, match=r'"sex".*"s0".*"age".*"s1".*drop_missing'):
        scores_of("~ sex + age + group", data=data)
    scores = scores_of("~ sex + age + group", data=data, drop_missing=True)
    kept = data.notna().all(axis=1).to_numpy()
    assert "dropped_samples" in codes(scores) and scores.claim == "differ between b and c"
    assert np.array_equal(
        scores.values, scores_of("~ sex + age + group", x=X[kept], data=data[kept]).values
    )


def test_levels_and_cells_without_samples_are_no_obstacle():
    unused = SHEET.assign(group=pd.Categorical(SHEET.group, list("zabc")))
    expected = scores_of("~ group").values
    matrix = np.column_stack([np.ones(24), pd.get_dummies(unused.group).to_numpy(float)])
    for scores in (scores_of("~ group", data=unused), scores_of(matrix, coef=[1, 2, 3, 4])):
        np.testing.assert_allclose(scores.values, expected)
    kept = ~((SHEET.sex == "m") & (SHEET.group == "c")).to_numpy()
    assert scores_of("~ sex * group", x=X[kept], data=SHEET[kept]).df == 20 - 5


def test_means_against_zero_stop_or_warn_unless_the_values_are_differences():
    for design, coef in (("~ 0 + group", "groupb"), ("~ 0 + age", None), ("~ sex", "Intercept")):
        with pytest.raises(InputError, match="contrast"):
            scores_of(design, coef=coef)
        assert "against_zero" not in codes(scores_of(design, coef=coef, x=X - X.mean(axis=0)))
    for scores in (scores_of(), scores_of(pd.get_dummies(SHEET.group, dtype=float), coef="b")):
        assert "against 0" in scores.claim
        assert [note.is_doubt for note in scores.notes if note.code == "against_zero"] == [True]


def test_whole_numbers_are_never_silently_a_slope():
    as_labels = scores_of("~ factor(batch) + sex")
    matrix = np.column_stack([np.ones(24), SHEET.batch, SHEET.sex == "m"])
    for scores in (scores_of("sex", "batch"), scores_of(matrix, coef=2)):
        np.testing.assert_allclose(scores.values, as_labels.values)
        assert "numbers_as_labels" in codes(scores) - codes(as_labels)
    nested = scores_of("sex", "donor")
    assert "numbers_as_subjects" in codes(nested) and nested.df == 8 - 3
    assert scores_of("sex", SHEET.age.round()).df == scores_of("~ I(batch) + sex").df == 21


def test_a_column_of_subjects_that_was_not_passed_is_allowed_for():
    x = X + 3 * np.repeat(np.random.default_rng(1).normal(size=(8, 120)), 3, axis=0) * X.std(axis=0)
    gapped = SHEET.assign(donor=SHEET.donor.where(SHEET.index != "s0"))
    bounds = [
        sparsest.estimate_sparsity(scores_of("sex", x=x, data=sheet)).lower_bound
        for sheet in (SHEET, gapped, SHEET.rename(columns={"donor": "tray"}))
    ]
    assert bounds[0] == bounds[1] == 0 and bounds[2] > 10
    assert "subject_overlooked" not in codes(scores_of("sex", data=SHEET.assign(donor=None)))
    assert "subject_overlooked" in codes(scores_of("sex"))
    for scores in (scores_of("sex", subject="donor"), scores_of("group", strata="donor")):
        assert "subject_overlooked" not in codes(scores)


def by_donor(x, group):
    return x[(SHEET.group == group).to_numpy()]


def test_each_subject_gives_its_own_mean_contrast_or_slope():
    means, change = X.reshape(8, 3, -1).mean(axis=1), by_donor(X, "c") - by_donor(X, "a")
    slopes = np.array([np.polyfit([1, 0, 5], each, 1)[0] for each in X.reshape(8, 3, -1)])
    first = by_donor(X, "a")
    for design, options, expected in (
        ("~ group + sex", {}, stats.ttest_ind(means[4:], means[:4])),
        ("~ sex + group", {"contrast": ("group", "c", "a")}, stats.ttest_1samp(change, 0)),
        ("~ sex * group", {"coef": "sexm:groupc"}, stats.ttest_ind(change[4:], change[:4])),
        ("~ sex * group", {"coef": "sex"}, stats.ttest_ind(first[4:], first[:4])),
        ("day", {}, stats.ttest_1samp(slopes, 0)),
        ("~ sex * day", {}, stats.ttest_ind(slopes[4:], slopes[:4])),
    ):
        scores = scores_of(design, subject="donor", **options)
        np.testing.assert_allclose(scores.values, expected.statistic, rtol=1e-7)
    np.testing.assert_allclose(scores.effects, slopes[4:].mean(axis=0) - slopes[:4].mean(axis=0))


def test_unequal_numbers_of_samples_leave_each_subject_one_vote():
    kept = np.isin(np.arange(24), [0, 4, 5, 20], invert=True)
    means = pd.DataFrame(X[kept]).groupby(SHEET.donor[kept].to_numpy()).mean().to_numpy()
    between = scores_of("sex", x=X[kept], data=SHEET[kept], subject="donor")
    np.testing.assert_allclose(between.values, stats.ttest_ind(means[4:], means[:4]).statistic)
    pairs = scores_of("group", x=X[kept], data=SHEET[kept], subject="donor", contrast=("c", "a"))
    change = np.delete(by_donor(X, "c") - by_donor(X, "a"), [1, 6], axis=0)
    np.testing.assert_allclose(pairs.values, stats.ttest_1samp(change, 0).statistic)
    assert "unused_subjects" in codes(pairs)


@pytest.mark.parametrize("x", [X, GAPPED], ids=["whole", "gapped"])
@pytest.mark.parametrize(
    ("design", "scheme", "count"),
    [("sex", "permutation", 34), ("~ sex * group", "permutation", 34), ("group", "sign_flip", 127)],
)
def test_the_draws_are_the_same_for_any_relabelling_of_subjects(x, design, scheme, count):
    """The data and their draws are then one orbit, which is what makes the level exact."""
    cubes = x.reshape(8, 3, -1)
    moved = cubes[[4, 1, 2, 7, 0, 5, 6, 3]]
    if scheme == "sign_flip":
        moved = cubes * np.array([1, -1, 1, 1, -1, -1, 1, 1])[:, None, None]
    orbits = []
    for values in (x, moved.reshape(x.shape)):
        draws = scores_of(design, x=values, subject="donor", scheme=scheme, draws=200).draws
        assert (draws.count, draws.exact) == (count, True)
        cells = draws.cells(TAILS)
        tables = draws.tables(TAILS, np.zeros(len(cells), int), 1)[:, 0]
        orbits.append(tables.sum(axis=0) + np.bincount(cells, minlength=len(TAILS) + 1))
    # Rounding may move a statistic or two across the edge of a cell. A wrong group moves hundreds.
    assert np.abs(orbits[0] - orbits[1]).sum() <= 8


def test_cells_are_summed_by_donor_in_every_container():
    counts, donor = RNG.poisson(3, (400, 60)), RNG.integers(0, 12, 400)
    sums = np.array([counts[donor == each].sum(axis=0) for each in range(12)])
    options = {"data": None, "kind": "counts", "shift": 0}
    expected = outcome(scores_of(donor % 2, x=counts, subject=donor, **options))
    np.testing.assert_allclose(expected[0], scores_of(np.arange(12) % 2, x=sums, **options).values)
    for x in (sparse.csr_array(counts), da.from_array(counts, chunks=(90, 25))):
        scores = pickle.loads(pickle.dumps(scores_of(donor % 2, x=x, subject=donor, **options)))
        np.testing.assert_equal(outcome(scores), expected)


def test_sparse_cells_are_never_dense():
    cells = sparse.random_array(
        (20_000, 4000), density=0.004, rng=0, data_sampler=lambda size: np.ones(size)
    )
    donor = np.arange(20_000) % 10
    tracemalloc.start()
    scores = scores_of(donor % 2, x=cells, data=None, subject=donor, kind="counts", shift=0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert scores.sample_sizes.max() == 10 and peak < 20_000 * 4000  # An eighth of dense.


def test_features_are_tested_on_the_samples_that_they_have():
    x, is_male = GAPPED.copy(), (SHEET.sex == "m").to_numpy()
    x[2:, 0], x[is_male, 1], x[:, 2] = np.nan, np.nan, [np.nan, *[3.0] * 23]
    scores = scores_of("sex", x=x)
    expected = stats.ttest_ind(x[is_male, 3:], x[~is_male, 3:], nan_policy="omit")
    np.testing.assert_allclose(pvalues(scores)[3:], expected.pvalue, rtol=1e-8)
    np.testing.assert_equal(scores.values[:3], [np.nan, 0, np.nan])
    np.testing.assert_equal(scores.sample_sizes, np.isfinite(x).sum(axis=0))
    left_out = {note.code: note.facts for note in scores.notes if note.code.startswith("left_out")}
    assert left_out["left_out_missing"][-1] == left_out["left_out_constant"][-1] == "1 feature"
    unrelated = {"x": x, "data": SHEET.drop(columns="donor")}
    assert scores_of("sex", **unrelated).draws.exact
    assert not scores_of("sex", "age", **unrelated).draws.exact

    welch = stats.ttest_ind(x[is_male, 3:], x[~is_male, 3:], nan_policy="omit", equal_var=False)
    fewest = np.minimum(*(np.isfinite(x[side, 3:]).sum(axis=0) for side in (is_male, ~is_male)))
    safe = 2 * stats.t.sf(np.abs(welch.statistic), fewest - 1)
    np.testing.assert_allclose(pvalues(scores_of("sex", x=x, equal_var=False))[3:], safe, rtol=1e-8)
    groups = [x[(SHEET.group == level).to_numpy(), 3:] for level in "abc"]
    several = stats.f_oneway(*groups, nan_policy="omit").pvalue
    np.testing.assert_allclose(pvalues(scores_of("group", x=x))[3:], several, rtol=1e-8)


def test_a_note_says_when_values_go_missing_more_in_one_group():
    x = GAPPED.copy()
    x[:12][RNG.random((12, 120)) < 0.2] = np.nan
    assert "uneven_missing" in codes(scores_of("sex", x=x)) - codes(scores_of("sex", x=GAPPED))


@pytest.mark.parametrize(
    ("design", "options", "words"),
    [
        ("~ sexx", {}, 'no column.*"sex"'),
        ("~ sex", {"data": None}, "data"),
        ("~ sex", {"data": SHEET.to_numpy()}, "data frame"),
        ("~ sex", {"x": pd.DataFrame(X, NAMES)[1:]}, "do not match"),
        ("age ~ sex", {}, "left side"),
        ("~ log(day)", {}, "no finite value for 8"),
        ("~ log(sex)", {}, "labels"),
        ("~ age + sex", {"data": SHEET.assign(sex="f")}, "same for every sample"),
        ("~ sex", {"coef": "age"}, 'a term ."sex"'),
        ("~ sex", {"coef": "sex", "contrast": [0, 1]}, "one of them"),
        ("~ group", {"contrast": ("group", "b", "z")}, '"a", "b", "c"'),
        ("~ group", {"contrast": ("sex", "m", "f")}, "no factor"),
        ("~ group", {"contrast": [1, -1]}, "each of the 3 columns"),
        ("~ group", {"contrast": "b - a"}, "each of the 3 columns"),
        ("~ group", {"contrast": {"a": -1, "b": 1}}, 'weight for "a"'),
        ("~ sex + (1 | donor)", {}, "subject"),
        ("~ C(donor) + sex", {}, "subject"),
        ("sex", {"strata": "donor"}, "subject"),
        (None, {"strata": "donor"}, "subject"),
        ("sex", {"subject": "sex"}, "subject"),
        ("sex", {"subject": [0] * 12 + [1, 2, 3] * 4}, "one subject"),
        ("~ sex * group", {"subject": "donor", "coef": ["sex", "sex:group"]}, "partly between"),
    ],
)
def test_bad_designs_are_named(design, options, words):
    with pytest.raises(InputError, match=words):
        scores_of(design, **options)
