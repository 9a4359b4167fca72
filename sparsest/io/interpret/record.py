"""The account of what was read from one file."""

from dataclasses import dataclass
from typing import NamedTuple

from sparsest._lib.records import Record
from sparsest._lib.wording import counted, listed, quoted

_KIND_WORDS = {
    "z": "z-scores",
    "t": "t statistics",
    "p": "p-values",
    "log10p": "values of -log10 p",
    "chisq": "chi-square statistics",
    "F": "F statistics",
    "sketch": "values",
}


@dataclass(frozen=True, kw_only=True)
class InputRecord(Record):
    """One file: its format, the columns and kind that were chosen, and what was left out.

    A column is given by its name, or by its number if it has none. `converted` says that the values
    were turned into p-values, and `other_rows` describes the rows that `n_other_terms` counts.
    """

    file: str
    container: str
    format: str | None = None
    column: str | int | None = None
    se: str | int | None = None
    kind: str
    sided: str | None = None
    term: str | None = None
    decimal: str = "."
    n: int
    n_missing: int = 0
    n_masked: int = 0
    n_other_terms: int = 0
    n_title_rows: int = 0
    converted: bool = False
    other_rows: str | None = None

    @property
    def carries_resolution(self) -> bool:
        """Whether a stated rounding step went into the conversion, as it must for these kinds."""
        return self.converted or self.se is not None or self.kind in ("log10p", "chisq")

    def describe(self) -> str:
        """Return the account in a sentence or two."""
        sided = f"{self.sided}-sided " if self.sided else ""
        place = " / ".join(
            f'"{column}"' if isinstance(column, str) else str(column)
            for column in (self.column, self.se)
            if column is not None
        )
        words = _KIND_WORDS[self.kind]
        words = "logarithms of p" if self.converted and self.kind == "log10p" else words
        details = [self.format, self.container, "decimal comma" if self.decimal == "," else None]
        left_out = [
            counted(count, noun) + ending
            for count, noun, ending in (
                (self.n_missing, "missing value", ""),
                (self.n_masked, "voxel", " masked to 0"),
                (self.n_other_terms, "row", f" {self.other_rows}"),
                (self.n_title_rows, "title row", ""),
            )
            if count
        ]
        return (
            f"{self.n:,} {sided}{words} from {place and f'column {place} of '}"
            f"{self.file} ({', '.join(filter(None, details))})."
            + (f" Left out: {', '.join(left_out)}." if left_out else "")
        )


class Layout(NamedTuple):
    """What a matrix's file held: the fields of a `SamplesRecord` that its reader knows."""

    format: str | None = None
    n_samples: int | None = None
    label: str | int | None = None
    other_columns: tuple[str | int, ...] = ()
    n_title_rows: int = 0
    decimal: str = "."
    thousands: str | None = None


@dataclass(frozen=True, kw_only=True)
class SamplesRecord(InputRecord):
    """A matrix or images of samples.

    `label` is the column that names the features, and `other_columns` were left out. The
    `sample_column` of the `sample_sheet` names the samples.
    """

    n_samples: int | None = None
    label: str | int | None = None
    other_columns: tuple[str | int, ...] = ()
    thousands: str | None = None
    sample_sheet: str | None = None
    sample_column: str | int | None = None

    def describe(self) -> str:
        details = [self.format or self.container]
        if self.thousands:
            details.append(f"thousands set apart by {quoted(self.thousands)}")
        elif self.decimal == ",":
            details.append("decimal comma")
        size = (
            f"{self.n + self.n_missing:,} rows by {self.n_samples:,} samples in "
            if self.n_samples
            else ""
        )
        sentences = [f"{size}{self.file} ({', '.join(details)})"]
        if self.label is not None:
            sentences.append(f"Its column {_called(self.label)} names the features")
        if self.sample_column is not None:
            column = _called(self.sample_column)
            sentences.append(f"Column {column} of {self.sample_sheet} names the samples")
        elif self.sample_sheet is not None:
            sentences.append(f"Its volumes are taken in the order of {self.sample_sheet}")
        left_out = [counted(self.n_title_rows, "title row")] if self.n_title_rows else []
        if others := [_called(column) for column in self.other_columns]:
            left_out.append(f"{counted(len(others), 'other column')} ({listed(others)})")
        return ". ".join(sentences + [f"Left out: {', '.join(left_out)}"] * bool(left_out)) + "."


def _called(column: str | int) -> str:
    return quoted(column) if isinstance(column, str) else str(column)
