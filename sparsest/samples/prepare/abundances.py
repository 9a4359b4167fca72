"""Abundances, such as TPM, proportions and intensities: positive, not logged, of unknown depth."""

from dataclasses import dataclass, replace

import numpy as np

from sparsest._lib.arrays import Floats
from sparsest.errors import remark
from sparsest.samples.design import Design
from sparsest.samples.prepare import depths
from sparsest.samples.prepare.features import without_rare
from sparsest.samples.prepare.scaled import Scaled
from sparsest.samples.study import Study

# Below about so many reads, the logarithm's mean depends on the depth, which is unknown here.
_FEWEST_READS = 10
# In a shallow sample one read is worth many parts per million, and its zeros are no gaps.
_PER_MILLION = 1.1e6
_VALUES_SEEN = 1 << 19


@dataclass(frozen=True)
class _Means:
    sizes: Floats

    def __call__(self, start: int, block: Floats) -> Floats:
        is_known = np.isfinite(block)
        return np.asarray(
            (1 / self.sizes) @ np.where(is_known, block, 0) / np.maximum(is_known.sum(axis=0), 1)
        )


def scaled_abundances(study: Study, design: Design) -> Scaled:
    """Return the abundances that lie well above the limit of detection in every sample."""
    seen = study.values.glance(_VALUES_SEEN)
    seen = seen[:, (seen > 0).any(axis=0)]
    is_far_from_zero = bool(seen.size and zeros_are_missing(seen[seen > 0]))
    are_intensities = is_far_from_zero and study.values.totals().max() > _PER_MILLION
    if are_intensities:
        seen = np.where(seen > 0, seen, np.nan)
    sizes = (
        depths.size_factors(seen)
        if study.size_factors is None
        else depths.centred(study.size_factors)
    )
    means = study.values.gathered(_Means(sizes))
    # A count is 0 in over half the samples where its mean is below 0.7. So if a share of the
    # shallowest sample is 0, that share of the features has a mean below about one of its reads.
    zeros = (seen == 0).mean(axis=1).max(initial=0)
    limit = float(np.quantile(means[means > 0], zeros)) if zeros else 0.0
    is_rare = (means < _FEWEST_READS * limit) | (means == 0)
    study = replace(study, levels=np.log2(np.where(means > 0, means, 1)))
    if are_intensities:
        study = study.noting(
            remark("zeros_missing", "No value lies near 0, so zeros were taken as missing.")
        )
    why = (
        "Left out as too near the limit of detection, with a mean under {:.3g}: {}. The counts "
        "themselves would keep more."
    )
    study = without_rare(study, is_rare, means, why, _FEWEST_READS * limit)
    return Scaled(study, design, np.log2(sizes), limit)


def zeros_are_missing(positive: Floats) -> bool:
    """Say whether no value comes near 0, as with intensities. Reads come in ones and twos."""
    return bool(positive.min() > 100)
