"""Tests for bins that hold more values than their neighbours allow.

Sizes of Gaussian measurements have a smooth density, whatever the means are. Values that were
rounded more coarsely than the rest heap up on the few points that their rule can represent.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy.special import xlogy

from sparsest._lib.arrays import Flags, Floats, Ints
from sparsest._lib.tally import STEPS_PER_OCTAVE
from sparsest.sketch.counts import Histogram, bin_edge, bin_of
from sparsest.sketch.rounding.clues import Clues
from sparsest.sketch.rounding.rules import Rule

# Scores are logarithms of e-values: one reaches s by chance with probability at most exp(-s).
CONVINCING = 20.0
_SUGGESTIVE = 6.0
# No single point can make a pattern: it takes three to be convincing.
_MOST_FROM_ONE_POINT = 8.0
_SHARES = 2.0 ** -np.arange(0.25, 15, 1.5)[:, None]

_OCTAVES_BELOW, _OCTAVES_ABOVE = 9, 2
_NEIGHBOURS, _NEIGHBOURS_IF_MANY, _MANY = 4, 1, 100_000
# Neighbours further off than this share of the spread add more curvature than evidence.
_WINDOW_REACH = 0.15


class Score(NamedTuple):
    """`pattern` tests that some share of the values obeys a rule. `likelihood` ranks rules."""

    pattern: float
    likelihood: float


def excess_score(hits: Ints, trials: Ints, chance: Floats) -> Score:
    """Score binomial `hits` against their `chance`, at the share of forced hits that fits best."""
    if not hits.size:
        return Score(0.0, 0.0)
    ratios = hits * np.log1p(_SHARES * (1 / chance - 1)) + (trials - hits) * np.log1p(-_SHARES)
    # A rule can meet a few heaps of another by accident. Its other points then speak against it.
    if np.mean(ratios[ratios.sum(axis=1).argmax()] < -_MOST_FROM_ONE_POINT) > 1 / 3:
        return Score(0.0, 0.0)
    capped = np.minimum(ratios, _MOST_FROM_ONE_POINT)
    return Score(float(capped.sum(axis=1).max()), float(ratios.sum(axis=1).max()))


def single_scores(hits: Ints | int, trials: Ints | int, chance: Floats | float) -> Floats:
    """Return Chernoff's exponent for each count on its own, and 0 where it is no excess."""
    rest = trials - hits
    scores = xlogy(hits, hits / (trials * chance)) + xlogy(rest, rest / (trials * (1 - chance)))
    return np.where(hits > trials * chance, scores, 0.0)


def has_spike(histogram: Histogram) -> bool:
    """Say quickly whether any bin stands out from its neighbours."""
    ordinary = histogram.ordinary
    full = np.flatnonzero(ordinary.counts >= 10)
    if not full.size:
        return False
    bins = ordinary.keys[full]
    around = histogram.at_least(bins - _NEIGHBOURS) - histogram.at_least(bins + _NEIGHBOURS + 1)
    scores = single_scores(ordinary.counts[full], around, 1 / (2 * _NEIGHBOURS + 1))
    return bool(scores.max() > CONVINCING)


def zero_score(clues: Clues, rule: Rule | None) -> float:
    """Score the zeros as one point of a lattice that is coarser than `rule`."""
    edge = rule.zero_edge() if rule else 0.0
    # The cell of 0 and the next two are five times as wide as that of 0 alone.
    chance = (1 + min(5 * edge / clues.spread, 3) ** 2 / 2) / 5
    if not (clues.n_zero and edge) or clues.one_sided or chance >= 1:
        return 0.0
    trials = clues.histogram.total - clues.histogram.at_least(bin_of(5 * edge))
    return min(float(single_scores(clues.n_zero, trials, chance)), _MOST_FROM_ONE_POINT)


