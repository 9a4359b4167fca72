"""Upper tails of counts, on the log scale."""

import math

import numpy as np
from scipy import special

from sparsest._lib.arrays import Floats, Ints

_UNDERFLOW = 1e-280


def log_count_tail(counts: Ints, trials: Ints | int, log_chance: Floats, block_size: int) -> Floats:
    """Bound log P(at least `counts` of `trials` events occur), each with at most the given chance.

    Independent events get the binomial tail. Blocks get Chernoff's bound to the power
    1 / block_size, or Markov's bound, which needs no independence at all (Lemma 6).
    """
    open_ = (counts >= 1) & (counts <= trials) & (log_chance < 0)
    result = np.zeros(open_.shape)
    hits, size, log_chance = ((result + each)[open_] for each in (counts, trials, log_chance))
    if block_size > 1:
        markov = np.log(size / hits) + log_chance
        result[open_] = np.minimum(-_divergence(hits, size, log_chance) / block_size, markov)
        return result
    tail = special.betainc(hits, size - hits + 1, np.exp(np.maximum(log_chance, -700.0)))
    logarithm = np.log(np.maximum(tail, _UNDERFLOW))
    far = tail < _UNDERFLOW
    if far.any():
        bound = _log_far_tail(hits[far], size[far], log_chance[far])
        logarithm[far] = np.minimum(bound, math.log(_UNDERFLOW))
    result[open_] = logarithm
    return result


def _divergence(hits: Floats, size: Floats, log_chance: Floats) -> Floats:
    """Return size * KL(hits / size, chance), or 0 where the hits are no more than expected."""
    misses, expected_misses = size - hits, -size * np.expm1(log_chance)
    surplus = np.maximum(hits - size * np.exp(log_chance), 0.0)
    relative = np.maximum(-surplus / expected_misses, 1e-300 - 1)
    total = hits * (np.log(hits / size) - log_chance) + special.xlog1py(misses, relative)
    return np.where(surplus > 0, np.maximum(total, 0.0), 0.0)


def _log_far_tail(hits: Floats, size: Floats, log_chance: Floats) -> Floats:
    """Bound the first term by Robbins' form of Stirling's formula, the rest by a geometric sum."""
    misses = np.maximum(size - hits, 1.0)
    stirling = np.log(size / (2 * math.pi * hits * misses)) / 2
    stirling += 1 / (12 * size) - 1 / (12 * hits + 1) - 1 / (12 * misses + 1)
    ratio = (size - hits) / (hits + 1) * np.exp(log_chance) / -np.expm1(log_chance)
    first = np.where(hits < size, stirling, 0.0) - _divergence(hits, size, log_chance)
    return np.asarray(first - np.log1p(-ratio))
