"""The level of each part, exactly where that can be done. Error rates are in test_error_rates."""

import numpy as np
import pytest
from scipy.stats import binom

from sparsest import estimate_sparsity
from sparsest._lib.tally import grid_value
from sparsest.methods.sharp import plan
from sparsest.methods.sharp.binomial import log_count_tail
from sparsest.methods.sharp.extremes import Extremes
from sparsest.methods.sharp.kernels import certified_kernels
from sparsest.methods.sharp.moments import MomentBounds
from sparsest.model.noise import Noise, cell_probabilities
from verification.studies import exact_level

FALSE_ALARM = 1e-6


@pytest.mark.parametrize("alpha", [0.05, 0.5])
@pytest.mark.parametrize("method", ["sharp", "counts"])
@pytest.mark.parametrize("n", [1, 2, 3])
def test_exact_level(n, method, alpha):
    """Over half of alpha is spent, so a doubled rate is caught for certain."""
    listed = exact_level.outcomes(n, alpha, kernels=method == "sharp")
    worst = [listed.worst_overshoot(k) for k in range(n)]
    assert alpha / 2 < max(worst) <= alpha
    for row in np.random.default_rng(0).choice(len(listed.places), 40):
        found = estimate_sparsity(listed.sample(row), method=method, alpha=alpha, resolution=0)
        assert found.lower_bound == listed.bounds[row]


@pytest.mark.parametrize("n", [1, 2, 3, 50, 6033, 10**11])
@pytest.mark.parametrize("kernels", [True, False])
@pytest.mark.parametrize("known", [True, False])
def test_bands_tile_and_weights_sum_to_one(n, kernels, known):
    setting, bands = plan.Setting(n, Noise(), 1, kernels, known), plan.bands(n)
    assert [b.first for b in bands] == [0, *(b.last + 1 for b in bands[:-1])]
    assert bands[-1].last == n - 1
    for band in bands:
        shares = list(vars(plan.shares(setting, band)).values())
        assert min(shares) >= 0
        assert 1 - 1e-9 < sum(shares) < 1
        assert np.exp(plan.log_threshold_weights(setting, band)).sum() == pytest.approx(
            1, abs=1e-13
        )
        assert plan.largest_values(setting, band).weights.sum() == pytest.approx(1, abs=1e-13)


