"""Closed testing of p-values under any, positive or no dependence (Theorem 1)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from sparsest._lib.arrays import Floats
from sparsest.model.noise import Noise
from sparsest.posthoc.envelope import Envelope

# Under independence this share of alpha goes to the order statistics. Their thresholds hardly
# depend on it, whereas Simes' thresholds, which serve the small sets, lose all of it.
_SHARE = 0.02
_RANKS_PER_OCTAVE = 16
# Thresholds aim this far inside their limit, so that they pass the check that follows.
_INSIDE = 1 - 1e-6
_TINY = 1e-300


@dataclass(frozen=True)
class _Tests:
    """The local tests of m features out of `n`, given the listed sizes in rising order."""

    rising: Floats
    n: int
    noise: Noise
    alpha: float

    def _tails(self, sizes: Floats) -> Floats:
        return np.exp(self.noise.log_null_tail(sizes)) + _TINY

    @cached_property
    def _significant(self) -> tuple[Floats, Floats]:
        """The sizes with a p-value of about alpha or less, in falling order, and the p-values."""
        one_sided_and_lax = self.noise.one_sided and self.alpha > 0.4
        least = 0.0 if one_sided_and_lax else self.noise.threshold(np.array([self.alpha]))[0]
        sizes = self.rising[self.rising.searchsorted(least * _INSIDE) :][::-1]
        return sizes, np.maximum.accumulate(self._tails(sizes))

    def line(self, slope: float, m: int) -> Envelope:
        """Fewer than r nulls have a p-value of at most r * slope."""
        sizes, pvalues = self._significant
        kept = int(pvalues.searchsorted(m * slope, side="right"))
        nulls = np.ceil(pvalues[:kept] / slope).astype(np.int64) - 1
        return Envelope(sizes[:kept], np.arange(1, kept + 1), nulls)

    def order_statistics(self, level: float, m: int) -> Envelope:
        """Fewer than r nulls reach a low quantile of the r-th least of m uniform p-values."""
        octaves = np.arange(1, np.log2(max(self.n, 2)) + 1e-9, 1 / _RANKS_PER_OCTAVE)
        ranks = np.unique(np.rint(2**octaves).astype(np.int64))
        level, ranks = level / len(ranks), ranks[ranks <= m]
        quantiles = np.asarray(special.betaincinv(ranks, m + 1 - ranks, level), dtype=np.float64)
        edges = self.noise.threshold(_INSIDE * quantiles)
        holds = special.betainc(ranks, m + 1 - ranks, self._tails(edges)) <= level
        edges, ranks = edges[holds], ranks[holds]
        return Envelope(edges, len(self.rising) - self.rising.searchsorted(edges), ranks - 1)


def _harmonic(m: int) -> float:
    return float(special.digamma(m + 1) + np.euler_gamma)


# Each gives what holds, with probability 1 - alpha, of m nulls or fewer.
_LOCAL_TESTS: dict[str, Callable[[_Tests, int], Sequence[Envelope]]] = {
    "any": lambda tests, m: [tests.line(tests.alpha / (m * _harmonic(m)), m)],
    "positive": lambda tests, m: [tests.line(tests.alpha / m, m)],
    "independent": lambda tests, m: [
        tests.line((1 - _SHARE) * tests.alpha / m, m),
        tests.order_statistics(_SHARE * tests.alpha, m),
    ],
}


def closed_testing(sizes: Floats, n: int, noise: Noise, alpha: float, dependence: str) -> Envelope:
    """Return the envelope for sizes in units of sigma, of which NaN are left out.

    Of the `n` tests, those that are not listed count as p = 1.
    """
    rising = np.sort(sizes)
    rising = rising[: rising.searchsorted(np.nan)]
    tests, m = _Tests(rising, n, noise, alpha), n
    parts: Sequence[Envelope] = []
    # Whatever the envelope for m nulls proves non-null lowers m, and so raises the next envelope.
    while m > 0:
        parts = _LOCAL_TESTS[dependence](tests, m)
        left = n - max(part.bound for part in parts)
        if left >= m:
            break
        m = left
    whole = Envelope(np.zeros(1), np.array([len(rising)]), np.array([m]))
    return Envelope(*map(np.concatenate, zip(*parts, whole, strict=True)))
