"""Conversions of statistics that are monotone in z."""

import math

import numpy as np
from numpy.typing import ArrayLike

from sparsest.arguments import one_of, rounding_step
from sparsest.arrays import Floats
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


def from_pvalues(p: ArrayLike, sided: str = "two", *, resolution: float | None = None) -> ZScores:
    """Return the z-scores that have these p-values: |z| if `sided` is "two", z if it is "one".

    p = 0 gives infinity, and NaN stays NaN. Rounding of the p-values is recognised later, from the
    z-scores. To state it instead, give their step as `resolution`, or 0 if they are exact.

    >>> from_pvalues([1, 0.05, 1e-300, 0]).round(2).tolist()
    [0.0, 1.96, 37.07, inf]
    >>> from_pvalues([0.975, 0.05], sided="one").round(2).tolist()
    [-1.96, 1.64]
    """
    scale, origin = (P, "p") if _is_two_sided(sided) else (ONE_SIDED_P, "one_sided_p")
    values = as_floats(p, "p")
    refuse((values < 0) | (values > 1), values, "p", "pass p-values, which lie from 0 to 1.")
    return _converted(values, scale, origin, rounding_step(resolution, "p-values", below=1.0))


def from_log10_pvalues(
    minus_log10_p: ArrayLike, sided: str = "two", *, resolution: float | None = None
) -> ZScores:
    """Return the z-scores that have these values of -log10 p, however small p is.

    The arguments are those of `from_pvalues`, with `resolution` a step of -log10 p.

    >>> from_log10_pvalues([0, 2, 900]).round(2).tolist()
    [0.0, 2.58, 64.31]
    """
    scale, origin = (LOG10_P, "p") if _is_two_sided(sided) else (ONE_SIDED_LOG10_P, "one_sided_p")
    values = as_floats(minus_log10_p, "minus_log10_p")
    refuse(values < 0, values, "-log10 p", "it cannot be below 0, so negate values of log10 p.")
    return _converted(values, scale, origin, rounding_step(resolution))


def from_chisq(chisq: ArrayLike, *, resolution: float | None = None) -> ZScores:
    """Return |z| for chi-square statistics with one degree of freedom.

    `resolution` is their rounding step, or 0 if they are exact. By default it is recognised later.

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
