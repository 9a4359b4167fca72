"""Any bound is too high exactly when the set of true nulls has a bound above 0.

Each scenario has an error rate near alpha = 0.05. A test fails if over 48 of 600 runs err, which
a rate of 5% does 6 times in 10,000, and a doubled rate 94 times in 100.
"""

import mpmath
import numpy as np
import pytest
from scipy import stats

from sparsest.model.noise import Noise
from sparsest.posthoc import discoveries
from sparsest.posthoc.closed import _Tests, closed_testing
from sparsest.samples import from_samples

RUNS, MOST_ERRORS, ALPHA = 600, 48, 0.05


def test_the_stated_rates():
    assert stats.binom.sf(MOST_ERRORS, RUNS, ALPHA) < 7e-4
    assert stats.binom.sf(MOST_ERRORS, RUNS, 2 * ALPHA) > 0.94


def independent(rng, m):
    return rng.random(m)


def least_favourable(rng, m):
    """Uniform p-values of which, with chance alpha in all, some r reach Hommel's r-th limit."""
    ranks = np.arange(1, m + 1)
    step = ALPHA / (m * (1 / ranks).sum())
    r = rng.choice(m + 1, p=[1 - ALPHA, *(m * step / ranks)])
    return rng.permutation(np.r_[step * (r - rng.random(r)), rng.uniform(m * step, 1, m - r)])


@pytest.mark.parametrize(
    ("dependence", "nulls"),
    [("independent", independent), ("positive", independent), ("any", least_favourable)],
)
def test_level_without_draws(dependence, nulls):
    rng, errors = np.random.default_rng(0), 0
    for _ in range(RUNS):
        # Plain effects let the step down go as far as it can.
        sizes = np.r_[stats.norm.isf(nulls(rng, 100) / 2), np.full(300, 9.0)]
        envelope = closed_testing(sizes, 400, Noise(), ALPHA, dependence)
        errors += envelope.bound > 300
    assert 12 < errors <= MOST_ERRORS


def test_the_order_statistics_keep_to_their_share():
    """At a share of 0.02 a fault would hide behind Simes' part, so they are given all of alpha."""
    rng = np.random.default_rng(0)
    samples = (np.sort(np.abs(rng.normal(size=3))) for _ in range(RUNS))
    errors = sum(_Tests(y, 3, Noise(), ALPHA).order_statistics(ALPHA, 3).bound > 0 for y in samples)
    assert 12 < errors <= MOST_ERRORS


def binomial_tail(m, r, chance):
    """Sum the terms from r up, which fall ever faster where the tail is small."""
    term = mpmath.binomial(m, r) * chance**r * (1 - chance) ** (m - r)
    total = 0
    while term > total * 1e-15:
        total, term, r = total + term, term * (m - r) / (r + 1) * chance / (1 - chance), r + 1
    return total


@pytest.mark.parametrize("m", [5, 1000, 10**6, 10**12])
@pytest.mark.parametrize("level", [1e-3, 1e-30, 1e-250, 1e-302])
def test_the_order_statistics_against_mpmath(m, level):
    envelope = _Tests(np.empty(0), m, Noise(), ALPHA).order_statistics(level, m)
    ranks = len({round(2 ** (j / 16)) for j in range(16, int(16 * np.log2(m)) + 1)})
    checked = [pair for pair in zip(envelope.edges, envelope.nulls, strict=True) if pair[1] < 5000]
    with mpmath.workdps(40):
        spent = [
            ranks * binomial_tail(m, int(nulls) + 1, mpmath.erfc(edge / mpmath.sqrt(2))) / level
            for edge, nulls in checked[::3]
        ]
    assert max(spent, default=0) <= 1
    assert level < 1e-30 or min(spent) > 0.99


def test_level_with_draws_on_correlated_skewed_features():
    rng, errors, groups = np.random.default_rng(0), 0, np.arange(24) < 9
    for _ in range(RUNS):
        x = np.exp(rng.normal(size=(24, 60)) + rng.normal(size=(24, 1)))
        x[:, :30] += 100 * groups[:, None]
        errors += discoveries(from_samples(x, groups, draws=39, rng=rng)).among(range(30, 60)) > 0
    assert 12 < errors <= MOST_ERRORS
