"""The envelope that null draws calibrate, with a step down (Theorem 2)."""

import math

import numpy as np

from sparsest._lib.arrays import Floats, Ints
from sparsest.data.draws import NullDraws, batches_of
from sparsest.methods.resampling.ranks import critical_rank
from sparsest.posthoc.envelope import Allowances, Envelope

# The template is r^2 / (r + c). At c = 0 it is Simes' line, which is weak on large sets, and a
# larger c moves power from the first few features to the long lists.
_SHIFT = 30
# At a score of 1, the threshold for r features expects this many alphas of nulls times the
# template.
_UNIT = 10
# Correlation inflates the counts at loose thresholds far more than at strict ones, which expect at
# most this many alphas. So the strict ones hold still while the score rises from 1 to `_HOLD`.
_STRICT, _HOLD = 20, 2
_CELLS_PER_OCTAVE = 8
# The fine cells end at this multiple of alpha / n. A few wide ones follow, for heavy-tailed draws.
_FINE_END = 1e-3
_WIDE_CELLS = 10.0 ** -np.array([1, 2, 3, 5, 8, 12, 20, 30])
# Features are set aside in groups, which end at these multiples of 1 / n.
_GROUP_ENDS = 1e-4 * 8.0 ** np.arange(5)
# Setting aside a smaller share than this gains too little to pay for a table of its own.
_LEAST_GROUP = 0.005


def tails_of(n: int, alpha: float) -> Floats:
    """Return the null tail probabilities at which the cells are cut, in falling order."""
    octaves = math.log2(0.45 * n / (_FINE_END * max(alpha, 1e-9)))
    fine = 0.45 * 2 ** -np.arange(0, octaves, 1 / _CELLS_PER_OCTAVE)
    return np.concatenate([fine, fine[-1] * _WIDE_CELLS])


def _beyond(counts: Ints) -> Ints:
    """Turn counts in cells (the last axis) into counts beyond each edge."""
    return np.cumsum(counts[..., :0:-1], axis=-1)[..., ::-1]


def calibrated(draws: NullDraws, n: int, alpha: float) -> Allowances:
    """Return each feature's allowance, from one pass over the draws of `n` features."""
    tails, rank = tails_of(n, alpha), critical_rank(alpha, draws.count)
    cells = draws.cells(tails)
    counts = _beyond(np.bincount(cells[cells >= 0], minlength=len(tails) + 1))
    # Group g > 0 begins beyond edge starts[g - 1].
    starts = np.unique(np.searchsorted(-tails, -_GROUP_ENDS / n).clip(max=len(tails) - 1))
    starts = starts[counts[starts] >= _LEAST_GROUP * n]
    groups = np.where(cells < 0, -1, np.searchsorted(starts, cells))
    # The data must pass all but rank - 1 of the draws, and every draw of their guard.
    drawn = [
        (each.tables(tails, groups, len(starts) + 1), place)
        for each, place in ((draws, rank), (draws.guard, 1))
        if each is not None
    ]

    ranks = np.arange(1, n + 1)
    # Scores are kept as logarithms.
    template = np.r_[-np.inf, np.log(ranks / (ranks + _SHIFT) * ranks)]
    expected = np.log(n * tails / (_UNIT * alpha))
    holds = np.where(n * tails <= _STRICT * alpha, math.log(_HOLD), 0.0)

    def scores_of(tables: Ints) -> Floats:
        excess = template[_beyond(tables.sum(axis=1))] - expected
        return np.asarray((excess + holds * (excess > -1e-12)).max(axis=1))

    def critical_score(tables: Ints, place: int) -> float:
        scores = [scores_of(batch) for batch in batches_of(tables)]
        return float(np.sort(np.concatenate(scores))[-place])

    kept = len(starts) + 1
    while True:
        limit = max(critical_score(tables[:, :kept], place) for tables, place in drawn)
        # A count that ties with the critical draw is allowed, rounding errors included.
        excess = limit - np.clip(limit, 0, holds) + 1e-9
        nulls = template.searchsorted(expected + excess, side="right") - 1
        doubtful = 1 + int(np.count_nonzero(nulls[starts]))
        if doubtful >= kept:
            edges = np.arange(1.0, len(tails) + 1)
            return Envelope(edges, counts, nulls).allowances(cells.astype(np.float64))
        kept = doubtful
