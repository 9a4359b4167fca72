"""Steps that only ever lower a claim, so that few other tests would miss them."""

import numpy as np
import pytest
from scipy.special import ndtr

from sparsest import discoveries, estimate_sparsity, from_samples, sparsity_test
from sparsest.analysis import Request, prepare
from sparsest.methods.sharp.fallback import misfit_of
from sparsest.zscores import from_pvalues


@pytest.mark.parametrize("dependence", ["any", "positive"])
def test_at_most_n_effects_is_never_rejected(dependence):
    assert sparsity_test([30.0] * 5, 5, dependence=dependence, resolution=0).pvalue == 1


@pytest.mark.parametrize("dependence", ["any", "positive"])
def test_a_rounded_value_counts_for_its_low_end(dependence):
    found = sparsity_test([2.0], 0, dependence=dependence, resolution=0.5)
    assert 2 * ndtr(-1.75) <= found.pvalue <= 2 * ndtr(-1.748)


def test_draws_that_reach_no_edge_allow_no_nulls_rather_than_fewer():
    draws = np.random.default_rng(0).uniform(-0.5, 0.5, (19, 2))
    found = discoveries([9.0, 0.1], null_draws=draws)
    assert (found.lower_bound, found.among([0]), found.among([1])) == (1, 1, 0)


def test_only_the_most_extreme_split_passes_the_guard():
    """The features are copies, and two of the ten splits are far beyond most rotations."""
    x = np.repeat([[0.0], [0.1], [4.9], [5.1], [10.0], [10.1]], 5, axis=1)
    best, second = ([0, 0, 0, 1, 1, 1], [0, 0, 1, 0, 1, 1])
    for function in (discoveries, estimate_sparsity):
        bounds = [
            function(from_samples(x, groups, draws=99, rng=0, equal_var=equal), alpha=0.3)
            for groups, equal in ((best, True), (second, True), (best, "auto"))
        ]
        # By default the data must beat the splits of 2 against 4 too, and one is more extreme.
        assert bounds[0].lower_bound > 0 == bounds[1].lower_bound == bounds[2].lower_bound


def test_the_cautious_count_allows_for_ten_times_the_pvalues_below_a_tenth():
    p = np.r_[np.linspace(1e-4, 0.9, 3000), np.geomspace(1e-9, 1e-3, 300)]
    analysis, row = prepare(Request(from_pvalues(p), resolution=0))
    problem = row.method.problem(analysis)
    cautious = misfit_of(analysis, problem).tests(analysis, problem)
    assert cautious.n == pytest.approx(10 * np.count_nonzero(p <= 0.1), rel=0.005)
