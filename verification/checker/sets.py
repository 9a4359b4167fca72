"""Work out again the allowances behind `discoveries` (Theorems 1 and 2 of docs/discoveries.md).

A feature's allowance is the most nulls that can be as extreme, so a larger one is always safe.
"""

from bisect import bisect_left
from fractions import Fraction
from functools import partial

import numpy as np
from flint import arb, ctx
from numpy.typing import NDArray

from verification.checker.certificate import Setting
from verification.checker.counts import require_rare_count
from verification.checker.laws import pvalue
from verification.checker.resampled import places_at
from verification.proofs.balls import PRECISION, NotProvedError, require

_Counts = NDArray[np.int64]


def total_of(allowances: _Counts) -> int:
    """Return the bound of Lemma 1 for the features that have these allowances."""
    return max([0, *(count - int(nulls) for count, nulls in enumerate(np.sort(allowances), 1))])


def _is_likely(rank: int, nulls: int, level: arb, chance: arb) -> bool:
    try:
        require_rare_count(rank, nulls, chance, 1, level)
    except NotProvedError:
        return True
    return False


def _limits(rising: list[arb], n: int, nulls: int, alpha: arb, dependence: str) -> _Counts:
    """Return the allowance of each p-value, if the local test of so many nulls does not reject."""
    harmonic = arb(nulls + 1).digamma() + arb.const_euler()
    shares = {"any": 1 / harmonic, "positive": arb(1), "independent": arb(49) / 50}
    slope = shares[dependence] * alpha / nulls
    ranks = [float((p / slope).min(arb(nulls + 1)).upper().ceil()) for p in rising]
    limits = np.clip([int(rank) - 1 for rank in ranks], 0, nulls)
    if dependence == "independent":
        steps = range(16, (max(n, 2) ** 16).bit_length())
        fixed = {round(2 ** (step / 16)) for step in steps}
        for rank in fixed:
            is_likely = partial(_is_likely, rank, nulls, alpha / 50 / len(fixed))
            rare = bisect_left(rising, True, key=is_likely)
            limits[:rare] = np.minimum(limits[:rare], rank - 1)
    return np.asarray(limits)


def closed_allowances(sizes: NDArray[np.float64], setting: Setting, dependence: str) -> _Counts:
    """Return the least allowances that Theorem 1 gives to values of these sizes."""
    order, n = np.argsort(-sizes), setting["n"]
    with ctx.workprec(PRECISION):
        rising, nulls = [pvalue(setting, size) for size in sizes[order].tolist()], n
        while True:
            limits = _limits(rising, n, nulls, arb(setting["alpha"]), dependence)
            left = n - total_of(limits)
            if not 0 < left < nulls:
                return np.minimum(limits, left)[np.argsort(order)]
            nulls = left


def drawn_allowances(
    cells: _Counts, tails: list[float], tables: _Counts, guard: _Counts | None, alpha: float
) -> _Counts:
    """Return the least allowances that Theorem 2 gives, in exact arithmetic.

    `tables[b, i, j]` features are in cell i in the data and in cell j in draw b, and the values in
    cell j + 1 or above reach `tails[j]`.
    """
    n = len(cells)

    def score(tail: float, count: int) -> Fraction:
        ratio = Fraction(10 * count * count, count + 30) * Fraction(alpha) / Fraction(tail) / n
        return 2 * ratio if ratio > 1 and n * tail <= 20 * alpha else ratio

    def critical(kept: _Counts, place: int) -> Fraction:
        reaching = kept.sum(axis=1)[:, ::-1].cumsum(axis=1)[:, -2::-1].tolist()
        return sorted(max(map(score, tails, counts)) for counts in reaching)[-place]

    places = places_at(alpha, len(tables))
    require(places > 0, "the draws are too few")
    kept, counts = len(tails) + 1, range(len(cells) + 1)
    while True:
        limit = critical(tables[:, :kept], places)
        limit = limit if guard is None else max(limit, critical(guard[:, :kept], 1))
        passed = [bisect_left(counts, True, key=lambda v: score(t, v) > limit) for t in tails]
        limits = np.minimum.accumulate([len(cells), *(count - 1 for count in passed)])
        if (doubtful := int(np.count_nonzero(limits))) >= kept:
            return np.asarray(limits[cells])
        kept = doubtful


def check_allowances(claimed: _Counts, total: int, proved: _Counts) -> None:
    """Raise NotProvedError unless the allowances, and the bound for all features, are proved."""
    require(bool(np.all(claimed >= np.minimum(proved, len(proved)))), "an allowance is too small")
    require(total <= total_of(claimed), "the total does not follow from the allowances")
