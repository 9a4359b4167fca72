"""Find the rules that every value obeys.

The rule that made a sample always fits it. A coarser one fits only by accident, and a finer one
makes the sample less likely, so the likeliest rule that fits is the true one, unless the sample is
too small to tell. Then all the likely rules are kept.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from sparsest._lib.arrays import Flags, Floats
from sparsest.sketch.counts import bin_edge
from sparsest.sketch.rounding.clues import FINEST_SHARE, Clues
from sparsest.sketch.rounding.rules import (
    DOUBLE,
    GREATEST_RECORDED,
    LEAST_RECORDED,
    SINGLE,
    Digits,
    Lattice,
    Rule,
)
from sparsest.sketch.rounding.scales import ONE_SIDED_P, VALUES, P, Quantity

# All thresholds are natural logarithms of odds.
_BEYOND_ACCIDENT = 11.0
LIKELY_WITHIN = 14.0
# Zeros count against significant digits, but no more than a mask would explain.
_UNEXPLAINED_ZERO = 8.0

MOST_DIGITS = {DOUBLE: 7, SINGLE: 6}
_HANDFUL = 5
_MOST_PERMUTATIONS = 10**6
_HALF_PRECISION = Digits(8, base=2), Digits(11, base=2, least_exponent=-14)  # bfloat16, float16


class Representable(NamedTuple):
    """Which sizes are representable, their ranks, and the chance of that for an unrounded one."""

    fits: Flags
    ranks: Floats
    chance: Floats


def match(rule: Rule, sizes: Floats) -> Representable:
    """Compare sizes with the representable values of `rule`."""
    low, high = rule.rank(sizes, -1), rule.rank(sizes, 1)
    ranks = np.ceil(low)
    # Tiny sizes cannot be told from 0 on the recorded scale, and so say nothing about its rounding.
    tiny = 4 * rule.tolerance if rule.scale.noise else 2 / rule.scale.reach
    blind = (sizes > rule.scale.reach) | (sizes < tiny)
    chance = np.where(blind, 1.0, np.minimum(np.maximum(high - low, DOUBLE), 1))
    return Representable(ranks <= high, ranks, chance)


class Suspects(NamedTuple):
    """The scales on which `some`, or `most`, of the sizes have few digits."""

    some: tuple[Quantity, ...]
    most: tuple[Quantity, ...]


def suspect_scales(sizes: Floats, scales: tuple[Quantity, ...]) -> Suspects:
    """Look at all scales at once, so that unrounded data are dismissed quickly."""
    pair = np.array([[1.0], [1 + SINGLE]]) * np.minimum(sizes, GREATEST_RECORDED)
    with np.errstate(over="ignore", under="ignore"):
        both = np.array([scale.of_z(np.minimum(pair, scale.reach)) for scale in scales])
    recorded, nudged = np.maximum(both, LEAST_RECORDED).swapaxes(0, 1)
    digits = recorded / 10.0 ** np.floor(np.log10(recorded)) * 1e6
    single = digits * (np.abs(nudged / recorded - 1) + SINGLE)
    noise = np.array([[scale.noise] for scale in scales]) / np.maximum(sizes, 1e-15)
    seven = np.abs(digits - np.rint(digits)) <= single * ((DOUBLE + noise) / SINGLE)
    six = np.abs(digits - 10 * np.rint(digits / 10)) <= single
    five = np.abs(digits - 100 * np.rint(digits / 100)) <= single
    by_chance = np.minimum(single / 50, 1).sum(axis=1)
    most = (2 * seven.sum(axis=1) >= sizes.size) | six.all(axis=1)
    most |= 2 * five.sum(axis=1) >= sizes.size
    some = most | seven.any(axis=1) | (five.sum(axis=1) > by_chance + 4 * np.sqrt(by_chance) + 2)
    return Suspects(
        *(tuple(s for s, on in zip(scales, flags, strict=True) if on) for flags in (some, most))
    )


def decimal_steps(coarsest: float, finest: float) -> list[Lattice]:
    """Return the powers of ten in a range, the largest first."""
    finest = max(finest, LEAST_RECORDED)
    if not finest <= coarsest:
        return []
    top = math.floor(math.log10(min(coarsest, GREATEST_RECORDED)) + 1e-6)
    powers = range(top, math.ceil(math.log10(finest)) - 1, -1)
    return [Lattice(float(f"1e{power}")) for power in powers]


def step_range(scale: Quantity, clues: Clues) -> tuple[float, float]:
    """Return the largest and the smallest step that is worth trying on `scale`."""
    if scale is VALUES:
        return math.inf, FINEST_SHARE * clues.typical
    typical = float(Rule(Lattice(1), scale).recorded(np.array([clues.typical]), 0)[0])
    return (0.1 if scale.direction < 0 else 1.0), FINEST_SHARE * typical


def common_step(sizes: Floats, tolerance: float) -> float | None:
    """Return the largest step of which all these increasing sizes are multiples, if it is clear."""
    step, slack = float(sizes[0]), 2 * tolerance
    sizes = sizes[sizes * (10 * slack) < step]  # Any larger size is a multiple of anything.
    while True:
        ratios = sizes / step
        misses = np.flatnonzero(np.abs(ratios - np.rint(ratios)) > slack * ratios)
        if not misses.size:
            step *= float(np.mean(ratios / np.rint(ratios)))
            short = float(f"{step:.4g}")
            return short if abs(short - step) <= slack * step else step
        step /= _denominator(float(ratios[misses[0]]), slack)
        if step < float(sizes[0]) * max(FINEST_SHARE, 100 * slack) or step < LEAST_RECORDED:
            return None


def _denominator(ratio: float, slack: float) -> int:
    """Return the denominator of the first convergent within a relative `slack` of `ratio`."""
    previous, denominator, rest = 0, 1, ratio % 1
    while rest > 0:
        whole, rest = divmod(1 / rest, 1)
        previous, denominator = denominator, int(whole) * denominator + previous
        multiple = denominator * ratio
        if denominator > 1 and abs(multiple - round(multiple)) <= slack * multiple:
            break
    return max(denominator, 2)


def _permutation_step(sizes: Floats, scale: Quantity) -> float | None:
    """Return 1 / B if the p-values of some of these sizes are fractions b / B."""
    denominator = 1
    for p in scale.of_z(sizes[:: 1 + sizes.size // 8]).tolist():
        fraction = Fraction(p).limit_denominator(_MOST_PERMUTATIONS)
        denominator = math.lcm(denominator, fraction.denominator)
        if abs(p - fraction) > 1e-14 * p or denominator > _MOST_PERMUTATIONS:
            return None
    return 1 / denominator


def fit(clues: Clues, scales: tuple[Quantity, ...]) -> tuple[list[Rule], list[Rule]]:
    """Return the likely rules among those that all the smallest sizes obey, the likeliest first.

    Values with some significant digits may also have been cut to some decimals, so the decimals
    that they obey are returned too.
    """
    for tolerance in (DOUBLE, SINGLE):
        rules = list(dict.fromkeys(_coarsest_of_each_kind(clues, scales, tolerance)))
        if rules:
            likely, obeyed = _weigh(clues, rules)
            digits = [rule.scale for rule in likely[:1] if isinstance(rule.grid, Digits)]
            others = [rule for rule in obeyed if rule.scale in digits and rule not in likely]
            return likely, [rule for rule in others if isinstance(rule.grid, Lattice)]
    return [], []


def _weigh(clues: Clues, rules: list[Rule]) -> tuple[list[Rule], list[Rule]]:
    """Return the rules that are nearly the likeliest, and those that the larger sizes obey too."""
    beyond = clues.beyond_smallest
    low, high = bin_edge(beyond.keys), bin_edge(beyond.keys + 1)
    spans = [rule.span(low, high) for rule in rules]
    obeyed = [index for index, (first, last) in enumerate(spans) if (first <= last).all()]
    contenders = obeyed or list(range(len(rules)))
    if len(contenders) == 1:
        return [rules[contenders[0]]], []
    # Under a density that is flat over a cell, a value is as likely as its cell is wide.
    reach = min(rules[index].scale.reach for index in contenders)
    sample = clues.smallest[clues.smallest.keys < reach]
    likelihood = {}
    for index in contenders:
        rule, (first, last) = rules[index], spans[index]
        widths = np.maximum(rule.width(sample.keys), DOUBLE * sample.keys)
        likelihood[rule] = float(np.sum(sample.counts * np.log(widths)))
        if not rule.zero_edge():
            likelihood[rule] -= _UNEXPLAINED_ZERO * min(clues.n_zero, 2)
        if obeyed:
            near = high < reach
            widths = rule.size(last[near] + 0.5) - rule.size(first[near] - 0.5)
            widths = np.maximum(widths, DOUBLE * low[near])
            likelihood[rule] += float(np.sum(beyond.counts[near] * np.log(widths)))
    ranked = sorted(likelihood, key=likelihood.__getitem__, reverse=True)
    likely = (rule for rule in ranked if likelihood[rule] > likelihood[ranked[0]] - LIKELY_WITHIN)
    return list(likely), [rules[index] for index in obeyed]


def is_handful(clues: Clues) -> bool:
    """Say whether there are so few distinct sizes that they may have been typed, not measured.

    Noise that is rounded very coarsely also has few, but they are 0, h and 2h, with counts that
    fall as a bell does.
    """
    sizes, counts = clues.smallest.keys, clues.smallest.counts.tolist()
    if sizes.size > _HANDFUL:
        return False
    if sizes.size < 2 or abs(sizes[1] / 2 - sizes[0]) > 4 * SINGLE * sizes[0]:
        return True
    zeros = clues.histogram.zeros
    return not (counts[0] >= max(5, 1.5 * counts[1]) and zeros / 8 <= counts[0] <= 4 * zeros)


def _coarsest_of_each_kind(
    clues: Clues, scales: tuple[Quantity, ...], tolerance: float
) -> list[Rule]:
    sizes, handful = clues.smallest.keys, is_handful(clues)
    digits = [Digits(count) for count in range(1, MOST_DIGITS[tolerance] + 1)]
    kinds: list[tuple[list[Rule], float]] = []
    for scale in scales:
        recorded = Rule(Lattice(1), scale).recorded(sizes[[0, -1]], 0)
        coarsest, finest = step_range(scale, clues)
        steps = decimal_steps(min(coarsest, recorded.min(), 1.0 if handful else math.inf), finest)
        kinds.append(([Rule(step, scale, tolerance) for step in steps], 0.0))
        if not (handful and recorded.max() >= 10):
            kinds.append(([Rule(grid, scale, tolerance) for grid in digits], 0.0))
    step = common_step(sizes, tolerance) if sizes.size > 1 else None
    if step and step >= FINEST_SHARE * clues.typical and not (handful and step > 1):
        kinds.append(([Rule(Lattice(step), VALUES, tolerance)], _cost(sizes[0] / step, tolerance)))
    if not handful and tolerance == DOUBLE and not (np.frexp(sizes[:8])[0] * 2**11 % 1).any():
        kinds.append(([Rule(grid) for grid in _HALF_PRECISION], 0.0))
    scale = ONE_SIDED_P if clues.one_sided else P
    if scale in clues.scales and not handful and (step := _permutation_step(sizes, scale)):
        kinds.append(([Rule(Lattice(step), scale, tolerance)], -math.log(step)))
    return [rule for rules, cost in kinds if (rule := _first_obeyed(rules, sizes, cost))]


def _cost(multiple: float, tolerance: float) -> float:
    """Return the evidence that is used up in taking a step from the data themselves."""
    return math.log(multiple) - math.log(4 * tolerance)


def _first_obeyed(rules: list[Rule], sizes: Floats, cost: float) -> Rule | None:
    """Return the first rule that all `sizes` obey, unless that may be an accident."""
    if not rules:
        return None
    probes = sizes[:: 1 + sizes.size // 32]
    low, high = rules[0].recorded(probes, -1), rules[0].recorded(probes, 1)
    for rule in rules:
        if (np.ceil(rule.rank_of_recorded(low)) > rule.rank_of_recorded(high)).any():
            continue
        fits, ranks, chance = match(rule, sizes)
        if not fits.all():
            continue
        # Many sizes around one representable value are a cluster, not a rounding.
        first = np.append(True, ranks[1:] != ranks[:-1]) | (chance == 1)
        surprise = -np.log(chance[first]).sum()
        return (
            rule if 4 * first.sum() >= sizes.size and surprise > _BEYOND_ACCIDENT + cost else None
        )
    return None
