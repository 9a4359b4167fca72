"""Turn a batch of the chosen column into z-scores that carry their origin and their rounding."""

import numpy as np

from sparsest import zscores
from sparsest.errors import InputError
from sparsest.io.candidates import Choice
from sparsest.io.options import ReadOptions
from sparsest.io.table import Batch, Table
from sparsest.zscores import BadValueError, ZScores


def _from_pvalues(batch: Batch, sided: str) -> ZScores:
    scores = zscores.from_pvalues(batch.columns[0], sided)
    if batch.underflows:
        logarithms = np.array(list(batch.underflows.values()))
        scores[list(batch.underflows)] = zscores.from_log10_pvalues(-logarithms, sided)
    return scores


def _is_plain_logarithm(choice: Choice) -> bool:
    """LOG10P nearly always means -log10 p. The sign of the first rows shows when it does not."""
    first = choice.column.present
    return bool(first.size > 0 and first.max() <= 0 > first.min())


def converted(batch: Batch, choice: Choice, table: Table, options: ReadOptions) -> ZScores:
    """Return one z-score or t statistic for each row of `batch`, with NaN where it is missing.

    A stated resolution is applied here unless it is a step of z, t or p, which the API takes.
    """
    values, sided, step = batch.columns[0], options.sided or "two", options.resolution
    try:
        if choice.se is not None:
            return zscores.from_effects(values, batch.columns[1], resolution=step)
        if choice.kind == "p":
            return _from_pvalues(batch, sided)
        if choice.kind == "log10p":
            values = -values if _is_plain_logarithm(choice) else values
            return zscores.from_log10_pvalues(values, sided, resolution=step)
        if choice.kind == "chisq":
            return zscores.from_chisq(values, resolution=step)
    except BadValueError as error:
        raise InputError(error.located(f"{table.unit} {batch.places[error.index]}")) from None
    if table.step is None:
        return ZScores(values)
    sizes = np.abs(values)
    return ZScores(values, low=np.maximum(sizes - table.step / 2, 0), high=sizes + table.step / 2)
