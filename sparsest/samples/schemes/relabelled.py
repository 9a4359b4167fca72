"""The tested variable itself is shuffled, and then adjusted for the covariates again."""

from dataclasses import dataclass

import numpy as np

from sparsest._lib.arrays import Floats
from sparsest.samples.schemes.groups import Scheme


@dataclass(frozen=True, kw_only=True)
class Relabelled(Scheme):
    """Exact for any noise if the variable was assigned without regard to the covariates.

    A far dose or a small group stays as sharp as it is, whereas rotations smear it.
    """

    inner: Scheme

    def random(self, basis: Floats, count: int, rng: np.random.Generator) -> Floats:
        shuffled = self.inner.random(self.inner.design.tested, count, rng)
        return np.linalg.qr(self.design.residuals(shuffled)).Q
