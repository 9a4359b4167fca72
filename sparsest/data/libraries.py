"""Recognise the objects of optional libraries without importing those libraries."""

from functools import lru_cache
from typing import Any

_KNOWN = frozenset({"dask", "dask_expr", "pandas", "polars", "pyarrow", "rpy2", "xarray"})


@lru_cache(maxsize=256)
def _library_of_class(kind: type) -> str | None:
    roots = (str(base.__module__).partition(".")[0] for base in kind.__mro__)
    return next((root for root in roots if root in _KNOWN), None)


def library_of(values: object) -> str | None:
    """Return the optional library that defines the class of `values` or a base of it, if any."""
    kind: type = type(values)
    return _library_of_class(kind)


def is_dask(values: object) -> bool:
    """Return whether `values` is a Dask collection."""
    return library_of(values) in ("dask", "dask_expr")


def unwrapped(values: Any) -> Any:
    """Return the array inside an xarray object, so that a lazy one is not gathered."""
    if library_of(values) == "xarray" and hasattr(values, "dtype"):
        return values.data
    return values


def names_rows(index: Any) -> bool:
    """Return whether a pandas index says more than the positions 0, 1, 2, ... do."""
    return type(index).__name__ != "RangeIndex" or (index.start, index.step) != (0, 1)
