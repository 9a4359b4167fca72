"""Claims in the paper's theory that are false as printed, each beside what is true."""

import math

import pytest

from sparsest import theory


def test_the_bound_for_a_range_scales_with_sigma_squared():
    # Equation (45) has sigma_+ to the first power. Asking whether any value exceeds
    # sigma_+ t* works at every smaller sigma too, and it beats that bound in small units.
    n, sigma = 10_000, 1e-3
    printed = sigma * math.log1p(math.sqrt(n) / 8)
    size = theory.sufficient_signal(n, 0, 1, test="higher_criticism", sigma=sigma)
    bound = theory.separation_lower_bound(n, 0, 1, sigma=(sigma / 2, sigma), gamma=0.1)
    assert bound.components["theorem"] == pytest.approx(sigma * printed, rel=1e-13, abs=0)
    assert bound.squared_distance < size**2 < printed / 30


@pytest.mark.parametrize("n", [10**4, 10**8, 10**12])
def test_the_rate_for_a_range_needs_a_range_that_is_wide_enough(n):
    # Theorem 3 claims c sqrt(delta sqrt(n)) = c n^(3/4) / 2 whatever the range. For a
    # variance in [1 - 1/sqrt(n), 1], rejecting when sum(y^2) > n + 5 sqrt(n) works at 11 sqrt(n).
    root = math.sqrt(n)
    achieved = 11 * root
    chebyshev_risk = 2 * n / (5 * root) ** 2 + (2 * n + 4 * achieved) / (5 * root) ** 2
    assert chebyshev_risk < 0.25
    narrow = (math.sqrt(1 - 1 / root), 1)
    bound = theory.separation_lower_bound(n, 0, n // 4, sigma=narrow, gamma=0.25)
    assert bound.components["three_point"] <= root / 2 * (1 + 1e-9)
    assert bound.squared_distance < achieved


def test_the_printed_three_point_integral_is_not_that_integral():
    n, nonzero = 1_000, 100
    prior = theory.three_point_prior(n, nonzero)
    p, x = nonzero / (2 * n), prior.size**2

    def integral(first_term, damping):
        crossed = 4 * p * (1 - 2 * p) * math.exp(-p * x**2 / (1 - damping))
        both = 2 * p**2 * (math.exp(-x / (1 - 2 * p * x)) + math.exp(x / (1 + 2 * p * x)))
        return (first_term + crossed + both) / math.sqrt(1 - 4 * p**2 * x**2)

    right, right_damping = (1 - 2 * p) ** 2, 4 * p**2 * x**2
    assert integral(right, right_damping) - 1 == pytest.approx(prior.chi_square, rel=1e-8)
    assert integral(1 - 2 * p**2, right_damping) - 1 > 0.18
    # With the other misprint alone, a chi-square distance would be negative.
    assert integral(right, 4 * p * x**2) - 1 < 0


def test_only_the_second_value_of_kappa_gives_a_probability():
    priors = theory.fourier_matched_priors(10**6, 5_000, 25_000)
    p_0, p_1, t_star = priors.null_share, priors.alternative_share, priors.matched_frequency
    first = 4 * p_1 * priors.normal_variance * t_star
    assert first == pytest.approx(p_1 * priors.cauchy_scale)
    assert p_0 / (2 * p_1 * first * t_star) > 27
    assert p_0 / (2 * p_1 * priors.cauchy_scale * t_star) == pytest.approx(priors.cauchy_weight)


def test_x_0_is_not_the_argument_of_a_m():
    k0, delta = 100_000, 20_000
    priors = theory.least_favourable_priors(10**6, k0, delta)
    ratio = (k0 - delta / 2) / delta
    assert priors.a_m == pytest.approx(math.tanh(math.acosh(1 + 2 * ratio) / priors.m), rel=1e-13)
    assert priors.a_m > 1.25 * math.tanh(math.acosh(1 + ratio) / priors.m)


def test_the_square_of_the_series_is_not_below_its_sum_of_squares():
    # Equation (84) passes from (sum a_l)^2 to sum a_l^2, for positive a_l. Its conclusion survives.
    priors = theory.least_favourable_priors(100, 11, 11)
    size, y = priors.largest_size, 10.0
    terms = [
        ((2 * size * y) ** power + size ** (2 * power)) / math.factorial(power)
        for power in range(priors.m // 2 + 1, 100)
    ]
    assert sum(terms) ** 2 > 4 * sum(term**2 for term in terms)
    assert priors.log_chi_square < priors.log_chi_square_bound


def test_many_means_do_not_put_t_q_below_t_star():
    # Case 2 of Proposition 7 says that they do. Here q_+ < 104 and t_q = t* = 5.
    first_branch = 5 + math.sqrt(2 * math.log(1 / 0.05))
    size = theory.sufficient_signal(1_000, 0, 1_000, test="higher_criticism")
    assert size == pytest.approx(first_branch, rel=1e-13)
