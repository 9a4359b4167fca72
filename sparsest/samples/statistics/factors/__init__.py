"""The t and F statistics less hidden factors, whose removal is repeated on every draw."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from sparsest._lib.arrays import Floats
from sparsest.data.draws import AnyOf, Case
from sparsest.errors import Note
from sparsest.samples.design import Design
from sparsest.samples.statistics.draws import SampleDraws
from sparsest.samples.statistics.factors import notes
from sparsest.samples.statistics.factors.checks import findings
from sparsest.samples.statistics.factors.draws import FactorDraws, Learner, learning_set
from sparsest.samples.statistics.factors.fit import Axes
from sparsest.samples.statistics.factors.number import found_factors, most_factors, refuse_unfit
from sparsest.samples.statistics.linear import linear
from sparsest.samples.statistics.options import Options
from sparsest.samples.statistics.tested import Tested
from sparsest.samples.study import Study

_APPROXIMATE = (
    ", apart from the hidden factors that were removed (the level is approximate, and measured)"
)


@dataclass(frozen=True)
class LessFactors:
    """The statistic with `k` factors removed, and which further cases guard it.

    A batch that goes with the labels is never removed exactly, so the `cautious` statistic is one
    case. The `plain` statistic holds however the effects lie along the factors.
    """

    design: Design
    options: Options
    k: int
    notes: tuple[Note, ...] = ()
    cautious: bool = False
    plain: bool = False

    @classmethod
    def settled(cls, study: Study, design: Design, options: Options) -> Self:
        """Choose the number of factors if that is asked for, and run the checks."""
        draws = _pooled(study, design, options)[1]
        features, asked = int(draws.is_kept.sum()), options.factors
        refuse_unfit(asked, design, features)
        if not isinstance(asked, int):
            asked = found_factors(learning_set(draws)[0].astype(np.float64), design)
        if asked == 0:
            note = notes.on_none(could_look=most_factors(design, features) > 0)
            return cls(design, options, 0, (note,))
        found = findings(cls(design, options, asked)._draws(study, draws))
        cautious, said = found.is_steered or found.is_doubtful, tuple(notes.on_factors(found))
        return cls(design, options, asked, said, cautious, found.is_steered)

    def __call__(self, study: Study) -> Tested:
        if self.k == 0:
            tested = linear(study, self.design, self.options)
            return replace(tested, notes=(*tested.notes, *self.notes))
        tested, plain = _pooled(study, self.design, self.options)
        main = self._draws(study, plain)
        cases = [Case.of(main)]
        cases += [Case(main.cautious)] if self.cautious else []
        cases += [Case.of(plain)] if self.plain else []

        def adjusted(*, is_cautious: bool) -> Tested:
            basis = self.design.tested.T[None]
            (directions,), (scores,) = main.learner.fits(basis, is_cautious=is_cautious)
            return self._adjusted(study, (directions + scores.T @ basis[0]).T)

        shown = adjusted(is_cautious=False)
        return replace(
            shown,
            draws=AnyOf(main, cases, plain.assumption + _APPROXIMATE, exact=False),
            notes=(shown.notes[0], *self.notes, *tested.notes[1:]),
            prior=tested.prior,
            factors=self.k,
            plain=tested,
            adjusted=lambda: adjusted(is_cautious=True) if self.cautious else shown,
            is_steered=self.plain,
        )

    def _draws(self, study: Study, plain: SampleDraws) -> FactorDraws:
        units, places = learning_set(plain)
        q = self.design.tested.shape[1]
        axes = Axes.of(units.astype(np.float64), self.design.df + q, self.k + q)
        weighed = plain
        if self.options.prior is None:
            # The variances that count are those that the factors leave. The whole matrix's
            # principal components stand in for them here, since no draw changes those.
            prior = self._adjusted(study, axes.scaled[:, -self.k :]).prior
            weighed = _pooled(study, self.design, replace(self.options, prior=prior))[1]
        ceilings = (weighed.ceilings / weighed.fitter.quantisation.ceiling()).astype(np.float32)
        learner = Learner(units, ceilings[places], axes, self.k, weighed.df - self.k)
        return FactorDraws.of(plain, learner, ceilings)

    def _adjusted(self, study: Study, factors: Floats) -> Tested:
        """Return the usual statistics with these columns as further covariates."""
        design, q = self.design, self.design.tested.shape[1]
        basis, triangle = np.linalg.qr(np.column_stack([design.nuisance, factors, design.tested]))
        lengths = np.diag(triangle)[-q:]
        adjusted = replace(
            design,
            nuisance=basis[:, :-q],
            tested=basis[:, -q:] * np.copysign(1, lengths),
            unit=design.unit * max(abs(float(lengths[0])), 1e-12),
        )
        return _pooled(study, adjusted, replace(self.options, scheme="auto", draws=1))[0]


def _pooled(study: Study, design: Design, options: Options) -> tuple[Tested, SampleDraws]:
    """Return the linear model's statistics, never Welch's: a guard deals with unequal spreads."""
    tested = linear(study, design, replace(options, equal_var=options.equal_var or "auto"))
    assert isinstance(tested.draws, SampleDraws)
    return tested, tested.draws
