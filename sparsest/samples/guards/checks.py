"""Whether the spread, the skew or the correlation of the noise goes with what is tested.

Each relabelling meets the real labels on residuals from which both were fitted. So no effect, of
any size, enters a check, and the two sides are exchangeable if the samples are.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import betaincinv

from sparsest._lib.arrays import Flags, Floats
from sparsest.samples.design import Design
from sparsest.samples.design.model import basis_of
from sparsest.samples.schemes.groups import stream

DRAWS = 99
CAUSES = ("spread", "spread", "skew", "correlation")
# A statistic fires when at most this share of the relabellings exceeds it. There are seven. Two
# groups have up to five distinct ones, and one sample two.
_SHARE = 0.025
# Only null features matter, so those with a p-value below this, on either side, sit out.
_LEAST_PVALUE = 0.05
# In tiny designs most relabellings tie with the real labels. With fewer others than this, a mean
# must instead be so many standard deviations of one feature's value, and of its own.
_FEWEST_UNTIED, _LARGE, _CERTAIN = 15, np.array([1.0, np.inf, 0.5]), 4
# Single precision leaves a relative error of about 1e-6 in a statistic.
_TIE, _ZERO = 1e-4, 1e-9
# The samples' Gram matrix is seen along at most so many random directions.
_DIRECTIONS = 64


def failures(features: Floats, design: Design, relabellings: Floats) -> set[str]:
    """Return the causes for a guard. `features` have length 1, with the nuisance taken out."""
    measures = _Measures(features, design)
    above, untied = np.zeros((2, len(CAUSES), 2), np.int64)
    # With one degree of freedom left, all features would have the same residuals.
    for at, basis in enumerate(relabellings if design.df > len(design.tested.T) + 1 else ()):
        real, drawn = measures.statistics(basis)
        differs = np.abs(drawn - real) > _TIE * (np.abs(drawn) + np.abs(real)) + _ZERO
        above += differs & (drawn > real)
        untied += differs
        if at >= _FEWEST_UNTIED and ((above > _SHARE * DRAWS) | (untied == 0)).all():
            break
    fires = np.asarray(((untied >= _FEWEST_UNTIED) & (above <= _SHARE * untied)).any(axis=1))
    is_unranked = (untied[:, 0] < _FEWEST_UNTIED) & (above[:, 0] == 0)
    fires[:-1] |= is_unranked[:-1] & measures.is_large()
    return {cause for cause, fired in zip(CAUSES, fires, strict=True) if fired}


def inflation(features: Floats, design: Design) -> float:
    """Return how much more the samples vary when each counts by its weight in the test."""
    squares = np.square(features - design.tested @ (design.tested.T @ features))
    spreads = (squares / np.maximum(squares.sum(axis=0), _TIE)).sum(axis=1)
    free, weights = design.free, np.square(design.tested).sum(axis=1)
    return float(weights @ spreads * free.sum() / max((weights @ free) * spreads.sum(), _ZERO))


def _single(values: Floats) -> NDArray[Any]:
    return values.astype(np.float32)


class _Measures:
    """Three measures of each feature and one of them all, for the real labels and a relabelling.

    The three correlate its squared residuals with the tested directions and with the samples'
    weights in the test, and its cubed residuals with the tested directions. The fourth correlates
    those weights with the squared rows of the Gram matrix, which are long in the samples where
    features move together.
    """

    def __init__(self, features: Floats, design: Design) -> None:
        self.tested, self.model = design.tested, np.column_stack([design.nuisance, design.tested])
        self.features, self.free = _single(features), design.free
        effects = design.tested.T @ features
        self.residuals = _single(features - np.dot(design.tested, effects))
        self.limit = 1 - betaincinv(design.df / 2, len(effects) / 2, _LEAST_PVALUE)
        self.looks_null = np.square(effects).sum(axis=0) < self.limit
        shape = len(features), min(len(features), _DIRECTIONS)
        directions = _single(np.linalg.qr(stream(0).normal(size=shape)).Q)
        self.shared = design.residuals(self.features @ (self.features.T @ directions))
        self.shared -= design.tested @ (design.tested.T @ self.shared)

    def statistics(self, basis: Floats) -> Floats:
        """Return, by side and measure, a summary of its mean and its variance over the features."""
        means, variances, _, shared = self._moments(basis)
        sizes = self._by_measure(np.square(means))
        # Only more noise, or more shared noise, where there is more weight is a risk.
        sizes[:, 1] = means[:, len(basis.T)]
        sizes, variances = (
            np.column_stack(each)
            for each in ((sizes, shared), (self._by_measure(variances), np.zeros(2)))
        )
        return np.stack([sizes, variances], axis=2)

    def is_large(self) -> Flags:
        """Say of the three measures whether their means for the real labels are plainly not 0."""
        means, variances, count, _ = self._moments(self.tested)
        size, spread = (self._by_measure(each)[0] for each in (np.square(means), variances))
        least = np.maximum(np.square(_LARGE), _CERTAIN**2 / count)
        return np.asarray(size > least * (np.maximum(spread, 0) + _ZERO))

    def _by_measure(self, values: Floats) -> Floats:
        width = len(self.tested.T)
        return np.add.reduceat(values, [0, width, width + 1], axis=1)

    def _moments(self, basis: Floats) -> tuple[Floats, Floats, int, Floats]:
        extra = basis_of(basis - self.model @ (self.model.T @ basis))
        free = self.free - np.square(extra).sum(axis=1)
        sides = np.stack([self.tested.T, basis.T])
        spreads = np.concatenate([sides, np.square(sides).sum(axis=1, keepdims=True)], axis=1)
        spreads -= (spreads @ free)[:, :, None] / free.sum()
        rows = np.square(self.shared - extra @ (extra.T @ self.shared)).sum(axis=1)
        shared = spreads[:, -1] @ rows / max(rows.sum(), _ZERO)
        sides, spreads, extra = map(_single, (sides, spreads, extra))

        cubes = self.residuals - np.dot(extra, extra.T @ self.residuals)
        squares = np.square(cubes)
        cubes *= squares
        totals = squares.sum(axis=0)
        counts = self.looks_null & (totals > _TIE)
        counts &= np.square(sides[1] @ self.features).sum(axis=0) < self.limit
        scales, count = counts / np.maximum(totals, _TIE), max(int(counts.sum()), 1)
        measures = np.concatenate(
            [spreads @ squares * scales, sides @ cubes * (scales * np.sqrt(scales))], axis=1
        )
        means = measures.sum(axis=2).astype(float) / count
        return means, np.vecdot(measures, measures) / count - np.square(means), count, shared
