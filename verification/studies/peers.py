"""Other answers to "how many are non-null?", written from their formulas on two-sided p-values."""

import math

import numpy as np
from scipy.special import ndtr

from sparsest._lib.arrays import Floats


def sorted_pvalues(y: Floats) -> Floats:
    """Return the two-sided p-values of z-scores, smallest first."""
    return np.sort(2 * ndtr(-np.abs(y)))


def meinshausen_rice(p: Floats, alpha: float) -> int:
    """Return sup over t of n (F(t) - t - beta sqrt(t (1 - t))) / (1 - t), for 1/n <= t <= 1 - 1/n.

    beta is the asymptotic (Gumbel) quantile of the standardised empirical process, so the level is
    not exact at any n. It needs n >= 16, where log log log n is positive.
    """
    n = len(p)
    loglog = math.log(math.log(n))
    centre = 2 * loglog + math.log(loglog) / 2 - math.log(4 * math.pi) / 2
    beta = (centre - math.log(-math.log1p(-alpha))) / math.sqrt(2 * n * loglog)
    t = np.clip(p, 1 / n, 1 - 1 / n)
    below = np.searchsorted(p, t, side="right") / n
    return max(math.ceil(n * ((below - t - beta * np.sqrt(t * (1 - t))) / (1 - t)).max()), 0)


def simes(p: Floats, alpha: float) -> int:
    """Return n less the size of the largest set of p-values that Simes' test does not reject."""
    low, high = 0, len(p)
    while low < high:
        size = (low + high + 1) // 2
        survives = (p[-size:] > alpha * np.arange(1, size + 1) / size).all()
        low, high = (size, high) if survives else (low, size - 1)
    return len(p) - low


def storey(p: Floats) -> int:
    """Return Storey's point estimate at lambda = 1/2. It is not meant to be a bound."""
    return max(len(p) - 2 * int((p > 0.5).sum()), 0)
