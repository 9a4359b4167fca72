"""Which draws could match the data, once the k features that help them most are removed."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from sparsest._lib.arrays import Floats, Ints
from sparsest.data.draws import batches_of
from sparsest.methods.resampling.statistics import TailStatistic

# The data must lead by this much, so that a tie counts against them however it was rounded.
# No term of a lead exceeds about 100, at any n, and its measured error is below 1e-13.
SLACK = 1e-9
_DRAWS_AT_ONCE = 256


@dataclass(frozen=True, eq=False)
class JointCounts:
    """`counts[b, i, j]` features are in cell i in the data, and in cell j in draw b.

    `guard` holds further draws, each of which the data must beat as well.
    """

    counts: Ints
    one_sided: bool = False
    guard: "JointCounts | None" = None
    is_normalised: bool = False

    @cached_property
    def observed(self) -> Floats:
        """How many features the data have in each cell."""
        return np.asarray(self.counts[0].sum(axis=1), dtype=np.float64)

    @cached_property
    def drawn(self) -> Floats:
        """How many features each draw has in each cell."""
        return np.asarray(self.counts.sum(axis=1, dtype=np.int64), dtype=np.float64)

    @cached_property
    def flat(self) -> Floats:
        """The counts, with one row for each draw."""
        return self.counts.reshape(len(self.counts), -1).astype(np.float64)

    def batches(self) -> Iterator["JointCounts"]:
        """Yield the draws in parts, so that the work on them needs no more memory as they grow."""
        parts = batches_of(self.counts)
        return iter([self]) if len(parts) == 1 else map(JointCounts, parts)

    @property
    def n(self) -> int:
        """The number of features."""
        return int(self.observed.sum())


class Leads:
    """Lower bounds on the data's lead over each draw, on every set that omits at most k features.

    The logarithm is replaced by a chord for the data and by a tangent for the draw (Lemma 2).
    Removing a feature in cells (i, j) then costs `observed_cost[i] + drawn_cost[b, j]`.
    """

    def __init__(self, tables: JointCounts, statistic: TailStatistic, k: int) -> None:
        tail, shoulder, observed = statistic.tail, statistic.shoulder, tables.observed
        largest = _first(k, observed[::-1])[::-1]
        removed, left = largest @ tail, statistic.offset + (observed - largest) @ tail
        chord = np.log1p(removed / left) / removed if removed > 0 else 0.0
        totals = statistic.offset + tables.drawn @ tail
        self.tables, self.k = tables, k
        self.whole = np.log((left + removed) / totals) + (tables.drawn - observed) @ shoulder
        self.observed_cost = chord * tail - shoulder
        self.drawn_cost = shoulder - tail / totals[:, None]

    def rough(self) -> Floats:
        """Return a bound for every draw that is quick, and never above the tight one."""
        # Let each removed feature have the costliest drawn cell...
        costs = self.observed_cost + self.drawn_cost.max(axis=1, keepdims=True)
        order = np.argsort(-self.observed_cost)
        apart = np.maximum(costs[:, order], 0) @ _first(self.k, self.tables.observed[order])
        # ...or, where the draws are alike, charge k times any price plus every excess over it.
        shared = (self.observed_cost[:, None] + self.drawn_cost.max(axis=0)).ravel()
        order = np.argsort(-shared)
        place = np.searchsorted(np.cumsum(self.tables.flat[0, order]), self.k)
        price = max(shared[order[place]], 0.0)
        priced = self.k * price + self.tables.flat @ np.maximum(shared - price, 0)
        return np.asarray(self.whole - np.minimum(apart, priced))

    def tight(self, draws: Ints) -> Floats:
        """Return the bound for these draws, by removing the k costliest features from each."""
        counts, drawn_cost = self.tables.counts[draws], self.drawn_cost[draws]
        is_costly = self.observed_cost[:, None] + drawn_cost.max(axis=0) > 0
        rows, columns = np.nonzero(is_costly & counts.any(axis=0))
        counts, costs = counts[:, rows, columns], self.observed_cost[rows] + drawn_cost[:, columns]
        order = np.argsort(-costs, axis=1)
        removed = _first(self.k, np.take_along_axis(counts, order, axis=1))
        losses = np.maximum(np.take_along_axis(costs, order, axis=1), 0) * removed
        return np.asarray(self.whole[draws] - losses.sum(axis=1))


def count_exceedances(
    tables: JointCounts, statistic: TailStatistic, k: int, least: int, most: int
) -> int:
    """Count the draws that the data may fail to beat, and clip the count to [least, most].

    The limits save work: most questions are settled without sorting any table. An exceedance among
    the guard counts as the most.
    """
    if tables.guard is not None and count_exceedances(tables.guard, statistic, k, 0, 1):
        return most
    count, unseen = 0, len(tables.counts)
    for batch in tables.batches():
        unseen -= len(batch.counts)
        if count < most:
            # Only the last batch can tell that the count will stay below the least.
            count += _counted(
                Leads(batch, statistic, k), 0 if unseen else least - count, most - count
            )
    return max(count, least)


def _counted(leads: Leads, least: int, most: int) -> int:
    rough, ahead = leads.rough(), leads.whole > SLACK
    count = len(ahead) - int(np.count_nonzero(ahead))
    doubtful = np.flatnonzero(ahead & (rough <= SLACK))
    doubtful = doubtful[np.argsort(rough[doubtful])]
    while doubtful.size and least < count + doubtful.size and count < most:
        size = min(2 * (most - count) + 16, _DRAWS_AT_ONCE)
        count += int(np.count_nonzero(leads.tight(doubtful[:size]) <= SLACK))
        doubtful = doubtful[size:]
    return min(max(count, least), most)


def _first(k: int, counts: NDArray[np.float64 | np.int64]) -> Floats:
    """Return how many of the first k items fall in each run along the last axis."""
    before = np.cumsum(counts, axis=-1, dtype=np.float64) - counts
    return np.asarray(np.minimum(np.maximum(k - before, 0), counts))
