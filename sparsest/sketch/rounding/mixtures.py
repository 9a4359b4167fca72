"""Find rules that only some of the values obey, as when shards were rounded differently."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from sparsest.arrays import Flags, Floats
from sparsest.sketch.rounding.clues import Clues
from sparsest.sketch.rounding.fitting import (
    LIKELY_WITHIN,
    MOST_DIGITS,
    decimal_steps,
    match,
    step_range,
)
from sparsest.sketch.rounding.rules import DOUBLE, SINGLE, Digits, Lattice, Rule
from sparsest.sketch.rounding.scales import VALUES, Quantity
from sparsest.sketch.rounding.spikes import CONVINCING, Slots, excess_score, zero_score
from sparsest.sketch.rounding.ties import FEWEST_TIES

# Bins tell apart values with up to this many digits, and lattices down to this share of the spread.
_VISIBLE_DIGITS = 4
_VISIBLE_SHARE = 1e-6
_CLOSE = 0.9
_MULTIPLES = (2, 5, 10, 20, 50, 100, 1000)

# How far a slot must exceed its share to be a spike of no known rule. The slots of a rule also
# hold values from outside it, which follow other widths, so they are given more room.
_SPIKE_FACTOR, _SPIKE_FACTOR_WITHIN_RULE = 1.02, 2.5


def rules_among_smallest(
    clues: Clues, scales: tuple[Quantity, ...], base: Rule | None
) -> list[Rule]:
    """Return the rules that too many of the smallest sizes obey, all of them obeying `base`."""
    sizes = clues.smallest.keys
    for tolerance in (DOUBLE, SINGLE) if base is None else (base.tolerance,):
        candidates = []
        for scale in scales:
            grids: list[Lattice | Digits] = [*map(Digits, range(1, MOST_DIGITS[tolerance] + 1))]
            if base is None:
                coarsest, finest = step_range(scale, clues)
                top = Rule(Lattice(1), scale).recorded(sizes[[0, -1]], 0).max()
                grids += decimal_steps(min(coarsest, top, max(1.0, clues.typical)), finest)[:12]
            candidates += [Rule(grid, scale, tolerance, base.unit if base else 1) for grid in grids]
        if found := _search_sizes(sizes, candidates, base):
            # The smallest sizes have p-values near 1, where digits and decimals are the same.
            return found + [
                replace(rule, grid=Lattice(float(f"1e-{rule.grid.count}")))
                for rule in found
                if isinstance(rule.grid, Digits) and rule.scale.direction < 0
            ]
    return []


def _search_sizes(sizes: Floats, candidates: list[Rule], base: Rule | None) -> list[Rule]:
    if sizes.size < 3:
        return []
    likelihood, obeying = {}, {}
    base_width = None if base is None else base.width(sizes)
    for rule in candidates:
        fits, ranks, chance = match(rule, sizes)
        # Round numbers that all lie beyond the other values were put there, not rounded.
        among_others = fits[: fits.size - int(np.argmin(fits[::-1]))]
        if np.count_nonzero(fits) < 3 or np.count_nonzero(among_others) < 2:
            continue
        if base_width is not None:
            with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
                chance = np.fmax(chance, np.fmin(base_width / rule.width(sizes), 1))
        repeats = np.append(False, fits[1:] & fits[:-1] & (ranks[1:] == ranks[:-1]))
        counted = (chance < 0.9) & ~repeats
        hits = fits[counted].astype(np.int64)
        score = excess_score(hits, np.ones_like(hits), chance[counted])
        if score.pattern > CONVINCING:
            likelihood[rule], obeying[rule] = score.likelihood, fits
    if not likelihood:
        return []
    best = max(likelihood, key=likelihood.__getitem__)
    likely = [rule for rule in likelihood if likelihood[rule] > likelihood[best] - LIKELY_WITHIN]
    others = [rule for rule in likelihood if rule not in likely]
    coarser = _search_sizes(sizes[obeying[best]], others, best)
    remaining = [rule for rule in others if rule not in coarser]
    return likely + coarser + _search_sizes(sizes[~obeying[best]], remaining, base)


@dataclass
class Patterns:
    """The rules that the bins show, and the ends of the spikes that no rule explains."""

    zero_score: float
    rules: list[Rule] = field(default_factory=list)
    spikes: list[tuple[Floats, Floats]] = field(default_factory=list)


def patterns_in_bins(clues: Clues, base: Rule | None, known: list[Rule]) -> Patterns:
    """Search the histogram for piles of values, beyond what `base` and `known` account for."""
    slots = Slots.of(clues, base)
    found = Patterns(zero_score(clues, base))
    if slots.counts.size < 3:
        return found
    scores = slots.spike_scores(_SPIKE_FACTOR)
    spikes = slots.spikes(scores)
    # Values that all obey one rule were rounded on another scale too only if that came first,
    # which leaves plain spikes, or if the rule is too fine to exclude a shard that made zeros.
    scales = clues.scales
    if base is not None and not (spikes.any() or _has_foreign_ends(clues, base)):
        scales = tuple({base.scale: None, VALUES: None})

    edges = np.append(slots.low, slots.high[-1])
    recorded: dict[tuple[Quantity, float, float], Floats] = {}
    marks = {}
    for rule in dict.fromkeys([*known, *_candidates(clues, scales, base)]):
        key = rule.scale, rule.tolerance, rule.unit
        if key not in recorded:
            recorded[key] = rule.recorded(edges, -1)
        ranks = np.ceil(rule.rank_of_recorded(recorded[key]))
        marks[rule] = ranks[1:] > ranks[:-1]
    _search_slots(slots, marks, known, _SPIKE_FACTOR, found)

    # Significant digits can absorb the spikes of several lattices, with cells too narrow for them.
    doubted = {rule.scale for rule in (*known, *found.rules) if isinstance(rule.grid, Digits)}
    lattices = {
        r: m for r, m in marks.items() if r.scale in doubted and isinstance(r.grid, Lattice)
    }
    if lattices:
        _search_slots(
            slots, lattices, known, _SPIKE_FACTOR, Patterns(found.zero_score, found.rules)
        )

    # A rule can match some spikes of another pattern by accident. It does not explain them all.
    for rule in (*known, *found.rules):
        scores[marks[rule]] = 0
    if np.count_nonzero(slots.spikes(scores)) >= FEWEST_TIES:
        found.spikes.append((slots.low[spikes], slots.high[spikes]))
    return found


def _has_foreign_ends(clues: Clues, base: Rule) -> bool:
    """Say whether there are infinities, or many zeros, that `base` does not account for."""
    if clues.histogram.infinities and base.infinity_floor == np.inf:
        return True
    expected = clues.histogram.total * base.zero_edge / clues.spread
    return clues.n_zero > 2 * expected + 3 * math.sqrt(expected)


def _candidates(clues: Clues, scales: tuple[Quantity, ...], base: Rule | None) -> Iterator[Rule]:
    for scale in scales:
        coarsest, finest = step_range(scale, clues)
        coarsest = min(coarsest, 2 * clues.typical if scale is VALUES else 1.0)
        steps = decimal_steps(coarsest, max(finest, _VISIBLE_SHARE * coarsest / 2))
        # The looser tolerance marks the same bins whichever float a shard was stored in.
        yield from (Rule(step, scale, SINGLE) for step in steps)
        yield from (Rule(Digits(count), scale, SINGLE) for count in range(1, _VISIBLE_DIGITS + 1))
    if base is not None and base.scale is VALUES:
        if isinstance(base.grid, Lattice):
            yield from (replace(base, grid=Lattice(base.grid.step * m)) for m in _MULTIPLES)
        elif base.unit != 1:
            yield from (replace(base, grid=Digits(count)) for count in range(1, base.grid.count))


def _search_slots(
    slots: Slots, marks: dict[Rule, Flags], known: list[Rule], factor: float, found: Patterns
) -> None:
    """Split the slots by the likeliest rule, and search both parts in the same way."""
    marks = {
        rule: marked
        for rule, marked in marks.items()
        if 3 <= np.count_nonzero(marked) <= marked.size - 3
    }
    best = next((rule for rule in known if rule in marks), None)
    if best is None:
        scores = {rule: slots.pattern(marked) for rule, marked in marks.items()}
        points = {
            rule: score.pattern + (found.zero_score if isinstance(rule.grid, Lattice) else 0.0)
            for rule, score in scores.items()
        }
        convincing = [rule for rule in scores if points[rule] > CONVINCING]
        if not convincing:
            spikes = slots.spikes(slots.spike_scores(factor))
            found.spikes.append((slots.low[spikes], slots.high[spikes]))
            return
        # Rules that share their fullest points are about as likely. The true one has more points.
        likeliest = max(scores[rule].likelihood for rule in convincing)
        close = [rule for rule in convincing if scores[rule].likelihood >= _CLOSE * likeliest]
        best = max(close, key=points.__getitem__)
        found.rules.append(best)
    inside = marks[best]
    for part, rule, room in (inside, best, _SPIKE_FACTOR_WITHIN_RULE), (~inside, None, factor):
        subset = {other: marked[part] for other, marked in marks.items()}
        _search_slots(slots.where(part, rule), subset, known, room, found)
