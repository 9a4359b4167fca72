"""The pair h_0, h_1 of Theorem 4, for an unknown sigma and k0 above sqrt(n).

The two laws of a measurement have the same characteristic function on [-t*, t*]. The alternative
has unit noise, and the null has noise of variance 1 + sigma_0^2.
"""

import math
import sys
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import hyp1f1

from sparsest._lib.arguments import Seed, generator
from sparsest._lib.arrays import Floats
from sparsest._lib.records import Record
from sparsest.errors import InputError
from sparsest.theory.setting import MOST_DRAWN, complete_array, is_null, sizes

# The paper's c*.
_FREQUENCY_FACTOR = 18
# Enough halvings of [0, t*] to reach the spacing of floats.
_HALVINGS = 53


@dataclass(frozen=True, kw_only=True)
class FourierMatchedPriors(Record):
    """The parameters of equation (128).

    A mean is non-zero with probability `null_share` (p_0) or `alternative_share` (p_1), and then
    follows h_0 or h_1. h_1 is a Cauchy law of scale `cauchy_scale` (kappa) with probability
    `cauchy_weight` (1 - lambda), and otherwise a centred normal law of variance `normal_variance`
    (sigma_1^2). The null's noise has `added_variance` (sigma_0^2) on top of 1. `matched_frequency`
    is t*. `log_chi_square_bound` bounds the logarithm of the chi-square distance for one
    measurement, and `total_variation_bound`, at most 1, follows from it for all n.
    """

    n: int
    k0: int
    delta: int
    null_share: float
    alternative_share: float
    matched_frequency: float
    normal_variance: float
    cauchy_scale: float
    cauchy_weight: float
    added_variance: float
    log_chi_square_bound: float
    total_variation_bound: float


