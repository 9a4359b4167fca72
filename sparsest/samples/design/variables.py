"""What is known of each sample: numbers or labels, put in the order of the matrix."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from numbers import Real
from typing import Any, Self
from unicodedata import normalize

import numpy as np

from sparsest._lib.arrays import Floats, Ints
from sparsest._lib.wording import quoted, quoted_list
from sparsest.data.libraries import library_of
from sparsest.data.names import match, naming_column
from sparsest.errors import InputError, InputTypeError, Message, Note, named, remark, say
from sparsest.samples.study import Study

# How None, NaN, pandas.NA, NaT, a masked value and a blank cell print.
_MISSING = {"None", "nan", "NaN", "NA", "<NA>", "NaT", "--", ""}
_NAMING = re.compile(r"(sample[ ._]?)?(id|name)|sample", re.IGNORECASE)
_IN_ORDER = remark(
    "sheet_in_order",
    "No column of the sheet names the samples, so its rows were taken in their order.",
)


@dataclass(frozen=True)
class Factor:
    """Labels, as a sequence or by sample name, whose `levels` have an order of their own."""

    values: Any
    levels: Sequence[Any]


@dataclass(frozen=True)
class _Keyed:
    """A column of a frame, with the samples' names from another."""

    names: Sequence[str]
    values: Any


@dataclass(frozen=True)
class Variable:
    """A number for each sample or, if there are `levels`, the position of its label among them.

    `column` is its own name, if it has one, and `title` is what a message calls it. A value that
    is missing is NaN. `is_stated` says that the user has marked it as a number.
    """

    column: str | None
    title: Message
    values: Floats
    levels: tuple[str, ...] | None
    is_stated: bool = False

    def taken(self, rows: Ints) -> Self:
        """Return the variable of some samples, none missing, with only the levels they have."""
        if self.levels is None:
            return replace(self, values=self.values[rows])
        used, codes = np.unique(self.values[rows], return_inverse=True)
        levels = tuple(self.levels[int(code)] for code in used)
        return replace(self, values=codes.astype(float), levels=levels)

    def as_labels(self) -> Self:
        """Return the variable with each of its numbers as a level."""
        if self.levels is not None:
            return self
        used, codes = np.unique(self.values, return_inverse=True)
        return replace(self, values=codes.astype(float), levels=tuple(map(label_of, used)))

    def columns(self) -> Floats:
        """Return its columns in a model matrix that has an intercept."""
        if self.levels is None:
            return self.values[:, None]
        return np.equal.outer(self.values, np.arange(1, len(self.levels))).astype(float)


def is_number(value: object) -> bool:
    """Say whether a value is a number. True and False are labels."""
    return not isinstance(value, bool) and isinstance(value, Real | Decimal)


def label_of(value: Any) -> str:
    """Return a value as the name of a level, which is "2" for 2.0."""
    return str(value).removesuffix(".0") if is_number(value) else normalize("NFC", str(value))


def natural(name: str) -> list[Any]:
    """Return a key that sorts s2 before s10."""
    parts = re.split("([0-9]{1,100})", name)
    return [[int(part) if at % 2 else part for at, part in enumerate(parts)], name]


def _is_column(value: object) -> bool:
    return isinstance(value, Factor | Iterable) and not isinstance(value, str | bytes)


def _counting(count: int) -> list[str]:
    return [str(position) for position in range(count)]


