"""Arguments, results and hostile numbers, through the public functions."""

import copy
import dataclasses
import inspect
import json
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import ndtr

import sparsest
from sparsest import (
    InputError,
    Sketch,
    effect_profile,
    estimate_sparsity,
    sigma_sensitivity,
    sparsity_test,
    zscores,
)
from tests.notes import codes, facts

Y = np.random.default_rng(0).standard_normal(400) + np.repeat([4.0, 0.0], [40, 360])
P = zscores.from_pvalues(np.random.default_rng(1).random(400))
ONE_SIDED = zscores.from_pvalues(np.random.default_rng(1).random(400), sided="one")
METHODS = ["sharp", "counts", "minimax"]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("y", y) for y in ([], [np.nan, 1], ["1"], "12", [1j], [True], None, {"a": 1})),
        *(
            ("sigma", s)
            for s in (0, -1, np.nan, np.inf, "auto", (2, 1), (0, 1), (1, 2, 3), True, None)
        ),
        *(("alpha", alpha) for alpha in (0, 1, -0.1, np.nan, "0.05", True, None, 10**400)),
        *(("k0", k0) for k0 in (-1, 1.5, 401, np.nan, np.inf, "1", True, None)),
        *(("method", method) for method in ("fast", None, 1)),
        ("nan_policy", "propagate"),
        *(("df", df) for df in (0, 0.5, -np.inf, np.nan, "3")),
        *(("block_size", size) for size in (0, 1.5, None)),
        *(("resolution", step) for step in (-1, np.inf, "0.1")),
        *(("total_tests", total) for total in (399, 0.5, 10**30)),
        *(("rng", rng) for rng in (-1, "seed", 0.5)),
    ],
)
@pytest.mark.parametrize("method", ["sharp", "minimax"])
def test_bad_arguments_are_named(name, value, method):
    with pytest.raises(InputError, match=rf"\b{name}\b") as caught:
        sparsity_test(**{"y": Y, "k0": 0, "method": method, name: value})
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize(
    ("y", "options", "remedy"),
    [
        (Y, {"method": "minimax", "df": 5}, 'method="sharp"'),
        (Y, {"method": "minimax", "block_size": 2}, 'method="sharp"'),
        (Y, {"method": "minimax", "total_tests": 500}, 'method="counts"'),
        (Y.round(1), {"method": "minimax", "sigma": (0.5, 2)}, 'method="sharp"'),
        (Sketch.from_values(Y), {"method": "minimax"}, 'method="sharp"'),
        (Sketch.from_values(Y, df=5), {"df": 6}, "leave df out"),
        (ONE_SIDED, {"method": "minimax"}, 'method="counts"'),
        (ONE_SIDED, {"method": "sharp"}, 'method="counts"'),
        (ONE_SIDED, {"sigma": "unknown"}, "number for sigma"),
        (P, {"df": 5}, "leave df out"),
        (Y, {"total_tests": 500, "sigma": "unknown"}, "range for sigma"),
        ([np.nan], {"nan_policy": "omit"}, "no usable values"),
    ],
)
def test_combinations_without_a_guarantee_name_the_remedy(y, options, remedy):
    with pytest.raises(ValueError, match=remedy):
        estimate_sparsity(y, **options)


@pytest.mark.parametrize(
    ("call", "name"),
    [
        *(
            (lambda t=t: effect_profile(Y, t), "thresholds")
            for t in ([], [-1], [np.nan], [np.inf], "a")
        ),
        (lambda: effect_profile(Y, [1], sigma="unknown"), "sigma"),
        (lambda: effect_profile(ONE_SIDED, [1]), "one-sided"),
        *((lambda s=s: sigma_sensitivity(Y, s), "sigmas") for s in ([], [0], [np.nan], "unknown")),
    ],
)
def test_bad_lists_are_named(call, name):
    with pytest.raises(InputError, match=name):
        call()


@pytest.mark.parametrize("method", METHODS)
def test_the_smallest_cases(method):
    assert estimate_sparsity([0.3], method=method).lower_bound == 0
    assert estimate_sparsity([50.0], method=method).lower_bound == 1
    assert sparsity_test([50.0], 0, method=method).reject
    assert sparsity_test(Y, 0.0, method=method).reject
    everything = sparsity_test(Y + 100, 400, method=method)
    assert (everything.reject, everything.pvalue) == (False, 1.0)


@pytest.mark.parametrize("method", METHODS)
def test_infinity_is_a_large_value_and_nan_a_missing_one(method):
    y = np.r_[Y[40:], np.inf, -np.inf, 1e300, np.nan, np.nan]
    result = estimate_sparsity(y, method=method, nan_policy="omit")
    assert (result.lower_bound, result.n, result.n_missing) == (3, 363, 2)
    assert facts(result, "missing_values")[0] == 2


def test_pvalues_use_counts_unless_a_method_is_named():
    assert inspect.signature(estimate_sparsity).parameters["method"].default == "auto"
    assert estimate_sparsity(Y).method == "sharp"
    assert type(estimate_sparsity(Y).method) is str
    assert estimate_sparsity(P).method == "counts"
    assert "p-values are valid" in estimate_sparsity(P).guarantee
    asked = estimate_sparsity(P, method="sharp")
    assert asked.method == "sharp"
    assert "needs_exact_pvalues" in codes(asked)


def thresholded_pvalues(n, threshold):
    """Valid p-values of pure noise against |mean| <= threshold, as limma's treat() gives."""
    sizes = np.abs(np.random.default_rng(5).normal(size=n))
    return ndtr(threshold - sizes) + ndtr(-threshold - sizes)


