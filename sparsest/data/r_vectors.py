"""Read an rpy2 vector that was passed to a Python function.

NumPy alone would misread them: an integer NA as -2147483648, a factor as its codes, and a
converted vector without its origin and rounding bounds.
"""

from typing import Any

import numpy as np

from sparsest._lib.arrays import Floats
from sparsest.errors import InputTypeError

_INTEGER_NA = np.iinfo(np.int32).min
_NUMERIC_CLASSES = {"numeric", "integer", "double", "matrix", "array", "AsIs", "sparsest_z"}


def quieten_na(values: Floats) -> Floats:
    """Replace, in place, R's NA: it is a signalling NaN, on which NumPy's arithmetic warns."""
    values[np.isnan(values)] = np.nan
    return values


def _flat(vector: Any) -> Floats:
    stored = np.asarray(vector).ravel(order="F")
    if stored.dtype.kind == "i":
        return np.where(stored == _INTEGER_NA, np.nan, stored)
    return quieten_na(np.array(stored, dtype=np.float64))


def r_numbers(vector: Any, name: str) -> Floats:
    """Return a numeric R vector or matrix as a flat float array, with NA as NaN."""
    classes = tuple(getattr(vector, "rclass", ())) or (type(vector).__name__,)
    storage = getattr(getattr(vector, "typeof", None), "name", None)
    if storage not in ("REALSXP", "INTSXP") or not _NUMERIC_CLASSES.issuperset(classes):
        raise InputTypeError(
            f"{name} is an R object of class {classes[0]}: pass a numeric vector or matrix."
        )
    return _flat(vector)
