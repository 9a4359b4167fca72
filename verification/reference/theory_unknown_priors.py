"""Twins of the priors for an unknown sigma."""

from mpmath import mp

from verification.reference.theory_rates import DIGITS, Real


def three_point_chi_square(share: Real, squared_size: Real) -> Real:
    """Return int pi_1^2 / pi_0 - 1, as a sum over pairs of means of Mehler's kernel."""
    size, v2 = mp.sqrt(squared_size), share * squared_size
    atoms = [(-size, share / 2), (0, 1 - share), (size, share / 2)]
    total = mp.fsum(
        w_a * w_b * mp.exp((2 * a * b - v2 * (a * a + b * b)) / (2 * (1 - v2**2)))
        for a, w_a in atoms
        for b, w_b in atoms
    )
    return total / mp.sqrt(1 - v2**2) - 1


def three_point_prior(n: int, nonzero: float) -> dict[str, Real]:
    """The prior of Theorem 3, at the M that meets its aim with equality."""
    with mp.workdps(DIGITS + 20):
        share, aim = mp.mpf(nonzero) / n, mp.log(1 + mp.mpf("0.05") ** 2) / n
        low, high = mp.mpf("1e-6"), (1 - mp.mpf("1e-6")) / share
        while high / low > 1 + mp.mpf("1e-30"):
            middle = mp.sqrt(low * high)
            too_far = three_point_chi_square(share, middle) > aim
            low, high = (low, middle) if too_far else (middle, high)
        size = mp.sqrt(low)
        return {
            "size": size,
            "alternative": {
                "points": [-size, 0, size],
                "weights": [share / 2, 1 - share, share / 2],
            },
            "alternative_sigma": mp.sqrt(1 - share * low),
            "chi_square": aim,
            "total_variation_bound": mp.sqrt((1 + aim) ** n - 1),
        }


def fourier_matched_priors(n: int, k0: int, delta: int) -> dict[str, Real]:
    """Equation (128), and the chi-square bound of docs/theory.md."""
    with mp.workdps(DIGITS):
        p0, p1 = mp.mpf(k0) / 2 / n, mp.mpf(k0 + delta) / 2 / n
        t_star = 18 * mp.sqrt(mp.log((mp.mpf(k0) / 2) ** 2 / n))
        sigma1_squared = mp.sqrt(p0 / p1) / (8 * t_star**2)
        kappa = mp.sqrt(p0 / p1) / (2 * t_star)
        weight = p0 / (2 * p1 * kappa * t_star)
        bound = 9 * t_star**2 * mp.exp(-(t_star**2)) / p0
        variation = mp.sqrt(mp.expm1(n * bound)) if n * bound < mp.ln2 else mp.mpf(1)
        return {
            "null_share": p0,
            "alternative_share": p1,
            "matched_frequency": t_star,
            "normal_variance": sigma1_squared,
            "cauchy_scale": kappa,
            "cauchy_weight": weight,
            "added_variance": p1 * (1 - weight) * sigma1_squared,
            "log_chi_square_bound": mp.log(bound),
            "total_variation_bound": max(variation, mp.ldexp(1, -1022)),
        }


def fourier_matched_characteristic(
    n: int, k0: int, delta: int, t: float, *, hypothesis: str = "alternative"
) -> Real:
    """Equation (129), or equation (130) with its tangent beyond t*, at one t."""
    fields = fourier_matched_priors(n, k0, delta)
    p0, p1 = fields["null_share"], fields["alternative_share"]
    weight, t_star = fields["cauchy_weight"], fields["matched_frequency"]

    def h1(s: Real) -> Real:
        normal = mp.exp(-fields["normal_variance"] * s**2 / 2)
        return (1 - weight) * normal + weight * mp.exp(-fields["cauchy_scale"] * s)

    def h0(s: Real) -> Real:
        growth = mp.exp(fields["added_variance"] * s**2 / 2)
        return -(1 - p0) / p0 + growth / p0 * (1 - p1 + p1 * h1(s))

    with mp.workdps(DIGITS):
        s = abs(mp.mpf(t))
        if hypothesis == "alternative":
            return h1(s)
        return h0(s) if s <= t_star else max(h0(t_star) + mp.diff(h0, t_star) * (s - t_star), 0)
