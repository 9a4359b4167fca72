"""The resampling method as a user calls it."""

import math
import pickle

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

from sparsest import InputError, estimate_sparsity, from_samples, sparsity_test
from sparsest.methods.resampling import ranks
from sparsest.methods.resampling.exceedances import JointCounts
from sparsest.methods.resampling.statistics import CELLS, EDGES
from sparsest.plots.tail_curves import tail_curve
from sparsest.plots.tail_panels import tail_counts
from verification.studies import real_samples


def correlated(rng, vectors, n):
    """Standard normal values that share three factors."""
    loadings = rng.normal(size=(3, n))
    shared = rng.normal(size=(vectors, 3)) @ (loadings / np.linalg.norm(loadings, axis=0))
    return 0.6 * shared + 0.8 * rng.normal(size=(vectors, n))


@pytest.mark.parametrize(("k", "draws"), [(0, 19), (0, 59), (5, 59)])
def test_level_under_strong_correlation(k, draws):
    """A rate of 5% fails with probability below 0.001, and one of 10% passes below 0.1."""
    rng, runs, most = np.random.default_rng(k + draws), 600, 48
    assert stats.binom.sf(most, runs, 0.05) < 1e-3 and stats.binom.cdf(most, runs, 0.1) < 0.1
    overshoots = 0
    for _ in range(runs):
        z = correlated(rng, draws + 1, 200)
        z[0, :k] += 30
        cells = np.searchsorted(EDGES, np.abs(z))
        pairs = (np.arange(draws)[:, None] * CELLS + cells[0]) * CELLS + cells[1:]
        counts = np.bincount(pairs.ravel(), minlength=draws * CELLS**2).reshape(-1, CELLS, CELLS)
        overshoots += (
            ranks.lower_bound(JointCounts(counts), ranks.critical_rank(0.05, draws))[0] > k
        )
    assert overshoots <= most


@pytest.mark.parametrize("draws", [19, 199])
@pytest.mark.parametrize(("k", "size", "least"), [(40, 30, 38), (2000, 30, 1900), (1000, 2, 300)])
def test_plain_signals_are_counted_even_with_few_draws(draws, k, size, least):
    z = np.random.default_rng(0).normal(size=(draws + 1, 2000))
    y = z[0] + size * (np.arange(2000) < k)
    assert least <= estimate_sparsity(y, null_draws=z[1:]).lower_bound <= k


@pytest.mark.parametrize("draws", [19, 39, 99, 332])
def test_test_pvalue_and_bound_agree(draws):
    z = correlated(np.random.default_rng(draws), draws + 1, 300)
    y = z[0] + 4 * (np.arange(300) < 60)
    estimate = estimate_sparsity(y, null_draws=z[1:])
    bound = estimate.lower_bound
    assert estimate.method == "resampling"
    assert 0 < bound == max(estimate.components.values())
    assert pickle.loads(pickle.dumps(estimate)) == estimate
    k0s = (0, bound - 1, bound, bound + 3, 300)
    tests = [sparsity_test(y, k0, null_draws=z[1:]) for k0 in k0s]
    assert [test.pvalue for test in tests] == sorted(test.pvalue for test in tests)
    assert (tests[0].pvalue, tests[-1].pvalue) == (pytest.approx(1 / (draws + 1)), 1)
    for test in tests:
        assert test.reject == (test.k0 < bound) == (test.pvalue <= 0.05)
        assert test.reject == (test.log_pvalue <= math.log(0.05))
        assert test.reject == any(check.reject for check in test.checks)


def test_a_pvalue_rejects_when_it_is_passed_back_as_alpha():
    z = np.random.default_rng(0).normal(size=(100, 50))
    y = z[0] + 3 * (np.arange(50) < 20)
    for k0 in range(20):
        if (pvalue := sparsity_test(y, k0, null_draws=z[1:]).pvalue) < 1:
            assert sparsity_test(y, k0, null_draws=z[1:], alpha=pvalue).reject


@pytest.mark.parametrize(("alpha", "needed"), [(0.05, 19), (0.03, 33), (0.01, 99)])
def test_too_few_draws(alpha, needed):
    z = np.random.default_rng(0).normal(size=(needed + 1, 30))
    with pytest.raises(InputError, match=f"at least {needed} draws"):
        estimate_sparsity(z[0] + 9, null_draws=z[2:], alpha=alpha)
    assert estimate_sparsity(z[0] + 9, null_draws=z[1:], alpha=alpha).lower_bound > 20


def test_a_small_group_serves_the_level_that_it_can():
    x = np.random.default_rng(0).normal(size=(6, 200))
    x[:3, :100] += 12
    scores = from_samples(x, [0, 0, 0, 1, 1, 1], scheme="permutation")
    with pytest.raises(InputError, match=r'at least 19 draws.*scheme="rotation"'):
        estimate_sparsity(scores)
    assert 80 < estimate_sparsity(scores, alpha=0.1).lower_bound <= 100


@pytest.mark.parametrize(("name", "least"), [("all", 200), ("golub", 650)])
def test_real_labels(expression_data, name, least):
    assert real_samples.load(name).bound(999, np.random.default_rng(0)) >= least


def test_tail_curve_counts_the_pvalues():
    z = correlated(np.random.default_rng(0), 100, 400)
    curve = tail_curve(z[0], null_draws=z[1:])
    counts = (2 * stats.norm.sf(np.abs(z))[..., None] <= curve.pvalues).sum(axis=1)
    assert curve.observed == tuple(counts[0])
    assert (curve.low, curve.median, curve.high) == tuple(
        map(tuple, np.sort(counts[1:], axis=0)[[4, 49, 94]])
    )
    ax = tail_counts(z[0], null_draws=iter(z[1:]), ax=Figure().subplots())
    assert tuple(ax.lines[-1].get_ydata()) == curve.observed
    with pytest.raises(InputError, match="no null draws"):
        tail_curve(z[0])


@pytest.mark.parametrize("scale", [1, 10])
def test_digits_cut_off_the_draws_alone_are_refused(scale):
    noise = np.random.default_rng(0).normal(size=(20, 2000))
    cut = np.trunc(noise * scale) / scale
    with pytest.raises(InputError, match="not rounded alike"):
        estimate_sparsity(noise[0], null_draws=cut[1:])
    for y, draws in ((cut[0], cut[1:]), (noise[0], (noise[1:] * scale).round() / scale)):
        assert estimate_sparsity(y, null_draws=draws).lower_bound == 0


def test_digits_cut_off_drawn_chi_squares_are_refused():
    noise = np.random.default_rng(0).normal(size=(20, 2000))
    with pytest.raises(InputError, match="not rounded alike"):
        estimate_sparsity(noise[0], null_draws=np.sqrt(np.trunc(10 * noise[1:] ** 2) / 10))
