import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from sparsest import minimax
from sparsest.data import as_source
from sparsest.minimax import procedures

SIGMAS = st.sampled_from([1.0, (0.9, 1.1), "unknown"])
LEVELS = st.floats(1e-2, 0.99)
SIZES = st.floats(0, 12) | st.sampled_from([1e3, 1e5, 1e300, math.inf])


@st.composite
def mean_vectors(draw):
    n = draw(st.integers(500, 2000))
    groups = draw(st.lists(st.tuples(SIZES, st.integers(1, n // 6)), max_size=3))
    means = np.array([size for size, count in groups for _ in range(count)])
    return np.pad(means, (0, n - means.size))


@st.composite
def problems(draw):
    means = draw(mean_vectors())
    y = means + np.random.default_rng(draw(st.integers(0, 1000))).normal(size=means.size)
    return y, draw(st.integers(0, np.count_nonzero(means)))


def run(y, k0, sigma, alpha=0.05):
    return procedures.test(as_source(y), y.size, k0, sigma=sigma, alpha=alpha, rng=0)


@settings(max_examples=10)
@given(mean_vectors(), SIGMAS)
def test_the_level_holds(means, sigma):
    rng, k, runs = np.random.default_rng(0), int(np.count_nonzero(means)), 25
    results = [run(means + rng.normal(size=means.size), k, sigma) for _ in range(runs)]
    most = stats.binom.isf(1e-5, runs, 0.05)  # a false alarm once in 100,000 examples
    assert sum(verdict.reject for verdict, _ in results) <= most
    assert sum(bound.value > k for _, bound in results) <= most


@given(problems(), SIGMAS, st.floats(1e-5, 1e5))
def test_order_signs_and_a_common_scale_do_not_matter(problem, sigma, scale):
    (y, k0), rng = problem, np.random.default_rng(0)
    if sigma == "unknown":
        # The paper rounds sigma-bar to a power of two, so only such scales leave it alone.
        scale, scaled = 2.0 ** round(math.log2(scale)), sigma
    else:
        scaled = tuple(end * scale for end in sigma) if isinstance(sigma, tuple) else scale
    verdict, bound = run(y, k0, sigma)
    other, same = run(rng.permutation(y) * rng.choice([-scale, scale], y.size), k0, scaled)
    assert bound.value == same.value
    assert verdict.log_pvalue == pytest.approx(other.log_pvalue, rel=1e-7, abs=1e-7)


@given(problems(), SIGMAS, LEVELS, LEVELS)
def test_a_larger_alpha_rejects_more_and_leaves_the_pvalue_alone(problem, sigma, one, other):
    levels = sorted([one, other])
    (strict, low), (lenient, high) = results = [run(*problem, sigma, alpha) for alpha in levels]
    assert low.value <= high.value
    assert strict.log_pvalue == lenient.log_pvalue
    for (verdict, bound), alpha in zip(results, levels, strict=True):
        assert verdict.reject == (math.exp(verdict.log_pvalue) <= alpha) == (verdict.statistic >= 1)
        assert all(check.reject == (check.statistic >= check.threshold) for check in verdict.checks)
        assert sigma == 1.0 or verdict.reject or bound.value <= problem[1]


@given(problems(), st.floats(0, 3))
def test_higher_criticism_grows_with_the_data_and_falls_with_k0(problem, growth):
    y, k0 = problem
    larger = np.abs(y) + growth * np.random.default_rng(0).random(y.size)
    log_pvalue = minimax.higher_criticism_test(y, k0).log_pvalue
    assert minimax.higher_criticism_test(larger, k0).log_pvalue <= log_pvalue
    assert minimax.higher_criticism_test(y, k0 + 1).log_pvalue >= log_pvalue
    before, after = (run(x, k0, 1.0)[1].components["higher_criticism"] for x in (y, larger))
    assert before <= after
