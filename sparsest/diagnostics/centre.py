"""The width and the position of the centre of the data, where the zero means lie."""

import math

from sparsest.methods.checks.counting import (
    clearly_above,
    counts_beyond,
    noise_size,
    noise_tail,
    scale_where,
    too_many,
)
from sparsest.methods.checks.width import median_spread
from sparsest.sketch import Reading, Sketch

# At large n any departure is significant. These say which ones are worth a note.
_WIDE = 1.15
_SHIFTED = 0.1

_WIDEST_MEASURABLE = 4.0


def central_spread(sketch: Sketch, df: float | None, left_out: int) -> float:
    """Return a scale for the centre that stays near sigma when half of the means are large."""
    quartile = sketch.quantile(1 - 0.75 * (1 - left_out / sketch.n)) / noise_size(0.75, df)
    return min(quartile or math.inf, median_spread(sketch, df, left_out))


def is_wide(
    sketch: Sketch, reading: Reading, sigma: float, df: float | None, left_out: int
) -> bool:
    """Return whether the values within about 2 sigma are much flatter than noise is."""
    inner, outer = counts_beyond(reading, [sigma, 2 * sigma])
    if not 0 < inner.edge < outer.edge:
        return False
    inside = sketch.n - left_out - outer.fewest
    chances = (1 - _share_of_inner(inner.edge, outer.edge, by * sigma, df) for by in (1, _WIDE))
    if clearly_above(inner.fewest - outer.most, inside, *chances):
        return True
    # With sigma far too small, too few values lie inside to show their shape.
    flat = inner.edge / outer.edge
    return too_many(outer.fewest, sketch.n - left_out, 0.7) and not too_many(
        sketch.n - left_out - inner.most, inside, flat, level=0.01
    )


def wide_spread(
    sketch: Sketch, reading: Reading, sigma: float, df: float | None, left_out: int
) -> float:
    """Return the scale of the noise curve that fits the centre of data that are too wide."""
    n = sketch.n - left_out
    overall = median_spread(sketch, df, left_out)
    inner, outer = counts_beyond(reading, [sigma, 2 * sigma])
    share = (n - inner.most) / max(1, n - outer.most)
    fitted = scale_where(
        lambda scale: _share_of_inner(inner.edge, outer.edge, scale, df) <= share,
        sigma,
        _WIDEST_MEASURABLE * sigma,
    )
    return min(fitted, overall) if overall < 2 * sigma else overall


def _share_of_inner(inner: float, outer: float, scale: float, df: float | None) -> float:
    within = 1 - noise_tail(outer / scale, df)
    return (1 - noise_tail(inner / scale, df)) / within if within else 1.0


def lopsided_share(sketch: Sketch, reading: Reading, scale: float) -> float | None:
    """Return the share of positive values within `scale` of 0, if it shows a shifted centre.

    Clear effects of one sign lie further out, and hardly move this share.
    """
    # Magnitudes have no signs to compare, and conservative one-sided p-values lean by right.
    if not (sketch.n_negative and sketch.n_positive) or sketch.origin != "z":
        return None
    ((edge, _, _),) = counts_beyond(reading, [scale])
    near_zero = max(reading.zero_edge, 1e-9 * scale)
    if not near_zero < edge < math.inf:
        return None
    # Mirrored edges would count a rounded value that lies on one of them for one sign only.
    positive = int(sketch.signed_histogram([near_zero, edge])[0])
    negative = int(sketch.histogram([near_zero, edge])[0]) - positive
    toward, away = (
        noise_tail(near_zero / scale - shift) - noise_tail(edge / scale - shift)
        for shift in (_SHIFTED, -_SHIFTED)
    )
    notable = toward / (toward + away)
    lopsided = clearly_above(max(negative, positive), negative + positive, 0.5, notable)
    return positive / (negative + positive) if lopsided else None
