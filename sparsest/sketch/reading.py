"""A sketch read with its rounding accounted for: certain counts of the values before rounding."""

import math
from functools import cached_property

import numpy as np

from sparsest.arrays import Floats, Ints
from sparsest.sketch.contents import Contents
from sparsest.sketch.counts import (
    BIN_WIDTH,
    INFINITE_BIN,
    ZERO_BIN,
    Histogram,
    bin_edge,
    bin_of,
)
from sparsest.sketch.rounding import Clues, Rounding, detect, with_step
from sparsest.sketch.rounding.account import Bounds
from sparsest.sketch.rounding.notes import rounding_notes
from sparsest.sketch.rounding.rules import DOUBLE, Lattice, Rule
from sparsest.sketch.rounding.scales import ONE_SIDED_P, VALUES, P
from sparsest.tally import STEPS_PER_OCTAVE, Cut, grid_value

_SCALE_OF_ORIGIN = {"z": VALUES, "p": P, "one_sided_p": ONE_SIDED_P}

# A p-value that was computed as 1 - cdf is 0 from about 1e-16 down, so p = 0 proves no more.
_FLOOR_OF_P_ZERO = 8.1

# Intervals cost about step / spread * sqrt(n) standard errors. Below this, edges are left alone.
_NEGLIGIBLE_COST = 0.1
_ENOUGH_SIZES = 16


