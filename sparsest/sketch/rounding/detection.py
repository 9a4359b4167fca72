"""From the clues in a sketch to an account of its rounding."""

import math
from dataclasses import replace

import numpy as np

from sparsest.sketch.counts import SMALLEST_KEPT, bin_of
from sparsest.sketch.rounding.account import Rounding
from sparsest.sketch.rounding.clues import Clues
from sparsest.sketch.rounding.fitting import Fit, fit, is_handful, match, suspect_scales, weigh
from sparsest.sketch.rounding.mixtures import patterns_in_bins, rules_among_smallest
from sparsest.sketch.rounding.rules import DOUBLE, SINGLE, Digits, Lattice, Rule
from sparsest.sketch.rounding.scales import VALUES, Quantity
from sparsest.sketch.rounding.shifted import shifted_step
from sparsest.sketch.rounding.spikes import has_spike
from sparsest.sketch.rounding.ties import Ties

# This many values all fall on every other point of their true lattice once in 17 million samples.
_ENOUGH_TO_KNOW = 24
_PROBES = 48
_TRUNCATION_Z = 4.0


def detect(clues: Clues) -> Rounding:
    """Return the rounding that the values show."""
    sizes = clues.smallest.keys
    if not sizes.size:
        return Rounding()
    if step := shifted_step(clues):
        return Rounding(shifted=(Rule(Lattice(step)),))
    piled = bool(clues.n_zero or clues.tied.size or clues.histogram.infinities)
    probes = sizes if piled else sizes[:: 1 + sizes.size // _PROBES]
    suspects = suspect_scales(probes, clues.scales)
    # A lattice on which a thousand neighbouring values never tie is too fine to matter.
    hopeless = sizes.size == SMALLEST_KEPT and not (piled or suspects.most)
    whole = Fit() if hopeless else fit(clues, suspects.most)
    if whole.rules:
        rounding = _beyond(clues, whole)
        sure = clues.histogram.ordinary.total >= _ENOUGH_TO_KNOW and not is_handful(clues)
        return rounding if sure else replace(rounding, known=False)
    parts = rules_among_smallest(clues, suspects.some, None)
    if not (piled or parts or has_spike(clues.histogram)):
        return Rounding()
    found = patterns_in_bins(clues, None, parts)
    parts += found.rules
    tied = clues.tied
    for rule in parts:
        tied = tied[~match(rule, tied).fits]
    return Rounding(parts=tuple(dict.fromkeys(parts)), ties=Ties.find(clues, tied, found.spikes))


def with_step(clues: Clues, step: float, scale: Quantity) -> Rounding:
    """Return the rounding to a stated `step` on `scale`, with any coarser one that shows."""
    for tolerance in (DOUBLE, SINGLE):
        rule = Rule(Lattice(step), scale, tolerance)
        if not clues.smallest.keys.size:
            return Rounding(whole=(rule,), known=True)
        if match(rule, clues.smallest.keys).fits.all():
            whole = weigh(clues, [rule])
            if not whole.strays:
                return _beyond(clues, whole)
    seen = detect(clues)
    return replace(seen, shifted=(Rule(Lattice(step), scale), *seen.shifted), known=False)


def _beyond(clues: Clues, whole: Fit) -> Rounding:
    """Look for coarser rounding among values that all obey one rule."""
    base, parts, ties = whole.rules[0], [], None
    # Bins cannot tell apart values with four digits or more, but the smallest sizes can.
    many_digits = isinstance(base.grid, Digits) and base.grid.count >= 4
    if many_digits:
        parts = rules_among_smallest(clues, (base.scale,), base)
    histogram = clues.histogram
    piled = clues.n_zero or histogram.infinities or has_spike(histogram)
    if parts or piled or clues.tied.size or not many_digits:
        found = patterns_in_bins(clues, base, parts)
        parts += found.rules
        ties = Ties.find(clues, clues.tied[:0], found.spikes)
    # Tables often give p-values to some decimals, and the smallest to fewer digits than the rest.
    lattices = [rule for rule in parts if isinstance(rule.grid, Lattice)]
    sizes = clues.smallest.keys
    broken = tuple(
        r for r in lattices if r.scale.direction < 0 and match(r, sizes[:_PROBES]).fits.all()
    )
    truncated = _looks_truncated(clues, base)
    known = len(whole.rules) == 1 and not (whole.strays or parts or ties or truncated)
    return Rounding(whole.rules + broken, tuple(dict.fromkeys(parts)), ties, (), truncated, known)


def _looks_truncated(clues: Clues, rule: Rule) -> bool:
    """Say whether digits were dropped, not rounded: 0 then has a whole step's share, not half."""
    if rule.scale is not VALUES or not isinstance(rule.grid, Lattice) or clues.one_sided:
        return False
    step, zeros = rule.grid.step, clues.n_zero
    if not step < clues.spread / 3:
        return False
    ones, beyond = clues.histogram.at_least(bin_of(np.array([0.5, 1.5]) * step)).tolist()
    trials = zeros + ones - beyond
    error = _TRUNCATION_Z * math.sqrt(trials * 2 / 9)
    curvature = 1 + (step / clues.spread) ** 2 / 2
    # Far more zeros than either explains come from a mask, which is no kind of rounding.
    return bool(trials * curvature / 3 + error < zeros < trials * 1.1 * curvature / 2 + error)
