"""What to say of values that are not real numbers: what they are, and what to pass instead."""

import datetime
from collections.abc import Iterator, Mapping, Set
from numbers import Complex
from typing import Any

import numpy as np

from sparsest.errors import InputTypeError, named, say

TEXT = "text: convert it to numbers first"
BOOLEANS = "booleans: pass the measurements themselves"
COMPLEX = "complex numbers: pass their real or their imaginary parts"
DATES = "dates or times: pass measurements, such as z-scores"
CATEGORIES = "categories (a factor): convert the labels to numbers first"
RECORDS = "records: pass one numeric field"
RAGGED = "nested sequences of unequal length or depth: flatten them into one list of numbers"

_BY_DTYPE_KIND = {
    **dict.fromkeys("SUT", TEXT),
    **dict.fromkeys("mM", DATES),
    "b": BOOLEANS,
    "c": COMPLEX,
    "V": RECORDS,
}
_BY_CLASS: tuple[tuple[Any, str], ...] = (
    (str | bytes | bytearray, TEXT),
    (bool | np.bool_, BOOLEANS),
    (datetime.date | datetime.time | datetime.timedelta | np.datetime64 | np.timedelta64, DATES),
    (Complex, COMPLEX),
    (list | tuple | np.ndarray, RAGGED),
)


def holding(name: str, what: str) -> InputTypeError:
    """Return the error for an argument that holds `what`, one of this module's phrases."""
    return InputTypeError.saying("{} holds {}.", named(name), what)


def other_type(label: object) -> str:
    """Return the phrase for values of a type that has no phrase of its own."""
    return f"values of type {' '.join(str(label).split()):.60}: pass real numbers"


def wrong_dtype(name: str, dtype: Any) -> InputTypeError:
    """Return the error for a NumPy or pandas dtype that is not a real number's."""
    return holding(name, _BY_DTYPE_KIND.get(dtype.kind, other_type(dtype)))


def wrong_element(name: str, kind: type) -> InputTypeError:
    """Return the error for an element of class `kind`, which is not a real number."""
    phrases = (phrase for classes, phrase in _BY_CLASS if issubclass(kind, classes))
    return holding(name, next(phrases, other_type(kind.__name__)))


def wrong_container(name: str, values: object) -> InputTypeError:
    """Return the error for something that is no array of values at all."""
    cause: str
    if type(values).__name__ == "Scores":
        cause = "Scores, which would lose what they record here: pass them by themselves"
    elif type(values).__name__ == "Sketch":
        cause = "a sketch, which does not keep the values one by one: pass the values"
    elif isinstance(values, Mapping):
        cause = "a mapping: pass a list of its values, or one entry"
    elif isinstance(values, Set):
        cause = "a set, which drops repeated values: pass a list or an array"
    elif isinstance(values, Iterator):
        cause = "an iterator, which can be read only once: pass a list or an array"
    elif isinstance(values, str | bytes | bytearray) or hasattr(values, "__fspath__"):
        cause = say("text or a path: pass the numbers, or what {read} gives for a file")
    elif hasattr(values, "toarray"):
        cause = "a sparse matrix, whose empty cells are no measurements: pass its stored values"
    else:
        kind = "None" if values is None else f"of type {type(values).__name__}"
        cause = f"{kind}: pass a list or an array of numbers"
    return InputTypeError.saying("{} is {}.", named(name), cause)
