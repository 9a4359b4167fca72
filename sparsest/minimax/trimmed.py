"""The randomly trimmed combined test for a noise level within a range (section 4.3.4)."""

from dataclasses import dataclass, replace

import numpy as np

from sparsest._lib.arrays import Floats
from sparsest._lib.findings import Bound, Verdict
from sparsest.data import Source
from sparsest.errors import Note, remark
from sparsest.minimax import characteristic, tuning
from sparsest.minimax.adaptive import AdaptiveSample
from sparsest.minimax.adaptive_tuning import CUTOFF_STRETCH
from sparsest.minimax.combining import NAMES, Budget, SingleCheck, always_true
from sparsest.minimax.known import counts_up_to


@dataclass(frozen=True)
class TrimmedSample:
    """A sample whose `trimmed` largest values are set aside as signals.

    The paper rejects outright when they outnumber k0. That is safe for large n only: at n = 1
    it rejects pure noise 15% of the time. So here they reject by the count at t*, like any other
    extreme values. This is the same decision whenever n^2 >= t*: from n = 3 at alpha = 0.05.
    """

    n: int
    trimmed: int
    tail_counts: Floats
    rest: AdaptiveSample | None

    @classmethod
    def read(
        cls, source: Source, n: int, low: float, high: float, rng: np.random.Generator
    ) -> "TrimmedSample":
        """Read the sample in one pass, trimming where |y| > (U + 1) sigma_+ n^2."""
        digest = characteristic.digester(high, (rng.random() + 1) * n * n).read(source)
        left = n - digest.trimmed
        rest = AdaptiveSample.of(digest, left, low, high) if left else None
        return cls(n, digest.trimmed, digest.tail_counts(), rest)

    @property
    def _notes(self) -> tuple[Note, ...]:
        if not self.trimmed:
            return ()
        return (
            remark(
                "trimmed",
                "{:,} of the values passed the random trimming threshold: they count as non-zero "
                "means, and the checks run on the rest.",
                self.trimmed,
            ),
        )

    def _extreme_count(self, budget: Budget) -> float:
        cutoff = tuning.higher_criticism_cutoff(self.n, budget.log_share, CUTOFF_STRETCH)
        return float(counts_up_to(self.tail_counts, cutoff)[-1])

    def combined(self, k0: int, budget: Budget) -> Verdict:
        """Return the trimmed test."""
        if k0 < self.trimmed:
            budget = budget.split(3)
            log_pvalue = tuning.cutoff_log_pvalue(self.n, k0, self.tail_counts, CUTOFF_STRETCH)
            extreme = SingleCheck(NAMES[0], self._extreme_count(budget), k0 + 1.0, log_pvalue)
            verdict = budget.verdict([extreme])
        elif self.rest is None:
            verdict = budget.verdict([always_true(NAMES[0], k0)])
        else:
            verdict = self.rest.combined(k0 - self.trimmed, budget)
            verdict = replace(verdict, notes=verdict.notes + self.rest.notes)
        return replace(verdict, notes=verdict.notes + self._notes)

    def estimate(self, budget: Budget) -> Bound:
        """Return the smallest k0 that the trimmed test does not reject."""
        certain = min(self.trimmed, int(self._extreme_count(budget.split(3))))
        rest = Bound(0, dict.fromkeys(NAMES, 0.0))
        if self.rest is not None and certain == self.trimmed:
            rest = self.rest.estimate(budget)
        components = {name: certain + value for name, value in rest.components.items()}
        return Bound(certain + rest.value, components, notes=rest.notes + self._notes)
