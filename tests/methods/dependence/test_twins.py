"""The bounds for dependent values against exact arithmetic, and against their definitions."""

from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog
from scipy.special import ndtr

from sparsest import Sketch, estimate_sparsity, sparsity_test
from sparsest.methods.any_dependence import ladder
from sparsest.methods.checks.fit import cell_chances
from sparsest.model.noise import Noise, cell_probabilities
from verification.reference import dependence as twin
from verification.studies.peers import simes, sorted_pvalues

SIZES = st.lists(st.floats(0.01, 7), min_size=1, max_size=7)


@pytest.mark.parametrize("n", [1, 2, 3, 10, 101, 12_625, 10**6, 10**11, 2**52])
def test_no_band_spends_more_than_alpha(n):
    """The whole proof: the mean of the evidence is at most alpha, in exact arithmetic."""
    tests = ladder(n)
    assert tests.last[-1] == n - 1
    assert (np.diff(tests.last) > 0).all()
    assert (tests.heights >= 0).all()
    assert (tests.log_thresholds < 0).all()
    for first, heights, logs in list(
        zip(np.r_[0, tests.last[:-1] + 1], tests.heights, tests.log_thresholds, strict=True)
    )[:: 1 + n.bit_length() // 8]:
        spent = sum(Fraction(h) * Fraction(u) for h, u in zip(heights, np.exp(logs), strict=True))
        assert 1 - 2e-10 < (n - int(first)) * spent < 1 - 5e-11


@pytest.mark.parametrize(("n", "k"), [(1, 0), (7, 3), (3001, 0), (3001, 290), (10**9 + 7, 10**7)])
def test_ladder_matches_its_twin(n, k):
    tests = ladder(n)
    expected = [float(threshold) for _, threshold in twin.ladder(n, k)]
    found = np.exp(tests.log_thresholds[tests.last.searchsorted(k)])
    np.testing.assert_allclose(found, expected, rtol=2e-10)  # The weights give up 1e-10.


@given(SIZES.filter(lambda y: len(y) not in (4, 6)), st.data())
def test_any_dependence_is_just_above_its_twin(y, data):
    k0 = data.draw(st.integers(0, len(y) - 1))
    exact = float(twin.markov_log_pvalue(2 * ndtr(-np.array(y)), k0))
    found = sparsity_test(y, k0, dependence="any", resolution=0).log_pvalue
    # A grid step moves log p by at most 0.00068 (z^2 + 1).
    assert exact <= found <= exact + 7e-4 * (max(y) ** 2 + 1)


@given(SIZES, st.sampled_from([0.01, 0.05, 0.3]))
def test_positive_is_closed_testing_over_every_subset(y, alpha):
    p = sorted_pvalues(np.array(y))
    standing = [
        size
        for size in range(1, len(p) + 1)
        for subset in combinations(p, size)
        if all(value > alpha * rank / size for rank, value in enumerate(subset, 1))
    ]
    found = estimate_sparsity(y, dependence="positive", alpha=alpha, resolution=0)
    assert found.lower_bound == len(p) - max(standing, default=0)


@pytest.mark.parametrize("n", [300, 20_000, 300_000])
def test_the_grid_costs_simes_under_two_percent_of_alpha(n):
    rng = np.random.default_rng(n)
    y = rng.normal(size=n) + 4 * (rng.random(n) < 0.3)
    p = sorted_pvalues(y)
    of_values, of_sketch = (
        estimate_sparsity(each, dependence="positive").lower_bound
        for each in (y, Sketch.from_values(y))
    )
    assert simes(p, 0.049) <= of_sketch <= of_values <= simes(p, 0.05)
    assert of_values == simes(p, 0.05) or n > 2**16


@pytest.mark.parametrize("df", [None, 5.0])
@pytest.mark.parametrize("mean", [0.0, 0.05, 2.33])
def test_the_fitted_means_can_mix_to_any_mean(df, mean):
    edges, noise = 0.5 * np.arange(1, 11), Noise(df)
    columns = cell_chances(noise, tuple(edges))
    wanted = cell_probabilities(noise.tails(np.array([mean]), edges))[0]
    found = linprog(np.zeros(columns.shape[1]), A_eq=columns, b_eq=wanted)
    assert found.success
    assert np.abs(columns @ found.x - wanted).max() < 1e-6
