"""The checks of fit: what they stop, what they leave alone, and that they only lower a bound."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import ndtr

from sparsest import Sketch, estimate_sparsity, read, sparsity_test
from sparsest.analysis import Request, prepare
from sparsest.methods.checks.fit import fit_pvalue, is_light_bell
from sparsest.methods.sharp import bounds
from sparsest.model.noise import Noise
from sparsest.zscores import from_pvalues
from tests.notes import codes, facts
from verification.studies import false_alarms
from verification.studies.drawn_counts import draw_sketch


def light_tailed(n=12_625, seed=0):
    values = np.random.default_rng(seed).beta(6, 6, n) - 0.5
    return 1.05 * values / values.std()


def mixture(n, share, mean):
    return np.random.default_rng(n).normal(size=n) + mean * (np.arange(n) < share * n)


def unchecked(y, **options):
    analysis, row = prepare(Request(y, **options))
    problem = row.method.problem(analysis)
    return bounds.lower_bound(problem, analysis.model.scale, analysis.alpha).value


@pytest.mark.parametrize("sigma", [1.0, (0.9, 1.1), (0.5, 2.0), "unknown"])
def test_light_tails_are_named_and_not_counted(sigma):
    y = light_tailed()
    found = estimate_sparsity(y, sigma=sigma)
    assert found.lower_bound == 0 < 4000 < unchecked(y, sigma=sigma)
    assert {"misfit", "narrow", "light_tails"} & set(codes(found))
    assert estimate_sparsity(Sketch.from_values(y), sigma=sigma).notes == found.notes


@pytest.mark.parametrize("sigma", [1.0, "unknown"])
def test_clear_effects_survive_the_fallback_and_its_test_is_its_dual(sigma):
    y = np.r_[light_tailed(), 8 + mixture(40, 0, 0)]
    found = estimate_sparsity(y, sigma=sigma)
    assert 36 <= found.lower_bound <= 40
    below, at = (sparsity_test(y, found.lower_bound - step, sigma=sigma) for step in (1, 0))
    assert below.pvalue <= 0.05 < at.pvalue
    assert (below.reject, at.reject, at.notes) == (True, False, found.notes)


@settings(max_examples=15)
@given(
    st.floats(0.5, 1.6),
    st.floats(0.6, 1.0),
    st.sampled_from([1e-6, 0.05, 0.5]),
    st.sampled_from([{}, {"block_size": 2}, {"resolution": 0.1}]),
    st.booleans(),
)
def test_a_fallback_only_lowers_and_stays_dual(spread, kept, alpha, options, as_pvalues):
    y = np.r_[spread * light_tailed(2950), 5 + mixture(50, 0, 0)]
    y = from_pvalues(kept * 2 * ndtr(-np.abs(y))) if as_pvalues else y
    found = estimate_sparsity(y, alpha=alpha, **options).lower_bound
    assert found <= unchecked(y, alpha=alpha, **options)
    for k0 in (max(found - 1, 0), found):
        test = sparsity_test(y, k0, alpha=alpha, **options)
        assert test.reject == (test.pvalue <= alpha) == (found > k0)


@pytest.mark.parametrize(
    ("share", "mean", "options"),
    [
        (1.0, 1.0, {}),
        (0.5, 2.0, {}),
        (0.5, 2.0, {"sigma": (0.9, 1.1)}),
        (0.3, 2.0, {"sigma": "unknown"}),
        (0.6, 3.0, {"sigma": "unknown"}),
        (1.0, 4.0, {"sigma": "unknown"}),
    ],
)
def test_dense_signal_keeps_its_bound(share, mean, options):
    y = mixture(12_625, share, mean)
    assert estimate_sparsity(y, **options).lower_bound == unchecked(y, **options) > 0


@pytest.mark.parametrize("method", ["sharp", "counts"])
def test_top_hits_keep_their_bound(method):
    p = 2 * ndtr(-np.abs(mixture(3000, 0.2, 3)))
    hits, options = from_pvalues(p[p < 0.3]), {"total_tests": 3000, "method": method}
    found = estimate_sparsity(hits, **options)
    assert found.lower_bound == unchecked(hits, **options) > 400
    assert not {"misfit", "hole", "light_tails"} & set(codes(found))


def test_the_light_tailed_example_never_slips_through():
    for seed in range(20):
        tally = Sketch.from_values(light_tailed(seed=seed).round(1 + seed % 5)).reading()
        assert fit_pvalue(tally, Noise(), 1.0, 1) < 1e-3
        assert is_light_bell(tally, Noise(), 1)


@given(st.floats(0, 0.32), st.floats(0, 8), st.floats(0, 8))
def test_effects_in_under_a_third_of_the_means_never_make_tails_light(share, one, other):
    half = int(share / 2 * 10**11)
    means = {0.0: 10**11 - 2 * half, one + 1e-9: half, -other - 1e-9: half}
    assert not is_light_bell(draw_sketch(means, np.random.default_rng(0)).reading(0), Noise(), 1)


def test_a_bound_from_the_shape_alone_says_so():
    weak, strong = (estimate_sparsity(mixture(12_625, *signal)) for signal in ((1, 0.5), (0.1, 4)))
    assert "rests_on_shape" in codes(weak)
    assert "rests_on_shape" not in codes(strong)


@pytest.mark.parametrize(
    ("pvalues", "place"),
    [
        (lambda u: 0.95 * u, "above 0.95"),
        (lambda u: (0.95 * u).round(3), "above 0.95"),
        (lambda u: 0.35 + 0.25 * u, "above 0.6"),
        (lambda u: u / 2, "above 0.5"),
        (lambda u: u[(u < 0.7) | (u > 0.8)], "between 0.7 and 0.8"),
    ],
)
@pytest.mark.parametrize("n", [3000, 200_000])
def test_a_hole_is_named_and_not_counted(pvalues, place, n):
    y = from_pvalues(pvalues(np.random.default_rng(1).random(n)))
    found = estimate_sparsity(y)
    assert found.lower_bound == 0 < n / 10 < unchecked(y)
    assert place in " lie ".join(facts(found, "hole"))


def test_signal_beside_a_hole_still_counts():
    p = 2 * ndtr(-np.abs(mixture(3000, 0.1, 5)))
    assert 240 < estimate_sparsity(from_pvalues(p[p < 0.95])).lower_bound <= 300


def test_the_file_of_filtered_pvalues(tmp_path):
    p = np.random.default_rng(0).random(3000)
    np.savetxt(tmp_path / "p.txt", p[p < 0.95], fmt="%.6g", header="P", comments="")
    found = estimate_sparsity(read(tmp_path / "p.txt"))
    assert (found.lower_bound, found.n) == (0, np.count_nonzero(p < 0.95))
    assert "hole" in codes(found)


@pytest.mark.parametrize("name", false_alarms.PVALUES)
def test_sound_pvalues_have_no_hole(name):
    rng = np.random.default_rng(5)
    assert not any(false_alarms.has_hole(name, n, rng) for n in (2, 30, 300, 3000, 30_000))


def test_false_alarms_of_the_fit():
    """At a level of 0.1: false alarm below 0.001; a doubled rate is caught 99 times in 100."""
    rng = np.random.default_rng(6)
    pvalues = [
        false_alarms.pvalue_of_fit(name, n, rng)
        for name in false_alarms.STATISTICS
        for n in (100, 2000)
        for _ in range(200 // len(false_alarms.STATISTICS))
    ]
    assert len(pvalues) == 400
    assert 5 <= np.count_nonzero(np.array(pvalues) < 0.1) <= 60


@pytest.mark.parametrize("step", [None, 0.1])
@pytest.mark.parametrize("means", [{0.0: 10**11}, {0.0: 7 * 10**10, 2.33: 3 * 10**10}])
def test_the_fit_is_fine_enough_for_a_hundred_billion_values(means, step):
    tally = draw_sketch(means, np.random.default_rng(7), step).reading()
    assert fit_pvalue(tally, Noise(), 1.0, 1) > 1e-3
    assert step or fit_pvalue(tally, Noise(), 1.01, 1) < 1e-3


def test_counts_do_not_take_light_tails_for_a_small_sigma():
    # Unchecked, they give over 3,000 here.
    found = estimate_sparsity(light_tailed(100_000), sigma="unknown", method="counts")
    assert found.lower_bound == 0
    assert "light_tails" in codes(found)
