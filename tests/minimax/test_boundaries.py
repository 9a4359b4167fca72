"""Where a count, a scan or a formula ends, and what the checks show there."""

import numpy as np
import pytest
from scipy import stats

from sparsest import minimax
from sparsest.data import ChunkSource, as_source
from sparsest.minimax import procedures
from sparsest.minimax.adaptive import _first_false
from verification.reference import minimax_known

NAMES = ["higher_criticism", "bulk", "intermediate"]


@pytest.mark.parametrize(("short", "bound"), [(0.01, 0), (0.0, 1)])
def test_the_estimator_counts_a_lone_value_from_the_cutoff_on(short, bound):
    cutoff = minimax_known.higher_criticism_cutoff(100, alpha=0.05 / 3)
    assert minimax.rejected_hypotheses([0.0] * 99 + [cutoff - short]) == range(bound)


@pytest.mark.parametrize("stop", [1, 63, 64, 65, 1000])
def test_a_scan_ends_at_its_stop_whatever_lies_beyond(stop):
    """Beyond the stop the checks have a smaller share of alpha."""
    assert _first_false(lambda k0: k0 < stop + 3, 0, stop) == stop
    assert _first_false(lambda k0: k0 != stop - 1, 0, stop) == stop - 1


@pytest.mark.parametrize("sigma", [1.0, (1.0, 1.1)])
@pytest.mark.parametrize("k0", [900, 1000])
def test_the_checks_keep_their_names_up_to_k0_equal_to_n(sigma, k0):
    checks = minimax.combined_test(
        np.random.default_rng(0).normal(size=1000), k0, sigma=sigma
    ).checks
    assert [check.name for check in checks] == NAMES
    if k0 == 1000:
        assert {(check.statistic, check.threshold) for check in checks[1:]} == {(0, 1001)}


@pytest.mark.parametrize(
    ("sigma", "spread", "size"),
    [(1.0, 1, 30.0), ((1, 1), 1, 30.0), ((1, 1), 0, 30.0), ((1, 1), 1, 1e9)],
)
def test_extreme_values_are_shown_against_k0_plus_1(sigma, spread, size):
    y = np.r_[spread * np.random.default_rng(0).normal(size=2000), [size] * 3]
    verdict, _ = procedures.test(as_source(y), len(y), 1, sigma=sigma, alpha=0.05, rng=0)
    check = verdict.checks[0]
    assert (check.name, check.statistic, check.threshold, check.reject) == (NAMES[0], 3, 2, True)


def test_a_function_of_1_gives_no_variance_however_few_the_values():
    result = minimax.higher_criticism_test([0.0] * 8 + [1e-7 / 3], 0, sigma=(0.5, 1))
    assert "abstains" in result.notes[0]


def test_the_bulk_check_abstains_when_far_values_could_outweigh_the_rest():
    result = minimax.bulk_test([0.0] * 40 + [1e5] * 60, 0, sigma=(1, 1))
    assert "abstains" in result.notes[0]
    assert result.pvalue == 1


def test_a_largest_value_on_the_edge_of_the_narrow_bins():
    expected = float(minimax_known.bulk_statistic([1.0, 32.0], 1.0))
    assert minimax.bulk_statistic([1.0, 32.0], 1.0) == pytest.approx(expected, abs=1e-12)


def test_the_chi_square_threshold_is_the_centred_quantile():
    result = minimax.chi_square_test(np.ones(30), alpha=0.1)
    assert (result.k0, result.threshold) == (0, pytest.approx(stats.chi2.isf(0.1, 30) - 30))


@pytest.mark.parametrize("unit", [1e-200, 1.0])
def test_kurtosis_over_chunks_that_share_their_largest_value(unit):
    chunks = [
        unit * np.array(chunk) for chunk in ([2.0, 1.0], [2.0, 2.0, 0.5], [1.0], [3.0], [1.0])
    ]
    y = np.concatenate(chunks) / unit
    result = minimax.kurtosis_test(ChunkSource(lambda: chunks))
    assert result.statistic == pytest.approx(len(y) * (y**4).sum() / (y**2).sum() ** 2 - 3)
    assert result.log_pvalue == 0


def test_kurtosis_counts_infinite_values_in_different_chunks_as_equal():
    chunks = [np.array([np.inf, 1.0]), np.array([2.0, -np.inf, 0.0])]
    assert minimax.kurtosis_test(ChunkSource(lambda: chunks)).statistic == 5 * 2 / 2**2 - 3


def test_a_value_short_of_the_cutoff_is_shown_below_its_threshold():
    cutoff = minimax_known.higher_criticism_cutoff(100)
    result = minimax.higher_criticism_test([0.0] * 99 + [cutoff - 0.01], 0)
    assert result.statistic < result.threshold


@pytest.mark.parametrize(("y", "k0"), [([0.1] * 50, 0), ([np.inf] * 3, 3)])
def test_the_count_check_shows_no_value_that_is_not_there(y, k0):
    y = np.array(y) + 0.8 * np.resize([-1, 1], len(y))
    verdict, _ = procedures.test(as_source(y), len(y), k0, sigma=(1, 1), alpha=0.05, rng=0)
    assert (verdict.checks[0].name, verdict.checks[0].statistic) == (NAMES[0], 0)
