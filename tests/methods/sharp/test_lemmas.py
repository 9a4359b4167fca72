"""Each bound against its formula in docs/sharp-method.md and docs/unknown-sigma.md.

A term that a proof needs is often too small to show in a level or against the true value, so
these tests write the formulas out afresh and compare from both sides.
"""

import math

import mpmath
import numpy as np
import pytest
from scipy import special, stats

from sparsest.methods.sharp.binomial import log_count_tail
from sparsest.methods.sharp.extremes import Extremes, crossing_probability
from sparsest.methods.sharp.moments import MEAN_STEP, MomentBounds
from sparsest.model.noise import Noise
from verification.reference import sharp as twin

ALLOWANCE, STEP = 1e-9, MEAN_STEP
EDGES = np.array([0.4, 1.1, 1.9, 2.6, 3.3])
KERNELS = np.array(
    [
        [0.3, -0.2, 0.9, 0.1, -0.5, -0.4],
        [-0.4, -0.6, -0.1, 0.8, 1.3, 0.2],
        [0.9, 0.5, 0.0, -0.3, -0.9, -2.0],
        [-0.7, -0.3, 0.0, 0.2, 0.5, 1.1],
        [0.0, 0.0, 0.0, 0.0, 3.0, 0.0],
        [2.0, 1.9, 2.3, 2.1, 2.0, 1.8],
        *np.random.default_rng(0).normal(size=(20, 6)),
    ]
)
HEIGHTS = np.exp(KERNELS)
JUMPS = np.abs(np.diff(HEIGHTS))
# What M - 1 can change by, for each unit of relative error in its terms.
VARIATION = np.abs(HEIGHTS[:, 0] - 1) + JUMPS.sum(1)


def cells(mean, edges=EDGES):
    ends = np.r_[0, edges, np.inf]
    return np.diff(special.ndtr(ends - mean) - special.ndtr(-ends - mean))


def lemma_3(intervals):
    """Return the bound on M over [0, intervals * STEP], for each kernel."""
    at = {j: HEIGHTS @ cells(j * STEP) for j in range(-1, intervals + 2)}
    tops = []
    for j in range(intervals):
        bend = np.max([2 * at[i] - at[i - 1] - at[i + 1] for i in (j, j + 1)], 0).clip(1e-30)
        bulge = bend / 8 * (1 - 2 * np.abs(at[j + 1] - at[j]) / bend).clip(0) ** 2
        tops.append(np.maximum(at[j], at[j + 1]) + bulge)
    return np.max(tops, 0) + 3 / 128 * STEP**4 * math.sqrt(24) * np.ptp(HEIGHTS, axis=1) / 2


def assert_pays_the_allowance(log_found, formula):
    paid = (np.exp(log_found) - formula) / (ALLOWANCE * VARIATION)
    # The allowance is paid twice, since values of M enter a cubic with weights that sum to over 1.
    np.testing.assert_allclose(paid, 2, rtol=0.005)


def test_the_supremum_is_that_of_lemma_3():
    found = MomentBounds(Noise(), EDGES)(KERNELS, 100)
    assert_pays_the_allowance(found.log_sup, lemma_3(math.ceil(Noise().reach(EDGES[-1]) / STEP)))


@pytest.mark.parametrize("size", [0.01, 0.51, 1.99, 2.71, 12.01])
def test_small_means_are_covered_to_the_end_of_their_interval(size):
    found = MomentBounds(Noise(size=size), EDGES)(KERNELS, 100)
    assert_pays_the_allowance(found.log_null, lemma_3(math.ceil(size / STEP)))


@pytest.mark.parametrize("last_mean", [0.5, 2.0])
def test_means_beyond_a_short_grid_are_covered(last_mean):
    """The grid of a t statistic can end before the last cell fills up."""

    class Short(Noise):
        def reach(self, edge):
            return last_mean

    found = MomentBounds(Short(), EDGES)(KERNELS, 100)
    last = HEIGHTS[:, -1]
    beyond = last + (HEIGHTS.max(1) - last) * (1 - cells(last_mean)[-1])
    formula = np.maximum(beyond, lemma_3(round(last_mean / STEP)))
    paid = (np.exp(found.log_sup) - formula) / (ALLOWANCE * VARIATION)
    assert paid.min() >= 0.999
    assert paid.max() <= 2.01


