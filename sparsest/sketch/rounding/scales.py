"""The quantities that may have been rounded before they became z-scores.

Each is a monotone function of z >= 0. Both directions keep their relative accuracy near z = 0 and
far in the tail. NaN passes through.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy.special import erf, erfinv, log_ndtr, ndtr, ndtri, ndtri_exp

from sparsest._lib.arrays import Floats

_LOG_2, _LOG_10, _ROOT_2 = math.log(2), math.log(10), math.sqrt(2)

# Beyond this -log10 p, z is sqrt(-2 log p) to every digit, and log p itself may overflow.
_LEADING_TERM_SUFFICES = 1e30


def z_of_one_sided_p(p: Floats) -> Floats:
    """Return the z with P(N > z) = p, for standard normal N."""
    return np.asarray(0.0 - ndtri(p))


def z_of_p(p: Floats) -> Floats:
    """Return the z >= 0 with P(|N| > z) = p."""
    z = z_of_one_sided_p(p / 2)
    subnormal = p < 1e-300  # Halving would lose its last digits.
    if subnormal.any():
        with np.errstate(divide="ignore"):
            z[subnormal] = -ndtri_exp(np.log(p[subnormal]) - _LOG_2)
    return z


def _z_of_log_tail(minus_log10_p: Floats, log_sides: float) -> Floats:
    moderate = np.minimum(minus_log10_p, _LEADING_TERM_SUFFICES)
    z = 0.0 - ndtri_exp(moderate * -_LOG_10 - log_sides)
    # SciPy's inverse loses three digits around log p = -1e5, which one Newton step restores.
    far = (z > 30) & (z < 1e6)
    excess = log_ndtr(-z[far]) + moderate[far] * _LOG_10 + log_sides
    z[far] += excess / (z[far] + 1 / z[far])
    leading = math.sqrt(2 * _LOG_10) * np.sqrt(minus_log10_p)
    return np.where(minus_log10_p > _LEADING_TERM_SUFFICES, leading, z)


def z_of_one_sided_log10_p(minus_log10_p: Floats) -> Floats:
    """Return the z with -log10 P(N > z) as given."""
    return _z_of_log_tail(minus_log10_p, 0.0)


def z_of_log10_p(minus_log10_p: Floats) -> Floats:
    """Return the z >= 0 with -log10 P(|N| > z) as given."""
    z = _z_of_log_tail(minus_log10_p, _LOG_2)
    near_one = minus_log10_p < 0.25
    z[near_one] = _ROOT_2 * erfinv(-np.expm1(minus_log10_p[near_one] * -_LOG_10))
    return z


def _one_sided_p(z: Floats) -> Floats:
    return ndtr(-z)


def _p(z: Floats) -> Floats:
    return 2 * ndtr(-z)


def _one_sided_log10_p(z: Floats) -> Floats:
    return log_ndtr(-z) / -_LOG_10


def _log10_p(z: Floats) -> Floats:
    near_one = np.log1p(-erf(np.minimum(z, 1) / _ROOT_2))
    return np.where(z < 1, near_one, log_ndtr(-z) + _LOG_2) / -_LOG_10


@dataclass(frozen=True)
class Quantity:
    """A recorded quantity, as a function of z.

    It rises with z if `direction` is 1, and falls if it is -1. Above `reach` it leaves the range
    of a float. `noise` is the absolute error in z of an ordinary conversion near z = 0.
    """

    name: str
    of_z: Callable[[Floats], Floats] = field(repr=False)
    to_z: Callable[[Floats], Floats] = field(repr=False)
    direction: int = field(default=1, repr=False)
    reach: float = field(default=1e150, repr=False)
    noise: float = field(default=0.0, repr=False)
    largest: float = field(default=math.inf, repr=False)


VALUES = Quantity("values", np.asarray, np.asarray, reach=1e300)
CHISQ = Quantity("chi-square statistics", np.square, np.sqrt)
P = Quantity("p-values", _p, z_of_p, direction=-1, reach=37.0, noise=1e-15, largest=1.0)
ONE_SIDED_P = Quantity(
    "one-sided p-values",
    _one_sided_p,
    z_of_one_sided_p,
    direction=-1,
    reach=37.0,
    noise=1e-15,
    largest=1.0,
)
LOG10_P = Quantity("values of -log10 p", _log10_p, z_of_log10_p, noise=1e-15)
ONE_SIDED_LOG10_P = Quantity(
    "one-sided values of -log10 p", _one_sided_log10_p, z_of_one_sided_log10_p, noise=1e-15
)

SCALES = (VALUES, CHISQ, P, ONE_SIDED_P, LOG10_P, ONE_SIDED_LOG10_P)
