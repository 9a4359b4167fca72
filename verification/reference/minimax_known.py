"""Sections 2 and 3 of the paper at 50 digits, from its definitions.

Each function has the name and the arguments of its twin in `sparsest.minimax`. A test returns
only its decision, exactly as the paper words it.
"""

from collections import Counter
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Any, TypeVar

from mpmath import mp

Number = Any
Sample = Iterable[float]

Function = TypeVar("Function", bound=Callable[..., Any])


def precise(function: Function) -> Function:
    """Return `function`, run at 50 digits whatever precision its caller has set."""
    wrapped: Function = mp.workdps(50)(function)
    return wrapped


def survival(t: Number) -> Number:
    """Return the paper's Phi."""
    return mp.erfc(t / mp.sqrt(2)) / 2


def integral(function: Callable[[Number], Number], radians: Number) -> Number:
    """Integrate over [0, 1] a smooth function that turns through about this many radians."""
    return mp.quad(function, mp.linspace(0, 1, 2 + int(radians / 12)), method="gauss-legendre")


def ceiling(value: Number) -> int:
    """Return the ceiling of a root of whole numbers, which rounding may have lifted past one."""
    return int(mp.ceil(value - mp.mpf(10) ** -30))


def _erfc(z: Number) -> Number:
    # mpmath's own overflows at a real argument above 1e154.
    if z.real > 1e100:
        return mp.exp(-(z**2)) * mp.hyperu(0.5, 0.5, z**2) / mp.sqrt(mp.pi)
    return mp.erfc(z)


def _oscillating(a: Number, b: Number, slope: int) -> Number:
    """Return the integral over [0, 1] of (1 - slope xi) exp(a xi^2) cos(b xi)."""
    if mp.isinf(b):
        return mp.zero
    if b < 50:
        return integral(
            lambda xi: (1 - slope * xi) * mp.exp(a * xi**2) * mp.cos(b * xi), b + abs(a)
        )
    if a == 0:
        return mp.sin(b) / b - slope * (mp.sin(b) / b + (mp.cos(b) - 1) / b**2)
    # Completing the square gives error functions. The exponent b^2 / 4a, and the cancellation
    # between the terms, use up the extra digits.
    with mp.extradps(20 + 4 * int(mp.log10(b) + abs(mp.log10(abs(a))))):
        root = mp.sqrt(mp.mpc(-a))
        start = -1j * b / (2 * root)
        if start.real < 0:
            root, start = -root, -start
        ends = _erfc(start) - _erfc(start + root)
        plain = mp.sqrt(mp.pi) / (2 * root) * mp.exp(start**2) * ends
        first_moment = (mp.exp(a + 1j * b) - 1 - 1j * b * plain) / (2 * a)
        return (plain - slope * first_moment).real


@lru_cache(maxsize=4096)
@precise
def bulk_kernel(x: Number, s: Number) -> Number:
    """Return kappa_s(x) (equation 14)."""
    return 2 * _oscillating(mp.mpf(s) ** 2 / 2, abs(mp.mpf(s) * x), 1)


@lru_cache(maxsize=4096)
@precise
def intermediate_kernel(x: Number, r: Number, w: Number) -> Number:
    """Return eta_{r,w}(x) (equation 20)."""
    r, w = mp.mpf(r), mp.mpf(w)
    height = r / (1 - 2 * survival(r)) / mp.sqrt(2 * mp.pi)
    return 2 * height * _oscillating((w**2 - r**2) / 2, abs(w * x), 0)


def total(function: Callable[[Number], Number], y: Sample) -> Number:
    """Return the sum over the sample of an even function, evaluated once a distinct size."""
    sizes = Counter(abs(float(value)) for value in y)
    return mp.fsum(times * function(mp.mpf(size)) for size, times in sizes.items())


def tail_count(y: Sample, t: Number) -> int:
    """Return N_t (equation 10)."""
    return int(total(lambda size: int(size >= t), y))


@precise
def bulk_statistic(y: Sample, s: Number, *, sigma: float = 1.0) -> Number:
    """Return Z(s) (equation 15)."""
    return total(lambda size: 1 - bulk_kernel(size / sigma, s), y)


@precise
def intermediate_statistic(y: Sample, r: Number, w: Number, *, sigma: float = 1.0) -> Number:
    """Return V(r, w)."""
    return total(lambda size: 1 - intermediate_kernel(size / sigma, r, w), y)


@precise
def higher_criticism_cutoff(n: int, *, alpha: Number = 0.05) -> int:
    """Return t*."""
    return int(mp.ceil(mp.sqrt(2 * mp.log(4 * n / mp.mpf(alpha)))))


@precise
def higher_criticism_threshold(n: int, k0: int, t: int, *, alpha: Number = 0.05) -> Number:
    """Return the right side of equation (11)."""
    logarithm = mp.log(t**2 * mp.pi**2 / (3 * mp.mpf(alpha)))
    margin = 2 * mp.sqrt(n * survival(t) * logarithm) + 2 * logarithm / 3
    return k0 + 2 * (n - k0) * survival(t) + margin


@precise
def bulk_frequency(n: int, k0: int) -> Number:
    """Return s_{k0}."""
    return mp.sqrt(max(mp.log(mp.e * k0**2 / n), 1))


@precise
def bulk_threshold(n: int, k0: int, *, alpha: Number = 0.05) -> Number:
    """Return k0 + u^B (equation 17)."""
    s = bulk_frequency(n, k0)
    return k0 + mp.exp(s**2 / 2) / s * mp.sqrt(8 * n * mp.log(2 / mp.mpf(alpha)))


