"""A band's kernels with their certified moments, and their p-value (Lemmas 3 to 6, and 9)."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from sparsest._lib.arrays import Floats, Ints
from sparsest.methods.sharp.design import Designer
from sparsest.methods.sharp.moments import MomentBounds, Moments
from sparsest.methods.sharp.overlap import log_shares
from sparsest.methods.sharp.plan import Band, Setting, shares
from sparsest.methods.sharp.search import Hypotheses
from sparsest.methods.sharp.shapes import alternatives
from sparsest.model.noise import Noise

# Each multiple bounds the tail of the same statistic, so taking the best costs no alpha.
MULTIPLES = np.array([0.35, 0.5, 0.7, 0.85, 1, 1.2, 1.45, 2, 2.8, 4, 8, 16, 32, 64, 256])
_LARGEST_EXPONENT = 60.0
# Covers the rounding of a sum of a few hundred products.
_SUM_ERROR = 1e-12


@dataclass(frozen=True)
class Kernels:
    """Kernels on the cells around `edges`.

    `log_weights` and `moments` are those of multiples * values[owners].
    """

    setting: Setting
    edges: Floats
    values: Floats
    log_weights: Floats
    owners: Ints
    multiples: Floats
    moments: Moments

    def statistics(self, fewest: Floats | Ints, most: Floats | Ints) -> Floats:
        """Return a certain lower bound on each kernel's sum, from counts beyond the edges."""
        first, jumps = self.values[:, 0], np.diff(self.values, axis=1).T
        rises = np.maximum(jumps, 0.0) * (1 - _SUM_ERROR)
        falls = np.minimum(jumps, 0.0) * (1 + _SUM_ERROR)
        base = self.setting.n * (first - _SUM_ERROR * np.abs(first))
        return np.asarray(base + fewest @ rises + most @ falls)

    def each_log_pvalue(self, statistics: Floats, k: Hypotheses) -> Floats:
        """Return each multiple's log p-value from the sums (the last axis), for at most k means."""
        moments, size = self.moments, self.setting.block_size
        k = np.asarray(k)[..., None]
        cost = (self.setting.n - k) * moments.log_null + k * moments.log_sup
        offset = cost / size + (moments.log_smoothing if size == 1 else 0.0)
        return np.asarray(offset - statistics[..., self.owners] * (self.multiples / size))

    def log_pvalue(self, statistics: Floats, k: Hypotheses) -> Floats:
        """Return the least of those p-values, each over its weight."""
        return np.asarray((self.each_log_pvalue(statistics, k) - self.log_weights).min(-1))


def certified_kernels(
    setting: Setting, band: Band, planned: Floats, edges: Floats, log_width: float = 0.0
) -> Kernels:
    """Return the kernels designed on the `planned` edges, carried over to the actual `edges`."""
    return _certified(setting, band, planned.tobytes(), edges.tobytes(), log_width)


@lru_cache(maxsize=1024)
def _certified(
    setting: Setting, band: Band, planned: bytes, actual: bytes, log_width: float
) -> Kernels:
    values, priorities = _designed(setting, band, planned)
    edges = np.frombuffer(actual)
    values = _carried_over(values, np.frombuffer(planned), edges)
    usable = np.abs(values).max(1)[:, None] * MULTIPLES <= _LARGEST_EXPONENT
    owners, columns = np.nonzero(usable)
    bound = _moment_bounds(setting.noise, actual, log_width)
    multiples = MULTIPLES[columns]
    rows = multiples[:, None] * values[owners]
    moments, shortfalls = bound.with_shortfalls(rows, setting.n - band.last)
    log_exposures = band.first // setting.block_size * shortfalls
    log_weights = log_shares(priorities, owners, multiples, log_exposures)
    log_weights += math.log(shares(setting, band).kernels)
    return Kernels(setting, edges, values, log_weights, owners, multiples, moments)


def _carried_over(values: Floats, planned: Floats, edges: Floats) -> Floats:
    """Return the kernels on other cells. Cells that are only rescaled keep their values."""
    if len(edges) == len(planned) and np.ptp(edges / planned) < 1e-12:
        return values
    from scipy.interpolate import CubicSpline  # Slow to import, and only rounded data need it.

    centres = _centres(planned)
    mirrored = np.hstack([values[:, ::-1], values])  # A kernel is an even function.
    spline = CubicSpline(np.r_[-centres[::-1], centres], mirrored, axis=1, bc_type="clamped")
    # The last cell holds every large mean whole, so it keeps the value that was designed for it.
    return spline(np.r_[np.minimum(_centres(edges)[:-1], centres[-1]), centres[-1]])


def _centres(edges: Floats) -> Floats:
    """Return the middle of each cell, and a point just inside the unbounded last one."""
    ends = np.r_[0.0, edges]
    return np.append((ends[:-1] + ends[1:]) / 2, 1.5 * ends[-1] - 0.5 * ends[-2])


@lru_cache(maxsize=1024)
def _designed(setting: Setting, band: Band, planned: bytes) -> tuple[Floats, Floats]:
    # Dependent values carry the evidence of n / block_size independent ones.
    n, k = setting.n / setting.block_size, band.typical(setting.n) / setting.block_size
    designer = _designer(setting.noise, planned)
    targets = alternatives(n, k, setting.known_sigma)
    priorities = np.array([target.priority for target in targets])
    return np.array([designer.kernel(n, k, target) for target in targets]), priorities


@lru_cache(maxsize=16)
def _designer(noise: Noise, edges: bytes) -> Designer:
    return Designer(noise, np.frombuffer(edges))


@lru_cache(maxsize=64)
def _moment_bounds(noise: Noise, edges: bytes, log_width: float) -> MomentBounds:
    return MomentBounds(noise, np.frombuffer(edges), log_width)


def distinct_edges(edges: Floats, planned: Floats) -> Ints:
    """Return which of the edges that rounding has moved are still of use: distinct, and near."""
    usable = np.flatnonzero((edges > 0) & (edges <= planned[-1] + 1))
    return usable[np.diff(edges[usable], prepend=0.0) > 1e-6]
