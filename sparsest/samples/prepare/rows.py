"""The rows that a design describes, made from the prepared samples.

A missing value is filled with what the nuisance predicts from the feature's other samples. That
looks at nothing that a draw moves, so permutations and sign flips stay exact.
"""

from dataclasses import dataclass, replace

import numpy as np

from sparsest._lib.arrays import Floats
from sparsest.samples.design import Design
from sparsest.samples.design.gaps import collapsed, fill
from sparsest.samples.study import Study


def rows_of(study: Study, design: Design) -> Study:
    """Return the study with a row for each of the design's, and its gaps filled."""
    study = collapsed(study, design)
    filling = _Filling(design.nuisance, design.tested.shape[1])
    return replace(study, values=study.values.then(filling))


@dataclass(frozen=True)
class _Filling:
    """Fills the gaps of each feature that has enough values for a variance. Others stay NaN."""

    nuisance: Floats
    n_tested: int

    @np.errstate(invalid="ignore", over="ignore")  # R's NA is a signalling NaN.
    def __call__(self, start: int, block: Floats) -> Floats:
        if not np.isfinite(block.sum()):
            gaps = ~np.isfinite(block)
            ranks = fill(block, gaps, self.nuisance)
            block[:, len(block) - gaps.sum(axis=0) - ranks <= self.n_tested] = np.nan
        return block
