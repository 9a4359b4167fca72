"""Upper bounds on a kernel's exponential moments, over every mean and an interval of sigma.

The lemma numbers are those of docs/sharp-method.md and docs/unknown-sigma.md.
"""

import math
from dataclasses import dataclass

import numpy as np

from sparsest._lib.arrays import Floats
from sparsest.model.noise import TAIL_ERROR, TAIL_FLOOR, Noise

MEAN_STEP = 0.02
# Lemma 3: (9/16) / 4! for the cubic through four points, and sqrt(4!) >= E|He_4(Z)|.
_CUBIC_REMAINDER = 9 / 16 / 24 * math.sqrt(24)


@dataclass(frozen=True)
class Moments:
    """Upper bounds on log M0, log M* and log C, one of each for every kernel."""

    log_null: Floats
    log_sup: Floats
    log_smoothing: Floats


class MomentBounds:
    """Bounds the moments on fixed cells, for every noise level from 1 to exp(`log_width`)."""

    def __init__(self, noise: Noise, edges: Floats, log_width: float = 0.0) -> None:
        self._noise, self._edges, self._log_width = noise, edges, log_width
        top = max(noise.reach(float(edges[-1])), noise.size)
        # The moment is even in the mean; one point on each side lies outside the range covered.
        steps = np.arange(-1, math.ceil(top / MEAN_STEP) + 2)
        self._tails = noise.tails(np.asarray(MEAN_STEP * steps, dtype=np.float64), edges)
        self._null_tails = np.array([noise.null_tail(edges * s) for s in (1, math.exp(-log_width))])

    def __call__(self, kernels: Floats, nulls: int) -> Moments:
        """Bound the moments of each row of `kernels`, given at least `nulls` >= 1 zero means."""
        return self.with_shortfalls(kernels, nulls)[0]

    def with_shortfalls(self, kernels: Floats, nulls: int) -> tuple[Moments, Floats]:
        """Also bound log M less the bound on log M*, with a column for each interval of means."""
        excess = np.expm1(kernels)
        jumps = np.diff(excess, axis=1)
        rounding = TAIL_ERROR * (np.abs(excess[:, 0]) + np.abs(jumps).sum(1))
        on_grid = excess[:, :1] + jumps @ self._tails.T
        between = self._between_points(on_grid, excess) + 2 * rounding[:, None]
        # Beyond the grid, a value falls short of the last cell ever more rarely.
        short = 1 - self._tails[-2, -1] + TAIL_ERROR
        beyond = excess[:, -1] + (excess.max(1) - excess[:, -1]) * short + rounding

        if self._noise.size > 0:
            # The last null mean is rarely a grid point: this pays for the rest of its interval.
            null = between[:, : math.floor(self._noise.size / MEAN_STEP) + 1].max(1)
            log_smoothing = np.zeros(len(kernels))
        else:
            null = self._at_zero(excess[:, 0], jumps)
            log_smoothing = self._log_smoothing(kernels, nulls)
        # Intervals are taken in pairs, which halves the work on them at almost no cost in power.
        paired = np.maximum(between[:, :-1:2], between[:, 1::2])
        by_mean = np.log1p(np.column_stack([paired, between[:, -1], beyond]))
        log_null = np.log1p(null)
        log_sup = np.maximum(by_mean.max(1), log_null)
        return Moments(log_null, log_sup, log_smoothing), by_mean - log_sup[:, None]

    @staticmethod
    def _between_points(on_grid: Floats, excess: Floats) -> Floats:
        """Lemma 3: bound M - 1 on each interval of the grid by the cubic through its neighbours."""
        bend = np.maximum(-np.diff(on_grid, 2, axis=1), 0.0)
        bend = np.maximum(bend[:, :-1], bend[:, 1:]) + 1e-300
        left, right = on_grid[:, 1:-2], on_grid[:, 2:-1]
        bulge = bend / 8 * (1 - np.minimum(2 * np.abs(right - left), bend) / bend) ** 2
        cubic = np.maximum(left, right) + bulge
        remainder = _CUBIC_REMAINDER * MEAN_STEP**4 * np.ptp(excess, axis=1) / 2
        return np.asarray(cubic + remainder[:, None])

    def _at_zero(self, first: Floats, jumps: Floats) -> Floats:
        """Lemma 7: bound M0 - 1 by its two ends and its curvature in log sigma."""
        squares = self._edges**2
        curvature = self._log_width**2 / 8 * (1 + squares) * (1 + 2 * squares)
        slack = (curvature + 2 * TAIL_ERROR) * (self._null_tails[1] + TAIL_FLOOR) + TAIL_FLOOR
        ends = first + (jumps @ self._null_tails.T).max(1)
        return np.asarray(ends + np.abs(jumps) @ slack + TAIL_ERROR * np.abs(first))

    def _log_smoothing(self, kernels: Floats, nulls: int) -> Floats:
        """Lemma 4: bound C from the variance and third moment of the tilted noise."""
        low = self._null_tails[0] * (1 - 2 * TAIL_ERROR)
        high = self._null_tails[1] * (1 + 2 * TAIL_ERROR) + TAIL_FLOOR
        tilt = np.exp(kernels)
        least = tilt * np.maximum(np.r_[1.0, low] - np.r_[high, 0.0], 0.0)
        most = tilt * (np.r_[1.0, high] - np.r_[low, 0.0])
        mass = np.maximum(least.sum(1, keepdims=True), 1e-300)
        centred = np.abs(kernels - (least * kernels).sum(1, keepdims=True) / mass)
        least, most = least / most.sum(1, keepdims=True), most / mass
        deviation = np.sqrt((least * centred**2).sum(1)) + 1e-90
        drift = ((most - least) * centred).sum(1)
        third = np.cbrt((most * centred**3).sum(1)) + drift
        lyapunov = np.minimum(third / deviation, 1e30) ** 3
        distance = 0.34 * (lyapunov + 0.43)
        bound = (1 / (math.sqrt(2 * math.pi) * deviation) + 2 * distance) / math.sqrt(nulls)
        return np.asarray(np.log(np.minimum(bound * (1 + 1e-6), 1.0)))
