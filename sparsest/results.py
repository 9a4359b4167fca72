"""The result objects: frozen, picklable, printable, and convertible to strict JSON."""

from collections.abc import Iterable
from dataclasses import dataclass

from sparsest.findings import Check
from sparsest.model.scale import Sigma, scale_of
from sparsest.records import Record
from sparsest.wording import describe_confidence, describe_pvalue, paragraph


@dataclass(frozen=True, kw_only=True, repr=False)
class _Result(Record):
    """The setting that every result records.

    `n_missing` counts the values left out. `resolution` is the rounding step that was given or
    detected, in the units that were rounded, or None.
    """

    n: int
    alpha: float
    method: str
    guarantee: str
    notes: tuple[str, ...] = ()
    n_missing: int = 0
    df: float | None = None
    block_size: int = 1
    resolution: float | None = None

    def headline(self) -> Iterable[str]:
        """Yield the lines of the report that come before the guarantee and the notes."""
        raise NotImplementedError

    def _setting(self, *details: str) -> str:
        parts = [f"method {self.method}", *details]
        if self.df is not None:
            parts.append(f"t statistics with {self.df:g} df")
        if self.block_size > 1:
            parts.append(f"block size {self.block_size:,}")
        return "  " + ", ".join(parts)

    def __repr__(self) -> str:
        notes = [paragraph("Note", note) for note in self.notes]
        return "\n".join([*self.headline(), paragraph("Guarantee", self.guarantee), *notes])


@dataclass(frozen=True, kw_only=True, repr=False)
class SparsityEstimate(_Result):
    """A lower confidence bound on the number of non-zero means.

    `components` holds each part's own bound before rounding. When sigma is a range or unknown,
    `sigma_at_bound` is a noise level at which the bound is reached, if there is one.
    """

    lower_bound: int
    proportion: float
    sigma: Sigma
    components: dict[str, float]
    sigma_at_bound: float | None = None

    def headline(self) -> Iterable[str]:
        yield (
            f"At least {self.lower_bound:,} of {self.n:,} means are non-zero "
            f"({self.proportion:.2%}), with {describe_confidence(self.alpha)} confidence."
        )
        reached = self.sigma_at_bound
        where = "" if reached is None else f" (bound reached at sigma = {reached:.4g})"
        yield self._setting(scale_of(self.sigma).label + where)


@dataclass(frozen=True, kw_only=True, repr=False)
class SparsityTest(_Result):
    """A test of "at most `k0` means are non-zero".

    `log_pvalue` is the natural logarithm of the p-value, and stays finite where `pvalue`
    underflows to 0. `lower_bound` is the same method's bound at the same alpha.
    """

    k0: int
    pvalue: float
    log_pvalue: float
    reject: bool
    statistic: float
    lower_bound: int
    sigma: Sigma
    checks: tuple[Check, ...]

    def headline(self) -> Iterable[str]:
        pvalue = describe_pvalue(self.log_pvalue)
        outcome = "Rejected" if self.reject else "Not rejected"
        yield f"Hypothesis: at most {self.k0:,} of {self.n:,} means are non-zero."
        yield f"{outcome} at alpha = {self.alpha:g}: p-value {pvalue}."
        yield self._setting(scale_of(self.sigma).label, f"lower bound {self.lower_bound:,}")
        for check in self.checks:
            verdict = "rejects" if check.reject else "does not reject"
            yield f"  {check.name}: {check.statistic:.6g} against {check.threshold:.6g}, {verdict}"


@dataclass(frozen=True, kw_only=True, repr=False)
class EffectProfile(_Result):
    """Simultaneous bounds on how many means exceed each threshold in absolute value."""

    thresholds: tuple[float, ...]
    lower: tuple[int, ...]
    upper: tuple[int, ...]
    sigma: Sigma

    def headline(self) -> Iterable[str]:
        confidence = describe_confidence(self.alpha)
        yield f"How many of {self.n:,} means exceed each size, with {confidence} confidence:"
        yield f"  {'size':>10} {'at least':>15} {'at most':>15}"
        for size, lower, upper in zip(self.thresholds, self.lower, self.upper, strict=True):
            yield f"  {size:>10.4g} {lower:>15,} {upper:>15,}"
        yield self._setting(scale_of(self.sigma).label)


@dataclass(frozen=True, kw_only=True, repr=False)
class SigmaSensitivity(_Result):
    """The lower bound under each assumed noise level."""

    sigmas: tuple[float, ...]
    lower_bounds: tuple[int, ...]

    def headline(self) -> Iterable[str]:
        confidence = describe_confidence(self.alpha)
        yield f"Non-zero means among {self.n:,} under each sigma, with {confidence} confidence:"
        yield f"  {'sigma':>10} {'at least':>15}"
        for sigma, bound in zip(self.sigmas, self.lower_bounds, strict=True):
            yield f"  {sigma:>10.4g} {bound:>15,}"
        yield self._setting()
