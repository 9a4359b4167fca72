"""Twins of the moment-matched priors. Densities are subtracted outright, with digits to spare."""

from mpmath import mp

from verification.reference.theory_rates import DIGITS, Real

Atoms = list[tuple[Real, Real]]


def _measure(atoms: Atoms) -> dict[str, list[Real]]:
    ordered = sorted(atoms)
    return {"points": [t for t, _ in ordered], "weights": [w for _, w in ordered]}


def _edge(m: int, p: Real) -> Real:
    with mp.extradps(max(0, int(-mp.log10(p)))):
        return mp.tanh(mp.acosh((1 + p) / (1 - p)) / m)


def _nu(m: int, p: Real) -> tuple[Atoms, Atoms]:
    """Split the measure that represents P -> P(0), as in the proof of Lemma 3."""
    with mp.extradps(max(0, int(-mp.log10(p)))):
        a, half = _edge(m, p), m // 2
        nodes = [(1 + a**2 + (1 - a**2) * mp.cospi(mp.mpf(i) / half)) / 2 for i in range(half + 1)]
        lagrange = [mp.fprod(other / (other - x) for other in nodes if other != x) for x in nodes]
        norm = mp.fsum(lagrange, absolute=True)
        atoms = [
            (sign * mp.sqrt(x), weight / (1 + norm))
            for x, weight in zip(nodes, lagrange, strict=True)
            for sign in (-1, 1)
        ]
        return [(t, -w) for t, w in atoms if w < 0], [(t, w) for t, w in atoms if w > 0]


def a_m(m: int, p: float) -> Real:
    """Equation (75)."""
    with mp.workdps(DIGITS):
        return _edge(m, mp.mpf(p))


def moment_matched_priors(m: int, p: float) -> dict[str, Real]:
    """nu_0 and nu_1 of Lemma 3."""
    with mp.workdps(DIGITS):
        nu_0, nu_1 = _nu(m, mp.mpf(p))
        return {"a_m": a_m(m, p), "nu_0": _measure(nu_0), "nu_1": _measure(nu_1)}


def moments_and_sizes(n: int, k0: int, delta: int, gamma: float) -> tuple[int, Real, Real]:
    """Return m, M and a_m (equation 80)."""
    with mp.workdps(DIGITS):
        k0_bar, k1_bar = k0 - mp.mpf(delta) / 2, k0 + mp.mpf(delta) / 2
        m_0 = 3 * mp.log(8 * k1_bar**2 / ((mp.mpf("0.55") - gamma) ** 2 * n))
        m = 2 * int(mp.floor(max(m_0, mp.acosh(1 + k0_bar / delta))))
        return m, mp.sqrt(m / (32 * mp.e)), _edge(m, k0_bar / k1_bar)


def _chi_square(null: Atoms, alternative: Atoms, reach: int) -> Real:
    digits = mp.dps
    folded = [
        [(t, (2 if t else 1) * w * mp.exp(-(t**2) / 2)) for t, w in prior if t >= 0]
        for prior in (null, alternative)
    ]

    def integrand(y: Real) -> Real:
        with mp.workdps(digits):
            f_0, f_1 = (mp.fsum(w * mp.cosh(t * y) for t, w in prior) for prior in folded)
            return mp.npdf(y) * (f_1 - f_0) ** 2 / f_0

    # The quadrature's stopping rule is absolute, so the integrand is brought to order 1.
    unit = integrand(mp.mpf(0))
    with mp.workdps(18):
        pieces = list(range(0, reach + 3, 3))
        return 2 * unit * mp.quad(lambda y: integrand(y) / unit, pieces, method="gauss-legendre")


def least_favourable_priors(n: int, k0: int, delta: int, *, gamma: float = 0.05) -> dict[str, Real]:
    """Steps 2 to 5 of the proof of Theorem 1."""
    m, size, edge = moments_and_sizes(n, k0, delta, gamma)
    with mp.workdps(DIGITS + 2 * m):
        k0_bar, k1_bar = k0 - mp.mpf(delta) / 2, k0 + mp.mpf(delta) / 2
        p = k0_bar / k1_bar
        nu_0, nu_1 = _nu(m, p)
        null = [(size * t, k0_bar / n * w / p) for t, w in nu_0] + [(0, 1 - k0_bar / n)]
        alternative = [(size * t, k1_bar / n * w) for t, w in nu_1] + [(0, 1 - k1_bar / n)]
        distance = _chi_square(null, alternative, int(2 * mp.sqrt(m)) + 9)
        bound = 4 * (k1_bar / n) ** 2 * mp.exp(-mp.mpf(m) / 3)
        return {
            "m": m,
            "p": p,
            "a_m": edge,
            "largest_size": size,
            "null": _measure(null),
            "alternative": _measure(alternative),
            "log_chi_square": mp.log(distance),
            "log_chi_square_bound": mp.log(bound),
            "total_variation_bound": mp.sqrt(mp.exp(n * bound) - 1),
            "computed_total_variation_bound": mp.sqrt(mp.expm1(n * mp.log1p(distance))),
        }
