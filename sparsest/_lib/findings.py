"""What a method hands to the API, which adds the arguments and the guarantee."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from sparsest.errors import Note

FALSE_BOUND = "the bound exceeds the true count"
FALSE_REJECTION = "a true hypothesis is rejected"


@dataclass(frozen=True)
class Check:
    """One part of a test. It rejects when `statistic` reaches `threshold`, unless it abstains."""

    name: str
    statistic: float
    threshold: float
    reject: bool


@dataclass(frozen=True)
class Bound:
    """A lower bound, each part's own bound before rounding, and the sigma where it is reached.

    `beside` holds the bounds that assume more, under the names of their fields in a result.
    """

    value: int
    components: Mapping[str, float]
    sigma_at_bound: float | None = None
    notes: tuple[Note, ...] = ()
    beside: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Verdict:
    """The outcome of a test. `log_pvalue` is a natural logarithm; every number is finite."""

    log_pvalue: float
    reject: bool
    statistic: float
    checks: tuple[Check, ...]
    notes: tuple[Note, ...] = ()
