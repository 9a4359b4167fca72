"""The two tests of "every mean is zero" in section 4.1. The paper gives neither a threshold."""

import math
import sys
from fractions import Fraction
from functools import lru_cache, partial

import numpy as np
from scipy import special

from sparsest._lib.arguments import positive_number, probability
from sparsest._lib.arrays import Floats
from sparsest._lib.findings import Check, Verdict
from sparsest.errors import InputError
from sparsest.minimax import inputs
from sparsest.minimax.outcome import SingleTest
from sparsest.model.noise import chi_square_log_tail

_HIGHEST_MOMENT = 24
_PowerSums = tuple[float, float, float]


def _result(
    name: str, n: int, alpha: float, statistic: float, threshold: float, log_p: float, basis: str
) -> SingleTest:
    check = Check(name, statistic, threshold, math.exp(log_p) <= alpha)
    return SingleTest.of(Verdict(log_p, check.reject, statistic, (check,)), n, 0, alpha, basis)


def _sum_of_squares(sigma: float, chunk: Floats) -> float:
    with np.errstate(over="ignore"):
        return float(np.sum((np.asarray(chunk) / sigma) ** 2))


def chi_square_test(y: object, *, sigma: float = 1.0, alpha: float = 0.05) -> SingleTest:
    """Test "every mean is zero" by `S_2 = sum(y^2) / sigma^2 - n`, for a known sigma.

    Parameters
    ----------
    y : array-like
        The measurements, with none missing.
    sigma : float
        The standard deviation of the noise.
    alpha : float
        The level of the test.

    Returns
    -------
    SingleTest
        The p-value is exact: S_2 + n is chi-square with n degrees of freedom.

    References
    ----------
    Carpentier and Verzelen, arXiv:1703.00167, section 4.1.

    Examples
    --------
    >>> result = chi_square_test([3.0, -1.0])
    >>> result.statistic, round(result.pvalue, 5)
    (8.0, 0.00674)
    """
    sigma, alpha = positive_number(sigma, "sigma"), probability(alpha, "alpha")
    source, n = inputs.sample(y)
    total = min(source.reduce(partial(_sum_of_squares, sigma), float.__add__), sys.float_info.max)
    basis = (
        f"If the values are independent and Gaussian with standard deviation {sigma:g}, the "
        "p-value is exact, from the chi-square distribution."
    )
    threshold = float(special.chdtri(n, alpha)) - n
    log_pvalue = chi_square_log_tail(n, total)
    return _result("chi_square", n, alpha, total - n, threshold, log_pvalue, basis)


def _power_sums(chunk: Floats) -> _PowerSums:
    """Return the largest |y|, and the sums of the 2nd and 4th powers of y over it."""
    sizes = np.abs(np.asarray(chunk))
    largest = float(sizes.max(initial=0.0))
    # Infinite values count as equal, and finite ones as nothing beside them.
    squares = np.isinf(sizes) if largest in (0, math.inf) else (sizes / largest) ** 2
    return largest, float(np.sum(squares)), float(np.sum(squares * squares))


def _merge_power_sums(first: _PowerSums, second: _PowerSums) -> _PowerSums:
    low, high = sorted((first, second))
    ratio = 1.0 if low[0] == high[0] else low[0] / high[0]
    return high[0], high[1] + low[1] * ratio**2, high[2] + low[2] * ratio**4


@lru_cache(maxsize=32)
def kurtosis_null_moments(n: int) -> tuple[Fraction, ...]:
    """Return the exact moments of S_4 + 3 on pure noise, of order 0 to 24.

    The direction of a Gaussian vector is independent of its length, so a moment of the ratio is
    the ratio of the moments. Those of the sum of fourth powers follow from J. C. P. Miller's
    recurrence for the n-th power of a series.
    """
    series = [
        Fraction(math.prod(range(1, 4 * order, 2)), math.factorial(order))
        for order in range(_HIGHEST_MOMENT + 1)
    ]
    power = [Fraction(1)]
    for order in range(1, _HIGHEST_MOMENT + 1):
        steps = range(1, order + 1)
        terms = (((n + 1) * step - order) * series[step] * power[-step] for step in steps)
        power.append(sum(terms, Fraction(0)) / order)
    return tuple(
        term * math.factorial(order) * n**order / math.prod(range(n, n + 4 * order, 2))
        for order, term in enumerate(power)
    )


def _kurtosis_tail_bounds(n: int) -> tuple[float, dict[int, float]]:
    """Return the null mean of S_4, and the logarithm of each even central moment."""
    moments = kurtosis_null_moments(n)
    logs = {}
    for order in range(2, _HIGHEST_MOMENT + 1, 2):
        central = sum(
            math.comb(order, step) * moments[step] * (-moments[1]) ** (order - step)
            for step in range(order + 1)
        )
        logs[order] = math.log(central.numerator) - math.log(central.denominator)
    return float(moments[1] - 3), logs


def kurtosis_test(y: object, *, alpha: float = 0.05) -> SingleTest:
    """Test "every mean is zero" by `S_4 = n sum(y^4) / sum(y^2)^2 - 3`, for any sigma.

    It has power when under a third of the means are non-zero.

    Parameters
    ----------
    y : array-like
        The measurements, with none missing.
    alpha : float
        The level of the test.

    Returns
    -------
    SingleTest
        The p-value is conservative at every n: it is the best of Cantelli's inequality and Markov's
        on the exact even central moments up to order 24.

    References
    ----------
    Carpentier and Verzelen, arXiv:1703.00167, equation (44), with its denominator squared.

    Examples
    --------
    >>> y = np.random.default_rng(0).normal(0, 7, size=10_000)
    >>> kurtosis_test(y).reject, kurtosis_test(y + 30 * (np.arange(10_000) < 100)).reject
    (False, True)
    """
    alpha = probability(alpha, "alpha")
    source, n = inputs.sample(y, least=2)
    _, squares, fourth_powers = source.reduce(_power_sums, _merge_power_sums)
    if not squares:
        raise InputError("every value of y is 0, so it has no kurtosis: pass measurements.")
    statistic = n * fourth_powers / squares**2 - 3
    mean, logs = _kurtosis_tail_bounds(n)
    log_pvalue, excess, log_alpha = 0.0, statistic - mean, math.log(alpha)
    if excess > 0:
        markov = min(log - order * math.log(excess) for order, log in logs.items())
        log_pvalue = min(markov, -math.log1p(excess**2 / math.exp(logs[2])))
    log_margin = min((log - log_alpha) / order for order, log in logs.items())
    log_margin = min(log_margin, (logs[2] + math.log1p(-alpha) - log_alpha) / 2)
    basis = (
        "If the values are independent and Gaussian with one standard deviation, the p-value is "
        "conservative at every n, by moment inequalities with the exact null moments."
    )
    return _result("kurtosis", n, alpha, statistic, mean + math.exp(log_margin), log_pvalue, basis)
