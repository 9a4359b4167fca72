"""The one path from a study to its scores: design, statistic, scheme."""

from sparsest.data.scores import Scores
from sparsest.samples.design import Question, designed
from sparsest.samples.guards import guard_for
from sparsest.samples.prepare.rows import rows_of
from sparsest.samples.statistics.choice import statistic_for
from sparsest.samples.statistics.options import Options
from sparsest.samples.statistics.reported import reported
from sparsest.samples.study import Study


def scored(study: Study, question: Question, options: Options) -> Scores:
    """Return a statistic for each feature, with its draws."""
    study, design = designed(study, question)
    rows = rows_of(study, design)
    tested = statistic_for(rows, design, options)(rows)
    guard = guard_for(rows, design, options, tested)
    draws, tested = guard.draws(rows, tested), reported(study, design, options, tested)
    return Scores(
        tested.values,
        kind="p" if tested.df is None else "z",
        df=tested.df,
        effects=tested.effects,
        labels=study.labels,
        voxels=study.voxels,
        grid=study.grid,
        notes=(tested.notes[0], *rows.notes, *tested.notes[1:], *guard.notes),
        features=study.features,
        draws=draws,
        claim=design.claim,
        sample_sizes=tested.sample_sizes,
    )
