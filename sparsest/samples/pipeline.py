"""The one path from a study to its scores: design, statistic, scheme."""

from sparsest.data.scores import Scores
from sparsest.samples.design import Question, designed
from sparsest.samples.statistics.linear import linear
from sparsest.samples.statistics.options import Options
from sparsest.samples.study import Study


def scored(study: Study, question: Question, options: Options) -> Scores:
    """Return a statistic for each feature, with its draws."""
    study, design = designed(study, question)
    tested = linear(study, design, options)
    return Scores(
        tested.values,
        kind="p" if tested.df is None else "z",
        df=tested.df,
        effects=tested.effects,
        labels=study.labels,
        voxels=study.voxels,
        grid=study.grid,
        notes=(tested.notes[0], *study.notes, *tested.notes[1:]),
        features=study.features,
        draws=tested.draws,
    )
