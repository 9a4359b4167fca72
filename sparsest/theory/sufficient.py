"""Signal sizes at which the paper's known-sigma tests provably have power 1 - beta.

Logarithms of alpha and beta are taken first, so that no tiny probability overflows a ratio.
"""

import math
from collections.abc import Callable

from sparsest._lib.arguments import one_of, positive_number, probability
from sparsest.errors import InputError
from sparsest.theory.setting import in_units, sizes

_LOG_2 = math.log(2)


def _log_above_one(x: float) -> float:
    return math.log(max(x, 1.0))


def _higher_criticism(n: int, k0: int, q: int, log_alpha: float, log_beta: float) -> float:
    """Return mu^HC_q (equation 87)."""
    log_tail = math.log(4 * n) - log_alpha
    top_threshold = math.ceil(math.sqrt(2 * log_tail))
    many = 11 * (math.log(8) - log_alpha - log_beta) + 6 * math.log(log_tail)
    caution = math.log(math.log(18) - log_alpha - log_beta)
    threshold = math.ceil(math.sqrt(2 * (6 + _log_above_one(n / q**2) + caution)))
    if q < many or threshold >= top_threshold:
        return top_threshold + math.sqrt(2 * (math.log(k0 + 1) - log_beta))
    misses = _log_above_one(k0 / q) + _log_above_one(32 * (_LOG_2 - log_beta) / q)
    return threshold + math.sqrt(2 * (3 + misses))


def _bulk(n: int, k0: int, q: int, log_alpha: float, log_beta: float) -> float:
    """Return mu^B_q (equation 92), where Proposition 8 covers it."""
    spread = k0 / math.sqrt(math.log1p(k0 * k0 / n)) if k0 else math.sqrt(n)
    quantiles = math.sqrt(_LOG_2 - log_alpha) + math.sqrt(_LOG_2 - log_beta)
    deviation = math.sqrt(8 * math.e) * spread * quantiles
    if q <= 22 * deviation:
        raise _too_few("bulk", n, k0, q, math.floor(22 * deviation) + 1)
    frequency = math.sqrt(1 + _log_above_one(k0 * k0 / n))
    return 16 / frequency * math.sqrt((k0 + deviation) / q)


def _has_intermediate_test(n: int, k0: int) -> bool:
    return k0 * k0 >= 400 * n


def _intermediate(n: int, k0: int, q: int, log_alpha: float, log_beta: float) -> float:
    """Return mu^I_q (equation 103)."""
    if not _has_intermediate_test(n, k0):
        raise InputError(
            f"k0 is {k0}, but the intermediate test exists only from 20 sqrt(n) = "
            f'{math.isqrt(400 * n - 1) + 1} on: use test="combined".'
        )
    # The ceiling of (k0^2 n)^(1/4), in whole numbers. It is at most k0/4 here.
    scale = math.isqrt(math.isqrt(k0 * k0 * n - 1)) + 1
    needed: dict[int, float] = {}
    while 4 * scale <= k0:
        weight = math.log((math.pi * (len(needed) + 1)) ** 2 / 6)
        quantiles = math.sqrt(weight - log_alpha) + math.sqrt(-log_beta)
        needed[scale] = 16 * scale + 4 * math.sqrt(2 * scale * math.sqrt(n)) * quantiles
        scale *= 2
    usable = [scale for scale, count in needed.items() if q >= count]
    if not usable:
        raise _too_few("intermediate", n, k0, q, math.ceil(min(needed.values())))
    scale = max(usable)
    return 2 * math.log(k0 / scale) / math.sqrt(math.log(scale / math.sqrt(n)))


def _too_few(test: str, n: int, k0: int, q: int, least: int) -> InputError:
    remedy = "raise q, or use" if least <= n - k0 else "that is above n - k0, so use"
    return InputError(
        f"q is {q}, but the {test} test's power is proved only from q = {least} on: "
        f'{remedy} test="combined".'
    )


def _combined(n: int, k0: int, q: int, log_alpha: float, log_beta: float) -> float:
    """Return the least size among the tests that cover q, each at its share of alpha."""
    others = (_bulk, _intermediate) if _has_intermediate_test(n, k0) else (_bulk,)
    log_share = log_alpha - math.log(1 + len(others))
    least = _higher_criticism(n, k0, q, log_share, log_beta)
    for size in others:
        try:
            least = min(least, size(n, k0, q, log_share, log_beta))
        except InputError:
            continue  # that test promises nothing for so few means
    return least


_SIZES: dict[str, Callable[[int, int, int, float, float], float]] = {
    "combined": _combined,
    "higher_criticism": _higher_criticism,
    "bulk": _bulk,
    "intermediate": _intermediate,
}


def sufficient_signal(
    n: int,
    k0: int,
    q: int,
    *,
    test: str = "combined",
    sigma: float = 1.0,
    alpha: float = 0.05,
    beta: float = 0.05,
) -> float:
    """Return a size such that k0 + q means at least that large are detected with power 1 - beta.

    The size is proved and has no hidden constant, but it is cautious: `simulated_power` shows what
    is really needed. The size for any smaller q is enough too, and can be smaller.

    Parameters
    ----------
    n, k0, q : int
        The number of measurements, the most non-zero means under the null hypothesis, and how many
        more there are.
    test : {"combined", "higher_criticism", "bulk", "intermediate"}
        "combined" is `sparsity_test(method="minimax")`, and takes the least size among the single
        tests at their shares of alpha. Two of those refuse a small q: "bulk" needs at least 394
        sqrt(n) at alpha = beta = 0.05, and "intermediate" also needs k0 >= 20 sqrt(n).
    sigma : float
        The known standard deviation of the noise.
    alpha, beta : float
        The level of the test, and the chance that it misses.

    Returns
    -------
    float
        An absolute value, in the units of the measurements. The other means can be anything.

    References
    ----------
    Carpentier and Verzelen, arXiv:1703.00167, equations (87), (92) and (103).

    Examples
    --------
    >>> round(sufficient_signal(n=10_000, k0=0, q=1), 2)
    8.45
    >>> round(sufficient_signal(n=1_000_000, k0=0, q=500_000, test="bulk"), 2)
    3.03
    """
    n, k0, q = sizes(n, k0, q, "q")
    size = _SIZES[one_of(test, "test", _SIZES)]
    sigma = positive_number(sigma, "sigma")
    log_alpha, log_beta = math.log(probability(alpha, "alpha")), math.log(probability(beta, "beta"))
    return in_units(size(n, k0, q, log_alpha, log_beta), sigma, squared=False)
