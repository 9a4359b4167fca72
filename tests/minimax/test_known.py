import json
import math
from dataclasses import asdict

import numpy as np
import pytest
from scipy import stats

from sparsest import minimax
from sparsest.data import as_source
from sparsest.minimax import procedures
from verification.reference import minimax_known as twin
from verification.studies.scenarios import TARGETS


def run(y, k0, sigma=1.0, alpha=0.05, **options):
    return procedures.test(as_source(y), len(y), k0, sigma=sigma, alpha=alpha, rng=0, **options)


def lattice_sample(n, count, size):
    """A coarse lattice has few distinct values, which keeps the twins quick."""
    y = np.random.default_rng(5).normal(size=n)
    y[:count] += size
    return (np.round(y * 1.5) / 1.5 * 1.01).tolist()


# The median of bound / k that an independent implementation gets, for each of TARGETS in turn.
PAPER_POWER = [0.43, 0.54, 0.65, 0.24, 0.48, 0.15, 0.36, 0.44, 0.34, 0.49, 0.28, 0.21, 0.07]


def test_power_is_that_of_an_independent_implementation():
    rng = np.random.default_rng(6)
    for scenario, power in zip(TARGETS, PAPER_POWER, strict=True):
        n, k = scenario.n, scenario.k
        runs = 41 if n <= 10_000 else 9
        bounds = [len(minimax.rejected_hypotheses(scenario.draw(rng))) for _ in range(runs)]
        # Each figure is good to about 0.02, and to one count. Ours adds four standard errors.
        noise = max(0.02, 1 / k) + 4 * 1.25 * np.std(bounds, ddof=1) / k / math.sqrt(runs)
        assert abs(np.median(bounds) / k - power) <= noise, scenario


@pytest.mark.parametrize(("n", "count", "size"), [(1, 1, 9), (30, 3, 9), (1500, 900, 3)])
def test_the_estimator_matches_its_twin(n, count, size):
    y = lattice_sample(n, count, size)
    bound = run(y, 0, sigma=1.1, alpha=0.1)[1]
    expected = [float(part) for part in twin.estimator_components(y, sigma=1.1, alpha=0.1)]
    assert list(bound.components) == ["higher_criticism", "bulk", "intermediate"]
    # Measured: 4e-13.
    assert list(bound.components.values()) == pytest.approx(expected, abs=1e-9)
    assert range(bound.value) == twin.rejected_hypotheses(y, sigma=1.1, alpha=0.1)


@pytest.mark.parametrize(
    ("name", "k0", "size"),
    [
        ("higher_criticism_test", 2370, 3),
        ("bulk_test", 200, 2),
        ("intermediate_test", 1580, 3),
        ("combined_test", 800, 1.35),
        ("combined_test", 2370, 3),
    ],
)
def test_the_pvalue_is_where_the_papers_decision_changes(name, k0, size):
    y = lattice_sample(4000, 2800, size)
    pvalue = getattr(minimax, name)(y, k0).pvalue
    assert 0 < pvalue < 0.9
    for factor in (1 - 1e-6, 1 + 1e-6):
        result = getattr(minimax, name)(y, k0, alpha=pvalue * factor)
        assert result.reject == getattr(twin, name)(y, k0, alpha=pvalue * factor) == (factor > 1)
        assert result.reject == (result.statistic >= result.threshold)
    assert getattr(minimax, name)(y, k0, alpha=pvalue).reject


@pytest.mark.parametrize("largest", [4.999, 5.0, 5.9, 6.0, 30.5])
def test_the_pvalue_follows_the_jumps_of_the_cutoff(largest):
    y = [0.0] * 99 + [largest]
    pvalue = minimax.higher_criticism_test(y, 0).pvalue
    assert pvalue == pytest.approx(400 * math.exp(-(math.floor(largest) ** 2) / 2), rel=1e-12)
    assert twin.higher_criticism_test(y, 0, alpha=pvalue * 1.000001)
    assert not twin.higher_criticism_test(y, 0, alpha=pvalue * 0.999999)


def test_the_log_pvalue_is_right_where_the_pvalue_underflows():
    verdict, _ = run([0.0] * 98 + [1000.5, 5000.0], 1)
    assert verdict.log_pvalue == pytest.approx(math.log(2 * 400) - 1000**2 / 2, rel=1e-15)


def test_the_intermediate_check_joins_at_twenty_root_n():
    y = np.random.default_rng(7).normal(size=10_000)
    for k0, ways in [(1999, 2), (2000, 3)]:
        checks = run(y, k0)[0].checks
        assert len(checks) == ways
        expected = minimax.bulk_threshold(10_000, k0, alpha=0.05 / ways)
        assert checks[1].threshold == pytest.approx(expected)


@pytest.mark.parametrize("value", [0.0, 1.0, 1e300, math.inf])
@pytest.mark.parametrize("n", [1, 2, 3000])
@pytest.mark.parametrize("sigma", [1.0, 1e-300, 1e300, (1.0, 2.0), (1e-300, 1e300)])
def test_every_number_is_finite_and_k0_equal_to_n_is_never_rejected(value, n, sigma):
    for k0, alpha in [(0, 5e-324), (n // 2, 0.999), (n, 0.05)]:
        verdict, bound = run([value] * n, k0, sigma, alpha)
        json.dumps([asdict(verdict), asdict(bound)], allow_nan=False)
        assert 0 <= bound.value <= n
    assert (verdict.reject, verdict.log_pvalue) == (False, 0)


def test_huge_values_each_count_once():
    y = np.random.default_rng(8).normal(size=500)
    y[:4] = 50, -1e300, math.inf, -math.inf
    assert run(y, 3)[0].reject and not run(y, 4)[0].reject
    assert run(y, 0)[1].value == 4


def test_a_note_says_when_the_test_and_the_bound_disagree():
    y = lattice_sample(4000, 2800, 2)[2000:]
    bound = run(y, 0)[1].value
    verdict, _ = run(y, bound)
    assert verdict.reject
    assert "disagree" in verdict.notes[-1]
    assert run(y, bound - 1)[0].notes == ()


@pytest.mark.parametrize("step", [0.001, 0.1, 1.0])
def test_rounded_values_never_give_more_than_the_true_values(step):
    y = np.random.default_rng(9).normal(size=20_000) + 3 * (np.arange(20_000) < 8000)
    exact, exact_bound = run(2 * y, 3000, 2.0)
    rounded, bound = run(2 * np.round(y / step) * step, 3000, 2.0, rounding_error=step)
    assert exact.log_pvalue <= rounded.log_pvalue
    for name, component in bound.components.items():
        assert component <= exact_bound.components[name]
    allowance = rounded.checks[1].threshold - exact.checks[1].threshold
    assert allowance >= abs(rounded.checks[1].statistic - exact.checks[1].statistic)
    assert "rounding" in bound.notes[0] and "rounding" in rounded.notes[0]


def test_noise_rounded_to_whole_numbers_needs_the_rounding_error():
    y = np.round(np.random.default_rng(10).normal(size=100_000))
    assert run(y, 0)[1].value > 10_000
    assert run(y, 0, rounding_error=0.5)[1].value == 0


def test_the_level_holds_with_huge_means():
    rng, runs, alpha = np.random.default_rng(11), 150, 0.2
    signal = 100.0 * (np.arange(1000) < 640)
    results = [run(signal + rng.normal(size=1000), 640, alpha=alpha) for _ in range(runs)]
    most = stats.binom.isf(1e-6, runs, alpha)  # a false alarm once in a million
    assert sum(verdict.reject for verdict, _ in results) <= most
    assert sum(bound.value > 640 for _, bound in results) <= most
