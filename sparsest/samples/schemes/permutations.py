"""Permutations, which are exact where the samples of a stratum are exchangeable."""

import math
from collections.abc import Iterator
from itertools import combinations, product

import numpy as np

from sparsest._lib.arrays import Floats, Ints
from sparsest.samples.schemes.groups import Scheme


class Permutations(Scheme):
    """Samples change places within their strata."""

    def _members(self) -> list[Ints]:
        strata = self.design.strata
        return np.split(np.argsort(strata, kind="stable"), np.cumsum(np.bincount(strata))[:-1])

    def random(self, basis: Floats, count: int, rng: np.random.Generator) -> Floats:
        strata = self.design.strata
        shuffled = np.argsort(strata + rng.random((count, len(strata))) / 2, axis=1)
        return basis[shuffled[:, np.argsort(np.concatenate(self._members()))]]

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
