"""Level, duality and monotonicity under any and under positive dependence, by every door."""

import math

import dask.array as da
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.special import ndtr

from sparsest import InputError, Sketch, estimate_sparsity, sparsity_test, zscores
from sparsest.methods.any_dependence import MARKOV, ladder
from sparsest.methods.ranked import Ranked
from sparsest.methods.simes import SIMES
from verification.studies.drawn_counts import draw_sketch
from verification.studies.peers import sorted_pvalues
from verification.studies.shuffled import hommel, real_statistics

BOTH = pytest.mark.parametrize("dependence", ["any", "positive"])
DEPENDENCE = st.sampled_from(["any", "positive"])
VALUES = st.lists(st.floats(-9, 9) | st.floats(allow_nan=False), min_size=1, max_size=40)
ALPHAS = st.floats(1e-12, 0.9999) | st.sampled_from([0.05, 1e-300])
OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "df": st.sampled_from([1.0, 4.5, 80.0]),
        "sigma": st.sampled_from([1e-200, 0.7, (0.5, 1.3), 1e200]),
        "resolution": st.sampled_from([0, 0.01, 1.0]),
        "total_tests": st.sampled_from([40, 10**11]),
    },
)


def bound(y, dependence="any", **options):
    return estimate_sparsity(y, dependence=dependence, **options).lower_bound


def rejects(method, pvalues, k, alpha, counts=1):
    """Say whether the bound exceeds k, given k p-values of 0 and these others."""
    order = np.argsort(pvalues)
    ranks = k + np.cumsum(np.r_[0, np.broadcast_to(counts, len(pvalues))[order]])
    ranked = Ranked(int(ranks[-1]), np.r_[-np.inf, np.log(np.asarray(pvalues)[order])], ranks)
    return method.rule(ranked, math.log(alpha))(k)


def exact_level(rejects_at):
    """Return the chance of rejection, where that happens for a uniform variable up to a point."""
    low, high = 0.0, 1.0
    for _ in range(30):
        middle = (low + high) / 2
        low, high = (middle, high) if rejects_at(middle) else (low, middle)
    return low


@given(st.integers(1, 10**9), st.integers(0, 10**9), st.floats(1e-3, 0.5))
def test_level_with_copies_and_opposites(nulls, k, alpha):
    """Two-sided p-values of one variable are equal, and one-sided ones are U or 1 - U."""
    for method in (MARKOV, SIMES):
        copies = exact_level(lambda u, m=method: rejects(m, [u], k, alpha, nulls))
        assert 0 < copies <= alpha
    halves = 2 * exact_level(lambda u: u < 0.5 and rejects(MARKOV, [u, 1 - u], k, alpha, nulls))
    assert halves <= alpha * (1 + 1e-9)


@given(st.integers(1, 10**9), st.integers(0, 10**9), st.floats(1e-3, 0.5), st.floats(0, 1))
def test_level_with_the_worst_block_of_any_size(nulls, k, alpha, exponent):
    """With chance c, a random block of b nulls falls to c b / m together, and the others to 1."""
    size = round(nulls**exponent)
    counts = [size, nulls - size]
    level = exact_level(lambda c: rejects(MARKOV, [c * size / nulls, 1], k, alpha, counts))
    assert level <= alpha


@pytest.mark.parametrize(("n", "k"), [(1, 0), (5, 2), (300, 0), (3000, 9)])
def test_the_worst_law_spends_all_of_alpha(n, k):
    """Disjoint events, each with r_j nulls on rung j: valid p-values that are always rejected."""
    tests, alpha = ladder(n), 0.05
    band = tests.last.searchsorted(k)
    surpluses = np.rint(1 / np.cumsum(tests.heights[band][::-1])[::-1]).astype(int)
    thresholds = alpha * np.exp(tests.log_thresholds[band])
    chances = np.diff(thresholds, prepend=0.0) * (n - k) / surpluses
    for r, u in zip(surpluses[chances > 0], thresholds[chances > 0], strict=True):
        assert rejects(MARKOV, [u * (1 - 1e-12), 1], k, alpha, [r, n - k - r])
    assert alpha * (1 - 1e-9) < chances.sum() <= alpha


def staircase(rng):
    """Hommel's law: uniform p-values on which Simes' test has level 0.2 H_4 = 0.42."""
    chances = 0.2 / np.arange(1, 5)
    size = rng.choice(5, p=[1 - chances.sum(), *chances])
    low = 0.05 * (size - rng.random(size))
    return zscores.from_pvalues(np.r_[low, rng.uniform(0.2, 1, 4 - size)])


def correlated_t(rng):
    noise = 0.6 * rng.normal(size=(5, 1)) + 0.8 * rng.normal(size=(5, 40))
    return np.r_[math.sqrt(5) * noise.mean(0) / noise.std(0, ddof=1), [1e9] * 3]


def rounded_top_hits(rng):
    y = (0.5 * rng.normal() + math.sqrt(0.75) * rng.normal(size=50)).round(1)
    return np.r_[y[np.abs(y) > 1], 30.0]


@pytest.mark.parametrize(
    ("dependence", "draw", "k", "options"),
    [
        ("any", staircase, 0, {"resolution": 0}),
        ("any", correlated_t, 3, {"df": 4, "resolution": 0}),
        ("any", rounded_top_hits, 1, {"total_tests": 51, "resolution": 0.1}),
        ("positive", correlated_t, 3, {"df": 4, "resolution": 0}),
    ],
)
def test_simulated_level(dependence, draw, k, options):
    """False alarm 0.0007 at a true rate of alpha; a doubled rate is caught 99 times in 100."""
    rng = np.random.default_rng(12)
    events = sum(bound(draw(rng), dependence, alpha=0.2, **options) > k for _ in range(180))
    assert 0 < events <= 54


