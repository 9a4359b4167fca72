"""The priors behind the lower bound for known sigma and k0 above sqrt(n), in units of sigma."""

import math
from dataclasses import dataclass

import numpy as np

from sparsest._lib.arguments import Seed, generator
from sparsest._lib.arrays import Floats
from sparsest._lib.records import Record
from sparsest.errors import InputError
from sparsest.theory.chebyshev import extremal_points, inner_edge
from sparsest.theory.records import Measure, symmetric_measure
from sparsest.theory.setting import MOST_DRAWN, is_null, risk, sizes

# Step 2 of the proof spends 0.45 on draws that fall outside their own hypothesis.
_SHARE_INSIDE = 0.55
# Term k of the Hermite series is at most about (M^2 / 4)^k / k! of the first, and M^2 < 3.2.
_HERMITE_TERMS = 30
# The integrand is analytic within pi / (2 M) > 0.87 of the real line and its frequencies are
# below 40, so the trapezoid rule errs by about exp(-0.87 (2 pi / step - 40)).
_STEP = 1 / 32
# Hermite functions fall faster than the normal density beyond their last turning point.
_MARGIN = 14


@dataclass(frozen=True, kw_only=True)
class LeastFavourablePriors(Record):
    """Laws of one mean under the null and the alternative that give almost the same data.

    Their moments 1 to `m` agree, and their non-zero points have sizes from `a_m * largest_size`
    to `largest_size` (the paper's M). `log_chi_square` is the logarithm of the chi-square distance
    between the two laws of one measurement, and `log_chi_square_bound` is the paper's bound on it.
    The two bounds on total variation are for all n measurements: the paper's (equation 81), and
    the one that the computed distance gives (equation 83).
    """

    n: int
    k0: int
    delta: int
    gamma: float
    m: int
    p: float
    a_m: float
    largest_size: float
    null: Measure
    alternative: Measure
    log_chi_square: float
    log_chi_square_bound: float
    total_variation_bound: float
    computed_total_variation_bound: float


def _hermite_series(points: Floats, largest_size: float, y: Floats) -> Floats:
    """Return (f_1 - f_0) / sqrt(phi) at y, divided by the first coefficient of its series.

    The densities differ by phi(y) sum_j d_j He_j(y) / j!, where d_j is the gap between the priors'
    j-th moments. With m = 2 (len(points) - 1), d_{m + 2 + 2k} / d_{m + 2} is the complete symmetric
    polynomial of degree k in the squared sizes: the error of interpolating a power at them. That is
    a sum of positive terms, whereas subtracting the densities would lose about m digits.
    """
    squares = (largest_size * points) ** 2
    first = 2 * len(points)
    symmetric, scale = np.ones_like(squares), 1.0
    previous, current = np.zeros_like(y), np.exp(-y * y / 4) / (2 * math.pi) ** 0.25
    series = np.zeros_like(y)
    for order in range(first + 2 * _HERMITE_TERMS):
        if order >= first and order % 2 == 0:
            series += scale * symmetric[-1] * current
            symmetric = np.cumsum(squares * symmetric)
            scale /= math.sqrt((order + 1) * (order + 2))
        following = (y * current - math.sqrt(order) * previous) / math.sqrt(order + 1)
        previous, current = current, following
    return series


def _log_chi_square(points: Floats, largest_size: float, null: Measure, mass_gap: float) -> float:
    """Return log int (f_1 - f_0)^2 / f_0, for priors whose masses at 0 differ by `mass_gap`."""
    first = 2 * len(points)
    log_moment_gap = math.log(mass_gap) + 2 * math.fsum(np.log(largest_size * points))
    y = np.arange(0, 2 * math.sqrt(first) + _MARGIN, _STEP)
    means = np.array(null.points)
    null_over_noise = np.exp(np.outer(y, means) - means**2 / 2) @ np.array(null.weights)
    integrand = _hermite_series(points, largest_size, y) ** 2 / null_over_noise
    integral = _STEP * (2 * integrand.sum() - integrand[0])
    return 2 * log_moment_gap - math.lgamma(first + 1) + math.log(integral)


