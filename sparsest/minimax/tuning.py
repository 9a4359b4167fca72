"""Tuning values, collections and thresholds for a known noise level (sections 2 and 3).

Levels are passed as logarithms, so that a share of a tiny alpha cannot underflow. Collections
are built in whole numbers, so that rounding cannot move a ceiling.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from sparsest._lib.arrays import Floats


@dataclass(frozen=True)
class Threshold:
    """centre + spread * sqrt(log_weight - log alpha), the shape of every Fourier threshold."""

    centre: float
    spread: float
    log_weight: float

    def margin(self, log_alpha: float) -> float:
        """Return the allowance for chance at level alpha."""
        return self.spread * math.sqrt(self.log_weight - log_alpha)

    def at(self, log_alpha: float) -> float:
        """Return the threshold at level alpha."""
        return self.centre + self.margin(log_alpha)

    def log_pvalue(self, statistic: float) -> float:
        """Return the log of the smallest alpha at which `statistic` reaches the threshold."""
        return min(0.0, self.log_weight - (max(statistic - self.centre, 0.0) / self.spread) ** 2)


def _ceiling_root(number: int) -> int:
    return math.isqrt(number - 1) + 1 if number else 0


def _doublings(first: int, most: int) -> tuple[int, ...]:
    return tuple(first << step for step in range((most // first).bit_length()))


def first_intermediate_k0(n: int) -> int:
    """Return the least k0 with k0 >= 20 sqrt(n), from which the intermediate test takes part."""
    return _ceiling_root(400 * n)


def number_of_checks(n: int, k0: int) -> int:
    """Return how many tests share alpha in the combined test."""
    return 3 if k0 >= first_intermediate_k0(n) else 2


def higher_criticism_cutoff(n: int, log_alpha: float, stretch: int = 1) -> int:
    """Return t*, beyond which every value counts as a signal. Section 4 stretches it by 2."""
    return math.ceil(stretch * math.sqrt(2 * (math.log(4 * n) - log_alpha)))


def cutoff_log_pvalue(n: int, k0: int, tail_counts: Floats, stretch: int = 1) -> float:
    """Return the log of the smallest alpha at which more than k0 values reach t*."""
    reached = np.count_nonzero(tail_counts > k0)
    return min(0.0, math.log(4 * n) - (int(reached) / stretch) ** 2 / 2)


def higher_criticism_margin(n: int, t: Floats, log_alpha: float) -> Floats:
    """Return u^HC (equation 12)."""
    exponent = np.log(math.pi**2 / 3) + 2 * np.log(t) - log_alpha
    return np.asarray(2 * np.sqrt(n * special.ndtr(-t) * exponent) + 2 / 3 * exponent)


def null_tail_count(n: int, k0: int | Floats, t: float | Floats) -> Floats:
    """Return k0 + 2 (n - k0) Phi(t), the largest mean of N_t under the hypothesis."""
    return np.asarray(k0 + 2 * (n - k0) * special.ndtr(-t))


def bulk_frequency(n: int, k0: int) -> float:
    """Return s_{k0}, which is 1 up to k0 = sqrt(n), k0 = 0 included."""
    return math.sqrt(1 + math.log(max(k0 * k0 / n, 1.0)))


def bulk_threshold(n: int, k0: int) -> Threshold:
    """Return k0 + u^B (equation 17)."""
    s = bulk_frequency(n, k0)
    return Threshold(k0, math.sqrt(8 * math.e * max(k0 * k0, n)) / s, math.log(2))


def intermediate_scales(n: int, k0: int) -> tuple[int, ...]:
    """Return the collection L_{k0}, which is empty exactly when k0 < 20 sqrt(n)."""
    if k0 < first_intermediate_k0(n):
        return ()
    return _doublings(_ceiling_root(_ceiling_root(k0 * k0 * n)), k0 // 4)


def intermediate_tuning(n: int, k0: int, scale: int) -> tuple[float, float]:
    """Return r_{k0,l} and w_l (equation 21)."""
    return math.sqrt(2 * math.log(k0 / scale)), math.sqrt(math.log(scale * scale / n) / 2)


def scale_log_weight(n: int, k0: int, scale: int) -> float:
    """Return log(pi^2 [1 + log2(l / l_{k0})]^2 / 6), the price of trying several scales."""
    rank = intermediate_scales(n, k0).index(scale) + 1
    return math.log((math.pi * rank) ** 2 / 6)


def intermediate_threshold(n: int, k0: int, scale: int) -> Threshold:
    """Return k0 + l + u^I (equation 22)."""
    spread = math.sqrt(2 * scale * math.sqrt(n))
    return Threshold(k0 + scale, spread, scale_log_weight(n, k0, scale))


def estimator_log_shares(n: int) -> dict[int, float]:
    """Return log(alpha_{k0} / alpha) for each k0 of the collection K_0."""
    collection = _doublings(_ceiling_root(n), n)
    return {k0: math.log(2 / (math.pi * rank) ** 2) for rank, k0 in enumerate(collection, 1)}
