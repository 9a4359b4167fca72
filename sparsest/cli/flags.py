"""The flags that several commands share, and their names in messages from the Python API."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import click

from sparsest.errors import Note, Term, doubt, notes_in
from sparsest.io.interpret.options import KINDS
from sparsest.methods.table import METHODS

Command = TypeVar("Command", bound=Callable[..., Any])


class Noting(click.Command):
    """A command that notes a flag which is given twice, since only its last value is used."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        met = Counter(self.make_parser(ctx).parse_args(list(args))[2])
        ctx.meta["repeated"] = [
            doubt(
                "repeated_flag",
                "{} is given {} times, and only the last counts.",
                flag.opts[0],
                count,
            )
            for flag, count in met.items()
            if count > 1 and isinstance(flag, click.Option)
            if not flag.multiple and (flag.secondary_opts or not flag.is_flag)
        ]
        return super().parse_args(ctx, args)


def repeated() -> list[Note]:
    """Return the notes on the flags that the running command was given twice."""
    context = click.get_current_context(silent=True)
    return [] if context is None else list(context.meta.get("repeated", ()))


class _Number(click.ParamType):  # type: ignore[type-arg]
    """A finite number that passes a test. It is checked here so that a long read is not wasted."""

    name = "number"

    def __init__(self, wanted: str, accept: Callable[[float], bool], whole: bool = False) -> None:
        self._wanted, self._accept, self._whole = wanted, accept, whole

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            number = float(value)
        except ValueError:
            number = math.nan
        if not (math.isfinite(number) and self._accept(number)) or (self._whole and number % 1):
            self.fail(f"{value!r:.60} is not {self._wanted}.", param, ctx)
        if not self._whole:
            return number
        return int(value) if str(value).isdecimal() else int(number)


_POSITIVE = _Number("a number above 0", lambda number: number > 0)
_SIGMA_PART = _Number("a number above 0, LOW:HIGH or unknown", lambda number: number > 0)
_AT_LEAST_ONE = _Number("a whole number of at least 1", lambda number: number >= 1, whole=True)
COUNT = _Number("a whole number of at least 0", lambda number: number >= 0, whole=True)
_FACTORS = _Number("a whole number or auto", lambda number: number >= 0, whole=True)


def _sigma(context: click.Context, flag: click.Parameter, text: str | None) -> object:
    if text is None or text.lower() == "unknown":
        return text and "unknown"
    if not re.fullmatch(r"[^:]+:[^:]+", text):
        return _SIGMA_PART.convert(text, flag, context)
    low, high = (_SIGMA_PART.convert(end, flag, context) for end in text.split(":"))
    if low > high:
        raise click.BadParameter(f"put the low end first, as in {high:g}:{low:g}.")
    return low, high


def _factors(context: click.Context, flag: click.Parameter, text: str | None) -> object:
    if text is None or text.lower() == "auto":
        return text and "auto"
    return _FACTORS.convert(text, flag, context)


def _choice(*choices: str) -> click.Choice[str]:
    return click.Choice(choices, case_sensitive=False)


