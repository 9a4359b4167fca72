"""The effect profile against the last section of docs/sharp-method.md."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import special

from sparsest import Sketch
from sparsest.methods.sharp import profile, search
from sparsest.methods.sharp.bounds import Problem
from sparsest.model.noise import Noise
from sparsest.zscores import ZScores

N, ALPHA = 3000, 0.1
Y = np.random.default_rng(0).standard_normal(N) + np.repeat([0.0, 3.0, 14.0], [1500, 1200, 300])


def tail(mean, edges):
    return special.ndtr(mean - edges) + special.ndtr(-mean - edges)


def problem_of(y, block_size=1, kernels=False, trust_shape=True, doubt=0.0):
    if doubt:
        y = ZScores(y, origin="z", low=np.abs(y) * (1 - doubt), high=np.abs(y) * (1 + doubt))
    tally = Sketch.from_values(y).reading()
    return Problem(tally, Noise(), block_size, kernels, trust_shape)


@pytest.mark.parametrize(
    ("sizes", "claims"), [([1.0], 2), ([0.0, 1.5], 3), ([10.0, 10.0], 2), ([12.0, 0.5, 0.0], 5)]
)
@pytest.mark.parametrize(("kernels", "sigma"), [(False, 4.0), (True, 1.0)])
def test_each_lower_bound_gets_its_even_share_of_alpha(sizes, claims, kernels, sigma):
    problem = problem_of(sigma * Y, kernels=kernels)
    lower, _ = profile.bounds(problem, [sigma * size for size in sizes], sigma, ALPHA)
    for size, found in zip(sizes, lower, strict=True):
        own = replace(problem, noise=Noise(size=size), kernels=kernels and size <= 10)
        assert found == search.smallest_accepted(own.at(sigma), ALPHA / claims) > 0


@pytest.mark.parametrize("size", [1.0, 2.5, 4.0, 13.0])
@pytest.mark.parametrize(
    ("block_size", "trust_shape", "doubt"),
    [(1, True, 0), (3, True, 0), (1, False, 0), (1, True, 0.05)],
)
def test_the_upper_bound_is_the_largest_count_that_chernoff_allows(
    size, block_size, trust_shape, doubt
):
    problem = problem_of(2 * Y, block_size, trust_shape=trust_shape, doubt=doubt)
    _, (found,) = profile.bounds(problem, [2 * size], 2.0, ALPHA)

    chosen = Noise(size=size).threshold(np.array([0.15, 0.4, 0.65, 0.85, 0.96, 0.995, 0.99995]))
    indices = np.rint(1024 * np.log2(chosen)).astype(int) - 1
    cut = problem.tally.cut(indices + 1024)
    edges = 2 ** (indices / 1024 + (0 if cut.shifts is None else cut.shifts))
    large, small = tail(size, edges), tail(0, edges) * trust_shape
    tilts = np.geomspace(1e-7, 30, 120)[:, None]

    def rejects(count):
        log_large, log_small = (np.log(1 - p + p * np.exp(-tilts)) for p in (large, small))
        log_chance = tilts * cut.most + count * log_large + (N - count) * log_small
        return log_chance.min() / block_size <= math.log(ALPHA / 2 / 7)

    assert found == N or rejects(found + 1)
    assert not rejects(found)


def test_a_tiny_alpha_is_shared_like_any_other():
    problem = problem_of(Y)
    own = replace(problem, noise=Noise(size=1.0)).at(1.0)
    assert profile.bounds(problem, [1.0], 1.0, 2e-40)[0] == [search.smallest_accepted(own, 1e-40)]


def test_sizes_beyond_the_t_series_get_zero_and_the_upper_bound_of_60_sigma():
    problem = replace(problem_of(np.r_[Y, np.full(50, 1e4)]), noise=Noise(df=30.0))
    lower, upper = profile.bounds(problem, [60.0, 61.0], 1.0, ALPHA)
    assert 0 == lower[1] < lower[0] <= 50 <= upper[0] == upper[1] < 100


def test_no_means_and_all_means_are_both_within_reach():
    assert profile.bounds(problem_of(np.full(20, 500.0)), [3.0], 1.0, ALPHA) == ([20], [20])
    assert profile.bounds(problem_of(Y), [100.0, 0.0], 1.0, ALPHA)[1] == [0, N]


def test_pure_noise_has_few_means_beyond_one_sigma():
    """Were half of them that large, 38% of the values would pass 1.1 sigma, and not 27%."""
    assert profile.bounds(problem_of(Y[:1500]), [1.0], 1.0, ALPHA)[1][0] < 750
