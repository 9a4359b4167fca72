"""Check a statistic against the p-values and the degrees of freedom that its table gives."""

import math
from dataclasses import replace

import numpy as np

from sparsest.errors import InputError, doubt, remark, say
from sparsest.io.formats.table import Table
from sparsest.io.interpret import agreement
from sparsest.io.interpret.agreement import NEGLIGIBLE_BIAS
from sparsest.io.interpret.candidates import Choice, effect_choice, with_hint, with_role
from sparsest.io.interpret.columns import Column
from sparsest.io.interpret.options import ReadOptions
from sparsest.io.interpret.plausibility import validate_alone
from sparsest.io.interpret.pvalues import (
    all_pvalues,
    is_best_of_several,
    is_related,
    is_sorted_top,
    sidedness,
)
from sparsest.io.interpret.vocabulary import is_fdr, is_of_whole_gene

_FEWEST_ROWS = 10


def refuse_equivalence(pvalues: Choice, columns: list[Column]) -> None:
    """Stop at a test of equivalence. Unlike a Wald statistic, its own is never negative."""
    effects, statistics = effect_choice(columns), with_role(columns, "stat")
    if effects is None or not statistics or (statistics[0].present < 0).any():
        return
    chisq = Choice(statistics[0], "chisq")
    if agreement.tests_for_no_effect(pvalues.sizes, effects.sizes, chisq.sizes):
        raise InputError(
            f"column {pvalues.label} has small p-values where there is no effect, as under "
            'altHypothesis = "lessAbs": save the results of the plain test instead.'
        )


def varying_df(columns: list[Column]) -> Column | None:
    """Return a column that shows the degrees of freedom to differ by row, enough to matter."""
    for column in with_hint(columns, "df", "size"):
        positive = column.present[column.present > 0]
        if positive.size and np.ptp(1 / positive) > NEGLIGIBLE_BIAS:
            return column
    return None


def _corrects_within_rows(raw: Choice, adjusted: Choice) -> bool:
    """Say whether small p-values have large adjusted ones, in another order than their own."""
    if is_sorted_top(raw) or not is_best_of_several(raw, adjusted):
        return False
    rising = np.argsort(raw.sizes.value)
    falls = adjusted.sizes.high[rising][1:] < adjusted.sizes.low[rising][:-1]
    return bool(np.mean(falls) > 0.05 and np.nanmedian(adjusted.sizes.value) < 1)


def validate_selection(
    choice: Choice, pvalues: Choice, columns: list[Column], options: ReadOptions
) -> Choice:
    """Stop if each of a choice's p-values seems to be the best of several, unless told its kind."""
    others = [column for column in columns if column is not pvalues.column]
    per_gene = all_pvalues([column for column in others if is_of_whole_gene(column.name)], [])
    adjusted = [Choice(column, "p") for column in with_hint(others, "adjusted")]
    larger = [each for each in per_gene if is_best_of_several(pvalues, each)]
    within = [each for each in adjusted if _corrects_within_rows(pvalues, each)]
    if not (larger or within):
        return choice
    message = say(
        "{} seems to hold the best of several tests for each row, for which no bound is valid: "
        "read the p-values that allow for that{}.",
        choice.label,
        say(", with {column} {}", larger[-1].label)
        if larger
        else ", before any adjustment across the rows",
    )
    if options.kind is None or options.column is None:
        raise InputError.saying("column {}", message)
    return choice.remarking(doubt("selected", "Column {}", message))


def validate_length(choice: Choice, columns: list[Column], options: ReadOptions) -> Choice:
    """Stop at the top of a longer table, given all its rows, unless the user named the column.

    In a whole table the largest p-value is its own adjusted value.
    """
    raw = [column for column in with_hint(columns, "p") if column.present.size >= _FEWEST_ROWS]
    adjusted = [column for column in with_hint(columns, "adjusted") if is_fdr(column.name)]
    if options.total_tests or len(raw) != 1 or len(adjusted) != 1:
        return choice
    p, q = raw[0], adjusted[0]
    last = int(np.nanargmax(p.values))
    most = p.values[last] + p.errors[last]
    if not (0 <= p.values[last] < 0.5 and q.values[last] - q.errors[last] > 1.5 * most):
        return choice
    message = say(
        "adjusted p-values in column {} show that these rows are the top of a longer table, and "
        "even noise has a top: save every row, or pass the number of all tests as {total_tests}.",
        q.label,
    )
    if options.column is None:
        raise InputError.saying("the {}", message)
    return choice.remarking(doubt("top_rows", "The {}", message))


def _own_pvalues(choice: Choice, columns: list[Column]) -> Choice | None:
    """Return the p-values that belong to a statistic, if the table has any."""
    others = [column for column in columns if column is not choice.column]
    related = [each for each in all_pvalues(others, [choice]) if is_related(choice, each)]
    exact = (each for each in related if agreement.agree(choice.sizes, each.sizes))
    as_t = (each for each in related if agreement.implied_df(choice.sizes, each.sizes))
    return next(exact, None) or next(as_t, None) or next(iter(related), None)


