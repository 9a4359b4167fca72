"""From the joint counts to the bound and the p-value.

A test at level alpha may reject for floor(alpha (B + 1)) of the B + 1 exchangeable vectors: its
critical rank. That is shared out in whole numbers, so nothing is lost to rounding, and a statistic
rejects when it has fewer exceedances than its share.
"""

import math
from bisect import bisect_left
from fractions import Fraction
from functools import cache, partial

from sparsest.methods.resampling.exceedances import JointCounts, count_exceedances
from sparsest.methods.resampling.statistics import NAMES, TailStatistic, bands, statistics_for


def log_pvalue(rank: int, draws: int) -> float:
    """Return log(rank / (draws + 1)), such that its exponential is not rounded up past alpha."""
    pvalue = rank / (draws + 1)
    logarithm = math.log(pvalue)
    while math.exp(logarithm) > pvalue:
        logarithm = math.nextafter(logarithm, -math.inf)
    return logarithm


def critical_rank(alpha: float, draws: int) -> int:
    """Return the highest rank whose p-value, as it is reported, is at most alpha.

    >>> critical_rank(0.05, 18), critical_rank(0.05, 19), critical_rank(0.29, 99)
    (0, 1, 29)
    """
    rank = math.floor(Fraction(alpha) * (draws + 1))
    return rank + (math.exp(log_pvalue(rank + 1, draws)) <= alpha)


def fewest_draws(alpha: float) -> int:
    """Return the least number of draws that can reject at level alpha.

    >>> fewest_draws(0.05), fewest_draws(0.03), fewest_draws(1e-6)
    (19, 33, 999999)
    """
    draws = math.ceil(1 / Fraction(alpha)) - 1
    return draws - (critical_rank(alpha, draws - 1) > 0)


def shares(rank: int) -> tuple[int, ...]:
    """Share out the critical rank: 1 to the first statistic, and the rest to the others in turn.

    >>> shares(1), shares(2), shares(50)
    ((1, 0, 0), (1, 1, 0), (1, 25, 24))
    """
    return min(rank, 1), rank // 2, max(rank - 1, 0) // 2


def lower_bound(tables: JointCounts, rank: int) -> tuple[int, dict[str, int]]:
    """Return the first k that no statistic rejects, and how far towards it each one reaches."""
    n, dealt = tables.n, shares(rank)

    @cache
    def stands(which: int, band: range, k: int) -> bool:
        share, statistic = (
            dealt[which],
            statistics_for(n, band, tables.one_sided, tables.is_normalised)[which],
        )
        return share == 0 or count_exceedances(tables, statistic, k, share - 1, share) == share

    searched: list[range] = []
    for band in bands(n):
        searched.insert(0, band)
        if all(stands(which, band, band[-1]) for which in range(len(NAMES))):
            break

    def reach(which: int) -> int:
        band = next((band for band in searched if not stands(which, band, band[0])), range(0))
        return band.start + bisect_left(band, True, key=partial(stands, which, band))

    reaches = {name: reach(which) for which, name in enumerate(NAMES)}
    return max(reaches.values()), reaches


def reaches(tables: JointCounts, rank: int, bound: int) -> bool:
    """Say whether the bound is at least this one, which takes far less work than finding it."""

    def is_rejected(band: range) -> bool:
        each = statistics_for(tables.n, band, tables.one_sided, tables.is_normalised)
        return any(
            count_exceedances(tables, statistic, min(band[-1], bound - 1), share - 1, share) < share
            for share, statistic in sorted(
                zip(shares(rank), each, strict=True), key=lambda pair: -pair[0]
            )
            if share
        )

    below = [band for band in bands(tables.n) if band[0] < bound]
    return bound <= tables.n and all(map(is_rejected, reversed(below)))


def rank_needed(tables: JointCounts, k0: int) -> int:
    """Return the lowest rank with which every k up to k0 is rejected, or B + 1 if none do."""
    needed = 1 if k0 < tables.n else len(tables.counts) + 1
    # The last band usually needs the most, and then the others only have to be ruled out.
    for band in reversed([band for band in bands(tables.n) if band[0] <= k0]):
        enough = len(tables.counts) + 1
        for which, statistic in enumerate(
            statistics_for(tables.n, band, tables.one_sided, tables.is_normalised)
        ):
            enough = _fewest(tables, statistic, which, min(k0, band[-1]), range(needed, enough))
        needed = enough
    return needed


def _fewest(tables: JointCounts, statistic: TailStatistic, which: int, k: int, among: range) -> int:
    """Return the first rank `among` these with which a statistic rejects k."""
    if not among:
        return among.stop
    least, most = shares(among[0])[which] - 1, shares(among[-1])[which]
    exceedances = count_exceedances(tables, statistic, k, least, most)
    return among.start + bisect_left(
        among, True, key=lambda rank: shares(rank)[which] > exceedances
    )
