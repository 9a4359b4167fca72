"""Tests from order statistics, which are monotone in sigma and so fence it in (Lemma 8).

Too many large values reject a small sigma, and too many small values reject a large one. Alone
they are the counts method; for the sharp method they leave the kernels a short stretch to search.
"""

import math

import numpy as np

from sparsest._lib.arrays import Floats, Ints
from sparsest._lib.tally import STEPS_PER_OCTAVE, Tally
from sparsest.methods.sharp import plan
from sparsest.methods.sharp.binomial import log_count_tail
from sparsest.methods.sharp.plan import Band, Setting
from sparsest.methods.sharp.search import Hypotheses
from sparsest.model.noise import TAIL_ERROR

_RANK_RATIO = 2.5
_SMALL_SHARES = np.array([0.1, 0.3, 0.5, 0.75, 0.93])


def _octaves(values: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.log2(values)


def _in_units(octaves: Floats, steps: Ints) -> Floats:
    """Return each value (the last axis) over each sigma = 2^(step / 1024)."""
    return np.exp2(np.clip(octaves - steps[:, None] / STEPS_PER_OCTAVE, -500.0, 498.0))


class Guards:
    """The order-statistic parts of one band's test. `steps` give sigma = 2^(step / 1024).

    Each part takes one k and many steps, or many k and one step.
    """

    def __init__(self, tally: Tally, setting: Setting, band: Band, trust_shape: bool) -> None:
        self._tally, self._setting, self._band = tally, setting, band
        self._trust_shape = trust_shape
        self._shares = plan.shares(setting, band)
        self._largest = plan.largest_values(setting, band)
        nulls = setting.n - band.last
        fewest = 1.5 * len(self._largest.ranks)
        rungs = np.arange(max(math.ceil(math.log(0.6 * nulls / fewest, _RANK_RATIO)), 1))
        self.ranks = np.ceil(0.6 * nulls / _RANK_RATIO**rungs).astype(np.int64)
        # Far out, a rank slides with k. Nearer the centre the number of nulls matters more, and
        # a fixed place in the sample lets it fall with k while the p-value stays monotone.
        self.sliding = self.ranks < 0.05 * nulls

        small = np.unique(np.maximum(np.ceil(_SMALL_SHARES * nulls), min(3, setting.n))).astype(int)
        self.small, middle = small + band.last, len(small) // 2
        if setting.kernels:
            # Low ranks see a heap of nulls near 0, and high ones a sample that is mostly signal.
            more = [small[0], small[middle], setting.n - nulls // 100]
            self.small = np.union1d(self.small[1:], more)
        self._ceilings = tally.ceiling_of_smallest(self.small)
        # The sigma that a middling small value suggests, were it a null. It only steers the search.
        rank = small[middle : middle + 1]
        value = tally.ceiling_of_smallest(rank + (0 if setting.kernels else band.last))
        quantile = setting.noise.threshold(1 - rank / (setting.n + 1))
        steps = STEPS_PER_OCTAVE * float((_octaves(value) - np.log2(quantile))[0])
        self.centre = round(steps) if math.isfinite(steps) else None

    def extremes(self, k: Hypotheses, steps: Ints) -> Floats:
        """Return the weighted log p-value of the largest values. It rises with sigma."""
        setting = self._setting
        values = _in_units(
            _octaves(self._tally.floor_of_largest(np.add.outer(k, self._largest.ranks))), steps
        )
        nulls = setting.n - self._band.first
        log_tails = setting.noise.log_null_tail(values)
        found = self._largest.log_pvalue(log_tails, nulls, setting.block_size)
        return found - math.log(self._shares.extremes)

    def width(self, k: Hypotheses, steps: Ints) -> Floats:
        """Return the weighted log p-value of the counts of large values. It rises with sigma."""
        setting, band = self._setting, self._band
        if self._shares.thresholds == 0:
            return np.full(len(steps), np.inf)
        k = np.asarray(k)[..., None]
        counts = self.ranks + np.where(self.sliding, 0, band.last - k)
        trials = setting.n - np.where(self.sliding, band.first, k)
        values = _in_units(_octaves(self._tally.floor_of_largest(k + counts)), steps)
        log_tails = setting.noise.log_null_tail(values)
        local = log_count_tail(counts, trials, log_tails, setting.block_size)
        return np.asarray(local.min(-1) - math.log(self._shares.thresholds / len(self.ranks)))

    def narrowness(self, k: Hypotheses, steps: Ints) -> Floats:
        """Return the weighted log p-value of the counts of small values. It falls with sigma."""
        setting = self._setting
        if not self._trust_shape:
            return np.full(len(steps), np.inf)
        # A Gaussian value is never likelier to be small than a null is; any other value may be.
        free = 0 if setting.kernels else np.asarray(k)[..., None]
        values = _in_units(_octaves(self._ceilings), steps)
        log_inside = np.log(1 - setting.noise.null_tail(values) * (1 - TAIL_ERROR))
        local = log_count_tail(self.small - free, setting.n - free, log_inside, setting.block_size)
        # An exact zero has no chance under any sigma, so it says nothing about which one is right.
        least = np.where(self._ceilings > 0, local, 0.0).min(-1)
        return np.asarray(least - math.log(self._shares.narrowness / len(self.small)))
