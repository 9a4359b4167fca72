"""Lattices that miss 0, as when rounded values were centred afterwards."""

import numpy as np

from sparsest.sketch.rounding.clues import FINEST_SHARE, Clues
from sparsest.sketch.rounding.rules import DOUBLE, SINGLE

_FEWEST_SIZES = 6
_STEPS_SKIPPED = (1, 2, 3)


def shifted_step(clues: Clues) -> float | None:
    """Return the step h if the smallest sizes are all |c + k h|, for one c that is no multiple."""
    sizes = clues.smallest.keys
    if clues.n_zero or not clues.tied.size or sizes.size < _FEWEST_SIZES:
        return None
    # The two signs may give the same size up to a last place.
    sizes = sizes[np.append(True, np.diff(sizes) > 4 * SINGLE * sizes[1:])]
    if sizes.size < _FEWEST_SIZES or not 1e-290 < sizes[0] < sizes[-1] < 1e290:
        return None
    # Of any three sizes, two have the same sign and so differ by a multiple of the step.
    first, second, third = sizes[:3].tolist()
    gaps = (second - first, third - second, third - first, first + second)
    steps = sorted((gap / skipped for gap in gaps for skipped in _STEPS_SKIPPED), reverse=True)
    for tolerance in (DOUBLE, SINGLE):
        for step in steps:
            if step < FINEST_SHARE * clues.typical or sizes[-1] > step / tolerance:
                continue
            multiples, offset = sizes / step, first / step
            slack = 4 * tolerance * (multiples + 1) * (1 + third / step)
            below, above = (
                np.abs(m - np.rint(m)) for m in (multiples - offset, multiples + offset)
            )
            if (np.minimum(below, above) <= slack).all() and slack[_FEWEST_SIZES - 1] < 1e-3:
                return None if abs(offset - round(offset)) <= slack[0] else step
    return None
