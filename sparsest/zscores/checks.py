"""Checks that the conversions share."""

import numpy as np

from sparsest._lib.arrays import Flags, Floats
from sparsest.errors import InputError


class BadValueError(InputError):
    """One element cannot be converted. `index` is its place in the flattened input, from 0."""

    def __init__(self, name: str, index: int, value: float, remedy: str) -> None:
        super().__init__(name, index, value, remedy)
        self.name, self.index, self.value, self.remedy = name, index, value, remedy

    def located(self, place: str) -> str:
        """Return the message with `place`, such as "line 7 of a.csv", instead of the row."""
        return f"{self.name} is {self.value!r} in {place}: {self.remedy}"

    def __str__(self) -> str:
        return self.located(f"row {self.index + 1} (counting from 1)")


def refuse(bad: Flags, values: Floats, name: str, remedy: str) -> None:
    """Raise a BadValueError for the first of `values` that is `bad`, if there is one."""
    if bad.any():
        index = int(np.argmax(bad))
        raise BadValueError(name, index, float(values.flat[index]), remedy)
