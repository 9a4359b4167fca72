"""The hidden factors that each draw leaves in its residuals, and how they go with its labels.

Arrays run over draws first. A basis has a draw's q tested directions as rows, and its k factors'
directions are at right angles to those. A draw's `scores` (q by k) say how far each factor reaches
into the tested directions: the fitted factors are the rows of `directions + scores' basis`, and the
statistic is the usual t or F with those as covariates.

Every step is one function of the data and a basis, for the labels as for any draw. So when nothing
differs, a poor answer here costs no validity.
"""

from collections.abc import Callable, Sequence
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
# A fit that rejects most of the features gets no more allowance for chance than this slope gives.
_LEAST_SLOPE = 0.3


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
        return self._descended(start, 1.0, [_wide] * 5, DOUBT)

    def _descended(
        self, scores: Stack, weights: Stack | float, steps: Sequence[_Weigh], doubt: float
    ) -> Stack:
        """Take Newton's steps with a fixed Hessian. They are stable while no weight exceeds 2."""
        weighted = (self.loadings * weights).mT
        inverse = _inverse(self.loadings @ weighted)
        for weigh in steps:
            rest, sizes = self.rest(scores, doubt)
            scores = scores + (rest * weigh(sizes)) @ weighted @ inverse
        return scores

    def corrected(self, scores: Stack) -> Stack:
        """Undo the shrinkage of a regression on noisy loadings, which would leave some batch in."""
        strengths = _squares((self.loadings * self.noise).mT) + _LEAST_SHARE
        noise = np.minimum(_squares(self.noise.mT) / strengths, _MOST_NOISE)
        return np.asarray(scores / (1 - noise))

    def disagreement(self, scores: Stack) -> Floats:
        """Return the mean square by which a more resistant fit predicts otherwise than `scores`.

        That fit starts at 0 and weights high loadings down, as Mallows' estimator does, so it takes
        large effects along a factor for outliers. A second column holds what chance alone gives,
        by the two fits' influence functions: effects at random make them differ too.
        """
        sizes = _squares(self.loadings)
        weights = 1 / np.sqrt(1 + sizes / sizes.mean(axis=2, keepdims=True))
        other = self._descended(0 * scores, weights, [_huber] * 4 + [_narrow] * 6, 0.0)
        apart = _squares((scores - other) @ self.loadings)

        leverages = (_inverse(self.loadings @ self.loadings.mT) @ self.loadings) * self.loadings
        leverages = leverages.sum(axis=1, keepdims=True)

        def influences(scores: Stack, weigh: _Weigh, doubt: float, weights: Stack) -> Stack:
            rest, sizes = self.rest(scores, doubt)
            own, shares = weigh(sizes), leverages * weights / scores.shape[2]
            # The mean derivative of rest * weight, by a step of 1% in the squared residual.
            slopes = own + 200 * (weigh(1.01 * sizes) - own) / scores.shape[1]
            slope = np.maximum((shares * slopes).sum(axis=2, keepdims=True), _LEAST_SLOPE)
            return np.asarray(rest * own * weights / slope)

        chance = influences(scores, _wide, DOUBT, np.ones_like(weights))
        chance -= influences(other, _narrow, 0.0, weights)
        both = np.concatenate([apart, leverages * _squares(chance)], axis=1)
        return np.asarray(both.mean(axis=2), np.float64)


def _inverse(grams: Stack) -> Stack:
    """Invert Gram matrices of loadings. One feature's worth of ridge serves a factor with none."""
    return np.linalg.inv(grams + np.eye(grams.shape[1])).astype(grams.dtype)


def _squares(stack: Stack) -> Stack:
    """Return the sum of the squared rows of each matrix, as one row."""
    total: Stack = np.einsum("brf,brf->bf", stack, stack)
    return total[:, None]


# Weights for squared residuals: Huber's, and Tukey's biweight out to 4 and to 3 standard errors.
# Each has a gain of about 1 over its mean slope, which makes a step of weighted least squares
# Newton's.
def _huber(sizes: Stack) -> Stack:
    return 1.5 / np.sqrt(np.maximum(sizes, 1))


def _wide(sizes: Stack) -> Stack:
    return 1.3 * np.square(np.maximum(1 - sizes / 16, 0))


def _narrow(sizes: Stack) -> Stack:
    return 1.7 * np.square(np.maximum(1 - sizes / 9, 0))
