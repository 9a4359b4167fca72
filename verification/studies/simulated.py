"""Sketches of samples that are too large to draw, for studies and benchmarks. Not public."""

import numpy as np

from sparsest._lib.arrays import Ints
from sparsest.sketch.contents import Contents
from sparsest.sketch.counts import Histogram
from sparsest.sketch.summary import Sketch


def sketch_from_counts(bins: Ints, counts: Ints, *, df: float | None = None) -> Sketch:
    """Return the sketch of unrounded values, `counts[i]` of them in bin `bins[i]`, half negative.

    Bin j holds the sizes from grid_value(j) to grid_value(j + 1).

    >>> sketch_from_counts(np.array([0, 1024]), np.array([10**11, 7])).n
    100000000007
    """
    sizes = Histogram.gather(np.array(bins, dtype=np.int64), np.array(counts, dtype=np.int64))
    negative = Histogram.gather(sizes.keys, sizes.counts // 2)
    return Sketch(Contents(plain=sizes, negative=negative), df)
