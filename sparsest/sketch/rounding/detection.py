"""From the clues in a sketch to an account of its rounding."""

import math
from dataclasses import replace

import numpy as np

from sparsest.sketch.counts import SMALLEST_KEPT, bin_edge, bin_of
from sparsest.sketch.rounding.account import Doubt, Rounding
from sparsest.sketch.rounding.clues import Clues
from sparsest.sketch.rounding.fitting import Suspects, fit, is_handful, match, suspect_scales
from sparsest.sketch.rounding.heaps import Heaps, surprising_ties
from sparsest.sketch.rounding.mixtures import patterns_in_bins, rules_among_smallest
from sparsest.sketch.rounding.rules import Digits, Lattice, Rule
from sparsest.sketch.rounding.scales import ONE_SIDED_P, P
from sparsest.sketch.rounding.spikes import CONVINCING, has_spike

# This many values all fall on every other point of their true lattice once in 17 million samples.
_ENOUGH_TO_KNOW = 24
_PROBES = 48
_TAIL_VALUES, _MANY = 200, 100_000
# In units of the spread: counts at the cells of a rule coarser than this are too few to be of use.
_COARSEST_USEFUL = 0.3
# A p-value that was computed as 1 - cdf is 0 from about 1e-16 down, so p = 0 proves no more.
FLOOR_OF_P_ZERO = 8.1
_LIKELY, _CELLS_COMPARED = 4.0, 8
# Half a step moves a count by a small part of its standard error if step * sqrt(n) is below the
# first of these, except within the second's number of steps from p = 0.
_IMMATERIAL, _STEPS_IN_TAIL = 0.05, 100


