"""Samples for the level study. Each has a known count, and presses on one part of the proof."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from scipy.special import ndtr

from sparsest import Sketch, estimate_sparsity, zscores
from sparsest._lib.arrays import Floats
from sparsest.methods.sharp import plan
from sparsest.methods.sharp.bounds import Problem
from sparsest.model.noise import Noise, cell_probabilities

Rng = np.random.Generator


@dataclass(frozen=True)
class Null:
    """k means equal `mean` and the rest are 0. `observe` turns the means into data and options."""

    name: str
    n: int
    k: int
    mean: float
    observe: Callable[[Floats, Rng], tuple[Floats, dict[str, Any]]]
    options: dict[str, Any] = field(default_factory=dict)

    def overshoots(self, rng: Rng, alpha: float) -> bool:
        """Draw one sample, and return whether its bound exceeds k."""
        means = np.where(np.arange(self.n) < self.k, self.mean, 0.0)
        y, options = self.observe(means, rng)
        return estimate_sparsity(y, alpha=alpha, **options, **self.options).lower_bound > self.k


def gaussian(means: Floats, rng: Rng) -> tuple[Floats, dict[str, Any]]:
    """Unit noise."""
    return means + rng.standard_normal(len(means)), {}


def unknown_scale(means: Floats, rng: Rng) -> tuple[Floats, dict[str, Any]]:
    """A noise level drawn from 1e-6 to 1e6, and not told."""
    return 10 ** rng.uniform(-6, 6) * gaussian(means, rng)[0], {"sigma": "unknown"}


def scale_in_range(means: Floats, rng: Rng) -> tuple[Floats, dict[str, Any]]:
    """A noise level drawn at random, at the very top of the range that is told."""
    sigma = 10 ** rng.uniform(-6, 6)
    return sigma * gaussian(means, rng)[0], {"sigma": (sigma / 1.05, sigma)}


def student(df: float, means: Floats, rng: Rng) -> tuple[Floats, dict[str, Any]]:
    """Noncentral t statistics."""
    return gaussian(means, rng)[0] / np.sqrt(rng.chisquare(df, len(means)) / df), {"df": df}


def in_blocks(size: int, rho: float, means: Floats, rng: Rng) -> tuple[Floats, dict[str, Any]]:
    """Noise with correlation `rho` within each block."""
    shared = np.repeat(rng.standard_normal(len(means) // size), size)
    noise = math.sqrt(rho) * shared + math.sqrt(1 - rho) * rng.standard_normal(len(means))
    return means + noise, {"block_size": size}


def permutation_pvalues(means: Floats, rng: Rng) -> tuple[Floats, dict[str, Any]]:
    """Valid p-values on a grid of 1/997, as from 996 permutations."""
    p = 2 * ndtr(-np.abs(gaussian(means, rng)[0]))
    return zscores.from_pvalues(np.ceil(p * 997) / 997), {}


def one_sided_pvalues(means: Floats, rng: Rng) -> tuple[Floats, dict[str, Any]]:
    """Upper-tail p-values."""
    return zscores.from_pvalues(ndtr(-gaussian(means, rng)[0]), sided="one"), {}


def top_hits(means: Floats, rng: Rng) -> tuple[Floats, dict[str, Any]]:
    """Only the values with p below 0.05."""
    y = gaussian(means, rng)[0]
    return y[np.abs(y) > 1.96], {"total_tests": len(y)}


def worst_means(n: int, k: int, df: float | None = None) -> list[float]:
    """Return, for each known-sigma kernel that tests k, the mean where its moment is largest."""
    noise = Noise(df)
    tests = Problem(Sketch.from_values(np.ones(n)).reading(0), noise, 1, True).at(1.0)
    kernels, _ = tests.kernels(next(band for band in plan.bands(n) if band.last >= k))
    means = np.arange(0, 14, 0.01)
    moments = cell_probabilities(noise.tails(means, kernels.edges)) @ np.exp(kernels.values.T)
    return [round(float(mean), 2) for mean in means[moments.argmax(0)]]


def known_sigma() -> Iterator[Null]:
    """Pure noise, huge means, and means at each kernel's supremum."""
    for n, k in ((20, 5), (1_000, 100), (100_000, 20_000)):
        for method in ("sharp", "counts"):
            yield Null(method, n, 0, 0.0, gaussian, {"method": method})
            yield Null(method, n, k, 1e6, gaussian, {"method": method})
        for mean in worst_means(n, k):
            yield Null("sharp, at a supremum", n, k, mean, gaussian)


def unknown_sigma() -> Iterator[Null]:
    """The noise level is drawn anew for each sample."""
    for n, k in ((30, 6), (1_000, 100), (100_000, 10_000)):
        for count, mean in ((0, 0.0), (k, 3.0), (k, 1e6), (4 * n // 5, 1e6)):
            yield Null("sharp, unknown", n, count, mean, unknown_scale)
        for count, mean in ((0, 0.0), (k, 1e6)):
            yield Null("sharp, range", n, count, mean, scale_in_range)
        yield Null("counts, unknown", n, k, 1e6, unknown_scale, {"method": "counts"})


def other_data() -> Iterator[Null]:
    """t statistics, correlated values, p-values and top hits."""
    n, k = 10_000, 2_000
    for df in (1.0, 10.0):
        for count, mean in (
            (0, 0.0),
            *((k, worst) for worst in sorted(set(worst_means(n, k, df)))),
        ):
            yield Null(f"t, {df:g} df", n, count, mean, partial(student, df))
    for count, mean in ((0, 0.0), (k, 1e6)):
        for rho in (0.8, 1.0):
            yield Null(
                f"blocks of 50, correlation {rho:g}", n, count, mean, partial(in_blocks, 50, rho)
            )
        yield Null("discrete p-values", n, count, mean, permutation_pvalues)
        yield Null("one-sided p-values", n, count, mean, one_sided_pvalues)
        yield Null("top hits", n, count, mean, top_hits)