def test_the_simulation_catches_simes_under_negative_dependence():
    rng = np.random.default_rng(12)
    assert (
        sum(bound(staircase(rng), "positive", alpha=0.2, resolution=0) > 0 for _ in range(180)) > 54
    )


@given(VALUES, DEPENDENCE, ALPHAS, OPTIONS)
def test_the_test_is_the_dual_of_the_bound(y, dependence, alpha, options):
    options |= {"dependence": dependence, "alpha": alpha}
    found, last = estimate_sparsity(y, **options), 0.0
    for k0 in sorted({0, max(found.lower_bound - 1, 0), found.lower_bound, found.n}):
        test = sparsity_test(y, k0, **options)
        assert test.reject == (test.pvalue <= alpha) == (found.lower_bound > k0)
        assert test.lower_bound == found.lower_bound
        assert last <= test.pvalue <= 1
        assert math.isfinite(test.log_pvalue)
        last = test.pvalue


@BOTH
def test_duality_holds_at_the_pvalue_itself(dependence):
    y = np.random.default_rng(3).normal(size=500) + np.repeat([0, 4], [400, 100])
    pvalue = sparsity_test(y, 60, dependence=dependence).pvalue
    assert bound(y, dependence, alpha=pvalue) > 60
    assert bound(y, dependence, alpha=math.nextafter(pvalue, 0)) <= 60


@given(VALUES, DEPENDENCE, ALPHAS, st.floats(1, 3), st.randoms())
def test_monotone_in_alpha_values_and_sigma(y, dependence, alpha, factor, random):
    def of(values, level=alpha, sigma=1.0):
        return bound(values, dependence, alpha=level, sigma=sigma, resolution=0)

    grown = [value * factor if random.random() < 0.5 else -value for value in y]
    random.shuffle(grown)
    assert of(y, alpha / factor) <= of(y) <= of(grown)
    assert of(y, sigma=(0.1, factor)) == of(y, sigma=factor) <= of(y)


@given(VALUES, ALPHAS, OPTIONS)
def test_a_weaker_assumption_never_gives_more(y, alpha, options):
    assert bound(y, alpha=alpha, **options) <= bound(y, "positive", alpha=alpha, **options)


@pytest.fixture(scope="module")
def y():
    return np.random.default_rng(8).normal(size=4000) + np.repeat([0, 4], [3500, 500])


@BOTH
def test_every_form_of_the_data_gives_the_same_bound(y, dependence):
    expected, p = bound(y, dependence), 2 * ndtr(-np.abs(y))
    assert 200 < expected < 500
    assert bound(da.from_array(y, chunks=700), dependence) == expected
    assert bound(np.r_[y, np.nan], dependence, nan_policy="omit") == expected
    assert bound(y[np.abs(y) > 1.9], dependence, total_tests=4000) == expected
    assert bound(zscores.from_pvalues(p), dependence) == expected
    shards = Sketch.from_values(y[:900]) + Sketch.from_values(y[900:])
    assert expected - (dependence == "positive") <= bound(shards, dependence) <= expected
    assert abs(bound(zscores.from_pvalues(p, "one"), dependence) - expected) <= 1
    assert abs(bound(stats.t.isf(p / 2, 6), dependence, df=6) - expected) <= 1


@BOTH
@pytest.mark.parametrize("stated", [False, True])
def test_rounding_only_lowers_the_bound(y, dependence, stated):
    options = {"resolution": 0.1} if stated else {}
    assert (
        0.9 * bound(y, dependence)
        < bound(y.round(1), dependence, **options)
        <= bound(y, dependence)
    )
    # A p-value printed as 0.000 may be 0.0005, which among 4,000 proves little.
    p = zscores.from_pvalues(2 * ndtr(-np.abs(y)).round(4))
    assert bound(p, dependence) <= bound(y, dependence)


@BOTH
def test_negative_scores_of_one_sided_pvalues_do_not_count(y, dependence):
    assert bound(zscores.from_pvalues(ndtr(y), "one"), dependence) == 0


@BOTH
def test_one_value_is_tested_at_its_own_pvalue(dependence):
    found = sparsity_test([2.0], 0, dependence=dependence, resolution=0)
    assert found.pvalue == pytest.approx(2 * ndtr(-2), rel=1e-8)


@BOTH
def test_unknown_sigma_is_refused(y, dependence):
    with pytest.raises(InputError, match="pass a number or a range"):
        bound(y, dependence, sigma="unknown")


def test_a_hundred_billion_values():
    sketch = draw_sketch({0.0: 10**11, 5.0: 10**9}, np.random.default_rng(0))
    assert 6e8 < bound(sketch) < bound(sketch, "positive") < 1e9


@pytest.mark.parametrize(
    ("n", "k", "mean"), [(3, 2, 3), (10, 5, 3), (10_000, 10, 6), (10_000, 200, 7), (5000, 500, 3)]
)
def test_where_hommels_bound_is_at_its_best_this_is_within_one_percent(n, k, mean):
    rng = np.random.default_rng(n + k)
    samples = rng.normal(size=(20, n)) + mean * (np.arange(n) < k)
    theirs = sum(hommel(sorted_pvalues(each), 0.05) for each in samples)
    assert sum(map(bound, samples)) >= 0.99 * theirs


@pytest.mark.parametrize(("name", "at_least", "simes"), [("golub", 250, 323), ("all", 40, 64)])
def test_real_data(expression_data, name, at_least, simes):
    t, df = real_statistics(expression_data, name)
    assert at_least <= bound(t, df=df) <= bound(t, "positive", df=df) == simes
