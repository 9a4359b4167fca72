"""A result has one number, which its report leads with, and then says what it assumes."""

import itertools
import pickle
from dataclasses import replace

import numpy as np
import pytest

import sparsest
from sparsest import Scores, Sketch, estimate_sparsity, plots, sparsity_test
from sparsest.data.draws import AnyOf, Case
from sparsest.errors import remark
from sparsest.plots.discovery_panels import discoveries_figure

Z = np.random.default_rng(0).normal(size=3000) + 4 * (np.arange(3000) < 300)
GENES = Scores(Z, features="genes")


def lines_of(result):
    return repr(result).splitlines()


def codes(result):
    return {note.code: note.is_doubt for note in result.notes}


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "under independence and sigma = 1"),
        ({"sigma": "unknown"}, "under independence and sigma unknown"),
        ({"block_size": 4}, "under local dependence (block_size 4) and sigma = 1"),
        ({"dependence": "positive"}, "under positive dependence"),
        ({"dependence": "any", "sigma": 2}, "under any dependence and sigma = 2"),
    ],
)
def test_the_headline_is_followed_by_what_is_assumed(options, words):
    found = estimate_sparsity(Z, **options)
    headline, assumed, *_ = lines_of(found)
    assert headline == f"At least {found.lower_bound} of 3,000 means are non-zero (95% confidence)"
    assert words in assumed
    assert words in lines_of(sparsity_test(Z, 5, **options))[2]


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
def test_genes_have_one_number_which_holds_under_any_dependence(y):
    safe, bold = (estimate_sparsity(Z, dependence=each) for each in ("any", "independent"))
    found, bound = estimate_sparsity(y), safe.lower_bound
    assert (found.lower_bound, found.any_dependence, found.guarantee) == (
        bound,
        bound,
        safe.guarantee,
    )
    assert found.independent == safe.independent == bold.lower_bound > bound
    assert (found.dependence, found.proportion) == ("any", bound / 3000)
    assert lines_of(found)[0].startswith(f"At least {bound} of 3,000 genes ")
    assert codes(found) == {"any_dependence": False}
    test = sparsity_test(y, bound)
    assert (test.reject, test.lower_bound) == (False, bound)
    assert test.pvalue == sparsity_test(Z, bound, dependence="any").pvalue > 0.05
    assert test.independent_log_pvalue == sparsity_test(Z, bound).log_pvalue < np.log(0.05)
    assert sparsest.sigma_sensitivity(y, [1]).lower_bounds == (bound,)
    assert plots.curves.pvalue_curve(y, [1]).lower_bound == bound


def test_the_lists_of_genes_hold_under_any_dependence():
    found, safe = sparsest.discoveries(GENES), sparsest.discoveries(Z, dependence="any")
    assert found.top().tolist() == safe.top().tolist()
    assert found.lower_bound == found.any_dependence == safe.lower_bound
    assert found.independent == sparsest.discoveries(Z).lower_bound > found.lower_bound


@pytest.mark.parametrize(
    ("options", "is_doubted"),
    [
        ({"dependence": "independent"}, False),
        ({"block_size": 2}, False),
        ({"method": "sharp"}, True),
        ({"method": "minimax"}, True),
        ({"sigma": "unknown"}, True),
    ],
)
def test_a_chosen_model_leads_and_so_does_one_that_a_method_needs(options, is_doubted):
    found = estimate_sparsity(GENES, **options)
    assert found.lower_bound == estimate_sparsity(Z, **options).lower_bound
    assert lines_of(found)[0].startswith(f"At least {found.lower_bound} of")
    assert codes(found).get("correlated", False) == is_doubted


def test_the_headline_is_in_the_words_of_the_scores_with_its_notes_under_it():
    notes = remark("other", "Third."), remark("kind", "First."), remark("guarded", "Second.")
    scores = Scores(Z, features="taxa", claim="differ between A\n and B", notes=notes)
    found = replace(estimate_sparsity(scores), lower_bound=7, any_difference=11, trusted=13)
    headline, *rest = lines_of(found)
    assert headline == "At least 7 of 3,000 taxa differ between A\\n and B (95% confidence)"
    assert rest[0].startswith("That is 0.23% of them")
    assert rest[1:3] == ["Note: First.", "Note: Second."]
    assert [line.split()[-2] for line in rest if "any way" in line or "trusted" in line] == [
        "11",
        "13",
    ]


def test_a_measured_level_is_called_approximate():
    scores = sparsest.from_samples(Z.reshape(10, 300, order="F"), rng=0, draws=99)
    for exact in (True, False):
        y = replace(scores, draws=AnyOf(scores.draws, [Case.of(scores.draws)], "so", exact))
        for found in (estimate_sparsity(y), sparsity_test(y, 1), sparsest.discoveries(y)):
            assert found.to_dict()["exact"] is exact
            assert ("at every n" in found.guarantee) is exact
            assert ("approximately" in found.guarantee) is not exact
    assert codes(estimate_sparsity(y, dependence="any"))["draws_unused"]
    found = estimate_sparsity(Z, method="minimax", sigma="unknown", rng=0)
    assert not found.exact
    assert "approximately" in found.guarantee


def test_an_effect_profile_needs_independence_and_says_so():
    found = sparsest.effect_profile(GENES, [1])
    assert (found.dependence, codes(found)["correlated"]) == ("independent", True)


@pytest.mark.parametrize("analyse", [estimate_sparsity, lambda y, **o: sparsity_test(y, 250, **o)])
def test_a_result_on_genes_from_version_2_keeps_its_fields_and_its_headline(analyse):
    bold = analyse(Z)
    stored = pickle.loads(pickle.dumps(replace(bold, correlated="genes", independent=None)))
    assert stored.lower_bound == bold.lower_bound
    assert lines_of(stored)[0] == lines_of(analyse(GENES))[0]
    assert f" {bold.lower_bound} " in repr(stored)


def test_the_title_of_a_plot_is_the_headline(tmp_path):
    scores = replace(GENES, claim="differ between A and B")
    plots.report_figure(scores, tmp_path / "a.svg")
    assert lines_of(estimate_sparsity(scores))[0] in (tmp_path / "a.svg").read_text("utf-8")


def test_figures_have_the_shift_curve_where_the_shift_is_unknown(tmp_path):
    path = tmp_path / "a.svg"
    scores = sparsest.from_samples(Z.reshape(12, 250), [0, 1] * 6, shift="unknown", draws=39, rng=0)
    plots.report_figure(scores, path)
    assert "at any shift" in path.read_text("utf-8")
    discoveries_figure(sparsest.discoveries(scores), path, scores=scores)
    assert "at any shift" in path.read_text("utf-8")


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
