"""The empirical characteristic function, and the two integrals of its logarithm (section 4).

Frequencies and values are in units of sigma_+. A value beyond REACH makes the logarithm
oscillate too fast for any quadrature. Its effect is bounded instead, and each statistic is the
low end of what it can be: that may lose a rejection, and never adds one.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sparsest._lib.arrays import Floats
from sparsest.minimax import adaptive_tuning
from sparsest.minimax.digest import Digest, Digester
from sparsest.minimax.piecewise import NODES, Piecewise, coefficients_of, spread_over

# At or below this, the function counts as zero: its logarithm would be rounding noise.
FLOOR = 1e-7
# The cosines of up to this many values beyond REACH are computed one by one.
_FAR_VALUES_KEPT = 256
_HALVINGS = 30


def _count_and_reciprocals(far: Floats) -> Floats:
    return np.array([far.size, np.sum(1 / far)])


def digester(unit: float, trim_above: float = math.inf) -> Digester:
    """Return the way to digest a sample for :class:`Characteristic`."""
    return Digester(unit, _count_and_reciprocals, _FAR_VALUES_KEPT, trim_above)


def _cosine_sums(points: Floats, weights: Floats, top: float) -> Piecewise:
    # At most 8 radians a panel, which 24 terms follow to 1e-16.
    panels = math.ceil(top * max(4.0, points.max(initial=0.0) / 8))
    edges = np.linspace(0, top, panels + 1)
    offsets = (NODES + 1) / 2 * (top / panels)
    values = np.zeros((panels, NODES.size))
    # The angle-sum formula turns most of the cosines into a matrix product.
    for start in range(0, points.size, 512):
        part = slice(start, start + 512)
        outer, inner = np.outer(edges[:-1], points[part]), np.outer(points[part], offsets)
        values += (np.cos(outer) * weights[part]) @ np.cos(inner)
        values -= (np.sin(outer) * weights[part]) @ np.sin(inner)
    return Piecewise(edges, coefficients_of(values))


def _logarithm(function: Piecewise, noise: float) -> Piecewise:
    """Return the logarithm up to where `function` first falls to FLOOR, halving rough panels."""
    left, right = function.edges[:-1], function.edges[1:]
    end = right[-1]
    rights, columns = [], []
    for _ in range(_HALVINGS):
        points = spread_over(left, right)
        values = np.maximum(function(points), FLOOR)
        end = np.min(points[values == FLOOR], initial=end)
        coefficients = coefficients_of(np.log(values))
        least = values.min(axis=1)
        smooth = (least > FLOOR) & (np.abs(coefficients[-3:]).max(axis=0) * least <= noise)
        rights.append(right[smooth])
        columns.append(coefficients[:, smooth])
        rough = ~smooth & (left < end)
        middle = (left[rough] + right[rough]) / 2
        left, right = np.append(left[rough], middle), np.append(middle, right[rough])
        if not left.size:
            break
    ends = np.concatenate(rights)
    order = np.argsort(ends)
    order = order[ends[order] <= left.min(initial=end)]
    return Piecewise(np.append(0.0, ends[order]), np.hstack(columns)[:, order])


@dataclass(frozen=True)
class Characteristic:
    """phi_n(u), the mean of cos(u x) over n values, for u from 0 to some top.

    `near` is the part from values below REACH, and `noise` its rounding error. Of the
    `far_count` others, `listed` are known one by one, and `far_reciprocals` sums 1 / x.
    """

    n: int
    near: Piecewise
    noise: float
    listed: Floats
    far_count: int
    far_reciprocals: float

    @classmethod
    def of(cls, digest: Digest, n: int, top: float) -> "Characteristic":
        """Return the function of the `n` values that were not trimmed, for u up to `top`."""
        points, weights = digest.points()
        weights = weights / n
        totals = _count_and_reciprocals(digest.far)
        # Past 1e300 a phase overflows, and it has long since lost its last digit.
        listed = digest.far[digest.far < 1e300]
        if digest.spilled.size:
            # Which values are still listed depends on the chunks, and the result must not.
            totals, listed = totals + digest.spilled, listed[:0]
        noise = 4e-15 * (1 + top * float(np.abs(weights) @ points))
        near = _cosine_sums(points, weights, top)
        return cls(n, near, noise, listed, int(totals[0]), float(totals[1]))

    def least_value(self, frequency: Floats) -> Floats:
        """Return phi_n, with -1 for the cosine of each value that is not listed."""
        far = np.full(frequency.shape, float(self.listed.size - self.far_count))
        for value in self.listed:
            far += np.cos(frequency * value)
        return np.asarray(self.near(frequency) + far / self.n)

    @cached_property
    def _log(self) -> Piecewise:
        return _logarithm(self.near, self.noise)

    @cached_property
    def _log_integrals(self) -> tuple[Piecewise, Piecewise]:
        once = self._log.antiderivative()
        return once, once.antiderivative()

    @cached_property
    def _reciprocal_bounds(self) -> tuple[Floats, Floats]:
        """Return the maximum and the variation of 1 / near from 0 to the end of each panel."""
        edges = self._log.edges
        values = np.exp(-self._log(spread_over(edges[:-1], edges[1:], np.linspace(-1, 1, 65))))
        # A panel spans at most 8 radians, so 65 points miss under 1% of either figure.
        largest = 1.01 * np.maximum.accumulate(values.max(axis=1))
        return largest, 1.01 * np.cumsum(np.abs(np.diff(values)).sum(axis=1))

    def _far_allowance(self, top: Floats, weight_variation: float) -> Floats:
        """Return how far the values beyond REACH can lower n * integral of W log(phi_n).

        Write phi_n = near (1 + z), with |z| <= rho. Then log(1 + z) is z less at most
        -log(1 - rho) - rho, which counts against the positive part of W (mass at most 1/8 for
        both weights). One integration by parts bounds the term in z. `weight_variation` bounds
        |W(1)| plus the variation of W. Where phi_n may reach zero, the allowance is NaN.
        """
        if not self.far_count:
            return np.zeros(top.shape)
        largest, variation = (part[self._log.panel_of(top)] for part in self._reciprocal_bounds)
        rho = self.far_count / self.n * largest
        rho[rho >= 1] = np.nan
        linear = self.far_reciprocals / top * weight_variation * (largest + variation)
        return np.asarray(linear - self.n / 8 * (np.log1p(-rho) + rho))

    def bulk_statistics(self, s: Floats) -> Floats:
        """Return Z^var(s) (equation 53), or NaN where phi_n is not positive up to s."""
        statistics = np.full(s.shape, np.nan)
        defined = s <= self._log.edges[-1]
        if defined.any():
            s = s[defined]
            # P_B is linear, so by parts the integral needs two antiderivatives for all s.
            once, twice = self._log_integrals
            integral = once(s) / s - 4 * twice(s) / s**2
            statistics[defined] = self.n * integral - self._far_allowance(s, 5.0)
        return statistics

    def intermediate_statistic(self, r: float, w: float) -> float:
        """Return V^var(r, w) (equation 59), or NaN where phi_n is not positive up to w."""
        if w > self._log.edges[-1]:
            return math.nan
        points, weights = self._log.quadrature(w, math.ceil(r / 4))
        weights = weights / w * adaptive_tuning.intermediate_weight(r, points / w)
        allowance = self._far_allowance(np.array([w]), 1.5 * r).item()
        return self.n * float(weights @ self._log(points)) - allowance
