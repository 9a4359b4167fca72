"""What a caller expects of a table, which helps to find it in its file."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Hints:
    """A header is a row with at least `fewest_known` names that the caller `knows`.

    If those are names that the user gave, the table `is_named`: its header is the row that has
    most of them. Unless it `holds_numbers`, a header cannot be told by what lies below it. A name
    that `names_numbers` never heads labels. `sheet` is that of a workbook. Where it `needs_names`,
    a header of the wrong width is an error. Only a table that `is_wide` may have thousands of
    columns.
    """

    knows: Callable[[str], bool]
    names_numbers: Callable[[str], bool] = lambda name: False
    fewest_known: int = 1
    sheet: str | None = None
    needs_names: bool = True
    is_wide: bool = True
    is_named: bool = False
    holds_numbers: bool = True
