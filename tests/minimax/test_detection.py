import math

import numpy as np
import pytest
from mpmath import mp
from scipy import stats

from sparsest import minimax
from sparsest.data import ChunkSource
from sparsest.minimax.detection import kurtosis_null_moments
from sparsest.model.noise import chi_square_log_tail
from verification.reference import minimax_adaptive as twin


@pytest.mark.parametrize("scale", [0.5, 1.0, 3.0, 30.0, 1e100])
def test_chi_square_test_matches_its_twin(scale):
    y = (scale * np.random.default_rng(0).normal(size=51)).tolist()
    result = minimax.chi_square_test(y, sigma=0.9)
    expected = tuple(map(float, twin.chi_square_test(y, sigma=0.9)))
    # Measured: under 1e-13, except for a logarithm near 0, which is good to 1e-15.
    assert (result.statistic, result.log_pvalue) == pytest.approx(expected, rel=1e-13, abs=1e-15)
    assert result.reject == (result.statistic >= result.threshold)


@pytest.mark.parametrize(
    ("df", "value"), [(1, 1270), (1, 1300), (10**6, 1_051_000), (10**6, 1_052_000)]
)
def test_the_log_tail_on_both_sides_of_its_underflow(df, value):
    with mp.workdps(30):
        expected = float(mp.log(mp.gammainc(df / 2, value / 2, regularized=True)))
    # Measured: 1e-12 at a million degrees of freedom.
    assert chi_square_log_tail(df, value) == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize("n", [2, 3, 5, 1000])
def test_the_null_moments_of_the_kurtosis_match_their_twin(n):
    for order in (1, 2, 7, 24):
        expected = float(twin.kurtosis_null_moment(n, order))
        assert float(kurtosis_null_moments(n)[order]) == pytest.approx(expected, rel=1e-15)


@pytest.mark.parametrize("outlier", [0.0, 3.5, 6.0, 50.0])
def test_kurtosis_test_matches_its_twin_and_its_threshold(outlier):
    y = [*np.random.default_rng(1).normal(size=199), outlier]
    result = minimax.kurtosis_test(y)
    expected = tuple(map(float, twin.kurtosis_test(y)))
    # Measured: 1e-15.
    assert (result.statistic, result.log_pvalue) == pytest.approx(expected, rel=1e-12)
    if result.pvalue < 1:
        at_pvalue = minimax.kurtosis_test(y, alpha=result.pvalue)
        assert at_pvalue.reject and at_pvalue.threshold == pytest.approx(result.statistic)


@pytest.mark.parametrize("n", [2, 10, 300])
def test_the_kurtosis_threshold_keeps_its_level(n):
    noise, alpha = np.random.default_rng(2).normal(size=(10_000, n)), 0.05
    threshold = minimax.kurtosis_test(noise[0], alpha=alpha).threshold
    statistics = n * (noise**4).sum(axis=1) / (noise**2).sum(axis=1) ** 2 - 3
    # A false alarm once in a million.
    assert np.sum(statistics >= threshold) <= stats.binom.isf(1e-6, 10_000, alpha)


def test_extreme_values_give_finite_results():
    y = np.random.default_rng(3).normal(size=100)
    chunks = ChunkSource(lambda: [np.zeros(0), 1e300 * y[:10], 1e300 * y[10:]])
    expected = minimax.kurtosis_test(y).statistic
    assert minimax.kurtosis_test(chunks).statistic == pytest.approx(expected)
    y[:2] = math.inf
    assert minimax.kurtosis_test(y).statistic == 100 / 2 - 3
    result = minimax.chi_square_test(y)
    assert result.reject and math.isfinite(result.statistic) and math.isfinite(result.log_pvalue)
