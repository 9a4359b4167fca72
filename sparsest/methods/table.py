"""Which method serves which model. It imports nothing heavy, so that --help can list it."""

from dataclasses import dataclass
from functools import cached_property
from pkgutil import resolve_name
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sparsest.methods.protocol import Method


@dataclass(frozen=True)
class Entry:
    """A method, and the classes of the parts of a model that it `serves`.

    It serves those in `if_named` only on request. `for_sets` names the method that `discoveries`
    uses for the same model.
    """

    name: str
    home: str
    for_sets: str
    serves: str
    if_named: str = ""

    @cached_property
    def method(self) -> "Method":
        """The method itself, which is imported on first use."""
        method: Method = resolve_name(f"sparsest.methods.{self.home}")
        return method


_LAWS = "Gaussian Student PValues OneSidedPValues"
_SCALES = "Known Range Unknown"
_RANKS = "order statistics"

# "auto" takes the first entry that serves the model.
TABLE = (
    Entry(
        "sharp",
        "sharp.method:SHARP",
        _RANKS,
        f"Gaussian Student {_SCALES} Independent Local Whole",
        if_named="PValues TopHits",
    ),
    Entry(
        "counts",
        "sharp.method:COUNTS",
        _RANKS,
        f"{_LAWS} {_SCALES} Independent Local Whole TopHits",
    ),
    Entry("minimax", "minimax:MINIMAX", _RANKS, f"Gaussian PValues {_SCALES} Independent Whole"),
    Entry(
        "markov", "any_dependence:MARKOV", "hommel", f"{_LAWS} Known Range Arbitrary Whole TopHits"
    ),
    Entry("simes", "simes:SIMES", "simes", f"{_LAWS} Known Range Positive Whole TopHits"),
    Entry(
        "resampling", "resampling.method:RESAMPLING", "resampling", f"{_LAWS} Known Resampled Whole"
    ),
)
METHODS = ("auto", *(entry.name for entry in TABLE))
