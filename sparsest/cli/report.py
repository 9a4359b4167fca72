"""The report of `estimate` and `test`: a result, what was read, and the other reading of sigma."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from sparsest.io.record import InputRecord
from sparsest.results import SparsityEstimate, SparsityTest
from sparsest.wording import describe_pvalue, paragraph

Result = SparsityEstimate | SparsityTest


def _row(setting: str, result: Result) -> str:
    row = f"  {setting:<14} at least {result.lower_bound:,} ({result.lower_bound / result.n:.2%})"
    if isinstance(result, SparsityTest):
        pvalue = describe_pvalue(result.log_pvalue)
        return f"{row}, p-value {pvalue}, {'rejected' if result.reject else 'not rejected'}"
    if result.sigma_at_bound is not None and result.lower_bound > 0:
        return f"{row}, reached at sigma = {result.sigma_at_bound:.3g}"
    return row


@dataclass(frozen=True)
class Report:
    """`result` holds every note. `refusal` says why there is no reading for unknown sigma."""

    result: Result
    unknown_sigma: Result | None = None
    refusal: str | None = None
    inputs: tuple[InputRecord, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """Return the result's fields, with `inputs` and `unknown_sigma` beside them."""
        record = self.result.to_dict()
        if self.refusal is not None:
            record["notes"].append(f"There is no bound for unknown sigma: {self.refusal}")
        other = None if self.unknown_sigma is None else self.unknown_sigma.to_dict()
        inputs = [file.to_dict() for file in self.inputs]
        return {**record, "inputs": inputs, "unknown_sigma": other}

    def _lines(self) -> Iterator[str]:
        result, other = self.result, self.unknown_sigma
        yield from result.headline()
        if other is not None:
            yield from ("", _row("sigma = 1:", result), _row("sigma unknown:", other))
        yield ""
        for record in self.inputs:
            yield paragraph("Read", record.describe())
        yield paragraph("Guarantee", result.guarantee)
        if other is not None:
            yield paragraph("With sigma unknown", other.guarantee)
        if self.refusal is not None:
            yield paragraph("No bound for unknown sigma", self.refusal)
        for note in result.notes:
            yield paragraph("Note", note)
        for note in () if other is None else other.notes:
            if note not in result.notes:
                yield paragraph("Note, with sigma unknown", note)

    def __str__(self) -> str:
        return "\n".join(self._lines())
