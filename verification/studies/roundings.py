"""Ways in which z-scores reach a file. Each takes the true z-scores and returns what is read."""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtr

from sparsest import zscores
from sparsest._lib.arrays import Floats

Recorder = Callable[[Floats], Floats]


def decimals(count: int) -> Recorder:
    """Round as "%.2f" does."""
    return lambda values: np.round(values, count)


def digits(count: int) -> Recorder:
    """Round as "%.3g" does."""

    def record(values: Floats) -> Floats:
        factor = 10.0 ** (count - 1 - np.floor(np.log10(np.abs(values))))
        return np.asarray(np.round(values * factor) / factor)

    return record


def exact(values: Floats) -> Floats:
    """Round nothing."""
    return values


def in_float32(record: Recorder) -> Recorder:
    """Store the rounded values in single precision."""
    return lambda values: record(values).astype(np.float32).astype(np.float64)


def shards(first: Recorder, second: Recorder, share: float = 0.5) -> Recorder:
    """Round a share of the values in one way, and the rest in another."""

    def record(values: Floats) -> Floats:
        split = int(share * values.size)
        return np.append(first(values[:split]), second(values[split:]))

    return record


def centred(record: Recorder, centre: float) -> Recorder:
    """Round values that are off centre, and then subtract the centre."""
    return lambda values: record(values + centre) - centre


def truncated(values: Floats) -> Floats:
    """Cut off everything after the first decimal."""
    return np.asarray(np.trunc(10 * values) / 10)


def midpoints(step: float) -> Recorder:
    """Record the middle of each value's class, as floor(z) + 0.5 does."""
    return lambda values: (np.floor(values / step) + 0.5) * step


def in_units(record: Recorder, count: int, least: float = 0.5, most: float = 1.5) -> Recorder:
    """Round each value in one of `count` units, and then standardise it again."""

    def rescaled(values: Floats) -> Floats:
        units = np.resize(np.linspace(least, most, count), values.size)
        return record(values * units) / units

    return rescaled


def finer_below(limit: float, fine: Recorder, coarse: Recorder) -> Recorder:
    """Give small p-values more decimals, as journals do."""
    return lambda p: np.where(p < limit, fine(p), coarse(p))


def permutations(count: int, added: int = 0) -> Recorder:
    """Turn uniform p-values into (b + added) / (count + added), with b uniform on 0 to count."""
    return lambda p: (np.floor(p * (count + 1)) + added) / (count + added)


def as_pvalues(record: Recorder, sided: str = "two") -> Recorder:
    """Round the p-values."""
    if sided == "one":
        return lambda z: zscores.from_pvalues(record(ndtr(-z)), sided)
    return lambda z: zscores.from_pvalues(record(2 * ndtr(-np.abs(z))))


def as_log10_pvalues(record: Recorder, sided: str = "two") -> Recorder:
    """Round -log10 p."""
    if sided == "one":
        return lambda z: zscores.from_log10_pvalues(record(-np.log10(ndtr(-z))), sided)
    return lambda z: zscores.from_log10_pvalues(record(-np.log10(2 * ndtr(-np.abs(z)))))


def as_chisq(record: Recorder) -> Recorder:
    """Round the squares."""
    return lambda z: zscores.from_chisq(record(z**2))


def as_effects(record: Recorder) -> Recorder:
    """Round effects and their standard errors, which run from 0.02 to 0.1."""

    def convert(z: Floats) -> Floats:
        se = np.random.default_rng(z.size).uniform(0.02, 0.1, z.size)
        return zscores.from_effects(record(z * se), record(se))

    return convert
