"""Choose the column to read and what it holds, or list the candidates and stop.

There is one rule: a table's p-values say what was tested, and a statistic is read in their place
only if it reproduces them.
"""

import math
from dataclasses import replace

import numpy as np

from sparsest.errors import InputError, Note, Term, remark, say
from sparsest.io.formats.table import SAMPLE_ROWS, Table
from sparsest.io.interpret import agreement, validation
from sparsest.io.interpret.asked import interpret
from sparsest.io.interpret.candidates import (
    PVALUE_KINDS,
    Choice,
    effect_choice,
    errors_of,
    statistics_in,
    with_hint,
    with_role,
)
from sparsest.io.interpret.columns import Column, labels, named_column
from sparsest.io.interpret.features import is_identifier, is_row_names
from sparsest.io.interpret.options import KINDS, ReadOptions
from sparsest.io.interpret.plausibility import resemblance
from sparsest.io.interpret.pvalues import all_pvalues, is_related, main_pvalues, with_sides
from sparsest.io.interpret.vocabulary import Format

_MANY_COLUMNS = 20


def _only(candidates: list[Column]) -> Column:
    if len(candidates) > 1:
        raise InputError.saying(
            "several columns could be meant: pass {column} with one of {}.", labels(candidates)
        )
    return candidates[0]


def _why_pvalues(statistics: list[Choice], pvalues: Choice, columns: list[Column]) -> Note:
    statistic, reason, advice = statistics[0], "does not give the p-values as a z-score would", ""
    for each in statistics:
        if (df := agreement.implied_df(each.sizes, pvalues.sizes)) is None:
            continue
        statistic, reason = each, "holds t statistics"
        if df == math.inf and each.column.role != "t":
            is_coarse = agreement.is_coarser(each.sizes, pvalues.sizes)
            reason = "is rounded more coarsely than" if is_coarse else "says no more than"
            reason += " the p-values"
        elif df < math.inf and each.column.role and not validation.varying_df(columns):
            advice = say(
                " The first rows imply {:.4g} degrees of freedom. If every row has as many, {df} "
                "gives the sharper bound.",
                df * 1.00001,
            )
        break
    return remark(
        "pvalues_used",
        "Column {} {}, so the p-values were read.{}",
        statistic.label,
        reason,
        advice,
    )


def _beside_pvalues(
    pvalues: Choice, statistics: list[Choice], columns: list[Column], known: Format | None
) -> Choice:
    """Return the first statistic that reproduces the p-values, or else the p-values."""
    pvalues = with_sides(pvalues, statistics, None)
    if not statistics or pvalues.sided == "one" or (known and known.prefers_pvalues):
        return pvalues
    effects, first = effect_choice(columns), statistics[0]
    if first.column.role == "z":
        _only(with_role(columns, "z"))
        if agreement.agree(first.sizes, pvalues.sizes) is not False or (known and known.trusted):
            return first
        if not is_related(first, pvalues) or agreement.overstates(pvalues.sizes, first.sizes):
            raise InputError.saying(
                "the p-values in column {} are not those of the z-scores in column {}: pass "
                "{column} with the one that belongs to your test.",
                pvalues.label,
                first.label,
            )
    # Only the first rows are seen, and t statistics further down may have fewer degrees of freedom.
    for statistic in [] if with_role(columns, "t") else statistics:
        if not agreement.agree(statistic.sizes, pvalues.sizes):
            continue
        # A test against a threshold moves the statistic towards 0, and heaps the nulls there.
        if effects and statistic.column.role == "stat" and _is_moved(statistic, effects):
            return pvalues.noting(
                remark(
                    "threshold_test",
                    "Column {} is smaller than {}, as in a test against a threshold, so the "
                    "p-values were read.",
                    statistic.label,
                    effects.label,
                )
            )
        if not agreement.is_coarser(statistic.sizes, pvalues.sizes):
            return statistic
    return pvalues if pvalues.notes else pvalues.noting(_why_pvalues(statistics, pvalues, columns))


def _is_moved(statistic: Choice, effects: Choice) -> bool:
    excess = effects.sizes.low - statistic.sizes.value
    return bool(np.sum(excess > 0) > max(0.9 * np.sum(~np.isnan(excess)), 2))


