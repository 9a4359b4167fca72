"""The sharp method's numerics against mpmath. Bounds must be above their twins, and close."""

import math

import numpy as np
import pytest

from sparsest._lib.tally import grid_value
from sparsest.methods.sharp import plan
from sparsest.methods.sharp.binomial import log_count_tail
from sparsest.methods.sharp.extremes import Extremes, crossing_probability
from sparsest.methods.sharp.kernels import certified_kernels
from sparsest.methods.sharp.moments import MomentBounds
from sparsest.model.noise import TAIL_ERROR, Noise, cell_probabilities
from verification.reference import sharp as twin


@pytest.mark.parametrize("mean", [0.0, 0.3, 2.0, 9.0, 16.0])
def test_normal_cells(mean):
    edges = np.array([1e-3, 0.125, 1.0, 3.7, 8.0, 20.0])
    expected = [float(each) for each in twin.cell_probabilities(mean, edges)]
    tails = Noise().tails(np.array([mean]), edges)
    # Measured: 6e-14 relative in the tails, and 2e-16 absolute where two tails near 1 cancel.
    np.testing.assert_allclose(cell_probabilities(tails)[0], expected, rtol=1e-12, atol=1e-15)
    np.testing.assert_allclose(tails[0, -1], expected[-1], rtol=1e-12)


@pytest.mark.parametrize("df", [1.0, 2.5, 10.0, 300.0, 1e6, 1e12])
@pytest.mark.parametrize(("mean", "edge"), [(0.0, 0.2), (0.0, 7.0), (2.0, 3.0), (55.0, 40.0)])
def test_noncentral_t_tails_are_well_inside_the_allowance(df, mean, edge):
    found = Noise(df).tails(np.array([mean]), np.array([edge]))[0, 0]
    assert found == pytest.approx(float(twin.tail(mean, edge, df)), rel=TAIL_ERROR / 100, abs=0)


@pytest.mark.parametrize("df", [None, 1.0, 4.0, 100.0])
@pytest.mark.parametrize(
    "edge", [1e-9, 8.76246072607962e-09, 0.7, 5.0, 35.0, 36.5, 40.0, 1e4, 1e100]
)
def test_log_null_tail_is_a_close_upper_bound(df, edge):
    exact = float(twin.log_null_tail(edge, df))
    found = Noise(df).log_null_tail(np.array([edge]))[0]
    assert (
        exact <= found <= exact + 2e-9 * max(1, -exact) + (df is not None and exact < -640) * 1e-6
    )


@pytest.mark.parametrize(
    ("count", "trials", "chance"),
    [
        (1, 1, 0.3),
        (3, 10, 1e-4),
        (10, 10, 0.5),
        (480, 10_000, 0.0455),
        (400, 10_000, 0.0455),
        (30_000_500_000, 10**11, 0.3),
        (1_000_150_000, 10**11, 0.01),
        (140, 10**11, 1e-9),
    ],
)
def test_binomial_tail(count, trials, chance):
    found = log_count_tail(np.array([count]), trials, np.log([chance]), 1)[0]
    exact = float(twin.log_binomial_tail(count, trials, chance))
    # The allowance on the chance is worth at least TAIL_ERROR times the surplus over the mean.
    assert found == pytest.approx(exact, abs=TAIL_ERROR / 100 * max(count - trials * chance, 1))


@pytest.mark.parametrize(
    ("count", "trials", "chance"),
    [(3, 10, 1e-100), (10, 10, 1e-50), (5000, 10_000, 0.01), (30_010_000_000, 10**11, 0.3)],
)
def test_binomial_tail_past_underflow_is_a_close_upper_bound(count, trials, chance):
    found = log_count_tail(np.array([count]), trials, np.log([chance]), 1)[0]
    exact = float(twin.log_binomial_tail(count, trials, chance))
    assert exact < -645
    assert exact - 1e-12 * abs(exact) <= found <= exact + 2e-3


@pytest.mark.parametrize("count", [1, 2, 5, 12])
@pytest.mark.parametrize("level", [1e-200, 1e-12, 1e-3, 0.07, 0.9])
def test_crossing_probability(count, level):
    weights = Extremes(count, 1.4).weights
    exact = float(twin.crossing_probability(level, weights))
    assert crossing_probability(np.array([level]), weights)[0] == pytest.approx(
        exact, rel=1e-12, abs=0
    )


@pytest.mark.parametrize("tail", [1e-250, 1e-17, 1e-9, 1.3e-7, 3.1e-6, 2e-5, 7e-5])
def test_calibration_table_is_a_close_upper_bound(tail):
    calibration, nulls = Extremes(12, 1.4), 10_000
    log_tails = np.log(np.r_[tail, np.ones(11)])
    level = -math.expm1(nulls * math.log1p(-tail)) / calibration.weights[0]
    exact = float(twin.crossing_probability(level, calibration.weights))
    found = math.exp(calibration.log_pvalue(log_tails, nulls, 1))
    assert exact <= found <= 1.025 * exact


@pytest.mark.parametrize(("n", "k"), [(30, 6), (10**4, 700), (10**9, 10**8)])
def test_moment_bounds_of_designed_kernels(n, k):
    setting = plan.Setting(n, Noise())
    band = next(band for band in plan.bands(n) if band.last >= k)
    edges = grid_value(plan.cell_indices(setting))
    kernels = certified_kernels(setting, band, edges, edges)
    row = np.flatnonzero(kernels.multiples == 1)[0]
    kernel, found = kernels.values[kernels.owners[row]], kernels.moments
    null, sup = float(twin.log_moment(kernel, edges, 0)), float(twin.log_supremum(kernel, edges))
    assert 0 <= n * (found.log_null[row] - null) < 1e-2
    assert 0 <= found.log_sup[row] - sup < 3e-3 * (sup - null)
    smoothing = float(twin.smoothing_constant(kernel, edges, n - band.last))
    assert smoothing <= math.exp(found.log_smoothing[row]) <= smoothing * (1 + 1e-5)


def test_supremum_between_grid_points_and_at_infinity():
    edges = np.array([2.9125, 3.1125, 6.0])
    for kernel in ([0.0, 1.0, 0.0, 0.0], [0.0, 0.0, -1.0, 0.5], [2.0, 0.0, 0.0, 0.0]):
        exact = float(twin.log_supremum(kernel, edges))
        found = MomentBounds(Noise(), edges)(np.array([kernel]), 10).log_sup[0]
        assert exact <= found <= exact + 1e-4
