"""What lies behind logged values, and whether that must be read beside them."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from sparsest._lib.arrays import Floats
from sparsest.samples.design import Design
from sparsest.samples.prepare.depths import size_factors
from sparsest.samples.prepare.kinds import ABUNDANCES, LARGEST_LOG, MEASUREMENTS, kinds_of
from sparsest.samples.prepare.recovery import VALUES_SEEN, Undo, counts_behind
from sparsest.samples.study import Study

# Logged counts stay as they are while the groups' depths are within this factor of each other,
# and no measure of their scale has a larger F statistic than this.
_LIKE_DEPTHS, _LARGE_F = 1.2, 4
_BASES = (2.0, np.e, 10.0)
# Parts per million sum to this in every sample, once rounded and rid of the rarest features.
_MILLION = (0.95e6, 1.02e6)
# The levels of logged features have at least this share of the variance of their noise.
_UNLIKE_LEVELS = 0.1
# Single cells come as natural logs of parts per 10,000, and bulk samples as larger logs to base 2.
_LARGEST_OF_CELLS = 9.3


def before_logs(study: Study) -> Study | None:
    """Return the study of the counts, or else the abundances, whose logarithms the values are."""
    seen = study.values.glance(VALUES_SEEN)
    lowest = np.min(seen, initial=np.inf, where=np.isfinite(seen))
    for undo in (*map(Undo, _BASES), Undo(2.0, lowest)):
        if counts := counts_behind(study, seen, undo):
            return counts
    return _unlogged(study, seen)


@dataclass(frozen=True)
class _Unlogged:
    base: float
    floors: Floats

    def __call__(self, start: int, block: Floats) -> Floats:
        return np.asarray((self.base**block - self.floors[:, None]).clip(0))


def _unlogged(study: Study, seen: Floats) -> Study | None:
    """Return the study of the abundances, if the values are log(x + 1), or logs per million.

    Where no base gives a million, the size of log(x + 1) decides. A wrong base gives a power of x,
    in which a common factor stays one.
    """
    known = seen[np.isfinite(seen)]
    if not known.size or np.abs(known).max() > LARGEST_LOG or (known == np.rint(known)).all():
        return None
    filled = np.where(np.isfinite(seen), seen, known.mean())
    levels, sizes = filled.mean(axis=0).var(), filled.mean(axis=1).var()
    if levels < (_UNLIKE_LEVELS + 1 / len(seen)) * (filled.var() - levels - sizes):
        return None
    least = np.min(seen, axis=1, initial=known.max(), where=np.isfinite(seen))
    has_zeros = (seen == least[:, None]).sum(axis=1) > 1
    is_plus_one = known.min() == 0 and np.count_nonzero(known == 0) > 1
    # A sample without zeros shows no floor of its own, and is given the lowest.
    floors = np.where(has_zeros, least, least.min())

    @cache
    def undone(base: float) -> Study:
        if is_plus_one:
            values = study.values.mapped(_Unlogged(base, np.ones(1)))
        else:
            values = study.values.then(_Unlogged(base, base**floors * has_zeros.any()))
        return replace(study, values=values, kind=ABUNDANCES)

    # A rough sum spares most matrices a pass over their values.
    rough = {base: np.exp(np.log(base) * known).mean() * study.values.shape[1] for base in _BASES}
    bases = (base for base in _BASES if 2e5 < rough[base] < 5e6 and _is_per_million(undone(base)))
    usual = np.e if known.max() < _LARGEST_OF_CELLS else 2.0
    if (base := next(bases, usual if is_plus_one else None)) is None:
        return None
    return None if MEASUREMENTS in kinds_of(undone(base)) else undone(base)


def _is_per_million(study: Study) -> bool:
    totals = study.values.totals()
    return bool(_MILLION[0] < totals.min() and totals.max() < _MILLION[1])


def scale_matters(counts: Study, design: Design) -> bool:
    """Say whether the samples' depths or their composition go with what is tested."""
    totals = np.log(counts.values.totals().clip(1))
    seen = counts.values.glance(VALUES_SEEN)
    sizes = np.log(size_factors(seen))
    # Abundances show their depth only in how many features were seen at all.
    detected = np.log1p((seen > 0).sum(axis=1)) if counts.kind == ABUNDANCES else totals
    logs = np.column_stack([totals, sizes, sizes - totals, detected])
    logs = design.residuals(logs if design.collapse is None else design.collapse @ logs)
    fitted = design.tested @ (design.tested.T @ logs)
    explained = np.square(fitted).sum(axis=0) / design.tested.shape[1]
    stands_out = explained > _LARGE_F * np.square(logs - fitted).sum(axis=0) / design.df
    return bool(np.ptp(fitted[:, 0]) > np.log(_LIKE_DEPTHS) or stands_out.any())
