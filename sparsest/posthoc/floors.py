"""The size that each value certainly had before it was rounded."""

import numpy as np

from sparsest.arrays import Floats
from sparsest.data import Scores
from sparsest.sketch import Reading


def floors(reading: Reading, scores: Scores) -> Floats:
    """Return a certain lower end of each size, given the reading of these same scores."""
    sizes, rounding, infinity = np.abs(scores.values), reading._rounding, reading._infinity_floor
    if scores.low is not None and reading._contents.bounded.total:
        sizes = np.where(np.isnan(sizes), np.nan, scores.low)
        rounding = reading._stated or type(rounding)()
        infinity = rounding.infinity_floor
    if scores.kind == "one_sided_p":
        sizes[scores.values < 0] = 0.0
    if not rounding.is_exact:
        ordinary = (sizes > 0) & (sizes < np.inf)
        sizes[ordinary] = rounding.bounds(sizes[ordinary], sizes[ordinary]).lower
    if infinity < np.inf:
        sizes[sizes == np.inf] = infinity
    return sizes