@precise
def intermediate_scales(n: int, k0: int) -> tuple[int, ...]:
    """Return L_{k0}."""
    if k0 < 20 * mp.sqrt(n):
        return ()
    first = ceiling(mp.sqrt(k0 * mp.sqrt(n)))
    exponent = -ceiling(-mp.log(mp.mpf(k0) / first, 2))
    last = mp.mpf(2) ** exponent * first / 4
    return tuple(first * 2**step for step in range(exponent + 1) if first * 2**step <= last)


@precise
def intermediate_tuning(n: int, k0: int, scale: int) -> tuple[Number, Number]:
    """Return r_{k0,l} and w_l (equation 21)."""
    return mp.sqrt(2 * mp.log(mp.mpf(k0) / scale)), mp.sqrt(mp.log(scale / mp.sqrt(n)))


@precise
def intermediate_threshold(n: int, k0: int, scale: int, *, alpha: Number = 0.05) -> Number:
    """Return k0 + l + u^I (equation 22)."""
    rank = 1 + mp.log(mp.mpf(scale) / intermediate_scales(n, k0)[0], 2)
    logarithm = mp.log(mp.pi**2 * rank**2 / (6 * mp.mpf(alpha)))
    return k0 + scale + mp.sqrt(2 * scale * mp.sqrt(n) * logarithm)


@precise
def estimator_levels(n: int, *, alpha: Number = 0.05) -> dict[int, Number]:
    """Return alpha_{k0} for each k0 of K_0."""
    least = ceiling(mp.sqrt(n))
    collection = [least * 2**step for step in range(64) if least * 2**step <= n]
    return {
        k0: 2 * mp.mpf(alpha) / ((1 + mp.log(mp.mpf(k0) / least, 2)) ** 2 * mp.pi**2)
        for k0 in collection
    }


@precise
def higher_criticism_test(
    y: list[float], k0: int, *, sigma: float = 1.0, alpha: Number = 0.05
) -> bool:
    """Return whether T^HC rejects."""
    n, scale = len(y), mp.mpf(sigma)
    cutoff = higher_criticism_cutoff(n, alpha=alpha)
    return tail_count(y, scale * cutoff) >= k0 + 1 or any(
        tail_count(y, scale * t) >= higher_criticism_threshold(n, k0, t, alpha=alpha)
        for t in range(1, cutoff + 1)
    )


@precise
def bulk_test(y: list[float], k0: int, *, sigma: float = 1.0, alpha: Number = 0.05) -> bool:
    """Return whether T^B rejects."""
    statistic = bulk_statistic(y, bulk_frequency(len(y), k0), sigma=sigma)
    return bool(statistic >= bulk_threshold(len(y), k0, alpha=alpha))


@precise
def intermediate_test(y: list[float], k0: int, *, sigma: float = 1.0, alpha: Number = 0.05) -> bool:
    """Return whether T^I rejects."""
    n = len(y)
    return any(
        intermediate_statistic(y, *intermediate_tuning(n, k0, scale), sigma=sigma)
        >= intermediate_threshold(n, k0, scale, alpha=alpha)
        for scale in intermediate_scales(n, k0)
    )


@precise
def combined_test(y: list[float], k0: int, *, sigma: float = 1.0, alpha: Number = 0.05) -> bool:
    """Return whether T^C rejects."""
    tests = [higher_criticism_test, bulk_test]
    if k0 >= 20 * mp.sqrt(len(y)):
        tests.append(intermediate_test)
    return any(test(y, k0, sigma=sigma, alpha=mp.mpf(alpha) / len(tests)) for test in tests)


@precise
def estimator_components(
    y: list[float], *, sigma: float = 1.0, alpha: Number = 0.05
) -> tuple[Number, Number, Number]:
    """Return the three parts of k-hat (equations 27 to 29); 0 for an empty one."""
    n, third, unit = len(y), mp.mpf(alpha) / 3, mp.mpf(sigma)
    cutoff = higher_criticism_cutoff(n, alpha=third)
    counts = [tail_count(y, unit * cutoff)] + [
        (tail_count(y, unit * t) - higher_criticism_threshold(n, 0, t, alpha=third))
        / (1 - 2 * survival(t))
        for t in range(1, cutoff + 1)
    ]
    bulk, intermediate = [], []
    for k0, level in estimator_levels(n, alpha=alpha).items():
        margin = bulk_threshold(n, k0, alpha=level) - k0
        bulk.append(bulk_statistic(y, bulk_frequency(n, k0), sigma=sigma) - margin)
        for scale in intermediate_scales(n, k0):
            statistic = intermediate_statistic(y, *intermediate_tuning(n, k0, scale), sigma=sigma)
            margin = intermediate_threshold(n, k0, scale, alpha=level) - k0 - scale
            intermediate.append((statistic - margin) / (1 + mp.mpf(scale) / k0))
    return max(counts), max(bulk), max(intermediate, default=mp.zero)


@precise
def rejected_hypotheses(y: list[float], *, sigma: float = 1.0, alpha: Number = 0.05) -> range:
    """Return the k below k-hat (equation 26), which is kept within [0, n]."""
    parts = estimator_components(y, sigma=sigma, alpha=alpha)
    return range(min(len(y), max(int(mp.ceil(part)) for part in parts)))
