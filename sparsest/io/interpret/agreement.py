"""What the first rows say about a column, beyond its name.

A name does not give a distribution: DESeq2 calls both its Wald and its likelihood-ratio statistic
`stat`, and beta / se is a t statistic in a small study. The table's own p-values settle it.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import stdtr

from sparsest._lib.arrays import Flags, Floats
from sparsest.sketch.rounding.scales import P

# A scale error of 2e-4 is one standard error of the spread of 1e7 values. A t statistic is that
# close to a z-score from about 5,000 degrees of freedom.
NEGLIGIBLE_BIAS = 2e-4
_ROW_SLACK = 1e-3
# Below this width, rounding costs the sharp method less than the counts method gives away.
_HARMLESS_WIDTH = 0.02
_MOST_DF = 1e6
_HALVINGS = 24  # They find the degrees of freedom to one part in a million.


def z_of_t(sizes: Floats, df: Floats | float) -> Floats:
    """Return the |z| that has the p-value of each |t|."""
    return P.to_z(2 * np.asarray(stdtr(df, -sizes), np.float64))


@dataclass(frozen=True)
class Sizes:
    """Absolute z-scores, with the range that the rounding of each leaves open."""

    value: Floats
    low: Floats
    high: Floats

    def typical_width(self) -> float:
        """Return the median width of the ranges."""
        known = np.isfinite(self.value)
        return float(np.median(self.high[known] - self.low[known])) if known.any() else math.inf

    def at(self, rows: Flags) -> Self:
        """Return the sizes of some rows."""
        return type(self)(self.value[rows], self.low[rows], self.high[rows])

    def as_t(self, df: float) -> Self:
        """Return the sizes that these would have, were they t statistics."""
        return type(self)(*(z_of_t(end, df) for end in (self.value, self.low, self.high)))


def _comparable(statistic: Sizes, pvalues: Sizes) -> tuple[Sizes, Sizes]:
    both = np.isfinite(statistic.value) & np.isfinite(pvalues.value)
    # Programs cap their p-values, and far out even 1e5 degrees of freedom show.
    if (moderate := both & (pvalues.value < 6)).any():
        both = moderate
    return statistic.at(both), pvalues.at(both)


def _gaps(statistic: Sizes, pvalues: Sizes) -> Floats:
    gaps = np.maximum(statistic.low - pvalues.high, pvalues.low - statistic.high)
    return gaps / np.maximum(pvalues.value, 1)


def agree(statistic: Sizes, pvalues: Sizes) -> bool | None:
    """Say whether the p-values are those of the statistic. None if no row has both."""
    statistic, pvalues = _comparable(statistic, pvalues)
    if not statistic.value.size:
        return None
    if np.any(_gaps(statistic, pvalues) > _ROW_SLACK):
        return False
    excess = statistic.value - pvalues.value
    if excess.size < 30:
        return True
    return bool(excess.mean() <= NEGLIGIBLE_BIAS + 4 * excess.std() / math.sqrt(excess.size))


def agree_roughly(statistic: Sizes, pvalues: Sizes) -> bool:
    """Say whether nine rows in ten agree to a tenth, as if the degrees of freedom differ a bit."""
    gaps = _gaps(*_comparable(statistic, pvalues))
    return bool(np.sum(gaps > 0.1) <= 0.1 * gaps.size)


def implied_df(statistic: Sizes, pvalues: Sizes) -> float | None:
    """Return the fewest degrees of freedom at which the statistic gives the p-values.

    It is infinite for a z-score, and None if no t distribution serves.
    """
    if (as_z := agree(statistic, pvalues)) is not False:
        return math.inf if as_z else None
    statistic, pvalues = _comparable(statistic, pvalues)
    floor = pvalues.low * (1 - 1e-6) - 1e-6
    if np.any(statistic.high < floor):
        return None
    too_few, enough = 1.0, _MOST_DF
    for _ in range(_HALVINGS):
        df = math.sqrt(too_few * enough)
        too_few, enough = (df, enough) if any(z_of_t(statistic.high, df) < floor) else (too_few, df)
    return enough if agree(statistic.as_t(enough), pvalues) else None


def overstates(statistic: Sizes, pvalues: Sizes) -> bool:
    """Say whether the statistic is clearly more significant than the p-values, by 1% in z."""
    both = np.isfinite(statistic.low) & np.isfinite(pvalues.high)
    return bool(statistic.low[both].sum() > 1.01 * pvalues.high[both].sum())


def correlation(first: Floats, second: Floats) -> float | None:
    """Return the correlation of the ranks, or None if too few rows vary to show it."""
    both = ~np.isnan(first + second)
    ranks = [np.searchsorted(np.sort(each[both]), each[both]) for each in (first, second)]
    if both.sum() < 10 or not all(map(np.any, ranks)):
        return None
    return float(np.corrcoef(ranks[0], ranks[1])[0, 1])


def tests_for_no_effect(pvalues: Sizes, effects: Sizes, chisq: Sizes) -> bool:
    """Say whether a p-value is too small both for its effect and for its statistic as a chi-square.

    No test for an effect gives that. One tail of the effect gains at most 0.675 in z, and a
    chi-square has its least p-value at one degree of freedom.
    """
    return bool(np.any((pvalues.low > effects.high + 0.7) & (pvalues.low > chisq.high + 0.01)))


def is_coarser(statistic: Sizes, pvalues: Sizes) -> bool:
    """Say whether the statistic loses enough to rounding that the p-values serve better."""
    return statistic.typical_width() > max(_HARMLESS_WIDTH, 2 * pvalues.typical_width())