def _lone_column(columns: list[Column], table: Table) -> Column:
    """Return the only column of numbers that are no labels."""
    if len(columns) == 1:
        return columns[0]
    named = [column for column in columns if not is_row_names(column, columns)]
    numeric = [column for column in named if column.is_numeric]
    numeric = [column for column in numeric if not is_identifier(column)] or numeric
    percentages = [column for column in columns if column.holds_percentages]
    if percentages and all(resemblance(column.present) for column in numeric):
        raise InputError(
            f"no column holds test statistics, and the values of {labels(percentages)} are "
            "percentages: export the p-values as numbers from 0 to 1, or the z-scores."
        )
    if len(named) == 1 or len(numeric) == 1:
        return (numeric or named)[0]
    if len(numeric) > _MANY_COLUMNS and not any(column.hint in KINDS for column in numeric):
        raise InputError.saying(
            "there are {:,} columns of numbers, and none has the name of a statistic. If each is a "
            "test, transpose the table. If each is a sample, use {from_samples}. Otherwise pass "
            "{column} with one of {}.",
            len(numeric),
            labels(numeric),
        )
    if not numeric:
        raise InputError.saying(
            "there are no usable values: none of the columns {} starts with numbers. Check the "
            "file, or pass {column}.",
            labels(columns),
        )
    raise InputError.saying(
        "no column has the name of a statistic: pass {column} with one of {}.", labels(numeric)
    )


def _by_name(columns: list[Column], table: Table, options: ReadOptions) -> Choice:
    """Return the reading of a table that has no p-values to judge it by."""
    if named := with_role(columns, "z", "p", "log10p", "t", "chisq", "stat"):
        return interpret(_only(named), columns, table, options)
    return effect_choice(columns) or interpret(
        _lone_column(columns, table), columns, table, options
    )


def _by_kind(
    kind: str, found: list[Choice], columns: list[Column], table: Table, options: ReadOptions
) -> Choice:
    """Return the reading that a kind, degrees of freedom or sides ask for without a column."""
    signed = kind in ("z", "t")
    named = with_role(columns, kind, *(["stat", "z"] if signed else []))
    if kind in PVALUE_KINDS:
        alike = [each.column for each in found if options.kind in (None, each.kind)]
        named = alike or named or (with_hint(columns, "p", "logp") if not found else [])
    offered = [Choice(_only(named), kind)] if named else []
    if signed and (effects := effect_choice(columns)):
        offered.append(replace(effects, kind=kind))
    # SAIGE's Tstat is a score, and its t statistic is BETA / SE.
    borne_out = [c for c in offered for p in found if agreement.implied_df(c.sizes, p.sizes)]
    if offered:
        choice = (borne_out or offered)[0]
        return choice if choice.se else interpret(choice.column, columns, table, options)
    if len(columns) > 1 and (usual := with_role(columns, *KINDS) or [p.column for p in found]):
        raise InputError.saying(
            "no column is named for {} values (there is {}): pass {column}, or leave out {kind}, "
            "{df} and {sided}.",
            kind,
            labels(usual),
        )
    return interpret(_lone_column(columns, table), columns, table, options)


def _pick(
    columns: list[Column], table: Table, known: Format | None, options: ReadOptions
) -> Choice:
    if options.column is not None:
        column = named_column(columns, options.column, Term("column"))
        return interpret(column, columns, table, options)
    if options.se is not None:
        se = named_column(columns, options.se, Term("se"))
        others = [column for column in columns if column is not se] or columns
        effects = with_role(columns, "effect", "ratio") or [
            column
            for column in others
            if column.hint == "effect" and errors_of(column, columns) is se
        ]
        column = _only(effects or [_lone_column(others, table)])
        return interpret(column, columns, table, options)
    statistics = statistics_in(columns)
    found = main_pvalues(all_pvalues(columns, statistics), statistics)
    if known is not None and known.may_test_equivalence and found:
        validation.refuse_equivalence(found[0], columns)
    kind = options.kind or ("t" if options.df is not None else "p" if options.sided else None)
    if kind is not None:
        return _by_kind(kind, found, columns, table, options)
    if not found or (len(found) > 1 and with_role(columns, "z")):
        return _by_name(columns, table, options)
    _only([each.column for each in found])
    return _beside_pvalues(found[0], statistics, columns, known)


def choose(
    columns: list[Column], table: Table, known: Format | None, options: ReadOptions
) -> Choice:
    """Return what to read from a table."""
    choice = _pick(columns, table, known, options)
    if choice.se is not None and choice.kind not in ("z", "t"):
        raise InputError.saying(
            "effects with standard errors are not {kind} {}: leave it out.", choice.kind
        )
    if options.sided is not None and choice.kind not in PVALUE_KINDS:
        raise InputError.saying(
            "{sided} is for p-values, and column {} is not read as such: leave it out.",
            choice.label,
        )
    if options.df is not None and (choice.kind not in ("z", "t", "stat") or options.kind == "z"):
        raise InputError.saying(
            "{df} is for t statistics, and {} is read as {}: leave out {df}.",
            table.called(choice.label),
            choice.kind,
        )
    if len(table.sample) < SAMPLE_ROWS:
        choice = validation.validate_length(choice, columns, options)
    if choice.kind in PVALUE_KINDS:
        return validation.validate_selection(choice, choice, columns, options)
    return validation.validate_statistic(choice, columns, table, options)
