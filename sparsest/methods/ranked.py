"""Methods that need only the sorted p-values: from a rule to a bound and its dual p-value."""

import math
import struct
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from sparsest._lib.arrays import Floats, Ints
from sparsest._lib.findings import Bound, Check, Verdict
from sparsest._lib.tally import STEPS_PER_OCTAVE, Tally
from sparsest.methods.dataset import Dataset
from sparsest.methods.protocol import Analysis
from sparsest.model.noise import LARGEST_VALUE, Noise, standardised

# Larger p-values are merged into one step, so the p-value of a test is at most 0.001 too high.
_LARGEST_PVALUE = 0.999
# Rounding may move the edge of a count, so a few grid steps below the least size are read too.
_SPARE_STEPS = 8
_BITS_OF_INFINITY = 0x7FF0 << 48


@dataclass(frozen=True)
class Ranked:
    """At least `ranks[i]` of n p-values have a logarithm of at most `logs[i]`. Neither falls."""

    n: int
    logs: Floats
    ranks: Ints

    @classmethod
    def of(cls, tally: Tally, noise: Noise, sigma: float, up_to: float, exact: Floats) -> Self:
        """Return one step for each grid value that holds p-values of at most `up_to`.

        `exact` holds any number of the largest sizes, in falling order. Each gets its own step.
        """

        def index(size: float) -> int:
            return math.ceil(STEPS_PER_OCTAVE * (math.log2(size) + math.log2(sigma)))

        least = float(noise.threshold(np.array([min(up_to, _LARGEST_PVALUE)]))[0])
        least = least if 0 < least < LARGEST_VALUE else LARGEST_VALUE
        huge = int(tally.cut(np.array([index(LARGEST_VALUE)])).fewest[0])
        largest = float(standardised(tally.floor_of_largest(np.array([huge + 1])), sigma)[0])
        indices = np.arange(index(max(largest, least)), index(least) - _SPARE_STEPS, -1)
        # Any ranks would be valid. These are the last of each grid step, which lose nothing.
        ranks = np.unique(np.r_[huge, tally.cut(indices).fewest, tally.n])
        ranks = ranks[ranks > len(exact)]
        logs = noise.log_null_tail(standardised(np.r_[exact, tally.floor_of_largest(ranks)], sigma))
        return cls(tally.n, np.maximum.accumulate(logs), np.r_[1 : len(exact) + 1, ranks])

    def count(self, logs: Floats) -> Ints:
        """Return how many p-values certainly have a logarithm of at most each of these."""
        return np.asarray(np.r_[0, self.ranks][self.logs.searchsorted(logs, side="right")])


# Given the p-values and log alpha, a rule says of each k whether it rejects all of H_0, ..., H_k.
# It never rejects less at a larger alpha, in floating point too.
Rule = Callable[[Ranked, float], Callable[[int], bool]]


@dataclass(frozen=True)
class RankedMethod:
    """A rule as a method. It assumes only that the null p-values are valid at the largest sigma.

    `exact_sizes` may supply the largest values themselves, where the grid would round them down.
    """

    name: str
    rule: Rule
    exact_sizes: Callable[[Dataset], Floats] = lambda data: np.empty(0)
    nulls_only: bool = True

    def bound(self, analysis: Analysis) -> Bound:
        value = self._value(self._ranked(analysis, analysis.alpha), analysis.alpha)
        return Bound(value, {self.name: float(value)})

    def test(self, analysis: Analysis, k0: int) -> tuple[Verdict, int]:
        pvalues = self._ranked(analysis, 1.0)
        bound = self._value(pvalues, analysis.alpha)
        log_pvalue = self.log_pvalue(pvalues, k0)
        strength = abs(log_pvalue) / math.log(10)
        check = Check(self.name, strength, -math.log10(analysis.alpha), bound > k0)
        return Verdict(log_pvalue, bound > k0, float(bound), (check,)), bound

    def guarantee(self, analysis: Analysis, error: str) -> str:
        return analysis.model.guarantee(error, analysis.alpha, nulls_only=True)

    def log_pvalue(self, pvalues: Ranked, k0: int) -> float:
        """Return the least log alpha at which the bound exceeds k0."""
        return _least_level(lambda level: self.rule(pvalues, level)(k0))

    def _ranked(self, analysis: Analysis, up_to: float) -> Ranked:
        data, model = analysis.data, analysis.model
        exact = self.exact_sizes(data)
        return Ranked.of(data.tally, model.law.noise, model.scale.high, up_to, exact)

    def _value(self, pvalues: Ranked, alpha: float) -> int:
        too_high = _least_level(lambda level: math.exp(level) > alpha)
        rejects = self.rule(pvalues, math.nextafter(too_high, -math.inf))
        return bisect_left(range(pvalues.n), True, key=lambda k: not rejects(k))


def _least_level(holds: Callable[[float], bool]) -> float:
    """Return the least float log alpha at which `holds` is true, or 0 if there is none below 0.

    Floats of one sign are ordered as their bits are, so 63 halvings find it exactly.
    """

    def level(bits: int) -> float:
        return 0.0 - float(struct.unpack("d", struct.pack("q", bits))[0])

    below_zero = range(1, _BITS_OF_INFINITY)
    return level(bisect_left(below_zero, True, key=lambda bits: not holds(level(bits))))
