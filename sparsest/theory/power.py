"""The power of any of the package's tests at a chosen signal, by simulation."""

from dataclasses import dataclass
from statistics import median_low

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betainccinv, betaincinv

from sparsest._lib.arguments import Seed, generator, positive_number, probability, whole_number
from sparsest._lib.arrays import Floats
from sparsest._lib.records import Record
from sparsest._lib.wording import describe_confidence
from sparsest.errors import InputError
from sparsest.model.scale import Sigma, scale_of
from sparsest.theory.setting import MOST_DRAWN, complete_array

# Noise below this is too small to carry even the largest float over to infinity.
_MOST_NOISE = 1e290


@dataclass(frozen=True, kw_only=True, repr=False)
class SimulatedPower(Record):
    """How often a test rejected, with an exact binomial interval from `low` to `high`.

    `median_lower_bound` is the median of the same method's lower bound over the replicates.
    """

    power: float
    low: float
    high: float
    confidence: float
    rejections: int
    replicates: int
    median_lower_bound: int
    n: int
    k0: int
    nonzero: int
    sigma: Sigma
    true_sigma: float
    alpha: float
    method: str

    def __repr__(self) -> str:
        return "\n".join(
            [
                f"Simulated power {self.power:.3g} ({describe_confidence(1 - self.confidence)} "
                f"interval {self.low:.3g} to {self.high:.3g}): {self.rejections:,} of "
                f"{self.replicates:,} replicates rejected.",
                f"  hypothesis: at most {self.k0:,} of {self.n:,} means are non-zero",
                f"  truth: {self.nonzero:,} are, under noise of sigma = {self.true_sigma:g}",
                f"  method {self.method}, {scale_of(self.sigma).label}, alpha = {self.alpha:g}, "
                f"median lower bound {self.median_lower_bound:,}",
            ]
        )


def binomial_interval(successes: int, trials: int, confidence: float) -> tuple[float, float]:
    """Return the Clopper-Pearson interval, whose coverage is never below `confidence`."""
    tail, failures = (1 - confidence) / 2, trials - successes
    low = float(betaincinv(successes, failures + 1, tail)) if successes else 0.0
    high = float(betainccinv(successes + 1, failures, tail)) if failures else 1.0
    return low, high


def _nonzero_means(size: ArrayLike, nonzero: int) -> Floats:
    means = complete_array(size, "size").ravel()
    if len(means) not in (1, nonzero):
        raise InputError(
            f"size has {len(means)} elements and nonzero is {nonzero}: "
            "pass one size for all the non-zero means, or one for each."
        )
    if nonzero and not means.all():
        raise InputError(
            "size holds a 0: leave it out and lower nonzero, which is 0 for no signal."
        )
    return means


def _noise_to_draw(sigma: Sigma, true_sigma: float | None) -> float:
    if true_sigma is not None:
        return positive_number(true_sigma, "true_sigma")
    if isinstance(sigma, str):
        return 1.0
    return sigma[1] if isinstance(sigma, tuple) else sigma


def simulated_power(
    n: int,
    k0: int,
    nonzero: int,
    size: ArrayLike,
    *,
    sigma: Sigma = 1.0,
    true_sigma: float | None = None,
    alpha: float = 0.05,
    method: str = "sharp",
    replicates: int = 200,
    confidence: float = 0.95,
    rng: Seed = None,
) -> SimulatedPower:
    """Return how often `sparsity_test` rejects "at most k0 means are non-zero" at a given signal.

    Parameters
    ----------
    n, k0, nonzero : int
        The number of measurements, the most non-zero means under the null hypothesis, and how many
        there truly are. With nonzero <= k0 the result is the rate of false rejections.
    size : float or array-like
        The non-zero means: one number for all, or one for each.
    sigma, alpha, method
        As in `sparsity_test`.
    true_sigma : float, optional
        The standard deviation of the independent normal noise that is drawn. By default it is
        `sigma`, the high end of a range, or 1 for "unknown".
    replicates : int
        How many studies to simulate.
    confidence : float
        The coverage of the Clopper-Pearson interval for the power.
    rng : seed or Generator, optional
        One seed gives every method the same data.

    Returns
    -------
    SimulatedPower

    Examples
    --------
    >>> plan = simulated_power(n=1_000, k0=20, nonzero=100, size=4.0, replicates=20, rng=1)
    >>> plan.power, round(plan.low, 2), plan.high
    (1.0, 0.83, 1.0)
    """
    n = whole_number(n, "n", least=1, most=MOST_DRAWN)
    k0 = whole_number(k0, "k0", most=n)
    nonzero = whole_number(nonzero, "nonzero", most=n)
    means = _nonzero_means(size, nonzero)
    sigma = scale_of(sigma).sigma
    true_sigma = _noise_to_draw(sigma, true_sigma)
    if true_sigma > _MOST_NOISE:
        raise InputError(
            f"true_sigma is {true_sigma:g}, so the noise could overflow and pass for signal: "
            "use units in which sigma is nearer 1."
        )
    alpha = probability(alpha, "alpha")
    replicates = whole_number(replicates, "replicates", least=1)
    confidence = probability(confidence, "confidence")
    from sparsest import api  # The rest of the theory loads no method.

    source = generator(rng)
    # The one randomised test gets its own seed, so that every method sees the same data.
    trimming = np.random.default_rng(source.integers(2**63))

    rejections, bounds = 0, []
    for _ in range(replicates):
        y = source.normal(0.0, true_sigma, n)
        y[:nonzero] += means
        result = api.sparsity_test(
            y, k0, sigma=sigma, alpha=alpha, method=method, resolution=0, rng=trimming
        )
        rejections += bool(result.reject)
        bounds.append(int(result.lower_bound))
    low, high = binomial_interval(rejections, replicates, confidence)
    return SimulatedPower(
        power=rejections / replicates,
        low=low,
        high=high,
        confidence=confidence,
        rejections=rejections,
        replicates=replicates,
        median_lower_bound=median_low(bounds),
        n=n,
        k0=k0,
        nonzero=nonzero,
        sigma=sigma,
        true_sigma=true_sigma,
        alpha=alpha,
        method=method,
    )
