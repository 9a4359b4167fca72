"""How the values depend on each other."""

from dataclasses import dataclass, replace
from typing import ClassVar

from sparsest._lib.arguments import one_of, whole_number
from sparsest.data.draws import NullDraws
from sparsest.errors import InputError, Term, say


@dataclass(frozen=True)
class Dependence:
    """`name` is its value in a result, `label` names it, and `assumption` states it.

    `is_stated` is False where the caller said nothing of dependence, and got the default.
    """

    name: ClassVar[str]
    label: str
    assumption: str
    block_size: int = 1
    is_stated: bool = True

    def premise(self, law: str) -> str:
        """Return the first half of a guarantee, given the clause on the law of single values."""
        return f"If {self.assumption} and {law}"


class Independent(Dependence):
    """No value depends on another."""

    name = "independent"


class Local(Dependence):
    """Each value depends on at most `block_size` - 1 others."""

    name = "local"


class Positive(Dependence):
    """Simes' inequality holds for the null values."""

    name = "positive"


class Arbitrary(Dependence):
    """The values may have any joint law."""

    name = "any"

    def premise(self, law: str) -> str:
        return f"Under any dependence, if {law}"


@dataclass(frozen=True, kw_only=True)
class Resampled(Dependence):
    """The null draws have the dependence of the null values, and their law too."""

    name = "draws"
    draws: NullDraws

    def premise(self, law: str) -> str:
        return f"If {self.assumption}, then whatever the correlation between features"


ARBITRARY = Arbitrary("any dependence", "")
INDEPENDENT = Independent("independence", "the values are independent")
_STATED = {
    "independent": INDEPENDENT,
    "positive": Positive(
        "positive dependence",
        "the null values are independent or positively dependent (Simes' inequality holds)",
    ),
    "any": ARBITRARY,
}


def dependence_of(dependence: object, block_size: object, draws: NullDraws | None) -> Dependence:
    """Return the dependence that the arguments state; otherwise that of any draws, or none."""
    size = whole_number(block_size, "block_size", least=1)
    stated = None if dependence is None else _STATED[one_of(dependence, "dependence", _STATED)]
    if size > 1:
        if stated not in (None, INDEPENDENT):
            raise InputError.saying(
                "{} needs no {block_size}: leave out one of them.",
                Term("dependence", str(dependence)),
            )
        local = f"each value depends on at most {size - 1:,} others (unlinked sets are independent)"
        return Local(say("local dependence ({block_size} {:,})", size), local, size)
    if stated is None and draws is not None:
        return Resampled("the data's own correlation", draws.assumption, draws=draws)
    return stated or replace(INDEPENDENT, is_stated=False)
