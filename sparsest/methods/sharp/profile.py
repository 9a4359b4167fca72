"""Simultaneous bounds on how many means exceed each size (docs/sharp-method.md, last section)."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sparsest.errors import InputError
from sparsest.methods.checks.width import narrow_spread
from sparsest.methods.protocol import Analysis
from sparsest.methods.sharp import search
from sparsest.methods.sharp.bounds import Problem
from sparsest.methods.sharp.known import cut_at
from sparsest.methods.sharp.method import Sharp
from sparsest.methods.sharp.plan import grid_indices
from sparsest.model.law import PValues
from sparsest.model.noise import LARGEST_T_MEAN, TAIL_ERROR, TAIL_FLOOR

# Beyond this size a mean's own value stands clear of the zeros, and counts do as well as kernels.
_LARGEST_KERNEL_SIZE = 10.0
_LARGEST_SIZE = 1e50
# A misplaced edge acts like a slightly different size; each bound errs to its safe side.
_SIZE_ERROR = 1e-11
_PASSING_CHANCES = np.array([0.15, 0.4, 0.65, 0.85, 0.96, 0.995, 0.99995])
_TILTS = np.geomspace(1e-7, 30, 120)[:, None]


def problem_of(analysis: Analysis) -> Problem:
    """Return the data and the model as the effect profile takes them."""
    data, model = analysis.data, analysis.model
    if model.law.noise.one_sided:
        raise InputError.saying(
            "{y} comes from one-sided p-values, which give no effect profile: pass z-scores."
        )
    problem = Sharp(nulls_only=isinstance(model.law, PValues)).problem(analysis)
    # To kernels whose null allows small means, too many values near 0 look like large ones.
    narrow = narrow_spread(data, model.scale.low, model.law.noise.df, 0) is not None
    return replace(problem, trust_shape=False) if narrow else problem


def bounds(
    problem: Problem, sizes: Sequence[float], sigma: float, alpha: float, cap: int | None = None
) -> tuple[list[int], list[int]]:
    """Return lower and upper bounds for each size, all true together with chance 1 - alpha.

    `cap` is the bound on the number of non-zero means, after the checks of fit.
    """
    distinct = sorted(set(sizes))
    # No sample bounds the number of non-zero means from above, so size 0 makes only one claim.
    each = max(alpha / (2 * len(distinct) - (distinct[0] == 0)), math.ulp(0.0))
    largest = _LARGEST_SIZE if problem.noise.df is None else LARGEST_T_MEAN
    relative = [size / sigma for size in distinct]
    lows = [_at_least(problem, size, sigma, each) if size <= largest else 0 for size in relative]
    highs = [_at_most(problem, min(size, largest), sigma, each) for size in relative]
    # Whatever exceeds a size exceeds every smaller one.
    lower = np.maximum.accumulate(lows[::-1])[::-1]
    # A cap costs no alpha. This one holds when sigma is overstated, which inflates the others.
    lower = np.minimum(lower, _at_least(problem, 0.0, sigma, alpha) if cap is None else cap)
    upper = np.maximum(np.minimum.accumulate(highs), lower)
    places = [distinct.index(size) for size in sizes]
    return lower[places].tolist(), upper[places].tolist()


def _at_least(problem: Problem, size: float, sigma: float, alpha: float) -> int:
    noise = replace(problem.noise, size=size * (1 + _SIZE_ERROR))
    kernels = problem.kernels and size <= _LARGEST_KERNEL_SIZE
    return search.smallest_accepted(replace(problem, noise=noise, kernels=kernels).at(sigma), alpha)


def _at_most(problem: Problem, size: float, sigma: float, alpha: float) -> int:
    """Too few values pass a threshold for there to be more such means: Chernoff's bound."""
    n = problem.tally.n
    if size == 0:
        return n
    noise = replace(problem.noise, size=size * (1 - _SIZE_ERROR))
    cut, edges = cut_at(problem.tally, grid_indices(noise.threshold(_PASSING_CHANCES)) - 1, sigma)
    tails = noise.tails(np.array([0.0, noise.size]), edges)
    small, large = np.maximum(tails * (1 - TAIL_ERROR) - TAIL_FLOOR, 0.0)
    if not problem.trust_shape:
        small = np.zeros_like(small)
    log_small, log_large = (np.log1p(chance * np.expm1(-_TILTS)) for chance in (small, large))
    budget = min(problem.block_size, n) * (math.log(len(edges)) - math.log(alpha))
    surplus, gain = _TILTS * cut.most + n * log_small + budget, log_small - log_large
    useful = gain > 1e-9 * _TILTS
    limits = surplus[useful] / gain[useful]
    return min(max(math.floor(limits.min(initial=n) * (1 + 1e-6)), 0), n)
