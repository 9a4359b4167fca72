"""Mean vectors for the power study: thirteen fixed targets, and fresh ones drawn at random."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from sparsest._lib.arrays import Floats

SHAPES = ("point", "normal", "exponential", "uniform", "cluster")


@dataclass(frozen=True)
class Scenario:
    """k non-zero means among n, at the quantiles of a shape scaled by `size`."""

    n: int
    k: int
    shape: str
    size: float

    def draw(self, rng: np.random.Generator) -> Floats:
        """Return one sample with unit noise."""
        levels = (np.arange(self.k) + 0.5) / self.k
        profiles = {
            "point": np.ones(self.k),
            "normal": ndtri(levels),
            "exponential": -np.log(levels),
            "uniform": 2 * levels,
            "cluster": 1 + ndtri(levels) / 4,
        }
        y = rng.standard_normal(self.n)
        y[: self.k] += self.size * np.asarray(profiles[self.shape])
        return y


# Each with the least median of bound / k that the project accepts, for known and unknown sigma.
TARGETS = {
    Scenario(200, 40, "point", 3): (0.65, 0.25),
    Scenario(1_000, 200, "point", 2.5): (0.73, 0.38),
    Scenario(10_000, 20, "point", 6): (0.90, 0.85),
    Scenario(10_000, 100, "point", 3): (0.45, 0.32),
    Scenario(10_000, 1_000, "point", 2): (0.71, 0.37),
    Scenario(10_000, 2_000, "point", 1): (0.38, 0.00),
    Scenario(10_000, 2_000, "normal", 2): (0.42, 0.20),
    Scenario(100_000, 1_000, "point", 2.5): (0.62, 0.40),
    Scenario(100_000, 20_000, "normal", 1.5): (0.41, 0.17),
    Scenario(1_000_000, 10_000, "point", 2): (0.76, 0.53),
    Scenario(1_000_000, 100_000, "point", 1): (0.78, 0.05),
    Scenario(1_000_000, 100_000, "normal", 1): (0.29, 0.07),
    Scenario(1_000_000, 300_000, "point", 0.5): (0.46, 0.00),
}

# From sparse to wholly non-zero, and from weak to plain, for comparing sharp with counts.
GRID = [
    Scenario(n, round(share * n), shape, size)
    for n in (30, 100, 1_000, 10_000)
    for share in (0.03, 0.3, 0.6, 0.9, 1)
    for shape, size in (("point", 2), ("point", 5), ("point", 12), ("exponential", 6))
]


def random_scenario(rng: np.random.Generator) -> Scenario:
    """Return n from 20 to 1e7, and sizes from 0.7 to 6, both even on a log scale.

    Half are sparse, with k even on a log scale from n^(1/3); the others are 5% to 95% non-zero.
    """
    n = round(math.exp(rng.uniform(math.log(20), math.log(1e7))))
    sparse = math.exp(rng.uniform(math.log(n) / 3, math.log(0.95 * n)))
    k = sparse if rng.random() < 0.5 else n * rng.uniform(0.05, 0.95)
    size = math.exp(rng.uniform(math.log(0.7), math.log(6)))
    # An even k keeps the normal shape's middle quantile, which is 0, out of the non-zero means.
    return Scenario(n, 2 * max(int(k / 2), 1), str(rng.choice(SHAPES)), round(size, 2))
