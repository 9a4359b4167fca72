"""Find rules that only some of the values obey, as when shards were rounded differently."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sparsest._lib.arrays import Flags, Floats
from sparsest.sketch.counts import bin_edge
from sparsest.sketch.rounding.clues import Clues
from sparsest.sketch.rounding.fitting import (
    LIKELY_WITHIN,
    MOST_DIGITS,
    common_step,
    decimal_steps,
    match,
    step_range,
)
from sparsest.sketch.rounding.rules import DOUBLE, SINGLE, Digits, Lattice, Rule
from sparsest.sketch.rounding.scales import VALUES, Quantity
from sparsest.sketch.rounding.spikes import CONVINCING, Slots, excess_score, zero_score

# Bins tell apart values with up to this many digits, and lattices down to this share of the spread.
_VISIBLE_DIGITS = 4
_VISIBLE_SHARE = 1e-6
_CLOSE = 0.9
_MULTIPLES = (2, 3, 4, 5, 10, 20, 25, 50, 100, 1000)

# How far a slot must exceed its share to be a spike of no known rule. The slots of a rule also
# hold values from outside it, which follow other widths, so they are given more room.
_SPIKE_FACTOR, _SPIKE_FACTOR_WITHIN_RULE = 1.02, 2.5


def rules_among_smallest(
    clues: Clues, scales: tuple[Quantity, ...], base: Rule | None
) -> list[Rule]:
    """Return the likely rules that too many of the smallest sizes obey, all obeying `base`."""
    sizes, tolerance = clues.smallest.keys, base.tolerance if base else DOUBLE
    likelihood = {}
    for rule in _candidates(clues, scales, tolerance, MOST_DIGITS[tolerance]):
        fits, ranks, chance = match(rule, sizes)
        # Round numbers that all lie beyond the other values were put there, not rounded.
        among_others = fits[: fits.size - int(np.argmin(fits[::-1]))]
        if np.count_nonzero(fits) < 3 or np.count_nonzero(among_others) < 2:
            continue
        if base is not None:
            with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
                chance = np.fmax(chance, np.fmin(base.width(sizes) / rule.width(sizes), 1))
        repeats = np.append(False, fits[1:] & fits[:-1] & (ranks[1:] == ranks[:-1]))
        counted = (chance < 0.9) & ~repeats
        hits = fits[counted].astype(np.int64)
        score = excess_score(hits, np.ones_like(hits), chance[counted])
        if score.pattern > CONVINCING:
            likelihood[rule] = score.likelihood
    ranked = sorted(likelihood, key=likelihood.__getitem__, reverse=True)
    return [rule for rule in ranked if likelihood[rule] > likelihood[ranked[0]] - LIKELY_WITHIN]


def patterns_in_bins(
    clues: Clues, base: Rule | None, known: list[Rule]
) -> tuple[list[Rule], Flags]:
    """Return `known` and any more rules that show, and the occupied bins that none explains."""
    slots, occupied = Slots.of(clues, base), clues.histogram.ordinary.keys
    rules, heaped = list(known), np.zeros(occupied.size, dtype=np.bool_)
    if slots.counts.size < 3:
        return rules, heaped
    # Values that all obey one rule were rounded on another scale too only if that came first,
    # which leaves plain spikes, or if the rule is too fine to exclude a shard with p = 0.
    scales = clues.scales
    if base and not (clues.histogram.infinities or slots.spikes(_SPIKE_FACTOR).any()):
        scales = tuple({base.scale: None, VALUES: None})
    # The looser tolerance marks the same bins whichever float a shard was stored in.
    candidates = [*known, *_candidates(clues, scales, SINGLE, _VISIBLE_DIGITS)]
    if base is None and clues.tied.size > 2 and (step := common_step(clues.tied, SINGLE)):
        candidates.append(Rule(Lattice(step), VALUES, SINGLE))
    if base and base.scale is VALUES and isinstance(base.grid, Lattice):
        candidates += [replace(base, grid=Lattice(base.grid.step * m)) for m in _MULTIPLES]

    edges = np.append(slots.low, slots.high[-1])
    recorded: dict[tuple[Quantity, float], Floats] = {}
    marks = {}
    for rule in dict.fromkeys(candidates):
        if (key := (rule.scale, rule.tolerance)) not in recorded:
            recorded[key] = rule.recorded(edges, -1)
        ranks = np.ceil(rule.rank_of_recorded(recorded[key]))
        marks[rule] = ranks[1:] > ranks[:-1]
    spikes = _search(slots, marks, rules, _SPIKE_FACTOR, zero_score(clues, base))
    low, high = (np.sort(np.concatenate(ends)) for ends in zip(*spikes, strict=True))
    middles = bin_edge(occupied) / 2 + bin_edge(occupied + 1) / 2
    return rules, low.searchsorted(middles) > high.searchsorted(middles)


def _candidates(
    clues: Clues, scales: tuple[Quantity, ...], tolerance: float, most_digits: int
) -> Iterator[Rule]:
    for scale in scales:
        coarsest, finest = step_range(scale, clues)
        coarsest = min(coarsest, 2 * clues.typical if scale is VALUES else 1.0)
        steps = decimal_steps(coarsest, max(finest, _VISIBLE_SHARE * coarsest / 2))
        yield from (Rule(step, scale, tolerance) for step in steps)
        yield from (Rule(Digits(count), scale, tolerance) for count in range(1, most_digits + 1))


def _search(
    slots: Slots, marks: dict[Rule, Flags], rules: list[Rule], factor: float, zeros: float
) -> Iterator[tuple[Floats, Floats]]:
    """Split the slots by the likeliest rule, which joins `rules`, and search both parts likewise.

    Yield the ends of the spikes that remain. The score of the `zeros` speaks for any lattice.
    """
    marks = {
        rule: marked
        for rule, marked in marks.items()
        if 3 <= np.count_nonzero(marked) <= marked.size - 3
    }
    best = next((rule for rule in rules if rule in marks), None)
    if best is None:
        scores = {rule: slots.pattern(marked) for rule, marked in marks.items()}
        points = {r: scores[r].pattern + zeros * isinstance(r.grid, Lattice) for r in scores}
        convincing = [rule for rule in scores if points[rule] > CONVINCING]
        if not convincing:
            spikes = slots.spikes(factor)
            yield slots.low[spikes], slots.high[spikes]
            return
        # Rules that share their fullest points are about as likely. The true one has more points.
        likeliest = max(scores[rule].likelihood for rule in convincing)
        close = [rule for rule in convincing if scores[rule].likelihood >= _CLOSE * likeliest]
        best = max(close, key=points.__getitem__)
        rules.append(best)
    inside = marks[best]
    for part, rule, room in (inside, best, _SPIKE_FACTOR_WITHIN_RULE), (~inside, None, factor):
        subset = {other: marked[part] for other, marked in marks.items()}
        yield from _search(slots.where(part, rule), subset, rules, room, zeros)