@pytest.mark.parametrize("width", [0.0, 0.0007, 0.05])
def test_the_null_moment_is_that_of_lemma_7(width):
    found = MomentBounds(Noise(), EDGES, width)(KERNELS, 100)
    widest = EDGES * math.exp(-width)
    ends = np.maximum(HEIGHTS @ cells(0), HEIGHTS @ cells(0, widest))
    tails = 2 * special.ndtr(-widest)
    curvature = width**2 / 8 * JUMPS @ ((1 + EDGES**2) * (1 + 2 * EDGES**2) * tails)
    needed = ALLOWANCE * (np.abs(HEIGHTS[:, 0] - 1) + JUMPS @ tails)
    paid = (np.exp(found.log_null) - ends - curvature) / needed
    assert paid.min() >= 0.999
    assert paid.max() <= 2.01
    assert (found.log_sup >= found.log_null).all()


@pytest.mark.parametrize("width", [0.0, 0.0007, 0.02])
@pytest.mark.parametrize("nulls", [1, 2, 40, 10**6])
def test_the_smoothing_constant_is_that_of_lemma_4(width, nulls):
    kernels = np.vstack([KERNELS, 4 * KERNELS, [-3.0, -2.0, -1.0, 0.0, 0.0, 0.0]])
    found = np.exp(MomentBounds(Noise(), EDGES, width)(kernels, nulls).log_smoothing)
    low, high = (np.r_[1, 2 * special.ndtr(-EDGES / math.exp(end)), 0] for end in (0, width))
    for kernel, constant in zip(kernels, found, strict=True):
        least, most = np.exp(kernel) * (low[:-1] - high[1:]), np.exp(kernel) * (high[:-1] - low[1:])
        lower, upper = least / most.sum(), most / least.sum()
        distance = np.abs(kernel - np.average(kernel, weights=least))
        deviation = math.sqrt(lower @ distance**2)
        # Minkowski's inequality moves the centre to the true mean, which is within the drift.
        beta = (np.cbrt(upper @ distance**3) + (upper - lower) @ distance) ** 3 / deviation**3
        once = 1 / (deviation * math.sqrt(2 * math.pi)) + 0.68 * (beta + 0.43)
        formula = min(1, once / math.sqrt(nulls))
        assert formula <= constant <= formula * (1 + 1e-5)


def test_a_constant_kernel_is_not_smoothed():
    found = MomentBounds(Noise(), EDGES)(np.array([[0.0] * 6, [0.5] * 6]), 10**11)
    assert found.log_smoothing.tolist() == [0, 0]


@pytest.mark.parametrize("block_size", [1, 3])
@pytest.mark.parametrize(
    ("count", "trials", "chance"), [(0, 10, 0.01), (-3, 10, 0.01), (4, 10, 1.0), (10, 10, 1.0)]
)
def test_a_certain_count_is_no_evidence(count, trials, chance, block_size):
    assert log_count_tail(np.array([count]), trials, np.log([chance]), block_size).tolist() == [0]


@pytest.mark.parametrize("block_size", [2, 7])
@pytest.mark.parametrize("chance", [1e-9, 0.004, 0.21, 0.6, 0.97])
def test_dependent_counts_get_the_better_of_chernoff_and_markov(block_size, chance):
    counts = np.arange(1, 51)
    share = counts / 50
    divergence = special.rel_entr(share, chance) + special.rel_entr(1 - share, 1 - chance)
    chernoff = np.where(share > chance, -50 * divergence / block_size, 0)
    found = log_count_tail(counts, 50, np.log([chance]), block_size)
    # Measured: 1e-13.
    np.testing.assert_allclose(found, np.minimum(chernoff, np.log(chance / share)), atol=1e-10)


@pytest.mark.parametrize(
    ("count", "trials", "log_chance"),
    [(1, 1, -800), (1, 2, -800), (2, 3, -400), (5, 9, -150), (999, 1000, -0.8), (1900, 2000, -0.7)],
)
def test_a_count_past_underflow_gets_robbins_bound(count, trials, log_chance):
    def log_factorial(m, extra):
        return mpmath.log(2 * mpmath.pi * m) / 2 + m * mpmath.log(m) - m + 1 / (12 * m + extra)

    with mpmath.workdps(30):
        chance, misses = mpmath.exp(log_chance), trials - count
        first = count * log_chance + misses * mpmath.log1p(-chance)
        if misses:
            first += log_factorial(trials, 0) - log_factorial(count, 1) - log_factorial(misses, 1)
        formula = float(first - mpmath.log1p(-chance / (1 - chance) * misses / (count + 1)))
    found = log_count_tail(np.array([count]), trials, np.array([float(log_chance)]), 1)[0]
    assert found == pytest.approx(formula, rel=0, abs=1e-10)  # Measured: 2e-13.


