"""Section 4 and appendix A of the paper at 50 digits, from its definitions, errata applied.

Each function has the name and the arguments of its twin in `sparsest.minimax`. The integrals
assume that the empirical characteristic function is positive, and the tests return a decision.
"""

from collections import Counter
from collections.abc import Callable
from functools import lru_cache
from itertools import combinations_with_replacement

from mpmath import mp

from verification.reference.minimax_known import (
    Number,
    integral,
    intermediate_scales,
    precise,
    survival,
    tail_count,
    total,
)

Range = tuple[float, float]


@precise
def characteristic_function(y: list[float], frequency: Number) -> Number:
    """Return phi_n (equation 16)."""
    return total(lambda size: mp.cos(frequency * size), y) / len(y)


@precise
def variance_frequency(n: int, k0: int, *, sigma_high: float) -> Number:
    """Return v (equation 47)."""
    return mp.sqrt(2 / mp.mpf(sigma_high) ** 2 * max(mp.log(1 + k0 / mp.sqrt(n)), 1))


@precise
def variance_estimate(y: list[float], k0: int, *, sigma_high: float) -> Number:
    """Return the square of sigma-hat (equation 47)."""
    v = variance_frequency(len(y), k0, sigma_high=sigma_high)
    return -2 / v**2 * mp.log(characteristic_function(y, v))


@precise
def adaptive_higher_criticism_cutoff(n: int, *, alpha: Number = 0.05) -> int:
    """Return section 4's t*."""
    return int(mp.ceil(2 * mp.sqrt(2 * mp.log(4 * n / mp.mpf(alpha)))))


@precise
def adaptive_higher_criticism_margin(
    n: int, k0: int, t: int, *, sigma: Range, alpha: Number = 0.05
) -> Number:
    """Return u^{HC,var} (equation 50)."""
    logarithm = mp.log(t**2 * mp.pi**2 / alpha)
    size = k0 / mp.log(1 + k0 / mp.sqrt(n)) if k0 else mp.sqrt(n)
    ratio = mp.mpf(sigma[1]) / sigma[0]
    third = 8 * t * ratio**3 * size * mp.npdf(t) * mp.sqrt(mp.log(6 / mp.mpf(alpha)))
    return mp.sqrt(4 * n * survival(t) * logarithm) + 2 * logarithm / 3 + third


@precise
def adaptive_bulk_frequency(n: int, k0: int) -> Number:
    """Return s^var (equation 54)."""
    return mp.sqrt(max(1 + mp.log(k0 / mp.sqrt(n)), 1))


@precise
def adaptive_bulk_threshold(n: int, k0: int, *, alpha: Number = 0.05) -> Number:
    """Return the right side of equation (55)."""
    size = max(mp.sqrt(k0 * mp.sqrt(n)), mp.sqrt(n))
    margin = 4 * mp.sqrt(mp.e) * size * mp.sqrt(mp.log(2 / mp.mpf(alpha)))
    return mp.mpf("1.09") * k0 + 16 * mp.mpf(k0) ** 2 / n + margin


def _weighted_log(y: list[float], weight: Callable[[Number], Number], top: Number) -> Number:
    """Return n times the integral over [0, 1] of weight(xi) log phi_n(top xi)."""
    sizes = [(top * size, times) for size, times in Counter(abs(float(x)) for x in y).items()]

    def integrand(xi: Number) -> Number:
        value = mp.fsum(times * mp.cos(size * xi) for size, times in sizes) / len(y)
        return weight(xi) * mp.log(value)

    return len(y) * integral(integrand, 24 + 4 * max(size for size, _ in sizes))


@precise
def adaptive_bulk_statistic(y: list[float], s: Number, *, sigma_high: float) -> Number:
    """Return Z^var(s) (equation 53)."""
    return _weighted_log(y, lambda xi: 4 * xi - 3, mp.mpf(s) / sigma_high)


