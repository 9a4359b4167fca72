"""Sketches of samples too large to draw value by value: the counts are drawn, cell by cell."""

from collections.abc import Mapping

import numpy as np
from scipy.special import ndtr

from sparsest._lib.tally import STEPS_PER_OCTAVE, grid_value
from sparsest.sketch import Sketch
from sparsest.sketch.contents import Contents
from sparsest.sketch.counts import NO_SIZES, SMALLEST_KEPT, Counts, Histogram, bin_of

_LEAST_OCTAVE, _GREATEST_OCTAVE = -45, 5


def draw_sketch(
    counts_by_mean: Mapping[float, int], rng: np.random.Generator, step: float | None = None
) -> Sketch:
    """Return the sketch of these means plus unit noise, rounded to `step` if there is one."""
    if step is None:
        bins = np.arange(_LEAST_OCTAVE * STEPS_PER_OCTAVE, _GREATEST_OCTAVE * STEPS_PER_OCTAVE)
        edges = np.append(0.0, grid_value(bins + 1))
    else:
        sizes = step * np.arange(2**_GREATEST_OCTAVE / step)
        bins, edges = bin_of(sizes), np.append(0.0, sizes + step / 2)
    drawn = np.zeros(2 * bins.size, dtype=np.int64)
    for mean, count in counts_by_mean.items():
        chances = np.abs(np.append(np.diff(ndtr(mean - edges)), np.diff(ndtr(-mean - edges))))
        # NumPy gives what its rounding leaves over to the last cell, so that is the likeliest.
        order = np.argsort(chances)
        drawn[order] += rng.multinomial(count, chances[order] / chances.sum())
    positive, negative = np.split(drawn, 2)
    both, smallest = positive + negative, NO_SIZES
    if step is not None:
        negative[0] = 0
        smallest = Counts.gather(sizes[1:], both[1:])[:SMALLEST_KEPT]
    plain, below_zero = (Histogram.gather(bins, counts) for counts in (both, negative))
    return Sketch(Contents(plain=plain, smallest=smallest, negative=below_zero))
