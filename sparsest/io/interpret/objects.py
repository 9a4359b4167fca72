"""Everyday objects passed as `y`, read for what they are: results of tests, tables, matrices."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import stdtr

from sparsest._lib.arguments import is_several
from sparsest._lib.arrays import Floats
from sparsest._lib.wording import quoted
from sparsest.data import Scores, as_floats, scores_of
from sparsest.data.columns import named_columns
from sparsest.errors import InputError, Note, doubt, remark, say
from sparsest.io.interpret.plausibility import ENOUGH_VALUES
from sparsest.io.interpret.reading import read
from sparsest.io.interpret.vocabulary import role
from sparsest.sketch.columns import size_bounds
from sparsest.sketch.rounding.scales import P
from sparsest.zscores import from_pvalues

_ROWS_SEEN, _COLUMNS_SEEN = 2000, 50
# Where SciPy and statsmodels keep a statistic, its p-value and its degrees of freedom.
_FIELDS = ("statistic", "tvalues"), ("pvalue", "pvalues"), ("df", "df_denom", "df_resid")
_NOT_POOLED = {"p", "log10p", "adjusted", "chisq", "se", "df"}
_INTERCEPT = re.compile(r"\(intercept\)|x\.intercept\.|intercept|const", re.IGNORECASE)
_SAMPLES = "a matrix of raw samples, not of test statistics"
_FROM_SAMPLES = say("pass samples to {from_samples}, with the design.")


def recognised(y: Any, df: Any, resolution: Any, total_tests: Any) -> tuple[Any, tuple[Note, ...]]:
    """Return `y` as Scores if it is a result or a table of results, and any notes on it."""
    if type(y).__name__ == "DeseqStats":
        if not hasattr(y, "results_df"):
            raise InputError.saying("{y} has no results yet: call its summary() first.")
        y = y.results_df
    if hasattr(type(y), "obs_names"):
        raise InputError.saying("{y} is {}: {}", _SAMPLES, _FROM_SAMPLES)
    if (columns := named_columns(y)) is not None:
        return from_table(
            y, {"df": df, "resolution": resolution, "total_tests": total_tests}, columns
        )
    if isinstance(y, np.ndarray):
        is_matrix = y.ndim == 2 and y.dtype.kind in "fiu" and not hasattr(y, "to_scores")
        return y, _matrix_notes(y) if is_matrix else ()
    if not hasattr(y, "dtype") and (fields := _test_result(y)) is not None:
        return _from_test(*fields), ()
    return y, ()


def from_table(
    table: Any, options: Mapping[str, Any], columns: list[tuple[Any, Any]] | None = None
) -> tuple[Any, tuple[Note, ...]]:
    """Pool a table whose columns all hold the same statistic, and `read` any other."""
    columns = list(table.items()) if columns is None else columns
    roles = {role(str(name)) for name, _ in columns} - {None, "other"}
    df: Any = options.get("df")
    try:
        tops = [as_floats(getattr(c, "iloc", c)[:_ROWS_SEEN], "y") for _, c in columns]
    except InputError:  # Labels beside the numbers.
        tops = None
    if tops is None and not roles:
        return table, ()
    if tops is not None:
        pooled = [column for _, column in columns] if isinstance(table, Mapping) else table
        is_intercept = [bool(_INTERCEPT.fullmatch(str(name))) for name, _ in columns]
        if any(is_intercept) and not all(is_intercept):
            return _without(pooled, is_intercept), ()
        kinds = {_kind_of(top) for top in tops}
        mixed = len(roles) > 1 or (len(kinds) > 1 and ("p" in kinds or bool(roles)))
        # Whatever their name, values of both signs are no p-values, squares or standard errors.
        is_signed = all((top < 0).any() and (top > 0).any() for top in tops)
        if not mixed and (is_signed or not roles & _NOT_POOLED):
            notes = _matrix_notes(np.column_stack(tops)) if tops else ()
            is_assumed = roles & _NOT_POOLED or (roles == {"t"} and df is None)
            return pooled, (*notes, _assumed_z(columns[0][0])) if is_assumed else notes
    scalar_df = None if is_several(df) else df
    given = {name: options.get(name) for name in ("resolution", "total_tests")}
    return read(table, df=scalar_df, **given), ()


def _assumed_z(name: object) -> Note:
    return doubt(
        "assumed_z",
        "Column {} was assumed to hold z-scores. If these are t statistics from fewer than several "
        "thousand samples, the bound can be too high: pass {df}.",
        quoted(str(name)),
    )


def _without(pooled: Any, is_intercept: list[bool]) -> Scores:
    """Return the statistics of a model's coefficients, with those of its intercept missing."""
    is_by_columns = isinstance(pooled, list)
    values = as_floats(pooled, "y").copy()
    (values if is_by_columns else values.T)[is_intercept] = np.nan
    note = doubt(
        "left_out_intercept",
        "The intercept's column was left out, since it tests each feature's level against 0. The "
        "other columns were pooled: to count the features of one coefficient, pass that alone.",
    )
    return Scores(values.ravel(), notes=(note,))


