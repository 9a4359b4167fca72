"""Which method serves which model. Every choice of a method, and every refusal, comes from here."""

from dataclasses import dataclass
from functools import cached_property
from pkgutil import resolve_name

from sparsest.errors import InputError, Term
from sparsest.methods.protocol import Method
from sparsest.model import Model, TopHits, Whole
from sparsest.model.dependence import Arbitrary, Independent, Local, Positive, Resampled
from sparsest.model.law import Gaussian, OneSidedPValues, PValues, Student
from sparsest.model.scale import Known, Range, Unknown


@dataclass(frozen=True)
class Row:
    """A method, and the parts of a model that it `serves`; those in `if_named` only on request."""

    name: str
    home: str
    serves: tuple[type, ...]
    if_named: tuple[type, ...] = ()

    @cached_property
    def method(self) -> Method:
        """The method itself, which is imported on first use."""
        method: Method = resolve_name(f"sparsest.methods.{self.home}")
        return method

    def unserved(self, model: Model, *, named: bool) -> list[str]:
        """Return the labels of the parts of `model` for which the method has no guarantee."""
        served = self.serves + (self.if_named if named else ())
        return [part.label for part in model.parts if type(part) not in served]


_STATISTICS = (Gaussian, Student)
_LAWS = (*_STATISTICS, PValues, OneSidedPValues)
_SCALES = (Known, Range, Unknown)

# "auto" takes the first row that serves the model.
TABLE = (
    Row(
        "sharp",
        "sharp.method:SHARP",
        (*_STATISTICS, *_SCALES, Independent, Local, Whole),
        if_named=(PValues, TopHits),
    ),
    Row("counts", "sharp.method:COUNTS", (*_LAWS, *_SCALES, Independent, Local, Whole, TopHits)),
    Row("minimax", "minimax:MINIMAX", (Gaussian, PValues, *_SCALES, Independent, Whole)),
    Row("markov", "any_dependence:MARKOV", (*_LAWS, Known, Range, Arbitrary, Whole, TopHits)),
    Row("simes", "simes:SIMES", (*_LAWS, Known, Range, Positive, Whole, TopHits)),
    Row("resampling", "resampling.method:RESAMPLING", (*_LAWS, Known, Resampled, Whole)),
)
METHODS = ("auto", *(row.name for row in TABLE))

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


def choose(method: str, model: Model) -> Row:
    """Return the row of the method of this name, or of the best one for "auto", or refuse."""
    present = {type(part) for part in model.parts}
    for part, others, refusal in _CONFLICTS:
        if part in present and present.intersection(others):
            raise InputError.saying(refusal)
    best = next(row for row in TABLE if not row.unserved(model, named=False))
    row = next((row for row in TABLE if row.name == method), best)
    if unserved := row.unserved(model, named=True):
        asked, remedy = Term("method", method), Term("method", best.name)
        raise InputError.saying("{} has no guarantee for {}: use {}.", asked, unserved[0], remedy)
    return row
