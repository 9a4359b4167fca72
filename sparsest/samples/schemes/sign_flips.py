"""Sign flips, which are exact for independent samples that are symmetric about 0."""

from itertools import product

import numpy as np

from sparsest._lib.arrays import Floats
from sparsest.samples.schemes.groups import Scheme


class SignFlips(Scheme):
    """Whole samples change sign."""

    def random(self, basis: Floats, count: int, rng: np.random.Generator) -> Floats:
        return np.where(rng.random((count, len(basis), 1)) < 0.5, basis, -basis)

    def size(self) -> float:
        return 2.0 ** min(len(self.design.tested), 100)

    def every(self) -> Floats:
        signs = np.array(list(product((1.0, -1.0), repeat=len(self.design.tested))))
        return np.where(signs[:, :, None] > 0, self.design.tested, -self.design.tested)