def _kind_of(values: Floats) -> str:
    """Return "p" for values from 0 to 1, "level" for those far from 0, and otherwise "z"."""
    present = values[~np.isnan(values)]
    if present.size < ENOUGH_VALUES or present.min() < 0 or present.min() == present.max():
        return "z"
    return "p" if present.max() <= 1 else "level" if np.median(present) > 4 else "z"


def _matrix_notes(matrix: Any) -> tuple[Note, ...]:
    """Refuse a matrix that is surely no set of statistics, and doubt one that may not be."""
    tall = matrix if matrix.shape[0] >= matrix.shape[1] else matrix.T
    top = as_floats(tall[:: len(tall) // _ROWS_SEEN + 1, :_COLUMNS_SEEN], "y")
    kinds = {_kind_of(column) for column in top.T}
    if "p" in kinds and len(kinds) > 1 and top.shape[1] < 10 and np.nanmin(top) < -1:
        raise InputError.saying(
            "{y} holds p-values beside other numbers: pass the one column of statistics."
        )
    top = top[(np.abs(top) < 1e100).all(axis=1)]
    if len(top) < 50 or top.shape[1] < 4 or (top == top[0]).all():
        return ()
    # Each feature has its own level in all its samples, which statistics of noise do not.
    shared = top.mean(axis=1).var() > 1 / top.shape[1] * top.var() + 0.3 * top.var()
    counts = top.min() >= 0 and (top == top.round()).all()
    if shared and (counts or kinds == {"level"}):
        raise InputError.saying(
            "{y} looks like {}: {} If it does hold statistics, flatten it.", _SAMPLES, _FROM_SAMPLES
        )
    note = doubt(
        "raw_samples",
        "{y} may be {}. If so, this result means nothing: {}",
        _SAMPLES,
        _FROM_SAMPLES,
    )
    return (note,) if shared or counts or kinds == {"level"} else ()


def _test_result(y: Any) -> tuple[Any, Any, Any] | None:
    """Return the statistic, p-value and degrees of freedom, if `y` is the result of a test."""
    found = [next((getattr(y, n) for n in names if hasattr(y, n)), None) for names in _FIELDS]
    if found[1] is not None:
        return found[0], found[1], found[2]
    if type(y) not in (tuple, list) or len(y) not in (2, 3) or type(y[1]) is not np.ndarray:
        return None
    # statsmodels returns plain tuples.
    same_shape = getattr(y[0], "shape", None) == y[1].shape and y[1].dtype.kind == "f"
    if same_shape and _kind_of(y[1].ravel()) == "p" != _kind_of(as_floats(y[0], "y").ravel()):
        return y[0], y[1], y[2] if len(y) == 3 else None
    return None


def _from_test(statistic: Any, pvalue: Any, df: Any) -> Scores:
    """Return the statistic if it gives the test's own p-values, and otherwise those."""
    given = scores_of(pvalue)
    pvalues, labels = given.values, given.labels
    if statistic is not None and np.size(statistic) == pvalues.size:
        values = as_floats(statistic, "y").ravel()
        stated = np.unique(as_floats(np.inf if df is None else df, "df"))
        for degrees in (*stated[stated >= 1][:1].tolist(), np.inf):
            tails = 2 * stdtr(degrees, -np.abs(values))
            if np.allclose(tails, pvalues, rtol=1e-5, atol=1e-15, equal_nan=True):
                return Scores(values, df=None if degrees == np.inf else degrees, labels=labels)
    note = remark(
        "pvalues_used",
        "The test's statistics follow no one normal or t law, so its p-values were used.",
    )
    return replace(from_pvalues(pvalues).to_scores(), labels=labels, notes=(note,))


def with_each_df(y: Any, df: Floats, resolution: float | None) -> Scores:
    """Return t statistics whose degrees of freedom differ as the z-scores of their p-values."""
    scores = scores_of(y)
    if scores.kind != "z" or scores.df is not None or df.size != len(scores):
        raise InputError.saying(
            "{df} has {:,} elements: pass one number, or one for each t statistic in {y}.", df.size
        )
    sizes = np.abs(scores.values)
    if not (df[~np.isnan(sizes)] >= 1).all():
        raise InputError.saying("{df} is missing or below 1 for a value: pass numbers from 1 up.")
    if scores.low is not None:
        sizes = scores.low
    elif resolution is None:
        sizes = size_bounds(sizes)[0]
    # Rounded statistics count at their least size, which leaves valid p-values that are exact.
    least = np.maximum(sizes - (resolution or 0) / 2, 0)
    values = P.to_z(2 * np.asarray(stdtr(df, -least), np.float64))
    note = remark(
        "pvalues_used",
        "The degrees of freedom differ between the values, so their p-values were used.",
    )
    return replace(
        scores, values=values, kind="p", low=values, high=values, notes=(*scores.notes, note)
    )
