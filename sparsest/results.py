"""The result objects: frozen, picklable, printable, and convertible to strict JSON.

Stored results lack the fields that were added later, so every such field has a default.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile
from typing import Any, NamedTuple, Self

from sparsest._lib.findings import Check
from sparsest._lib.records import Record
from sparsest._lib.wording import describe_confidence, describe_pvalue, paragraph, printable
from sparsest.errors import Note, Term, doubt, in_python
from sparsest.model.dependence import ARBITRARY, INDEPENDENT
from sparsest.model.scale import Sigma, scale_of

# The notes that say what was counted, or that it cannot be trusted, stand under the headline.
_LEADING = {"kind": "Note", "guarded": "Note", "correlated": "Caution", "stored": "Caution"}


@dataclass(frozen=True, kw_only=True, repr=False)
class _Result(Record):
    """The setting that every result records.

    `assumes` names the model in a few words, and `guarantee` states it in full. `features` and
    `claim` are the words of the headline, as in Scores. `correlated` repeats `features` where they
    are of a correlated kind, and neither draws nor an argument state the dependence.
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
    features: str | None = None
    claim: str | None = None

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Before `exact` was stored, only these phrases of a guarantee told of a measured level.
        is_measured = any(each in state["guarantee"] for each in ("approximate", "on simulation"))
        super().__setstate__({"exact": not is_measured} | state)

    def headline(self) -> Iterable[str]:
        """Yield the claim, and then what it assumes and the figures behind it."""
        raise NotImplementedError

    def _counted(self, count: int) -> str:
        """Return "290 of 12,625 genes differ between A and B"."""
        if self.claim is None and self.features is None:
            return f"{count:,} of {self.n:,} means are non-zero"
        words = f"{self.features or 'features'} {self.claim or 'have a non-zero effect'}"
        return f"{count:,} of {self.n:,} {printable(words)}"

    def _confidence(self) -> str:
        return f"{describe_confidence(self.alpha)} confidence"

    def _setting(self) -> str:
        parts = [f"method {self.method}"]
        if self.df is not None:
            parts.append(f"t statistics with {self.df:g} df")
        if self.draws is not None:
            parts.append(f"{self.draws:,} draws ({self.scheme})")
        if self.seed is not None:
            parts.append(f"seed {self.seed}")
        return "  " + ", ".join(parts + ["approximate level"] * (not self.exact))

    def _body(self, others: Sequence[Self]) -> Iterable[str]:
        return self.headline()

    def report(
        self,
        others: Sequence[Self] = (),
        inputs: Sequence[str] = (),
        spell: Callable[[Term], str] = in_python,
    ) -> str:
        """Return the printed report, with `others` as further readings of the same `inputs`."""
        first, *figures = self._body(others)
        # A sentence that completes the headline stays with it, and the indented table follows.
        rest = list(takewhile(lambda line: not line.startswith(" "), figures))
        # The account of an input has its missing values.
        notes = [
            n.spelled(spell) for n in self.notes if not (inputs and n.code == "missing_values")
        ]
        codes = {"correlated", *(note.code for note in self.notes)}
        leading = [
            paragraph(_LEADING[c], note) for c in _LEADING for note in notes if note.code == c
        ]
        own = [("Note", note) for note in notes if note.code not in _LEADING]
        theirs = [
            (f"Note, under {other.assumes}", note.spelled(spell))
            for other in others
            for note in other.notes
            if note.code not in codes
        ]
        read = [("Read", line) for line in inputs]
        labelled = [*read, ("Guarantee", self.guarantee), *own, *theirs]
        paragraphs = (paragraph(*each) for each in labelled)
        return "\n".join([first, *rest, *leading, *figures[len(rest) :], *paragraphs])

    def __repr__(self) -> str:
        return self.report()


