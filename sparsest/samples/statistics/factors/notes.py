"""What a report must say of hidden factors."""

from collections.abc import Iterator

from sparsest._lib.wording import counted
from sparsest.errors import Note, doubt, remark
from sparsest.samples.statistics.factors.checks import Findings


def on_none(*, could_look: bool) -> Note:
    """Say why "auto" removes nothing."""
    if could_look:
        return remark(
            "factors",
            "No hidden factor stands out of the noise, so none was removed. A batch that nearly "
            "coincides with what is tested would not show, and the features it moves would count.",
        )
    return doubt("factors", "No hidden factor was removed: the study is too small to fit one.")


def on_factors(found: Findings) -> Iterator[Note]:
    """Say what was removed, and what the checks made of it."""
    each = zip(found.shares, found.correlations, strict=True)
    yield remark(
        "factors",
        "Removed {}, with {:.0%} of the residual variance, so what is counted differs beyond what "
        "they explain. Each one's share, and its correlation with what is tested: {}. Bounds that "
        "use no draws take the factors as known, and can be too high.",
        counted(len(found.shares), "hidden factor"),
        found.shares.sum(),
        ", ".join(f"{share:.1%} ({correlation:.2f})" for share, correlation in each),
    )
    if found.is_absorbing:
        yield doubt(
            "factors_absorb",
            "The hidden factors go with what is tested, and explain {:.0%} of its variance. If "
            "they are part of the effect, and not a batch, they take that part away with them. The "
            "higher of the bounds with and without {factors} is not a bound.",
            found.together,
        )
    if found.is_steered:
        yield doubt(
            "factors_steered",
            "The effects seem to lie along the hidden factors, whose removal then takes real "
            "effects away and can make false ones. So no bound is above the one without {factors}.",
        )