@dataclass(frozen=True)
class Slots:
    """Consecutive ranges of sizes. Under a smooth density, counts are proportional to `widths`."""

    low: Floats
    high: Floats
    widths: Floats
    counts: Ints
    spread: float
    neighbours: int

    @classmethod
    def of(cls, clues: Clues, rule: Rule | None) -> Self:
        """Cut the bulk of the sizes as finely as the bins and the cells of `rule` allow."""
        histogram, centre = clues.histogram, int(bin_of(clues.typical))
        first = centre - _OCTAVES_BELOW * STEPS_PER_OCTAVE
        last = min(centre + _OCTAVES_ABOVE * STEPS_PER_OCTAVE, 996 * STEPS_PER_OCTAVE)
        occupied = histogram.ordinary.keys
        margin = STEPS_PER_OCTAVE // 2
        bins = np.arange(max(first, occupied[0] - margin), min(last, occupied[-1] + margin))
        edges = bin_edge(bins)
        if rule is not None:
            _, bins, edges = rule.edges(bins)
        distinct = np.diff(edges, prepend=0.0) > 0
        bins, edges = bins[distinct], edges[distinct]
        neighbours = _NEIGHBOURS if histogram.total <= _MANY else _NEIGHBOURS_IF_MANY
        counts = -np.diff(histogram.at_least(bins))
        return cls(edges[:-1], edges[1:], np.diff(edges), counts, clues.spread, neighbours)

    def where(self, chosen: Flags, rule: Rule | None = None) -> Self:
        """Keep some slots. If they are those of `rule`, each stands for the cells that it holds."""
        low, high, widths = self.low[chosen], self.high[chosen], self.widths[chosen]
        if rule is not None:
            first, last = np.ceil(rule.rank(low, -1)), np.ceil(rule.rank(high, -1))
            widths = np.maximum(rule.size(last - 0.5) - rule.size(first - 0.5), widths)
        return type(self)(low, high, widths, self.counts[chosen], self.spread, self.neighbours)

    def pattern(self, marked: Flags) -> Score:
        """Score the excess of the `marked` slots over the unmarked ones beside them."""
        centres = np.flatnonzero(marked)
        gaps = np.diff(centres, prepend=-2 * self.neighbours - 1, append=2 * marked.size + 8)
        room = np.minimum(gaps[:-1], gaps[1:])
        reach = np.where(room > 1, np.clip((room - 1) // 2, 1, self.neighbours), 0)
        _, hits, trials, chance = self._windows(centres, reach, 1.0)
        if hits.sum() <= (trials * chance).sum() and not (hits > 2 * trials * chance + 4).any():
            return Score(0.0, 0.0)
        return excess_score(hits, trials, chance)

    def spikes(self, factor: float) -> Flags:
        """Mark the slots that hold more than `factor` times their share of the values."""
        centres = np.flatnonzero(self.counts > 1)
        reach = np.full(centres.size, self.neighbours)
        centres, hits, trials, chance = self._windows(centres, reach, factor)
        scores = np.zeros(self.counts.size)
        scores[centres] = single_scores(hits, trials, chance)
        # Suggestive scores count if they are too many for chance.
        by_chance = np.count_nonzero(self.counts) * np.exp(-_SUGGESTIVE)
        many = np.count_nonzero(scores > _SUGGESTIVE) > 3 * by_chance + 8
        return scores > (_SUGGESTIVE if many else CONVINCING)

    @cached_property
    def _running(self) -> tuple[Ints, Floats]:
        return np.append(0, np.cumsum(self.counts)), np.append(0, np.cumsum(self.widths))

    def _windows(
        self, centres: Ints, reach: Ints, factor: float
    ) -> tuple[Ints, Ints, Ints, Floats]:
        """Return the usable centres, their counts, their windows' counts, and their fair share."""
        with np.errstate(over="ignore"):
            fitting = np.clip(_WINDOW_REACH * self.spread / self.widths[centres], 1, _NEIGHBOURS)
        reach = np.minimum(reach, fitting.astype(np.int64))
        reach = np.minimum(reach, np.minimum(centres, self.counts.size - 1 - centres))
        counts, widths = self._running
        usable = (reach > 0) & (counts[centres + reach + 1] > counts[centres - reach])
        centres, reach = centres[usable], reach[usable]
        start, stop = centres - reach, centres + reach
        low, high = self.low[start] / self.spread, self.high[stop] / self.spread
        middle = (self.low[centres] + self.high[centres]) / (2 * self.spread)
        # Room for the density's own curvature, and for its slope where the window is lopsided.
        allowance = (high - low) ** 2 / 6 + np.abs((low + high) / 2 - middle) * (1 + middle)
        chance = (
            factor * (1 + allowance) * self.widths[centres] / (widths[stop + 1] - widths[start])
        )
        open_ = chance < 1
        trials = counts[stop + 1] - counts[start]
        return centres[open_], self.counts[centres[open_]], trials[open_], chance[open_]
