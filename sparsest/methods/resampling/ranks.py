"""From the tables to the bound and the p-value.

A test at level alpha may reject for `places` = floor(alpha (B + 1)) of the B + 1 exchangeable
vectors. The places are dealt out whole, so none is lost to rounding, and a
statistic rejects when fewer draws rival the data than it has places.
"""

import math
from bisect import bisect_left
from fractions import Fraction
from functools import cache, partial

from sparsest.methods.resampling.contests import NAMES, Contest, bands, contests
from sparsest.methods.resampling.rivals import Tables, count_rivals


def log_pvalue(places: int, draws: int) -> float:
    """Return log(places / (draws + 1)), such that its exponential is not rounded up past alpha."""
    pvalue = places / (draws + 1)
    logarithm = math.log(pvalue)
    while math.exp(logarithm) > pvalue:
        logarithm = math.nextafter(logarithm, -math.inf)
    return logarithm


def places_at(alpha: float, draws: int) -> int:
    """Return the most places whose p-value, as it is reported, is at most alpha.

    >>> places_at(0.05, 18), places_at(0.05, 19), places_at(0.29, 99)
    (0, 1, 29)
    """
    places = math.floor(Fraction(alpha) * (draws + 1))
    return places + (math.exp(log_pvalue(places + 1, draws)) <= alpha)


def fewest_draws(alpha: float) -> int:
    """Return the least number of draws that can reject at level alpha.

    >>> fewest_draws(0.05), fewest_draws(0.03), fewest_draws(1e-6)
    (19, 33, 999999)
    """
    draws = math.ceil(1 / Fraction(alpha)) - 1
    return draws - (places_at(alpha, draws - 1) > 0)


def shares(places: int) -> tuple[int, ...]:
    """Deal the places: the first to the first statistic, and the rest to the others in turn.

    >>> shares(1), shares(2), shares(50)
    ((1, 0, 0), (1, 1, 0), (1, 25, 24))
    """
    return min(places, 1), places // 2, max(places - 1, 0) // 2


def lower_bound(tables: Tables, places: int) -> tuple[int, dict[str, int]]:
    """Return the first k that no statistic rejects, and how far towards it each one reaches."""
    n, dealt = tables.n, shares(places)

    @cache
    def stands(which: int, band: range, k: int) -> bool:
        share, contest = dealt[which], contests(n, band, tables.one_sided)[which]
        return share == 0 or count_rivals(tables, contest, k, share - 1, share) == share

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


def places_needed(tables: Tables, k0: int) -> int:
    """Return the fewest places with which every k up to k0 is rejected, or B + 1 if none do."""
    needed = 1 if k0 < tables.n else len(tables.counts) + 1
    # The last band usually needs the most, and then the others only have to be ruled out.
    for band in reversed([band for band in bands(tables.n) if band[0] <= k0]):
        enough = len(tables.counts) + 1
        for which, contest in enumerate(contests(tables.n, band, tables.one_sided)):
            enough = _fewest(tables, contest, which, min(k0, band[-1]), range(needed, enough))
        needed = enough
    return needed


def _fewest(tables: Tables, contest: Contest, which: int, k: int, among: range) -> int:
    """Return the first number of places `among` these with which a statistic rejects k."""
    if not among:
        return among.stop
    least, most = shares(among[0])[which] - 1, shares(among[-1])[which]
    rivals = count_rivals(tables, contest, k, least, most)
    return among.start + bisect_left(among, True, key=lambda places: shares(places)[which] > rivals)
