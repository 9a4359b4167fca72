"""What every statistic gives."""

from collections.abc import Callable
from dataclasses import dataclass

from sparsest._lib.arrays import Floats, Ints
from sparsest.data.draws import NullDraws
from sparsest.errors import Note
from sparsest.samples.statistics.moderation import Prior


@dataclass(frozen=True)
class Tested:
    """A statistic for each feature, or NaN for one that is left out, and the draws of them.

    A test of one direction gives t, with its `df` and `effects`. Any other gives the z-scores of
    its p-values, and neither. The first note says what was tested. `prior` is that of the variances
    under which the data meet their draws, and `factors` the number of hidden factors removed.
    With those, `plain` is the linear model without them, and `adjusted` fits it with them.
    Their fit `is_steered` if the effects seem to lie along them.
    """

    values: Floats
    df: float | None
    effects: Floats | None
    draws: NullDraws
    notes: tuple[Note, ...]
    prior: Prior
    sample_sizes: Ints | None = None
    factors: int = 0
    plain: "Tested | None" = None
    adjusted: Callable[[], "Tested"] | None = None
    is_steered: bool = False
