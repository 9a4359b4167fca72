"""Twins of the rates and the sufficient signal sizes, as the paper writes them.

A twin of a routine that returns a record gives a dict of that record's computed fields.
"""

from typing import Any

from mpmath import mp

Real = Any
DIGITS = 50


def psi(n: int, k0: int, q: int) -> Real:
    """Equation (23)."""
    with mp.workdps(DIGITS):
        root, k = mp.sqrt(n), mp.mpf(k0)
        if k <= root:
            return mp.sqrt(mp.log(1 + root / q))
        if q <= k:
            return mp.sqrt(min(mp.log(1 + k / q) ** 2 / mp.log(1 + k / root), mp.log(1 + k / q)))
        return mp.sqrt(k / (q * mp.log(1 + k / root)))


def psi_var(n: int, k0: int, q: int) -> Real:
    """Equation (64) at sigma_+ = 1."""
    with mp.workdps(DIGITS):
        root, k = mp.sqrt(n), mp.mpf(k0)
        if k <= root:
            return mp.sqrt(mp.log(1 + root / q) if q <= root else mp.sqrt(root / q))
        if q <= k:
            return mp.sqrt(min(mp.log(1 + k / q) ** 2 / mp.log(1 + k / root), mp.log(1 + k / q)))
        return mp.sqrt(mp.sqrt(k) / (mp.sqrt(q) * mp.log(1 + k / root)))


def separation_rate(
    n: int, k0: int, delta: int, *, sigma: float | tuple[float, float] = 1.0
) -> dict[str, Real]:
    """Table 1 for a number, Table 2 for a pair."""
    with mp.workdps(DIGITS):
        known = not isinstance(sigma, tuple)
        top = mp.mpf(sigma[1] if isinstance(sigma, tuple) else sigma)
        root, k = mp.sqrt(n), mp.mpf(k0)
        if k <= root and delta <= root:
            rate = delta * mp.log(1 + root / delta)
        elif k <= root:
            rate = root if known else mp.sqrt(delta * root)
        elif delta <= mp.sqrt(root * k):
            rate = delta * mp.log(1 + k / delta)
        elif delta <= k:
            rate = delta * mp.log(1 + k / delta) ** 2 / mp.log(1 + k / root)
        else:
            rate = (k if known else mp.sqrt(delta * k)) / mp.log(1 + k / root)
        return {"squared_distance": top**2 * rate}


def _log_plus(x: Real) -> Real:
    return max(mp.log(x), 0)


def _mu_hc(n: int, k0: int, q: Real, alpha: Real, beta: Real) -> Real:
    t_star = mp.ceil(mp.sqrt(2 * mp.log(4 * n / alpha)))
    q_plus = 11 * mp.log(8 / (alpha * beta)) + 6 * mp.log(mp.log(4 * n / alpha))
    t_q = mp.ceil(mp.sqrt(2 * (6 + _log_plus(n / q**2) + mp.log(mp.log(18 / (alpha * beta))))))
    if q >= q_plus and t_q < t_star:
        return t_q + mp.sqrt(2 * (3 + _log_plus(k0 / q) + _log_plus(32 * mp.log(2 / beta) / q)))
    return t_star + mp.sqrt(2 * mp.log((k0 + 1) / beta))


def _mu_b(n: int, k0: int, q: Real, alpha: Real, beta: Real) -> Real:
    k = mp.mpf(k0)
    s = mp.sqrt(mp.log(mp.e * k**2 / n)) if k > mp.sqrt(n) else 1
    ratio = k / mp.sqrt(mp.log(1 + k**2 / n)) if k0 else mp.sqrt(n)
    v = ratio * mp.sqrt(8 * mp.e) * (mp.sqrt(mp.log(2 / alpha)) + mp.sqrt(mp.log(2 / beta)))
    return 16 * mp.sqrt((k + v) / q) / s if q > 22 * v else mp.inf


def _mu_i(n: int, k0: int, q: Real, alpha: Real, beta: Real) -> Real:
    root, size = mp.sqrt(n), mp.inf
    if k0 < 20 * root:
        return size
    first = mp.ceil(mp.sqrt(k0 * root))
    for step in range((k0 // int(first)).bit_length() - 2):
        scale = 2**step * first
        level = mp.log(mp.pi**2 * (1 + mp.log(scale / first, 2)) ** 2 / (6 * alpha))
        v = mp.sqrt(2 * scale * root) * (mp.sqrt(level) + mp.sqrt(mp.log(1 / beta)))
        if q >= 16 * scale + 4 * v:
            size = 2 * mp.log(k0 / scale) / mp.sqrt(mp.log(scale / root))
    return size


def sufficient_signal(
    n: int,
    k0: int,
    q: int,
    *,
    test: str = "combined",
    sigma: float = 1.0,
    alpha: float = 0.05,
    beta: float = 0.05,
) -> Real:
    """mu^HC, mu^B or mu^I, or their least at the combined test's levels; inf where none holds."""
    with mp.workdps(DIGITS):
        singles = {"higher_criticism": _mu_hc, "bulk": _mu_b, "intermediate": _mu_i}
        level, chosen = mp.mpf(alpha), list(singles.values())
        if test == "combined":
            level /= 3 if k0 >= 20 * mp.sqrt(n) else 2
        else:
            chosen = [singles[test]]
        return sigma * min(size(n, k0, mp.mpf(q), level, mp.mpf(beta)) for size in chosen)
