"""Choose the column to read and what it holds, or list the candidates and stop."""

from dataclasses import replace

from sparsest.errors import InputError, Term, say
from sparsest.io import agreement
from sparsest.io.candidates import PVALUE_KINDS, Choice, effect_choice, pvalue_choice, with_role
from sparsest.io.columns import Column, labels, named_column
from sparsest.io.options import KINDS, ReadOptions
from sparsest.io.table import Table
from sparsest.io.vetting import ASK_KIND, refuse_equivalence, settle_df, vet_chisq, vet_zscores
from sparsest.io.vocabulary import Format, hinted_role


def _only(candidates: list[Column]) -> Column:
    if len(candidates) > 1:
        raise InputError.saying(
            "several columns could be meant: pass {column} with one of {}.", labels(candidates)
        )
    return candidates[0]


def _pick_by_kind(columns: list[Column], kind: str) -> Choice | None:
    signed = kind in ("z", "t")
    if named := with_role(columns, kind, *(["stat", "z"] if signed else [])):
        return Choice(_only(named), kind)
    if signed and (effects := effect_choice(columns)):
        return replace(effects, kind=kind)
    return None


def _pick_by_name(columns: list[Column], known: Format | None) -> Choice | None:
    """Return the best column that the names offer and the table's p-values bear out."""
    pvalues = pvalue_choice(columns)
    if pvalues is not None and known is not None and known.prefers_pvalues:
        return pvalues
    if named := with_role(columns, "z"):
        choice = Choice(_only(named), "z")
        if pvalues is None or (known and known.trusted):
            return choice
        if agreement.agree(choice.sizes(), pvalues.sizes()) is not False:
            return choice
        if pvalues.kind == "p" and agreement.is_one_sided(choice.column, pvalues.column):
            return choice
        raise InputError.saying(
            "the p-values in column {} are not those of the z-scores in column {}: pass {column} "
            "with the one to use.",
            pvalues.label,
            choice.label,
        )
    if pvalues is None:
        if named := with_role(columns, "p", "log10p", "t", "chisq", "stat"):
            return Choice(_only(named), named[0].role or "stat")
        return effect_choice(columns)
    if named := with_role(columns, "t"):
        note: str = say(
            "Column {} holds t statistics, so their p-values were read instead. If every row has "
            "the same degrees of freedom, {df} gives the sharper bound.",
            named[0].label,
        )
        return replace(pvalues, notes=(note,))

    candidates = [Choice(column, "z") for column in with_role(columns, "stat")]
    candidates += [Choice(column, "chisq") for column in with_role(columns, "chisq")]
    candidates += filter(None, [effect_choice(columns)])
    reference = pvalues.sizes()
    borne_out = [choice for choice in candidates if agreement.agree(choice.sizes(), reference)]
    if borne_out:
        # The first is the table's own statistic, which is kept unless rounding has spoilt it.
        precise = [c for c in borne_out if not agreement.is_coarser(c.sizes(), reference)]
        if precise:
            return precise[0]
        reason = "is rounded more coarsely than the p-values"
    elif candidates:
        reason = "does not match the p-values as a z-score would"
    else:
        return pvalues
    note = f"Column {(borne_out or candidates)[0].label} {reason}, so the p-values were read."
    return replace(pvalues, notes=(note,))


def _lone_column(columns: list[Column]) -> Column:
    """Return the only column of numbers. A first column without a name holds row labels."""
    if len(columns) > 1 and not columns[0].name and any(column.name for column in columns):
        columns = columns[1:]
    numeric = [column for column in columns if column.is_numeric]
    if len(columns) == 1 or len(numeric) == 1:
        return (numeric or columns)[0]
    if not numeric:
        raise InputError.saying(
            "there are no usable values: none of the columns {} starts with numbers. Check the "
            "file, or pass {column}.",
            labels(columns),
        )
    raise InputError.saying(
        "no column has the name of a statistic: pass {column} with one of {}, and {kind} unless "
        "it holds z-scores.",
        labels(numeric),
    )


def _interpret(column: Column, columns: list[Column], table: Table, options: ReadOptions) -> Choice:
    """Return the reading of a column that the user named, or that is the only one."""
    role = table.kind or column.role or hinted_role(column.name)
    what = "the image" if table.is_image else f"column {column.label}"
    if role == "adjusted":
        raise InputError.saying(
            "{} holds adjusted p-values, for which no bound is valid: pass {column} with the "
            "unadjusted p-values or the test statistics.",
            what,
        )
    if options.se is not None:
        se = named_column(columns, options.se, Term("se"))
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
    if options.kind is not None and role != "effect":
        return Choice(column, options.kind)
    if role == "effect" and (effects := effect_choice(columns)) and effects.column is column:
        return replace(effects, kind=options.kind or "z")
    if options.kind is not None:
        return Choice(column, options.kind)
    if role == "effect":
        raise InputError.saying(
            "{} holds effects: pass {se} with the column of their standard errors, or {kind=z} "
            "and their common standard error as {sigma}.",
            what,
        )
    if role in ("se", "ratio", "df", "size", "other"):
        if options.column is not None and column.name.lower() in ("x", "y", "z"):
            return Choice(column, "z")
        raise InputError.saying(
            "{} does not seem to hold test statistics: pass another {}, or say what it holds with "
            "{}.",
            what,
            "file" if len(columns) == 1 else Term("column"),
            ASK_KIND,
        )
    return Choice(column, role or "z")


def _pick(
    columns: list[Column], table: Table, known: Format | None, options: ReadOptions
) -> Choice:
    if options.column is not None:
        return _interpret(
            named_column(columns, options.column, Term("column")), columns, table, options
        )
    if options.se is not None:
        se = named_column(columns, options.se, Term("se"))
        others = [column for column in columns if column is not se] or columns
        effects = with_role(columns, "effect", "ratio") or [_lone_column(others)]
        return _interpret(_only(effects), columns, table, options)
    if known is not None and known.may_test_equivalence:
        refuse_equivalence(columns)
    kind = options.kind or ("t" if options.df is not None else None)
    if kind is not None:
        choice = _pick_by_kind(columns, kind)
    elif options.sided is not None:
        choice = pvalue_choice(columns)
    else:
        choice = _pick_by_name(columns, known)
    usual = with_role(columns, *KINDS)
    if choice is None and len(columns) > 1 and (kind or options.sided) and usual:
        raise InputError.saying(
            "no column is named for {} values (there is {}): pass {column}, or leave out {kind}, "
            "{df} and {sided}.",
            "p" if kind is None else kind,
            labels(usual),
        )
    return choice or _interpret(_lone_column(columns), columns, table, options)


def choose(
    columns: list[Column], table: Table, known: Format | None, options: ReadOptions
) -> Choice:
    """Return what to read from a table."""
    choice = settle_df(_pick(columns, table, known, options), columns, table, options)
    if choice.se is not None and choice.kind not in ("z", "t"):
        raise InputError.saying(
            "effects with standard errors are not {kind} {}: leave it out.", choice.kind
        )
    if options.sided is not None and choice.kind not in PVALUE_KINDS:
        raise InputError.saying(
            "{sided} is for p-values, and column {} is not read as such: leave it out, or pass "
            "{kind=p}.",
            choice.label,
        )
    if choice.kind in ("z", "stat"):
        return vet_zscores(choice, columns, table, options)
    if choice.kind == "chisq":
        vet_chisq(choice, columns, options)
    return choice
