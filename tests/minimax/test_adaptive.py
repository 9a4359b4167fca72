import math

import numpy as np
import pytest
from scipy import stats

from sparsest import InputError, minimax
from sparsest.data import as_source
from sparsest.minimax import adaptive_tuning, interval, procedures
from sparsest.minimax.combining import Budget
from sparsest.minimax.trimmed import TrimmedSample
from sparsest.model.scale import scale_of
from verification.reference import minimax_adaptive as twin
from verification.studies import minimax_level


def run(y, k0, sigma, alpha=0.05, rng=0, **options):
    return procedures.test(as_source(y), len(y), k0, sigma=sigma, alpha=alpha, rng=rng, **options)


def sample(n, count, size, seed=0):
    return np.random.default_rng(seed).normal(size=n) + size * (np.arange(n) < count)


@pytest.mark.parametrize(
    ("name", "n", "count", "size", "k0"),
    [
        ("higher_criticism_test", 2000, 100, 6, 70),
        ("higher_criticism_test", 2000, 100, 6, 0),
        ("higher_criticism_test", 2000, 1, 12, 0),
        ("bulk_test", 20_000, 2400, 7, 50),
        ("intermediate_test", 400_000, 70_000, 11, 12_650),
        ("combined_test", 2000, 100, 6, 70),
    ],
)
def test_the_pvalue_is_where_the_papers_decision_changes(name, n, count, size, k0):
    # A coarse lattice has few distinct values, which keeps the twins quick.
    y, sigma = (np.round(sample(n, count, size)) * 1.01).tolist(), (1.0, 1.1)
    pvalue = getattr(minimax, name)(y, k0, sigma=sigma).pvalue
    assert 0 < pvalue < 0.9
    for factor in (1 - 1e-6, 1 + 1e-6):
        options = {"sigma": sigma, "alpha": pvalue * factor}
        result = getattr(minimax, name)(y, k0, **options)
        assert result.reject == getattr(twin, name)(y, k0, **options) == (factor > 1)
        assert result.reject == (result.statistic >= result.threshold)


@pytest.mark.parametrize(
    ("n", "count", "size", "sigma"),
    [(500, 480, 30, (1, 1)), (3000, 300, 6, (0.9, 1.1)), (50_000, 5000, 6, (0.001, 1.0))],
)
def test_the_bound_is_the_first_k0_that_is_not_rejected(n, count, size, sigma):
    y = sample(n, count, size)
    y[:3] = math.inf
    read = TrimmedSample.read(as_source(y), n, *sigma, np.random.default_rng(0))
    bound = read.estimate(Budget(0.05))
    assert bound.value == max(bound.components.values()) > 100
    assert all(read.combined(k0, Budget(0.05)).reject for k0 in range(bound.value))
    assert not read.combined(bound.value, Budget(0.05)).reject


def test_the_scan_changes_its_level_at_twenty_root_n():
    y = sample(10_000, 2500, 2 * math.pi)
    bound = run(y, 0, (1, 1))[1].value
    assert bound > 2000
    assert run(y, bound - 1, (1, 1))[0].reject and not run(y, bound, (1, 1))[0].reject


def test_the_intermediate_check_carries_the_bound_where_the_others_stop(monkeypatch):
    # In every sample tried the bulk check went further, so here it is made to stop.
    n, first = 400_000, 12_650
    usual = adaptive_tuning.bulk_thresholds
    monkeypatch.setattr(
        adaptive_tuning,
        "bulk_thresholds",
        lambda n, k0, log_alpha: np.where(k0 < first, usual(n, k0, log_alpha), np.inf),
    )
    y, sigma = sample(n, 65_000, 9), (1e-30, 1.0)
    bound = run(y, 0, sigma)[1]
    assert bound.value == bound.components["intermediate"] > bound.components["bulk"] == first
    for k0 in (bound.value - 1, bound.value):
        result = minimax.intermediate_test(y, k0, sigma=sigma, alpha=0.05 / 3)
        assert result.reject == (k0 < bound.value)


def test_trimming_tests_the_rest_against_the_remaining_k0():
    y = sample(1000, 60, 7)
    verdict, bound = run(np.append(y, [3e6, -1e300, math.inf]), 43, (1, 1.2))
    rest = minimax.combined_test(y, 40, sigma=(1, 1.2))
    assert verdict.log_pvalue == pytest.approx(rest.log_pvalue)
    assert verdict.log_pvalue < 0
    assert bound.value == 3 + run(y, 0, (1, 1.2))[1].value
    assert "3 of the values" in verdict.notes[-1]
    assert run([0.0] * 50 + [1e9] * 3, 2, (1, 2))[0].reject


def test_the_generator_decides_the_trimming_threshold():
    y = np.append(sample(99, 0, 0), 1.5 * 2 * 100**2)
    for seed in range(8):
        trimmed = any("trimming" in note for note in run(y, 1, (1, 2), rng=seed)[0].notes)
        assert trimmed == (np.random.default_rng(seed).random() < 0.5)


@pytest.mark.parametrize("count", [1, 256, 257])
def test_far_values_never_raise_the_count_test_above_the_papers(count):
    y = np.round(sample(20_000, 1000, 6)) * 1.01
    y[-count:] = 1e5
    k0, options = count + 880, {"sigma": (1.0, 1.1)}
    result = minimax.higher_criticism_test(y, k0, **options)
    assert 0 < result.pvalue < 0.9 and "2,048" in result.notes[0]
    assert twin.higher_criticism_test(y, k0, alpha=result.pvalue * (1 + 1e-6), **options)
    # Up to 256 far values enter the variance estimate exactly.
    slack = twin.higher_criticism_test(y, k0, alpha=result.pvalue * (1 - 1e-6), **options)
    assert slack == (count > 256)


