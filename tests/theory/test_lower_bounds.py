"""A lower bound that is too high would tell a user that a feasible study is hopeless."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, special, stats

from sparsest import theory

RISKS = st.floats(0.001, 0.5)


@st.composite
def settings(draw, most_digits=9):
    n = int(10 ** draw(st.floats(0, most_digits)))
    k0 = min(int(n ** draw(st.floats(0, 1))), n) - 1
    return n, k0, min(int((n - k0) ** draw(st.floats(0, 1))), n - k0)


def overlap_chi_square(places, chosen, log_factor):
    """Return E factor^(overlap of two random subsets) - 1, exactly."""
    overlap = np.arange(chosen + 1)
    log_law = stats.hypergeom.logpmf(overlap, places, chosen, chosen)
    return math.expm1(special.logsumexp(log_law + overlap * log_factor))


@given(settings(most_digits=3.5), RISKS)
def test_the_random_subset_priors_leave_more_risk_than_gamma(setting, gamma):
    n, k0, delta = setting
    bounds = theory.separation_lower_bound(*setting, gamma=gamma).components
    signs = overlap_chi_square(n - k0, delta, math.log(math.cosh(bounds["random_support"] / delta)))
    gaps = overlap_chi_square(k0 + delta, delta, bounds["random_gaps"] / delta)
    assert signs < (1 - gamma) ** 2
    assert gaps < (1 - gamma) ** 2
    assert bounds.get("theorem", 0) <= bounds["random_support"]


def share_in_the_alternative(n, k0, delta, expected):
    counts = stats.binom(n, expected / n)
    return counts.cdf(k0 + delta) - counts.cdf(k0 + math.ceil(delta / 4) - 1)


@pytest.mark.parametrize(
    "setting", [(2_048, 1_024, 1_024), (10**6, 10**4, 3_200), (10**8, 10**8 - 1_024, 1_024)]
)
def test_the_moment_matched_priors_leave_more_risk_than_gamma(setting):
    n, k0, delta = setting
    priors = theory.least_favourable_priors(*setting, gamma=0.5)
    inside = share_in_the_alternative(*setting, k0 + delta / 2)
    inside -= stats.binom.sf(k0, n, (k0 - delta / 2) / n)
    assert inside - priors.total_variation_bound > 0.5
    least = min(abs(point) for point in priors.alternative.points if point)
    bound = theory.separation_lower_bound(*setting, gamma=0.5).components["moment_matching"]
    assert bound == pytest.approx(delta / 4 * least**2)
    assert "moment_matching" not in theory.separation_lower_bound(n, k0, delta - 1).components


@given(settings(), RISKS, st.floats(0.01, 1 - 1e-9))
def test_the_three_point_prior_fits_the_range_and_leaves_more_risk_than_gamma(setting, gamma, low):
    n, k0, delta = setting
    bounds = theory.separation_lower_bound(*setting, sigma=(low, 1), gamma=gamma).components
    if "three_point" not in bounds:
        # Theorem 3 covers the rest.
        assert gamma > 0.25 or delta < max(48, k0)
        return
    expected, squared_size = k0 + delta / 2, 4 * bounds["three_point"] / delta
    assert share_in_the_alternative(*setting, expected) - 0.05 > gamma
    assert expected / n * squared_size <= (1 - low) * (1 + low) * (1 + 1e-12)
    assert squared_size <= theory.three_point_prior(n, expected).size ** 2 * (1 + 1e-12)


@pytest.mark.parametrize("n", [1, 10, 10**3, 10**6])
@pytest.mark.parametrize("gamma", [0.01, 0.5])
def test_no_bound_exceeds_what_the_chi_square_test_achieves(n, gamma):
    threshold = stats.chi2.isf(gamma / 2, n)
    achieved = optimize.brentq(
        lambda energy: stats.ncx2.cdf(threshold, n, energy) - gamma / 2, 1e-6, 50 * math.sqrt(n)
    )
    for delta in {1, math.isqrt(n), n}:
        assert theory.separation_lower_bound(n, 0, delta, gamma=gamma).squared_distance < achieved


@given(settings(), RISKS)
def test_no_bound_exceeds_a_sufficient_signal(setting, gamma):
    n, k0, delta = setting
    # Beyond this distance, mean k0 + 1 is large enough for the paper's test.
    achieved = delta * theory.sufficient_signal(n, k0, 1, alpha=gamma / 2, beta=gamma / 2) ** 2
    assert theory.separation_lower_bound(*setting, gamma=gamma).squared_distance < achieved


def test_the_report_names_the_best_argument():
    bound = theory.separation_lower_bound(10**6, 0, 10**5, sigma=(0.5, 1))
    assert bound.argument == "three_point"
    assert bound.squared_distance == max(bound.components.values())
    assert f"at least {bound.squared_distance:.6g}" in repr(bound)
