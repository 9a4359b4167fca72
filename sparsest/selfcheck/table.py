"""The table of reference values that ships in the wheel."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.resources import files
from typing import Any

TABLE_NAME = "reference_values.json"


@dataclass(frozen=True)
class ReferenceCase:
    """One call and its true result, flattened and rounded to the nearest floats.

    Errors are relative to the true value, or to `floor` where that is larger: near a zero of an
    oscillating kernel, only the error relative to its peak means anything. When the result is a
    record, `fields` holds the dotted paths of the parts that are compared.
    """

    arguments: dict[str, Any]
    expected: list[float]
    floor: float = 0.0
    fields: Sequence[str] = ()


@dataclass(frozen=True)
class Reference:
    """The cases of one routine, and the largest error that passes.

    A routine that `is_upper_bound` also fails on any value below the true one.
    """

    routine: str
    tolerance: float
    cases: list[ReferenceCase]
    is_upper_bound: bool = False


def shipped_table() -> bytes:
    """Return the table as it is stored."""
    return files("sparsest.selfcheck").joinpath(TABLE_NAME).read_bytes()


def parse_table(stored: bytes) -> list[Reference]:
    """Return the references in a stored table."""
    return [
        Reference(**entry | {"cases": [ReferenceCase(**case) for case in entry["cases"]]})
        for entry in json.loads(stored)
    ]
