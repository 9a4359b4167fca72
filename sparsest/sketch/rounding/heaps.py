"""The one rule for rounding of no known kind: a value came from between its neighbours.

Gaussian measurements neither tie nor leave a hole beside 0. However they were rounded, each came
from between the heaps of values on either side of it. Sizes fold the two signs together, so the
wider gap is allowed in both directions.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sparsest._lib.arrays import Flags, Floats, Ints
from sparsest._lib.tally import STEPS_PER_OCTAVE
from sparsest.sketch.counts import BIN_WIDTH, bin_edge, bin_of
from sparsest.sketch.rounding.clues import FINEST_SHARE, Clues, size_at
from sparsest.sketch.rounding.rules import Bounds, Rule
from sparsest.sketch.rounding.spikes import single_scores

# In units of the noise level: the furthest that a value is moved, or that the first heap may lie
# from 0; and the gap between the two smallest p-values that permutations can give.
_FURTHEST, _GAP_IN_TAIL = 1.5, 0.25
# A gap this many times those below it is empty space before some outliers, not a rounding step.
_JUMP, _GAPS_COMPARED = 4.0, 4
_NEARLY_AS_TALL, _HEAPS_COMPARED = 0.6, 128
# Where heaps hold this share of the values, those between them are taken to be rounded as well.
_WIDESPREAD = 0.25
_STEPS_COMPARED, _SAME_STEP = 32, 1e-6
_INNOCENT_TIES, _SURPRISING = 0.065, 10.0


@dataclass(frozen=True)
class Heaps:
    """The error in each occupied bin, the true size that a 0 may hide, and the last heap."""

    bins: Ints
    errors: Floats
    zero_edge: float
    outermost: float

    @classmethod
    def find(cls, clues: Clues, heaped: Flags, rule: Rule | None, *, holes: bool) -> Self | None:
        """Measure the gaps between the occupied bins that are `heaped`, and any hole beside 0."""
        ordinary, furthest = clues.histogram.ordinary, _FURTHEST * clues.typical
        sizes = bin_edge(ordinary.keys)
        # One heap, or some that start far out, were put there and not rounded.
        many = np.count_nonzero(heaped) > 1 and sizes[heaped][0] <= furthest
        blur = _period(clues) / 2 if many and holes else 0.0
        if holes and (many or clues.n_zero):
            blur = max(blur, min(2 * _hole(clues, rule, heaped=bool(many)), furthest))
        if not (many or blur):
            return None
        # Equal steps in p grow wider as z-scores, so the heaps understate those further out.
        widest = 0.0 if clues.kind == "z" else _GAP_IN_TAIL * clues.typical
        errors = np.minimum(np.diff(sizes, prepend=sizes[0]), widest)
        zero_edge = blur
        if many:
            places = np.flatnonzero(heaped)
            reach = _reach(sizes[places], ordinary.counts[places], furthest)
            shares = ordinary.counts[places] / np.diff(ordinary.before[places + 1], prepend=0)
            between = reach * np.minimum(shares / _WIDESPREAD, 1)
            above = np.minimum(places.searchsorted(np.arange(sizes.size)), places.size - 1)
            errors = np.max([errors, between[above], between[np.maximum(above - 1, 0)]], axis=0)
            errors[places] = np.maximum(errors[places], reach)
            central = sizes[places] <= max(clues.typical, sizes[places[0]])
            zero_edge = max(zero_edge, float(between[central].max()))
        # Heaps that are closer together than the bins cannot be seen.
        errors = np.maximum(np.maximum(errors, blur), BIN_WIDTH / 2 * sizes)
        outermost = float(sizes[heaped][-1] if many else sizes[-1])
        return cls(ordinary.keys, errors, zero_edge, outermost)

    def bounds(self, low: Floats, high: Floats) -> Bounds:
        """Bound whatever is recorded between `low` and `high`, which lie in one bin."""
        # A value on an edge may have been counted on either side, so allow for both.
        middle = low / 2 + high / 2
        places = (self.bins.searchsorted(bin_of(middle * (1 - side * 1e-9))) for side in (-1, 1))
        error = np.maximum(*(self.errors.take(place, mode="clip") for place in places))
        with np.errstate(over="ignore"):
            return Bounds(np.maximum(low - error, 0), high + error, error)


def surprising_ties(clues: Clues, base: Rule | None) -> Floats:
    """Return the smallest sizes that are tied, if `base`, which they all obey, cannot explain it.

    A rule does not explain many ties whose inner neighbours never occur.
    """
    # The two signs may give the same size up to a last place.
    sizes = clues.smallest.keys
    starts = np.flatnonzero(np.diff(sizes, prepend=0.0) > 1e-9 * sizes)
    sizes, counts = sizes[starts], np.diff(clues.smallest.before[np.append(starts, sizes.size)])
    lonely, chance = counts > 1, _INNOCENT_TIES
    if lonely.sum() < 2 or np.quantile(np.diff(sizes), 0.1) < FINEST_SHARE * clues.typical:
        return sizes[:0]
    if base is not None:
        inner = base.rank(np.zeros(1), 0) if clues.histogram.zeros else -np.inf
        lonely &= np.diff(base.rank(sizes, 0), prepend=inner) > 1.5
        # A cell of mean m holds a tie beside an empty one with chance (1 - e^-m) e^-m <= 1/4.
        means = clues.histogram.total * np.minimum(base.width(sizes) / clues.spread, 1)
        empty = np.exp(-np.minimum(means, np.log(2)))
        chance += float(np.average((1 - empty) * empty, weights=counts))
    score = single_scores(counts[lonely].sum(), counts.sum(), chance)
    return sizes[counts > 1] if lonely.sum() > 1 and score > _SURPRISING else sizes[:0]


def _reach(sizes: Floats, counts: Ints, furthest: float) -> Floats:
    """Return each heap's distance to the next, or to one nearly as tall if that is further.

    A heap that towers over its neighbours holds values of a coarser rounding than theirs.
    """
    gaps = np.minimum(np.diff(sizes), furthest)
    if gaps.size > _GAPS_COMPARED:
        below = sliding_window_view(gaps[:-1], _GAPS_COMPARED).max(axis=1)
        gaps[_GAPS_COMPARED:] = np.minimum(gaps[_GAPS_COMPARED:] / _JUMP, below) * _JUMP
    # Only so many heaps are compared. Beyond the first lies 0, which counts as tall.
    ends = np.cumsum(np.append(gaps[0], gaps) / furthest)
    pad = _HEAPS_COMPARED
    places = sliding_window_view(np.pad(ends, pad, constant_values=(0, np.inf)), 2 * pad + 1)
    heights = sliding_window_view(np.pad(counts, pad), 2 * pad + 1).copy()
    heights[:, pad], heights[:, 0] = -2, counts
    tall = heights >= _NEARLY_AS_TALL * (counts - 2 * np.sqrt(counts))[:, None]
    apart = np.abs(places - ends[:, None]).min(axis=1, where=tall, initial=1.0) * furthest
    return np.asarray(np.max([apart, np.append(gaps, gaps[-1]), np.append(gaps[0], gaps)], axis=0))


def _period(clues: Clues) -> float:
    """Return a step that separates most of the smallest sizes from later ones, or else 0.

    Batches that were rounded alike and then each centred leave heaps far closer than their step.
    """
    sizes = clues.smallest.keys
    unit = _SAME_STEP * min(size_at(clues.histogram.ordinary, [0.9])[0], 1e300)
    firsts = sizes[: min(_STEPS_COMPARED, sizes.size // 2), None]
    steps = np.sort((sizes[sizes < unit / _SAME_STEP**2] - firsts).ravel())
    steps = steps[steps > 10 * unit]
    shared = steps.searchsorted(steps + unit, side="right") - np.arange(steps.size)
    return float(min(steps[shared >= max(3, 0.6 * firsts.size)][:1], default=0.0))


def _hole(clues: Clues, rule: Rule | None, *, heaped: bool) -> float:
    """Return the width of the values that are missing beside 0: half a step, on average.

    Many rules at once, as when each value was rounded in its own unit, show only in this way.
    """
    # Very coarse rounding leaves a few clusters, whose spread is not that of the noise.
    spread = clues.typical if 10 * clues.n_zero > clues.histogram.total else clues.spread
    bins = bin_of(min(2 * spread, 1e300)) - np.arange(64)[::-1] * STEPS_PER_OCTAVE // 4
    edges = bin_edge(bins)
    if rule is not None:
        _, bins, edges = rule.edges(bins)
    zero_edge = rule.zero_edge() if rule else 0.0
    # A hole spans several cells of the rule that the values obey.
    lengths = np.where(edges > 6 * zero_edge, edges - zero_edge, 0.0) / spread
    ordinary = clues.histogram.ordinary
    within = ordinary.total - ordinary.at_least(bins)
    near, far = np.nonzero((lengths[:, None] > 0) & (lengths[:, None] < lengths) & (within > 0))
    share = lengths[near] / lengths[far]
    missing = share * within[far] - within[near]
    # Strong signals make the density rise away from 0, but leave neither a void nor extra zeros.
    # A mask leaves far more zeros than are missing.
    fair = share / (1 + 3 * lengths[far] ** 2)
    found = single_scores(within[far] - within[near], within[far], 1 - fair) > _SURPRISING
    void = heaped & (within[near] == 0) & (edges[near] < _GAP_IN_TAIL * clues.typical)
    found &= (void | (missing <= 2 * clues.n_zero)) & (clues.n_zero <= 4 * missing)
    return float((missing / within[far] * lengths[far])[found].max(initial=0)) * spread
