"""The sharp method's inner numerics, one value a call, as the reference table names them."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from sparsest._lib.arrays import Floats
from sparsest.methods.sharp import binomial, extremes
from sparsest.methods.sharp.moments import MomentBounds, Moments
from sparsest.model import noise


def _tails(mean: float, edges: Sequence[float], df: float | None) -> Floats:
    return noise.Noise(df).tails(np.array([mean]), np.array(edges))


def _moments(
    kernel: Sequence[float], edges: Sequence[float], df: float | None = None, nulls: int = 1
) -> Moments:
    return MomentBounds(noise.Noise(df), np.array(edges))(np.array([kernel]), nulls)


def _log_count_tail(count: int, trials: int, chance: float, allowance: float = 0.0) -> Floats:
    log_chance = np.array([math.log(chance) + allowance])
    return binomial.log_count_tail(np.array([count]), trials, log_chance, 1)


PROBES: dict[str, Callable[..., Any]] = {
    "sharp.tail": lambda mean, edge, df: _tails(mean, [edge], df),
    "sharp.null_tail": lambda edge, df: noise.Noise(df).null_tail(np.array([edge])),
    "sharp.log_null_tail_bound": lambda edge, df: noise.Noise(df).log_null_tail(np.array([edge])),
    "sharp.cell_probabilities": lambda **given: noise.cell_probabilities(_tails(**given)),
    "sharp.log_null_moment_bound": lambda **given: _moments(**given).log_null,
    "sharp.log_sup_moment_bound": lambda **given: _moments(**given).log_sup,
    "sharp.smoothing_bound": lambda **given: np.exp(_moments(**given).log_smoothing),
    "sharp.log_count_tail": _log_count_tail,
    "sharp.log_count_tail_bound": partial(_log_count_tail, allowance=noise.TAIL_ERROR),
    "sharp.log_far_count_tail_bound": _log_count_tail,
    "sharp.crossing_probability": lambda level, weights: extremes.crossing_probability(
        np.array([level]), np.array(weights)
    ),
}
