"""Checks of what the draws assume, and the further draws that guard against a failure."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sparsest._lib.arrays import Flags, Floats
from sparsest._lib.wording import listed, quoted
from sparsest.data.draws import AnyOf, Case, NullDraws
from sparsest.errors import Note, doubt, remark
from sparsest.samples.design import Design
from sparsest.samples.guards import checks, leverage
from sparsest.samples.guards.halves import Halves, guarding
from sparsest.samples.schemes.choice import relabelled
from sparsest.samples.schemes.groups import Scheme, stream
from sparsest.samples.schemes.rotations import Rotations
from sparsest.samples.statistics.draws import SampleDraws
from sparsest.samples.statistics.factors.draws import noises_of
from sparsest.samples.statistics.linear import MOST_PRIOR_DF
from sparsest.samples.statistics.options import Options
from sparsest.samples.statistics.tested import Tested
from sparsest.samples.study import Study

# The checks read about this many values. They see more in each feature as the samples grow.
_VALUES_CHECKED, _FEWEST_CHECKED, _MOST_CHECKED = 300_000, 200, 10_000
# Samples that all differ in spread blunt the checks. The plain statistic is then safe enough, but
# with factors removed it erred in 14% of runs on fMRI maps, a quarter of them 1.3 times as wide.
_MOST_INFLATION = 1.08
_INDEPENDENT = (
    "the samples are independent, with any spreads and skew (guarded, at an approximate level)"
)


@dataclass(frozen=True)
class Guard:
    """What the checks found. It is decided once, and then serves every shift.

    `halves` guard against unequal spreads and skew. Rotations also meet the `relabelled` design,
    or in a tiny one the `others` of its splits. Hidden factors lean on the samples that vary most,
    and would hide that from the halves. So unless it `keeps_factors`, a guard also goes without.
    """

    design: Design
    options: Options
    notes: tuple[Note, ...] = ()
    halves: Halves | None = None
    relabelled: Scheme | None = None
    others: Scheme | None = None
    keeps_factors: bool = False

    def draws(self, tested: Tested) -> NullDraws:
        """Return the draws of these statistics, with any guard as a further case."""
        draws = tested.draws
        if not (self.halves or self.relabelled or self.others):
            return draws
        own = [case.draws for case in draws.cases] or [draws]
        each = [found for case in own for found in self._with_further(case)]
        cases, assumption, exact = [*map(Case.of, each)], draws.assumption, draws.exact
        if self.halves is not None:
            for model, prior_df in map(_linear, self._guarded(tested)):
                halves = replace(self.halves, design=model.group.design)
                guard = guarding(model, halves, self.options.draws, prior_df)
                cases.append(Case.of(guard, is_guard=True))
            assumption, exact = _INDEPENDENT, False
        if len(cases) == 1 and not draws.cases:
            return each[0]
        return AnyOf(draws.main if isinstance(draws, AnyOf) else each[0], cases, assumption, exact)

    def _guarded(self, tested: Tested) -> list[Tested]:
        if tested.adjusted is None:
            return [tested]
        keeps = self.keeps_factors and not tested.is_steered
        return [tested.adjusted()] if keeps else [tested, tested.adjusted()]

    def _with_further(self, draws: NullDraws) -> list[NullDraws]:
        assert isinstance(draws, SampleDraws)
        draws = draws if self.others is None else draws.beating(self.others)
        if self.relabelled is None:
            return [draws]
        return [draws, replace(draws, group=self.relabelled, exact=False)]


def guard_for(study: Study, design: Design, options: Options, tested: Tested) -> Guard:
    """Run the checks, unless the caller vouches for the samples."""
    guard = Guard(design, options)
    if options.equal_var is True:
        return guard
    draws, prior_df = _linear(tested)
    scheme = draws.group
    if isinstance(draws.guard, SampleDraws):
        scheme = draws.guard.group
        guard = replace(guard, others=leverage.with_neighbours(scheme))
    elif draws.scheme == "rotation":
        shuffles = relabelled(design)
        rotated, shuffled = (leverage.smoothing(each, options.seed) for each in (scheme, shuffles))
        if rotated > leverage.MOST_SMOOTHING and not draws.fitter.quantisation.is_welch:
            guard = replace(guard, relabelled=shuffles)
        # The checks would take any difference in shape from the real design for a failure.
        if isinstance(scheme, Rotations) or abs(shuffled) < abs(rotated):
            scheme = shuffles
    relabellings = scheme.whole
    if relabellings is None or len(relabellings) > checks.DRAWS:
        relabellings = scheme.random(design.tested, checks.DRAWS, stream(options.seed))
    features = _some_features(draws)
    noises = noises_of(tested.draws, features)
    causes = {cause for each in noises for cause in checks.failures(each, design, relabellings)}
    if tested.factors and checks.inflation(features, design) > _MOST_INFLATION:
        causes.add("spread")
    if design.subjects is not None and draws.scheme == "sign_flip":
        causes &= {"skew"}  # A subject's contrasts flip together, whatever their covariance.
    notes = list(_on_samples(study, design, features))
    if not causes and options.equal_var:
        return replace(guard, notes=tuple(notes))
    halves = Halves("", "", design)
    halves = halves.tilted_for(features) if "skew" in causes else halves
    notes.insert(0, _on_guard(design, causes, halves.is_blind(prior_df > 0)))
    is_between_samples = design.has_intercept and design.collapse is None
    keeps_factors = bool(causes) and "spread" not in causes and is_between_samples
    return replace(guard, notes=tuple(notes), halves=halves, keeps_factors=keeps_factors)


def _linear(tested: Tested) -> tuple[SampleDraws, float]:
    """Return the linear model's draws, whatever the statistic, and their prior's df."""
    tested = tested.plain or tested
    assert isinstance(tested.draws, SampleDraws)
    return tested.draws, min(tested.prior.df, MOST_PRIOR_DF)


def _some_features(draws: SampleDraws) -> Floats:
    """Return a random choice of the features, less the nuisance and of length 1."""
    kept, quantisation = np.flatnonzero(draws.is_kept), draws.fitter.quantisation
    most = min(max(_VALUES_CHECKED // len(quantisation.basis), _FEWEST_CHECKED), _MOST_CHECKED)
    is_chosen = np.zeros_like(draws.is_kept)
    is_chosen[stream(draws.seed).choice(kept, min(most, len(kept)), replace=False)] = True
    return np.asarray(draws.gathered(_Chosen(is_chosen)) / quantisation.length)


@dataclass(frozen=True)
class _Chosen:
    is_chosen: Flags

    def __call__(self, start: int, codes: NDArray[Any]) -> NDArray[Any]:
        return codes.compress(self.is_chosen[start : start + codes.shape[1]], axis=1)


def _on_guard(design: Design, causes: set[str], is_blind: bool) -> Note:
    if "spread" in causes:
        cause = "The samples' spread changes with what is tested"
        cause = "The groups differ in spread" if design.values.max() < 2 else cause
    elif causes == {"correlation"}:
        cause = "The features move together more in the samples that weigh most in the test"
    else:
        cause = "The noise is skewed" if causes else "Equal spreads are not assumed"
    if is_blind:
        return doubt(
            "guarded",
            "{}, and too few samples carry the test to tell that from differences in mean, so the "
            "bound is 0. If the samples do vary alike, say so with {equal_var=True}.",
            cause,
        )
    return remark(
        "guarded", "{}, so the bound is guarded to count differences in mean alone.", cause
    )


def _on_samples(study: Study, design: Design, features: Floats) -> Iterator[Note]:
    if len(found := leverage.decisive(features, design)):
        names = [
            f"number {at + 1}" if study.samples is None else quoted(str(study.samples[at]))
            for at in found
        ]
        yield doubt(
            "decisive_sample",
            "The result hangs on sample {}: most of the evidence goes if it is left out. Check "
            "that sample. If it has a far value of a numeric variable, test the ranks instead.",
            listed(names),
        )
