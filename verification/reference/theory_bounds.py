"""Twins of the explicit lower bounds, and of the interval around a simulated power."""

from mpmath import mp

from verification.reference.theory_known_priors import moments_and_sizes
from verification.reference.theory_rates import DIGITS, Real
from verification.reference.theory_unknown_priors import three_point_prior


def separation_lower_bound(
    n: int, k0: int, delta: int, *, sigma: float | tuple[float, float] = 1.0, gamma: float = 0.05
) -> dict[str, Real]:
    """Each explicit line in the proofs of Theorems 1 and 3."""
    with mp.workdps(DIGITS):
        low, high = map(mp.mpf, sigma if isinstance(sigma, tuple) else (sigma, sigma))
        d, room = mp.mpf(delta), 1 - mp.mpf(gamma)
        bounds = {
            "random_support": d * mp.acosh(1 + room**2 * (n - k0) / (2 * d**2)),
            "random_gaps": d * mp.log(1 + room**2 * (k0 + d) / (2 * d**2)),
        }
        if k0 <= mp.sqrt(n):
            bounds["theorem"] = d * mp.log(1 + mp.sqrt(n) / (8 * d))
        elif (used := min(delta, k0)) >= 32 * mp.sqrt(min(n - k0, k0)):
            _, size, edge = moments_and_sizes(n, k0, used, gamma)
            bounds["moment_matching"] = (mp.sqrt(used) * edge * size / 2) ** 2
        expected = k0 + d / 2
        if low < high and 1 - expected / (d / 4) ** 2 - mp.mpf("0.05") > gamma:
            widest = mp.sqrt((1 - (low / high) ** 2) * n / expected)
            bounds["three_point"] = d / 4 * min(three_point_prior(n, expected)["size"], widest) ** 2
        components = {name: high**2 * bound for name, bound in bounds.items()}
        return {"squared_distance": max(components.values()), "components": components}


def binomial_interval(successes: int, trials: int, confidence: float) -> tuple[Real, Real]:
    """Return the two rates at which a binomial tail at `successes` is (1 - confidence)/2."""

    def least_rate(count: int) -> Real:
        if count == 0:
            return mp.mpf(0)
        ways = {j: mp.binomial(trials, j) for j in range(count, trials + 1)}
        low, high = mp.mpf(0), mp.mpf(1)
        while high - low > mp.mpf("1e-25") * high:
            rate = (low + high) / 2
            tail = mp.fsum(w * rate**j * (1 - rate) ** (trials - j) for j, w in ways.items())
            low, high = (low, rate) if 2 * tail > 1 - mp.mpf(confidence) else (rate, high)
        return low

    with mp.workdps(DIGITS):
        return least_rate(successes), 1 - least_rate(trials - successes)
