"""The numbers behind the plot of the data against their null draws."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from sparsest._lib.records import Record
from sparsest.analysis import Request, prepare
from sparsest.methods.resampling.cases import joint_counts
from sparsest.methods.resampling.method import draws_of
from sparsest.methods.resampling.ranks import critical_rank
from sparsest.methods.resampling.statistics import TAILS


@dataclass(frozen=True)
class TailCurve(Record):
    """How many features have a p-value below each of `pvalues`, in the data and in the draws.

    At each point, pure noise is above `high` with probability at most `alpha`, and likewise below
    `low`. The band is pointwise: it shows the evidence, and the bound is not read from it.
    """

    pvalues: tuple[float, ...]
    observed: tuple[int, ...]
    low: tuple[int, ...]
    median: tuple[float, ...]
    high: tuple[int, ...]
    draws: int
    alpha: float


def tail_curve(y: Any, **options: Any) -> TailCurve:
    """Return the tail counts of the data, and the band of those of their draws.

    Parameters
    ----------
    y : array-like or Scores
        The statistics: Scores that carry draws, or any values together with `null_draws`.
    **options
        Those of `estimate_sparsity`.

    Returns
    -------
    TailCurve

    Examples
    --------
    >>> noise = np.random.default_rng(0).normal(size=(100, 500))
    >>> curve = tail_curve(noise[0] + 9 * (np.arange(500) < 40), null_draws=noise[1:])
    >>> curve.observed[19], curve.high[19]
    (40, 0)
    """
    analysis, _ = prepare(Request(y, **options))
    draws = draws_of(analysis)
    tables, rank = joint_counts(draws), critical_rank(analysis.alpha, draws.count)
    counts = np.vstack([tables.observed, tables.drawn])
    beyond = (tables.n - np.cumsum(counts, axis=1)[:, :-1]).astype(np.int64)
    drawn = np.sort(beyond[1:], axis=0)
    return TailCurve(
        pvalues=tuple(TAILS.tolist()),
        observed=tuple(beyond[0].tolist()),
        low=tuple(drawn[rank - 1].tolist()),
        median=tuple(np.median(drawn, axis=0).tolist()),
        high=tuple(drawn[-rank].tolist()),
        draws=draws.count,
        alpha=analysis.alpha,
    )
