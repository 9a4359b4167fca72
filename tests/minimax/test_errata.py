"""Each test shows that a statement of the paper fails as printed, and that its correction holds."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

from sparsest import minimax
from sparsest.data import as_source
from sparsest.minimax import interval
from sparsest.minimax.trimmed import TrimmedSample

NOISE = np.random.default_rng(0).normal(size=100_000)


@pytest.mark.parametrize("sigma", np.geomspace(1, 2, 7))
def test_the_printed_interval_misses_sigma_on_pure_noise(sigma):
    spread = minimax.lower_half_spread(sigma * NOISE)
    assert spread / sigma == pytest.approx(0.378, abs=0.005)
    assert 2.2 * 2 ** math.floor(math.log2(spread)) < 0.84 * sigma
    found = minimax.noise_interval(sigma * NOISE)
    assert found.low <= sigma <= found.high


def test_the_interval_holds_when_half_of_the_means_are_huge():
    for sigma in np.geomspace(1, 2, 7):
        found = minimax.noise_interval(sigma * NOISE + 1e9 * (np.arange(NOISE.size) % 2))
        assert found.low <= sigma <= found.high


def test_the_interval_proofs_union_bound_gives_an_eighth_not_a_quarter():
    n = 400
    subsets = math.lgamma(n + 1) - 2 * math.lgamma(n / 2 + 1)
    at_printed_point = subsets + stats.chi2.logcdf(n / (16 * math.e**1.5), n / 2)
    at_half_of_it = subsets + stats.chi2.logcdf(n / (32 * math.e**1.5), n / 2)
    assert at_printed_point > 0
    assert -n / 4 < at_half_of_it < -n / 8


def test_five_intervals_can_hold_one_sigma():
    counts = {
        sum(0.9 * 2.0**power <= sigma <= 17 * 2.0**power for power in range(-9, 9))
        for sigma in np.geomspace(1, 2, 200)
    }
    assert max(counts) == interval.CANDIDATES == 5


def test_the_kurtosis_statistic_needs_the_fourth_power_of_the_norm():
    printed = NOISE.size * np.sum(NOISE**4) / np.sum(NOISE**2) - 3
    assert printed > 2.9 * NOISE.size
    assert abs(minimax.kurtosis_test(7 * NOISE).statistic) < 5 * math.sqrt(24 / NOISE.size)


def test_the_formula_for_sigma_hat_gives_the_variance():
    assert minimax.variance_estimate(3 * NOISE, 0, sigma_high=3) == pytest.approx(9, rel=0.02)


def test_the_bare_r_in_kappa_is_the_tuning_value():
    r = 2.5
    constants = minimax.adaptive_intermediate_constants(r)

    def against_square(kappa):
        def integrand(t):
            return (constants.zeta * t * t - kappa) * stats.norm.pdf(t) * t * t

        return integrate.quad(integrand, -r, r)[0]

    assert abs(against_square(constants.kappa)) < 1e-13
    assert abs(against_square(constants.kappa + 6 * (r - 1) * stats.norm.pdf(r))) > 0.1


def test_l_0_is_the_first_scale():
    """Only then are the weights 3 / (pi j)^2 for j = 1, 2, ..., which sum to at most a half."""
    n, k0, alpha = 10**10, 10**9, 0.05
    shares = []
    for scale in minimax.intermediate_scales(n, k0):
        r, _ = minimax.adaptive_intermediate_tuning(n, k0, scale)
        centre = k0 * (1 + minimax.adaptive_intermediate_constants(r).delta) + 32 * k0**2 / n
        margin = minimax.adaptive_intermediate_threshold(n, k0, scale, alpha=alpha) - centre
        shares.append(math.exp(-(margin**2) / (64 * scale * math.sqrt(n))) / alpha)
    assert shares == pytest.approx([3 / (math.pi * rank) ** 2 for rank in range(1, 6)])


def test_the_trimming_threshold_is_applied_once():
    """Applied twice it would be near sigma^2 n^4, which has the wrong units."""
    for high in (1e-3, 1.0, 1e3):
        y = high * np.append(NOISE[:98], [0.99 * 100**2, 2.01 * 100**2])
        read = TrimmedSample.read(as_source(y), 100, high, high, np.random.default_rng(0))
        assert read.trimmed == 1


def test_outright_rejection_of_trimmed_values_breaks_the_level_at_n_1():
    printed_rate = integrate.quad(lambda u: 2 * stats.norm.sf(1 + u), 0, 1)[0]
    assert printed_rate == pytest.approx(0.15, abs=0.001)
    assert minimax.rejected_hypotheses([2.5], sigma=(1, 1)) == range(0)
    assert minimax.rejected_hypotheses([7.0], sigma=(1, 1)) == range(1)


@pytest.mark.parametrize("n", [400, 6033, 10**6, 10**11])
def test_eta_exceeds_the_proofs_first_bound_and_keeps_its_last(n):
    """|eta| <= eta(0), a mean of exp(w^2 xi^2 / 2), so at most exp(w^2 / 2) = sqrt(l) / n^(1/4)."""
    exceeded = []
    for k0 in {math.isqrt(400 * n - 1) + 1, n // 3, n}:
        for scale in minimax.intermediate_scales(n, k0):
            r, w = minimax.intermediate_tuning(n, k0, scale)
            peak = minimax.intermediate_kernel(0, r, w)
            at_one = math.sqrt(2 / math.pi) * r * math.exp((w * w - r * r) / 2)
            exceeded.append(peak > at_one / (1 - 2 * stats.norm.sf(r)))
            assert exceeded[-1] == (r > w)
            assert peak <= math.sqrt(scale) / n**0.25
    assert any(exceeded)


def test_the_bound_on_psi_needs_a_larger_r_than_its_proof_quotes():
    def factor(r):
        return math.sqrt(2 / math.pi) / (r * (1 - 2 * stats.norm.sf(r)))

    assert factor(1.0) > 1 > 0.54 > factor(math.sqrt(2 * math.log(4)))


def test_the_variance_term_is_half_of_what_its_proof_needs_and_still_enough():
    """The proof bounds one tail, and the count has two. Its lemma has a factor to spare."""
    n, alpha, t = 10**8, 0.05, 2
    logarithm = math.log((t * math.pi) ** 2 / alpha)
    chance = math.sqrt(4 * n * stats.norm.sf(t) * logarithm) + 2 / 3 * logarithm
    printed = minimax.adaptive_higher_criticism_margin(n, 0, t, sigma=(1, 1), alpha=alpha) - chance
    shortfall = 8 * math.sqrt(math.log(6 / alpha) / n)
    assert 2 * n * t * shortfall * stats.norm.pdf(t) == pytest.approx(2 * printed)
    true_change = 2 * n * (stats.norm.sf(t) - stats.norm.sf(t / math.sqrt(1 - shortfall)))
    assert true_change <= printed


def test_the_cases_left_undefined_at_k0_0_are_limits():
    n = 10**12
    assert minimax.bulk_frequency(n, 0) == minimax.adaptive_bulk_frequency(n, 0) == 1
    at_zero, at_one = (
        minimax.adaptive_higher_criticism_margin(n, k0, 1, sigma=(1, 2)) for k0 in (0, 1)
    )
    assert at_zero == pytest.approx(at_one, rel=1e-6)


def test_the_scales_are_never_empty_from_twenty_root_n():
    """The paper adds "and n is large enough", which k0 <= n already ensures."""
    for n in range(400, 3000):
        first = math.isqrt(400 * n - 1) + 1
        assert minimax.intermediate_scales(n, first)
        assert not minimax.intermediate_scales(n, first - 1)


def test_the_printed_bulk_test_and_estimator_can_pass_n():
    n, y = 50_000, np.ones(50_000)
    assert minimax.bulk_statistic(y, minimax.bulk_frequency(n, n)) > minimax.bulk_threshold(n, n)
    assert not minimax.combined_test(y, n).reject
    assert minimax.rejected_hypotheses(y) == range(n)