class Sheet:
    """Reads variables, and matches them to the samples by name whenever both sides have names.

    If the matrix has none, the first variable that has names lends them to the others.
    """

    def __init__(self, study: Study, data: Any = None) -> None:
        self.study, self.count = study, study.values.rows
        self.names: list[str] | None = None
        self.unused: set[str] = set()
        self.notes: list[Note] = []
        if study.samples is not None:
            self.names = [str(name) for name in study.samples]
        self.title = Message("obs") if data is None else named("data")
        self.own: dict[str, Any] = {}
        if (table := study.sheet if data is None else data) is not None:
            self.own = self._table(table)

    def variables(self, given: Any, argument: str, *, as_labels: bool = False) -> list[Variable]:
        """Return the variables in one argument: a column, a table, or names of the sheet's."""
        return [
            self._variable(column, name, argument, as_labels)
            for name, column in self._columns(given, argument)
        ]

    def _table(self, table: Any) -> dict[str, Any]:
        """Return the columns by name. One that holds the samples' names serves as an index."""
        if isinstance(table, np.ndarray) and table.dtype.names:
            table = {name: table[name] for name in table.dtype.names}
        is_frame = library_of(table) in ("pandas", "polars") and hasattr(table, "columns")
        if not (is_frame or (isinstance(table, Mapping) and all(map(_is_column, table.values())))):
            raise InputTypeError.saying(
                "{data} is {!r:.60}: pass a data frame, or a dict of columns, with a row a sample.",
                table,
            )
        pairs = [(str(name), column) for name, column in self._columns(table, "data")]
        columns = dict(pairs)
        if len(columns) < len(pairs) and table is not self.study.sheet:
            raise InputError.saying("{data} has two columns of one name: rename one.")
        wanted = set(self.names or ())
        if not is_frame or not wanted or wanted == set(_counting(self.count)):
            return columns
        if wanted <= set(map(str, getattr(table, "index", ()))):
            return columns
        cells = {name: list(map(label_of, column)) for name, column in pairs}
        keys = {name: column for name, column in cells.items() if len(set(column)) == len(column)}
        if hasattr(table, "index") and table.index.dtype.kind != "i":
            keys[""] = list(map(str, table.index))
        key = naming_column(self.names or (), keys, self.title)
        if key is None and "" not in keys:
            # A column that is plainly meant to name the samples has to match them.
            texts = [name for name in keys if not all(map(is_number, columns[name]))]
            key = next(filter(_NAMING.fullmatch, texts), None)
            self.notes += [] if key else [_IN_ORDER]
        return {name: _Keyed(keys[key], column) for name, column in pairs} if key else columns

    def _columns(self, given: Any, argument: str) -> list[tuple[Any, Any]]:
        if given is None:
            return []
        wanted = [given] if isinstance(given, str) else given
        if self.own and isinstance(wanted, list | tuple) and len(wanted) != self.count:
            if all(isinstance(name, str) and name in self.own for name in wanted):
                return [(name, self.own[name]) for name in wanted]
            if isinstance(given, str) or any(isinstance(w, str) and w in self.own for w in wanted):
                unknown = next(str(name) for name in wanted if str(name) not in self.own)
                template = "{} names {}, which is no column of {}: pass one of {}."
                raise InputError.saying(
                    template, named(argument), quoted(unknown), self.title, quoted_list(self.own)
                )
        if isinstance(given, str):
            template = "{} is {}: pass a number or a label for each sample, or a sheet as {data}."
            raise InputTypeError.saying(template, named(argument), quoted(given))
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
        order, names, is_own = None, None, column is self.own.get(name or "")
        if isinstance(column, _Keyed):
            names, column = list(column.names), column.values
        if isinstance(column, Factor):
            column, order = column.values, column.levels
        elif type(getattr(column, "dtype", None)).__name__ in ("CategoricalDtype", "Enum"):
            order = column.dtype.categories
        items = self._in_order(column, names, title, is_own)
        if any(map(_is_column, {type(item): item for item in items}.values())):
            raise InputTypeError.saying("{} is nested: pass one value for each sample.", title)
        present = [at for at, item in enumerate(items) if not _is_missing(item)]
        items, values = [items[at] for at in present], np.full(self.count, np.nan)
        numeric = list(map(is_number, items))
        if all(numeric) and order is None and not as_labels:
            values[present] = np.array(items, dtype=float)
            return Variable(name, title, values, None)
        if any(numeric) and not all(numeric):
            text = quoted(str(items[numeric.index(False)]))
            template = "{} mixes numbers with labels such as {}: pass one kind or the other."
            raise InputError.saying(template, title, text)
        labels = list(map(label_of, items))
        seen = set(labels)
        first = [each for each in map(label_of, () if order is None else order) if each in seen]
        codes = {level: at for at, level in enumerate(dict.fromkeys([*first, *sorted(seen)]))}
        values[present] = [codes[each] for each in labels]
        return Variable(name, title, values, (*codes,))

    def _in_order(
        self, column: Any, names: list[str] | None, title: Message, is_own: bool
    ) -> list[Any]:
        if isinstance(column, Mapping):
            names, column = [str(name) for name in column], column.values()
        elif names is None and library_of(column) == "pandas" and hasattr(column, "index"):
            names = [str(name) for name in column.index]
        items = list(column)
        if names is not None and self.names is not None and _both_name(names, self.names):
            return [items[at] for at in self._positions(names, self.names, title, is_own)]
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

    def _positions(
        self, names: list[str], wanted: list[str], title: Message, is_own: bool
    ) -> Sequence[int]:
        if names == wanted:
            return range(self.count)
        if not set(wanted) <= set(names):
            self._refuse_feature_names(names, title)
        found = match(wanted, names, self.title if is_own else title, allows_more=not is_own)
        self.unused |= set(found.unused)
        self.notes += found.notes
        return found.places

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
