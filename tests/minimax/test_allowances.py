"""What is set aside for rounding, far values, a wide range of sigma and the interval's failure."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

from sparsest import InputError, minimax
from sparsest.data import as_source
from sparsest.minimax import adaptive_tuning, procedures
from sparsest.minimax.combining import Budget
from sparsest.minimax.digest import Digester, thinned
from sparsest.minimax.trimmed import TrimmedSample
from verification.reference import minimax_adaptive, minimax_known


def run(y, k0, sigma, alpha=0.05, **options):
    return procedures.test(as_source(y), len(y), k0, sigma=sigma, alpha=alpha, rng=0, **options)


def sample(n, count, size):
    return np.random.default_rng(0).normal(size=n) + size * (np.arange(n) < count)


def test_rounding_raises_the_bulk_threshold_by_the_most_that_it_can_move_the_statistic():
    n, k0, sigma, error = 4000, 200, 3.0, 0.03
    y, s = sigma * sample(n, 1600, 2.0), float(minimax_known.bulk_frequency(n, k0))
    slope = integrate.quad(lambda xi: 2 * (1 - xi) * s * xi * math.exp((s * xi) ** 2 / 2), 0, 1)[0]
    allowance = n * error / sigma * slope
    verdict, bound = run(y, k0, sigma, rounding_error=error)
    plain = float(minimax_known.bulk_threshold(n, k0, alpha=0.025))
    assert verdict.checks[1].threshold == pytest.approx(plain + allowance, rel=1e-12)
    # The check's decision turns at the level whose threshold meets the statistic.
    margins = (verdict.checks[1].statistic - allowance - k0) / (plain - k0)
    turning = 4 * math.exp(-math.log(80) * margins**2)
    for factor in (0.999, 1.001):
        check = run(y, k0, sigma, turning * factor, rounding_error=error)[0].checks[1]
        assert check.reject == (factor > 1)
    assert bound.components["bulk"] < run(y, k0, sigma)[1].components["bulk"]


def test_rounding_takes_every_counted_value_as_smaller():
    y = np.array([1.2, 1.3, 31.1, 32.2, 40.2, 40.3, 2100.1])
    counts = Digester(1.0, np.sum, slack=0.25).read(as_source(y)).tail_counts()
    assert counts.tolist() == [(y - 0.25 >= t).sum() for t in range(1, 2100)]


def test_thinned_cells_keep_their_sums():
    y = np.r_[5000 + np.linspace(0, 0.3, 30), 5100.5, 5200 + np.linspace(0.4, 0.9, 50)]
    points, weights = thinned(y)
    assert weights @ np.cos(3 * points) == pytest.approx(np.cos(3 * y).sum(), abs=1e-9)


@pytest.mark.parametrize("r", [None, 3.0, 4.7, 12.0])
@pytest.mark.parametrize(("count", "far"), [(1, 2500.0), (40, 1e9)])
def test_far_values_cost_their_linear_term_and_the_curve_of_the_logarithm(r, count, far):
    near, top, xi = sample(500, 0, 0).round(1), 1.3, np.linspace(0, 1, 2001)
    y, n = np.r_[near, np.full(count, far)], 500 + count
    if r is None:
        weight, allowed = 4 * xi - 3, 5.0
        found = minimax.adaptive_bulk_statistic(y, top, sigma_high=1.0)
    else:
        weight, allowed = adaptive_tuning.intermediate_weight(r, xi), 1.5 * r
        found = minimax.adaptive_intermediate_statistic(y, r, top, sigma_high=1.0)
    assert abs(weight[-1]) + np.abs(np.diff(weight)).sum() <= allowed + 1e-9
    assert integrate.simpson(weight.clip(0), x=xi) <= 1 / 8 + 1e-9

    sizes, repeats = np.unique(np.abs(near), return_counts=True)
    function = np.cos(np.outer(top * xi, sizes)) @ repeats / n
    largest, variation = 1.01 / function.min(), 1.01 * np.abs(np.diff(1 / function)).sum()
    rho = count / n * largest
    allowance = count / far / top * allowed * (largest + variation)
    allowance += n / 8 * (-math.log1p(-rho) - rho)
    expected = n * integrate.simpson(weight * np.log(function), x=xi) - allowance
    assert found == pytest.approx(expected, rel=0, abs=1e-6)  # Measured: 1e-9.


def test_frequencies_beyond_the_usual_cells():
    y = np.repeat([0.0, 0.05, 0.9], [80, 15, 5]).tolist()
    expected = float(minimax_adaptive.adaptive_bulk_statistic(y, 20.0, sigma_high=1.0))
    assert minimax.adaptive_bulk_statistic(y, 20.0, sigma_high=1.0) == pytest.approx(expected, 1e-9)


@pytest.mark.parametrize("sigma", [(0.2, 0.22), (5.0, 5.5)])
def test_the_count_margin_grows_with_the_ratio_of_the_range(sigma):
    expected = float(minimax_adaptive.adaptive_higher_criticism_margin(2000, 70, 2, sigma=sigma))
    found = minimax.adaptive_higher_criticism_margin(2000, 70, 2, sigma=sigma)
    assert found == pytest.approx(expected, rel=1e-13)
    y = (sigma[0] * np.round(sample(2000, 100, 6)) * 1.01).tolist()
    pvalue = minimax.higher_criticism_test(y, 70, sigma=sigma).pvalue
    for factor in (1 - 1e-6, 1 + 1e-6):
        rejects = minimax_adaptive.higher_criticism_test(y, 70, sigma=sigma, alpha=pvalue * factor)
        assert rejects == (factor > 1)


@pytest.mark.parametrize("sigma", [(1.0, 1.0), (0.8, 1.0), (0.5, 1.0)])
@pytest.mark.parametrize("factor", [0.995, 1.005])
def test_values_are_too_narrow_from_where_hoeffding_gives_1e_minus_9(sigma, factor):
    """At k0 = 0 the frequency is sqrt(2), and values of one size x give cos(sqrt(2) x)."""
    n = 10_000
    limit = math.exp(-(sigma[0] ** 2)) + math.sqrt(2 * math.log(1e9) / n)
    y = np.full(n, math.acos(limit * factor) / math.sqrt(2))
    result = minimax.higher_criticism_test(y, 0, sigma=sigma)
    assert any("abstains" in note for note in result.notes) == (factor > 1)


def test_the_scans_bulk_thresholds_are_the_papers():
    k0 = [0, 50, 3000]
    expected = [float(minimax_adaptive.adaptive_bulk_threshold(10**4, k, alpha=0.02)) for k in k0]
    found = adaptive_tuning.bulk_thresholds(10**4, np.array(k0, dtype=float), math.log(0.02))
    assert found == pytest.approx(expected, rel=1e-13)


@pytest.mark.parametrize(("n", "count", "size"), [(3000, 300, 6), (20_000, 2400, 7)])
def test_each_component_stops_where_its_own_check_does(n, count, size):
    y, sigma = sample(n, count, size), (0.9, 1.1)
    components = run(np.r_[y, math.inf], 0, sigma)[1].components
    for name in ("higher_criticism", "bulk"):
        stop, test = int(components[name]) - 1, getattr(minimax, f"{name}_test")
        assert not test(y, stop, sigma=sigma, alpha=0.025).reject
        assert stop == 0 or test(y, stop - 1, sigma=sigma, alpha=0.025).reject


def test_trimmed_values_are_not_counted_again_in_the_rest():
    y = sample(1000, 0, 0)
    verdict, bound = run(np.r_[y, np.full(30, 1e12)], 30, (1.0, 1.2))
    assert (verdict.log_pvalue, bound.value) == (0, 30)


@pytest.mark.parametrize(("alpha", "expected"), [(0.55, 1), (0.5, 0)])
def test_a_trimmed_value_rejects_at_a_third_of_alpha_by_the_cutoff(alpha, expected):
    """With n = 1 it reaches t* = 5 from the level 4 exp(-25 / 8) = 0.527 / 3."""
    read = TrimmedSample.read(as_source([5.5]), 1, 1.0, 1.0, np.random.default_rng(0))
    verdict, bound = read.combined(0, Budget(alpha)), read.estimate(Budget(alpha))
    assert verdict.log_pvalue == pytest.approx(math.log(12) - 25 / 8)
    assert (verdict.checks[0].statistic, verdict.checks[0].threshold) == (expected, 1)
    assert [bound.value, *bound.components.values()] == [expected] * 4


def test_what_is_reserved_comes_off_alpha_before_it_is_shared():
    budget = Budget(0.05, 5, math.log(0.02)).split(2)
    assert math.exp(budget.log_share) == pytest.approx(0.003, rel=1e-13)
    assert math.exp(budget.log_pvalue(math.log(0.003))) == pytest.approx(0.05, rel=1e-13)


def test_a_count_at_the_cutoff_is_shown_against_k0_plus_1():
    result = minimax.higher_criticism_test([0.0] * 97 + [9.0] * 3, 1)
    assert (result.statistic, result.threshold) == (3, 2)
    assert "hypothesis is rejected" in result.guarantee


def test_the_intermediate_component_is_the_best_of_its_scales():
    y = (np.round(sample(8000, 6000, 3)) * 1.01).tolist()
    expected = float(minimax_known.estimator_components(y)[2])
    assert run(y, 0, 1.0)[1].components["intermediate"] == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("nudge", [-1e-9, 1e-9])
def test_the_interval_is_right_when_one_pass_cannot_place_sigma_bar(nudge):
    """Here sigma-bar is 1 + nudge, and the median alone does not tell on which side of 1."""
    y = np.repeat([0.4, math.sqrt(2 - 0.16), 9.0], [25, 25, 50]) * (1 + nudge)
    assert minimax.noise_interval(y).high == (17 if nudge > 0 else 8.5)


def test_the_far_chi_square_tail():
    result = minimax.chi_square_test(np.full(2000, 1.68))
    terms = stats.poisson.logpmf(np.arange(1000), 1000 * 1.68**2)
    assert result.log_pvalue == pytest.approx(np.logaddexp.reduce(terms), rel=0, abs=1e-10)


def test_one_bad_value_among_good_ones_is_refused():
    with pytest.raises(InputError, match="NaN"):
        minimax.bulk_kernel([0.0, math.nan], 1.0)
    with pytest.raises(InputError, match="too large"):
        minimax.characteristic_function([0.0, math.inf], 1.0)
