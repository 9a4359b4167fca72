"""What one column holds, when the user named it or it is the only candidate."""

import numpy as np

from sparsest.errors import InputError, Term, doubt, say
from sparsest.io.formats.table import Table
from sparsest.io.interpret.candidates import PVALUE_KINDS, Choice, errors_of, statistics_in
from sparsest.io.interpret.columns import Column, labels, named_column
from sparsest.io.interpret.options import KINDS, ReadOptions
from sparsest.io.interpret.pvalues import as_pvalues, with_sides

# Of -log10 p. P-values in per cent have a median of 50.
_LARGEST_MEDIAN = 10
# What an image may declare itself to be, of which no kind makes a test.
_NO_TESTS = {
    "1 - p": "holds values of 1 - p: pass the map of t statistics or z-scores beside it.",
    "F": "holds F statistics, and not their degrees of freedom: pass a map of their p-values.",
    "z of F": "holds one-sided z-scores of an F test: pass a map of its p-values.",
}


def _pvalues(column: Column, columns: list[Column], table: Table, options: ReadOptions) -> Choice:
    statistics = statistics_in([other for other in columns if other is not column])
    choice = as_pvalues(column, statistics, options.kind or table.kind)
    if choice is None:
        remedy: str = "check the column, and write percentages as fractions of 1"
        if (
            column.present.size
            and column.present.min() >= 0
            and np.median(column.present) < _LARGEST_MEDIAN
        ):
            remedy = say("if they are -log10 p, pass {kind=log10p}")
        if column.hint == "logp":
            raise InputError.saying(
                "{} holds logarithms to an unstated base: {}.", table.called(column.label), remedy
            )
        raise InputError.saying(
            "the values in {} run from {:g} to {:g}, so they are no p-values: {}.",
            table.called(column.label),
            column.present.min(),
            column.present.max(),
            remedy,
        )
    return with_sides(choice, statistics, options.sided)


def _effects(
    column: Column, columns: list[Column], what: str, role: str | None, options: ReadOptions
) -> Choice:
    if options.se is not None:
        se = named_column(columns, options.se, Term("se"))
    elif (found := errors_of(column, columns)) is not None:
        se = found
    elif options.kind is not None:
        return Choice(column, options.kind)
    else:
        raise InputError.saying(
            "{} holds effects, not test statistics: pass {}.",
            what,
            say("{se} with the column of their standard errors, or {column} with the p-values")
            if len(columns) > 1
            else "their z-scores or t statistics",
        )
    if role == "ratio":
        raise InputError.saying(
            "{} holds ratios, which are 1 where there is no effect: pass {column} with their "
            "logarithms, or with the p-values and no {se}.",
            what,
        )
    if se is column or role in KINDS:
        raise InputError.saying(
            "{} holds no effects: leave out {se}, or pass another {column}.", what
        )
    return Choice(column, options.kind or "z", se)


def interpret(column: Column, columns: list[Column], table: Table, options: ReadOptions) -> Choice:
    """Return the reading of one column, before any statistic is checked against p-values."""
    role, what = table.kind or column.hint, table.called(column.label)
    if role == "adjusted":
        raise InputError.saying(
            "{} holds adjusted p-values, for which no bound is valid: pass {} the unadjusted "
            "p-values or the test statistics.",
            what,
            "a map of" if table.is_image else say("{column} with"),
        )
    if role == "F" and table.df is not None:
        if options.kind is not None:
            raise InputError.saying("{} holds F statistics: leave out {kind}.", what)
        return Choice(column, "F")
    if role in _NO_TESTS and not (role == "z of F" and options.kind):
        raise InputError(f"{what} {_NO_TESTS[role]}")
    if options.se is not None or role == "effect":
        choice = _effects(column, columns, what, role, options)
        if choice.se is not None or choice.kind not in PVALUE_KINDS:
            return choice
    if (options.kind or role) in (*PVALUE_KINDS, "logp"):
        return _pvalues(column, columns, table, options)
    if options.kind is not None or role in (*KINDS, "stat", None):
        choice = Choice(column, options.kind or role or "z")
        if column.is_aside and column.hint in KINDS:
            note = doubt(
                "by_product",
                "Column {} is named like a by-product or the best of several tests. For such a "
                "best, no bound is valid.",
                column.label,
            )
            return choice.remarking(note)
        return choice
    if options.column is not None and column.name.lower() in ("x", "y", "z"):
        return Choice(column, "z")
    others = [other for other in columns if other is not column and other.is_numeric]
    raise InputError.saying(
        "{} does not seem to hold z, t or chi-square statistics or p-values: pass {}.",
        what,
        say("{column} with one of {}", labels(others)) if others else "a file of those",
    )
