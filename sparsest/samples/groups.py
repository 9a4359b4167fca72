"""Groups of transformations that leave the law of the null features as it is.

Transforming the samples is the same as transforming the tested directions the other way, so a
draw is a frame: those directions after the transformation, one row a sample.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np

from sparsest.arrays import Floats, Ints
from sparsest.samples.design import Design

_STREAM = 0x5A3B1E5


def stream(seed: int) -> np.random.Generator:
    """Return random numbers unrelated to any data that the caller simulated with the same seed."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(_STREAM,)))


@dataclass(frozen=True)
class Scheme:
    """`whole` holds every distinct frame but the observed one, if the group was enumerated."""

    name: str
    assumption: str
    design: Design
    whole: Floats | None = None

    def random(self, frame: Floats, count: int, rng: np.random.Generator) -> Floats:
        """Return `count` independent, uniform transformations of a frame."""
        raise NotImplementedError

    def size(self) -> float:
        """Return how many frames `every` would list."""
        return math.inf

    def every(self) -> Floats:
        """Return each arrangement of the tested directions once."""
        raise NotImplementedError

    def batches(self, frame: Floats, count: int, seed: int, most: int) -> Iterator[Floats]:
        """Yield the draws, at `most` so many at a time. They do not depend on `most`."""
        rng = stream(seed)
        for start in range(0, count, most):
            if self.whole is None:
                yield self.random(frame, min(most, count - start), rng)
            else:
                yield self.whole[start : start + most]


class Permutations(Scheme):
    """Samples change places within their strata."""

    def _members(self) -> list[Ints]:
        strata = self.design.strata
        return np.split(np.argsort(strata, kind="stable"), np.cumsum(np.bincount(strata))[:-1])

    def random(self, frame: Floats, count: int, rng: np.random.Generator) -> Floats:
        strata = self.design.strata
        shuffled = np.argsort(strata + rng.random((count, len(strata))) / 2, axis=1)
        return frame[shuffled[:, np.argsort(np.concatenate(self._members()))]]

    def size(self) -> float:
        within, alike = (
            sum(math.lgamma(size + 1) for size in np.bincount(numbers))
            for numbers in (self.design.strata, self.design.arms)
        )
        return round(math.exp(min(within - alike, 100)))

    def every(self) -> Floats:
        design, orders = self.design, np.arange(len(self.design.arms))[None]
        for members in self._members():
            arms = [members[design.arms[members] == arm] for arm in np.unique(design.arms[members])]
            ways = np.array(list(_placements(arms, len(members))))
            orders = np.repeat(orders, len(ways), axis=0)
            orders[:, members] = np.tile(ways, (len(orders) // len(ways), 1))
        return np.take(design.tested, orders, axis=0)


def _placements(arms: list[Ints], places: int) -> Iterator[Ints]:
    """Yield each way to share out the places between arms, whose members are alike."""
    if len(arms) == 1:
        yield arms[0]
        return
    rests = list(_placements(arms[1:], places - len(arms[0])))
    for taken, rest in product(combinations(range(places), len(arms[0])), rests):
        yield np.insert(rest, np.array(taken) - np.arange(len(taken)), arms[0])


class SignFlips(Scheme):
    """Whole samples change sign."""

    def random(self, frame: Floats, count: int, rng: np.random.Generator) -> Floats:
        return np.where(rng.random((count, len(frame), 1)) < 0.5, frame, -frame)

    def size(self) -> float:
        return 2.0 ** min(len(self.design.tested), 100)

    def every(self) -> Floats:
        signs = np.array(list(product((1.0, -1.0), repeat=len(self.design.tested))))
        return np.where(signs[:, :, None] > 0, self.design.tested, -self.design.tested)


class Rotations(Scheme):
    """The space that the nuisance leaves is turned at random."""

    def random(self, frame: Floats, count: int, rng: np.random.Generator) -> Floats:
        # No statistic depends on the signs of the columns, which QR does not leave uniform.
        gaussian = self.design.residuals(rng.standard_normal((count, *frame.shape)))
        return np.linalg.qr(gaussian).Q


@dataclass(frozen=True, kw_only=True)
class Conjugated(Scheme):
    """The rotations W' g W, for g in the `inner` group and W the product of `mirrors`.

    W takes the nuisance to vectors that no g moves, and changes little else. So these rotations
    nearly permute or flip the samples, and keep their outliers and ties, as uniform ones do not.
    """

    inner: Scheme
    mirrors: Floats

    def random(self, frame: Floats, count: int, rng: np.random.Generator) -> Floats:
        frames = self.inner.random(reflected(frame, self.mirrors), count, rng)
        return reflected(frames, self.mirrors[::-1])

    def size(self) -> float:
        return self.inner.size()

    def every(self) -> Floats:
        """Return one frame for each arrangement of the labels: a part of the group only."""
        return reflected(self.inner.every(), self.mirrors[::-1])


def reflected(frames: Floats, mirrors: Floats) -> Floats:
    """Reflect the columns of frames along each unit vector in turn."""
    for mirror in mirrors:
        frames = frames - 2 * mirror[:, None] * (mirror @ frames)[..., None, :]
    return frames
