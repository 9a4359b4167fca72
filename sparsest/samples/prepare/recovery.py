"""The counts behind CPM, proportions, normalised counts, their logarithms and DESeq2's vst.

Dividing by the depth leaves each sample on a lattice, whose step is the worth of one read.
"""

from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np

from sparsest._lib.arrays import Floats
from sparsest.errors import remark
from sparsest.samples.study import Study

VALUES_SEEN = 1 << 18
# The least values of each sample that must lie on a lattice, and how closely, in its steps.
_LEAST_VALUES, _FEWEST_VALUES, _ON_LATTICE = 30, 5, 0.05
# Beyond so many steps between those values, rounding alone could make a lattice of them.
_MOST_STEPS = 300


@dataclass(frozen=True)
class Undo:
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
    undo: Undo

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


def recovered(study: Study) -> Study | None:
    """Return the study of the counts, if each sample is whole numbers times a unit of its own."""
    return counts_behind(study, study.values.glance(VALUES_SEEN), Undo())


def counts_behind(study: Study, seen: Floats, undo: Undo) -> Study | None:
    """Return the same once a transform is undone, judged by the features that were `seen`."""
    with np.errstate(all="ignore"):
        units = np.array(list(takewhile(bool, map(_unit, map(undo, seen)))), float)
    if len(units) < len(seen):
        return None
    rows = undo(seen)
    least = np.nanmin(rows, axis=1)
    has_zeros = undo.base is not None and ((rows == least[:, None]).sum(axis=1) > 1).any()
    # One unit for all samples is only the rounding of the file, unless they are logged counts.
    if not (np.ptp(units) > 1e-3 * units.max() or has_zeros):
        return None
    zeros = np.where(least < least.min() + units, least, least.min()) * has_zeros
    sizes = None if study.size_factors is None else study.size_factors / units
    values = study.values.then(_Counted(units, zeros, undo))
    note = remark("counts_recovered", "The counts were recovered from each sample's steps.")
    return replace(study, values=values, size_factors=sizes, kind="counts").noting(note)
