"""What checks and notes share: counts beyond a size, noise tails and binomial evidence."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import betainc, ndtri, stdtr, stdtrit

from sparsest._lib.tally import STEPS_PER_OCTAVE, Tally, grid_value

# The chance that one check speaks up on data that follow the model.
FALSE_ALARM = 1e-4


class Beyond(NamedTuple):
    """Before rounding, between `fewest` and `most` of the |y_i| reached `edge`."""

    edge: float
    fewest: int
    most: int


def counts_beyond(tally: Tally, sizes: Sequence[float]) -> list[Beyond]:
    """Count at the edges nearest `sizes` that the rounding of the values allows."""
    octaves = np.log2(np.clip(sizes, 1e-307, 1e307))
    indices = np.rint(STEPS_PER_OCTAVE * octaves).astype(np.int64)
    cut = tally.cut(indices)
    edges = grid_value(indices)
    if cut.shifts is not None:
        with np.errstate(over="ignore", under="ignore"):
            edges = np.exp2(indices / STEPS_PER_OCTAVE + cut.shifts)
    return list(map(Beyond, edges.tolist(), cut.fewest.tolist(), cut.most.tolist()))


def noise_tail(size: float, df: float | None = None) -> float:
    """Return the chance that unit noise, normal or Student's t, is beyond +-`size`."""
    return math.erfc(size / math.sqrt(2)) if df is None else 2 * float(stdtr(df, -size))


def noise_size(tail: float, df: float | None = None) -> float:
    """Return the size that unit noise is beyond with chance `tail`."""
    return -float(ndtri(tail / 2) if df is None else stdtrit(df, tail / 2))


def too_many(count: float, trials: float, chance: float, level: float = FALSE_ALARM) -> bool:
    """Return whether a binomial variable reaches `count` with probability below `level`."""
    count = min(count, trials)
    return count > max(0, trials * chance) and bool(
        betainc(count, trials - count + 1, max(chance, 0.0)) < level
    )


def clearly_above(count: float, trials: float, innocent: float, notable: float) -> bool:
    """Return whether a binomial chance is surely above `innocent`, and likely above `notable`."""
    return too_many(count, trials, innocent) and too_many(count, trials, notable, level=0.05)


def scale_where(reached: Callable[[float], bool], low: float, high: float) -> float:
    """Return the least scale in [low, high] at which `reached` turns true, or else `high`."""
    for _ in range(28):
        middle = math.sqrt(low) * math.sqrt(high)
        low, high = (low, middle) if reached(middle) else (middle, high)
    return high
