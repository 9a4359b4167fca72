"""Exact zeros that neither noise nor rounding gives, as from a mask or from p = 1."""

import math
from itertools import pairwise

from sparsest.dataset import Dataset
from sparsest.errors import InputError
from sparsest.methods.checks.counting import counts_beyond, noise_tail, scale_where, too_many
from sparsest.model.scale import Known, Scale
from sparsest.sketch import Reading, Sketch

# Sampling error moves every count by a multiple of sqrt(n). Stray zeros well below that cannot
# be told from chance by any method, and so cannot mislead one.
_HARMLESS_PER_ROOT_N = 0.1
_ALWAYS_HARMLESS = 2


def has_masked_zeros(data: Dataset, scale: Scale) -> bool:
    """Return whether there are too many exact zeros, which only a known sigma can live with."""
    sketch = data.sketch
    masked = not sketch.is_constant and has_zero_spike(sketch, data.reading)
    if masked and not isinstance(scale, Known):
        template = (
            "{:,} of the {:,} values in {y} are {} (zeros), which would make sigma look like 0 "
            "and all else like signal: leave out masked values, or pass a number for {sigma}."
        )
        what = "exactly 0" if sketch.origin == "z" else "p = 1"
        raise InputError.saying(template, sketch.n_zero, sketch.n, what)
    return masked


def has_zero_spike(sketch: Sketch, reading: Reading) -> bool:
    """Return whether there are enough unexplained zeros to distort the noise level.

    >>> import numpy as np
    >>> rounded = np.random.default_rng(0).normal(size=10_000).round(1)
    >>> masked = np.append(rounded, np.zeros(2000))
    >>> [has_zero_spike(s, s.reading()) for s in map(Sketch.from_values, (rounded, masked))]
    [False, True]
    """
    zeros = sketch.n_zero
    harmless = max(_ALWAYS_HARMLESS, _HARMLESS_PER_ROOT_N * math.sqrt(sketch.n))
    # A one-sided p-value of 1/2 has z = 0, and is no sign of anything.
    if zeros <= harmless or sketch.origin == "one_sided_p":
        return False
    if reading.zero_edge == 0 or zeros == sketch.n:
        return True
    return _exceeds_neighbours(sketch, reading)


def _exceeds_neighbours(sketch: Sketch, reading: Reading) -> bool:
    """Compare the zeros with three bands of values beside them, which need no sigma."""
    zero_edge, zeros, others = reading.zero_edge, sketch.n_zero, sketch.n - sketch.n_zero
    # Enough neighbours to outweigh the zeros' own sampling error, but all from near 0.
    neighbours = max(1.0, min(8.0 * zeros, others ** (7 / 8) / 2))
    reach = sketch.quantile((zeros + neighbours) / sketch.n)
    if math.isinf(reach):
        return True
    width = max(reach, 2 * zero_edge)
    cuts = counts_beyond(reading, [zero_edge + band * width for band in (1, 2, 3)])
    edges = [0.0, 1.0, *(cut.edge / zero_edge for cut in cuts)]
    if not all(inner < outer < math.inf for inner, outer in pairwise(edges)):
        return False
    first = others - cuts[0].fewest
    second, third = (max(0, inner.fewest - outer.most) for inner, outer in pairwise(cuts))
    odds = _odds_of_zero(edges, first, second, third)
    return too_many(zeros, zeros + first, odds / (1 + odds))


def _odds_of_zero(edges: list[float], first: int, second: int, third: int) -> float:
    """Return a generous ratio of zeros to values in the first band, in units of the zero edge.

    A normal curve is fitted to the first two bands and continued to 0. Signal bends the log
    density, as a function of y^2, away from that line, and the third band says by how much.
    """

    def chances(sigma: float) -> list[float]:
        tails = [noise_tail(edge / sigma) for edge in edges]
        return [inner - outer for inner, outer in pairwise(tails)]

    # A standard error steeper than it looks, since a steeper curve explains more zeros.
    slope = (second + 0.5) / (first + 0.5)
    slope *= math.exp(-math.sqrt(1 / (first + 0.5) + 1 / (second + 0.5)))

    def flat_enough(sigma: float) -> bool:
        _, in_first, in_second, _ = chances(sigma)
        return in_second >= slope * in_first

    # Noise far narrower than the first band is believed only if that band is a single step.
    narrowest = max(1 / 8, (edges[2] - 3) / 4)
    in_zero, in_first, _, in_third = chances(scale_where(flat_enough, narrowest, 1e3 * edges[-1]))
    zero, near, middle, far = (((inner + outer) / 2) ** 2 for inner, outer in pairwise(edges))
    leverage = (near - zero) * (middle - zero) / ((far - near) * (far - middle))
    surplus = max(0.0, third - 2 * math.sqrt(third)) / max(first * in_third / in_first, 1.0)
    bend: float = max(1.0, surplus) ** min(1.0, 2 * leverage)
    return bend * in_zero / in_first


def refuse_stray_zeros(data: Dataset, scale: Scale) -> None:
    """Refuse any unexplained zeros unless sigma is known, for a method that reads the values."""
    has_masked_zeros(data, scale)