@precise
def adaptive_intermediate_tuning(n: int, k0: int, scale: int) -> tuple[Number, Number]:
    """Return r_{k0,l} and w_l (equation 58)."""
    return mp.sqrt(16 * mp.log(mp.mpf(k0) / scale)), mp.sqrt(mp.log(scale / mp.sqrt(n)))


@precise
def adaptive_intermediate_constants(r: Number) -> tuple[Number, Number, Number, Number]:
    """Return kappa_l, zeta_l, gamma_l and delta_l (equation 60)."""
    r = mp.mpf(r)
    kappa = -2 * r**3 * mp.npdf(r) - 6 * r * mp.npdf(r) + 3 * (1 - 2 * survival(r))
    zeta = -2 * r * mp.npdf(r) + 1 - 2 * survival(r)
    gamma = 1 / (kappa - zeta)
    return kappa, zeta, gamma, 4 * gamma * (r + 4 / r) * mp.npdf(r)


@precise
def adaptive_intermediate_statistic(
    y: list[float], r: Number, w: Number, *, sigma_high: float
) -> Number:
    """Return V^var(r, w) (equation 59), whose integrand is even."""
    kappa, zeta, gamma, _ = adaptive_intermediate_constants(r)

    def weight(xi: Number) -> Number:
        return 2 * r * gamma * (zeta * (r * xi) ** 2 - kappa) * mp.npdf(r * xi)

    return _weighted_log(y, weight, mp.mpf(w) / sigma_high)


@precise
def adaptive_intermediate_threshold(n: int, k0: int, scale: int, *, alpha: Number = 0.05) -> Number:
    """Return the right side of equation (61)."""
    delta = adaptive_intermediate_constants(adaptive_intermediate_tuning(n, k0, scale)[0])[3]
    rank = 1 + mp.log(mp.mpf(scale) / intermediate_scales(n, k0)[0], 2)
    logarithm = mp.log(mp.pi**2 * rank**2 / (3 * mp.mpf(alpha)))
    return k0 * (1 + delta) + 32 * mp.mpf(k0) ** 2 / n + 8 * mp.sqrt(scale * mp.sqrt(n) * logarithm)


@precise
def higher_criticism_test(y: list[float], k0: int, *, sigma: Range, alpha: Number = 0.05) -> bool:
    """Return whether T^{HC,var} rejects. Past t*, a count of at most k0 cannot."""
    n, high = len(y), mp.mpf(sigma[1])
    cutoff = adaptive_higher_criticism_cutoff(n, alpha=alpha)
    if tail_count(y, high * cutoff) >= k0 + 1:
        return True
    spread = mp.sqrt(variance_estimate(y, k0, sigma_high=sigma[1]))
    return any(
        tail_count(y, high * t)
        >= k0
        + 2 * (n - k0) * survival(t * high / spread)
        + adaptive_higher_criticism_margin(n, k0, t, sigma=sigma, alpha=alpha)
        for t in range(1, cutoff + 1)
    )


@precise
def bulk_test(y: list[float], k0: int, *, sigma: Range, alpha: Number = 0.05) -> bool:
    """Return whether T^{B,var} rejects."""
    statistic = adaptive_bulk_statistic(y, adaptive_bulk_frequency(len(y), k0), sigma_high=sigma[1])
    return bool(statistic >= adaptive_bulk_threshold(len(y), k0, alpha=alpha))


@precise
def intermediate_test(y: list[float], k0: int, *, sigma: Range, alpha: Number = 0.05) -> bool:
    """Return whether T^{I,var} rejects."""
    n = len(y)
    return any(
        adaptive_intermediate_statistic(
            y, *adaptive_intermediate_tuning(n, k0, scale), sigma_high=sigma[1]
        )
        >= adaptive_intermediate_threshold(n, k0, scale, alpha=alpha)
        for scale in intermediate_scales(n, k0)
    )


