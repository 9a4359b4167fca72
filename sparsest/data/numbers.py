"""Check that something holds real numbers and nothing else, and see it as an array."""

from collections.abc import Sequence, ValuesView
from decimal import Decimal
from numbers import Number, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sparsest._lib.arrays import Floats
from sparsest.data import refusals
from sparsest.data.columns import column_array, table_columns
from sparsest.data.libraries import is_dask, library_of, unwrapped
from sparsest.errors import InputError, InputTypeError, named

MOST_DIMENSIONS = 32
_MISSING_CLASSES = ("NoneType", "NAType", "MaskedConstant", "NAIntegerType", "NALogicalType")
_ARRAY_PROTOCOLS = ("__array__", "__array_interface__", "__array_struct__")


def as_floats(values: object, name: str) -> Floats:
    """Return `values` as a plain float64 array of its own shape, with NaN for what is missing.

    The result may share memory with `values`, so it must not be written to.

    >>> as_floats([[1, None], [2.5, 4]], "beta").tolist()
    [[1.0, nan], [2.5, 4.0]]
    """
    return widened(real_array(values, name))


def numbers_in(values: object, name: str) -> tuple[float, ...]:
    """Return a short list of numbers, such as thresholds, which may not be empty."""
    numbers = tuple(as_floats(values, name).ravel().tolist())
    if not numbers:
        raise InputError.saying("{} is empty: pass at least one number.", named(name))
    return numbers


def widened(array: NDArray[Any]) -> Floats:
    """Return an array of real numbers as plain float64, with NaN where it is masked."""
    if array.dtype == np.float64:
        floats = np.asarray(array)
    else:
        # A long double beyond the range of a float is a very large value, as infinity is.
        with np.errstate(over="ignore", under="ignore", invalid="ignore"):
            floats = np.asarray(array, dtype=np.float64)
    mask = _mask_of(array)
    return floats if mask is None else np.where(mask, np.nan, floats)


def real_array(values: Any, name: str, depth: int = 0) -> NDArray[Any]:
    """Return `values` as an array of integers or floats, perhaps masked, uncopied if possible."""
    if isinstance(values, np.ndarray):
        return _checked(values, name)
    values = unwrapped(values)
    if is_dask(values):
        raise InputTypeError(
            f"{name} is a Dask collection, which would be gathered whole here: "
            "compute it first, or work block by block with map_blocks or map_partitions."
        )
    if library_of(values) is not None:
        if (columns := table_columns(values, name)) is not None:
            floats = [as_floats(column, label) for column, label in columns]
            return np.column_stack(floats) if floats else np.empty((0, 0))
        if (column := column_array(values, name)) is not None:
            return _checked(column, name)
    if isinstance(values, Number | np.generic) and not isinstance(values, str | bytes):
        return _from_elements([values], name).reshape(())
    if isinstance(values, memoryview) or any(hasattr(values, way) for way in _ARRAY_PROTOCOLS):
        return _checked(_through_protocol(values, name), name)
    if isinstance(values, Sequence | ValuesView) and not isinstance(
        values, str | bytes | bytearray
    ):
        return _from_sequence(values if isinstance(values, list) else list(values), name, depth)
    raise refusals.wrong_container(name, values)


def _mask_of(array: NDArray[Any]) -> Any:
    # Only a subclass can be masked, and touching numpy.ma would import it.
    mask = np.ma.getmask(array) if type(array) is not np.ndarray else None
    return None if mask is None or mask is np.ma.nomask else mask


def _through_protocol(values: Any, name: str) -> NDArray[Any]:
    try:
        array: NDArray[Any] = np.asanyarray(values)
    except (TypeError, ValueError, RuntimeError) as error:
        reason = " ".join(str(error).split())
        raise InputTypeError(
            f"{name} cannot be read as an array ({reason:.200}): pass a NumPy array."
        ) from error
    return array


def _checked(array: NDArray[Any], name: str) -> NDArray[Any]:
    if hasattr(getattr(array, "baseclass", None), "to_scores"):
        raise InputTypeError(
            f"{name} was masked after its conversion, which loses how it was rounded: "
            "mask the data first and then convert them, or select with an index."
        )
    if array.dtype.kind in "iuf":
        return array
    if array.dtype.kind != "O":
        raise refusals.wrong_dtype(name, array.dtype)
    mask = _mask_of(array)
    elements = np.asarray(array)
    if mask is not None:
        elements = np.where(mask, np.array(None), elements)
    return _from_elements(elements.ravel().tolist(), name).reshape(array.shape)


def _is_real(kind: type) -> bool:
    return issubclass(kind, Real | Decimal) and not issubclass(kind, bool | np.timedelta64)


def _is_missing(kind: type) -> bool:
    """Whether `kind` is the class of None, pandas.NA, numpy.ma.masked or an NA of R."""
    return kind.__name__ in _MISSING_CLASSES


def _is_nested(kind: type) -> bool:
    scalar = issubclass(kind, str | bytes | bytearray | np.generic) or _is_missing(kind)
    return not scalar and (issubclass(kind, Sequence) or hasattr(kind, "__array__"))


def _from_sequence(items: list[Any], name: str, depth: int) -> Floats:
    kinds = set(map(type, items))
    if not any(map(_is_nested, kinds)):
        return _from_elements(items, name, kinds)
    if depth >= MOST_DIMENSIONS:
        raise InputError(f"{name} is nested too deeply: flatten it into one list of numbers.")
    if kinds <= {list, tuple} and len(lengths := set(map(len, items))) == 1:
        inner = _from_sequence([cell for row in items for cell in row], name, depth + 1)
        return inner.reshape(len(items), lengths.pop(), *inner.shape[1:])
    rows = [
        widened(real_array(item, name, depth + 1))
        if _is_nested(type(item))
        else _from_elements([item], name).reshape(())
        for item in items
    ]
    if len({row.shape for row in rows}) > 1:
        raise refusals.holding(name, refusals.RAGGED)
    return np.stack(rows)


def _from_elements(items: list[Any], name: str, kinds: set[type] | None = None) -> Floats:
    """Convert scalars, judging each by its class: NumPy would read True as 1 and "2" as 2."""
    kinds = set(map(type, items)) if kinds is None else kinds
    missing = set(filter(_is_missing, kinds))
    if wrong := {kind for kind in kinds - missing if not _is_real(kind)}:
        raise refusals.wrong_element(name, next(type(i) for i in items if type(i) in wrong))
    if missing:
        items = [np.nan if type(item) in missing else item for item in items]
    try:
        with np.errstate(over="ignore"):
            return np.array(items, dtype=np.float64)
    except (OverflowError, ValueError) as error:
        raise InputError(
            f"{name} holds a number that no float can ({error}): replace it by a float."
        ) from None
