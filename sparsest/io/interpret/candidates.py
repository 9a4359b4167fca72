"""The readings that a table's columns offer."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import chdtrc, fdtrc

from sparsest._lib.arrays import Floats
from sparsest.errors import Note
from sparsest.io.interpret.agreement import Sizes, z_of_t
from sparsest.io.interpret.columns import Column
from sparsest.sketch.rounding.scales import LOG10_P, P

PVALUE_KINDS = ("p", "log10p")


@dataclass(frozen=True)
class Choice:
    """A column, its kind, and its standard errors if it holds effects.

    `df` is one number or a column, and `model_df` is the numerator's of an F statistic. A logarithm
    of p may be `negative`, and `natural`. A row counts only if it has a value in `pvalues`.
    `remarks` bear on the validity of the result and travel with a sketch. `notes` explain the
    choice.
    """

    column: Column
    kind: str
    se: Column | None = None
    df: float | Column | None = None
    model_df: float | None = None
    sided: str = "two"
    negative: bool = False
    natural: bool = False
    pvalues: Column | None = None
    notes: tuple[Note, ...] = ()
    remarks: tuple[Note, ...] = ()

    @property
    def label(self) -> str:
        """The column, or the ratio of columns, in words."""
        return self.column.label + (f" / {self.se.label}" if self.se else "")

    @property
    def shared_df(self) -> float | None:
        """The degrees of freedom, if the values stay t statistics that share them."""
        return self.df if self.kind == "t" and not isinstance(self.df, Column) else None

    @property
    def becomes_pvalues(self) -> bool:
        """Whether the values follow a law that no method takes, so that their p-values serve."""
        return self.natural or (self.df is not None and self.shared_df is None)

    def to_z(self, sizes: Floats, df: Floats | float | None) -> Floats:
        """Return the |z| that has the two-sided p-value of each absolute value."""
        if self.kind == "p":
            return P.to_z(np.minimum(sizes, 1))
        if self.kind == "log10p":
            return LOG10_P.to_z(sizes / math.log(10) if self.natural else sizes)
        if df is None:
            return np.sqrt(sizes) if self.kind == "chisq" else sizes
        if self.kind == "chisq":
            return P.to_z(np.asarray(chdtrc(df, sizes), np.float64))
        if self.model_df is not None:
            return P.to_z(np.asarray(fdtrc(self.model_df, df, sizes), np.float64))
        return z_of_t(sizes, df)

    @cached_property
    def sizes(self) -> Sizes:
        """The |z| of the first rows under this choice."""
        se, errors = self.se, self.column.errors
        df = self.df.values if isinstance(self.df, Column) else self.df
        with np.errstate(all="ignore"):
            middle = np.abs(self.column.values)
            ends = np.stack([middle, np.maximum(middle - errors, 0), middle + errors])
            if se is not None:
                ends /= [se.values, se.values + se.errors, np.maximum(se.values - se.errors, 0)]
            value, first, second = (self.to_z(end, df) for end in ends)
        return Sizes(value, np.minimum(first, second), np.maximum(first, second))

    def noting(self, note: Note) -> Self:
        """Return the choice with one more note."""
        return replace(self, notes=(*self.notes, note))

    def remarking(self, remark: Note) -> Self:
        """Return the choice with one more remark."""
        return replace(self, remarks=(*self.remarks, remark))


def with_role(columns: list[Column], *roles: str) -> list[Column]:
    """Return the columns that have exactly the name of the first of `roles` that the table has."""
    for role in roles:
        # A column of text is passed over, unless that leaves nothing to report an error about.
        found = [column for column in columns if column.role == role]
        if found := [column for column in found if column.is_numeric] or found:
            return found
    return []


def with_hint(columns: list[Column], *roles: str | None) -> list[Column]:
    """Return the columns of numbers whose names suggest one of `roles`, by-products aside."""
    return [c for c in columns if c.hint in roles and not c.is_aside and c.is_numeric]


def errors_of(effect: Column, columns: list[Column]) -> Column | None:
    """Return the standard errors of a column of effects: the only ones, or those named alike."""
    effects, errors = with_role(columns, "effect"), with_role(columns, "se")
    if effects == [effect] and len(errors) == 1:
        return errors[0]
    alike = [c for c in with_hint(columns, "se") if c.qualifier == effect.qualifier != ()]
    return alike[0] if len(alike) == 1 else None


def effect_choice(columns: list[Column]) -> Choice | None:
    """Return the table's one pair of effects and standard errors."""
    effects, errors = with_role(columns, "effect"), with_role(columns, "se")
    return Choice(effects[0], "z", errors[0]) if len(effects) == len(errors) == 1 else None


def statistics_in(columns: list[Column]) -> list[Choice]:
    """Return what may be a statistic, each as a z-score or a chi-square, the likeliest first."""
    roles = ("z", "t", "stat", "chisq")
    exact = [c for role in roles for c in with_role(columns, role) if c.is_numeric]
    hinted = [column for column in with_hint(columns, *roles) if column.role is None]
    named, suggested = (
        [Choice(column, "chisq" if column.hint == "chisq" else "z") for column in group]
        for group in (exact, hinted)
    )
    pairs = [Choice(c, "z", errors_of(c, columns)) for c in with_hint(columns, "effect")]
    return named + [pair for pair in pairs if pair.se is not None] + suggested