@precise
def combined_test(y: list[float], k0: int, *, sigma: Range, alpha: Number = 0.05) -> bool:
    """Return whether T^{C,var} rejects."""
    tests = [higher_criticism_test, bulk_test]
    if k0 >= 20 * mp.sqrt(len(y)):
        tests.append(intermediate_test)
    return any(test(y, k0, sigma=sigma, alpha=mp.mpf(alpha) / len(tests)) for test in tests)


@precise
def lower_half_spread(y: list[float]) -> Number:
    """Return sigma-bar (Lemma 1). The paper numbers the values from the largest down."""
    n, ordered = len(y), sorted(map(abs, y), reverse=True)
    squares = (mp.mpf(value) ** 2 for i, value in enumerate(ordered, 1) if i >= n / 2 + 1)
    return mp.sqrt(2 * mp.fsum(squares) / n)


@precise
def interval_failure_probability(n: int) -> Number:
    """Return the union bound of Lemma 1's proof, with exact chi-square tails."""
    shape = mp.mpf(n // 2) / 2
    too_high = mp.gammainc(shape, n / (4 * mp.mpf("0.81")), regularized=True)
    too_low = mp.gammainc(shape, 0, n / (4 * mp.mpf("8.5") ** 2), regularized=True)
    return min(mp.one, too_high + mp.binomial(n, n // 2) * too_low)


@precise
def noise_interval(y: list[float]) -> tuple[Number, Number, Number]:
    """Return the corrected interval, and its chance of failing."""
    dyadic = mp.mpf(2) ** mp.floor(mp.log(lower_half_spread(y), 2))
    return mp.mpf("0.9") * dyadic, 17 * dyadic, interval_failure_probability(len(y))


@precise
def chi_square_test(y: list[float], *, sigma: float = 1.0) -> tuple[Number, Number]:
    """Return S_2 and the logarithm of its p-value."""
    squares = total(lambda size: (size / sigma) ** 2, y)
    return squares - len(y), mp.log(mp.gammainc(len(y) / 2, squares / 2, regularized=True))


@lru_cache
@precise
def kurtosis_null_moment(n: int, order: int) -> Number:
    """Return E (S_4 + 3)^order on pure noise: y^2 / |y|^2 is Dirichlet with parameters 1/2."""
    if n <= 4:
        # Expand the power term by term, which is independent of any recurrence.
        expansion = mp.zero
        for indices in combinations_with_replacement(range(n), order):
            powers = Counter(indices).values()
            expansion += mp.fprod(mp.rf(0.5, 2 * power) / mp.factorial(power) for power in powers)
    else:
        series = [mp.rf(0.5, 2 * power) / mp.factorial(power) for power in range(1, order + 1)]
        expansion, product = mp.zero, [mp.one] + [mp.zero] * order
        for distinct in range(order + 1):
            expansion += mp.binomial(n, distinct) * product[order]
            product = [
                mp.fsum(series[j] * product[i - 1 - j] for j in range(i)) for i in range(order + 1)
            ]
    return expansion * mp.factorial(order) * mp.mpf(n) ** order / mp.rf(mp.mpf(n) / 2, 2 * order)


@precise
def kurtosis_test(y: list[float]) -> tuple[Number, Number]:
    """Return S_4, and the log of the best moment bound on its p-value (for n up to about 1e3)."""
    n = len(y)
    ratio = n * total(lambda size: size**4, y) / total(lambda size: size**2, y) ** 2
    mean = kurtosis_null_moment(n, 1)
    if ratio <= mean:
        return ratio - 3, mp.zero
    central = {
        order: mp.fsum(
            mp.binomial(order, i) * kurtosis_null_moment(n, i) * (-mean) ** (order - i)
            for i in range(order + 1)
        )
        for order in range(2, 25, 2)
    }
    markov = min(moment / (ratio - mean) ** order for order, moment in central.items())
    return ratio - 3, mp.log(min(markov, central[2] / (central[2] + (ratio - mean) ** 2)))
