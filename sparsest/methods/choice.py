"""Every choice of a method from the table, and every refusal."""

from sparsest.errors import InputError, Term
from sparsest.methods.table import TABLE, Entry
from sparsest.model import Model, TopHits
from sparsest.model.dependence import Arbitrary, Positive, Resampled
from sparsest.model.law import OneSidedPValues
from sparsest.model.scale import Range, Unknown

# No method serves a part together with any of these others.
_CONFLICTS: tuple[tuple[type, tuple[type, ...], str], ...] = (
    (
        OneSidedPValues,
        (Range, Unknown),
        "one-sided p-values say nothing about the centre of the noise: use {method=counts} with "
        "a number for {sigma}.",
    ),
    (
        TopHits,
        (Unknown,),
        "a table of top hits ({total_tests}) cannot reveal the noise level: pass a number or a "
        "range for {sigma}.",
    ),
    (
        Unknown,
        (Arbitrary, Positive),
        "correlated values cannot reveal their noise level: pass a number or a range for {sigma}.",
    ),
    (
        Resampled,
        (Range, Unknown),
        "the null draws show the noise level themselves: leave out {sigma}.",
    ),
    (
        Resampled,
        (TopHits,),
        "null draws need every test, not a selection: pass them all, or leave out the draws and "
        "use {dependence=any}.",
    ),
)


def choose(method: str, model: Model) -> Entry:
    """Return the entry of the method of this name, or of the best one for "auto", or refuse."""
    present = {type(part) for part in model.parts}
    for part, others, refusal in _CONFLICTS:
        if part in present and present.intersection(others):
            raise InputError.saying(refusal)
    best = next(entry for entry in TABLE if not _unserved(model, entry.serves))
    entry = next((entry for entry in TABLE if entry.name == method), best)
    if unserved := _unserved(model, f"{entry.serves} {entry.if_named}"):
        asked, remedy = Term("method", method), Term("method", best.name)
        raise InputError.saying("{} has no guarantee for {}: use {}.", asked, unserved[0], remedy)
    return entry


def _unserved(model: Model, served: str) -> list[str]:
    return [part.label for part in model.parts if type(part).__name__ not in served.split()]
