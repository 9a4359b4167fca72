"""Piecewise Chebyshev interpolants, which make a function cheap to evaluate and to integrate."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev, legendre

from sparsest._lib.arrays import Floats, Ints

_TERMS = 24
# Both ends are nodes, so that a panel's values show a sign change at its very edge.
NODES = chebyshev.chebpts2(_TERMS)
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(NODES, _TERMS - 1))
_GAUSS_NODES, _GAUSS_WEIGHTS = legendre.leggauss(_TERMS)


def spread_over(left: Floats, right: Floats, nodes: Floats = NODES) -> Floats:
    """Return `nodes`, moved from [-1, 1] into each panel, one row a panel."""
    return left[:, None] + np.outer(right - left, (nodes + 1) / 2)


def coefficients_of(values: Floats) -> Floats:
    """Return Chebyshev coefficients, one column a panel, from rows of values at NODES."""
    return np.asarray(_TO_COEFFICIENTS @ values.T)


@dataclass(frozen=True)
class Piecewise:
    """A polynomial on each panel between consecutive `edges`."""

    edges: Floats
    coefficients: Floats

    def panel_of(self, points: Floats) -> Ints:
        """Return the number of the panel that holds each point."""
        return np.searchsorted(self.edges[1:-1], points).astype(np.int64)

    def __call__(self, points: Floats) -> Floats:
        panel = self.panel_of(points)
        left, right = self.edges[panel], self.edges[panel + 1]
        local = (2 * points - left - right) / (right - left)
        return np.asarray(chebyshev.chebval(local, self.coefficients[:, panel], tensor=False))

    def antiderivative(self) -> "Piecewise":
        """Return the integral from the first edge."""
        coefficients = chebyshev.chebint(self.coefficients, lbnd=-1) * np.diff(self.edges) / 2
        coefficients[0, 1:] += np.cumsum(coefficients.sum(axis=0))[:-1]
        return Piecewise(self.edges, coefficients)

    def quadrature(self, top: float, pieces: int) -> tuple[Floats, Floats]:
        """Return Gauss points and weights up to `top`, cut at each edge and into equal `pieces`."""
        edges = np.union1d(
            self.edges[self.edges < top], np.linspace(self.edges[0], top, pieces + 1)
        )
        points = spread_over(edges[:-1], edges[1:], _GAUSS_NODES)
        return points.ravel(), np.outer(np.diff(edges) / 2, _GAUSS_WEIGHTS).ravel()
