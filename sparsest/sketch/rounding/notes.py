"""What a report says about rounding."""

import numpy as np

from sparsest.errors import say
from sparsest.sketch.rounding.account import Rounding
from sparsest.sketch.rounding.clues import Clues
from sparsest.sketch.rounding.fitting import is_handful

# Rounding below this share of the spread, such as the six digits of most tables, is allowed for
# without a word.
_WORTH_SAYING = 2e-4
_MANY_VALUES = 10


def rounding_notes(rounding: Rounding, clues: Clues, resolution: float | None) -> tuple[str, ...]:
    """Return a sentence on each kind of rounding that the reader of a report should know of."""
    notes: list[str] = []
    if rounding.shifted:
        notes.append(
            f"The data are read as {rounding.shifted[0].grid}, but are not multiples of that step. "
            "Each value is allowed an error of half a step either way, which costs power."
        )
    if rounding.parts:
        notes.append(
            f"Some of the data look like {rounding.parts[0]}, and others do not. The result allows "
            "for the coarser rounding, which costs power."
        )
    elif rounding.whole and not resolution:
        rule = rounding.whole[0]
        if rule.width(np.array([clues.typical]))[0] >= _WORTH_SAYING * clues.typical:
            notes.append(f"The data look like {rule}, and the result allows for that.")
    if rounding.truncated:
        notes.append(
            "There are as many zeros as if digits had been cut off, not rounded. The result "
            "allows for that, which costs power."
        )
    if rounding.ties:
        notes.append(
            say(
                "Many values are tied, in no pattern of rounding that is recognised, so each may "
                "lie as far off as its neighbours. If the values are exact, set {resolution} to 0."
            )
        )
    sizes = clues.smallest.keys
    many = sizes.size and clues.histogram.total >= _MANY_VALUES and clues.n_zero
    if many and not resolution and sizes[0] > 1 and is_handful(clues):
        notes.append(
            say(
                "There are too few distinct values to tell how they were rounded. If the step "
                "was above 1, give it as {resolution}."
            )
        )
    return tuple(notes)
