"""Call the API on a sample, under both readings of sigma where the user chose neither."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from sparsest.api import estimate_sparsity, sparsity_test
from sparsest.cli.flags import in_flags
from sparsest.cli.report import Report, Result
from sparsest.errors import InputError, say
from sparsest.model.dependence import Independent, Local

# The two bounds differ greatly if one is this many times the other, and not by just a few counts.
_GREAT_RATIO = 2
_FEW = 10


def _call(y: object, k0: int | None, options: dict[str, Any]) -> Result:
    result = estimate_sparsity(y, **options) if k0 is None else sparsity_test(y, k0, **options)
    return replace(result, notes=in_flags(result.notes))


def _contrast(result: Result, other: Result) -> list[str]:
    known, unknown = result.lower_bound, other.lower_bound
    if result.method == "minimax" and unknown < known / _GREAT_RATIO:
        return [
            f"The bound {'falls' if unknown else 'vanishes'} when sigma is unknown, as this "
            "method's does on most data. To see how much rests on sigma = 1, use --method sharp."
        ]
    if unknown == 0 < known:
        return [
            "The bound vanishes when sigma is unknown: noise that is wider than sigma = 1 would "
            "explain these values too. Report it only if you can defend sigma = 1."
        ]
    if known >= max(_GREAT_RATIO * unknown, unknown + _FEW):
        return [
            "The bound falls when sigma is unknown, so most of it rests on sigma = 1. If you know "
            "a range for sigma, pass --sigma LOW:HIGH."
        ]
    if unknown >= max(_GREAT_RATIO * known, known + _FEW):
        return ["The bound rises when sigma is unknown: find out why before you report either."]
    return []


def analyse(
    y: object, k0: int | None, options: dict[str, Any], notes: Iterable[str] = ()
) -> Report:
    """Return the estimate, or the test of `k0`, with `notes` before its own."""
    result, other = _call(y, k0, options), None
    contrast: list[str] = []
    # Only independent values, or nearly so, can reveal their noise level.
    if "sigma" not in options and result.dependence in (Independent.name, Local.name):
        try:
            other = _call(y, k0, {**options, "sigma": "unknown"})
            # Where the report leads with another bound, its caution covers both of these.
            contrast = [] if result.correlated else _contrast(result, other)
        except InputError as error:
            contrast = [say("There is no bound for unknown sigma: {}", error.message)]
    return Report(replace(result, notes=in_flags([*notes, *result.notes, *contrast])), other)
