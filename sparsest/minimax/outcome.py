"""The result of one of the paper's single tests."""

import math
from dataclasses import dataclass

from sparsest._lib.findings import Check, Verdict
from sparsest._lib.records import Record
from sparsest._lib.wording import describe_pvalue, paragraph
from sparsest.errors import Note


@dataclass(frozen=True, kw_only=True, repr=False)
class SingleTest(Record):
    """A test of "at most `k0` means are non-zero".

    It rejects when `statistic` reaches `threshold`. `pvalue` is the smallest alpha at which it
    does, `log_pvalue` its natural logarithm, and `guarantee` says what the level rests on.
    `exact` is False where that is simulation, not proof.
    """

    name: str
    n: int
    k0: int
    alpha: float
    statistic: float
    threshold: float
    pvalue: float
    log_pvalue: float
    reject: bool
    checks: tuple[Check, ...]
    guarantee: str
    notes: tuple[Note, ...]
    exact: bool = True

    @classmethod
    def of(cls, verdict: Verdict, n: int, k0: int, alpha: float, guarantee: str) -> "SingleTest":
        """Return the result of a verdict. Of several checks, the largest ratio is set against 1."""
        first, *others = verdict.checks
        return cls(
            name="combined" if others else first.name,
            n=n,
            k0=k0,
            alpha=alpha,
            statistic=verdict.statistic if others else first.statistic,
            threshold=1.0 if others else first.threshold,
            pvalue=math.exp(verdict.log_pvalue),
            log_pvalue=verdict.log_pvalue,
            reject=verdict.reject,
            checks=verdict.checks,
            guarantee=guarantee,
            notes=verdict.notes,
        )

    def __repr__(self) -> str:
        outcome = "Rejected" if self.reject else "Not rejected"
        pvalue = describe_pvalue(self.log_pvalue)
        lines = [
            f"Hypothesis: at most {self.k0:,} of {self.n:,} means are non-zero.",
            f"{outcome} by the {self.name} test at alpha = {self.alpha:g}: p-value {pvalue}.",
            *(f"  {c.name}: {c.statistic:.6g} against {c.threshold:.6g}" for c in self.checks),
            paragraph("Guarantee", self.guarantee),
            *(paragraph("Note", note) for note in self.notes),
        ]
        return "\n".join(lines)
