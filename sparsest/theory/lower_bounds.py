"""Distances from the null within which no test works, with every constant explicit.

Several theorems of the paper hide a constant c. None is guessed here: each component is a line of
a proof, taken before its constants are dropped.
"""

import math
from dataclasses import dataclass

from sparsest._lib.records import Record
from sparsest._lib.wording import paragraph
from sparsest.model.scale import scale_of
from sparsest.theory.least_favourable import least_favourable_priors
from sparsest.theory.setting import in_units, noise_range, risk, sizes
from sparsest.theory.three_point import TOTAL_VARIATION, hidden_squared_size


@dataclass(frozen=True, kw_only=True, repr=False)
class SeparationLowerBound(Record):
    """A lower bound on the squared minimax separation distance.

    `components` holds the bound from each argument that applies. `squared_distance` is the
    largest of them, and `argument` is its name.
    """

    squared_distance: float
    argument: str
    components: dict[str, float]
    n: int
    k0: int
    delta: int
    gamma: float
    sigma: float | tuple[float, float]

    def __repr__(self) -> str:
        meaning = (
            f"no test of at most {self.k0:,} against at most {self.k0 + self.delta:,} non-zero "
            f"means among {self.n:,} keeps the sum of its two error probabilities within "
            f"{self.gamma:g} at a smaller distance ({scale_of(self.sigma).label})."
        )
        return "\n".join(
            [
                f"The squared separation distance is at least {self.squared_distance:.6g}.",
                *(f"  {name}: {bound:.6g}" for name, bound in self.components.items()),
                paragraph("Meaning", meaning),
            ]
        )


def _known_sigma(n: int, k0: int, delta: int, gamma: float) -> dict[str, float]:
    """Return the bounds for unit noise: Steps 2 to 6 of the proof of Theorem 1, and Lemma 2."""
    bounds = {}
    if k0 * k0 <= n:
        bounds["theorem"] = delta * math.log1p(math.sqrt(n) / (8 * delta))
    slack = (1 - gamma) ** 2 / (2 * delta * delta)
    excess = slack * (n - k0)
    # This is arccosh(1 + excess), which a small excess would otherwise round to 0.
    bounds["random_support"] = delta * 2 * math.asinh(math.sqrt(excess / 2))
    bounds["random_gaps"] = delta * math.log1p(slack * (k0 + delta))
    # A larger alternative is never easier, so delta above k0 is served by delta = k0.
    used = min(delta, k0)
    if k0 * k0 > n and used * used >= 32**2 * min(k0, n - k0):
        priors = least_favourable_priors(n, k0, used, gamma=gamma)
        bounds["moment_matching"] = used * (priors.a_m * priors.largest_size) ** 2 / 4
    return bounds


def _unknown_sigma(n: int, k0: int, delta: int, gamma: float, spare: float) -> dict[str, float]:
    """Return the three-point bound, if the noise variance can lie anywhere in [1 - spare, 1]."""
    nonzero = k0 + delta / 2
    # Chebyshev's bound on a count of non-zero means outside [k0 + delta/4, k0 + delta].
    outside = 16 * nonzero / delta**2
    if outside + TOTAL_VARIATION >= 1 - gamma:
        return {}
    # The means add the variance that the noise gives up, and it can give up only `spare`.
    squared_size = min(hidden_squared_size(n, nonzero), spare * n / nonzero)
    return {"three_point": delta * squared_size / 4}


def separation_lower_bound(
    n: int, k0: int, delta: int, *, sigma: float | tuple[float, float] = 1.0, gamma: float = 0.05
) -> SeparationLowerBound:
    """Return a squared distance from the null within which no test has a risk of at most `gamma`.

    The distance is the root of the sum of squares of all means but the k0 largest. The bound holds
    at this very n, with no hidden constant, and can lie far below the truth. It need not rise with
    `delta`, and the bound for any smaller `delta` holds too. Its first component is the one bound
    that the paper states with its constant. The others are lines of its proofs:

    - "theorem", for k0 <= sqrt(n): `delta log(1 + sqrt(n) / (8 delta))`.
    - "random_support", from delta means of random sign at random places:
      `delta arccosh(1 + (1 - gamma)^2 (n - k0) / (2 delta^2))`.
    - "random_gaps", from delta zeros at random places among equal means:
      `delta log(1 + (1 - gamma)^2 (k0 + delta) / (2 delta^2))`.
    - "moment_matching", from `least_favourable_priors`: `d (a_m M)^2 / 4`, if k0 > sqrt(n) and
      d = min(delta, k0) is at least 32 sqrt(min(k0, n - k0)).
    - "three_point", for a range of sigma: `delta M^2 / 4`, with the size M of
      `three_point_prior(n, k0 + delta/2)`, lowered if its noise would fall below the range. By
      Chebyshev's inequality for the count, it needs 16 (k0 + delta/2) / delta^2 < 0.95 - gamma.

    Parameters
    ----------
    n, k0, delta : int
        The number of measurements, the most non-zero means under the null hypothesis, and how many
        more the alternative allows.
    sigma : float or (low, high)
        The standard deviation of the noise, or a range that holds it.
    gamma : float
        The risk: the sum of a test's two worst error probabilities. It is at most 0.5.

    Returns
    -------
    SeparationLowerBound
        The largest of the components that apply, times the square of the largest sigma.

    References
    ----------
    Carpentier and Verzelen, arXiv:1703.00167, Theorems 1 and 3, and equations (8) and (71).

    Examples
    --------
    >>> bound = separation_lower_bound(n=10_000, k0=0, delta=10)
    >>> round(bound.squared_distance, 2), bound.argument, round(bound.components["theorem"], 2)
    (45.24, 'random_support', 8.11)
    """
    n, k0, delta = sizes(n, k0, delta, "delta")
    low, high = noise_range(sigma)
    gamma = risk(gamma)
    bounds = _known_sigma(n, k0, delta, gamma)
    if low < high:
        bounds |= _unknown_sigma(n, k0, delta, gamma, (high - low) / high * (1 + low / high))
    components = {name: in_units(bound, high, squared=True) for name, bound in bounds.items()}
    argument = max(components, key=components.__getitem__)
    return SeparationLowerBound(
        squared_distance=components[argument],
        argument=argument,
        components=components,
        n=n,
        k0=k0,
        delta=delta,
        gamma=gamma,
        sigma=high if low == high else (low, high),
    )
