"""A model matrix that knows its terms, however the design was written."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol, Self

import numpy as np

from sparsest._lib.arrays import Floats, Ints
from sparsest._lib.wording import quoted
from sparsest.errors import Message
from sparsest.samples.design.variables import Sheet, Variable

INTERCEPT = "(Intercept)"


@dataclass(frozen=True)
class ModelTerm:
    """The `columns` of a model matrix that the product of some `variables` makes."""

    name: str
    columns: tuple[int, ...]
    variables: tuple[Variable, ...]


@dataclass(frozen=True)
class ModelMatrix:
    """A `matrix` with the `names` of its columns. One that was given as it is has no `terms`."""

    matrix: Floats
    names: tuple[str | None, ...]
    terms: tuple[ModelTerm, ...] | None = None


def of_formula(variable: Variable) -> Variable:
    """Return a variable under the title that messages give it in a formula."""
    return replace(variable, title=Message(f"the variable {quoted(variable.column or '')}"))


class Statement(Protocol):
    """A design that has been read, before it is known which samples stay."""

    @property
    def variables(self) -> Sequence[Variable]:
        """What must be known of a sample."""

    def model(self, rows: Ints) -> ModelMatrix:
        """Return the model for these samples."""


@dataclass(frozen=True)
class Expanded:
    """A formula as R's model.matrix expands it.

    `columns` and the model `frame` are tables. `terms` gives each term's variables, and `assign`
    each column's term, counted from 1. `numbers` are the variables that were marked as such.
    """

    columns: Mapping[str, Any]
    assign: Any
    frame: Mapping[str, Any] | None = None
    terms: Mapping[str, Any] | None = None
    numbers: Any = ()


@dataclass(frozen=True)
class Columns:
    """A model matrix, with the model `frame` and the terms that it was `expanded` from, if any."""

    columns: Sequence[Variable]
    frame: Sequence[Variable] = ()
    expanded: Expanded | None = None

    @classmethod
    def of(cls, expanded: Expanded, sheet: Sheet) -> Self:
        """Return the columns of an expanded formula, in the order of the samples."""
        frame = [
            replace(of_formula(each), is_stated=each.column in list(expanded.numbers))
            for each in sheet.variables(expanded.frame, "design")
        ]
        return cls(sheet.variables(expanded.columns, "design"), frame, expanded)

    @property
    def variables(self) -> Sequence[Variable]:
        """The frame, whose gaps show in the columns too, or else the columns."""
        return self.frame or self.columns

    def model(self, rows: Ints) -> ModelMatrix:
        """Return the model for these samples."""
        matrix = np.column_stack([each.values[rows] for each in self.columns])
        model = ModelMatrix(matrix, tuple(each.column for each in self.columns))
        if self.expanded is None:
            return model
        frame = {each.column: each.taken(rows) for each in self.frame}
        terms = [
            ModelTerm(
                name,
                tuple(np.flatnonzero(self.expanded.assign == number).tolist()),
                tuple(frame[each] for each in variables if each in frame),
            )
            for number, (name, variables) in enumerate((self.expanded.terms or {}).items(), 1)
        ]
        return replace(model, terms=tuple(terms))


@dataclass(frozen=True)
class OneVariable:
    """One variable beside an intercept, or with `by_level` a column for each of its levels."""

    variables: Sequence[Variable]
    by_level: bool

    def model(self, rows: Ints) -> ModelMatrix:
        """Return the model for these samples."""
        ones = np.ones((len(rows), 1))
        if not self.variables:
            return ModelMatrix(ones, (INTERCEPT,), ())
        variable = self.variables[0].taken(rows)
        variable = variable.as_labels() if self.by_level else variable
        name, columns = variable.column or "", variable.columns()
        names = variable.levels[1:] if variable.levels else (name,)
        if self.by_level and variable.levels:
            matrix = np.column_stack([variable.values == 0, columns])
            term = ModelTerm(name, tuple(range(matrix.shape[1])), (variable,))
            return ModelMatrix(matrix, variable.levels, (term,))
        term = ModelTerm(name, tuple(range(1, len(names) + 1)), (variable,))
        return ModelMatrix(np.column_stack([ones, columns]), (INTERCEPT, *names), (term,))
