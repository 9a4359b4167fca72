"""Conversions of statistics that are monotone in z."""

import math

import numpy as np
from numpy.typing import ArrayLike

from sparsest._lib.arguments import one_of, rounding_step
from sparsest._lib.arrays import Floats
from sparsest.data import as_floats
from sparsest.sketch.rounding.scales import (
    CHISQ,
    LOG10_P,
    ONE_SIDED_LOG10_P,
    ONE_SIDED_P,
    P,
    Quantity,
)
from sparsest.zscores.array import ZScores
from sparsest.zscores.checks import refuse

# Sums and differences of floats may leave a value this far outside its range, as 1 + 2e-16 is.
_ARITHMETIC_ERROR = 1e-12


def from_pvalues(p: ArrayLike, sided: str = "two", *, resolution: float | None = None) -> ZScores:
    """Return the z-scores that have these p-values.

    Parameters
    ----------
    p : array_like
        Unadjusted p-values, from 0 to 1. One within 1e-12 above 1 is read as 1.
    sided : {"two", "one"}
        Whether the p-values are two-sided, or those of the upper tail.
    resolution : float, optional
        The step to which the p-values were rounded, or 0 if they are exact. By default their
        rounding is recognised later, from the z-scores.

    Returns
    -------
    ZScores
        The absolute z-scores, or the signed ones if `sided` is "one", in the shape of `p`.
        A p-value of 0 gives infinity, and NaN stays NaN.

    Raises
    ------
    BadValueError
        If a value is no p-value. The message names its row.

    Examples
    --------
    >>> from_pvalues([1, 0.05, 1e-300, 0]).round(2).tolist()
    [0.0, 1.96, 37.07, inf]
    >>> from_pvalues([0.975, 0.05], sided="one").round(2).tolist()
    [-1.96, 1.64]
    """
    scale, origin = (P, "p") if _is_two_sided(sided) else (ONE_SIDED_P, "one_sided_p")
    values = as_floats(p, "p")
    outside = (values < 0) | (values > 1 + _ARITHMETIC_ERROR)
    refuse(outside, values, "p", "pass p-values, which lie from 0 to 1.")
    return _converted(values, scale, origin, rounding_step(resolution, "p-values", below=1.0))


def from_log10_pvalues(
    minus_log10_p: ArrayLike, sided: str = "two", *, resolution: float | None = None
) -> ZScores:
    """Return the z-scores that have these values of -log10 p, however small p is.

    Parameters
    ----------
    minus_log10_p : array_like
        Values of -log10 p, from 0 up. One within 1e-12 below 0 is read as 0.
    sided : {"two", "one"}
        Whether the p-values are two-sided, or those of the upper tail.
    resolution : float, optional
        The step to which -log10 p was rounded, or 0 if it is exact. By default the rounding is
        recognised later, from the z-scores.

    Returns
    -------
    ZScores
        The absolute z-scores, or the signed ones if `sided` is "one". NaN stays NaN.

    Raises
    ------
    BadValueError
        If a value is negative. The message names its row.

    Examples
    --------
    >>> from_log10_pvalues([0, 2, 900]).round(2).tolist()
    [0.0, 2.58, 64.31]
    """
    scale, origin = (LOG10_P, "p") if _is_two_sided(sided) else (ONE_SIDED_LOG10_P, "one_sided_p")
    values = as_floats(minus_log10_p, "minus_log10_p")
    negative = values < -_ARITHMETIC_ERROR
    refuse(negative, values, "-log10 p", "it cannot be below 0, so negate values of log10 p.")
    return _converted(values, scale, origin, rounding_step(resolution))


def from_chisq(chisq: ArrayLike, *, resolution: float | None = None) -> ZScores:
    """Return the absolute z-scores of chi-square statistics with one degree of freedom.

    Parameters
    ----------
    chisq : array_like
        The statistics, from 0 up.
    resolution : float, optional
        The step to which they were rounded, or 0 if they are exact. By default the rounding is
        recognised later, from the z-scores.

    Returns
    -------
    ZScores
        The square roots, in the shape of `chisq`. NaN stays NaN.

    Raises
    ------
    BadValueError
        If a value is negative. The message names its row.

    Examples
    --------
    >>> from_chisq([0, 3.8416, 100]).tolist()
    [0.0, 1.96, 10.0]
    """
    values = as_floats(chisq, "chisq")
    refuse(values < 0, values, "chisq", "pass chi-square statistics, which are never below 0.")
    return _converted(values, CHISQ, "z", rounding_step(resolution))


def _is_two_sided(sided: str) -> bool:
    return one_of(sided, "sided", ("two", "one")) == "two"


def _converted(values: Floats, scale: Quantity, origin: str, step: float | None) -> ZScores:
    def to_z(offset: float) -> Floats:
        with np.errstate(over="ignore"):
            recorded = np.clip(values.ravel() + offset, 0, scale.largest)
        return scale.to_z(recorded).reshape(values.shape)

    z = to_z(0.0)
    if step is None:
        return ZScores(z, origin=origin)
    least, greatest = (to_z(math.copysign(step / 2, side * scale.direction)) for side in (-1, 1))
    low = np.minimum(np.maximum(np.maximum(least, -greatest), 0), np.abs(z))
    high = np.maximum(np.maximum(greatest, -least), np.abs(z))
    return ZScores(z, origin=origin, low=low, high=high)
