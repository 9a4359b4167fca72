"""The simulated z-scores of every job: one mean in a hundred is 3, and the rest are 0."""

import numpy as np

from sparsest._lib.arrays import Floats

SIGNAL_EVERY = 100
SIGNAL_SIZE = 3.0


def zscores(n: int, seed: int = 0) -> Floats:
    values = np.random.default_rng(seed).standard_normal(n)
    values[::SIGNAL_EVERY] += SIGNAL_SIZE
    return values
