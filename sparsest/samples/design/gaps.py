"""Least squares on the samples that a feature has, and subjects' rows in spite of gaps."""

from dataclasses import dataclass, replace

import numpy as np

from sparsest._lib.arrays import Flags, Floats, Ints
from sparsest.samples.design.model import Design
from sparsest.samples.study import Study

# A direction with less than this of its squared length on the present samples is lost with them.
_LOST = 1e-10
_VALUES_AT_ONCE = 1 << 21


def collapsed(study: Study, design: Design) -> Study:
    """Return the study with a row for each of the design's, which is NaN where it is not known."""
    if design.collapse is None:
        return study
    values = study.values.then(_Collapse(design.collapse, design.unmoved), len(design.collapse))
    return replace(study, values=values, samples=None, size_factors=None)


def fill(block: Floats, gaps: Flags, basis: Floats) -> Ints:
    """Put each feature's least-squares fit on an orthonormal basis into its gaps.

    Returns the rank of the basis on the samples that each feature has.
    """
    block[gaps] = 0
    counts, rank = gaps.sum(axis=0), basis.shape[1]
    ranks = np.full(len(counts), rank)
    for count in np.unique(counts[counts > 0]) if rank else ():
        alike = np.flatnonzero(counts == count)
        for some in np.array_split(alike, 1 + len(alike) * count * rank // _VALUES_AT_ONCE):
            places = np.nonzero(gaps[:, some].T)[1].reshape(len(some), count)
            absent, sums = basis[places], (block[:, some].T @ basis)[..., None]
            # (I - A A')^-1 A = A (I - A' A)^-1, and the smaller of the two is solved.
            is_few = count < rank
            shares, axes = np.linalg.eigh(absent @ absent.mT if is_few else absent.mT @ absent)
            is_lost = shares > 1 - _LOST
            scales = ~is_lost / np.maximum(1 - shares, _LOST)
            solved = axes @ (scales[..., None] * (axes.mT @ (absent @ sums if is_few else sums)))
            block[places, some[:, None]] = (solved if is_few else absent @ solved)[..., 0]
            ranks[some] -= is_lost.sum(axis=1)
    return ranks


@dataclass(frozen=True)
class _Collapse:
    """Takes each subject's mean, which needs one value, or its contrasts, which need two."""

    weights: Floats
    unmoved: Floats | None

    @np.errstate(invalid="ignore", over="ignore")
    def __call__(self, start: int, block: Floats) -> Floats:
        gaps = ~np.isfinite(block)
        if self.unmoved is None or not gaps.any():
            return self.weights @ block
        fill(block, gaps, self.unmoved)
        present = (self.weights != 0).astype(float) @ ~gaps
        is_contrast = (self.weights < 0).any(axis=1, keepdims=True)
        return np.where(present > is_contrast, self.weights @ block, np.nan)
