"""Call a routine by its name in the table, and flatten its result to floats."""

from collections.abc import Iterator, Mapping
from functools import reduce
from pkgutil import resolve_name
from typing import Any

import numpy as np

from sparsest._lib.arrays import Floats
from sparsest.selfcheck.probes import PROBES
from sparsest.selfcheck.table import ReferenceCase


def _argument(stored: Any) -> Any:
    """Undo the table's two abbreviations: a list is a tuple, and a dict is an array in runs."""
    if isinstance(stored, dict):
        return np.repeat(np.array(stored["values"]), stored["times"])
    return tuple(stored) if isinstance(stored, list) else stored


def _field(record: Any, name: str) -> Any:
    return record[name] if isinstance(record, Mapping) else getattr(record, name)


def _numbers(result: Any) -> Iterator[float]:
    if isinstance(result, Mapping):
        result = list(result.items())
    if isinstance(result, list | tuple):
        for item in result:
            yield from _numbers(item)
    else:
        yield from np.asarray(result, dtype=np.float64).ravel().tolist()


def call(routine: str, case: ReferenceCase) -> Floats:
    """Return the numbers that `routine`, a probe or a name below `sparsest`, gives."""
    arguments = {name: _argument(stored) for name, stored in case.arguments.items()}
    result = (PROBES.get(routine) or resolve_name(f"sparsest.{routine}"))(**arguments)
    if case.fields:
        result = [reduce(_field, path.split("."), result) for path in case.fields]
    return np.fromiter(_numbers(result), dtype=np.float64)
