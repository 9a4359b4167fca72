"""The account of what was read from one file."""

from dataclasses import dataclass

from sparsest._lib.records import Record
from sparsest._lib.wording import counted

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
