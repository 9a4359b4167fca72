"""What a bare matrix holds, judged by its values alone. The labels play no part."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sparsest._lib.arrays import Floats
from sparsest.samples.prepare.abundances import zeros_are_missing
from sparsest.samples.prepare.depths import normalised
from sparsest.samples.study import Study

COUNTS, ABUNDANCES, MEASUREMENTS = "counts", "abundances", "measurements"

_VALUES_SEEN, _SAMPLES_SEEN = 1 << 18, 2000
# Measurements around 0 have far more values below it; fewer than this are faults among counts.
_STRAY_NEGATIVES = 1e-3
# A scale of ratings ends by 100, and many values lie at its end. Counts thin out instead.
_LONGEST_SCALE, _SHARE_AT_END = 100, 0.004
# From here on, every float is a whole number.
LARGEST_COUNT = 2.0**52
# The log2 of an intensity stays below this.
LARGEST_LOG = 50
# Reads and intensities differ between features by more than this, and so do their spreads.
_WIDE, _LEAST_SLOPE = 8, 0.4
# Fewer features cannot show a common factor.
_FEW = 50


@dataclass(frozen=True)
class _Glance:
    """Some of the features that are not 0 throughout, with NaN for what is missing."""

    x: Floats

    @cached_property
    def present(self) -> Floats:
        return self.x[np.isfinite(self.x)]

    @cached_property
    def moments(self) -> tuple[Floats, Floats]:
        """Each feature's mean and variance, by rising mean, once the samples are of one size."""
        x = normalised(np.abs(self.x))
        means, variances = x.mean(axis=0), x.var(axis=0) * len(x) / max(len(x) - 1, 1)
        order = np.argsort(means)
        order = order[variances[order] > 0]
        return means[order], variances[order]

    @cached_property
    def scales(self) -> bool:
        """Whether the larger features vary more, as they do before logarithms are taken."""
        means, variances = (np.log(each[len(each) // 2 :]) for each in self.moments)
        if len(means) < 2 or not np.ptp(means):
            return False
        return bool(np.cov(means, variances / 2)[0, 1] > _LEAST_SLOPE * means.var(ddof=1))

    @cached_property
    def is_wide(self) -> bool:
        means = self.moments[0]
        is_spread = len(means) >= _FEW and np.quantile(means, 0.99) > _WIDE * np.quantile(
            means, 0.05
        )
        return bool(is_spread and self.scales)

    @cached_property
    def is_poisson(self) -> bool:
        """Whether the rarest features vary about as much as counts of that size must."""
        means, variances = (each[: len(each) // 10 + 1] for each in self.moments)
        return bool(len(means) and 0.5 < np.median(variances / means) < 5)


def kinds_of(study: Study) -> tuple[str, ...]:
    """Return the kind of the values, or the two that they may be."""
    x = study.values.glance(_VALUES_SEEN)
    x = x[:: len(x) // _SAMPLES_SEEN + 1]
    x = x[:, (np.isfinite(x) & (x != 0)).any(axis=0)]
    seen = _Glance(np.where(np.isfinite(x), x, np.nan))
    if study.grid is not None or not x.size or np.mean(seen.present < 0) > _STRAY_NEGATIVES:
        return (MEASUREMENTS,)
    values = seen.present
    top, positive = values.max(), values[values > 0]
    if not 1e-100 < top < 1e100:  # The squares of such values leave the range of a float.
        return (MEASUREMENTS,)
    if top < LARGEST_COUNT and (values == np.rint(values)).all():
        if top <= 2 or (top <= _LONGEST_SCALE and np.mean(values == top) >= _SHARE_AT_END):
            return (MEASUREMENTS,)
        if seen.is_wide:
            return (ABUNDANCES,) if zeros_are_missing(positive) else (COUNTS,)
        return (MEASUREMENTS,) if values.min() < 0 else (COUNTS, MEASUREMENTS)
    if values.min() < 0:
        return (MEASUREMENTS,)
    if _are_shares(study):
        return (ABUNDANCES,)
    if top < LARGEST_LOG and not (seen.is_wide and top > 100 * np.median(positive)):
        return (MEASUREMENTS,)
    if seen.is_wide:
        is_estimated = seen.is_poisson or np.mean(positive == np.rint(positive)) > 0.25
        return (
            (COUNTS,)
            if is_estimated and top < LARGEST_COUNT and not zeros_are_missing(positive)
            else (ABUNDANCES,)
        )
    means, variances = seen.moments
    is_skewed = len(means) and np.median(np.sqrt(variances) / means) > 0.3
    is_scaled = seen.scales and len(means) < _FEW
    if seen.is_poisson:
        return (COUNTS, MEASUREMENTS)
    return (ABUNDANCES, MEASUREMENTS) if is_skewed or is_scaled else (MEASUREMENTS,)


def _are_shares(study: Study) -> bool:
    """Say whether every sample sums to 1, 100 or a million, as proportions and TPM do."""
    totals = study.values.totals()
    return any(np.allclose(totals, whole, rtol=2e-3) for whole in (1, 100, 1e6))
