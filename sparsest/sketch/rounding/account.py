"""An account of how a sample was rounded, and the true sizes that it leaves possible."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sparsest._lib.arrays import Floats
from sparsest.sketch.rounding.heaps import Heaps
from sparsest.sketch.rounding.rules import Bounds, Digits, Rule


class Doubt(NamedTuple):
    """From the size `start` up, a p-value may be `below` steps too small, or a step too large."""

    rule: Rule
    below: float
    start: float


@dataclass(frozen=True)
class Rounding:
    """Everything that may have moved the values. With no arguments, nothing did.

    `whole` are rules of which one made all the values, and `parts` are rules that made some. A
    value that no rule can represent is taken as it is, unless it lies beyond `tail`, where there
    are too few to show their rounding. Counts lose least at the ends of the cells of `main`.
    `stated` says that the user gave `main`, `shifted` that the values miss its points, and `known`
    that it is all there is.
    """

    whole: tuple[Rule, ...] = ()
    parts: tuple[Rule, ...] = ()
    doubts: tuple[Doubt, ...] = ()
    heaps: Heaps | None = None
    tail: float = 0.0
    main: Rule | None = None
    stated: bool = False
    shifted: bool = False
    known: bool = False
    infinity_floor: float = math.inf

    @property
    def rules(self) -> tuple[Rule, ...]:
        """All the rules, the likeliest first."""
        return self.whole + self.parts

    @property
    def is_exact(self) -> bool:
        """Whether the finite values are as they were measured."""
        return not (self.rules or self.heaps)

    @property
    def zero_edge(self) -> float:
        """The true size that no recorded 0 exceeds."""
        edges = [rule.zero_edge() for rule in self.rules]
        edges += [doubt.rule.zero_edge(1.0) for doubt in self.doubts if not doubt.start]
        return max([*edges, self.heaps.zero_edge if self.heaps else 0.0])

    def bounds(self, low: Floats, high: Floats) -> Bounds:
        """Bound the true sizes of finite values above 0 that are recorded from `low` to `high`."""
        bounds = as_recorded = Bounds(low, high, np.zeros(low.shape))
        for place, rule in enumerate(self.whole or self.parts[:1]):
            held, cells = rule.cells(low, high)
            if self.whole and not place:
                bounds = cells.where(held, as_recorded)
            else:
                bounds = bounds.covering(cells, held)
            strays = (~held | self.shifted) & (high > self.tail)
            if strays.any():
                bounds = bounds.covering(self._strays(rule, low, high), strays)
        last_stage = bounds if self.whole else as_recorded
        for rule in self.parts:
            # A rule on another scale may have come first, as when p was rounded and then z.
            lower, upper, error = as_recorded if rule.scale is self.rules[0].scale else last_stage
            held, cells = rule.cells(lower, upper)
            bounds = bounds.covering(cells._replace(error=cells.error + error), held)
        for rule, below, start in self.doubts:
            held, cells = rule.cells(low, high, below, 1.0)
            bounds = bounds.covering(cells, held & (high > start))
        return bounds.covering(self.heaps.bounds(low, high)) if self.heaps else bounds

    def of_sizes(self, sizes: Floats) -> tuple[Floats, Floats]:
        """Return the least and the greatest true size of each recorded one. NaN stays NaN."""
        low, high = sizes.copy(), sizes.copy()
        if not self.is_exact:
            ordinary = (sizes > 0) & (sizes < np.inf)
            lower, upper, _ = self.bounds(sizes[ordinary], sizes[ordinary])
            low[ordinary], high[ordinary] = (
                np.fmin(lower, low[ordinary]),
                np.fmax(upper, high[ordinary]),
            )
            high[sizes == 0] = self.zero_edge
        low[sizes == np.inf] = self.infinity_floor
        return low, high

    def _strays(self, rule: Rule, low: Floats, high: Floats) -> Bounds:
        """Bound values that break `rule`: rounded no more coarsely, and to one digit at least."""
        lower, upper, _ = half_step = rule.half_step_around(low, high)
        if self.stated:
            return half_step
        least, greatest, _ = Rule(Digits(1), rule.scale, rule.tolerance).half_step_around(low, high)
        return Bounds.around(low, high, np.maximum(lower, least), np.minimum(upper, greatest))
