"""Turn a batch of the chosen column into z-scores that carry their origin and their rounding."""

import math

import numpy as np

from sparsest import zscores
from sparsest._lib.arrays import Floats
from sparsest.errors import InputError
from sparsest.io.formats.table import Batch, Table
from sparsest.io.interpret.candidates import PVALUE_KINDS, Choice
from sparsest.io.interpret.columns import Column
from sparsest.io.interpret.options import ReadOptions
from sparsest.sketch.columns import size_bounds
from sparsest.sketch.rounding.scales import P
from sparsest.zscores import BadValueError, ZScores
from sparsest.zscores.checks import refuse

# Arithmetic leaves a p-value or its logarithm this far out of range: one step of a float32 at 1.
_STRAY = 2e-7
# Bounds this close differ by about one bin of a sketch.
_SAME = 1e-3

Ends = tuple[Floats, Floats]


def _scores(values: Floats, choice: Choice, step: float | None = None) -> ZScores:
    """Return the z-scores of one column. Values that are still to become p-values stay as given."""
    if choice.becomes_pvalues or choice.kind in ("z", "t"):
        return ZScores(values)
    if choice.kind == "p":
        return zscores.from_pvalues(values, choice.sided)
    if choice.kind == "log10p":
        return zscores.from_log10_pvalues(values, choice.sided, resolution=step)
    return zscores.from_chisq(values, resolution=step)


def _sizes_between(first: Floats, second: Floats) -> Ends:
    least, greatest = np.minimum(first, second), np.maximum(first, second)
    return np.maximum(np.maximum(least, -greatest), 0), np.maximum(greatest, -least)


def _ends(scores: ZScores) -> Ends:
    """Return the bounds on each size that the values themselves show."""
    if scores.low is None or scores.high is None:
        return size_bounds(scores)
    return scores.low, scores.high


def _written_ends(values: Floats, batch: Batch, choice: Choice, step: float) -> Ends:
    """Return the bounds on each size that its cell, or a known step, leaves open."""
    errors = batch.errors or (step / 2, 0.0)
    below, above = values - errors[0], values + errors[0]
    if choice.kind == "p":
        # A bare 0 or 1 does not show the digits that it was rounded to.
        below, above = (np.where(values % 1, end, values) for end in (below, above))
    for index, limits in batch.limits.items():
        below[index], above[index] = limits
    if choice.se is not None:
        least, greatest = _sizes_between(below, above)
        se = batch.columns[1]
        low, high = least / (se + errors[1]), greatest / np.maximum(se - errors[1], 0)
    else:
        floor = -math.inf if choice.kind in ("z", "t") else 0
        ends = (np.clip(end, floor, 1 if choice.kind == "p" else None) for end in (below, above))
        low, high = _sizes_between(*(np.asarray(_scores(end, choice)) for end in ends))
    low[list(batch.underflows)] = high[list(batch.underflows)] = np.nan
    return low, high


def _as_written(
    scores: ZScores, values: Floats, batch: Batch, choice: Choice, step: float
) -> ZScores:
    """Widen the bounds to what the written cells leave open, where that is more than was detected.

    A limit such as <0.001 is NaN until here, so that it is never taken for a sign of rounding.
    """
    result, (low, high) = np.array(scores), _written_ends(values, batch, choice, step)
    known = (np.abs(result), np.abs(result)) if step and scores.low is None else _ends(scores)
    # Zeros with no other p-value beside them have only their digits to go by.
    has_others = bool(np.any(values > 0))
    limited = [index for index in batch.limits if math.isnan(values[index]) or not has_others]
    is_wider = np.any(low < known[0] * (1 - _SAME)) or np.any(high > known[1] * (1 + _SAME))
    if not (is_wider or limited):
        return scores
    if limited:
        result[limited] = _scores(np.array([batch.limits[index][1] for index in limited]), choice)
        known[0][limited] = np.nan
    size = np.abs(result)
    low, high = np.fmin(np.fmin(low, known[0]), size), np.fmax(np.fmax(high, known[1]), size)
    missing = 0 * np.sign(result)
    return ZScores(result, origin=scores.origin, low=low + missing, high=high + missing)


def _through_law(scores: ZScores, choice: Choice, df: Floats | float | None) -> ZScores:
    """Return the z-scores of the p-values of statistics, and of both ends of their rounding."""
    sizes, (low, high) = np.abs(scores), _ends(scores)
    is_exact = np.array_equal(low, high, equal_nan=True)
    ends = [choice.to_z(end, df) for end in ([sizes] if is_exact else [sizes, low, high])]
    if choice.sided == "one":
        ends = [np.asarray(zscores.from_pvalues(P.of_z(end), "one")) for end in ends]
    origin = "p" if choice.sided == "two" else "one_sided_p"
    if is_exact:
        return ZScores(ends[0], origin=origin)
    low, high = _sizes_between(ends[1], ends[2])
    size = np.abs(ends[0])
    return ZScores(ends[0], origin=origin, low=np.minimum(low, size), high=np.maximum(high, size))


def _converted(batch: Batch, choice: Choice, table: Table, step: float | None) -> ZScores:
    values = -batch.columns[0] if choice.negative else batch.columns[0]
    if choice.kind in PVALUE_KINDS:
        inside = np.clip(values, 0, 1 if choice.kind == "p" else None)
        values = np.where(np.abs(values - inside) <= _STRAY, inside, values)
    if choice.pvalues is not None:
        values = np.where(np.isnan(batch.extras[0]), np.nan, values)
    if choice.se is not None:
        if np.isinf(batch.columns[1]).any():  # An infinite standard error marks a fit that failed.
            values = np.where(np.isinf(batch.columns[1]), np.nan, values)
        scores = zscores.from_effects(values, batch.columns[1], resolution=step)
    else:
        scores = _scores(values, choice, step)
    if batch.underflows:
        logarithms = np.array(list(batch.underflows.values()))
        scores[list(batch.underflows)] = zscores.from_log10_pvalues(-logarithms, choice.sided)
    stated = step if choice.becomes_pvalues and choice.se is None else None
    if (known_step := stated or table.step) or batch.errors or batch.limits:
        scores = _as_written(scores, values, batch, choice, known_step or 0.0)
    if not choice.becomes_pvalues:
        return scores
    df = batch.columns[-1] if isinstance(choice.df, Column) else choice.df
    if isinstance(df, np.ndarray):
        refuse((df <= 0) & ~np.isnan(values), df, "df", "pass degrees of freedom above 0.")
    if choice.kind != "t":
        refuse(values < 0, values, "the statistic", "values of this kind have one sign.")
    return _through_law(scores, choice, df)


def converted(batch: Batch, choice: Choice, table: Table, options: ReadOptions) -> ZScores:
    """Return one z-score or t statistic for each row of `batch`, with NaN where it is missing.

    A stated resolution is applied here unless it is a step of z, t or p, which the API takes.
    """
    try:
        with np.errstate(all="ignore"):
            return _converted(batch, choice, table, options.resolution)
    except BadValueError as error:
        raise InputError(error.located(f"{table.unit} {batch.places[error.index]}")) from None
