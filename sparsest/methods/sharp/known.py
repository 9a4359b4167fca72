"""The test of each k when sigma is known."""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from sparsest._lib.arrays import Floats, Ints
from sparsest._lib.tally import STEPS_PER_OCTAVE, Cut, Tally, grid_value
from sparsest.methods.sharp import plan
from sparsest.methods.sharp.binomial import log_count_tail
from sparsest.methods.sharp.kernels import Kernels, certified_kernels, distinct_edges
from sparsest.methods.sharp.plan import Band, Setting
from sparsest.methods.sharp.search import Hypotheses, Part
from sparsest.model.noise import standardised


def cut_at(tally: Tally, indices: Ints, sigma: float) -> tuple[Cut, Floats]:
    """Count at the grid values nearest `indices` times sigma; give the edges in units of sigma."""
    mantissa, exponent = math.frexp(sigma)
    steps = STEPS_PER_OCTAVE * math.log2(mantissa)
    cut = tally.cut(indices + (round(steps) + STEPS_PER_OCTAVE * exponent))
    octaves = (indices + (round(steps) - steps)) / STEPS_PER_OCTAVE
    with np.errstate(over="ignore"):
        return cut, np.exp2(octaves if cut.shifts is None else octaves + cut.shifts)


class KnownSigma:
    """A sample's test of "at most k non-null means", for each k.

    `trust_shape` False leaves the kernels' share of alpha unspent, for data that are plainly not
    Gaussian near 0; the tail counts need no more than the nulls' tails.
    """

    def __init__(
        self, tally: Tally, setting: Setting, sigma: float, *, trust_shape: bool = True
    ) -> None:
        self.n, self.setting = setting.n, setting
        self._tally, self._sigma = tally, sigma
        cut, self.thresholds = cut_at(tally, plan.threshold_indices(setting), sigma)
        self._beyond, self._log_tails = cut.fewest, setting.noise.log_null_tail(self.thresholds)
        self._sums: dict[Band, tuple[Kernels, Floats]] = {}
        self.has_kernels = setting.kernels and trust_shape and self.n > 1
        if self.has_kernels:
            indices = plan.cell_indices(setting)
            cut, edges = cut_at(tally, indices, sigma)
            kept = distinct_edges(edges, grid_value(indices))
            self._edges, self._fewest, self._most = edges[kept], cut.fewest[kept], cut.most[kept]
            self._planned = grid_value(indices) if cut.shifts is None else self._edges
            self.has_kernels = len(kept) > 1

    def _extremes(self, band: Band, k: Hypotheses) -> Floats:
        largest = plan.largest_values(self.setting, band)
        values = standardised(
            self._tally.floor_of_largest(np.add.outer(k, largest.ranks)), self._sigma
        )
        log_tails = self.setting.noise.log_null_tail(values)
        found = largest.log_pvalue(log_tails, self.n - band.first, self.setting.block_size)
        return found - math.log(plan.shares(self.setting, band).extremes)

    def _thresholds(self, band: Band, k: Hypotheses) -> Floats:
        share = plan.shares(self.setting, band).thresholds
        if share == 0:
            return np.zeros(np.shape(k))
        size, k = self.setting.block_size, np.asarray(k)[..., None]
        local = log_count_tail(self._beyond - k, self.n - k, self._log_tails, size)
        weighted = local - plan.log_threshold_weights(self.setting, band)
        return np.asarray(weighted.min(-1) - math.log(share))

    def kernels(self, band: Band) -> tuple[Kernels, Floats]:
        """Return the band's kernels and their sums over the sample."""
        if band not in self._sums:
            kernels = certified_kernels(self.setting, band, self._planned, self._edges)
            self._sums[band] = kernels, kernels.statistics(self._fewest, self._most)
        return self._sums[band]

    def _kernels(self, band: Band, k: Hypotheses) -> Floats:
        if not self.has_kernels:
            return np.zeros(np.shape(k))
        kernels, sums = self.kernels(band)
        return kernels.log_pvalue(sums, k)

    def _cheapest_first(self, band: Band) -> Iterator[Callable[[Band, Hypotheses], Floats]]:
        designed = band in self._sums
        yield self._kernels if designed else self._thresholds
        yield self._thresholds if designed else self._kernels
        yield self._extremes

    def peak(self, band: Band, k: int, floor: float) -> tuple[float, int]:
        least = 0.0
        for part in self._cheapest_first(band):
            least = min(least, float(part(band, k)))
            if least <= floor:
                break
        return least, 0

    def rejects(self, band: Band, k: int, level: float) -> bool:
        return self.peak(band, k, level)[0] <= level

    def parts(self, band: Band, place: int) -> dict[str, Part]:
        parts = {"largest_values": self._extremes, "tail_counts": self._thresholds}
        if self.setting.kernels:
            parts["kernels"] = self._kernels
        return {name: partial(part, band) for name, part in parts.items()}

    def sigma(self, place: int) -> None:
        return None
