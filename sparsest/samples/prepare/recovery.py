"""The counts behind CPM, proportions, normalised counts, their logarithms and DESeq2's vst.

Dividing by the depth leaves each sample on a lattice, whose step is the worth of one read.
"""

from dataclasses import dataclass, replace
from functools import cache
from itertools import takewhile

import numpy as np

from sparsest._lib.arrays import Floats
from sparsest.errors import remark
from sparsest.samples.design import Design
from sparsest.samples.prepare.depths import size_factors
from sparsest.samples.prepare.kinds import ABUNDANCES, LARGEST_LOG, MEASUREMENTS, kinds_of
from sparsest.samples.study import Study

_VALUES_SEEN = 1 << 18
# The least values of each sample that must lie on a lattice, and how closely, in its steps.
_LEAST_VALUES, _FEWEST_VALUES, _ON_LATTICE = 30, 5, 0.05
# Beyond so many steps between those values, rounding alone could make a lattice of them.
_MOST_STEPS = 300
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


@dataclass(frozen=True)
class _Undo:
    """Undoes any logarithm to a `base`, or DESeq2's vst if that takes no reads to `zero`.

    The vst of a normalised count q is log2(u), where q = (u - u0)^2 / u for every parametric trend
    of the dispersions, and u0 is the u of no reads.
    """

    base: float | None = None
    zero: float | None = None

    def __call__(self, values: Floats) -> Floats:
        if self.base is None:
            return values
        powers: Floats = self.base**values
        return powers if self.zero is None else np.square(powers - self.base**self.zero) / powers


@dataclass(frozen=True)
class _Counted:
    """`zeros` are what no reads come to, once any transform is undone."""

    units: Floats
    zeros: Floats
    undo: _Undo

    def __call__(self, start: int, block: Floats) -> Floats:
        steps = (self.undo(block) - self.zeros[:, None]) / self.units[:, None]
        return np.asarray(np.rint(steps).clip(0))


def _unit(row: Floats) -> float | None:
    least = np.unique(row[np.isfinite(row)])[:_LEAST_VALUES]
    if len(least) < _FEWEST_VALUES:
        return None
    rises = least - least[0]
    steps = np.cumsum(np.rint(np.diff(rises, prepend=0) / np.diff(rises).min()))
    if steps[-1] > _MOST_STEPS:
        return None
    unit = float(rises @ (steps / (steps @ steps)))
    return unit if np.abs(rises / unit - steps).max() <= _ON_LATTICE else None


def recovered(study: Study, *, is_logged: bool = False) -> Study | None:
    """Return the study of the counts, if each sample is whole numbers times a unit of its own."""
    seen = study.values.glance(_VALUES_SEEN)
    lowest = np.min(seen, initial=np.inf, where=np.isfinite(seen))
    logs = (*map(_Undo, _BASES), _Undo(2.0, lowest))
    for undo in logs if is_logged else (_Undo(),):
        with np.errstate(all="ignore"):
            units = np.array(list(takewhile(bool, map(_unit, map(undo, seen)))), float)
        if len(units) < len(seen):
            continue
        rows = undo(seen)
        least = np.nanmin(rows, axis=1)
        has_zeros = is_logged and ((rows == least[:, None]).sum(axis=1) > 1).any()
        # One unit for all samples is only the rounding of the file, unless they are logged counts.
        if np.ptp(units) > 1e-3 * units.max() or has_zeros:
            zeros = np.where(least < least.min() + units, least, least.min()) * has_zeros
            sizes = None if study.size_factors is None else study.size_factors / units
            values = study.values.then(_Counted(units, zeros, undo))
            note = remark("counts_recovered", "The counts were recovered from each sample's steps.")
            return replace(study, values=values, size_factors=sizes, kind="counts").noting(note)
    return None


@dataclass(frozen=True)
class _Unlogged:
    base: float
    floors: Floats

    def __call__(self, start: int, block: Floats) -> Floats:
        return np.asarray((self.base**block - self.floors[:, None]).clip(0))


def unlogged(study: Study) -> Study | None:
    """Return the study of the abundances, if the values are log(x + 1), or logs per million.

    Where no base gives a million, the size of log(x + 1) decides. A wrong base gives a power of x,
    in which a common factor stays one.
    """
    seen = study.values.glance(_VALUES_SEEN)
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
    seen = counts.values.glance(_VALUES_SEEN)
    sizes = np.log(size_factors(seen))
    # Abundances show their depth only in how many features were seen at all.
    detected = np.log1p((seen > 0).sum(axis=1)) if counts.kind == ABUNDANCES else totals
    logs = np.column_stack([totals, sizes, sizes - totals, detected])
    logs = design.residuals(logs if design.collapse is None else design.collapse @ logs)
    fitted = design.tested @ (design.tested.T @ logs)
    explained = np.square(fitted).sum(axis=0) / design.tested.shape[1]
    stands_out = explained > _LARGE_F * np.square(logs - fitted).sum(axis=0) / design.df
    return bool(np.ptp(fitted[:, 0]) > np.log(_LIKE_DEPTHS) or stands_out.any())
