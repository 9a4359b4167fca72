"""What a report says about rounding."""

from collections.abc import Iterator

import numpy as np

from sparsest.errors import Note, doubt, remark, say
from sparsest.sketch.rounding.account import Rounding
from sparsest.sketch.rounding.clues import Clues
from sparsest.sketch.rounding.detection import FLOOR_OF_P_ZERO
from sparsest.sketch.rounding.fitting import is_handful, match
from sparsest.sketch.rounding.rules import Rule
from sparsest.sketch.rounding.scales import ONE_SIDED_P, P

# Rounding below this share of the spread, such as the six digits of most tables, is allowed for
# without a word.
_WORTH_SAYING = 2e-4
_MANY_VALUES = 10


def rounding_notes(rounding: Rounding, clues: Clues) -> Iterator[Note]:
    """Yield a sentence on each kind of rounding that the reader of a report should know of."""
    sizes, histogram = clues.smallest.keys, clues.histogram

    def coarse(rules: tuple[Rule, ...]) -> list[str]:
        return [
            # Two-sided p-values are often one-sided ones doubled.
            str(rule) + (", then doubled" if clues.kind == "p" and "one-" in str(rule) else "")
            for rule in rules
            if rule.width(np.array([clues.typical]))[0] >= _WORTH_SAYING * clues.typical
        ]

    if rounding.stated and not match(rounding.whole[0], sizes).fits.all():
        yield (
            doubt(
                "rounding_off_step",
                "The data are read as {}, but some are not multiples of that step. Each of those "
                "is allowed an error of half a step either way, which costs power.",
                rounding.whole[0].grid,
            )
        )
    if not (rounding.known or rounding.heaps) and (parts := coarse(rounding.parts)):
        yield remark(
            "rounding_in_part",
            "Some of the data look like {}, and the result allows for that.",
            parts[0],
        )
    elif not rounding.stated and (whole := coarse(rounding.whole[:1])):
        yield remark("rounding", "The data look like {}, and the result allows for that.", whole[0])
    if rounding.heaps:
        yield doubt(
            "ties",
            "Many values are tied, in no pattern of rounding that is recognised, so each may lie "
            "as far off as its neighbours. {}If the values are exact, set {resolution} to 0.",
            "Adjusted p-values and q-values tie in this way: use the unadjusted ones. "
            * (clues.kind != "z"),
        )
    if histogram.infinities and rounding.infinity_floor < FLOOR_OF_P_ZERO:
        yield _zero_p_note(rounding, clues)
    many = sizes.size and histogram.total >= _MANY_VALUES and clues.n_zero
    if many and not rounding.stated and sizes[0] > 1 and is_handful(clues):
        yield doubt(
            "few_distinct",
            "There are too few distinct values to tell how they were rounded. If the step was "
            "above 1, give it as {resolution}.",
        )


def _zero_p_note(rounding: Rounding, clues: Clues) -> Note:
    count, floor = clues.histogram.infinities, rounding.infinity_floor
    start = f"{count:,} p-value{' is' if count == 1 else 's are'} 0"
    if not floor:
        return doubt(
            "zero_pvalues",
            "{}, and no other shows how they were rounded, so they prove nothing. Give the step "
            "as {resolution}: 0.001 for three decimals, or 0 if they are exact.",
            start,
        )
    limit = float((ONE_SIDED_P if clues.one_sided else P).of_z(np.array(floor)))
    advice: str = say(
        " A permutation p-value should be (b + 1) / (B + 1), which is never 0. If these were "
        "simply rounded, give the step as {resolution}."
    )
    if (rounding.stated or rounding.known) and not rounding.doubts:
        advice = ""
    return doubt("zero_pvalues", "{}, which is read as p < {:.2g}.{}", start, limit, advice)
