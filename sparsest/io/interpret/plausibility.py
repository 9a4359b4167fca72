"""Judge a statistic by its own values, in a table that has no p-values to check it against."""

import numpy as np

from sparsest._lib.arrays import Floats
from sparsest.errors import InputError, doubt, say
from sparsest.io.formats.table import Table
from sparsest.io.interpret.candidates import Choice, with_role
from sparsest.io.interpret.columns import Column
from sparsest.io.interpret.options import ReadOptions
from sparsest.io.interpret.vocabulary import is_posterior

_FEWEST_VALUES = 5
ENOUGH_VALUES = 20
_SQUARES = say(
    "chi-square or F statistics, or -log10 p (none is negative): pass their p-values. {kind=chisq} "
    "is right only for one degree of freedom, {kind=log10p} only for -log10 p, and {kind=z} only "
    "for absolute z-scores"
)


def resemblance(values: Floats, named: bool = False) -> str | None:
    """Return what values resemble and what to do, if they would be a freak sample of z or t."""
    if values.size < _FEWEST_VALUES or values.min() < 0 or values.min() == values.max():
        return None
    # Five z-scores all fall in [0, 1] once in 200 times, and twenty |z| once in 2,000.
    if values.max() <= 1 and values.size >= (ENOUGH_VALUES if named else _FEWEST_VALUES):
        return say(
            "p-values or 1 - p (all lie between 0 and 1): pass {kind=p} only if they are "
            "unadjusted p-values, and otherwise pass the test statistics"
        )
    if np.all(values == np.round(values)) and np.median(values) >= 3:
        return "positions or counts (all are whole and none is negative): pass the test statistics"
    if not named and values.size >= ENOUGH_VALUES and np.mean(values < 1) > 0.2:
        return _SQUARES
    return None


def _refuse_false_effects(choice: Choice, se: Column, columns: list[Column]) -> None:
    if marks := [column for column in columns if is_posterior(column.name)]:
        raise InputError(
            f"column {marks[0].label} marks the effects as shrunken, so {choice.label} is no test "
            "statistic: pass the results from before the shrinkage, or their p-values."
        )
    both = np.isfinite(choice.column.values) & (se.values > 0)
    effects, errors = choice.column.values[both], se.values[both]
    if effects.size < _FEWEST_VALUES or effects.min() <= 0:
        return
    middle = np.median(effects)
    is_tight = 2 * np.median(np.abs(effects - 1)) < middle and np.median(errors) < middle
    if is_tight or (effects.size >= ENOUGH_VALUES and 0.9 < middle < 1.1):
        raise InputError(
            f"the effects in column {choice.column.label} are all positive and centred on 1, like "
            "odds or hazard ratios: pass their logarithms with the standard errors of those, or "
            "the p-values."
        )


def validate_alone(
    choice: Choice, columns: list[Column], table: Table, options: ReadOptions
) -> Choice:
    """Return the choice with a remark on what was assumed, or refuse it."""
    what, values = table.called(choice.label), choice.column.present
    hint = table.kind or choice.column.hint
    # A quarter of chi-squares with one degree of freedom are below 0.1, and 5% of those with two.
    if choice.kind == "chisq" and choice.df is None and values.size and np.mean(values < 0.1) < 0.1:
        return choice.remarking(
            doubt(
                "assumed_one_df",
                "The values in {} were assumed to have one degree of freedom, though few are near"
                " 0. If they have more, the bound is too high: read their p-values.",
                what,
            )
        )
    if choice.kind in ("chisq", "F"):
        return choice
    if options.kind is None and choice.se is not None:
        _refuse_false_effects(choice, choice.se, columns)
    elif options.kind is None:
        named = hint == "z" or (hint == "t" and choice.df is not None)
        if likeness := resemblance(values, named):
            raise InputError.saying("the values in {} look like {}.", what, likeness)
        if hint in ("t", "stat") and (variances := with_role(columns, "variance")):
            raise InputError(
                f"{what} stands beside the variances in {variances[0].label}, so it may be a "
                "score: pass the p-values, or the score divided by the root of its variance."
            )
    if choice.df is not None:
        return choice
    if choice.kind == "t" and values.size >= ENOUGH_VALUES and np.median(np.abs(values)) > 10:
        raise InputError(f"{what} is far too large for t statistics: pass the p-values.")
    if choice.kind == "stat" and values.size >= ENOUGH_VALUES and values.min() >= 0:
        raise InputError.saying("the values in {} look like {}.", what, _SQUARES)
    is_ratio_of_t = choice.se is not None and bool(with_role(columns, "t"))
    if choice.kind == "t":
        raise InputError.saying(
            "{} is named as t statistics, which are not z-scores: if it holds them, pass their "
            "degrees of freedom as {df}.",
            what,
        )
    if options.kind is None and (is_ratio_of_t or choice.kind == "stat"):
        raise InputError.saying(
            "{} may hold t statistics or z-scores: pass {df} for the first, or {kind=z} for the "
            "second.",
            what,
        )
    if hint == "t" or choice.se is not None or (table.is_image and not (hint or options.kind)):
        return choice.remarking(
            doubt(
                "assumed_z",
                "{} was assumed to hold z-scores. If these are t statistics from fewer than "
                "several thousand samples, the bound can be too high: pass {df}.",
                what[0].upper() + what[1:],
            )
        )
    return choice
