"""The statistics on which the data must beat their draws. They depend on n and k alone.

A poor choice here costs power, never validity. The numbers are round values from a broad optimum,
found on random signals in real and in independent noise.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import ndtr, ndtri

from sparsest._lib.arrays import Floats

# Cells are cut on the scale of |z|. The width is irrational, so that no rounded or discrete
# statistic sits on an edge, where an error in its last bit would choose its cell.
_WIDTH = math.tau / 25
CELLS = 26
EDGES = _WIDTH * np.arange(1, CELLS)
TAILS: Floats = 2 * ndtr(-EDGES)
_MIDDLES = _WIDTH * (np.arange(CELLS) + 0.5)

NAMES = ("tail_excess", "tail_ratio", "broad_tail")

_BAND_GROWTH = 1.5
_LOWEST_THRESHOLD, _HIGHEST_THRESHOLD = 2.0, 5.5
# The spread of a narrow and of a wide draw of correlated z-scores.
_NARROW, _WIDE = 0.9, 1.15
# An offset this many times larger makes the logarithm nearly linear.
_FLAT = 50.0


@dataclass(frozen=True, eq=False)
class TailStatistic:
    """The statistic log(offset + sum of `tail`) - sum of `shoulder`, with a weight for each cell.

    `tail` is a soft count of large values: it is not negative, and never falls. Correlation
    widens or narrows a whole draw, which multiplies that count; `shoulder` divides most of it out.
    """

    tail: Floats
    shoulder: Floats
    offset: float


def bands(n: int) -> list[range]:
    """Split 0, ..., n - 1 into the ranges of k that share their statistics.

    >>> [list(band) for band in bands(9)]
    [[0], [1], [2, 3], [4, 5, 6], [7, 8]]
    """
    found, start = [], 0
    while start < n:
        stop = min(math.ceil(_BAND_GROWTH * (start + 1)) - 1, n)
        found.append(range(start, stop))
        start = stop
    return found


@lru_cache(maxsize=256)
def statistics_for(
    n: int, band: range, one_sided: bool = False, is_normalised: bool = False
) -> tuple[TailStatistic, ...]:
    """Return the statistics of `NAMES`.

    The ratio is the strongest on correlated features, but takes a signal in most of them for a
    wide draw. The broad tail sees that signal, and weak ones. The excess does fairly well on all,
    and so is the one to use when the draws are too few to share.

    One-sided tests get no shoulder, which effects in the wrong direction would empty.
    Normalising takes out the widest swings of a draw, and a wrong shift fills the shoulder. So the
    ratio then looks further out, gives the summit more weight, and leans on the shoulder less.
    """
    k = (band[0] + band[-1]) / 2 + 1
    # Extra weight where hardly a null reaches lets a few huge effects be counted to the last.
    summit = 0.1 * math.sqrt(k) * _ramp(_threshold(0.01 * math.sqrt(k) / n), 0.75)

    def statistic(
        nulls_beyond: float, softness: float, adjustment: float, flatness: float, peak: float = 1.0
    ) -> TailStatistic:
        threshold = _threshold(nulls_beyond / n)
        tail = _ramp(threshold, softness) + peak * summit
        shoulder = _ramp(min(threshold - 1.25, 1.75), 0.5)
        offset = flatness * (0.5 + 0.2 * _expected(tail, n, 1.0))
        growth = (offset + _expected(tail, n, _WIDE)) / (offset + _expected(tail, n, _NARROW))
        widening = _expected(shoulder, n, _WIDE) - _expected(shoulder, n, _NARROW)
        weight = 0.0 if one_sided else adjustment * math.log(growth) / widening
        return TailStatistic(tail, weight * shoulder, offset)

    return (
        statistic(k / 4, softness=0.6, adjustment=0.6, flatness=_FLAT),
        statistic(k / 12, softness=0.5, adjustment=0.45, flatness=1.0, peak=4.0)
        if is_normalised
        else statistic(k / 4, softness=0.6, adjustment=0.6, flatness=1.0),
        statistic(2 * k / 3 + math.sqrt(n) / 4, softness=1.25, adjustment=0.1, flatness=_FLAT),
    )


def _threshold(tail: float) -> float:
    return min(max(-float(ndtri(min(tail, 1.0) / 2)), _LOWEST_THRESHOLD), _HIGHEST_THRESHOLD)


def _ramp(centre: float, half_width: float) -> Floats:
    return np.clip(0.5 + (_MIDDLES - centre) / (2 * half_width), 0.0, 1.0)


def _expected(weights: Floats, n: int, spread: float) -> float:
    """Return the mean sum of the weights over n centred normal values with this spread."""
    return n * float(weights @ np.diff(2 * ndtr(EDGES / spread), prepend=1.0, append=2.0))
