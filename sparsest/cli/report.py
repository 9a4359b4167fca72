"""The report of a command: a result, what was read, and the other reading of sigma."""

from dataclasses import dataclass
from typing import Any

from sparsest.io.interpret.record import InputRecord
from sparsest.results import SparsityEstimate, SparsityTest

Result = SparsityEstimate | SparsityTest


@dataclass(frozen=True)
class Report:
    """`result` holds every note. `which` is the answer to the flags that ask where effects lie."""

    result: Result
    unknown_sigma: Result | None = None
    inputs: tuple[InputRecord, ...] = ()
    which: Any = None

    def to_dict(self) -> dict[str, Any]:
        """Return the result's fields, with `inputs`, `unknown_sigma` and any `discoveries`."""
        other = None if self.unknown_sigma is None else self.unknown_sigma.to_dict()
        which = {} if self.which is None else {"discoveries": self.which.to_dict()}
        inputs = [file.to_dict() for file in self.inputs]
        return {**self.result.to_dict(), "inputs": inputs, "unknown_sigma": other, **which}

    def __str__(self) -> str:
        others: Any = [] if self.unknown_sigma is None else [self.unknown_sigma]
        text = self.result.report(others, [record.describe() for record in self.inputs])
        return text if self.which is None else f"{text}\n\n{self.which}"
