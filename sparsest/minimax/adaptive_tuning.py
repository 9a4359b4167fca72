"""Tuning values and thresholds for a noise level known only to lie in a range (section 4).

Frequencies and values are in units of sigma_+. What the estimator scans takes an array of k0.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from sparsest._lib.arrays import Floats
from sparsest.minimax import tuning

CUTOFF_STRETCH = 2


def _density(t: float) -> float:
    return math.exp(-t * t / 2) / math.sqrt(2 * math.pi)


def variance_frequency(n: int, k0: Floats) -> Floats:
    """Return v sigma_+ (equation 47)."""
    return np.asarray(np.sqrt(2 * np.maximum(np.log1p(k0 / math.sqrt(n)), 1)))


@dataclass(frozen=True)
class CountMargin:
    """u^{HC,var} (equation 50) as a function of the surprise, -log alpha."""

    log_weight: Floats
    chance_spread: Floats
    variance_spread: Floats

    @classmethod
    def of(cls, n: int, k0: Floats, t: Floats, log_ratio: float) -> "CountMargin":
        """Return the margin. `log_ratio` is log(sigma_+ / sigma_-); `k0` and `t` broadcast."""
        # The floor gives k0 / log(1 + k0 / sqrt n) its limit, sqrt n, at k0 = 0.
        share = np.maximum(k0 / math.sqrt(n), 1e-300)
        size = share / np.log1p(share) * math.sqrt(n)
        # The cap is far above any count, and keeps the threshold of an absurd range finite.
        factor = np.exp(np.minimum(3 * log_ratio - t * t / 2, 500)) / math.sqrt(2 * math.pi)
        chance_spread = np.sqrt(4 * n * special.ndtr(-t))
        return cls(2 * np.log(math.pi * t), chance_spread, 8 * t * factor * size)

    def at(self, surprise: float | Floats) -> Floats:
        """Return the margin at level exp(-surprise)."""
        exponent = self.log_weight + surprise
        chance = self.chance_spread * np.sqrt(exponent) + 2 / 3 * exponent
        return np.asarray(chance + self.variance_spread * np.sqrt(math.log(6) + surprise))

    def largest_surprise(self, excess: Floats) -> float:
        """Return the largest surprise at which some `excess` reaches its margin, or 0."""
        surprise = np.zeros(excess.shape)
        # The margin is concave, so Newton's steps rise to the root without passing it.
        for _ in range(100):
            slope = 2 / 3 + self.chance_spread / (2 * np.sqrt(self.log_weight + surprise))
            slope += self.variance_spread / (2 * np.sqrt(math.log(6) + surprise))
            step = np.maximum(excess - self.at(surprise), 0) / slope
            surprise += step
            if np.all(step <= 1e-13 * (1 + surprise)):
                break
        return float(surprise.max(initial=0.0))


def bulk_frequency(n: int, k0: Floats) -> Floats:
    """Return s^var_{k0} (equation 54), which is 1 up to k0 = sqrt(n), k0 = 0 included."""
    return np.asarray(np.sqrt(1 + np.log(np.maximum(k0 / math.sqrt(n), 1))))


def _bulk_centre_and_spread(n: int, k0: Floats) -> tuple[Floats, Floats]:
    spread = 4 * np.sqrt(math.e * np.maximum(k0 * math.sqrt(n), n))
    return 1.09 * k0 + 16 * k0 * k0 / n, spread


def bulk_threshold(n: int, k0: int) -> tuning.Threshold:
    """Return the threshold of equation (55)."""
    centre, spread = _bulk_centre_and_spread(n, np.array([float(k0)]))
    return tuning.Threshold(centre.item(), spread.item(), math.log(2))


def bulk_thresholds(n: int, k0: Floats, log_alpha: float) -> Floats:
    """Return that threshold at one level, for many k0."""
    centre, spread = _bulk_centre_and_spread(n, k0)
    return centre + spread * math.sqrt(math.log(2) - log_alpha)


def intermediate_tuning(n: int, k0: int, scale: int) -> tuple[float, float]:
    """Return r_{k0,l} and w_l (equation 58)."""
    return 4 * math.sqrt(math.log(k0 / scale)), tuning.intermediate_tuning(n, k0, scale)[1]


@dataclass(frozen=True)
class IntermediateConstants:
    """The constants of equation (60), which make P_l(t) = gamma (zeta t^2 - kappa)."""

    kappa: float
    zeta: float
    gamma: float
    delta: float


def intermediate_constants(r: float) -> IntermediateConstants:
    """Return kappa_l, zeta_l, gamma_l and delta_l at r = r_{k0,l}."""
    # Truncated fourth and second moments. As incomplete gamma functions they do not cancel.
    kappa = 3 * float(special.gammainc(2.5, r * r / 2))
    zeta = float(special.gammainc(1.5, r * r / 2))
    gamma = 1 / (kappa - zeta)
    return IntermediateConstants(kappa, zeta, gamma, 4 * gamma * (r + 4 / r) * _density(r))


def intermediate_weight(r: float, xi: Floats) -> Floats:
    """Return 2 r P_l(r xi) phi(r xi), the weight of equation (59) folded onto [0, 1]."""
    constants = intermediate_constants(r)
    squares = (r * xi) ** 2
    polynomial = constants.gamma * (constants.zeta * squares - constants.kappa)
    return np.asarray(2 * r * polynomial * np.exp(-squares / 2) * _density(0))


def intermediate_threshold(n: int, k0: int, scale: int) -> tuning.Threshold:
    """Return the threshold of equation (61)."""
    delta = intermediate_constants(intermediate_tuning(n, k0, scale)[0]).delta
    return tuning.Threshold(
        k0 * (1 + delta) + 32 * k0 * k0 / n,
        8 * math.sqrt(scale * math.sqrt(n)),
        tuning.scale_log_weight(n, k0, scale) + math.log(2),
    )
