"""The search over sigma, and data that say little about it."""

import math

import numpy as np
import pytest

from sparsest import InputError, Sketch, estimate_sparsity, sigma_sensitivity, sparsity_test
from sparsest._lib.tally import grid_value
from sparsest.methods.sharp import plan
from sparsest.methods.sharp.bounds import Problem
from sparsest.methods.sharp.unknown import WHOLE_LINE, stretches_covering
from sparsest.model.noise import Noise
from tests.notes import codes


def mixture(n, k, size, seed=0):
    y = np.random.default_rng(seed).standard_normal(n)
    y[:k] += size
    return y


@pytest.mark.parametrize("kernels", [True, False])
@pytest.mark.parametrize("k", [0, 20, 58, 150])
def test_branch_and_bound_finds_what_a_full_scan_finds(kernels, k):
    tally = Sketch.from_values(mixture(400, 60, 4.0)).reading()
    tests = Problem(tally, Noise(), 1, kernels).over(WHOLE_LINE)
    band = next(band for band in plan.bands(400) if band.last >= k)
    found, place = tests.peak(band, k, -math.inf)

    def at(stretch):
        return min(0.0, *(part(k) for part in tests.parts(band, stretch).values()))

    assert found == pytest.approx(at(place), abs=1e-9)
    scanned = [*range(-1500, 3000, 13), *range(place - 15, place + 15)]
    assert max(map(at, scanned)) <= found + 1e-9


@pytest.mark.parametrize(("low", "high"), [(1.0, 1.0), (0.5, 2.0), (1e-300, 0.9999), (1.3, 1.7)])
def test_stretches_cover_the_range_and_no_more(low, high):
    first, last = stretches_covering(low, high)
    assert grid_value(first) <= low <= grid_value(first + 1)
    assert grid_value(last) <= high <= grid_value(last + 1)


@pytest.mark.parametrize("method", ["sharp", "counts"])
def test_wide_noise_is_no_signal(method):
    y = 3.7 * mixture(20_000, 0, 0)
    result = estimate_sparsity(y, sigma="unknown", method=method)
    assert result.lower_bound == 0
    assert result.sigma_at_bound == pytest.approx(3.7, rel=0.03)
    assert estimate_sparsity(y, method=method).lower_bound > 10_000


def test_knowing_more_about_sigma_gives_more():
    y = mixture(10_000, 1000, 2.5)
    unknown, ranged, known = (
        estimate_sparsity(y, sigma=sigma) for sigma in ("unknown", (0.99, 1.01), 1.0)
    )
    assert 600 < unknown.lower_bound < ranged.lower_bound < known.lower_bound <= 1000
    assert 0.99 <= ranged.sigma_at_bound <= 1.01
    assert known.sigma_at_bound is None


@pytest.mark.parametrize("method", ["sharp", "counts"])
def test_a_range_that_is_too_high_does_not_turn_noise_into_signal(method):
    y = mixture(10_000, 0, 0)
    assert estimate_sparsity(y, sigma=(1.5, 2), method=method).lower_bound == 0
    assert sparsity_test(y, 0, sigma=(1.5, 2), method=method).pvalue > 0.05


def test_a_range_that_is_too_high_falls_back_on_unknown():
    y = mixture(10_000, 500, 4.0)
    ranged = estimate_sparsity(y, sigma=(2, 3))
    assert ranged.lower_bound == estimate_sparsity(y, sigma="unknown").lower_bound > 400
    assert "outside_range" in codes(ranged)


@pytest.mark.parametrize("method", ["sharp", "counts"])
@pytest.mark.parametrize("y", [[7.3], [0.0], np.full(500, 2.5), np.zeros(50), np.full(9, math.pi)])
def test_constant_data_give_zero_and_a_note(method, y):
    result = estimate_sparsity(y, sigma="unknown", method=method)
    assert result.lower_bound == 0
    assert result.notes


def test_constant_data_far_beyond_a_range_are_all_signal():
    assert estimate_sparsity(np.full(50, 100.0), sigma=(0.5, 2)).lower_bound == 50


