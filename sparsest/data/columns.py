"""The columns of pandas, polars, Arrow and R, as NumPy arrays with their missing values marked."""

from collections.abc import Iterator, Sized
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sparsest.data import refusals
from sparsest.data.libraries import library_of
from sparsest.data.r_vectors import r_numbers
from sparsest.errors import InputTypeError

# polars and Arrow name their types alike.
_REFUSED_BY_PREFIX = (
    (("bool",), refusals.BOOLEANS),
    (("string", "large_string", "binary", "large_binary"), refusals.TEXT),
    (("date", "time", "duration", "month"), refusals.DATES),
    (("categorical", "enum", "dictionary"), refusals.CATEGORIES),
    (("struct",), refusals.RECORDS),
    (("list", "large_list", "fixed_size_list", "array"), "lists in its cells: flatten them first"),
)


def named_columns(table: Any) -> list[tuple[Any, Any]] | None:
    """Return the name and the cells of each column of a table, or None if this is no table."""
    library = library_of(table)
    if library == "pandas" and getattr(table, "ndim", None) == 2:
        return list(table.items())
    if library == "polars" and hasattr(table, "get_columns"):
        return [(column.name, column) for column in table.get_columns()]
    if library == "pyarrow" and hasattr(table, "column_names"):
        return list(zip(table.column_names, table.columns, strict=True))
    if library == "rpy2" and "data.frame" in getattr(table, "rclass", ()):
        return list(zip(table.names, table, strict=True))
    return None


def table_columns(table: Any, name: str) -> list[tuple[Any, str]] | None:
    """Return each column of a table with its name for errors, or None if this is no table."""
    found = named_columns(table)
    return (
        None
        if found is None
        else [(column, f"column {label!r:.60} of {name}") for label, column in found]
    )


def column_slices(column: Any, length: int) -> Iterator[Any]:
    """Yield a column in slices of at most `length`, so that it is never converted whole."""
    library = library_of(column)
    sliceable = library in ("pandas", "polars", "pyarrow") and hasattr(column, "to_numpy")
    if not sliceable or not isinstance(column, Sized) or len(column) <= length:
        yield column
        return
    by_position: Any = getattr(column, "iloc", column)
    for start in range(0, len(column), length):
        yield by_position[start : start + length]


def column_array(column: Any, name: str) -> NDArray[Any] | None:
    """Return a library's column as an array, or None if it is no such column."""
    library = library_of(column)
    if library == "rpy2":
        return r_numbers(column, name)
    if library == "polars" and hasattr(column, "collect"):
        raise InputTypeError(f"{name} is a lazy frame: collect a column of it first.")
    if not hasattr(column, "to_numpy"):
        return None
    if library == "pandas" and hasattr(column, "dtype"):
        return _from_pandas(column, name)
    if library == "polars":
        return _from_polars(column, name)
    return _from_arrow(column, name) if library == "pyarrow" else None


def _wrong_column_type(name: str, column_type: object) -> InputTypeError:
    label = str(column_type).lower()
    phrases = (phrase for prefixes, phrase in _REFUSED_BY_PREFIX if label.startswith(prefixes))
    return refusals.holding(name, next(phrases, refusals.other_type(column_type)))


def _from_pandas(column: Any, name: str) -> NDArray[Any]:
    if isinstance(column.dtype, np.dtype) or type(column.dtype).__name__ == "NumpyEADtype":
        return np.asarray(column)
    if hasattr(column.dtype, "pyarrow_dtype"):
        return _from_arrow(getattr(column, "array", column).__arrow_array__(), name)
    if column.dtype.name == "category":
        raise refusals.holding(name, refusals.CATEGORIES)
    if column.dtype.type is str:
        raise refusals.holding(name, refusals.TEXT)
    if column.dtype.kind not in "iuf":
        raise refusals.wrong_dtype(name, column.dtype)
    return np.asarray(column.to_numpy(dtype=np.float64, na_value=np.nan))


def _from_polars(column: Any, name: str) -> NDArray[Any]:
    if not column.dtype.is_numeric() and str(column.dtype) != "Null":
        raise _wrong_column_type(name, column.dtype)
    return np.asarray(column.cast(float).to_numpy())


def _from_arrow(column: Any, name: str) -> NDArray[Any]:
    if not hasattr(column, "null_count"):  # a tensor, which has no nulls
        return np.asarray(column.to_numpy())
    if not str(column.type).startswith(
        ("int", "uint", "halffloat", "float", "double", "decimal", "null")
    ):
        raise _wrong_column_type(name, column.type)
    if str(column.type).startswith("decimal"):
        # Arrow's own cast of decimals is not correctly rounded.
        return np.array(column.to_pylist(), dtype=np.float64)
    return np.asarray(column.cast("float64", safe=False).to_numpy(zero_copy_only=False))
