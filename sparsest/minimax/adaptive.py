"""The tests for a noise level within a range (section 4), and an estimator built on them."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sparsest._lib.arrays import Flags, Floats
from sparsest._lib.findings import Bound, Verdict
from sparsest.errors import Note, remark
from sparsest.minimax import adaptive_tuning, tuning
from sparsest.minimax.adaptive_tuning import CUTOFF_STRETCH, CountMargin
from sparsest.minimax.characteristic import FLOOR, Characteristic
from sparsest.minimax.combining import NAMES, Budget, SingleCheck, always_true
from sparsest.minimax.digest import REACH, Digest
from sparsest.minimax.known import counts_up_to

NOT_POSITIVE = "the empirical characteristic function is not positive where its logarithm is needed"
_NO_VARIANCE = remark(
    "abstains",
    "The higher_criticism check abstains, except for its count of extreme values: the empirical "
    "characteristic function is not positive, or is larger than any sigma in the range allows.",
)
# By Hoeffding's inequality, data from the model pass for too narrow at most this often.
_TOO_NARROW_CHANCE = 1e-9
_LONGEST_SCAN = 2**14


def _first_false(rejects: Callable[[Floats], Flags], start: int, stop: int) -> int:
    """Return the first k0 from `start` that is not rejected, or `stop`. Each one is tried."""
    length = 64
    while start < stop:
        rejected = rejects(np.arange(start, min(start + length, stop), dtype=float))
        if not rejected.all():
            return start + int(np.argmin(rejected))
        start, length = start + length, min(2 * length, _LONGEST_SCAN)
    return stop


@dataclass(frozen=True)
class AdaptiveSample:
    """All statistics of n >= 1 values. `log_ratio` is log(sigma_+ / sigma_-)."""

    n: int
    tail_counts: Floats
    function: Characteristic
    log_ratio: float

    @classmethod
    def of(cls, digest: Digest, n: int, low: float, high: float) -> "AdaptiveSample":
        """Return the `n` values that a digest in units of `high` has not trimmed."""
        counts = digest.tail_counts() - digest.trimmed
        # The variance estimator's frequency at k0 = n is the highest of all.
        top = adaptive_tuning.variance_frequency(n, np.array([float(n)])).item()
        function = Characteristic.of(digest, n, top)
        return cls(n, counts[counts > 0], function, math.log(high) - math.log(low))

    @property
    def notes(self) -> tuple[Note, ...]:
        """What the reader should know about this sample, whatever k0 is."""
        if not self.function.far_count:
            return ()
        return (
            remark(
                "far_values",
                "{:,} of the values exceed {:,} times the largest sigma. The Fourier statistics "
                "take their effect at its least favourable, which can only lose a rejection.",
                self.function.far_count,
                REACH,
            ),
        )

    def _inverse_spread(self, k0: Floats) -> Floats:
        """Return sigma_+ / sigma-hat (equation 47), or NaN where there is no usable estimate."""
        frequency = adaptive_tuning.variance_frequency(self.n, k0)
        value = self.function.least_value(frequency)
        allowed = np.exp(-((frequency * math.exp(-self.log_ratio)) ** 2) / 2)
        allowed += math.sqrt(-2 * math.log(_TOO_NARROW_CHANCE) / self.n)
        value[(value <= FLOOR) | (value >= np.minimum(allowed, 1 - self.function.noise))] = np.nan
        return np.asarray(frequency / np.sqrt(-2 * np.log(value)))

    def _cutoff_count(self, log_alpha: float) -> tuple[int, float]:
        cutoff = tuning.higher_criticism_cutoff(self.n, log_alpha, CUTOFF_STRETCH)
        return cutoff, float(counts_up_to(self.tail_counts, cutoff)[-1])

    def higher_criticism(self, k0: int, log_alpha: float) -> SingleCheck:
        """Return T^{HC,var} (equation 49)."""
        log_pvalue = tuning.cutoff_log_pvalue(self.n, k0, self.tail_counts, CUTOFF_STRETCH)
        extreme = self._cutoff_count(log_alpha)[1]
        hypothesis = np.array([float(k0)])
        inverse_spread = self._inverse_spread(hypothesis).item()
        if math.isnan(inverse_spread):
            return SingleCheck(NAMES[0], extreme, k0 + 1.0, log_pvalue, (_NO_VARIANCE,))
        counts = np.append(self.tail_counts, 0.0)
        t = np.arange(1.0, counts.size + 1)
        expected = tuning.null_tail_count(self.n, k0, t * inverse_spread)
        margin = CountMargin.of(self.n, hypothesis, t, self.log_ratio)
        thresholds = expected + margin.at(-log_alpha)
        shown = np.argmax(counts / thresholds)
        surprise = margin.largest_surprise(counts - expected)
        return SingleCheck.strongest(
            [
                SingleCheck(NAMES[0], extreme, k0 + 1.0, log_pvalue),
                SingleCheck(NAMES[0], float(counts[shown]), float(thresholds[shown]), -surprise),
            ]
        )

    def bulk(self, k0: int, log_alpha: float) -> SingleCheck:
        """Return T^{B,var} (equation 55)."""
        if k0 == self.n:
            return always_true(NAMES[1], k0)
        s = adaptive_tuning.bulk_frequency(self.n, np.array([float(k0)]))
        threshold = adaptive_tuning.bulk_threshold(self.n, k0)
        return _evidence(NAMES[1], self.function.bulk_statistics(s).item(), threshold, log_alpha)

    def intermediate(self, k0: int, log_alpha: float) -> SingleCheck:
        """Return T^{I,var} (equation 61), for k0 >= 20 sqrt(n)."""
        if k0 == self.n:
            return always_true(NAMES[2], k0)
        parts = []
        for scale in tuning.intermediate_scales(self.n, k0):
            r, w = adaptive_tuning.intermediate_tuning(self.n, k0, scale)
            threshold = adaptive_tuning.intermediate_threshold(self.n, k0, scale)
            statistic = self.function.intermediate_statistic(r, w)
            parts.append(_evidence(NAMES[2], statistic, threshold, log_alpha))
        return SingleCheck.strongest(parts)

    def combined(self, k0: int, budget: Budget) -> Verdict:
        """Return T^{C,var}, which shares alpha equally among two or three tests."""
        ways = tuning.number_of_checks(self.n, k0)
        budget = budget.split(ways)
        tests = (self.higher_criticism, self.bulk, self.intermediate)[:ways]
        return budget.verdict([test(k0, budget.log_share) for test in tests])

    def _higher_criticism_run(self, start: int, stop: int, log_alpha: float) -> int:
        cutoff, extreme = self._cutoff_count(log_alpha)

        def rejects(k0: Floats) -> Flags:
            counts = self.tail_counts[:cutoff]
            inverse_spread = self._inverse_spread(k0)
            rejected = np.zeros(k0.shape, dtype=bool)
            for t, count in enumerate(counts[counts > k0[0]], 1):
                margin = CountMargin.of(self.n, k0, np.array([float(t)]), self.log_ratio)
                expected = tuning.null_tail_count(self.n, k0, t * inverse_spread)
                rejected |= count >= expected + margin.at(-log_alpha)
                if rejected.all():
                    break
            return rejected

        return _first_false(rejects, max(start, int(extreme)), stop)

    def _bulk_run(self, start: int, stop: int, log_alpha: float) -> int:
        def rejects(k0: Floats) -> Flags:
            statistics = self.function.bulk_statistics(adaptive_tuning.bulk_frequency(self.n, k0))
            return statistics >= adaptive_tuning.bulk_thresholds(self.n, k0, log_alpha)

        return _first_false(rejects, start, stop)

    def _intermediate_run(self, start: int, stop: int, log_alpha: float) -> int:
        if start < tuning.first_intermediate_k0(self.n):
            return start
        while start < stop and self.intermediate(start, log_alpha).log_pvalue <= log_alpha:
            start += 1
        return start

    def _run(self, name: str, start: int, budget: Budget) -> int:
        """Return the first k0 from `start` that one check of the combined test does not reject."""
        runs = (self._higher_criticism_run, self._bulk_run, self._intermediate_run)
        run = runs[NAMES.index(name)]
        change = min(tuning.first_intermediate_k0(self.n), self.n)
        if start < change:
            start = run(start, change, budget.split(2).log_share)
        return start if start < change else run(start, self.n, budget.split(3).log_share)

    def estimate(self, budget: Budget) -> Bound:
        """Return the smallest k0 that the combined test does not reject.

        No check is monotone in k0, so they take turns until none can go further. A component
        is where that check stops when run alone. The intermediate check cannot start from 0:
        its component is the furthest that it carried the bound, if it ever did.
        """
        components = {name: self._run(name, 0, budget) for name in NAMES}
        previous, bound = -1, max(components.values())
        while bound > previous:
            previous = bound
            for name in NAMES[:2]:
                bound = self._run(name, bound, budget)
            if bound == previous:
                bound = self._run(NAMES[2], bound, budget)
                if bound > previous:
                    components[NAMES[2]] = bound
        notes = self.combined(bound, budget).notes if bound < self.n else ()
        parts = {name: float(value) for name, value in components.items()}
        return Bound(bound, parts, notes=notes + self.notes)


def _evidence(
    name: str, statistic: float, threshold: tuning.Threshold, log_alpha: float
) -> SingleCheck:
    if math.isnan(statistic):
        return SingleCheck.abstaining(name, threshold.at(log_alpha), NOT_POSITIVE)
    return SingleCheck(name, statistic, threshold.at(log_alpha), threshold.log_pvalue(statistic))