def _together(*decorators: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
_decimal = click.option("--decimal", type=_choice(".", ","), help="The decimal mark, if in doubt.")

reading = _together(
    click.argument("files", nargs=-1, required=True, metavar="FILE..."),
    click.option("--column", metavar="NAME", help="The column to read: its name or its number."),
    click.option("--kind", type=_choice(*KINDS), help="What it holds. log10p is -log10 p."),
    click.option("--se", metavar="NAME", help="The standard errors, if it holds effects."),
    click.option("--df", type=_POSITIVE, metavar="N", help="Degrees of freedom of t statistics."),
    click.option("--sided", type=_choice("one", "two"), help="For p-values.  [default: two]"),
    click.option("--term", metavar="NAME", help="The term whose rows count, if several."),
    click.option("--sheet", metavar="NAME", help="The sheet of an Excel workbook."),
    _decimal,
    click.option(
        "--resolution",
        type=_Number("a number of at least 0", lambda number: number >= 0),
        metavar="H",
        help="The column's rounding step, or 0 for none.  [default: detected]",
    ),
)

alpha = click.option(
    "--alpha",
    type=_Number("a number strictly between 0 and 1", lambda number: 0 < number < 1),
    metavar="A",
    help="The chance that the bound is too high.  [default: 0.05]",
)
plot = click.option("--plot", metavar="OUT.png", help="Draw the result: .png, .pdf or .svg.")

samples = _together(
    click.argument("files", nargs=-1, required=True, metavar="MATRIX | IMAGE..."),
    click.option("--samples", metavar="SHEET", help="A table with a row for each sample."),
    click.option("--test", metavar="COLUMN", help="What to test.  [default: each mean against 0]"),
    click.option("--adjust", multiple=True, metavar="COLUMN", help="A covariate; may be repeated."),
    click.option("--formula", metavar="TEXT", help='The model, such as "~ batch + group".'),
    click.option(
        "--contrast", nargs=2, metavar="LEVEL REFERENCE", help="Two levels of --test to compare."
    ),
    click.option("--strata", metavar="COLUMN", help="Pairs or batches to shuffle within."),
    click.option("--subject", metavar="COLUMN", help="Who each sample is from, if they repeat."),
    click.option("--drop-missing", is_flag=True, help="Leave out samples that lack a variable."),
    click.option("--sample-column", metavar="COLUMN", help="The one that names the samples."),
    click.option("--sheet", metavar="NAME", help="The matrix's sheet in an Excel workbook."),
    _decimal,
    click.option("--mask", metavar="IMAGE", help="Only the voxels where it is not 0."),
    click.option(
        "--kind",
        type=_choice("auto", "counts", "abundances", "measurements"),
        help="What the matrix holds.  [default: auto]",
    ),
    click.option("--size-factors", metavar="COLUMN", help="In place of estimated ones."),
    click.option(
        "--shift",
        type=_choice("unknown", "0"),
        help="0 trusts the normalisation.  [default: unknown for counts and abundances]",
    ),
    click.option(
        "--factors", callback=_factors, metavar="N|auto", help="Hidden factors to remove."
    ),
    click.option("--welch", is_flag=True, help="Test means alone, whatever the variances."),
    click.option("--equal-var", is_flag=True, help="Assume that the groups' variances are equal."),
    click.option(
        "--moderated/--no-moderated",
        default=None,
        help="Moderate the variances, as limma does.  [default: auto]",
    ),
    click.option(
        "--scheme",
        type=_choice("auto", "permutation", "sign_flip", "rotation"),
        default="auto",
        help="How to draw.  [default: auto, the weakest assumption that is exact]",
    ),
    click.option("--draws", type=_AT_LEAST_ONE, default=999, metavar="B", help="[default: 999]"),
    click.option("--seed", type=COUNT, default=0, metavar="N", help="[default: 0]"),
    alpha,
    plot,
    as_json,
)

analysis = _together(
    click.option(
        "--dependence",
        type=_choice("independent", "positive", "any"),
        help="What the bound assumes.  [default: independent, with any beside it]",
    ),
    click.option("--null-draws", metavar="FILE", help="The same statistics from shuffled labels."),
    click.option(
        "--sigma",
        callback=_sigma,
        metavar="S|LOW:HIGH|unknown",
        help="The noise level.  [default: 1, with unknown beside it]",
    ),
    alpha,
    click.option(
        "--method",
        type=_choice(*METHODS),
        help="minimax is the paper's.  [default: auto, which is sharp, or counts for p-values]",
    ),
    click.option(
        "--block-size",
        type=_AT_LEAST_ONE,
        metavar="B",
        help="Each value depends on at most B - 1 others.  [default: 1]",
    ),
    click.option(
        "--total-tests",
        type=_AT_LEAST_ONE,
        metavar="N",
        help="The files hold only the top hits of N tests.",
    ),
    click.option("--seed", type=COUNT, metavar="N", help="For minimax's trimming.  [default: 0]"),
    plot,
    as_json,
)

_IN_SHELL = {
    "y": "the input",
    "rng": "--seed",
    "pair": "LOW:HIGH",
    "NaN": "NaN",
    "x": "the input",
    "design": "--test",
    "covariates": "--adjust",
    "equal_var": "--welch",
    "data": "the sheet",
    "coef": "--test",
    "labels": "--label",
    "threshold": "--clusters",
    "from_pvalues": "--kind p",
    "from_samples": "`sparsest compare`",
}
_SWITCHES: dict[tuple[str, str | None], str] = {
    ("equal_var", "True"): "--equal-var",
    ("equal_var", "False"): "--welch",
    ("moderated", "True"): "--moderated",
    ("moderated", "False"): "--no-moderated",
    ("drop_missing", "True"): "--drop-missing",
}


def as_flag(term: Term) -> str:
    """Spell a term as it is typed on the command line."""
    if (switch := _SWITCHES.get((term.name, term.value))) is not None:
        return switch
    flag = _IN_SHELL.get(term.name, "--" + term.name.replace("_", "-"))
    return flag if term.value is None else f"{flag} {term.value}"


def in_flags(messages: Iterable[str]) -> tuple[Note, ...]:
    """Return the distinct messages, with their arguments written as flags."""
    return notes_in(note.spelled(as_flag) for note in notes_in(messages))
