"""The result objects: frozen, picklable, printable, and convertible to strict JSON.

Stored results lack the fields that were added later, so every such field has a default.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Self

from sparsest._lib.findings import Check
from sparsest._lib.records import Record
from sparsest._lib.wording import describe_confidence, describe_pvalue, paragraph
from sparsest.errors import Note, Term, in_python
from sparsest.model.dependence import ARBITRARY
from sparsest.model.scale import Sigma


@dataclass(frozen=True, kw_only=True, repr=False)
class _Result(Record):
    """The setting that every result records.

    `assumes` names the model in a few words, and `guarantee` states it in full. `correlated` says
    what the features are, such as "genes", where that makes the default of independence doubtful.
    `n_missing` counts the values left out. `resolution` is the rounding step that was given or
    detected, in the units that were rounded. `scheme`, `draws` and `seed` describe null draws.
    `exact` is False where the guarantee is measured and not proved; `guarantee` says why.
    """

    n: int
    alpha: float
    method: str
    guarantee: str
    notes: tuple[Note, ...] = ()
    n_missing: int = 0
    df: float | None = None
    block_size: int = 1
    resolution: float | None = None
    dependence: str = "independent"
    assumes: str = "the assumptions below"
    correlated: str | None = None
    scheme: str | None = None
    draws: int | None = None
    seed: int | None = None
    exact: bool = True

    def headline(self) -> Iterable[str]:
        """Yield the claim, with what it assumes, and then the figures behind it."""
        raise NotImplementedError

    def _setting(self) -> str:
        parts = [f"method {self.method}"]
        if self.df is not None:
            parts.append(f"t statistics with {self.df:g} df")
        if self.draws is not None:
            parts.append(f"{self.draws:,} draws ({self.scheme})")
        if self.seed is not None:
            parts.append(f"seed {self.seed}")
        return "  " + ", ".join(parts)

    def _body(self, others: Sequence[Self]) -> tuple[Iterable[str], str]:
        """Return the headline, and the guarantee of its first sentence."""
        return self.headline(), self.guarantee

    def report(
        self,
        others: Sequence[Self] = (),
        inputs: Sequence[str] = (),
        spell: Callable[[Term], str] = in_python,
    ) -> str:
        """Return the printed report, with `others` as further readings of the same `inputs`."""
        (first, *figures), guarantee = self._body(others)
        # The account of an input has its missing values.
        notes = [
            n.spelled(spell) for n in self.notes if not (inputs and n.code == "missing_values")
        ]
        codes = {note.code for note in self.notes}
        caution = [paragraph("Caution", note) for note in notes if note.code == "correlated"]
        own = [("Note", note) for note in notes if note.code != "correlated"]
        theirs = [
            (f"Note, under {other.assumes}", note.spelled(spell))
            for other in others
            for note in other.notes
            if note.code not in codes
        ]
        labelled = [*(("Read", line) for line in inputs), ("Guarantee", guarantee), *own, *theirs]
        return "\n".join([first, *caution, *figures, *(paragraph(*each) for each in labelled)])

    def __repr__(self) -> str:
        return self.report()


@dataclass(frozen=True, kw_only=True, repr=False)
class _Readings(_Result):
    """A bound under the model, and beside it the bound that holds under any dependence.

    That one is None where sigma is unknown.
    """

    lower_bound: int
    sigma: Sigma
    any_dependence: int | None = None
    any_dependence_guarantee: str | None = None

    def _claim(self, *, any_dependence: bool) -> str:
        raise NotImplementedError

    def _detail(self, *, any_dependence: bool) -> str:
        raise NotImplementedError

    def _under(self, *, any_dependence: bool) -> str:
        if any_dependence:
            return f"under {ARBITRARY.label} between the {self.correlated}"
        return f"under {self.assumes}"

    def _table(self, others: Sequence[Self]) -> Iterator[str]:
        """Yield a row for each reading, weakest assumption first, if there are several."""
        rows = [
            (r.assumes, r.lower_bound, r._detail(any_dependence=False)) for r in (*others, self)
        ]
        if self.any_dependence is not None and self.dependence != ARBITRARY.name:
            rows.insert(
                0, (ARBITRARY.label, self.any_dependence, self._detail(any_dependence=True))
            )
        if len(rows) > 1:
            width, digits = max(len(row[0]) for row in rows), max(len(f"{self.n:,}"), 8)
            yield f"  {'under':<{width}}  {'at least':>{digits}}"
            for label, bound, detail in rows:
                yield f"  {label:<{width}}  {bound:>{digits},} {bound / self.n:>8.2%}{detail}"

    def _body(self, others: Sequence[Self]) -> tuple[Iterable[str], str]:
        leads = self.correlated is not None and self.any_dependence is not None
        lines = [self._claim(any_dependence=leads), *self._table(others), self._setting()]
        return lines, str(self.any_dependence_guarantee) if leads else self.guarantee

    def headline(self) -> Iterable[str]:
        return self._body(())[0]


@dataclass(frozen=True, kw_only=True, repr=False)
class SparsityEstimate(_Readings):
    """A lower confidence bound on the number of non-zero means.

    Attributes
    ----------
    lower_bound : int
        The bound under the model that `guarantee` states. `proportion` is its share of `n`.
    any_dependence : int or None
        The bound that ``dependence="any"`` gives, or None where sigma is unknown.
    components : dict
        Each part's own bound before rounding.
    sigma_at_bound : float or None
        When sigma is a range or unknown, a noise level at which the bound is reached.
    any_difference : int or None
        Where a guard lowered the bound to a count of means, the count of features that differ in
        any way, in their spread too.
    trusted : int or None
        Where the shift is unknown, the bound that ``shift=0`` gives.
    """

    proportion: float
    components: dict[str, float]
    sigma_at_bound: float | None = None
    any_difference: int | None = None
    trusted: int | None = None

    def _claim(self, *, any_dependence: bool) -> str:
        bound = (self.any_dependence or 0) if any_dependence else self.lower_bound
        return (
            f"At least {bound:,} of {self.n:,} means are non-zero ({bound / self.n:.2%}), with "
            f"{describe_confidence(self.alpha)} confidence, "
            f"{self._under(any_dependence=any_dependence)}."
        )

    def _detail(self, *, any_dependence: bool) -> str:
        reached = None if any_dependence or not self.lower_bound else self.sigma_at_bound
        return "" if reached is None else f"  reached at sigma = {reached:.3g}"

    def _setting(self) -> str:
        # Without a second reading there is no table to hold the detail.
        detail = self._detail(any_dependence=False) if self.any_dependence is None else ""
        return super()._setting() + detail.replace("  ", ", ")


@dataclass(frozen=True, kw_only=True, repr=False)
class SparsityTest(_Readings):
    """A test of "at most `k0` means are non-zero".

    Attributes
    ----------
    pvalue, log_pvalue : float
        The p-value and its natural logarithm, which stays finite where `pvalue` underflows to 0.
    reject : bool
        Whether `pvalue` is at most `alpha`.
    lower_bound : int
        The same method's bound at the same alpha.
    checks : tuple
        Each part's `name`, `statistic`, `threshold` and `reject`.
    any_dependence, any_dependence_log_pvalue
        The bound and the log p-value that ``dependence="any"`` gives, or None.
    """

    k0: int
    pvalue: float
    log_pvalue: float
    reject: bool
    statistic: float
    checks: tuple[Check, ...]
    any_dependence_log_pvalue: float | None = None

    def _outcome(self, *, any_dependence: bool) -> tuple[str, str]:
        reject, log_pvalue = self.reject, self.log_pvalue
        if any_dependence:
            reject = (self.any_dependence or 0) > self.k0
            log_pvalue = self.any_dependence_log_pvalue or 0.0
        return "rejected" if reject else "not rejected", describe_pvalue(log_pvalue)

    def _claim(self, *, any_dependence: bool) -> str:
        outcome, pvalue = self._outcome(any_dependence=any_dependence)
        return (
            f"Hypothesis: at most {self.k0:,} of {self.n:,} means are non-zero, "
            f"{self._under(any_dependence=any_dependence)}.\n"
            f"{outcome.capitalize()} at alpha = {self.alpha:g}: p-value {pvalue}."
        )

    def _detail(self, *, any_dependence: bool) -> str:
        return "  {}, p-value {}".format(*self._outcome(any_dependence=any_dependence))

    def _setting(self) -> str:
        return f"{super()._setting()}, lower bound {self.lower_bound:,}"


@dataclass(frozen=True, kw_only=True, repr=False)
class EffectProfile(_Result):
    """Simultaneous bounds, `lower` and `upper`, on how many means exceed each of `thresholds`."""

    thresholds: tuple[float, ...]
    lower: tuple[int, ...]
    upper: tuple[int, ...]
    sigma: Sigma

    def headline(self) -> Iterable[str]:
        claim = f"with {describe_confidence(self.alpha)} confidence, under {self.assumes}"
        yield f"How many of {self.n:,} means exceed each size, {claim}:"
        yield f"  {'size':>10} {'at least':>15} {'at most':>15}"
        for size, lower, upper in zip(self.thresholds, self.lower, self.upper, strict=True):
            yield f"  {size:>10.4g} {lower:>15,} {upper:>15,}"
        yield self._setting()


@dataclass(frozen=True, kw_only=True, repr=False)
class SigmaSensitivity(_Result):
    """The `lower_bounds` under each of the assumed `sigmas`."""

    sigmas: tuple[float, ...]
    lower_bounds: tuple[int, ...]

    def headline(self) -> Iterable[str]:
        claim = f"with {describe_confidence(self.alpha)} confidence, under {self.assumes}"
        yield f"Non-zero means among {self.n:,}, {claim}:"
        yield f"  {'sigma':>10} {'at least':>15}"
        for sigma, bound in zip(self.sigmas, self.lower_bounds, strict=True):
            yield f"  {sigma:>10.4g} {bound:>15,}"
        yield self._setting()
