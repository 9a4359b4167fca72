"""The hidden factors that each draw leaves in its residuals, and how they go with its labels.

Arrays run over draws first. A basis has a draw's q tested directions as rows, and its k factors'
directions are at right angles to those. A draw's `scores` (q by k) say how far each factor reaches
into the tested directions: the fitted factors are the rows of `directions + scores' basis`, and the
statistic is the usual t or F with those as covariates.

Every step is one function of the data and a basis, for the labels as for any draw. So when nothing
differs, a poor answer here costs no validity.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from sparsest._lib.arrays import Floats

Stack = NDArray[np.floating[Any]]
_Weigh = Callable[[Stack], Stack]

# Axes of the Gram matrix that are kept beyond twice the factors. The rest count as equally long.
_SPARE_AXES = 8
# Single precision cannot tell a smaller share of a feature's sum of squares from none.
_LEAST_SHARE = 1e-6
# The square of the relative error, about 40%, that a cautious fit allows in what factors predict.
DOUBT = 0.15
# Noise in the loadings shrinks the scores. The correction for that at most doubles them.
_MOST_NOISE = 0.5


@dataclass(frozen=True)
class Axes:
    """The leading eigenvectors of the samples' Gram matrix, each scaled by the root of its excess.

    The excess is over the mean of the other eigenvalues. No draw changes the Gram matrix, and
    taking a basis out of it is an update of rank q, so a draw needs only a small eigenproblem.
    """

    scaled: Floats

    @classmethod
    def of(cls, units: Floats, dimension: int, count: int) -> Self:
        """Return the axes for `count` directions, of columns that lie in so many dimensions."""
        values, vectors = np.linalg.eigh(units @ units.T)
        kept = min(dimension, 2 * count + _SPARE_AXES)
        floor = values[-dimension:-kept].mean() if kept < dimension else 0.0
        return cls(vectors[:, -kept:] * np.sqrt(np.maximum(values[-kept:] - floor, 0)))

    def directions(self, bases: Floats, k: int) -> Floats:
        """Return the k principal directions of each basis's residuals, the strongest first."""
        along = bases @ self.scaled
        values, vectors = np.linalg.eigh(self.scaled.T @ self.scaled - along.mT @ along)
        lengths = np.sqrt(np.maximum(values[:, : -k - 1 : -1, None], _LEAST_SHARE))
        weights = vectors.mT[:, : -k - 1 : -1] / lengths
        return np.asarray(weights @ self.scaled.T - weights @ along.mT @ bases)


@dataclass(frozen=True)
class Regression:
    """The features' coordinates along bases (`effects`) and along factors (`loadings`).

    Both are in units of `noise`, each feature's standard deviation once those are taken out.
    """

    effects: Stack
    loadings: Stack
    noise: Stack

    @classmethod
    def of(cls, units: Stack, ceilings: Stack, bases: Floats, factors: Floats, df: float) -> Self:
        """Project columns of length 1. A ceiling is a column's sum of squares, with a prior's."""
        both = np.concatenate([bases, factors], axis=1).astype(units.dtype) @ units
        noise = np.sqrt(np.maximum(ceilings - _squares(both), _LEAST_SHARE) / float(df))
        both /= noise
        return cls(both[:, : bases.shape[1]], both[:, bases.shape[1] :], noise)

    def rest(self, scores: Stack, doubt: float = 0.0) -> tuple[Stack, Stack]:
        """Return the effects less what the factors predict, and the F statistic of that rest."""
        predicted, q = scores @ self.loadings, scores.shape[1]
        rest = self.effects - predicted
        # The rest has this covariance, since the loadings are as noisy as the effects.
        covariance = np.eye(q, dtype=scores.dtype) + scores @ scores.mT
        if q == 1:
            return rest, rest * rest / (covariance + doubt * predicted * predicted)
        whiten = np.linalg.inv(np.linalg.cholesky(covariance))
        return rest, _squares(whiten @ rest) / (q + doubt * _squares(whiten @ predicted))

    def fitted(self) -> Stack:
        """Return the scores, by Tukey's biweight from a start at least squares.

        The start weighs all features by their whole spread, so that huge effects cannot carry it
        away. It follows a batch however closely that goes with the labels.
        """
        raw = self.loadings * self.noise
        start = (self.effects * self.noise) @ raw.mT / (_squares(raw.mT) + _LEAST_SHARE)
        return self._descended(start, 1.0, [_biweight(4.0, 1.3)] * 5, DOUBT)

    def resistant(self) -> Stack:
        """Return scores from a start at 0, which takes large effects along a factor for outliers.

        Features with high loadings are weighted down, as in Mallows' estimator.
        """
        leverages = _squares(self.loadings)
        weights = 1 / np.sqrt(1 + leverages / leverages.mean(axis=2, keepdims=True))
        start = np.zeros((*self.effects.shape[:2], self.loadings.shape[1]), self.effects.dtype)
        return self._descended(start, weights, [_huber] * 4 + [_biweight(3.0, 1.7)] * 6, 0.0)

    def _descended(
        self, scores: Stack, weights: Stack | float, steps: list[_Weigh], doubt: float
    ) -> Stack:
        """Take Newton's steps with a fixed Hessian. They are stable while no weight exceeds 2."""
        weighted = (self.loadings * weights).mT
        hessian = (self.loadings @ weighted).astype(np.float64)
        inverse = np.linalg.inv(hessian + np.eye(hessian.shape[1])).astype(scores.dtype)
        for weigh in steps:
            rest, sizes = self.rest(scores, doubt)
            scores = scores + (rest * weigh(sizes)) @ weighted @ inverse
        return scores

    def corrected(self, scores: Stack) -> Stack:
        """Undo the shrinkage of a regression on noisy loadings, which would leave some batch in."""
        strengths = _squares((self.loadings * self.noise).mT) + _LEAST_SHARE
        return scores / (1 - np.minimum(_squares(self.noise.mT) / strengths, _MOST_NOISE))

    def disagreement(self, scores: Stack) -> Floats:
        """Return the mean square by which the resistant fit's predictions differ from these."""
        apart = _squares((scores - self.resistant()) @ self.loadings)
        return np.asarray(apart.mean(axis=(1, 2)), np.float64)


def _squares(stack: Stack) -> Stack:
    """Return the sum of the squared rows of each matrix, as one row."""
    total: Stack = np.einsum("brf,brf->bf", stack, stack)
    return total[:, None]


def _huber(sizes: Stack) -> Stack:
    return 1.5 / np.sqrt(np.maximum(sizes, 1))


def _biweight(reach: float, gain: float) -> _Weigh:
    """Return Tukey's weights for squared residuals. The gain is about 1 over their mean slope."""
    return lambda sizes: gain * np.square(np.maximum(1 - sizes / reach**2, 0))
