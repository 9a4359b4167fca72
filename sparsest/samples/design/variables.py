"""What is known of each sample: numbers or labels, put in the order of the matrix."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from sparsest._lib.arrays import Floats
from sparsest._lib.wording import counted, listed, quoted, quoted_list
from sparsest.data.libraries import library_of
from sparsest.data.names import places_of
from sparsest.errors import InputError, InputTypeError, Message, named, say
from sparsest.samples.study import Study

# How None, NaN, pandas.NA, NaT, a masked value and a blank cell print.
_MISSING = {"None", "nan", "NaN", "NA", "<NA>", "NaT", "--", ""}


@dataclass(frozen=True)
class Factor:
    """Labels, as a sequence or by sample name, whose `levels` have an order of their own."""

    values: Any
    levels: Sequence[Any]


@dataclass(frozen=True)
class Variable:
    """A number for each sample or, if there are `levels`, the position of its label among them.

    `column` is its own name, if it has one, and `title` is what a message calls it.
    """

    column: str | None
    title: Message
    values: Floats
    levels: tuple[str, ...] | None

    def columns(self) -> Floats:
        """Return its columns in a model matrix that has an intercept."""
        if self.levels is None:
            return self.values[:, None]
        return np.equal.outer(self.values, np.arange(1, len(self.levels))).astype(float)


def is_number(value: object) -> bool:
    """Say whether a value is a number. True and False are labels."""
    return not isinstance(value, bool) and isinstance(value, Real | Decimal)


def _is_column(value: object) -> bool:
    return isinstance(value, Factor | Iterable) and not isinstance(value, str | bytes)


def _counting(count: int) -> list[str]:
    return [str(position) for position in range(count)]


class Sheet:
    """Reads variables, and matches them to the samples by name whenever both sides have names.

    If the matrix has none, the first variable that has names lends them to the others.
    """

    def __init__(self, study: Study) -> None:
        self.study, self.count = study, study.values.rows
        self.names: list[str] | None = None
        self.unused: set[str] = set()
        if study.samples is not None:
            self.names = [str(name) for name in study.samples]

    def variables(self, given: Any, argument: str, *, as_labels: bool = False) -> list[Variable]:
        """Return the variables in one argument: a column, a table, or names of AnnData columns."""
        return [
            self._variable(column, name, argument, as_labels)
            for name, column in self._columns(given, argument)
        ]

    def _columns(self, given: Any, argument: str) -> list[tuple[Any, Any]]:
        own = self.study.sheet
        if given is None:
            return []
        wanted = [given] if isinstance(given, str) else given
        if own is not None and isinstance(wanted, list | tuple) and len(wanted) < self.count:
            if all(isinstance(name, str) and name in own.columns for name in wanted):
                return [(name, own[name]) for name in wanted]
            if isinstance(given, str):
                template = "{} is {}, which is no column of obs: pass one of {}."
                columns = quoted_list(map(str, own.columns))
                raise InputError.saying(template, named(argument), quoted(given), columns)
        if not _is_column(given) or isinstance(given, set | frozenset):
            template = "{} is {!r:.60}: pass a number or a label for each sample."
            raise InputTypeError.saying(template, named(argument), given)
        if library_of(given) == "pandas" and given.ndim == 2:
            return list(given.items())
        if library_of(given) == "polars" and hasattr(given, "columns"):
            return [(column.name, column) for column in given.get_columns()]
        if isinstance(given, Mapping) and all(map(_is_column, given.values())):
            return list(given.items())
        if isinstance(given, Mapping | Factor) or library_of(given) in ("pandas", "polars"):
            return [(getattr(given, "name", None) or None, given)]
        table = given if isinstance(given, np.ndarray) else np.array(list(given), dtype=object)
        return [(None, column) for column in (table.T if table.ndim == 2 else [table])]

    def _variable(self, column: Any, name: Any, argument: str, as_labels: bool) -> Variable:
        name = None if name is None else str(name)
        title = named(argument) if name is None else say("{} {}", named(argument), quoted(name))
        order = None
        if isinstance(column, Factor):
            column, order = column.values, column.levels
        elif type(getattr(column, "dtype", None)).__name__ in ("CategoricalDtype", "Enum"):
            order = column.dtype.categories
        items = self._in_order(column, title)
        if any(map(_is_column, items)):
            raise InputTypeError.saying("{} is nested: pass one value for each sample.", title)
        if absent := [at for at, item in enumerate(items) if _is_missing(item)]:
            who = [quoted(self.names[at]) if self.names else f"number {at + 1}" for at in absent]
            template = "{} is missing or infinite for {} ({}): fill it in, or drop such samples."
            raise InputError.saying(template, title, counted(len(who), "sample"), listed(who))
        numeric = list(map(is_number, items))
        if all(numeric) and order is None and not as_labels:
            return Variable(name, title, np.array(items, dtype=float), None)
        if any(numeric) and not all(numeric):
            text = quoted(str(items[numeric.index(False)]))
            template = "{} mixes numbers with labels such as {}: pass one kind or the other."
            raise InputError.saying(template, title, text)
        labels = [str(item) for item in items]
        seen = set(labels)
        first = [str(level) for level in (() if order is None else order) if str(level) in seen]
        codes = {level: at for at, level in enumerate(dict.fromkeys([*first, *sorted(seen)]))}
        return Variable(name, title, np.array([codes[each] for each in labels], float), (*codes,))

    def _in_order(self, column: Any, title: Message) -> list[Any]:
        names = None
        if isinstance(column, Mapping):
            names, column = [str(name) for name in column], column.values()
        elif library_of(column) == "pandas" and hasattr(column, "index"):
            names = [str(name) for name in column.index]
        items = list(column)
        if names is not None and self.names is not None and _both_name(names, self.names):
            return [items[at] for at in self._positions(names, self.names, title)]
        if len(items) != self.count:
            if len(items) == self.study.values.shape[1]:
                raise _transposed(
                    say("{} has {:,} values, one for each feature", title, len(items))
                )
            template = "{} has {:,} values but {x} has {:,} samples: pass one for each sample."
            raise InputError.saying(template, title, len(items), self.count)
        if names not in (None, _counting(self.count)):
            self._refuse_feature_names(names or [], title)
            self.names = names
        return items

    def _positions(self, names: list[str], wanted: list[str], title: Message) -> Sequence[int]:
        if names == wanted:
            return range(self.count)
        if not set(wanted) <= set(names):
            self._refuse_feature_names(names, title)
        self.unused |= set(names) - set(wanted)
        return places_of(wanted, names, title, allows_more=True)

    def _refuse_feature_names(self, names: list[str], title: Message) -> None:
        labels = [] if self.study.labels is None else [str(each) for each in self.study.labels]
        if labels != _counting(len(labels)) and names and set(names) <= set(labels):
            raise _transposed(say("the sample names of {} are those of the features", title))


def _is_missing(item: Any) -> bool:
    # A group may well be called "None".
    if isinstance(item, str):
        return item.strip() in ("", "NA", "NaN", "nan")
    return str(item) in _MISSING or (isinstance(item, Real) and np.isinf(float(item)))


def _both_name(one: list[str], other: list[str]) -> bool:
    """Say whether both lists are names. 0, 1, 2, ... are names only beside a reordering of them."""
    counts = any(names == _counting(len(names)) for names in (one, other))
    return not counts or set(one) == set(other)


def _transposed(evidence: Message) -> InputError:
    return InputError.saying("{x} looks transposed, since {}: pass its transpose.", evidence)
