"""The readings that a table's columns offer."""

from dataclasses import dataclass

from sparsest.io import agreement
from sparsest.io.columns import Column

PVALUE_KINDS = ("p", "log10p")


@dataclass(frozen=True)
class Choice:
    """A column, its kind, and its standard errors if it holds effects.

    `remarks` bear on the validity of the result and travel with a sketch. `notes` explain the
    choice.
    """

    column: Column
    kind: str
    se: Column | None = None
    df: float | None = None
    notes: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        """The column, or the ratio of columns, in words."""
        return self.column.label + (f" / {self.se.label}" if self.se else "")

    def sizes(self) -> agreement.Sizes:
        """Return the |z| of the first rows under this choice."""
        return agreement.sizes(self.column, self.kind, self.se, self.df)


def with_role(columns: list[Column], *roles: str) -> list[Column]:
    """Return the columns of the first of `roles` that the table has."""
    for role in roles:
        # A column of text is passed over, unless that leaves nothing to report an error about.
        found = [column for column in columns if column.role == role]
        if found := [column for column in found if column.is_numeric] or found:
            return found
    return []


def pvalue_choice(columns: list[Column]) -> Choice | None:
    """Return the table's one column of unadjusted p-values, the more precise if it has both."""
    found = [Choice(column, kind) for kind in PVALUE_KINDS for column in with_role(columns, kind)]
    if len({choice.kind for choice in found}) < len(found):
        return None
    if len(found) == 2:
        return min(found, key=lambda choice: choice.sizes().typical_width())
    return found[0] if found else None


def effect_choice(columns: list[Column]) -> Choice | None:
    effects, errors = with_role(columns, "effect"), with_role(columns, "se")
    return Choice(effects[0], "z", errors[0]) if len(effects) == len(errors) == 1 else None
