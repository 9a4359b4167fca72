"""What the first rows say about a column, beyond its name.

A name does not give a distribution: DESeq2 calls both its Wald and its likelihood-ratio statistic
`stat`, and beta / se is a t statistic in a small study. The table's own p-values settle it.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr

from sparsest.arrays import Floats
from sparsest.io.columns import Column
from sparsest.sketch.rounding.scales import CHISQ, LOG10_P, P

# A scale error of 2e-4 is one standard error of the spread of 1e7 values. A t statistic is that
# close to a z-score from about 5,000 degrees of freedom.
_BIAS = 2e-4
_ROW_SLACK = 1e-3
# Below this width, rounding costs the sharp method less than the counts method gives away.
_HARMLESS_WIDTH = 0.02
_SCALES = {"chisq": CHISQ, "log10p": LOG10_P, "p": P}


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


def sizes(column: Column, kind: str, se: Column | None = None, df: float | None = None) -> Sizes:
    """Return the |z| that a column implies if it holds `kind`. With `df`, |z| of equal p-value."""
    with np.errstate(all="ignore"):
        middle = np.abs(column.values)
        ends = np.stack([middle, np.maximum(middle - column.errors, 0), middle + column.errors])
        if se is not None:
            ends /= [se.values, se.values + se.errors, np.maximum(se.values - se.errors, 0)]
        if kind in _SCALES:
            scale = _SCALES[kind]
            ends = scale.to_z(np.minimum(ends[[0, 2, 1]], 1) if scale is P else ends)
        elif df is not None:
            ends = P.to_z(2 * np.asarray(stdtr(df, -ends), np.float64))
    return Sizes(*ends)


def agree(statistic: Sizes, pvalues: Sizes) -> bool | None:
    """Say whether the p-values are those of the statistic. None if no row has both."""
    both = np.isfinite(statistic.value) & np.isfinite(pvalues.value)
    # Programs cap their p-values, and far out even 1e5 degrees of freedom show.
    if (moderate := both & (pvalues.value < 6)).any():
        both = moderate
    if not both.any():
        return None
    gap = np.maximum(statistic.low - pvalues.high, pvalues.low - statistic.high)[both]
    if np.any(gap > _ROW_SLACK * np.maximum(pvalues.value[both], 1)):
        return False
    excess = statistic.value[both] - pvalues.value[both]
    if excess.size < 30:
        return True
    return bool(excess.mean() <= _BIAS + 4 * excess.std() / math.sqrt(excess.size))


def overstates(statistic: Sizes, pvalues: Sizes) -> bool:
    """Say whether the statistic is clearly more significant than the p-values, by 1% in z."""
    both = np.isfinite(statistic.low) & np.isfinite(pvalues.high)
    return bool(statistic.low[both].sum() > 1.01 * pvalues.high[both].sum())


def tests_for_no_effect(pvalues: Sizes, effects: Sizes, chisq: Sizes) -> bool:
    """Say whether a p-value is too small both for its effect and for its statistic as a chi-square.

    No test for an effect gives that. One tail of the effect gains at most 0.675 in z, and a
    chi-square has its least p-value at one degree of freedom.
    """
    return bool(np.any((pvalues.low > effects.high + 0.7) & (pvalues.low > chisq.high + 0.01)))


def is_one_sided(statistic: Column, pvalues: Column, df: float | None = None) -> bool:
    """Say whether `pvalues` holds one tail of the signed `statistic`."""
    both = np.isfinite(statistic.values) & np.isfinite(pvalues.values)
    upper_tail = stdtr(df or 1e9, -statistic.values[both])
    found = pvalues.values[both]
    return bool(both.sum() >= 3) and any(
        np.all(np.abs(found - tail) <= pvalues.errors[both] + statistic.errors[both] + 1e-6)
        for tail in (upper_tail, 1 - upper_tail)
    )


def is_coarser(statistic: Sizes, pvalues: Sizes) -> bool:
    """Say whether the statistic loses enough to rounding that the p-values serve better."""
    return statistic.typical_width() > max(_HARMLESS_WIDTH, 2 * pvalues.typical_width())


def df_vary(columns: list[Column]) -> Column | None:
    """Return a column that shows the degrees of freedom to differ by row, enough to matter."""
    for column in columns:
        if column.role in ("df", "size"):
            positive = column.present[column.present > 0]
            if positive.size and np.ptp(1 / positive) > _BIAS:
                return column
    return None


def unlike_zscores(values: Floats, named_z: bool) -> str | None:
    """Return what these values resemble, if they would be a freak sample of z-scores."""
    if values.size < 5 or values.min() < 0 or values.min() == values.max():
        return None
    # Five z-scores all fall in [0, 1] once in 200 times, and twenty |z| once in 2,000.
    if values.max() <= 1 and values.size >= (20 if named_z else 5):
        return "p-values (all lie between 0 and 1)"
    if np.all(values == np.round(values)) and np.median(values) >= 3:
        return "positions or counts (all are whole and none is negative)"
    if not named_z and values.size >= 20 and np.mean(values < 1) > 0.2:
        return "chi-square statistics or -log10 p (none is negative)"
    return None