def test_counts_on_both_sides_of_underflow_share_a_call():
    counts = np.array([1, 2, 3, 4])
    found = log_count_tail(counts, 4, np.array([-250.0]), 1)
    np.testing.assert_allclose(found, np.log([4, 6, 4, 1]) - 250 * counts, rtol=0, atol=1e-2)


CALIBRATION = Extremes(12, 1.4)
RANK_WEIGHTS = np.arange(1, 13) ** -1.4 / (np.arange(1, 13) ** -1.4).sum()


@pytest.mark.parametrize("rank", [1, 2, 7, 12])
def test_each_rank_can_decide_lemma_2(rank):
    nulls, levels = 500, np.r_[np.geomspace(1e-200, 1e-13, 12), np.geomspace(1e-12, 1.9, 150)]
    times = special.gammaincinv(rank, levels * RANK_WEIGHTS[rank - 1])
    log_tails = np.zeros((len(levels), 12))
    log_tails[:, rank - 1] = np.log(-np.expm1(-times / nulls))
    exact = crossing_probability(levels, RANK_WEIGHTS)
    found = np.exp(CALIBRATION.log_pvalue(log_tails, nulls, 1))
    assert (exact <= found).all()
    # The table's levels are at most this factor apart.
    apart = np.where(levels < 1e-3, math.exp(0.5), math.exp(0.04))
    below, above = (crossing_probability(levels * apart**side, RANK_WEIGHTS) for side in (-1, 1))
    formula = np.min([below + levels - levels / apart, above, levels], axis=0)
    assert (found <= np.where(levels < 2e-12, levels, formula) * (1 + 1e-9)).all()


def test_the_calibration_runs_from_below_underflow_to_1():
    log_tails = np.array([[-5000.0] + [0.0] * 11, [0.0] * 12])
    found = CALIBRATION.log_pvalue(log_tails, 500, 1)
    assert found == pytest.approx([math.log(500 / RANK_WEIGHTS[0]) - 5000, 0], rel=0, abs=1e-9)


@pytest.mark.parametrize("block_size", [2, 9])
def test_dependent_extremes_get_the_union_bound(block_size):
    log_tails = np.log([[1e-6, 1e-5, 1e-4], [0.3, 0.4, 0.5]])
    found = Extremes(3, 1.4).log_pvalue(log_tails, 500, block_size)
    assert np.exp(found) == pytest.approx([500 * 1e-6, 1], rel=1e-12)


@pytest.mark.parametrize("df", [None, 1.0, 6.0])
@pytest.mark.parametrize("size", [0.3, 4.0])
def test_the_null_tail_of_small_means_is_that_of_the_largest(df, size):
    edges = np.array([0.5, 3.0, 9.0])
    law = stats.ncx2(1, size**2) if df is None else stats.ncf(1, df, size**2)
    exact = np.log(law.sf(edges**2))
    paid = Noise(df, size=size).log_null_tail(edges) - exact
    np.testing.assert_allclose(paid, ALLOWANCE, rtol=0.01)


def test_the_null_tail_of_small_means_pays_for_what_its_series_leaves_out():
    assert Noise(size=1.0).log_null_tail(np.array([50.0]))[0] == pytest.approx(math.log(1e-40))


@pytest.mark.parametrize("edge", [0.2, 3.0, 20.0, 36.0, 50.0, 1e4])
@pytest.mark.parametrize("one_sided", [False, True])
def test_the_allowance_on_a_log_tail_grows_with_its_size(edge, one_sided):
    exact = float(twin.log_null_tail(edge)) - one_sided * math.log(2)
    found = Noise(one_sided=one_sided).log_null_tail(np.array([edge, 1.0]))[0]
    assert found - exact == pytest.approx(ALLOWANCE * max(1, -exact / 50), rel=0.01)


@pytest.mark.parametrize("one_sided", [False, True])
def test_a_value_of_zero_is_no_evidence(one_sided):
    """One-sided values below 0 are tallied as 0, so a tail of 1/2 there would be too small."""
    assert Noise(one_sided=one_sided).log_null_tail(np.zeros(1)).tolist() == [0]


@pytest.mark.parametrize("df", [99.0, 100.0, 130.0, 5000.0])
def test_t_tails_where_the_density_changes_its_formula(df):
    edges = np.array([1.0, 3.0, 5.0])
    found = Noise(df).tails(np.array([3.0]), edges)[0]
    # Measured: 1e-13.
    np.testing.assert_allclose(found, stats.ncf.sf(edges**2, 1, df, 9.0), rtol=2e-12)
