"""Values of any kind, ready to be put on the scale of the linear model at any common shift."""

from dataclasses import dataclass, replace

import numpy as np

from sparsest._lib.arrays import Floats
from sparsest.samples.design import Design
from sparsest.samples.prepare.features import blanked
from sparsest.samples.study import Study


@dataclass(frozen=True)
class _Lowered:
    offsets: Floats
    pseudocount: float | None

    def __call__(self, start: int, block: Floats) -> Floats:
        if self.pseudocount is None:
            block -= self.offsets[:, None]
            return block
        block *= np.exp2(-self.offsets)[:, None]
        block += self.pseudocount
        with np.errstate(divide="ignore"):
            np.log2(block, out=block)
        block[np.isneginf(block)] = np.nan
        return block


@dataclass(frozen=True)
class Scaled:
    """A study and its design. The samples' `offsets` are still to be taken off.

    With a `pseudocount` the values are not logged yet, and offsets and shifts are log2 factors.
    """

    study: Study
    design: Design
    offsets: Floats
    pseudocount: float | None = None

    def at(self, shift: Floats) -> Study:
        """Return the values if a common factor of `shift` lies along each tested direction."""
        offsets = self.offsets + directions_of(self.design) @ shift
        if self.pseudocount is None and not offsets.any():
            return self.study
        values = self.study.values.then(_Lowered(offsets, self.pseudocount))
        return blanked(replace(self.study, values=values))


def directions_of(design: Design) -> Floats:
    """Return what a shift of 1 along each tested direction adds to each sample.

    With one direction, that is 1 more in every feature's effect.
    """
    tested = design.tested
    directions = tested * (design.unit if tested.shape[1] == 1 else np.sqrt(len(tested)) / 2)
    return directions if design.collapse is None else np.linalg.pinv(design.collapse) @ directions
