"""What a single test finds, and how the combined test joins several of them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from sparsest._lib.findings import Check, Verdict
from sparsest.errors import Note, remark

NAMES = ("higher_criticism", "bulk", "intermediate")


@dataclass(frozen=True)
class SingleCheck:
    """A single test's statistic, its threshold at one level, and its own log p-value."""

    name: str
    statistic: float
    threshold: float
    log_pvalue: float
    notes: tuple[Note, ...] = ()

    @classmethod
    def abstaining(cls, name: str, threshold: float, reason: str) -> "SingleCheck":
        """Return the evidence of a test that cannot be run, and so rejects at no level."""
        return cls(
            name,
            0.0,
            threshold,
            0.0,
            (remark("abstains", "The {} check abstains: {}.", name, reason),),
        )

    @classmethod
    def strongest(cls, parts: Sequence["SingleCheck"]) -> "SingleCheck":
        """Return the test that rejects when any part does, shown by the part closest to that."""
        shown = max(parts, key=lambda part: part.statistic / part.threshold)
        log_pvalue = min(part.log_pvalue for part in parts)
        return cls(shown.name, shown.statistic, shown.threshold, log_pvalue, _notes(parts))


def _notes(parts: Iterable[SingleCheck]) -> tuple[Note, ...]:
    return tuple(dict.fromkeys(note for part in parts for note in part.notes))


def always_true(name: str, k0: int) -> SingleCheck:
    """Return the evidence against k0 = n, which no data can contradict."""
    return SingleCheck.abstaining(name, k0 + 1.0, "k0 equals n, so the hypothesis is always true")


@dataclass(frozen=True)
class Budget:
    """How alpha is spent: first `log_reserved` (a log), then equally on `ways` tests."""

    alpha: float
    ways: int = 1
    log_reserved: float = -math.inf

    def split(self, ways: int) -> "Budget":
        """Return the budget with each test's share divided into `ways` more."""
        return Budget(self.alpha, self.ways * ways, self.log_reserved)

    @property
    def log_share(self) -> float:
        """The log of each test's level."""
        log_alpha = math.log(self.alpha)
        left = -math.expm1(self.log_reserved - log_alpha)
        return log_alpha + math.log(left / self.ways)

    def log_pvalue(self, single: float) -> float:
        """Return the log of the smallest alpha whose share reaches a test's own p-value."""
        low, high = sorted((self.log_reserved, single + math.log(self.ways)))
        return min(0.0, high + math.log1p(math.exp(low - high)))

    def verdict(self, parts: Sequence[SingleCheck]) -> Verdict:
        """Return the combined test. Its statistic is the largest ratio to a threshold."""
        log_pvalues = [self.log_pvalue(part.log_pvalue) for part in parts]
        checks = tuple(
            Check(part.name, part.statistic, part.threshold, math.exp(log_pvalue) <= self.alpha)
            for part, log_pvalue in zip(parts, log_pvalues, strict=True)
        )
        return Verdict(
            log_pvalue=min(log_pvalues),
            reject=any(check.reject for check in checks),
            statistic=max(check.statistic / check.threshold for check in checks),
            checks=checks,
            notes=_notes(parts),
        )