def _guarded(choice: Choice, pvalues: Choice) -> Choice:
    """Return the choice without the rows whose p-value was withdrawn, as DESeq2's outliers are.

    A table may instead leave out the p-values that are not significant, and then every row counts.
    """
    sizes, withdrawn = choice.sizes.value, pvalues.column.missing
    lost, kept = (sizes[rows & ~np.isnan(sizes)] for rows in (withdrawn, ~withdrawn))
    if not kept.size or (lost.size > 10 and np.quantile(lost, 0.9) < np.quantile(kept, 0.1)):
        return choice
    if lost.size:
        choice = choice.noting(
            remark(
                "withdrawn_rows",
                "Rows without a p-value in column {} were left out, though some have a statistic:"
                " programs withdraw the p-value of an outlier or of a fit that failed.",
                pvalues.label,
            )
        )
    return replace(choice, pvalues=pvalues.column)


def _with_df(choice: Choice, columns: list[Column], table: Table, options: ReadOptions) -> Choice:
    """Return the choice with the degrees of freedom that the user or the table gives."""
    stated = [column for column in with_hint(columns, "df") if column.present.size]
    if options.df is not None:
        if varying := varying_df(columns):
            raise InputError.saying(
                "column {} shows that the degrees of freedom differ by row, so no one {df} is "
                "right: leave it out.",
                varying.label,
            )
        if stated and (most := max(c.present.max() for c in stated)) < options.df / 1.01:
            raise InputError.saying(
                "the table gives {:g} degrees of freedom, and {df} is {:g}: leave it out.",
                most,
                options.df,
            )
        return replace(choice, kind="t", df=options.df)
    if table.df is not None and choice.kind == table.kind:
        return replace(choice, df=table.df, model_df=table.model_df)
    signed = choice.se is not None or (choice.kind == "stat" and (choice.column.present < 0).any())
    kind = "t" if signed and options.kind != "z" else choice.kind
    if kind not in ("t", "chisq") or not stated:
        return choice
    values = np.concatenate([column.present for column in stated])
    if np.all(values == 1) if kind == "chisq" else signed and values.min() > 1 / NEGLIGIBLE_BIAS:
        return choice
    if len(stated) > 1:
        raise InputError(
            f"several columns give degrees of freedom, so column {choice.label} cannot be "
            "converted: keep the one that is its own, or pass the p-values."
        )
    note = remark(
        "df_column",
        "Column {} was turned into p-values with the degrees of freedom in column {}.",
        choice.label,
        stated[0].label,
    )
    return replace(choice, kind=kind, df=stated[0]).noting(note)


def _against_pvalues(choice: Choice, pvalues: Choice, insists: bool) -> Choice:
    """Judge a statistic that the user asked for, and that the p-values do not reproduce."""
    plain = replace(choice, df=None)
    if sidedness(plain, pvalues) == "one":
        return choice.remarking(
            doubt(
                "read_two_sided",
                "The p-values in column {} are one-sided, and column {} was read as two-sided. If"
                " that test is conservative, the bound is too high.",
                pvalues.label,
                choice.label,
            )
        )
    overstated = agreement.overstates(choice.sizes, pvalues.sizes)
    df = None if choice.kind == "chisq" else agreement.implied_df(plain.sizes, pvalues.sizes)
    is_near = df or agreement.agree_roughly(choice.sizes, pvalues.sizes)
    instead = say("read the p-values with {column} {}", pvalues.label)
    if not insists and choice.kind == "chisq" and overstated:
        cause = "seems to have more than one degree of freedom, so it holds no squared z-scores"
        raise InputError.saying("column {} {}: {}.", choice.label, cause, instead)
    if choice.kind == "t" and choice.df is None and df:
        raise InputError.saying(
            "column {} holds t statistics, which are not z-scores: pass their degrees of freedom "
            "as {df}, or {}.",
            choice.label,
            instead,
        )
    is_wrong = not is_near and (overstated or choice.kind == "t")
    if (
        choice.kind == "stat"
        or (choice.kind == "t" and not choice.df)
        or (is_wrong and not insists)
    ):
        cause = "does not give the table's p-values as z-scores or as t statistics of one law would"
        raise InputError.saying("column {} {}: {}.", choice.label, cause, instead)
    if not (overstated or is_wrong):
        return choice
    return choice.remarking(
        doubt(
            "unlike_pvalues",
            "As it was read, column {} {} the table's own p-values. {}To be safe, {}.",
            choice.label,
            "is more significant than" if overstated else "does not give",
            say("If {df} is too high, so is the bound. ") if choice.shared_df else "",
            instead,
        )
    )


def validate_statistic(
    choice: Choice, columns: list[Column], table: Table, options: ReadOptions
) -> Choice:
    """Return a statistic with its degrees of freedom and any remark, or refuse it."""
    pvalues = _own_pvalues(choice, columns)
    is_z = pvalues is not None and agreement.implied_df(choice.sizes, pvalues.sizes) == math.inf
    if options.df is not None or choice.kind == "t" or not is_z:
        choice = _with_df(choice, columns, table, options)
    agrees = pvalues and agreement.agree(choice.sizes, pvalues.sizes)
    if pvalues is None or agrees is None:
        choice = validate_alone(choice, columns, table, options)
    elif not agrees or (choice.kind == "t" and choice.df is None):
        choice = _against_pvalues(choice, pvalues, insists=options.kind is not None)
    if pvalues is not None:
        choice = validate_selection(_guarded(choice, pvalues), pvalues, columns, options)
    return replace(choice, kind="z") if choice.kind == "stat" else choice
