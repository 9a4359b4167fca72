"""A prior for the features' variances, fitted as limma's eBayes fits it (Smyth 2004, section 6)."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.special import digamma, polygamma

from sparsest._lib.arguments import bad_argument, positive_number
from sparsest._lib.arrays import Flags, Floats

# limma raises a variance to this share of the median, so that a zero has a logarithm.
_LEAST_SHARE = 1e-5
_NEWTON_STEPS = 50
_IN_BIN, _MOST_BINS = 100, 20


class Prior(NamedTuple):
    """Each variance is `variance` times `df` over a chi-square on `df` degrees of freedom.

    `variance` is one number, or one for each feature where it follows a trend.
    """

    df: float
    variance: Any

    def posterior(self, squares: Floats, df: Any) -> Floats:
        """Return the moderated variances, from sums of squares on `df` degrees of freedom."""
        weight = 1 / (1 + self.df / df)
        return np.asarray(weight * squares / df + (1 - weight) * self.variance)


NO_PRIOR = Prior(0.0, 0.0)


def given_prior(moderated: Any) -> Prior | None:
    """Return the prior that the caller fixed, or None if it is to be fitted."""
    if isinstance(moderated, bool | np.bool_):
        return None if moderated else NO_PRIOR
    if not isinstance(moderated, tuple | list | np.ndarray) or np.shape(moderated) != (2,):
        wanted = "true, false, or a prior's degrees of freedom and variance"
        raise bad_argument("moderated", moderated, wanted)
    df, variance = moderated
    df = df if df == np.inf else positive_number(df, "the prior's degrees of freedom")
    return Prior(float(df), positive_number(variance, "the prior's variance"))


def fitted_prior(squares: Floats, df: Any, levels: Floats | None = None) -> Prior:
    """Return the prior that matches the mean and the variance of the logarithms of variances.

    `df` may differ between features. With their levels, the mean follows a smooth trend in that, as
    in limma's `trend`.
    """
    if len(squares) < 2:
        return NO_PRIOR
    variances = np.maximum(squares / df, _LEAST_SHARE * (np.median(squares / df) or 1.0))
    logs = np.log(variances) - digamma(df / 2) + np.log(df / 2)
    has_trend = levels is not None and len(squares) >= 2 * _IN_BIN
    centre = _trend(logs, levels) if has_trend and levels is not None else logs.mean()
    excess = float((logs - centre).var(ddof=1) - np.mean(polygamma(1, df / 2)))
    if excess <= 0:
        return Prior(math.inf, np.exp(centre) if has_trend else float(variances.mean()))
    half = inverse_trigamma(excess)
    variance = np.exp(centre + digamma(half) - math.log(half))
    return Prior(2 * half, variance if has_trend else float(variance))


def prior_among(kept: Flags, squares: Floats, df: Any, levels: Floats | None) -> Prior:
    """Return the prior of the features that are `kept`. A trend has a variance for all of them.

    Unlike limma, this leaves out constant features: their variance of 0 says nothing of the
    others', yet a few of them would cut the prior's degrees of freedom severalfold.
    """
    df = df[kept] if np.ndim(df) else df
    prior = fitted_prior(squares[kept], df, None if levels is None else levels[kept])
    if not np.ndim(prior.variance):
        return prior
    variance = np.full(len(kept), np.median(prior.variance))
    variance[kept] = prior.variance
    return Prior(prior.df, variance)


def _trend(logs: Floats, levels: Floats) -> Floats:
    """Return the line through the means of bins of features with like levels."""
    bins = np.array_split(np.argsort(levels, kind="stable"), min(len(logs) // _IN_BIN, _MOST_BINS))
    knots, means = np.transpose([(levels[at].mean(), logs[at].mean()) for at in bins])
    return np.asarray(np.interp(levels, knots, means))


def inverse_trigamma(value: float) -> float:
    """Return the x at which trigamma has this value, by Newton's method on its reciprocal.

    >>> round(inverse_trigamma(math.pi**2 / 6), 12)
    1.0
    """
    x = 0.5 + 1 / value
    for _ in range(_NEWTON_STEPS):
        trigamma = float(polygamma(1, x))
        x += (step := trigamma * (1 - trigamma / value) / float(polygamma(2, x)))
        if abs(step) < 1e-13 * x:
            break
    return x
