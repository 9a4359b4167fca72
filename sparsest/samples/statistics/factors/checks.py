"""Two checks of the fitted factors, each calibrated on relabellings of the samples."""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtri

from sparsest._lib.arrays import Floats
from sparsest.samples.statistics.factors.draws import FactorDraws

_MOST_DRAWS = 99
# A check that fires by chance only lowers a bound, so these levels are generous.
_STEERED_LEVEL, _CONFOUNDED_LEVEL, _WARNING_LEVEL = 0.1, 0.2, 0.05


class Findings(NamedTuple):
    """What the labels' own fit shows.

    Effects that lie along a factor pull its score, which leaves null features with false effects.
    Two fits that resist this unequally then disagree by more than chance, and the fit `is_steered`.
    It `is_doubtful` if they disagree, or the factors go with the labels, more than on most draws.
    It `is_absorbing` if the factors go with the labels more than on nearly all.
    `shares` are the factors' shares of the residual variance, `correlations` their (multiple)
    correlations with what is tested, and `together` the share of its variance that they explain.
    """

    is_steered: bool
    is_doubtful: bool
    is_absorbing: bool
    shares: Floats
    correlations: Floats
    together: float


def findings(draws: FactorDraws) -> Findings:
    """Compare the labels' fit with those of the first draws."""
    tested, count = draws.fitter.quantisation.design.tested, min(draws.count, _MOST_DRAWS)
    drawn = next(draws.group.batches(tested, count, draws.seed, count))[:count]
    bases = np.ascontiguousarray(np.concatenate([tested[None], drawn]).mT)
    disagreements, scores = [], []
    for _, regression in draws.learner.regressions(bases):
        fitted = regression.fitted()
        disagreements.append(regression.disagreement(fitted))
        scores.append(regression.corrected(fitted))
    (apart, chance), unknowns = np.concatenate(disagreements).T, scores[0][0].size
    beyond_chance = apart - chance * chdtri(unknowns, _STEERED_LEVEL) / unknowns
    reaches = np.square(np.concatenate(scores), dtype=np.float64).sum(axis=1)

    def stands_out(values: Floats, level: float) -> bool:
        return int(np.count_nonzero(values >= values[0])) <= max(1, level * len(values))

    units, own = draws.learner.units, scores[0][0].astype(np.float64)
    loadings = draws.learner.axes.directions(bases[:1], draws.learner.k)[0] @ units
    residual = np.maximum(1 - np.square(tested.T @ units).sum(axis=0), 1e-4)
    return Findings(
        is_steered=stands_out(beyond_chance, _STEERED_LEVEL),
        is_doubtful=stands_out(apart, _STEERED_LEVEL)
        or stands_out(reaches.sum(axis=1), _CONFOUNDED_LEVEL),
        is_absorbing=stands_out(reaches.sum(axis=1), _WARNING_LEVEL),
        shares=(np.square(loadings) / residual).mean(axis=1),
        correlations=np.sqrt(reaches[0] / (1 + reaches[0])),
        together=float(1 - np.trace(np.linalg.inv(np.eye(len(own)) + own @ own.T)) / len(own)),
    )
