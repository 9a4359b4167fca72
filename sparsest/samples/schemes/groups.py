"""Groups of transformations that leave the law of the null features as it is.

Transforming the samples is the same as transforming the tested directions the other way, so a
draw is a contrast basis: those directions after the transformation, one row a sample.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sparsest._lib.arrays import Floats
from sparsest.samples.design.model import Design

_STREAM = 0x5A3B1E5


def stream(seed: int) -> np.random.Generator:
    """Return random numbers unrelated to any data that the caller simulated with the same seed."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(_STREAM,)))


@dataclass(frozen=True)
class Scheme:
    """`whole` holds every distinct basis but the observed one, if the group was enumerated."""

    name: str
    assumption: str
    design: Design
    whole: Floats | None = None

    def random(self, basis: Floats, count: int, rng: np.random.Generator) -> Floats:
        """Return `count` independent, uniform transformations of a basis."""
        raise NotImplementedError

    def size(self) -> float:
        """Return how many bases `every` would list."""
        return math.inf

    def every(self) -> Floats:
        """Return each arrangement of the tested directions once."""
        raise NotImplementedError

    def batches(self, basis: Floats, count: int, seed: int, most: int) -> Iterator[Floats]:
        """Yield the draws, at `most` so many at a time. They do not depend on `most`."""
        rng = stream(seed)
        for start in range(0, count, most):
            if self.whole is None:
                yield self.random(basis, min(most, count - start), rng)
            else:
                yield self.whole[start : start + most]