@pytest.mark.parametrize("sigma", ["unknown", (0.9, 1.1), (0.3, 1.0), (1.2, 1.5)])
@pytest.mark.parametrize("threshold", [1.5, 3.0])
def test_conservative_pvalues_stay_valid_without_a_known_sigma(sigma, threshold):
    scores = zscores.from_pvalues(thresholded_pvalues(30_000, threshold))
    assert estimate_sparsity(np.asarray(scores), sigma=sigma, method="counts").lower_bound > 100
    found = estimate_sparsity(scores, sigma=sigma)
    assert (found.lower_bound, found.sigma_at_bound) == (0, 1.0)
    assert "held_to_unit_sigma" in codes(found)
    assert "conservative or discrete) or come from Gaussian" in found.guarantee
    tested = sparsity_test(scores, 0, sigma=sigma)
    assert tested.pvalue > 0.05 and not tested.reject


@pytest.mark.parametrize("scale", [0.8, 1.3])
@pytest.mark.parametrize("sigma", ["unknown", (0.7, 1.5), (0.7, 0.9)])
def test_pvalues_get_the_lower_of_two_bounds_and_its_dual_test(scale, sigma):
    y = scale * np.random.default_rng(6).normal(size=5000)
    y[:300] += 4 * scale
    scores = zscores.from_pvalues(2 * ndtr(-abs(y)))
    expected = estimate_sparsity(y, sigma=sigma, method="counts").lower_bound
    if sigma != (0.7, 0.9):
        expected = min(expected, estimate_sparsity(y, method="counts").lower_bound)
    assert estimate_sparsity(scores, sigma=sigma).lower_bound == expected > 0
    below, at = (sparsity_test(scores, k0, sigma=sigma).pvalue for k0 in (expected - 1, expected))
    assert below <= 0.05 < at


def test_a_sketch_remembers_its_degrees_of_freedom():
    assert estimate_sparsity(Sketch.from_values(Y, df=5)) == estimate_sparsity(Y, df=5)
    assert estimate_sparsity(Y, df=5).lower_bound < estimate_sparsity(Y).lower_bound


def test_rounding_does_not_fool_the_papers_method():
    y = np.random.default_rng(2).standard_normal(10**6).round(1)
    assert estimate_sparsity(y, method="minimax").lower_bound == 0
    assert estimate_sparsity(y, method="minimax", resolution=0).lower_bound > 10_000


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, ["independent", "standard deviation 1,", "0.05", "every n"]),
        ({"sigma": "unknown", "alpha": 0.01}, ["unknown", "0.01"]),
        ({"sigma": (1, 2)}, ["between 1 and 2"]),
        ({"block_size": 5}, ["at most 4 others"]),
        ({"df": 7}, ["7 degrees"]),
        ({"method": "counts"}, ["the null ones"]),
        ({"method": "minimax", "sigma": (1, 2)}, ["very large n"]),
    ],
)
def test_the_guarantee_states_its_assumptions(options, words):
    for result in (estimate_sparsity(Y, **options), sparsity_test(Y, 3, **options)):
        assert [word for word in words if word not in result.guarantee] == []


@pytest.mark.parametrize(
    ("result", "line"),
    [
        (
            estimate_sparsity(np.full(8, 99.0)),
            "At least 8 of 8 means are non-zero (95% confidence)",
        ),
        (estimate_sparsity(Y, sigma=np.array([1, 2])), "reached at sigma = 1"),
        (sparsity_test(Y + 50, np.int64(2)), "Rejected at alpha = 0.05: p-value 10^-"),
        (sparsity_test(Y, 100, method="minimax"), "Not rejected at alpha = 0.05"),
        (effect_profile(Y, 1), "How many of 400 means exceed each size"),
        (sigma_sensitivity(Y, [1, 2]), "independence and each sigma"),
    ],
)
def test_results_print_pickle_and_convert(result, line):
    assert line in str(result)
    assert "Guarantee: If" in repr(result)
    assert pickle.loads(pickle.dumps(result)) == copy.deepcopy(result) == result
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False)) == result.to_dict()
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.n = 0


def test_every_public_name_loads():
    assert all(getattr(sparsest, name) for name in dir(sparsest))
    with pytest.raises(AttributeError):
        sparsest.no_such_name  # noqa: B018


ANY_POSITIVE = st.floats(min_value=5e-324, allow_infinity=False)


@settings(max_examples=150)
@given(
    st.lists(st.floats(allow_nan=False) | st.floats(-5, 5), min_size=1, max_size=12),
    st.sampled_from(METHODS),
    ANY_POSITIVE | st.just("unknown") | st.tuples(ANY_POSITIVE, ANY_POSITIVE).map(sorted),
    st.floats(5e-324, 1, exclude_max=True),
    st.sampled_from([{}, {}, {"df": 3}, {"block_size": 4}, {"resolution": 0}, {"resolution": 0.5}]),
)
def test_any_numbers_give_a_result_or_a_refusal(y, method, sigma, alpha, options):
    try:
        result = sparsity_test(y, len(y) // 3, method=method, sigma=sigma, alpha=alpha, **options)
        estimate = estimate_sparsity(y, method=method, sigma=sigma, alpha=alpha, **options)
    except InputError as error:
        assert method == "minimax" or "exactly 0" in str(error)
        return
    assert 0 <= estimate.lower_bound <= len(y)
    assert 0 <= result.pvalue <= 1
    assert json.dumps([result.to_dict(), estimate.to_dict()], allow_nan=False)
