"""A sketch read with its rounding accounted for: certain counts of the values before rounding."""

import math
from functools import cached_property

import numpy as np

from sparsest._lib.arrays import Floats, Ints
from sparsest._lib.tally import STEPS_PER_OCTAVE, Cut, grid_value
from sparsest.data.scores import Scores
from sparsest.sketch.contents import Contents
from sparsest.sketch.counts import (
    BIN_WIDTH,
    INFINITE_BIN,
    ZERO_BIN,
    Counts,
    Histogram,
    bin_edge,
    bin_of,
)
from sparsest.sketch.rounding import Clues, Rounding, detect
from sparsest.sketch.rounding.notes import rounding_notes
from sparsest.sketch.rounding.rules import DOUBLE, SINGLE, Bounds, Lattice, Rule
from sparsest.sketch.rounding.scales import ONE_SIDED_P, VALUES, P

_SCALE_OF_ORIGIN = {"z": VALUES, "p": P, "one_sided_p": ONE_SIDED_P}

# Intervals cost about step / spread * sqrt(n) standard errors. Below this, edges are left alone.
_NEGLIGIBLE_COST = 0.1
_ENOUGH_SIZES = 16
# The end of a cell is computed twice, as an edge and as a bound, and may differ in the last bits.
_SAME = 1e-14


class Reading:
    """The Tally of a sketch.

    `resolution` is the step of the values, or of the p-values if that is their origin, where one
    step was given or found. A recorded 0 means a true size of at most `zero_edge`.
    """

    def __init__(self, contents: Contents, resolution: float | None) -> None:
        if resolution == 0:
            contents = Contents(plain=contents.sizes)
        self._contents = contents
        self._as_recorded = resolution == 0
        scale = _SCALE_OF_ORIGIN[contents.origin]
        clues = Clues(contents.plain, contents.smallest, contents.n_zero, contents.origin)
        self._stated = Rule(Lattice(resolution), scale, SINGLE) if resolution else None
        self._rounding = rounding = Rounding() if resolution == 0 else detect(clues, self._stated)

        # The rule to whose cells the edges are moved. A stated rule is always used, so that the
        # edges owe nothing to the values.
        self._rule = rounding.main
        if rounding.main and not (resolution or _is_costly(rounding.main, clues)):
            self._rule = None

        # Decimals that values with significant digits happen to obey are not their step.
        rules = rounding.whole if rounding.known or rounding.heaps else rounding.rules
        steps = [r.grid.step for r in rules if r.scale is scale and isinstance(r.grid, Lattice)]
        self.resolution: float | None = resolution or max(steps, default=None)
        self.notes = tuple(rounding_notes(rounding, clues)) if resolution != 0 else ()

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

    def floors(self, scores: Scores) -> Floats:
        """Return the size that each of the sketch's own `scores` certainly reaches. NaN stays."""
        values, rounding = scores.values, self._rounding
        sizes = np.maximum(values, 0) if scores.kind == "one_sided_p" else np.abs(values)
        if self._as_recorded:
            return sizes
        if scores.low is None:
            if rounding.is_exact and not self._contents.plain.infinities:
                return sizes
            return rounding.of_sizes(sizes)[0]
        low = np.minimum(scores.low, sizes)
        if self._stated is None:
            return low
        floors = np.minimum(self._stated.half_step_around(low, low).lower, low)
        return np.where(low == np.inf, self._stated.infinity_floor(), floors)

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
        if plain.infinities and limit == math.inf and self._rounding.infinity_floor < math.inf:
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
        moved, _, edges = rule.edges(indices)
        if not (self._rounding.known or self._stated):
            # Other values lie beyond the last cell of the rule, and need edges of their own.
            moved &= grid_value(indices) <= rule.infinity_floor()
        low, high = self._exact_ends
        fewest = low.total - low.before[low.keys.searchsorted(edges * (1 - _SAME))]
        most = high.total - high.before[high.keys.searchsorted(edges * (1 + _SAME), side="right")]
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
        return self._rounding.bounds(*_ranges(self._contents.plain))

    @cached_property
    def _exact_ends(self) -> tuple[Counts, Counts]:
        """The lower and the upper ends of the plain values' intervals, not yet put into bins."""
        plain, rounding = self._contents.plain, self._rounding
        lower, upper, _ = self._plain_bounds
        counts = np.concatenate([[plain.zeros], plain.ordinary.counts, [plain.infinities]])
        return (
            Counts.gather(np.concatenate([[0.0], lower, [rounding.infinity_floor]]), counts),
            Counts.gather(np.concatenate([[rounding.zero_edge], upper, [np.inf]]), counts),
        )

    @cached_property
    def _bounded_ends(self) -> tuple[Histogram, Histogram]:
        """The bounds that came with some values, further apart by any stated step."""
        low, high, rule = self._contents.low, self._contents.high, self._stated
        if rule is None:
            return low, high
        zero_edge = float(rule.half_step_around(np.zeros(1), np.zeros(1)).upper[0])
        lowest, highest = (
            _widened(end, rule.half_step_around(*_ranges(end)), zero_edge, rule.infinity_floor())
            for end in (low, high)
        )
        return lowest[0], highest[1]

    @cached_property
    def _ends(self) -> tuple[Histogram, Histogram]:
        """The histograms of the lower and of the upper ends of every value's interval."""
        plain = low = high = self._contents.plain
        rounding = self._rounding
        if not rounding.is_exact or (plain.infinities and rounding.infinity_floor < math.inf):
            low, high = _widened(
                plain, self._plain_bounds, rounding.zero_edge, rounding.infinity_floor
            )
        if not self._contents.bounded.total:
            return low, high
        return low + self._bounded_ends[0], high + self._bounded_ends[1]


def _is_costly(rule: Rule, clues: Clues) -> bool:
    """Say whether intervals, which are at least a bin wide, would lose power."""
    width = max(float(rule.width(np.array([1.5 * clues.typical]))[0]), BIN_WIDTH * clues.typical)
    return width / clues.spread * math.sqrt(clues.histogram.total) >= _NEGLIGIBLE_COST


def _ranges(sizes: Histogram) -> tuple[Floats, Floats]:
    return bin_edge(sizes.ordinary.keys), bin_edge(sizes.ordinary.keys + 1)


def _widened(
    sizes: Histogram, bounds: Bounds, zero_edge: float, infinity_floor: float
) -> tuple[Histogram, Histogram]:
    """Move each count to the bins of the least and the greatest true size that it may have."""
    bins = sizes.ordinary.keys
    (low, high), (lower, upper, _) = _ranges(sizes), bounds
    lowest = np.where(lower < low, bin_of(lower), bins)
    highest = np.where(upper > high, bin_of(upper), bins)
    counts = np.concatenate([[sizes.zeros], sizes.ordinary.counts, [sizes.infinities]])
    return (
        Histogram.gather(np.concatenate([[ZERO_BIN], lowest, [bin_of(infinity_floor)]]), counts),
        Histogram.gather(np.concatenate([[bin_of(zero_edge)], highest, [INFINITE_BIN]]), counts),
    )
