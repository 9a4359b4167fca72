"""Stop, or add a remark, where the chosen reading of a table could make the bound too high."""

from dataclasses import replace

from sparsest.errors import InputError, say
from sparsest.io import agreement
from sparsest.io.candidates import Choice, effect_choice, pvalue_choice, with_role
from sparsest.io.columns import Column
from sparsest.io.options import ReadOptions
from sparsest.io.table import Table
from sparsest.io.vocabulary import hinted_role

ASK_KIND = say("{kind} z, t, p, log10p or chisq")


def refuse_equivalence(columns: list[Column]) -> None:
    """Stop at a test of equivalence. Unlike a Wald statistic, its own is never negative."""
    pvalues, effects = pvalue_choice(columns), effect_choice(columns)
    statistics = with_role(columns, "stat")
    if pvalues is None or effects is None or not statistics or (statistics[0].present < 0).any():
        return
    chisq = Choice(statistics[0], "chisq")
    if agreement.tests_for_no_effect(pvalues.sizes(), effects.sizes(), chisq.sizes()):
        raise InputError(
            f"column {pvalues.label} has small p-values where there is no effect, as under "
            'altHypothesis = "lessAbs": save the results of the plain test instead.'
        )


def settle_df(choice: Choice, columns: list[Column], table: Table, options: ReadOptions) -> Choice:
    """Return the choice with its degrees of freedom, which a t statistic must have."""
    pvalues = pvalue_choice(columns)
    instead = (
        "" if pvalues is None else say(", or read the p-values with {column} {}", pvalues.label)
    )
    df = options.df if options.df is not None or choice.kind != "t" else table.df
    if df is None:
        if choice.kind == "t":
            what = "the image" if table.is_image else f"column {choice.label}"
            raise InputError.saying(
                "{} holds t statistics, which are not z-scores: pass their degrees of freedom as "
                "{df}{}.",
                what,
                instead,
            )
        return choice
    if choice.kind not in ("z", "t", "stat") or options.kind == "z":
        raise InputError.saying(
            "{df} is for t statistics, and column {} is read as {kind} {}: leave out {df}.",
            choice.label,
            choice.kind,
        )
    if varying := agreement.df_vary(columns):
        raise InputError.saying(
            "column {} shows that the degrees of freedom differ by row, so no one {df} is right: "
            "leave it out and read the p-values.",
            varying.label,
        )
    choice = replace(choice, kind="t", df=df)
    if pvalues is None or not agreement.overstates(choice.sizes(), pvalues.sizes()):
        return choice
    if agreement.is_one_sided(choice.column, pvalues.column, df):
        return choice
    remark = say(
        "At {:g} degrees of freedom the t statistics are more significant than the table's own "
        "p-values. If {df} is too high, so is the bound.",
        df,
    )
    return replace(choice, remarks=(remark,))


def vet_zscores(
    choice: Choice, columns: list[Column], table: Table, options: ReadOptions
) -> Choice:
    """Stop, or add a remark, if a column that is read as z-scores may be something else."""
    role = table.kind or choice.column.role or hinted_role(choice.column.name)
    pvalues = pvalue_choice(columns)
    confirmed = pvalues is not None and agreement.agree(choice.sizes(), pvalues.sizes())
    is_ratio_of_t = choice.se is not None and bool(with_role(columns, "t")) and not confirmed
    if options.kind is None:
        if is_ratio_of_t or (role == "stat" and not confirmed):
            raise InputError.saying(
                "column {} may hold t or chi-square statistics: pass {df} if they are t "
                "statistics, or say what they are with {}.",
                choice.label,
                ASK_KIND,
            )
        resemblance = agreement.unlike_zscores(choice.column.present, role == "z")
        if resemblance and choice.se is None and not confirmed:
            raise InputError.saying(
                "the values in column {} look like {}: say what they are with {}, or pass another "
                "{column}.",
                choice.label,
                resemblance,
                ASK_KIND,
            )
    if role == "t" or is_ratio_of_t or (choice.se is not None and not confirmed):
        remark = say(
            "{} was read as z-scores. If these are t statistics from fewer than several thousand "
            "samples, the bound can be too high: pass {df}.",
            "The image" if table.is_image else f"Column {choice.label}",
        )
        choice = replace(choice, remarks=(remark,))
    return replace(choice, kind="z")


def vet_chisq(choice: Choice, columns: list[Column], options: ReadOptions) -> None:
    pvalues = pvalue_choice(columns)
    several = any((column.present > 1).any() for column in columns if column.role == "df")
    if options.kind is None and pvalues is not None:
        several = agreement.overstates(choice.sizes(), pvalues.sizes())
    if several:
        raise InputError(
            f"the chi-square statistics in column {choice.label} seem to have more than one degree "
            "of freedom, so they are not squared z-scores: read the p-values instead."
        )
