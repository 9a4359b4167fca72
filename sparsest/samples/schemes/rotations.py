"""Rotations, which are exact for independent Gaussian samples with one covariance."""

from dataclasses import dataclass

import numpy as np

from sparsest._lib.arrays import Floats
from sparsest.samples.schemes.groups import Scheme


class Rotations(Scheme):
    """The space that the nuisance leaves is turned at random."""

    def random(self, basis: Floats, count: int, rng: np.random.Generator) -> Floats:
        # No statistic depends on the signs of the columns, which QR does not leave uniform.
        gaussian = self.design.residuals(rng.standard_normal((count, *basis.shape)))
        return np.linalg.qr(gaussian).Q


@dataclass(frozen=True, kw_only=True)
class Conjugated(Scheme):
    """The rotations W' g W, for g in the `inner` group and W the product of `mirrors`.

    W takes the nuisance to vectors that no g moves, and changes little else. So these rotations
    nearly permute or flip the samples, and keep their outliers and ties, as uniform ones do not.
    """

    inner: Scheme
    mirrors: Floats

    def random(self, basis: Floats, count: int, rng: np.random.Generator) -> Floats:
        bases = self.inner.random(reflected(basis, self.mirrors), count, rng)
        return reflected(bases, self.mirrors[::-1])

    def size(self) -> float:
        return self.inner.size()

    def every(self) -> Floats:
        """Return one basis for each arrangement of the labels: a part of the group only."""
        return reflected(self.inner.every(), self.mirrors[::-1])


def reflected(bases: Floats, mirrors: Floats) -> Floats:
    """Reflect the columns of bases along each unit vector in turn."""
    for mirror in mirrors:
        bases = bases - 2 * mirror[:, None] * (mirror @ bases)[..., None, :]
    return bases
