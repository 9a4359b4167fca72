"""What keeps rotations at their level on noise that is not Gaussian, and which samples matter."""

from dataclasses import replace

import numpy as np
from scipy.special import betaincinv

from sparsest._lib.arrays import Floats, Ints
from sparsest.samples.design import Design
from sparsest.samples.guards.halves import MOST_WEIGHT
from sparsest.samples.schemes.choice import distinct
from sparsest.samples.schemes.groups import Scheme, stream

# The tail of t grows with the noise's kurtosis times the sum of the weights' fourth powers. At
# this gap in that sum, an excess kurtosis of 3 adds 2% to the tail beyond 3.
MOST_SMOOTHING, _GAP_DRAWS = 0.002, 50
# Beating this many other relabellings is a test at 5% on its own.
_ENOUGH_OTHERS = 19
# A result hangs on a sample if, without it, the features below this p-value are fewer than this
# share of what the typical sample's absence leaves.
_PVALUE, _LEFT = 0.01, 1 / 3
_ZERO = 1e-9


def smoothing(scheme: Scheme, seed: int) -> float:
    """Return how much more evenly than the real design the draws spread the test's weight."""
    tested = scheme.design.tested
    drawn = scheme.random(tested, _GAP_DRAWS, stream(seed))
    return float(_concentration(tested) - _concentration(drawn).mean())


def _concentration(bases: Floats) -> Floats:
    return np.asarray(np.square(np.square(bases).mean(axis=-1)).sum(axis=-1))


def with_neighbours(others: Scheme) -> Scheme:
    """Add, to too few other splits of a tiny design, those with one more sample moved across.

    Nine other splits alone hold the level of 3 against 3 to 10% on any noise. Splits of 2 against
    4 keep its outliers and ties as well, and the data must beat them too.
    """
    design, whole = others.design, others.whole
    if whole is None or len(whole) >= _ENOUGH_OTHERS or whole.shape[2] > 1:
        return others
    flips = 1 - 2 * np.eye(whole.shape[1])
    splits = np.sign(whole.round(9))[:, None] * flips[:, :, None]
    moved = design.residuals(splits.reshape(-1, *whole.shape[1:]))
    lengths = np.linalg.norm(moved, axis=1, keepdims=True)
    moved = (moved / np.maximum(lengths, _ZERO))[lengths.ravel() > _ZERO]
    return replace(others, whole=distinct(design, np.concatenate([whole, moved])))


def decisive(features: Floats, design: Design) -> Ints:
    """Return the samples that hold most of the test's weight, or without which its signal goes.

    `features` have length 1, with the nuisance taken out.
    """
    weights = np.square(design.tested).sum(axis=1)
    is_decisive = weights > MOST_WEIGHT + _ZERO
    if design.df > 1:
        residuals = features - np.dot(design.tested, design.tested.T @ features)
        free = 1 - np.square(design.nuisance).sum(axis=1)

        def left_out(values: Floats, free: Floats) -> Floats:
            squares = np.square(values)
            return np.asarray(squares.sum(axis=0) - squares / np.maximum(free, _ZERO)[:, None])

        limit = betaincinv((design.df - 1) / 2, len(design.tested.T) / 2, _PVALUE)
        found = (left_out(residuals, free - weights) < limit * left_out(features, free)).sum(axis=1)
        typical = np.median(found)
        if typical > 10 + 2 * _PVALUE * features.shape[1]:
            is_decisive |= found < _LEFT * typical
    return np.flatnonzero(is_decisive)
