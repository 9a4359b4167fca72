"""Tail probabilities of one measurement in units of sigma: |theta + Z|, or a noncentral t."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from sparsest._lib.arrays import Floats

# Every tail probability is trusted to this relative error, and every bound pays for it. It covers
# the special functions (measured: below 2e-12) and the place of a cell edge (at most 1e-10).
TAIL_ERROR = 1e-9
# An upper bound on what the noncentral t series leaves out, and on what underflow loses.
TAIL_FLOOR = 1e-40
# Larger values, infinity included, count as this one, whose square times n is still a float.
LARGEST_VALUE = 1e100
# The noncentral t series needs about theta^2 / 2 terms.
LARGEST_T_MEAN = 60.0

_UNDERFLOW = 1e-280


@dataclass(frozen=True)
class Noise:
    """The law of the measurements, and which means count as null: those with |theta| <= `size`.

    `df` makes them t statistics. `one_sided` counts y, not |y|, and serves tail counts only.
    """

    df: float | None = None
    one_sided: bool = False
    size: float = 0.0

    def tails(self, means: Floats, edges: Floats) -> Floats:
        """Return P(|y| >= edge), with a row for each mean and a column for each edge."""
        edges = np.minimum(edges, LARGEST_VALUE)
        if self.df is None:
            column = means[:, None]
            return special.ndtr(column - edges) + special.ndtr(-column - edges)
        # T^2 is a Poisson(theta^2 / 2) mixture of scaled F variables with 2j + 1 and df degrees.
        weights = _poisson_weights(means.tobytes())
        return weights @ _central_tails(weights.shape[1], edges, self.df)

    def null_tail(self, edges: Floats) -> Floats:
        """Return the largest chance that a null value reaches each edge (any shape)."""
        edges = np.minimum(edges, LARGEST_VALUE)
        if self.size > 0:
            return self.tails(np.array([self.size]), edges.ravel()).reshape(edges.shape)
        upper = special.ndtr(-edges) if self.df is None else _student_tail(edges, self.df)
        return np.where(edges > 0, upper, 1.0) if self.one_sided else 2 * upper

    def log_null_tail(self, edges: Floats) -> Floats:
        """Return an upper bound on log `null_tail`, rounding included, that never underflows."""
        edges = np.minimum(edges, LARGEST_VALUE)
        tail = self.null_tail(edges)
        if self.size > 0:
            logarithm = np.log(tail + TAIL_FLOOR)
        else:
            logarithm = np.log(np.maximum(tail, _UNDERFLOW))
            far = tail < _UNDERFLOW
            if far.any():
                logarithm[far] = np.minimum(logarithm[far], self._log_far_tail(edges[far]))
        # A misplaced edge moves the logarithm in proportion to its size, so the allowance grows.
        allowance = TAIL_ERROR * np.maximum(1.0, -logarithm / 50)
        return np.minimum(logarithm + allowance, 0.0)

    def _log_far_tail(self, edges: Floats) -> Floats:
        sides = 0.0 if self.one_sided else math.log(2)
        if self.df is None:
            return sides + special.log_ndtr(-edges)
        # Mills' bound for Student's t: the tail is at most density * (1 + t^2 / df) / t.
        decay = (self.df - 1) / 2 * np.log1p(edges**2 / self.df)
        return np.asarray(sides + _log_peak(self.df) - decay - np.log(edges))

    def threshold(self, tails: Floats) -> Floats:
        """Return edges with about these null tails. They are only a choice, so need no bound."""
        if self.size > 0:
            steps = np.r_[self.size + np.linspace(-8, 9, 70), np.geomspace(0.01, 1e12, 130)]
            edges = np.unique(steps[steps > 0])
            odds = special.logit(np.clip(self.null_tail(edges), 1e-30, 1 - 1e-15))
            return np.asarray(np.interp(-special.logit(tails), -odds, edges))
        upper = np.minimum(tails, 0.49) if self.one_sided else tails / 2
        lower = special.ndtri(upper) if self.df is None else special.stdtrit(self.df, upper)
        return -np.asarray(lower, dtype=np.float64)

    def cell_edges(self, n: int, width: float) -> Floats:
        """Return the edges of cells of this width, which reach past the largest of n nulls."""
        top = self.size + math.sqrt(2 * math.log(n + 1)) + 1.5
        edges: Floats = width * np.arange(1, top / width, dtype=np.float64)
        if self.df is None:
            return edges
        # A t statistic's spread grows with its size, and so do the cells. They end where a mean
        # within reach of the noncentral series can still fill the last one.
        edges = math.sqrt(self.df) * np.sinh(edges / math.sqrt(self.df))
        return edges[edges < 30 / math.sqrt(special.chdtri(self.df, 1e-8) / self.df)]

    def reach(self, edge: float) -> float:
        """Return a mean beyond which a value almost never falls short of `edge`."""
        if self.df is None:
            return edge + 6.5
        stretch = math.sqrt(special.chdtri(self.df, 1e-8) / self.df)
        return min(edge * stretch + 6.5, LARGEST_T_MEAN)


def _student_tail(edges: Floats, df: float) -> Floats:
    # SciPy's own case for 1 df loses nine digits near 0.
    tail = np.arctan2(1.0, edges) / math.pi if df == 1 else special.stdtr(df, -edges)
    return np.asarray(tail, dtype=np.float64)


def _log_peak(df: float) -> float:
    """Return the log density of Student's t at 0, without the cancellation of large log-gammas."""
    if df < 100:
        return math.lgamma((df + 1) / 2) - math.lgamma(df / 2) - math.log(math.pi * df) / 2
    small = 1 / df
    return -math.log(2 * math.pi) / 2 - small / 4 + small**3 / 24 - small**5 / 20


