"""What the user may say about how to read a file."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Self

KINDS = ("z", "t", "p", "log10p", "chisq")


@dataclass(frozen=True)
class ReadOptions:
    """The options of `read`, and the same flags. None leaves the choice to the reader.

    Without a `label`, the column that holds most of the `members` of some sets names the features.
    """

    column: str | None = None
    kind: str | None = None
    se: str | None = None
    df: float | None = None
    sided: str | None = None
    term: str | None = None
    sheet: str | None = None
    decimal: str | None = None
    resolution: float | None = None
    total_tests: int | None = None
    label: str | None = None
    members: frozenset[str] | None = None

    @classmethod
    def of(cls, arguments: Mapping[str, Any]) -> Self:
        """Return the options among `arguments`, checked."""
        from sparsest._lib.arguments import one_of, positive_number, rounding_step

        given = {
            f.name: arguments[f.name] for f in fields(cls) if arguments.get(f.name) is not None
        }
        for name, choices in {
            "kind": KINDS,
            "sided": ("one", "two"),
            "decimal": (".", ","),
        }.items():
            one_of(given.get(name, choices[0]), name, choices)
        given |= {
            name: str(given[name])
            for name in given.keys() & {"column", "se", "term", "sheet", "label"}
        }
        given |= {"df": positive_number(given["df"], "df")} if "df" in given else {}
        given["resolution"] = rounding_step(given.get("resolution"))
        return cls(**given)