@pytest.mark.parametrize("size", [2.0, 6.0])
def test_bimodal_data_get_a_note(size):
    y = mixture(2000, 0, 0) + size * np.resize([-1, 1], 2000)
    assert estimate_sparsity(y, sigma="unknown").notes


@pytest.mark.parametrize("method", ["sharp", "counts", "minimax"])
@pytest.mark.parametrize("sigma", ["unknown", (0.1, 2)])
def test_masked_zeros_are_refused(method, sigma):
    with pytest.raises(InputError, match=r"exactly 0.*leave out"):
        estimate_sparsity(np.r_[np.zeros(3000), mixture(2000, 0, 0)], sigma=sigma, method=method)


def test_masked_zeros_with_known_sigma_use_the_counts_alone():
    result = estimate_sparsity(np.r_[np.zeros(3000), mixture(2000, 100, 8.0)])
    assert 95 <= result.lower_bound <= 100
    assert result.components["kernels"] == 0


@pytest.mark.parametrize("decimals", [1, 2])
def test_rounded_values_keep_level_and_power(decimals):
    exact = mixture(100_000, 10_000, 2.5)
    wanted = estimate_sparsity(exact, sigma="unknown").lower_bound
    assert (
        0.9 * wanted
        < estimate_sparsity(exact.round(decimals), sigma="unknown").lower_bound
        <= 10_000
    )
    assert estimate_sparsity(mixture(10**6, 0, 0).round(decimals), sigma="unknown").lower_bound == 0


def test_sensitivity_is_the_bound_at_each_sigma():
    y, sigmas = mixture(3000, 300, 3.0), [1.3, 0.9, 1.0]
    curve = sigma_sensitivity(y, sigmas, alpha=0.1)
    each = tuple(estimate_sparsity(y, sigma=s, alpha=0.1).lower_bound for s in sigmas)
    assert (curve.sigmas, curve.lower_bounds) == (tuple(sigmas), each)
    assert each[1] > each[2] > each[0]


def test_coarsely_rounded_values_do_as_well_in_any_units():
    exact = mixture(20_000, 1000, 3.0, seed=21_000)
    wanted = estimate_sparsity(exact, sigma="unknown").lower_bound
    for unit in (1, 3.7e-100):
        found = estimate_sparsity(unit * exact.round(1), sigma="unknown").lower_bound
        assert found == pytest.approx(wanted, rel=0.02)


def test_a_dense_answer_says_that_it_rests_on_the_shape_of_the_noise():
    flat = np.random.default_rng(0).uniform(-1, 1, 5000)
    assert "dense" in codes(estimate_sparsity(flat, sigma="unknown"))
    assert estimate_sparsity(mixture(5000, 1000, 5.0), sigma="unknown").notes == ()


@pytest.mark.parametrize("kernels", [True, False])
@pytest.mark.parametrize("known", [True, False])
def test_parts_give_the_same_for_many_k_as_for_each(kernels, known):
    problem = Problem(Sketch.from_values(mixture(400, 60, 4.0)).reading(), Noise(), 1, kernels)
    tests = problem.at(1.0) if known else problem.over(WHOLE_LINE)
    band = next(band for band in plan.bands(400) if band.last >= 50)
    many = np.arange(band.first, band.last + 1)
    for part in tests.parts(band, 20).values():
        np.testing.assert_allclose(part(many), [part(k) for k in many.tolist()], atol=1e-12)


@pytest.mark.parametrize("sigma", [1.0, "unknown"])
@pytest.mark.parametrize(
    ("n", "k", "size"), [(1000, 900, 5.0), (1000, 1000, 5.0), (1000, 600, 12.0), (400, 8, 6.0)]
)
def test_sharp_is_within_a_tenth_of_counts(n, k, size, sigma):
    samples = [mixture(n, k, size, seed) for seed in range(5)]
    sharp, counts = (
        np.median([estimate_sparsity(y, sigma=sigma, method=method).lower_bound for y in samples])
        for method in ("sharp", "counts")
    )
    assert 0 < 0.9 * counts <= sharp <= k