class Reading:
    """The Tally of a sketch.

    `resolution` is the step of the values, or of the p-values if that is their origin, where one
    step was given or found. A recorded 0 means a true size of at most `zero_edge`.
    """

    def __init__(self, contents: Contents, resolution: float | None) -> None:
        if resolution == 0:
            contents = Contents(plain=contents.sizes)
        self._contents = contents
        scale = _SCALE_OF_ORIGIN[contents.origin]
        one_sided = contents.origin == "one_sided_p"
        clues = Clues(contents.plain, contents.smallest, contents.n_zero, one_sided)
        self._stated = Rounding(shifted=(Rule(Lattice(resolution), scale),)) if resolution else None
        rounding = with_step(clues, resolution, scale) if resolution else detect(clues)
        self._rounding = rounding

        # The rule to whose cells the edges are moved. A stated rule is always used, so that the
        # edges owe nothing to the values.
        self._rule: Rule | None = None
        if rounding.known and (resolution or _is_costly(rounding.whole[0], clues)):
            self._rule = rounding.whole[0]

        self._infinity_floor = rounding.infinity_floor
        if contents.origin != "z":
            self._infinity_floor = min(self._infinity_floor, _FLOOR_OF_P_ZERO)
            if rounding.ties:
                self._infinity_floor = min(self._infinity_floor, float(rounding.ties.low[-1]))

        rules = (*rounding.whole, *rounding.parts, *rounding.shifted)
        steps = [r.grid.step for r in rules if r.scale is scale and isinstance(r.grid, Lattice)]
        self.resolution: float | None = resolution or max(steps, default=None)
        self.notes: tuple[str, ...] = ()
        if resolution != 0:
            self.notes = rounding_notes(rounding, clues, resolution)

    @property
    def n(self) -> int:
        """The number of values."""
        return self._contents.n

    def cut(self, indices: Ints) -> Cut:
        """Count at the edges nearest these grid indices: any shape, any int64 values."""
        indices = np.asarray(indices, dtype=np.int64)
        if self._rule is None or not indices.size:
            return Cut(*self._between(indices, indices))
        flat = indices.ravel()
        first, last = int(flat.min()), int(flat.max())
        if last - first < flat.size:
            # Many indices in a short range are cheaper to look up than to work out one by one.
            flat, places = first + np.arange(last - first + 1), indices - first
        else:
            places = np.arange(flat.size).reshape(indices.shape)
        fewest, most, shifts = self._moved(self._rule, flat)
        return Cut(fewest[places], most[places], shifts[places])

    def floor_of_largest(self, ranks: Ints) -> Floats:
        """Return, for each rank r >= 1, a number that at least r of the sizes certainly reach."""
        ranks = np.asarray(ranks, dtype=np.int64)
        if not self.n:
            return np.zeros(ranks.shape)
        bins = self._ends[0].key_of_rank(self.n + 1 - np.minimum(ranks, self.n))
        return np.where(ranks > self.n, 0.0, bin_edge(bins) * (1 - DOUBLE))

    def ceiling_of_smallest(self, ranks: Ints) -> Floats:
        """Return, for each rank r >= 1, a number that at least r of the sizes do not exceed."""
        ranks = np.asarray(ranks, dtype=np.int64)
        if not self.n:
            return np.full(ranks.shape, np.inf)
        bins = self._ends[1].key_of_rank(np.minimum(ranks, self.n))
        return np.where(ranks > self.n, np.inf, grid_value(bins + 1) * (1 + DOUBLE))

    @cached_property
    def zero_edge(self) -> float:
        """The true size that a recorded 0 does not exceed: 0.0 if nothing was rounded."""
        bounded, high = self._contents.bounded, self._bounded_ends[1]
        if not bounded.zeros:
            return self._rounding.zero_edge
        # Each such zero has its own bound. They are the smallest ones, so take their middle.
        typical = float(grid_value(high.key_of_rank((bounded.zeros + 1) // 2) + 1))
        return max(self._rounding.zero_edge, typical)

    @property
    def is_of_p(self) -> bool:
        """Whether the smallest sizes are the z-scores of p-values, to the last bit.

        Floats are far denser near z = 0 than near p = 1, so other values all but never pass.
        """
        sizes = self._contents.smallest.keys[:_ENOUGH_SIZES]
        if sizes.size < _ENOUGH_SIZES or sizes[-1] > 0.5:
            return False
        nearby = P.of_z(sizes)[:, None] + 2.0**-53 * np.arange(-3, 4)
        return bool((P.to_z(nearby) == sizes[:, None]).any(axis=1).all())

    def worst_error(self, limit: float) -> float:
        """Return the largest rounding error among values with |y| <= limit: 0.0 if exact.

        For values that came with their own bounds it is an estimate, made by pairing the ranks.
        """
        plain, bounded, last = self._contents.plain, self._contents.bounded, bin_of(limit)
        errors = [self._rounding.zero_edge if plain.zeros else 0.0]
        if not self._rounding.is_exact:
            errors.append(self._plain_bounds.error[plain.ordinary.keys <= last].max(initial=0))
        if plain.infinities and limit == math.inf and self._infinity_floor < math.inf:
            errors.append(math.inf)
        if bounded.total:
            ranks = bounded.before[1:][bounded.keys <= min(last, INFINITE_BIN - 1)]
            low, high = (grid_value(end.key_of_rank(ranks)) for end in self._bounded_ends)
            errors.append(((high - low) / 2).max(initial=0))
        return float(max(errors))

    def _between(self, above: Ints, below: Ints) -> tuple[Ints, Ints]:
        """Count the lower ends that reach bin `above`, and the upper ends that reach `below`."""
        low, high = self._ends
        fewest = low.at_least(above)
        return fewest, (fewest if low is high and above is below else high.at_least(below))

    def _moved(self, rule: Rule, indices: Ints) -> tuple[Ints, Ints, Floats]:
        moved, bins, edges = rule.edges(indices)
        plain = self._contents.plain
        most = plain.at_least(bins)
        fewest = most - plain.infinities * (edges > self._infinity_floor * (1 + DOUBLE))
        if self._contents.bounded.total:
            low, high = self._bounded_ends
            fewest = fewest + low.at_least(bin_of(edges) + 1)
            most = most + high.at_least(bin_of(edges))
        shifts = np.zeros(indices.size)
        shifts[moved] = np.log2(edges[moved]) - indices[moved] / STEPS_PER_OCTAVE
        if not moved.all():
            unmoved = indices[~moved]
            fewest[~moved], most[~moved] = self._between(unmoved, unmoved)
        return fewest, most, shifts

    @cached_property
    def _plain_bounds(self) -> Bounds:
        bins = self._contents.plain.ordinary.keys
        return self._rounding.bounds(bin_edge(bins), bin_edge(bins + 1))

    @cached_property
    def _bounded_ends(self) -> tuple[Histogram, Histogram]:
        low, high = self._contents.low, self._contents.high
        if self._stated is None:
            return low, high
        floor = self._stated.infinity_floor
        return _widened(low, self._stated, floor)[0], _widened(high, self._stated, floor)[1]

    @cached_property
    def _ends(self) -> tuple[Histogram, Histogram]:
        """The histograms of the lower and of the upper ends of every value's interval."""
        plain = low = high = self._contents.plain
        if not self._rounding.is_exact or (plain.infinities and self._infinity_floor < math.inf):
            low, high = _widened(plain, self._rounding, self._infinity_floor, self._plain_bounds)
        if not self._contents.bounded.total:
            return low, high
        return low + self._bounded_ends[0], high + self._bounded_ends[1]


def _is_costly(rule: Rule, clues: Clues) -> bool:
    """Say whether intervals, which are at least a bin wide, would lose power."""
    width = max(float(rule.width(np.array([1.5 * clues.typical]))[0]), BIN_WIDTH * clues.typical)
    return width / clues.spread * math.sqrt(clues.histogram.total) >= _NEGLIGIBLE_COST


def _widened(
    sizes: Histogram, rounding: Rounding, infinity_floor: float, bounds: Bounds | None = None
) -> tuple[Histogram, Histogram]:
    """Move each count to the bins of the least and the greatest true size that it may have."""
    bins = sizes.ordinary.keys
    low, high = bin_edge(bins), bin_edge(bins + 1)
    lower, upper, _ = bounds or rounding.bounds(low, high)
    lowest = np.where(lower < low, bin_of(lower), bins)
    highest = np.where(upper > high, bin_of(upper), bins)
    counts = np.concatenate([[sizes.zeros], sizes.ordinary.counts, [sizes.infinities]])
    return (
        Histogram.gather(np.concatenate([[ZERO_BIN], lowest, [bin_of(infinity_floor)]]), counts),
        Histogram.gather(
            np.concatenate([[bin_of(rounding.zero_edge)], highest, [INFINITE_BIN]]), counts
        ),
    )