def least_favourable_priors(
    n: int, k0: int, delta: int, *, gamma: float = 0.05
) -> LeastFavourablePriors:
    """Return the two priors that no test tells apart when sigma is known.

    They are `moment_matched_priors`, scaled and given an atom at 0, so that on average k0 - delta/2
    means are non-zero under the null and k0 + delta/2 under the alternative. Sizes are in units of
    sigma.

    Parameters
    ----------
    n, k0, delta : int
        The number of measurements, the most non-zero means under the null hypothesis, and how many
        more the alternative allows. The priors need k0 > sqrt(n) and delta <= k0.
    gamma : float
        The risk: the sum of a test's two worst error probabilities. It is at most 0.5.

    Returns
    -------
    LeastFavourablePriors

    References
    ----------
    Carpentier and Verzelen, arXiv:1703.00167, equation (80) and Lemma 4.

    Examples
    --------
    >>> priors = least_favourable_priors(n=1_000_000, k0=100_000, delta=20_000)
    >>> priors.m, round(priors.largest_size, 3), round(priors.total_variation_bound, 4)
    (76, 0.935, 0.0007)
    >>> priors.computed_total_variation_bound < 1e-70
    True
    """
    n, k0, delta = sizes(n, k0, delta, "delta")
    gamma = risk(gamma)
    if k0 * k0 <= n:
        raise InputError(
            f"k0 is {k0}, but these priors need k0 above sqrt(n): "
            f"pass at least {math.isqrt(n) + 1}."
        )
    if delta > k0:
        raise InputError(
            f"delta is {delta}, but these priors need delta <= k0: "
            f"pass {k0}, whose priors serve every larger delta."
        )
    # Twice the expected counts are whole, so that each ratio below is rounded only once.
    twice_null, twice_alternative = 2 * k0 - delta, 2 * k0 + delta
    squared_count_per_value = twice_alternative**2 / (4 * n)
    m_0 = 3 * math.log(8 * squared_count_per_value / (_SHARE_INSIDE - gamma) ** 2)
    x_0 = math.acosh(1 + twice_null / (2 * delta))
    m = 2 * math.floor(max(m_0, x_0))
    largest_size = math.sqrt(m / (32 * math.e))

    p = twice_null / twice_alternative
    edge = inner_edge(m, p, 2 * delta / twice_alternative)
    points, masses = extremal_points(m, edge)
    means, shares = largest_size * points, masses * (twice_alternative / (2 * n))
    null = symmetric_measure(means[1::2], shares[1::2], (2 * n - twice_null) / (2 * n))
    alternative = symmetric_measure(means[::2], shares[::2], (2 * n - twice_alternative) / (2 * n))

    log_chi_square = _log_chi_square(points, largest_size, null, delta / n)
    exponent = 4 * squared_count_per_value * math.exp(-m / 3)
    return LeastFavourablePriors(
        n=n,
        k0=k0,
        delta=delta,
        gamma=gamma,
        m=m,
        p=p,
        a_m=edge,
        largest_size=largest_size,
        null=null,
        alternative=alternative,
        log_chi_square=log_chi_square,
        log_chi_square_bound=math.log(exponent / n),
        total_variation_bound=math.sqrt(math.expm1(exponent)),
        # n chi^2 < 1e-30 at every m chosen above, so (1 + chi^2)^n - 1 rounds to it.
        computed_total_variation_bound=math.sqrt(n) * math.exp(log_chi_square / 2),
    )


def sample_least_favourable(
    n: int,
    k0: int,
    delta: int,
    *,
    hypothesis: str = "alternative",
    gamma: float = 0.05,
    rng: Seed = None,
) -> Floats:
    """Draw n independent means from a least favourable prior.

    Add standard normal noise to get data. The number of non-zero means is binomial, so a draw from
    the null prior can have more than k0 of them unless delta is well above sqrt(k0).

    Parameters
    ----------
    n, k0, delta, gamma
        As in `least_favourable_priors`.
    hypothesis : {"alternative", "null"}
        Whose prior to use.
    rng : seed or Generator, optional
        The source of the draws.

    Returns
    -------
    ndarray

    References
    ----------
    Carpentier and Verzelen, arXiv:1703.00167, appendix B.1.

    Examples
    --------
    >>> means = sample_least_favourable(100_000, 10_000, 4_000, hypothesis="null", rng=1)
    >>> means.shape, bool(np.count_nonzero(means) <= 10_000)
    ((100000,), True)
    """
    n, k0, delta = sizes(n, k0, delta, "delta", most=MOST_DRAWN)
    priors = least_favourable_priors(n, k0, delta, gamma=gamma)
    prior = priors.null if is_null(hypothesis) else priors.alternative
    return generator(rng).choice(np.array(prior.points), size=n, p=prior.weights)
