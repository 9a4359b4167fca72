"""From a test of each k to a bound and a p-value that are exact duals (Lemma 1)."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Protocol

import numpy as np

from sparsest._lib.arrays import Floats, Ints
from sparsest._lib.findings import Bound, Check
from sparsest.methods.sharp.plan import Band, bands

# Log p-values are rounded up to this grid, and alpha down to it, so that the test and the bound
# compare the same two numbers.
_GRID = 2.0**-32


# One k, or an array of them: a few dozen cost hardly more than one.
Hypotheses = int | Ints
Part = Callable[[Hypotheses], Floats]
_TRIED_AT_ONCE = 16


class Tests(Protocol):
    """A sample's test of each k. Within a band, the p-value never falls as k grows.

    A `place` stands for a noise level, and means something only to the tests that gave it.
    """

    @property
    def n(self) -> int:
        """The number of values."""

    def peak(self, band: Band, k: int, floor: float) -> tuple[float, int]:
        """Return the log p-value of k and the place where it is reached, if it is above `floor`.

        Otherwise return some number up to `floor`, and any place.
        """

    def rejects(self, band: Band, k: int, level: float) -> bool:
        """Return whether the log p-value of k is at most `level`."""

    def parts(self, band: Band, place: int) -> Mapping[str, Part]:
        """Return the parts of the band's test at a place: k -> weighted log p-value."""

    def sigma(self, place: int) -> float | None:
        """Return the noise level of a place, unless sigma is known."""


def log_level(alpha: float) -> float:
    """Return the largest log p-value on the grid that rejects at level `alpha`."""
    nearest = round(math.log(alpha) / _GRID) * _GRID
    return nearest if math.exp(nearest) <= alpha else nearest - _GRID


def first_accepted(rejects: Callable[[int], bool], low: int, high: int) -> int:
    """Bisect for the smallest k in [low, high) that is not rejected; `high` if there is none."""
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if rejects(middle) else (low, middle)
    return low


def smallest_accepted(tests: Tests, alpha: float) -> int:
    """Return the bound alone: the smallest k that its own test does not reject."""
    level = log_level(alpha)
    for band in bands(tests.n):
        rejects = partial(tests.rejects, band, level=level)
        if not rejects(band.last):
            return first_accepted(rejects, band.first, band.last)
    return tests.n


def lower_bound(tests: Tests, alpha: float) -> Bound:
    """Return the bound, with how far each part of the deciding test gets on its own."""
    value, level = smallest_accepted(tests, alpha), log_level(alpha)
    k = min(value, tests.n - 1)
    _, place = tests.peak(_band_of(tests.n, k), k, level if k == value else -math.inf)
    parts = tests.parts(_band_of(tests.n, value - 1), place)
    components = {name: float(_reach(part, level, value)) for name, part in parts.items()}
    return Bound(value, components, tests.sigma(place) if k == value else None)


def _band_of(n: int, k: int) -> Band:
    return next(band for band in bands(n) if band.last >= k)


def _reach(part: Part, level: float, bound: int) -> int:
    """Return the smallest k below `bound` that the part does not reject, or else `bound`."""
    low, high = 0, bound
    while low < high:
        tried = spread(low, high - 1)
        rejected = int(np.count_nonzero(part(tried) <= level))
        low = int(tried[rejected - 1]) + 1 if rejected else low
        high = int(tried[rejected]) if rejected < len(tried) else high
    return low


def spread(first: int, last: int) -> Ints:
    """Return a few evenly spaced integers that include both ends."""
    steps = min(_TRIED_AT_ONCE, last - first)
    return first + (last - first) * np.arange(steps + 1) // max(steps, 1)


@dataclass(frozen=True, order=True)
class PValue:
    """A log p-value, and the checks behind it: each part's -log10 p against -log10 alpha."""

    log: float
    checks: tuple[Check, ...] = field(compare=False)


def pvalue(tests: Tests, k0: int, alpha: float) -> PValue:
    """Return the p-value of "at most k0": the largest over k <= k0. The checks are that k's."""
    if k0 >= tests.n:  # Always true, so no part has anything against it.
        names = tests.parts(bands(tests.n)[-1], 0)
        return PValue(0.0, tuple(Check(name, 0.0, -math.log10(alpha), False) for name in names))
    largest, hardest = -math.inf, (Band(0, 0), 0, 0)
    for band in reversed([band for band in bands(tests.n) if band.first <= k0]):
        k = min(band.last, k0)
        found, place = tests.peak(band, k, largest)
        if found > largest:
            largest, hardest = found, (band, k, place)
        if largest >= 0:
            break
    band, k, place = hardest
    checks = []
    for name, part in tests.parts(band, place).items():
        own = _rounded_up(float(part(k)))
        rejects = own <= log_level(alpha)
        checks.append(Check(name, abs(own) / math.log(10), -math.log10(alpha), rejects))
    return PValue(_rounded_up(largest), tuple(checks))


def _rounded_up(log_pvalue: float) -> float:
    if log_pvalue < -1 / _GRID:
        return log_pvalue
    return math.ceil(min(log_pvalue, 0.0) / _GRID) * _GRID
