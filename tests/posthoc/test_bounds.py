"""The bounds against their definitions, written out by brute force."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import sparsest
from sparsest.posthoc import discoveries
from sparsest.posthoc.calibrated import tails_of
from sparsest.samples import from_samples
from sparsest.zscores import from_pvalues

MODELS = ("any", "positive", "independent")
seeds = st.integers(0, 2**32 - 1)
alphas = st.sampled_from([0.01, 0.05, 0.3, 0.8])


def zscores(seed, n):
    rng = np.random.default_rng(seed)
    y = rng.normal(size=n) * rng.uniform(0.2, 1) + rng.uniform(0, 4) * (
        rng.random(n) < rng.random()
    )
    return rng.choice(y, n) if seed % 3 == 0 else y  # with ties


def critical_values(dependence, m, n, alpha):
    r = np.arange(1, m + 1)
    if dependence != "independent":
        return alpha * r / m / ((1 / r).sum() if dependence == "any" else 1)
    quantiles = stats.beta.ppf(0.02 * alpha / max(n - 1, 1), r, m + 1 - r) * (r > 1)
    return np.maximum(0.98 * alpha * r / m, quantiles)


@pytest.mark.parametrize("dependence", MODELS)
@given(seeds, st.integers(1, 10), alphas)
def test_it_is_closed_testing(dependence, seed, n, alpha):
    y = zscores(seed, n)
    p = 2 * stats.norm.sf(np.abs(y))
    masks = (np.arange(2**n)[:, None] >> np.arange(n) & 1).astype(bool)
    limits = [None, *(critical_values(dependence, m, n, alpha) for m in range(1, n + 1))]
    stands = [not m.any() or not (np.sort(p[m]) <= limits[m.sum()]).any() for m in masks]
    most_nulls = (masks.astype(int) @ masks[stands].T).max(axis=1)
    found = discoveries(y, dependence=dependence, alpha=alpha, resolution=0)
    assert [found.among(mask) for mask in masks] == (masks.sum(axis=1) - most_nulls).tolist()


def fit(model, seed, n, alpha):
    y = zscores(seed, n)
    if model != "draws":
        return discoveries(y, dependence=model, alpha=alpha)
    return discoveries(y, null_draws=np.random.default_rng(seed).normal(size=(99, n)), alpha=alpha)


@given(st.sampled_from([*MODELS, "draws"]), seeds, st.integers(1, 300), alphas)
def test_bounds_are_coherent(model, seed, n, alpha):
    found, rng = fit(model, seed, n, alpha), np.random.default_rng(seed)
    for order in (rng.permutation(n), found.ranking):
        bounds = [found.among(order[:size]) for size in range(n + 1)]
        assert bounds[0] == 0
        assert set(np.diff(bounds)) <= {0, 1}  # It never falls, and never passes the size.
        assert bounds[-1] == found.lower_bound
    assert found.curve.tolist() == bounds[1:]
    half = rng.random(n) < 0.5
    assert found.among(half) + found.among(~half) <= found.lower_bound
    for percent in (0, 10, 29):
        longest = max(k for k in range(n + 1) if 100 * (k - bounds[k]) <= percent * k)
        assert found.top(percent / 100).tolist() == found.ranking[:longest].tolist()


@given(seeds, st.integers(1, 2000), alphas)
def test_stronger_assumptions_give_more(seed, n, alpha):
    y = zscores(seed, n)
    weak, middle = (discoveries(y, dependence=d, alpha=0.98 * alpha).curve for d in MODELS[:2])
    assert (weak <= middle).all()
    assert (middle <= discoveries(y, alpha=alpha).curve).all()


def draws_by_hand(y, draws, alpha, step_down=True):
    """Return the bound for all features, by scoring every count at every threshold."""
    n, tails = len(y), tails_of(len(y), alpha)
    reach, drawn = (2 * stats.norm.sf(np.abs(v))[..., None] <= tails for v in (y, draws))

    def score(counts):
        ratio = counts**2 / (counts + 30) * 10 * alpha / (n * tails)
        return np.where((ratio > 1) & (n * tails <= 20 * alpha), 2 * ratio, ratio)

    kept = np.ones(n, bool)
    while True:
        scores = score(drawn[:, kept].sum(axis=1)).max(axis=1)
        limit = np.sort(scores)[-int(alpha * (len(draws) + 1))]
        nulls = (score(np.arange(1, n + 1)[:, None]) <= limit * (1 + 1e-10)).sum(axis=0)
        doubtful = ~reach[:, nulls == 0].any(axis=1)
        if not step_down or (kept == doubtful).all():
            return max(0, *(reach.sum(axis=0) - nulls))
        kept = doubtful


@given(seeds)
def test_draws_lie_between_the_single_step_and_the_full_step_down(seed):
    y, draws = zscores(seed, 200), np.random.default_rng(seed).normal(size=(39, 200))
    y[0] = 0.1
    bound = discoveries(y, null_draws=draws, resolution=0).lower_bound
    assert draws_by_hand(y, draws, 0.05, step_down=False) <= bound <= draws_by_hand(y, draws, 0.05)


def test_the_step_down_gains_where_most_effects_are_plain():
    rng = np.random.default_rng(0)
    y, draws = rng.normal(size=1000), rng.normal(size=(199, 1000))
    y += np.r_[np.full(800, 12), np.full(100, 2.5), np.zeros(100)]
    bound = discoveries(y, null_draws=draws).lower_bound
    assert draws_by_hand(y, draws, 0.05, step_down=False) + 20 < bound <= 900


def test_of_all_the_splits_only_a_share_alpha_finds_anything():
    x = np.random.default_rng(1).normal(size=(8, 40)) + np.arange(8)[:, None] % 3
    splits = [np.isin(np.arange(8), [0, *rest]) for rest in combinations(range(1, 8), 3)]
    fits = (discoveries(from_samples(x, s, scheme="permutation"), alpha=0.2) for s in splits)
    assert 4 <= sum(found.lower_bound > 0 for found in fits) <= 0.2 * len(splits)


def test_three_against_three_finds_something_in_one_split_at_most():
    """Rotations trust the Gaussian law, which these data break; the other splits guard them."""
    x = (
        np.random.default_rng(0).choice([-1, 1], (6, 2000))
        + np.arange(12_000).reshape(6, -1) % 7e-3
    )
    splits = [np.isin(np.arange(6), [0, *rest]) for rest in combinations(range(1, 6), 2)]
    fits = [discoveries(from_samples(x, split, draws=199, rng=0)) for split in splits]
    assert {found.scheme for found in fits} == {"rotation"}
    assert sum(found.lower_bound > 0 for found in fits) <= 1


def test_too_few_draws_are_refused():
    draws = np.random.default_rng(0).normal(size=(19, 3))
    assert discoveries([9.1, 8.2, 0.1], null_draws=draws).lower_bound == 2
    with pytest.raises(sparsest.InputError, match="19"):
        discoveries([9.1, 8.2, 0.1], null_draws=draws[:18])


@pytest.mark.parametrize("dependence", MODELS)
def test_each_way_to_state_the_law_gives_the_same_fit(dependence):
    t = np.random.default_rng(0).standard_t(7, 500) + 8 * (np.arange(500) < 100)
    p = 2 * stats.t.sf(np.abs(t), 7)
    expected = discoveries(from_pvalues(p), dependence=dependence, alpha=0.3).curve
    assert expected[-1] > 0
    for y, sigma in ((t, 1), (3 * t, 3), (3 * t, (1, 3))):
        found = discoveries(y, df=7, sigma=sigma, dependence=dependence, alpha=0.3)
        assert found.curve.tolist() == expected.tolist()


def test_one_sided_pvalues_near_1_are_no_evidence():
    found = discoveries(from_pvalues([1 - 1e-9, 0.3123, 1.234e-9], sided="one"))
    assert (found.top(0).tolist(), found.ranking.tolist(), found.lower_bound) == ([2], [2, 1, 0], 1)


def test_tests_that_are_not_listed_count_as_p_equal_to_1():
    hits = 3.5 + np.random.default_rng(0).exponential(size=50)
    for dependence in MODELS:
        whole = discoveries(np.r_[hits, np.zeros(9950)], dependence=dependence, resolution=0)
        part = discoveries(hits, dependence=dependence, total_tests=10_000)
        assert (part.n, part.curve.tolist()) == (10_000, whole.curve[:50].tolist())


@pytest.mark.parametrize("dependence", MODELS)
@pytest.mark.parametrize("step", [1, 0.5, 0.1])
def test_rounding_never_raises_a_bound(dependence, step):
    rng = np.random.default_rng(0)
    y = rng.normal(size=3000) + 4 * (np.arange(3000) < 200)
    rounded, exact = np.round(y / step) * step, discoveries(y, dependence=dependence)
    for resolution in (None, step):
        found = discoveries(rounded, dependence=dependence, resolution=resolution)
        assert found.lower_bound > 0
        assert (found.curve <= exact.curve).all()
        assert found.among(range(200, 3000)) == 0


def test_a_pvalue_rounded_to_0_proves_only_its_step():
    p = np.random.default_rng(0).random(5000).round(2)
    assert (p == 0).sum() > 10
    for y in (from_pvalues(p), from_pvalues(p, resolution=0.01)):
        assert discoveries(y, dependence="positive").lower_bound == 0
