"""The tests and the estimator for a known noise level (sections 2 and 3)."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from sparsest._lib.arrays import Floats
from sparsest._lib.findings import Bound, Verdict
from sparsest.data import Source
from sparsest.minimax import tuning
from sparsest.minimax.combining import NAMES, Budget, SingleCheck, always_true
from sparsest.minimax.digest import BANDWIDTH, Digester, thinned
from sparsest.minimax.kernels import Kernel


def _bulk_kernel(n: int, k0: int) -> Kernel:
    return Kernel.bulk(tuning.bulk_frequency(n, k0))


def _intermediate_kernels(n: int, k0: int) -> dict[int, Kernel]:
    return {
        scale: Kernel.intermediate(*tuning.intermediate_tuning(n, k0, scale))
        for scale in tuning.intermediate_scales(n, k0)
    }


def kernels_for(n: int, hypotheses: Iterable[int]) -> tuple[Kernel, ...]:
    """Return every kernel that the tests of these values of k0 need, each once."""
    kernels: list[Kernel] = []
    for k0 in hypotheses:
        kernels += [_bulk_kernel(n, k0), *_intermediate_kernels(n, k0).values()]
    return tuple(dict.fromkeys(kernels))


def _sums(kernels: tuple[Kernel, ...], step: float, points: Floats, weights: Floats) -> Floats:
    return np.array([weights @ kernel(points * step) for kernel in kernels])


def _far_sums(kernels: tuple[Kernel, ...], step: float, values: Floats) -> Floats:
    # Every kernel tends to 0, so an infinite value adds nothing to its sum.
    return _sums(kernels, step, *thinned(values[np.isfinite(values)]))


def read_statistics(
    source: Source, n: int, sigma: float, kernels: tuple[Kernel, ...], slack: float = 0.0
) -> tuple[Floats, dict[Kernel, float]]:
    """Return the tail counts and, for each kernel, the sum of 1 - kernel(y / sigma).

    The counts are those at sigma, 2 sigma, ... when no kernel is beyond BANDWIDTH, as holds for
    all of the paper's own. A wider kernel gets finer cells.
    """
    step = BANDWIDTH / max([BANDWIDTH, *(kernel.bandwidth for kernel in kernels)])
    spill = partial(_far_sums, kernels, step)
    digest = Digester(sigma * step, spill, slack=slack).read(source)
    sums = _sums(kernels, step, *digest.points()) + spill(digest.far)
    if digest.spilled.size:
        sums += digest.spilled
    return digest.tail_counts(), dict(zip(kernels, (n - sums).tolist(), strict=True))


def counts_up_to(tail_counts: Floats, last: int) -> Floats:
    """Return N_1, ..., N_last."""
    return np.pad(tail_counts[:last], (0, max(last - tail_counts.size, 0)))


@dataclass(frozen=True)
class KnownSample:
    """All statistics of one sample. `slack` is the largest rounding error, in units of sigma."""

    n: int
    tail_counts: Floats
    statistics: Mapping[Kernel, float]
    slack: float

    @classmethod
    def read(
        cls,
        source: Source,
        n: int,
        sigma: float,
        hypotheses: Iterable[int],
        rounding_error: float = 0.0,
    ) -> "KnownSample":
        """Read, in one pass, what is needed to test each k0 of `hypotheses`."""
        # Beyond the cap no check can reject, and the thresholds stay finite.
        slack = min(rounding_error / sigma, 1e200)
        kernels = kernels_for(n, hypotheses)
        return cls(n, *read_statistics(source, n, sigma, kernels, slack), slack)

    def _rounding_allowance(self, kernel: Kernel) -> float:
        return self.n * self.slack * kernel.steepest_slope

    def _fourier(
        self, name: str, kernel: Kernel, threshold: tuning.Threshold, log_alpha: float
    ) -> SingleCheck:
        statistic, allowance = self.statistics[kernel], self._rounding_allowance(kernel)
        log_pvalue = threshold.log_pvalue(statistic - allowance)
        return SingleCheck(name, statistic, threshold.at(log_alpha) + allowance, log_pvalue)

    def higher_criticism(self, k0: int, log_alpha: float) -> SingleCheck:
        """Return T^HC (equation 11)."""
        cutoff = tuning.higher_criticism_cutoff(self.n, log_alpha)
        t = np.arange(1.0, cutoff + 1)
        counts = counts_up_to(self.tail_counts, cutoff)
        thresholds = tuning.null_tail_count(self.n, k0, t)
        thresholds += tuning.higher_criticism_margin(self.n, t, log_alpha)
        thresholds[-1] = min(thresholds[-1], k0 + 1)
        shown = np.argmax(counts / thresholds)
        log_pvalue = self._higher_criticism_log_pvalue(k0)
        return SingleCheck(NAMES[0], float(counts[shown]), float(thresholds[shown]), log_pvalue)

    def _higher_criticism_log_pvalue(self, k0: int) -> float:
        # Every t may compete, whatever t* is: a count that rejects at some t above t* exceeds
        # k0, and then the count at t* rejects too.
        t = np.arange(1.0, self.tail_counts.size + 1)
        excess = self.tail_counts - tuning.null_tail_count(self.n, k0, t)
        t, excess = t[excess > 0], excess[excess > 0]
        half_variance = self.n * special.ndtr(-t)
        root = excess / (np.sqrt(half_variance) + np.sqrt(half_variance + 2 / 3 * excess))
        at_cutoff = tuning.cutoff_log_pvalue(self.n, k0, self.tail_counts)
        return float(np.min(np.log((math.pi * t) ** 2 / 3) - root**2, initial=at_cutoff))

    def bulk(self, k0: int, log_alpha: float) -> SingleCheck:
        """Return T^B (equation 17)."""
        if k0 == self.n:
            return always_true(NAMES[1], k0)
        threshold = tuning.bulk_threshold(self.n, k0)
        return self._fourier(NAMES[1], _bulk_kernel(self.n, k0), threshold, log_alpha)

    def intermediate(self, k0: int, log_alpha: float) -> SingleCheck:
        """Return T^I (equation 22), for k0 >= 20 sqrt(n)."""
        if k0 == self.n:
            return always_true(NAMES[2], k0)
        parts = [
            self._fourier(
                NAMES[2], kernel, tuning.intermediate_threshold(self.n, k0, scale), log_alpha
            )
            for scale, kernel in _intermediate_kernels(self.n, k0).items()
        ]
        return SingleCheck.strongest(parts)

    def combined(self, k0: int, budget: Budget) -> Verdict:
        """Return T^C, which shares alpha equally among two or three tests."""
        ways = tuning.number_of_checks(self.n, k0)
        budget = budget.split(ways)
        tests = (self.higher_criticism, self.bulk, self.intermediate)[:ways]
        return budget.verdict([test(k0, budget.log_share) for test in tests])

    def estimate(self, budget: Budget) -> Bound:
        """Return k-hat (equation 26). The sample must be read for all of K_0."""
        bulk, intermediate = [], []
        for k0, log_share in tuning.estimator_log_shares(self.n).items():
            log_alpha = budget.log_share + log_share
            margin = tuning.bulk_threshold(self.n, k0).margin(log_alpha)
            bulk.append(self._least_statistic(_bulk_kernel(self.n, k0)) - margin)
            for scale, kernel in _intermediate_kernels(self.n, k0).items():
                margin = tuning.intermediate_threshold(self.n, k0, scale).margin(log_alpha)
                intermediate.append((self._least_statistic(kernel) - margin) / (1 + scale / k0))
        parts = (
            self._higher_criticism_estimate(budget.split(3).log_share),
            max(bulk),
            max(intermediate, default=0.0),
        )
        return Bound(min(math.ceil(max(parts)), self.n), dict(zip(NAMES, parts, strict=True)))

    def _least_statistic(self, kernel: Kernel) -> float:
        return self.statistics[kernel] - self._rounding_allowance(kernel)

    def _higher_criticism_estimate(self, log_alpha: float) -> float:
        cutoff = tuning.higher_criticism_cutoff(self.n, log_alpha)
        t = np.arange(1.0, cutoff + 1)
        counts = counts_up_to(self.tail_counts, cutoff)
        chance = 2 * special.ndtr(-t)
        excess = counts - self.n * chance - tuning.higher_criticism_margin(self.n, t, log_alpha)
        return float(max(counts[-1], np.max(excess / (1 - chance))))