def _total_variation(n: int, k0: int, frequency: float) -> float:
    """Return sqrt(exp(x) - 1), at most 1, where x is n times the chi-square bound."""
    # This is exp(-t*^2 / 4). As a power it escapes the rounding of t*^2, and it underflows late.
    decay: float = (4 * n / (k0 * k0)) ** (_FREQUENCY_FACTOR**2 // 4)
    root = 3 * frequency * n * math.sqrt(2 / k0) * decay * decay
    if root < 1e-9:
        # A bound must not be rounded down to 0.
        return max(root, sys.float_info.min)
    return math.sqrt(math.expm1(min(root * root, math.log(2))))


def fourier_matched_priors(n: int, k0: int, delta: int) -> FourierMatchedPriors:
    """Return the priors that hide k0 + delta non-zero means behind k0 and a larger sigma.

    Of the two unequal values that the paper gives for kappa, this uses sqrt(p_0/p_1) / (2 t*),
    which its other parameters assume. The paper bounds the chi-square distance by an integral that
    diverges, so the bound here is this package's own, proved in docs/theory.md.

    Parameters
    ----------
    n, k0, delta : int
        The number of measurements, the most non-zero means under the null hypothesis, and how many
        more the alternative allows. The priors need k0 a little above 2 sqrt(n), and 6 k0 <= k0 +
        delta <= n/14.

    Returns
    -------
    FourierMatchedPriors

    References
    ----------
    Carpentier and Verzelen, arXiv:1703.00167, Theorem 4, equation (128) and Lemma 11.

    Examples
    --------
    >>> priors = fourier_matched_priors(n=1_000_000, k0=2_200, delta=50_000)
    >>> round(priors.matched_frequency, 2), f"{priors.total_variation_bound:.1e}"
    (7.86, '2.8e-08')
    """
    n, k0, delta = sizes(n, k0, delta, "delta")
    k1 = k0 + delta
    least_k0 = math.ceil(2 * math.sqrt(n) * math.exp(0.5 / _FREQUENCY_FACTOR**2))
    if k0 < least_k0:
        raise InputError(
            f"k0 is {k0}, but these priors need t* >= 1: pass at least {least_k0}, "
            "or use three_point_prior."
        )
    if k1 < 6 * k0 or 14 * k1 > n:
        raise InputError(
            f"k0 + delta is {k1}, but these priors need it at least 6 k0 = {6 * k0} and at most "
            f"n/14 = {n // 14}: change delta, lower k0 or raise n."
        )
    squared_frequency = _FREQUENCY_FACTOR**2 * math.log1p((k0 * k0 - 4 * n) / (4 * n))
    frequency = math.sqrt(squared_frequency)
    null_share, alternative_share = k0 / (2 * n), k1 / (2 * n)
    cauchy_weight = math.sqrt(k0 / k1)
    normal_variance = cauchy_weight / (8 * squared_frequency)
    log_bound = math.log(9 * squared_frequency / null_share) - squared_frequency
    return FourierMatchedPriors(
        n=n,
        k0=k0,
        delta=delta,
        null_share=null_share,
        alternative_share=alternative_share,
        matched_frequency=frequency,
        normal_variance=normal_variance,
        cauchy_scale=cauchy_weight / (2 * frequency),
        cauchy_weight=cauchy_weight,
        added_variance=alternative_share * (1 - cauchy_weight) * normal_variance,
        log_chi_square_bound=log_bound,
        total_variation_bound=_total_variation(n, k0, frequency),
    )


def _beyond_tangent(x: Floats) -> Floats:
    """Return exp(x) - 1 - x, without cancellation."""
    return np.asarray(x * x / 2 * hyp1f1(1, 3, x), dtype=np.float64)


def _matched_part(priors: FourierMatchedPriors, t: Floats) -> tuple[Floats, Floats]:
    """Return the characteristic function of h_0 and its slope on [0, t*] (equation 130).

    The terms in t^2 cancel by design and dwarf what is left, so they are taken out by hand.
    """
    normal_share = priors.alternative_share * (1 - priors.cauchy_weight)
    cauchy_share = priors.alternative_share * priors.cauchy_weight
    normal_decay, cauchy_decay = priors.normal_variance * t * t / 2, priors.cauchy_scale * t
    added = normal_share * normal_decay
    rest = normal_share * _beyond_tangent(-normal_decay) + cauchy_share * np.expm1(-cauchy_decay)
    growth = np.exp(added) / priors.null_share
    normal_slope = priors.added_variance * t * (rest - added - np.expm1(-normal_decay))
    cauchy_slope = cauchy_share * priors.cauchy_scale * np.exp(-cauchy_decay)
    return 1 + growth * (rest - _beyond_tangent(-added)), growth * (normal_slope - cauchy_slope)


def fourier_matched_characteristic(
    n: int, k0: int, delta: int, t: ArrayLike, *, hypothesis: str = "alternative"
) -> Floats:
    """Return the characteristic function of a non-zero mean under a Fourier-matched prior.

    Parameters
    ----------
    n, k0, delta : int
        As in `fourier_matched_priors`.
    t : array-like
        The frequencies.
    hypothesis : {"alternative", "null"}
        Whose prior to use.

    Returns
    -------
    ndarray
        In the shape of `t`. Beyond t*, that of the null follows its tangent down to 0.

    References
    ----------
    Carpentier and Verzelen, arXiv:1703.00167, equations (129) and (130).

    Examples
    --------
    >>> fourier_matched_characteristic(10**6, 2_200, 50_000, [0, 5, 20], hypothesis="null").round(3)
    array([1.   , 0.692, 0.   ])
    """
    priors = fourier_matched_priors(n, k0, delta)
    # Both functions have underflowed to 0 long before 1e100, and its square is still finite.
    frequency = np.minimum(np.abs(complete_array(t, "t")), 1e100)
    if is_null(hypothesis):
        within = np.minimum(frequency, priors.matched_frequency)
        value, slope = _matched_part(priors, within)
        return np.asarray(np.maximum(value + slope * (frequency - within), 0.0))
    normal = np.exp(-priors.normal_variance * frequency**2 / 2)
    cauchy = np.exp(-priors.cauchy_scale * frequency)
    return np.asarray((1 - priors.cauchy_weight) * normal + priors.cauchy_weight * cauchy)


def _draw_fejer(count: int, rng: np.random.Generator) -> Floats:
    """Draw from the law whose characteristic function is the triangle max(1 - |t|, 0)."""
    kept = np.empty(0)
    while len(kept) < count:
        # Half of such a draw has density sin(x)^2 / (pi x^2), at most twice the Cauchy density.
        half = rng.standard_cauchy(2 * (count - len(kept)))
        ratio = np.sinc(half / np.pi) ** 2 + np.sin(half) ** 2
        kept = np.concatenate([kept, 2 * half[2 * rng.random(len(half)) < ratio]])
    return kept[:count]


def triangle_widths(priors: FourierMatchedPriors, level: Floats) -> Floats:
    """Return the quantile at each level of the half-widths that make up h_0, by Polya's theorem.

    A convex characteristic function f is a mixture of triangles, whose half-width has the
    distribution function 1 - f(s) + s f'(s). The tangent beyond t* makes one atom where it meets 0.
    """
    end = priors.matched_frequency
    value, slope = _matched_part(priors, np.array(end))
    width = np.full_like(level, end - value / slope)
    curved = level < 1 - value + end * slope
    level = level[curved]
    low, high = np.zeros_like(level), np.full_like(level, end)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        value, slope = _matched_part(priors, middle)
        reached = 1 - value + middle * slope >= level
        low, high = np.where(reached, low, middle), np.where(reached, middle, high)
    width[curved] = high
    return width


def _draw_h0(priors: FourierMatchedPriors, count: int, rng: np.random.Generator) -> Floats:
    return _draw_fejer(count, rng) / triangle_widths(priors, rng.random(count))


def _draw_h1(priors: FourierMatchedPriors, count: int, rng: np.random.Generator) -> Floats:
    return np.where(
        rng.random(count) < priors.cauchy_weight,
        priors.cauchy_scale * rng.standard_cauchy(count),
        math.sqrt(priors.normal_variance) * rng.standard_normal(count),
    )


def sample_fourier_matched(
    n: int, k0: int, delta: int, *, hypothesis: str = "alternative", rng: Seed = None
) -> Floats:
    """Draw n independent means from a Fourier-matched prior.

    To get data, add normal noise of variance 1 under the alternative, and of 1 + `added_variance`
    under the null.

    Parameters
    ----------
    n, k0, delta : int
        As in `fourier_matched_priors`.
    hypothesis : {"alternative", "null"}
        Whose prior to use.
    rng : seed or Generator, optional
        The source of the draws.

    Returns
    -------
    ndarray
        On average k0/2 of the means are non-zero under the null, and otherwise (k0 + delta)/2.

    References
    ----------
    Carpentier and Verzelen, arXiv:1703.00167, equation (123).

    Examples
    --------
    >>> means = sample_fourier_matched(1_000_000, 2_200, 50_000, hypothesis="null", rng=1)
    >>> means.shape, bool(np.count_nonzero(means) <= 2_200)
    ((1000000,), True)
    """
    n, k0, delta = sizes(n, k0, delta, "delta", most=MOST_DRAWN)
    priors = fourier_matched_priors(n, k0, delta)
    null, source = is_null(hypothesis), generator(rng)
    nonzero = source.random(n) < (priors.null_share if null else priors.alternative_share)
    means = np.zeros(n)
    means[nonzero] = (_draw_h0 if null else _draw_h1)(priors, int(nonzero.sum()), source)
    return means
