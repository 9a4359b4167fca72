"""The one path from a study to its scores: kind, design, preparation, statistic, guard."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from sparsest._lib.arrays import Floats
from sparsest._lib.wording import counted
from sparsest.data.draws import AnyOf, Case, NullDraws, leaves
from sparsest.data.scores import Scores
from sparsest.errors import InputError, doubt
from sparsest.io.interpret.features import features_called
from sparsest.samples.design import Design, Question, designed
from sparsest.samples.guards import Guard, guard_for
from sparsest.samples.prepare.choice import kind_note, readings_of, scaled_for
from sparsest.samples.prepare.kinds import MEASUREMENTS
from sparsest.samples.prepare.logs import scale_matters
from sparsest.samples.prepare.options import Preparation
from sparsest.samples.prepare.rows import rows_of
from sparsest.samples.prepare.scaled import Scaled
from sparsest.samples.prepare.shifts import open_shifts
from sparsest.samples.statistics.choice import Statistic, statistic_for
from sparsest.samples.statistics.options import Options
from sparsest.samples.statistics.reported import reported
from sparsest.samples.study import Study

_STANDS_OUT = 1.25
_ANY_SHIFT = (
    "It counts the {0} that differ, beyond any factor common to all {0}. The samples' sizes are "
    "estimated, and that factor is sought on a grid"
)
_NO_SHIFT = "It counts the {0} that differ once the samples are normalised, which is taken on trust"


def scored(study: Study, question: Question, preparation: Preparation, options: Options) -> Scores:
    """Return a statistic for each feature, with the draws of each way to read the study."""
    found, kinds, failed = [], [], []
    readings = readings_of(study, preparation.kind)
    designs = ((reading, *each) for reading in readings for each in designed(reading, question))
    for reading, own, design in designs:
        if own.is_fallback and not scale_matters(own, design):
            continue
        if not _compares_samples(design):
            if reading is not readings[-1]:
                continue
            _refuse_preparation(preparation)
            own = replace(own, kind=MEASUREMENTS, size_factors=None)
        try:
            found.append(_scored(own, design, preparation, options))
            kinds.append(str(own.kind))
        except InputError as error:
            if reading is readings[-1]:
                raise
            template = "The values may be {}, but could not be read so, since {}"
            failed.append(doubt("kind_in_doubt", template, own.kind, error.message))
    how = "as stated" if preparation.kind != "auto" or study.kind else "by their look"
    # The values are shown as they were given, unless that makes them stand out more.
    sizes = list(map(_size, found))
    scores = found[int(np.argmin(sizes)) if sizes[-1] > _STANDS_OUT * min(sizes) else -1]
    if len(found) > 1:
        draws = [each.draws for each in found if each.draws is not None]
        assert scores.draws is not None
        either = ", or else ".join(dict.fromkeys(each.assumption for each in draws))
        scores = replace(
            scores, draws=AnyOf(scores.draws, map(Case.of, draws), either, exact=False)
        )
    if preparation.kind == MEASUREMENTS:
        return scores
    return replace(
        scores,
        notes=(
            scores.notes[0],
            kind_note([*dict.fromkeys(kinds)], how),
            *failed,
            *scores.notes[1:],
        ),
    )


def _size(scores: Scores) -> float:
    """Return the statistics' mean square over that of noise, which a few may fall short of."""
    df = max(scores.df or np.inf, 3)
    return max(float(np.nanmean(np.square(scores.values))) * (1 - 2 / df), 1)


def _compares_samples(design: Design) -> bool:
    """Say whether adding a number to every value leaves the test as it is."""
    return design.has_intercept or design.collapse is not None


def _refuse_preparation(preparation: Preparation) -> None:
    if preparation.kind not in ("auto", MEASUREMENTS) or preparation.is_shift_unknown:
        raise InputError.saying(
            "each mean is tested against 0, which says nothing of counts, abundances or a common "
            "shift: pass a {design} that compares samples, or leave out {kind} and {shift}."
        )


@dataclass(frozen=True)
class _Stages:
    """What was settled at the likeliest shift, and serves every other."""

    scaled: Scaled
    statistic: Statistic
    guard: Guard

    def draws_at(self, shift: Floats) -> NullDraws:
        rows = rows_of(self.scaled.at(shift), self.scaled.design)
        return _normalised(self.guard.draws(self.statistic(rows)))


def _normalised(draws: NullDraws) -> NullDraws:
    for each, _ in leaves(draws, lambda case: True):
        each.is_normalised = True
    return draws


def _scored(study: Study, design: Design, preparation: Preparation, options: Options) -> Scores:
    is_measured = study.kind == MEASUREMENTS
    is_unknown = (
        not is_measured if preparation.is_shift_unknown is None else preparation.is_shift_unknown
    )
    options = options.for_values(moderates=not is_measured)
    scaled = scaled_for(study, design, options.seed, is_shift_unknown=is_unknown)
    design = scaled.design
    shifts = open_shifts(scaled, options) if is_unknown else []
    study = scaled.at(shifts[0].at if shifts else np.zeros(design.tested.shape[1]))

    rows = rows_of(study, design)
    statistic = statistic_for(rows, design, options)
    tested = statistic(rows)
    guard = guard_for(rows, design, options, tested)
    draws, tested = guard.draws(tested), reported(study, design, options, tested)

    features = features_called(study.labels) if study.features == "features" else study.features
    if shifts or not is_measured:
        stages, draws = _Stages(scaled, statistic, guard), _normalised(draws)
        cases = [
            Case(partial(stages.draws_at, each.at), each.floor, each.for_sets, shift=each.size)
            for each in shifts
        ] or [Case.of(draws)]
        cases[0] = replace(cases[0], build=Case.of(draws).build)
        draws = AnyOf(draws, cases, draws.assumption, exact=False)
        draws.caveat = (_ANY_SHIFT if shifts else _NO_SHIFT).format(features)
    return Scores(
        tested.values,
        kind="p" if tested.df is None else "z",
        df=tested.df,
        effects=tested.effects,
        labels=study.labels,
        voxels=study.voxels,
        grid=study.grid,
        notes=(tested.notes[0], *rows.notes, *tested.notes[1:], *guard.notes),
        features=features,
        draws=draws,
        claim=design.claim
        + f", beyond {counted(tested.factors, 'hidden factor')}" * bool(tested.factors),
        sample_sizes=tested.sample_sizes,
    )
