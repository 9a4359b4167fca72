"""The exact chance that the bound overshoots, for a handful of values.

Whether the bound exceeds k depends only on which interval each |y_i| lies in, where the intervals
end at the kernels' edges, the count thresholds and the critical largest values. So every way to put
n values into those intervals is listed, with its verdict and its chance.
"""

import math
from dataclasses import dataclass
from itertools import combinations, combinations_with_replacement

import numpy as np
from scipy.special import gammaln

from sparsest import Sketch
from sparsest._lib.arrays import Flags, Floats, Ints
from sparsest._lib.tally import grid_value
from sparsest.methods.sharp import plan, search
from sparsest.methods.sharp.binomial import log_count_tail
from sparsest.methods.sharp.bounds import Problem
from sparsest.model.noise import Noise, cell_probabilities

MEANS = np.r_[np.arange(0.25, 5.01, 0.25), 6, 8, 40]


@dataclass(frozen=True)
class Outcomes:
    """Each row of `places` lists the intervals of the n values, and `bounds` its lower bound."""

    edges: Floats
    places: Ints
    bounds: Ints

    def sample(self, row: int) -> Floats:
        """Return values that lie in the intervals of one row."""
        return np.asarray(np.r_[0.01, self.edges * 1.0003][self.places[row]])

    def overshoot(self, k: int, mean: float) -> float:
        """Return the chance of a bound above k, when k means equal `mean` and the rest are 0."""
        places = self.places[self.bounds > k]
        n = places.shape[1]
        null, signal = cell_probabilities(Noise().tails(np.array([0.0, mean]), self.edges))
        repeats = (places[:, :, None] == places[:, None, :]).sum(2)
        orders = np.exp(gammaln(n + 1) - (gammaln(repeats + 1) / repeats).sum(1))
        chances = np.zeros(len(places))
        for chosen in combinations(range(n), k):
            is_signal = np.isin(np.arange(n), chosen)
            chances += np.where(is_signal, signal[places], null[places]).prod(1)
        return float(orders @ chances) / math.comb(n, k)

    def worst_overshoot(self, k: int) -> float:
        """Return the largest chance of overshooting k over a grid of means."""
        return max(self.overshoot(k, float(mean)) for mean in (MEANS if k else MEANS[:1]))


def outcomes(n: int, alpha: float, *, kernels: bool) -> Outcomes:
    """Enumerate the samples of n values, for the sharp method or the counts method."""
    # Only the kernels of these tests are used, and they do not depend on the values.
    tests = Problem(Sketch.from_values(np.ones(n)).reading(0), Noise(), 1, kernels).at(1.0)
    setting, level, noise = tests.setting, search.log_level(alpha), Noise()
    grid = grid_value(np.arange(-4096, 4096))
    critical = {}
    for band in plan.bands(n):
        log_tails = noise.log_null_tail(grid)[:, None]
        found = plan.largest_values(setting, band).log_pvalue(log_tails, n - band.first, 1)
        weighted = found - math.log(plan.shares(setting, band).extremes)
        critical[band] = grid[np.argmax(weighted <= level)]
    cells = grid_value(plan.cell_indices(setting)) if tests.has_kernels else np.empty(0)
    edges = np.unique(np.r_[cells, tests.thresholds, list(critical.values())])
    places = np.array(list(combinations_with_replacement(range(len(edges) + 1), n)))
    lower_ends = np.r_[0.0, edges][places]

    def beyond(thresholds: Floats) -> Ints:
        return np.asarray((lower_ends[:, :, None] >= thresholds).sum(1))

    in_tails, in_cells = beyond(tests.thresholds), beyond(cells)

    def rejected(band: plan.Band, k: int) -> Flags:
        least = np.where(lower_ends[:, n - 1 - k] >= critical[band], -np.inf, 0.0)
        share = plan.shares(setting, band).thresholds
        if share:
            log_tails = noise.log_null_tail(tests.thresholds)
            by_count = log_count_tail(np.arange(n + 1)[:, None] - k, n - k, log_tails, 1)
            weighted = by_count - plan.log_threshold_weights(setting, band) - math.log(share)
            least = np.minimum(least, np.take_along_axis(weighted, in_tails, axis=0).min(1))
        if tests.has_kernels:
            designed, _ = tests.kernels(band)
            sums = designed.statistics(in_cells, in_cells)
            least = np.minimum(least, designed.log_pvalue(sums, k))
        return least <= level

    verdicts = [rejected(b, k) for b in plan.bands(n) for k in range(b.first, b.last + 1)]
    return Outcomes(edges, places, np.logical_and.accumulate(verdicts).sum(0))
