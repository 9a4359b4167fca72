"""Groups of transformations that leave the law of the null features as it is.

Transforming the samples is the same as transforming the tested directions the other way, so a
draw is a frame: those directions after the transformation, one row a sample.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations, product

import numpy as np

from sparsest.arrays import Floats, Ints
from sparsest.errors import InputError, Term
from sparsest.samples.design import Design

SCHEMES = ("auto", "permutation", "sign_flip", "rotation")
# With 100 distinct draws a test at 1% can reject, and one at 5% has a rank of 5 to work with.
_ENOUGH = 100
# True effects show in every draw, in proportion to the share of the design that no draw moves.
_MOST_UNMOVED = 0.2
# Renaming up to four groups of one size gives the same statistic in up to 24 ways.
_MOST_RENAMINGS = 24
# Keeps the draws apart from data or labels that the caller simulated with the same seed.
_STREAM = 0x5A3B1E5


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
        rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(_STREAM,)))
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
        return design.tested[orders]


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
        return signs[:, :, None] * self.design.tested


class Rotations(Scheme):
    """The space that the nuisance leaves is turned at random."""

    def random(self, frame: Floats, count: int, rng: np.random.Generator) -> Floats:
        # No statistic depends on the signs of the columns, which QR does not leave uniform.
        return np.linalg.qr(self.design.residuals(rng.standard_normal((count, *frame.shape)))).Q


def _exact_schemes(design: Design) -> list[Scheme]:
    """Return the schemes that are exact for a design, the weakest assumption first."""
    sizes, rank = np.bincount(design.strata), design.nuisance.shape[1]
    schemes: list[Scheme] = []
    if rank == 0:
        symmetric = "the samples are independent and, on the null features, symmetric about 0"
        schemes.append(SignFlips("sign_flip", f"{symmetric} (sign flips)", design))
    elif sizes.max() == 2 and rank == len(sizes):
        symmetric = "the pairs are independent and their differences on the null features are"
        assumption = f"{symmetric} symmetric about 0 (sign flips)"
        schemes.append(Permutations("sign_flip", assumption, design))
    sums = np.array([np.bincount(design.strata, column) for column in design.tested.T])
    if (sums**2 / sizes).sum(axis=1).mean() <= _MOST_UNMOVED:
        who = "the samples" if len(sizes) == 1 else "samples with the same strata and covariates"
        assumption = f"{who} are exchangeable on the null features (permutations)"
        schemes.append(Permutations("permutation", assumption, design))
    gaussian = (
        "the samples are independent and, on the null features, Gaussian around the linear model "
        "with one covariance for all samples (rotations)"
    )
    return [*schemes, Rotations("rotation", gaussian, design)]


def _distinct(scheme: Scheme) -> Floats:
    """Return one frame for each space that the frames span, but none for the observed space.

    A frame's mirror image, or the same groups under other names, gives the same statistics.
    """
    frames = np.concatenate([scheme.design.tested[None], scheme.every()])
    probe = np.random.default_rng(0).standard_normal(frames.shape[1])
    shadows = np.einsum("bsq,bq->bs", frames, probe @ frames)
    first = np.unique(shadows.round(6) + 0.0, axis=0, return_index=True)[1]
    return frames[np.sort(first)[1:]]


def scheme_for(design: Design, name: str, draws: int) -> Scheme:
    """Return the named scheme, or the first exact one that has enough distinct draws."""
    exact = _exact_schemes(design)
    renamings = min(math.factorial(design.tested.shape[1] + 1), _MOST_RENAMINGS)
    for scheme in exact:
        if name not in ("auto", scheme.name):
            continue
        if scheme.size() > renamings * max(draws + 1, _ENOUGH):
            return scheme
        others = _distinct(scheme)
        if len(others) + 1 >= (_ENOUGH if name == "auto" else 2):
            return replace(scheme, whole=others) if len(others) <= draws else scheme
    if name == "sign_flip":
        reason = "Signs can be flipped only for one sample or for pairs, without covariates"
    elif design.nuisance.shape[1] == 0:
        reason = "Reordering the samples leaves a mean as it is"
    else:
        reason = "Only samples with the same covariates can change places, and too few have them"
    raise InputError.saying(
        "{} is not exact for this design. {}: use {}.",
        Term("scheme", name),
        reason,
        Term("scheme", scheme_for(design, "auto", draws).name),
    )