@pytest.mark.parametrize(
    ("y", "silent"),
    [
        (sample(10_000, 10_000, 2.2), {"higher_criticism", "bulk"}),
        (np.zeros(10_000), {"higher_criticism"}),
        (np.repeat([0, 2 * math.pi / math.sqrt(2)], [9900, 100]), {"higher_criticism"}),
        (0.3 * sample(10_000, 0, 0), {"higher_criticism"}),
    ],
    ids=["negative", "zeros", "lattice", "narrow"],
)
def test_a_check_abstains_when_the_characteristic_function_fits_no_variance(y, silent):
    verdict, bound = run(y, 0, (1, 1))
    assert (verdict.reject, verdict.log_pvalue, bound.value) == (False, 0, 0)
    for notes in (verdict.notes, bound.notes):
        assert {note.split()[1] for note in notes if "abstains" in note} == silent


@pytest.mark.parametrize("n", [2, 3, 10, 501])
@pytest.mark.parametrize("scale", [1e-200, 1.0, 3e200])
def test_the_interval_matches_its_twin(n, scale):
    y = (scale * sample(n, n // 3, 1e50)).tolist()
    # Measured: 2e-16.
    spread = float(twin.lower_half_spread(y))
    assert minimax.lower_half_spread(y) == pytest.approx(spread, rel=1e-14, abs=0)
    low, high, failure = map(float, twin.noise_interval(y))
    found = minimax.noise_interval(y)
    assert (found.low, found.high) == (low, high)
    # The lower tail of the chi-square is bounded, not computed. Measured: 2e-5 above.
    assert failure * (1 - 1e-12) <= found.failure_probability <= failure * (1 + 1e-4)


@pytest.mark.parametrize(("value", "dyadic"), [(1 - 1e-15, 0.5), (1.0, 1.0), (1 + 1e-15, 1.0)])
def test_the_interval_is_right_beside_a_power_of_two(value, dyadic):
    assert minimax.noise_interval([value] * 100).high == 17 * dyadic


def test_zeros_and_infinities_in_the_lower_half():
    assert minimax.lower_half_spread([0, 0, 3, 4, math.inf, math.inf]) == pytest.approx(3**0.5)
    assert run([math.inf] * 1000, 0, "unknown")[1].value == 1000
    with pytest.raises(InputError, match="half of y is 0"):
        run([0.0] * 600 + [1.0] * 400, 0, "unknown")


def test_unknown_sigma_pays_for_the_interval_and_for_choosing_it():
    y = sample(400, 5, 70)
    found = minimax.noise_interval(y)
    given = run(y, 2, (found.low, found.high))[0]
    verdict, bound = run(y, 2, "unknown")
    expected = found.failure_probability + 5 * math.exp(given.log_pvalue)
    assert math.exp(verdict.log_pvalue) == pytest.approx(expected, rel=1e-12)
    assert 5 * math.exp(given.log_pvalue) > 1e-9 * expected
    assert bound.value == 5


@pytest.mark.parametrize(("n", "alpha"), [(1, 0.99), (200, 0.05), (1000, 1e-4)])
def test_too_few_values_for_the_interval_point_to_the_sharp_method(n, alpha):
    with pytest.raises(InputError, match=r'too small.*method="sharp"'):
        run(sample(n, 0, 0), 0, "unknown", alpha)


def test_the_interval_is_affordable_from_215_values_at_the_usual_level():
    affordable = [interval.log_failure_probability(n) < math.log(0.05) for n in range(214, 2000)]
    assert affordable == [False] + [True] * 1785


def test_rounding_is_refused_unless_sigma_is_known():
    with pytest.raises(InputError, match="rounded"):
        run(sample(500, 0, 0), 0, (1, 2), rounding_error=0.1)


def test_the_guarantee_says_what_is_proved():
    assert "every n" in procedures.guarantee(scale_of(1.0), 0.05, "it errs")
    for sigma in [(1.0, 2.0), "unknown"]:
        sentence = procedures.guarantee(scale_of(sigma), 0.05, "it errs")
        assert "very large n" in sentence and "small share" in sentence
    assert "half of the means" in procedures.guarantee(scale_of("unknown"), 0.05, "it errs")


def test_the_level_study_runs_and_finds_no_excess():
    rows = list(minimax_level.study({1000: 10}, seed=1))
    # A false alarm once in a million.
    assert sum(row.rejections for row in rows) <= stats.binom.isf(1e-6, 150, 0.05)
    assert len(rows) == 15 and "/10 |" in str(rows[0])


def test_the_level_study_sees_a_test_that_overclaims(monkeypatch):
    honest = procedures.test
    monkeypatch.setattr(
        procedures, "test", lambda source, n, k0, **rest: honest(source, n, max(k0 - 1, 0), **rest)
    )
    rows = minimax_level.study({1000: 2}, seed=1)
    caught = {(row.knowledge, row.scenario) for row in rows if row.rejections == 2}
    assert {("exact range", "40% large"), ("range of 2", "sqrt(n) large")} <= caught
