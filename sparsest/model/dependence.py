"""How the values depend on each other."""

from dataclasses import dataclass

from sparsest.arguments import whole_number
from sparsest.errors import say


@dataclass(frozen=True)
class Dependence:
    """`label` names it in a refusal, and `assumption` states it.

    `block_size` is the most values that any one may depend on, itself included, where that is
    what is assumed.
    """

    label: str
    assumption: str
    block_size: int = 1

    def premise(self, law: str) -> str:
        """Return the first half of a guarantee, given the clause on the law of single values."""
        return f"If {self.assumption} and {law}"


class Independent(Dependence):
    """No value depends on another."""


class Local(Dependence):
    """Each value depends on a bounded number of others."""


def dependence_of(block_size: object) -> Dependence:
    """Return the dependence that the arguments state."""
    size = whole_number(block_size, "block_size", least=1)
    if size == 1:
        return Independent("independent values", "the values are independent")
    local = f"each value depends on at most {size - 1:,} others (unlinked sets are independent)"
    return Local(say("dependent values ({block_size})"), local, size)
