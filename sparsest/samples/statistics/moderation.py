"""A prior for the features' variances, fitted as limma's eBayes fits it (Smyth 2004, section 6)."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.special import digamma, polygamma

from sparsest._lib.arguments import bad_argument, positive_number
from sparsest._lib.arrays import Floats

# limma raises a variance to this share of the median, so that a zero has a logarithm.
_LEAST_SHARE = 1e-5
_NEWTON_STEPS = 50


class Prior(NamedTuple):
    """Each variance is `variance` times `df` over a chi-square on `df` degrees of freedom."""

    df: float
    variance: float

    def posterior(self, squares: Floats, df: int) -> Floats:
        """Return the moderated variances, from sums of squares on `df` degrees of freedom."""
        weight = 1 / (1 + self.df / df)
        return weight * squares / df + (1 - weight) * self.variance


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


def fitted_prior(squares: Floats, df: int) -> Prior:
    """Return the prior that matches the mean and the variance of the logarithms of variances."""
    if len(squares) < 2:
        return NO_PRIOR
    variances = np.maximum(squares / df, _LEAST_SHARE * (np.median(squares / df) or 1.0))
    logs = np.log(variances) - digamma(df / 2) + math.log(df / 2)
    excess = float(logs.var(ddof=1) - polygamma(1, df / 2))
    if excess <= 0:
        return Prior(math.inf, float(variances.mean()))
    half = inverse_trigamma(excess)
    return Prior(2 * half, math.exp(logs.mean() + digamma(half) - math.log(half)))


def inverse_trigamma(value: float) -> float:
    """Return the x at which trigamma has this value, by Newton's method on its reciprocal.

    >>> round(inverse_trigamma(math.pi**2 / 6), 12)
    1.0
    """
    x = 0.5 + 1 / value
    for _ in range(_NEWTON_STEPS):
        trigamma = float(polygamma(1, x))
        x += trigamma * (1 - trigamma / value) / float(polygamma(2, x))
    return x
