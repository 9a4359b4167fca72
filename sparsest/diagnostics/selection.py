"""Samples with no noise in them: tables of top hits, and data that are mostly signal."""

import math

from scipy.special import betaincinv, ndtri

from sparsest.methods.checks.counting import FALSE_ALARM, counts_beyond, noise_tail, too_many
from sparsest.model.scale import Scale
from sparsest.sketch import Reading, Sketch

_EDGE_SHARES = (0.02, 0.1, 0.5, 0.9)
# Each end of the comparison may fail this often. Both must nearly fail at once to mislead it.
_EDGE_LEVEL = 2e-3
_QUANTILE_ERROR = 2e-3
_QUARTILE_RANGE_OF_NOISE = 1.349


def smallest_size(sketch: Sketch) -> float:
    """Return the least |y|, approximately."""
    return 0.0 if sketch.n_zero else sketch.quantile(0.5 / sketch.n)


def looks_like_top_hits(sketch: Sketch, reading: Reading, scale: Scale) -> bool:
    """Return whether the |y| start at a cut-off too abrupt for any means plus noise.

    Noise blurs every edge: on the normal-quantile scale, the share of values below x climbs by
    at most 1 / sigma per unit of x. A filter such as p < 0.05 breaks that at its threshold.

    >>> import numpy as np
    >>> from sparsest.model.scale import scale_of
    >>> y = np.random.default_rng(0).normal(size=10_000)
    >>> sketches = map(Sketch.from_values, (y[abs(y) > 2], y + 8))
    >>> [looks_like_top_hits(sketch, sketch.reading(), scale_of(1)) for sketch in sketches]
    [True, False]
    """
    n, smallest = sketch.n, smallest_size(sketch)
    if n < 2 or not 0 < smallest < math.inf or sketch.is_constant:
        return False
    lower, upper = sketch.quantile(0.25), sketch.quantile(0.75)
    certain = upper - lower - 2 * reading.worst_error(upper) if upper < math.inf else 0.0
    sigma = scale.clip(certain / _QUARTILE_RANGE_OF_NOISE)
    if not smallest > sigma / 2 > 0:
        return False
    start = ndtri(-math.expm1(math.log(_EDGE_LEVEL) / n))
    for share in _EDGE_SHARES:
        rank = math.ceil(share * n)
        size = sketch.quantile((rank - 0.5) / n)
        if math.isinf(size):
            break
        span = size - smallest + _QUANTILE_ERROR * size + 2 * reading.worst_error(size)
        if ndtri(betaincinv(rank, n - rank + 1, _EDGE_LEVEL)) - start > span / sigma:
            return True
    return False


def has_only_large_values(sketch: Sketch, reading: Reading, sigma: float, df: float | None) -> bool:
    """Return whether every value is beyond sigma, and too far beyond it for pure noise."""
    smallest = smallest_size(sketch)
    if sigma < smallest < math.inf:
        smallest -= reading.worst_error(smallest)
    return smallest > sigma and noise_tail(smallest / sigma, df) ** sketch.n < FALSE_ALARM


def is_hollow(sketch: Sketch, reading: Reading) -> bool:
    """Return whether the values are thinner around 0 than further out, as noise never is."""
    reach = sketch.quantile(0.75) * (1 + _QUANTILE_ERROR)
    if not 0 < reach < math.inf:
        return math.isinf(reach)
    inner, outer = counts_beyond(reading, [reach / 2, reach])
    if not inner.edge < outer.edge:
        return False
    return too_many(inner.fewest - outer.most, sketch.n - outer.most, 1 - inner.edge / outer.edge)
