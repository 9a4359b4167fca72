"""What every statistic gives."""

from dataclasses import dataclass

from sparsest._lib.arrays import Floats
from sparsest.data.draws import NullDraws
from sparsest.errors import Note


@dataclass(frozen=True)
class Tested:
    """A statistic for each feature, or NaN for one that is left out, and the draws of them.

    A test of one direction gives t, with its `df` and `effects`. Any other gives the z-scores of
    its p-values, and neither. The first note says what was tested.
    """

    values: Floats
    df: float | None
    effects: Floats | None
    draws: NullDraws
    notes: tuple[Note, ...]
