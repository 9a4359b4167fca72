"""From limits on the nulls among the most extreme features to a bound for any set (Lemma 1).

A feature's allowance is the most nulls that can be as extreme as it is.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sparsest._lib.arrays import Floats, Ints

Allowances = NDArray[np.int32]


class Envelope(NamedTuple):
    """`counts[j]` features or more have a size of `edges[j]` or more; `nulls[j]` may be null."""

    edges: Floats
    counts: Ints
    nulls: Ints

    @property
    def bound(self) -> int:
        """The bound for all the features."""
        return int((self.counts - self.nulls).max(initial=0))

    def allowances(self, sizes: Floats) -> Allowances:
        """Return each feature's allowance, or len(sizes) for one that can raise no bound."""
        order = np.argsort(-self.edges, kind="stable")
        gains = (self.counts - self.nulls)[order]
        # An edge that proves no more of all features than a higher one proves no more of any set.
        useful = order[gains > np.maximum.accumulate(np.r_[0, gains])[:-1]][::-1]
        nulls = np.minimum.accumulate(self.nulls[useful])
        falls = np.diff(nulls, prepend=len(sizes)) < 0
        edges, nulls = self.edges[useful[falls]], nulls[falls]
        allowances = np.full(len(sizes), len(sizes), dtype=np.int32)
        if edges.size:
            reach = np.flatnonzero(sizes >= edges[0])
            allowances[reach] = nulls[edges.searchsorted(sizes[reach], side="right") - 1]
        return allowances


def bound_of(allowances: Allowances) -> int:
    """Return the bound for the set of features that have these allowances."""
    return int((np.arange(1, len(allowances) + 1) - np.sort(allowances)).max(initial=0))


def curve_of(allowances: Allowances, length: int) -> Ints:
    """Return the bounds for the 1, 2, ..., `length` features whose allowances are the least."""
    useful = np.sort(allowances[allowances < len(allowances)])
    rising = np.maximum.accumulate(np.maximum(np.arange(1, len(useful) + 1) - useful, 0))
    curve = np.full(length, rising.max(initial=0))
    curve[: len(rising)] = rising
    return curve


def curve_along(allowances: Allowances, ranking: Ints) -> Ints:
    """Return the bounds for the first 1, 2, ... features of a ranking that is not their own."""
    ranked, curve = allowances[ranking], np.zeros(len(ranking), np.int64)
    for nulls in np.unique(ranked[ranked < len(allowances)]):
        np.maximum(curve, np.cumsum(ranked <= nulls) - nulls, out=curve)
    return curve
