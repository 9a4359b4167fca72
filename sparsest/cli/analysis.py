"""Call the API on a sample, under both readings of sigma where the user chose neither."""

from collections.abc import Iterable
from dataclasses import replace

from sparsest.analysis import Request, settle
from sparsest.api import estimate_of, verdict_on
from sparsest.cli.flags import in_flags
from sparsest.cli.report import Report, Result
from sparsest.errors import InputError, Note, doubt, remark
from sparsest.model.dependence import Independent, Local

# The two bounds differ greatly if one is this many times the other, and not by just a few counts.
_GREAT_RATIO = 2
_FEW = 10


def _call(request: Request, k0: int | None) -> Result:
    result = estimate_of(request) if k0 is None else verdict_on(k0, request)
    return replace(result, notes=in_flags(result.notes))


def _contrast(result: Result, other: Result) -> list[Note]:
    known, unknown = result.lower_bound, other.lower_bound
    if result.method == "minimax" and unknown < known / _GREAT_RATIO:
        return [
            doubt(
                "rests_on_sigma",
                "The bound {} when sigma is unknown, as this method's does on most data. To see "
                "how much rests on sigma = 1, use --method sharp.",
                "falls" if unknown else "vanishes",
            )
        ]
    if unknown == 0 < known:
        return [
            doubt(
                "rests_on_sigma",
                "The bound vanishes when sigma is unknown: noise that is wider than sigma = 1 "
                "would explain these values too. Report it only if you can defend sigma = 1.",
            )
        ]
    if known >= max(_GREAT_RATIO * unknown, unknown + _FEW):
        return [
            doubt(
                "rests_on_sigma",
                "The bound falls when sigma is unknown, so most of it rests on sigma = 1. If you "
                "know a range for sigma, pass --sigma LOW:HIGH.",
            )
        ]
    if unknown >= max(_GREAT_RATIO * known, known + _FEW):
        return [
            doubt(
                "rises_with_sigma",
                "The bound rises when sigma is unknown: find out why before you report either.",
            )
        ]
    return []


def analyse(request: Request, k0: int | None, has_sigma: bool, notes: Iterable[str] = ()) -> Report:
    """Return the estimate, or the test of `k0`, with `notes` before its own."""
    request = settle(request)
    result, other = _call(request, k0), None
    contrast: list[Note] = []
    # Only independent values, or nearly so, can reveal their noise level.
    if not has_sigma and (result.correlated or result.dependence in (Independent.name, Local.name)):
        try:
            other = _call(replace(request, sigma="unknown"), k0)
            # The note on correlated features covers every figure that assumes independence.
            contrast = [] if result.correlated else _contrast(result, other)
        except InputError as error:
            contrast = [
                remark("no_unknown_sigma", "There is no bound for unknown sigma: {}", error.message)
            ]
    return Report(replace(result, notes=in_flags([*notes, *result.notes, *contrast])), other)
