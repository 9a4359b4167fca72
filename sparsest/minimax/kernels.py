"""The paper's two Fourier kernels, accurate for every argument, infinity included.

Both are cosine transforms on [0, 1] of exp(growth xi^2), with or without the taper 1 - xi.
No single formula is accurate everywhere, so there are three: quadrature where the integrand is
tame, the Faddeeva function in the middle, and integration by parts at high frequency.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre, polynomial
from scipy import special

from sparsest._lib.arrays import Floats

_NODES, _WEIGHTS = (part / 2 for part in legendre.leggauss(32))
_NODES = _NODES + 0.5

# From this frequency on (times the growth, if that is above 1), each integration by parts gains
# a factor of about 10, and below it 32 Gauss nodes resolve the cosine.
_HIGH_FREQUENCY = 40.0
_PARTS = 16


def _by_quadrature(growth: float, frequency: Floats, tapered: bool) -> Floats:
    weights = _WEIGHTS * np.exp(growth * _NODES**2) * (1 - _NODES if tapered else 1)
    return np.asarray(np.cos(np.outer(frequency, _NODES)) @ weights)


def _by_faddeeva(growth: float, frequency: Floats, tapered: bool) -> Floats:
    root = math.sqrt(abs(growth))
    shift = frequency / (2 * root)
    at_one = np.exp(growth + 1j * frequency)
    if growth > 0:
        ends = 1j * (special.erfcx(shift) - at_one * special.wofz(root + 1j * shift))
    else:
        ends = special.wofz(shift + 0j) - at_one * special.wofz(shift + 1j * root)
    plain = ends * math.sqrt(math.pi) / (2 * root)
    if not tapered:
        return np.asarray(plain.real)
    return np.asarray(plain.real - (at_one.real - 1 + frequency * plain.imag) / (2 * growth))


def _derivatives(growth: float, at: float, tapered: bool) -> Floats:
    """Return the integrand's derivatives at `at`, of order 0 to _PARTS - 1."""
    plain = [0.0, math.exp(growth * at**2)]
    for order in range(_PARTS - 1):
        plain.append(2 * growth * (at * plain[-1] + order * plain[-2]))
    lower, same = np.array(plain[:-1]), np.array(plain[1:])
    return (1 - at) * same - np.arange(_PARTS) * lower if tapered else same


def _by_parts(growth: float, frequency: Floats, tapered: bool) -> Floats:
    at_zero, at_one = _derivatives(growth, 0.0, tapered), _derivatives(growth, 1.0, tapered)
    inverse = 1 / frequency
    step = -inverse * inverse
    sines = polynomial.polyval(step, at_one[0::2]) * np.sin(frequency)
    cosines = polynomial.polyval(step, at_one[1::2]) * np.cos(frequency)
    return np.asarray(sines * inverse - (cosines - polynomial.polyval(step, at_zero[1::2])) * step)


@dataclass(frozen=True)
class Kernel:
    """x -> height * (integral over [0, 1] of taper(xi) exp(growth xi^2) cos(bandwidth xi x))."""

    height: float
    growth: float
    bandwidth: float
    tapered: bool

    @classmethod
    def bulk(cls, s: float) -> "Kernel":
        """Return kappa_s (equation 14)."""
        return cls(2.0, s * s / 2, s, tapered=True)

    @classmethod
    def intermediate(cls, r: float, w: float) -> "Kernel":
        """Return eta_{r,w} (equation 20)."""
        height = r * math.sqrt(2 / math.pi) / math.erf(r / math.sqrt(2))
        return cls(height, (w - r) * (w + r) / 2, w, tapered=False)

    def __call__(self, x: Floats) -> Floats:
        with np.errstate(over="ignore"):
            frequency = np.abs(x) * self.bandwidth
        high = frequency >= _HIGH_FREQUENCY * max(1.0, abs(self.growth))
        # The closed form divides by the growth, so it cancels where that is small.
        low_rule = _by_quadrature if abs(self.growth) <= 1 else _by_faddeeva
        values = np.zeros(frequency.shape)
        for rule, where in ((low_rule, ~high), (_by_parts, high & np.isfinite(frequency))):
            if where.any():
                values[where] = rule(self.growth, frequency[where], self.tapered)
        return self.height * values

    @property
    def steepest_slope(self) -> float:
        """A Lipschitz constant: the derivative's integral with its sine replaced by 1."""
        taper = 1 - _NODES if self.tapered else 1
        integrand = taper * _NODES * np.exp(self.growth * _NODES**2)
        return self.height * self.bandwidth * float(_WEIGHTS @ integrand)
