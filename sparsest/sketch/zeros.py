"""Exact zeros that neither noise nor rounding gives, as from a mask or from p = 1."""

import math

import numpy as np
from scipy.special import betainc, erfc

from sparsest._lib.arrays import Floats
from sparsest._lib.tally import grid_value
from sparsest.sketch.counts import bin_of
from sparsest.sketch.reading import Reading
from sparsest.sketch.summary import Sketch

# Sampling error moves every count by a multiple of sqrt(n). Stray zeros well below that cannot
# be told from chance by any method, and so cannot mislead one.
_HARMLESS_PER_ROOT_N = 0.1
_ALWAYS_HARMLESS = 2
_FALSE_ALARM = 1e-4


def surplus_zeros(sketch: Sketch, reading: Reading) -> int:
    """Return the number of zeros beyond the most that are harmless, or that rounding explains.

    >>> rounded = np.random.default_rng(0).normal(size=10_000).round(1)
    >>> masked = np.append(rounded, np.zeros(2000))
    >>> [surplus_zeros(s, s.reading()) > 1500 for s in map(Sketch.from_values, (rounded, masked))]
    [False, True]
    """
    zeros = sketch.n_zero
    allowed = int(max(_ALWAYS_HARMLESS, _HARMLESS_PER_ROOT_N * math.sqrt(sketch.n)))
    # A one-sided p-value of 1/2 has z = 0, and is no sign of anything.
    if zeros <= allowed or sketch.origin == "one_sided_p":
        return 0
    if reading.zero_edge > 0 and zeros < sketch.n:
        allowed = max(allowed, _explained(sketch, reading))
    return zeros - allowed


def _explained(sketch: Sketch, reading: Reading) -> int:
    """Return how many of the zeros three bands of values beside them allow, whatever sigma is."""
    zero_edge, zeros, others = reading.zero_edge, sketch.n_zero, sketch.n - sketch.n_zero
    # Enough neighbours to outweigh the zeros' own sampling error, but all from near 0.
    neighbours = max(1.0, min(8.0 * zeros, others ** (7 / 8) / 2))
    reach = sketch.quantile((zeros + neighbours) / sketch.n)
    if math.isinf(reach):
        return 0
    with np.errstate(over="ignore", invalid="ignore"):
        indices = bin_of(zero_edge + max(reach, 2 * zero_edge) * np.arange(1, 4))
        cut = reading.cut(indices)
        outer = grid_value(indices) * (1.0 if cut.shifts is None else np.exp2(cut.shifts))
        edges = np.append([0.0, 1.0], outer / zero_edge)
        if not (edges[-1] < 1e100 and (np.diff(edges) > 0).all()):
            return zeros
    first = others - int(cut.fewest[0])
    second, third = np.maximum(cut.fewest[:-1] - cut.most[1:], 0).tolist()
    odds = _odds_of_zero(edges, first, second, third)
    fewest, most = 0, zeros
    while fewest < most:
        count = (fewest + most + 1) // 2
        likely = betainc(count, first + 1, odds / (1 + odds)) >= _FALSE_ALARM
        fewest, most = (count, most) if likely else (fewest, count - 1)
    return fewest


def _odds_of_zero(edges: Floats, first: int, second: int, third: int) -> float:
    """Return a generous ratio of zeros to values in the first band, in units of the zero edge.

    A normal curve is fitted to the first two bands and continued to 0. Signal bends the log
    density, as a function of y^2, away from that line, and the third band says by how much.
    """
    # A standard error steeper than it looks, since a steeper curve explains more zeros.
    slope = (second + 0.5) / (first + 0.5)
    slope *= math.exp(-math.sqrt(1 / (first + 0.5) + 1 / (second + 0.5)))
    # Noise far narrower than the first band is believed only if that band is a single step.
    low, high = max(1 / 8, (edges[2] - 3) / 4), 1e3 * edges[-1]
    for _ in range(28):
        sigma = math.sqrt(low * high)
        in_zero, in_first, in_second, in_third = -np.diff(erfc(edges / sigma / math.sqrt(2)))
        low, high = (low, sigma) if in_second >= slope * in_first else (sigma, high)
    zero, near, middle, far = ((edges[1:] + edges[:-1]) / 2) ** 2
    leverage = (near - zero) / (far - near) * (middle - zero) / (far - middle)
    surplus = max(0.0, third - 2 * math.sqrt(third)) / max(first * in_third / in_first, 1.0)
    return float(max(1.0, surplus) ** min(1.0, 2 * leverage) * in_zero / in_first)