def _central_tails(terms: int, edges: Floats, df: float) -> Floats:
    """Return P(chi2(2j + 1) / (chi2(df) / df) >= edge^2), with a row for each j below `terms`.

    Each row adds a positive amount to the one before, which is far quicker than a beta function
    for each.
    """
    shapes = np.arange(terms - 2)[:, None] + 0.5
    with np.errstate(divide="ignore"):
        log_edges = np.log(edges)
    log_spread = np.log1p(edges**2 / df)
    first = math.log(2) + _log_peak(df) + log_edges - (df + 1) / 2 * log_spread
    ratios = 2 * log_edges - log_spread + np.log((shapes / df + 0.5) / (shapes + 1))
    with np.errstate(under="ignore"):
        additions = np.exp(np.cumsum(np.vstack([first, ratios]), axis=0))
    return np.cumsum(np.vstack([2 * _student_tail(edges, df), additions]), axis=0)


@lru_cache(maxsize=4)
def _poisson_weights(packed_means: bytes) -> Floats:
    """Return Poisson(theta^2 / 2) probabilities, a row a mean, leaving out less than 1e-40."""
    rates = np.frombuffer(packed_means)[:, None] ** 2 / 2
    largest = float(rates.max())
    # Bernstein: the mass beyond rate + sqrt(2 x rate) + 2 x / 3 is at most exp(-x); here x = 98.
    terms = np.arange(math.ceil(largest + 14 * math.sqrt(largest) + 67))
    weights: Floats = np.exp(special.xlogy(terms, rates) - rates - special.gammaln(terms + 1))
    # Subnormal weights would slow every later product a hundredfold.
    weights[weights < 1e-100] = 0.0
    weights.flags.writeable = False
    return weights


def cell_probabilities(tails: Floats) -> Floats:
    """Turn tails at c edges (the last axis) into the chances of the c + 1 cells around them."""
    return np.maximum(-np.diff(tails, prepend=1.0, append=0.0), 0.0)


def standardised(values: Floats, sigma: Floats | float) -> Floats:
    """Return values / sigma, where an overflow is only a very large value."""
    with np.errstate(over="ignore", under="ignore"):
        return np.minimum(values / sigma, LARGEST_VALUE)


def chi_square_log_tail(df: int, value: float) -> float:
    """Return log P(chi-square with `df` degrees of freedom >= value), for a finite value."""
    shape, point = df / 2, value / 2
    tail = float(special.gammaincc(shape, point))
    if tail > 1e-280:
        return math.log(tail)
    # Legendre's continued fraction (DLMF 8.9.2). Over 35 standard deviations out, as here,
    # each level gains about two digits or more.
    fraction = 0.0
    for level in range(40, 0, -1):
        fraction = level * (level - shape) / (point - shape + 2 * level + 1 - fraction)
    log_density = shape * math.log(point) - point - math.lgamma(shape)
    return log_density - math.log(point - shape + 1 - fraction)