class _Row(NamedTuple):
    """A figure for comparison. Only that of a test has a p-value."""

    label: str
    bound: int | None
    log_pvalue: float | None = None
    sigma_at_bound: float | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class _Readings(_Result):
    """A bound under the model, and beside it those under any dependence and under independence."""

    lower_bound: int
    sigma: Sigma
    any_dependence: int | None = None
    any_dependence_guarantee: str | None = None
    independent: int | None = None

    def _claim(self) -> str:
        raise NotImplementedError

    def _own(self) -> _Row:
        raise NotImplementedError

    def _detail(self, row: _Row) -> str:
        raise NotImplementedError

    def _row(self, label: str, name: str) -> _Row:
        return _Row(label, getattr(self, name), getattr(self, f"{name}_log_pvalue", None))

    def _rows(self) -> Iterator[_Row]:
        if self.dependence == ARBITRARY.name:
            if self.correlated:
                label = f"under {INDEPENDENT.label} and {scale_of(self.sigma).label}"
                yield self._row(label, "independent")
        # It takes the statistics' law on trust, so it must not seem to outdo the samples' draws.
        elif not (self.draws and self.claim) or (self.any_dependence or 0) <= self.lower_bound:
            yield self._row(f"under {ARBITRARY.label}", "any_dependence")

    def _body(self, others: Sequence[Self]) -> Iterator[str]:
        yield self._claim()
        yield f"{self._share()}, under {self.assumes}."
        rows = [*self._rows(), *(other._own() for other in others)]
        if shown := [(row, row.bound) for row in rows if row.bound is not None]:
            title, digits = "for comparison", max(len(f"{self.n:,}"), 8)
            width = max(len(title), *(len(row.label) + 2 for row, _ in shown))
            yield f"  {title:<{width}}  {'at least':>{digits}}"
            for row, bound in shown:
                figures = f"{bound:>{digits},} {bound / self.n:>8.2%}{self._detail(row)}"
                yield f"    {row.label:<{width - 2}}  {figures}"
        yield self._setting()

    def _share(self) -> str:
        return f"That is {self.lower_bound / self.n:.2%} of them"

    def headline(self) -> Iterable[str]:
        return self._shown()._body(())

    def report(
        self,
        others: Sequence[Self] = (),
        inputs: Sequence[str] = (),
        spell: Callable[[Term], str] = in_python,
    ) -> str:
        """Return the printed report, with `others` as further readings of the same `inputs`."""
        return _Result.report(self._shown(), others, inputs, spell)

    def _shown(self) -> Self:
        """Return the result to print. Version 0.2 led with `any_dependence` on genes."""
        if not self.correlated or self.features or self.any_dependence is None:
            return self
        note = doubt(
            "stored",
            "Version 0.2 stored this result. Its fields assume independence, but for those named "
            "any_dependence: repeat the analysis to get one number in all of them.",
        )
        changes: dict[str, Any] = {}
        if isinstance(self, SparsityTest):
            log_pvalue = self.any_dependence_log_pvalue or 0.0
            changes = {"log_pvalue": log_pvalue, "pvalue": math.exp(log_pvalue)}
            changes |= {"reject": self.any_dependence > self.k0}
            changes |= {"independent_log_pvalue": self.log_pvalue}
        return replace(
            self,
            lower_bound=self.any_dependence,
            independent=self.lower_bound,
            features=self.correlated,
            dependence=ARBITRARY.name,
            assumes=ARBITRARY.label,
            method="markov",
            guarantee=str(self.any_dependence_guarantee),
            notes=(note, *self.notes),
            **changes,
        )


@dataclass(frozen=True, kw_only=True, repr=False)
class SparsityEstimate(_Readings):
    """A lower confidence bound on the number of non-zero means.

    Attributes
    ----------
    lower_bound : int
        The number that the report leads with, which holds as `guarantee` states. `proportion` is
        its share of `n`.
    any_dependence, independent : int or None
        The bounds that ``dependence="any"`` and ``dependence="independent"`` give, if they do.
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

    def _claim(self) -> str:
        return f"At least {self._counted(self.lower_bound)} ({self._confidence()})"

    def _own(self) -> _Row:
        return _Row(f"under {self.assumes}", self.lower_bound, None, self.sigma_at_bound)

    def _rows(self) -> Iterator[_Row]:
        yield _Row("differ in any way, in spread too", self.any_difference)
        yield _Row("if the normalisation is trusted", self.trusted)
        yield from super()._rows()

    def _detail(self, row: _Row) -> str:
        reached = row.sigma_at_bound if row.bound else None
        return "" if reached is None else f"  reached at sigma = {reached:.3g}"

    def _setting(self) -> str:
        return super()._setting() + self._detail(self._own()).replace("  ", ", ")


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
    any_dependence, any_dependence_log_pvalue, independent, independent_log_pvalue
        The bound and the log p-value with ``dependence="any"`` and ``"independent"``, or None.
    """

    k0: int
    pvalue: float
    log_pvalue: float
    reject: bool
    statistic: float
    checks: tuple[Check, ...]
    any_dependence_log_pvalue: float | None = None
    independent_log_pvalue: float | None = None

    def _claim(self) -> str:
        return (
            f"Hypothesis: at most {self._counted(self.k0)}.\n"
            f"{'Rejected' if self.reject else 'Not rejected'} at alpha = {self.alpha:g}: "
            f"{'' if self.exact else 'approximate '}p-value {describe_pvalue(self.log_pvalue)}."
        )

    def _own(self) -> _Row:
        return _Row(f"under {self.assumes}", self.lower_bound, self.log_pvalue)

    def _detail(self, row: _Row) -> str:
        return f"  p-value {describe_pvalue(row.log_pvalue or 0.0)}"

    def _share(self) -> str:
        return f"The lower bound is {self.lower_bound:,}"


@dataclass(frozen=True, kw_only=True, repr=False)
class EffectProfile(_Result):
    """Simultaneous bounds, `lower` and `upper`, on how many means exceed each of `thresholds`."""

    thresholds: tuple[float, ...]
    lower: tuple[int, ...]
    upper: tuple[int, ...]
    sigma: Sigma

    def headline(self) -> Iterable[str]:
        claim = f"with {self._confidence()}, under {self.assumes}"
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
        claim = f"with {self._confidence()}, under {self.assumes}"
        yield f"Non-zero means among {self.n:,}, {claim}:"
        yield f"  {'sigma':>10} {'at least':>15}"
        for sigma, bound in zip(self.sigmas, self.lower_bounds, strict=True):
            yield f"  {sigma:>10.4g} {bound:>15,}"
        yield self._setting()