@pytest.mark.parametrize("known", [True, False])
@pytest.mark.parametrize(
    ("n", "k", "block_size", "df"),
    [
        (2, 1, 1, None),
        (50, 0, 1, None),
        (50, 9, 20, None),
        (6033, 300, 1, 5.0),
        (6033, 300, 3, None),
        (10**9, 10**7, 1, None),
    ],
)
def test_the_kernels_weights_meet_lemma_9(known, n, k, block_size, df):
    """At every mean and noise level they spend at most their share, and somewhere nearly all."""
    setting = plan.Setting(n, Noise(df), block_size, known_sigma=known)
    band = next(band for band in plan.bands(n) if band.last >= k)
    edges, width = grid_value(plan.cell_indices(setting)), 0.0 if known else 0.01
    found = certified_kernels(setting, band, edges, edges, width)
    heights = np.exp(found.multiples[:, None] * found.values[found.owners])
    means, spent = np.r_[np.arange(0, 14, 0.007), np.arange(14, 50)], []
    for scale in {1.0, np.exp(width)}:
        cells = cell_probabilities(setting.noise.tails(means, edges / scale))
        shortfalls = np.log(cells @ heights.T) - found.moments.log_sup
        exposed = np.exp(found.log_weights + band.first // block_size * shortfalls)
        spent.append(sum(exposed[:, found.owners == j].max(1) for j in set(found.owners)))
    assert 0.85 < np.max(spent) / plan.shares(setting, band).kernels < 1


@pytest.mark.parametrize("nulls_count", [12, 10_000])
def test_largest_values_give_a_valid_and_nearly_uniform_pvalue(nulls_count):
    """False alarms: 1e-6 a comparison. With many nulls it catches a rate a fifth too high."""
    runs, rng = 100_000, np.random.default_rng(2)
    spacings = rng.exponential(size=(runs, 12)) / (nulls_count - np.arange(12))
    log_tails = np.log(-np.expm1(-spacings.cumsum(1)))
    pvalues = np.exp(Extremes(12, 1.4).log_pvalue(log_tails, nulls_count, 1))
    for alpha in (0.01, 0.1, 0.5):
        assert (pvalues <= alpha).sum() <= binom.isf(FALSE_ALARM, runs, alpha)
        if nulls_count > 1000:
            assert (pvalues <= alpha).sum() >= binom.ppf(FALSE_ALARM, runs, 0.975 * alpha)


@pytest.mark.parametrize(
    ("nulls_count", "free", "height"),
    [
        (30, 0, 0.3),
        (30, 2, 1.5),
        (400, 5, 0.3),
        (400, 0, 1.5),
        (20_000, 300, 0.05),
        (20_000, 0, 0.3),
    ],
)
def test_kernel_tail_bound_against_the_exact_tail(nulls_count, free, height):
    """A kernel with one step has a binomial sum: the worst case for the smoothing lemma."""
    edge = np.array([1.5])
    found = MomentBounds(Noise(), edge)(np.array([[0.0, height]]), nulls_count)
    counts = np.arange(nulls_count + 1)
    exact = binom.logsf(counts - 1, nulls_count, Noise().null_tail(edge)[0])
    bound = found.log_smoothing + nulls_count * found.log_null + free * found.log_sup
    gap = (bound - height * (counts + free) - exact)[exact > -600]
    assert 0 <= gap.min() < 1.0


@pytest.mark.parametrize("df", [None, 1.0, 8.0])
@pytest.mark.parametrize("width", [0.0, 0.02, 0.2])
def test_moment_bounds_hold_over_means_and_noise_levels(df, width):
    noise, edges = Noise(df), np.linspace(0.25, 5, 20)
    rng = np.random.default_rng(3)
    smooth = np.cos(np.outer([1.0, 2.0, 3.0], np.r_[0, edges] + 0.125))
    kernels = np.vstack([rng.normal(size=(6, 21)), 0.01 * smooth, -smooth])
    found = MomentBounds(noise, edges, width)(kernels, 1000)
    for scale in np.exp(np.linspace(0, width, 5)):
        cells = cell_probabilities(
            noise.tails(np.r_[0, rng.uniform(0, 12, 900), 50], edges / scale)
        )
        moments = np.log(cells @ np.exp(kernels.T))
        assert (moments[0] <= found.log_null).all()
        assert (moments <= found.log_sup).all()
        at_scale = MomentBounds(noise, edges / scale)(kernels, 1000)
        assert (at_scale.log_smoothing <= found.log_smoothing + 1e-7).all()


def test_null_moment_bound_covers_a_peak_inside_the_stretch():
    edges, kernel, width = np.array([1.0, 1.2]), np.array([[0.0, 1.0, 0.0]]), 0.18
    found = MomentBounds(Noise(), edges, width)(kernel, 10).log_null[0]
    scales = np.exp(np.linspace(0, width, 41))
    moments = np.log(
        cell_probabilities(Noise().null_tail(edges / scales[:, None])) @ np.exp(kernel[0])
    )
    assert max(moments[0], moments[-1]) < moments.max() <= found


@pytest.mark.parametrize("size", [0.51, 2.0])
def test_null_moment_bound_covers_every_small_mean(size):
    edges, rng = np.linspace(0.25, 6, 24), np.random.default_rng(4)
    kernels = np.vstack([rng.normal(size=(8, 25)), np.linspace(0, 1, 25)])
    found = MomentBounds(Noise(size=size), edges)(kernels, 1000)
    cells = cell_probabilities(Noise().tails(np.linspace(0, size, 400), edges))
    assert (np.log(cells @ np.exp(kernels.T)) <= found.log_null).all()
    assert (found.log_smoothing == 0).all()


@pytest.mark.parametrize("size", [2, 10, 50])
@pytest.mark.parametrize("chance", [1e-4, 0.02, 0.4])
def test_count_bound_holds_for_identical_values_in_each_block(size, chance):
    blocks = np.arange(1, 41)
    found = log_count_tail(size * blocks, 40 * size, np.log([chance]), size)
    exact = binom.logsf(blocks - 1, 40, chance)
    assert (exact - 1e-9 <= found).all()
    assert found[-1] == pytest.approx(exact[-1])
