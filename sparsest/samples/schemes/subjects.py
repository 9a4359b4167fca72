"""Whole subjects flip or change places, so a subject's rows may be correlated in any way."""

from dataclasses import dataclass, replace

import numpy as np

from sparsest._lib.arrays import Floats, Ints
from sparsest.samples.design.model import Design, numbered
from sparsest.samples.schemes.groups import Scheme
from sparsest.samples.schemes.permutations import Permutations
from sparsest.samples.schemes.sign_flips import SignFlips

_SYMMETRIC = (
    "the subjects are independent and their contrasts on the null features are symmetric about 0 "
    "(sign flips of whole subjects)"
)
_EXCHANGEABLE = (
    "subjects with the same visits and covariates are exchangeable on the null features "
    "(permutations of whole subjects)"
)


@dataclass(frozen=True, kw_only=True)
class WholeSubjects(Scheme):
    """The `inner` scheme moves the subjects' numbers, from 1 up, and their rows follow."""

    inner: Scheme
    subjects: Ints

    def random(self, basis: Floats, count: int, rng: np.random.Generator) -> Floats:
        return self._followed(basis, self.inner.random(self.inner.design.tested, count, rng))

    def size(self) -> float:
        return self.inner.size()

    def every(self) -> Floats:
        return self._followed(self.design.tested, self.inner.every())

    def _followed(self, basis: Floats, numbers: Floats) -> Floats:
        starts = np.unique(self.subjects, return_index=True)[1]
        moved = numbers[:, self.subjects]
        offsets = np.arange(len(basis)) - starts[self.subjects]
        rows = starts[np.abs(moved[..., 0]).astype(int) - 1] + offsets
        return np.asarray(np.sign(moved) * basis[rows])


def whole_subjects(design: Design, subjects: Ints) -> list[Scheme]:
    """Return the scheme for rows that belong to `subjects`, if it moves anything."""
    sizes = np.bincount(subjects)
    offsets = np.arange(len(subjects)) - (np.cumsum(sizes) - sizes)[subjects]

    def by_subject(numbers: Ints) -> Ints:
        table = np.full((len(sizes), sizes.max()), -1.0)
        table[subjects, offsets] = numbers
        return numbered(table)

    strata, arms = by_subject(design.strata), by_subject(design.arms)
    inner = replace(
        design, tested=np.arange(1.0, len(sizes) + 1)[:, None], strata=strata, arms=arms
    )
    if design.nuisance.shape[1] == 0:
        flips = SignFlips("", "", inner)
        return [WholeSubjects("sign_flip", _SYMMETRIC, design, inner=flips, subjects=subjects)]
    swaps = Permutations("", "", inner)
    scheme = WholeSubjects("permutation", _EXCHANGEABLE, design, inner=swaps, subjects=subjects)
    return [scheme] if swaps.size() > 1 else []