def detect(clues: Clues, stated: Rule | None = None) -> Rounding:
    """Return the rounding that the values show, or the `stated` one and any that is coarser."""
    sizes, histogram = clues.smallest.keys, clues.histogram
    if not sizes.size:
        rounding = Rounding((stated,), main=stated, stated=True) if stated else Rounding()
        return replace(rounding, infinity_floor=_infinity_floor(clues, rounding))
    crowded = bool(clues.n_zero or clues.tied.size or histogram.infinities)
    suspects, whole = Suspects((), ()), [stated] if stated else []
    parts: list[Rule] = []
    if not stated:
        suspects = suspect_scales(
            sizes[:: 1 if crowded else 1 + sizes.size // _PROBES], clues.scales
        )
        # A lattice on which a thousand neighbouring values never tie is too fine to matter.
        if crowded or suspects.most or sizes.size < SMALLEST_KEPT:
            whole, parts = fit(clues, suspects.most)
    base = whole[0] if whole else None
    # Bins cannot tell apart values with four digits or more, but the smallest sizes can.
    fine = base is None or (isinstance(base.grid, Digits) and base.grid.count >= 4)
    found = (
        rules_among_smallest(clues, (base.scale,) if base else suspects.some, base) if fine else []
    )
    heaps = None
    if crowded or found or not fine or has_spike(histogram):
        found, heaped = patterns_in_bins(clues, base, found)
        measured = not (stated or (clues.n_zero and is_handful(clues)))
        if measured:
            tied = surprising_ties(_unexplained(clues, found), base)
            heaped |= np.isin(histogram.ordinary.keys, bin_of(tied))
        holes = measured and (heaped.any() or not found)
        heaps = Heaps.find(clues, heaped, base, holes=bool(holes))
    rounding = Rounding(
        tuple(whole), tuple(dict.fromkeys(found + parts)), heaps=heaps, stated=bool(stated)
    )
    if rounding.rules:
        rounding = _with_main_rule(clues, rounding, alone=not (found or heaps))
    return replace(rounding, infinity_floor=_infinity_floor(clues, rounding))


def _unexplained(clues: Clues, rules: list[Rule]) -> Clues:
    smallest = clues.smallest
    for rule in rules:
        smallest = smallest[~match(rule, smallest.keys).fits]
    return replace(clues, smallest=smallest) if rules else clues


def _with_main_rule(clues: Clues, rounding: Rounding, *, alone: bool) -> Rounding:
    """Choose the rule at whose cells to count, and say how far to trust the rules."""
    whole, ordinary = rounding.whole, clues.histogram.ordinary
    doubts = tuple(filter(None, (_doubt(clues, rule, rounding.stated) for rule in rounding.rules)))
    tail = (
        0.0
        if whole
        else float(bin_edge(ordinary.key_of_rank(max(1, ordinary.total - _TAIL_VALUES))))
    )
    rounding = replace(rounding, doubts=doubts, tail=tail)
    if rounding.stated:
        # A value in the same bin as a point is taken for it, which errs by less than a bin.
        shifted = ordinary.total > _MANY and not clues.n_zero
        shifted = shifted and match(whole[0], clues.smallest.keys).fits.mean() < 0.5
        return replace(rounding, main=whole[0], shifted=bool(shifted))
    if len(whole) > 1 or ordinary.total < _ENOUGH_TO_KNOW or is_handful(clues):
        return rounding
    widths = {rule: rule.width(np.array([1.5 * clues.typical]))[0] for rule in rounding.rules}
    useful = [
        rule for rule in widths if rule in whole or widths[rule] < _COARSEST_USEFUL * clues.spread
    ]
    main = whole[0] if alone else max(useful, key=widths.__getitem__, default=None)
    if any(doubt.rule == main and not doubt.start for doubt in doubts):
        return rounding
    known = alone and whole[0].cells(bin_edge(ordinary.keys), bin_edge(ordinary.keys + 1))[0].all()
    return replace(rounding, main=main, known=bool(known))


def _doubt(clues: Clues, rule: Rule, stated: bool) -> Doubt | None:
    """Doubt that p-values on a lattice were rounded to the nearest point, unless they show it.

    Permutation p-values b / B lie on one too, but may be a whole step too small. They put a whole
    cell's share on p = 1, where rounding puts half, and cutting digits off puts none.
    """
    if not isinstance(rule.grid, Lattice) or rule.scale.direction > 0:
        return None
    histogram, step = clues.histogram, rule.grid.step
    cells = min(_CELLS_COMPARED, max(1, int(0.3 / step)))
    first = np.floor(rule.rank(np.zeros(1), 1))
    near = histogram.ordinary[histogram.ordinary.keys <= bin_of(rule.size(first + cells + 0.5))]
    beside = near.counts[rule.cells(bin_edge(near.keys), bin_edge(near.keys + 1))[0]].sum()
    ones = clues.n_zero
    for_rounding = (ones + beside) * math.log((cells + 1) / (cells + 0.5)) - ones * math.log(2)
    cut_off = ones < beside / cells / 4
    if stated:
        # Far more ones than permutations give are capped p-values, which are no kind of rounding.
        if clues.one_sided or for_rounding > -CONVINCING / 2 or ones > 1.5 * beside / cells:
            return None
    elif for_rounding > _LIKELY and not (cut_off or clues.one_sided):
        return None
    # If the least p-value above 0 is frequent, and 0 never occurs, they were rounded up.
    least = histogram.at_least(bin_of(rule.size(np.array([-1.5]))))[0]
    below = 0.5 if least > 2 * _LIKELY and not histogram.infinities else 1.0
    coarse = step * math.sqrt(histogram.total) > _IMMATERIAL
    return Doubt(rule, below, 0.0 if coarse else float(rule.size(np.array([-_STEPS_IN_TAIL]))[0]))


def _infinity_floor(clues: Clues, rounding: Rounding) -> float:
    """Return the true size that every infinite value reaches: finite if it was a p-value of 0."""
    rules = [rule for rule in rounding.rules if rule.scale.direction < 0]
    if clues.kind == "z" and not (rules or rounding.heaps):
        return math.inf
    floors = [FLOOR_OF_P_ZERO, *(rule.infinity_floor() for rule in rules)]
    floors += [doubt.rule.infinity_floor(doubt.below) for doubt in rounding.doubts]
    for rule in rules:
        if isinstance(rule.grid, Digits):
            # The larger p-values may have as many decimals, and only the least be written in full.
            decimals = replace(rule, grid=Lattice(10.0**-rule.grid.count))
            beyond = clues.histogram.at_least(bin_of(decimals.size(np.array([-0.95, -0.25]))))
            floors += [decimals.infinity_floor()] * int(beyond[0] == beyond[1])
    sure = rounding.stated or (
        rounding.known and rules and isinstance(rules[0].grid, Lattice) and not rounding.doubts
    )
    finite = clues.histogram.ordinary.keys
    # One round p-value may be all that shows of a rounded shard.
    short = Rule(Digits(4), ONE_SIDED_P if clues.one_sided else P)
    fits, _, chance = match(short, clues.smallest.keys)
    clean = finite.size and rounding.is_exact and not (fits & (chance < 1)).any()
    if not (clean or sure):
        # However they were rounded, a 0 stands for less than any other p-value does.
        floors.append(float(bin_edge(finite[-1])) if finite.size else 0.0)
    if rounding.heaps:
        floors.append(rounding.heaps.outermost)
    return min(floors)
