"""Duality, monotonicity, invariance and level of the sharp and counts methods."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import binom

from sparsest import Sketch, estimate_sparsity, sparsity_test

METHODS = st.sampled_from(["sharp", "counts"])
SIGMAS = st.sampled_from([1.0, 0.7, (0.8, 1.3), "unknown"])
ALPHAS = st.sampled_from([1e-12, 1e-3, 0.05, 0.3, 0.9])
SEEDS = st.integers(0, 2**32 - 1)


@st.composite
def samples(draw, sizes=(1, 2, 7, 40, 600)):
    n, rng = draw(st.sampled_from(sizes)), np.random.default_rng(draw(SEEDS))
    k = round(n * draw(st.floats(0, 1)))
    y = rng.standard_normal(n)
    y[:k] += draw(st.sampled_from([0.8, 2, 3.5, 8, 1e4])) * rng.uniform(0.7, 1.3, k)
    return y


def bound(y, **options):
    return estimate_sparsity(y, **options).lower_bound


@given(samples(), METHODS, SIGMAS, ALPHAS, st.floats(0, 1))
def test_the_test_and_the_bound_are_duals(y, method, sigma, alpha, place):
    options = {"method": method, "sigma": sigma, "alpha": alpha}
    found = bound(y, **options)
    for k0 in {0, max(found - 1, 0), found, round(place * len(y)), len(y)}:
        result = sparsity_test(y, k0, **options)
        assert result.reject == (found > k0) == (result.pvalue <= alpha)
        assert result.reject == any(check.reject for check in result.checks)
        assert result.lower_bound == result.statistic == found


@given(samples(), METHODS, SIGMAS, st.floats(0, 0.5))
def test_the_pvalue_is_the_smallest_alpha_that_rejects(y, method, sigma, place):
    k0, options = int(place * len(y)), {"method": method, "sigma": sigma}
    pvalue = sparsity_test(y, k0, **options).pvalue
    if pvalue == 1:
        assert bound(y, alpha=1 - 1e-9, **options) <= k0
    else:
        assert bound(y, alpha=max(pvalue, 1e-300), **options) > k0
    if pvalue > 1e-300:
        assert bound(y, alpha=math.nextafter(pvalue, 0), **options) <= k0


@settings(max_examples=15)
@given(samples(sizes=(7, 40)), METHODS, SIGMAS)
def test_the_pvalue_never_falls_as_k0_grows(y, method, sigma):
    sketch = Sketch.from_values(y)
    logs = [
        sparsity_test(sketch, k0, method=method, sigma=sigma).log_pvalue for k0 in range(len(y) + 1)
    ]
    assert np.isfinite(logs).all()
    assert (np.diff(logs) >= 0).all()
    assert logs[-1] == 0


@given(samples(), METHODS, SIGMAS)
def test_the_bound_grows_with_alpha(y, method, sigma):
    found = [bound(y, method=method, sigma=sigma, alpha=a) for a in (1e-300, 1e-4, 0.05, 0.6)]
    assert found == sorted(found)


@given(samples(), METHODS, SIGMAS)
def test_the_best_component_is_the_bound(y, method, sigma):
    result = estimate_sparsity(y, method=method, sigma=sigma)
    assert max(result.components.values()) == result.lower_bound


@given(samples(), METHODS, SIGMAS, SEEDS)
def test_order_and_signs_do_not_matter(y, method, sigma, seed):
    rng = np.random.default_rng(seed)
    changed = rng.permutation(y) * rng.choice([-1, 1], len(y))
    first, second = (
        sparsity_test(x, len(y) // 4, method=method, sigma=sigma) for x in (y, changed)
    )
    assert (first.log_pvalue, first.lower_bound) == (second.log_pvalue, second.lower_bound)


@given(samples(), METHODS, st.integers(-300, 300))
def test_powers_of_two_do_not_matter(y, method, exponent):
    scale = 2.0**exponent
    assert bound(y * scale, sigma=scale, method=method) == bound(y, method=method)
    assert bound(y * scale, sigma="unknown", method=method) == bound(
        y, sigma="unknown", method=method
    )


@given(samples(sizes=(40, 600, 20_000)), METHODS, st.floats(-100, 100), st.booleans())
def test_units_hardly_matter(y, method, decades, known):
    scale = 10**decades
    plain = bound(y, sigma=1.0 if known else "unknown", method=method)
    scaled = bound(y * scale, sigma=scale if known else "unknown", method=method)
    assert abs(scaled - plain) <= max(2, 0.02 * plain)


@given(samples(), SEEDS)
def test_counts_never_fall_when_values_grow(y, seed):
    larger = np.abs(y) + np.random.default_rng(seed).exponential(0.3, len(y))
    before, after = (sparsity_test(x, len(y) // 3, method="counts") for x in (y, larger))
    assert after.lower_bound >= before.lower_bound
    assert after.log_pvalue <= before.log_pvalue


@given(samples(), METHODS, st.floats(0.3, 3), st.floats(1, 2))
def test_a_range_gives_no_less_than_unknown(y, method, low, ratio):
    ranged = bound(y, sigma=(low, low * ratio), method=method)
    assert ranged >= bound(y, sigma="unknown", method=method)


@settings(max_examples=12)
@given(
    st.lists(st.floats(0.1, 9) | st.just(1e8), max_size=25),
    METHODS,
    st.sampled_from([1.0, (0.9, 1.0), "unknown"]),
    SEEDS,
)
def test_level(signal, method, sigma, seed):
    """Any means: catches a rate of 0.8 or more nine times in ten. False alarms: 1e-6 an example."""
    rng, runs, alpha = np.random.default_rng(seed), 60, 0.4
    means = np.r_[signal, np.zeros(30 - len(signal))]
    options = {"method": method, "sigma": sigma, "alpha": alpha}
    over = sum(bound(means + rng.standard_normal(30), **options) > len(signal) for _ in range(runs))
    assert over <= binom.isf(1e-6, runs, alpha)


@pytest.mark.parametrize("value", [3.0, 30.0, 45.0, 1e4])
def test_one_value_gets_its_own_two_sided_pvalue(value):
    from scipy.special import log_ndtr

    # The value is rounded down to the grid, by at most 0.07%.
    least, most = (math.log(2) + log_ndtr(-x) for x in (value, value * 0.9993))
    assert least <= sparsity_test([value], 0, resolution=0).log_pvalue <= most
