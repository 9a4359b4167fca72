"""Reports say what they assume first, and lead with what is true of correlated features."""

import itertools

import numpy as np
import pytest

import sparsest
from sparsest import Scores, Sketch, estimate_sparsity, plots, sparsity_test

Z = np.random.default_rng(0).normal(size=3000) + 4 * (np.arange(3000) < 300)
GENES = Scores(Z, features="genes")


def first_line(result):
    return repr(result).splitlines()[0]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "under independence and sigma = 1."),
        ({"sigma": "unknown"}, "under independence and sigma unknown."),
        ({"block_size": 4}, "under local dependence (block_size 4) and sigma = 1."),
        ({"dependence": "positive"}, "under positive dependence."),
        ({"dependence": "any", "sigma": 2}, "under any dependence and sigma = 2."),
    ],
)
def test_the_first_sentence_says_what_is_assumed(options, words):
    found = estimate_sparsity(Z, **options)
    assert first_line(found).startswith(f"At least {found.lower_bound:,} of 3,000")
    assert first_line(found).endswith(words)
    assert first_line(sparsity_test(Z, 5, **options)).endswith(words)


@pytest.mark.parametrize(
    "options", [{}, {"df": 20}, {"sigma": (0.9, 1.2)}, {"method": "minimax"}, {"total_tests": 9000}]
)
def test_every_result_carries_the_bound_under_any_dependence(options):
    plain = {name: value for name, value in options.items() if name != "method"}
    alone = sparsity_test(Z, 50, dependence="any", **plain)
    assert estimate_sparsity(Z, **options).any_dependence == alone.lower_bound > 0
    assert sparsity_test(Z, 50, **options).any_dependence_log_pvalue == alone.log_pvalue
    assert estimate_sparsity(Z, sigma="unknown").any_dependence is None


@pytest.mark.parametrize("y", [GENES, Sketch.from_values(GENES)])
def test_genes_lead_with_the_bound_under_any_dependence(y):
    found = estimate_sparsity(y)
    assert found.lower_bound == estimate_sparsity(Z).lower_bound > found.any_dependence
    lines = repr(found).splitlines()
    assert lines[0].startswith(f"At least {found.any_dependence} of")
    assert lines[0].endswith("under any dependence between the genes.")
    assert "often far too high on genes" in lines[1]
    rows = [line.split()[0] for line in lines if line.endswith("%")]
    assert rows == ["any", "independence"]
    assert repr(found).count("far too high") == repr(found).count("Guarantee") == 1
    test = sparsity_test(y, found.any_dependence)
    assert test.reject
    assert repr(test).splitlines()[1].startswith("Not rejected")


@pytest.mark.parametrize("options", [{"dependence": "independent"}, {"block_size": 2}])
def test_a_chosen_model_leads(options):
    assert repr(estimate_sparsity(GENES, **options)) == repr(estimate_sparsity(Z, **options))


def test_what_cannot_use_draws_says_that_it_assumes_independence():
    scores = sparsest.from_samples(Z.reshape(10, 300, order="F"), rng=0)
    for found in (sparsest.effect_profile(scores, [1]), sparsest.sigma_sensitivity(scores, [1])):
        assert (found.dependence, found.draws) == ("independent", None)
        assert "far too high" in repr(found)


def test_the_title_of_a_plot_is_the_first_sentence(tmp_path):
    plots.report_figure(GENES, tmp_path / "a.svg")
    drawn = (tmp_path / "a.svg").read_text(encoding="utf-8")
    assert f"At least {estimate_sparsity(GENES).any_dependence} of" in drawn
    assert "The panels assume independence" in drawn


OPTIONS = {
    "sigma": 1.3,
    "alpha": 1e-6,
    "method": "counts",
    "df": 5,
    "block_size": 20,
    "resolution": 1.0,
    "total_tests": 30_000,
    "dependence": "any",
    "null_draws": 1.3 * np.random.default_rng(1).normal(size=(39, 3000)),
}
FUNCTIONS = {
    "estimate": lambda y, **o: estimate_sparsity(y, **o).lower_bound,
    "test": lambda y, **o: sparsity_test(y, 10, **o).lower_bound,
    "profile": lambda y, **o: sparsest.effect_profile(y, [0, 1], **o).lower[0],
    "sensitivity": lambda y, **o: sparsest.sigma_sensitivity(y, [1], **o).lower_bounds[0],
    "pvalue curve": lambda y, **o: plots.curves.pvalue_curve(y, [10], **o).lower_bound,
    "sigma curve": lambda y, **o: plots.curves.sigma_curve(y, [1], **o).lower_bounds[0],
    "profile curve": lambda y, **o: plots.curves.profile_curve(y, [0, 1], **o).lower[0],
}
LACKS = {
    "profile": ("method", "total_tests", "dependence", "null_draws"),
    "sensitivity": ("sigma", "null_draws"),
}
LACKS |= {"profile curve": LACKS["profile"], "sigma curve": LACKS["sensitivity"]}


@pytest.mark.parametrize("bounded", [False, True])
@pytest.mark.parametrize(
    ("function", "option"),
    [(f, o) for f, o in itertools.product(FUNCTIONS, OPTIONS) if o not in LACKS.get(f, ())],
)
def test_every_option_reaches_every_function(function, option, bounded):
    """Each of these options weakens what is assumed, so a function that ignores it stays higher."""
    weak = Z - 2 * (np.arange(3000) < 300) + 2 * (np.arange(3000) >= 2500)
    y = sparsest.zscores.ZScores(weak, low=abs(weak), high=abs(weak)) if bounded else weak
    call = FUNCTIONS[function]
    assert call(y, **{option: OPTIONS[option]}) < call(y)
