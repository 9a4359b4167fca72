"""Find, inside the sharp and counts methods, the tests that reject one k.

Nothing here needs to be trusted: `verification.checker` proves or refuses whatever it finds.
"""

from collections.abc import Callable

import numpy as np

from sparsest._lib.arrays import Floats, Ints
from sparsest._lib.tally import STEPS_PER_OCTAVE, grid_value
from sparsest.methods.sharp import plan
from sparsest.methods.sharp.binomial import log_count_tail
from sparsest.methods.sharp.bounds import Problem
from sparsest.methods.sharp.guards import Guards
from sparsest.methods.sharp.kernels import Kernels, certified_kernels, distinct_edges
from sparsest.methods.sharp.known import cut_at
from sparsest.methods.sharp.plan import Setting
from sparsest.methods.sharp.search import first_accepted
from sparsest.methods.sharp.sweep import Sweep
from sparsest.model.noise import standardised
from verification.checker.certificate import (
    Band,
    Count,
    Kernel,
    LargestValues,
    Rival,
    Stretch,
    Witness,
)

# A threshold is a rounded product. The values that reach it certainly reach a little less.
_JUST_BELOW = 1 - 1e-13


class _Rejection:
    """The band's entry in the certificate, as it is filled in."""

    def __init__(
        self, problem: Problem, setting: Setting, band: plan.Band, k: int, level: float
    ) -> None:
        self.tally, self.setting, self.band = problem.tally, setting, band
        self.k, self.level = k, level
        self.shares = plan.shares(setting, band)
        self._weights = [self.shares.extremes]

    def add_tests(self, weights: Floats) -> int:
        """List the weights of more tests, and return the place of the first."""
        self._weights += weights.tolist()
        return len(self._weights) - len(weights)

    def entry(self, witnesses: list[Witness]) -> Band:
        """Return the finished entry."""
        first, last = self.band.first, self.band.last
        return Band(first=first, last=last, weights=self._weights, witnesses=witnesses)

    def largest_values(self, step: int) -> LargestValues:
        """Return the witness made of the values just past the k largest."""
        largest = plan.largest_values(self.setting, self.band)
        return LargestValues(
            kind="largest_values",
            test=0,
            step=step,
            values=self.tally.floor_of_largest(self.k + largest.ranks).tolist(),
            rank_weights=largest.weights.tolist(),
        )

    def kernels(self, groups: list[tuple[Kernels, list[Stretch]]], width: int) -> list[Witness]:
        """Return a few multiples of the kernels that, between them, reject on these stretches.

        Shared weights are slow to check, so each kernel has a test to itself if that is enough.
        """
        count = len(groups[0][0].values)
        equal = self.shares.kernels / count
        shared, alone = [], []
        for kernels, stretches in groups:
            fewest, most = (np.array([s[side] for s in stretches]) for side in ("fewest", "most"))
            own = kernels.each_log_pvalue(kernels.statistics(fewest, most), self.k)
            shared.append(own - kernels.log_weights)
            alone.append(own - np.minimum(kernels.log_weights, np.log(equal)))
        apart = all((found.min(1) <= self.level).all() for found in alone)
        test = self.add_tests(np.full(count, equal) if apart else np.array([self.shares.kernels]))
        witnesses: list[Witness] = []
        for (kernels, stretches), found in zip(groups, alone if apart else shared, strict=True):
            rejects = found <= self.level
            while rejects.any():
                row = int(np.lexsort((found.max(0), -rejects.sum(0)))[0])
                covered = np.flatnonzero(rejects[:, row])
                rejects[covered] = False
                witness = _kernel(kernels, row, test, width, [stretches[i] for i in covered])
                if apart:
                    witness["test"] += int(kernels.owners[row])
                else:
                    witness["rivals"] = _rivals(kernels, self.shares.kernels)
                witnesses.append(witness)
        return witnesses


def _kernel(kernels: Kernels, row: int, test: int, width: int, stretches: list[Stretch]) -> Kernel:
    moments = kernels.moments
    return Kernel(
        kind="kernel",
        test=test,
        edges=kernels.edges.tolist(),
        values=kernels.values[kernels.owners[row]].tolist(),
        multiple=float(kernels.multiples[row]),
        width=width,
        log_null=float(moments.log_null[row]),
        log_sup=float(moments.log_sup[row]),
        log_smoothing=float(moments.log_smoothing[row]) if kernels.setting.block_size == 1 else 0.0,
        stretches=stretches,
    )


def _rivals(kernels: Kernels, weight: float) -> list[Rival]:
    shares = np.exp(kernels.log_weights) / weight
    rows = np.column_stack([kernels.multiples, kernels.moments.log_sup, shares])
    return [
        Rival(values=values.tolist(), multiples=rows[kernels.owners == owner].tolist())
        for owner, values in enumerate(kernels.values)
    ]


def _stretch(step: int, fewest: Ints, most: Ints) -> Stretch:
    return Stretch(step=step, fewest=fewest.tolist(), most=most.tolist())


def for_known_sigma(problem: Problem, sigma: float, band: plan.Band, k: int, level: float) -> Band:
    """Return the test that rejects k most firmly. The certificate's unit must be `sigma`."""
    tests = problem.at(sigma)
    setting, tally = tests.setting, problem.tally
    found = _Rejection(problem, setting, band, k, level)
    log_weights = plan.log_threshold_weights(setting, band)
    first_count = found.add_tests(found.shares.thresholds * np.exp(log_weights))
    parts = tests.parts(band, 0)
    best = min(parts, key=lambda name: parts[name](k))
    if best == "largest_values":
        return found.entry([found.largest_values(0)])
    if best == "kernels":
        indices = plan.cell_indices(setting)
        cut, edges = cut_at(tally, indices, sigma)
        kept = distinct_edges(edges, grid_value(indices))
        counts = _stretch(0, cut.fewest[kept], cut.most[kept])
        return found.entry(found.kernels([(tests.kernels(band)[0], [counts])], 0))
    cut, edges = cut_at(tally, plan.threshold_indices(setting), sigma)
    log_tails = setting.noise.log_null_tail(edges)
    local = log_count_tail(cut.fewest - k, setting.n - k, log_tails, setting.block_size)
    place = int(np.argmin(local - log_weights))
    witness = Count(
        kind="large_count",
        test=first_count + place,
        step=0,
        value=float(edges[place]) * sigma * _JUST_BELOW,
        count=int(cut.fewest[place]),
        rule="fixed",
    )
    return found.entry([witness])


def _log_tails(found: _Rejection, values: Floats, step: int) -> Floats:
    root = 2 ** (step / STEPS_PER_OCTAVE / 2)  # Sigma itself may be beyond the range of a float.
    return found.setting.noise.log_null_tail(standardised(np.asarray(values / root), root))


def _large_count(found: _Rejection, guards: Guards, first_test: int, step: int) -> Count:
    setting, band, k = found.setting, found.band, found.k
    counts = guards.ranks + np.where(guards.sliding, k, band.last)
    trials = setting.n - np.where(guards.sliding, band.first, k)
    values = found.tally.floor_of_largest(counts)
    local = log_count_tail(counts - k, trials, _log_tails(found, values, step), setting.block_size)
    place = int(np.argmin(local))
    return Count(
        kind="large_count",
        test=first_test + place,
        step=step,
        value=float(values[place]),
        count=int(counts[place]),
        rule="sliding" if guards.sliding[place] else "fixed",
    )


def _small_count(found: _Rejection, guards: Guards, first_test: int, step: int) -> Count:
    setting, counts = found.setting, guards.small
    free = 0 if setting.kernels else found.k
    values = found.tally.ceiling_of_smallest(counts)
    log_inside = np.log(2e-9 - np.expm1(_log_tails(found, values, step)))
    local = log_count_tail(counts - free, setting.n - free, log_inside, setting.block_size)
    place = int(np.argmin(np.where(values > 0, local, 0.0)))
    return Count(
        kind="small_count",
        test=first_test + place,
        step=step,
        value=float(values[place]),
        count=int(counts[place]),
        rule="all" if setting.kernels else "fixed",
    )


def _swept_kernels(found: _Rejection, first: int, last: int) -> list[Witness]:
    """Return the kernels that reject on the stretches from `first` to `last`."""
    indices, width = plan.cell_indices(found.setting), Sweep(found.tally, found.setting).run
    planned = grid_value(indices)
    by_edges: dict[bytes, list[Stretch]] = {}
    for step in range(first // width * width, last + 1, width):
        cut = found.tally.cut(indices + step)
        edges = planned if cut.shifts is None else planned * np.exp2(cut.shifts)
        kept = distinct_edges(edges, planned)
        counts = _stretch(step, cut.fewest[kept], cut.most[kept])
        by_edges.setdefault(edges[kept].tobytes(), []).append(counts)
    log_width = width * (np.log(2) / STEPS_PER_OCTAVE)
    setting, band = found.setting, found.band
    groups = [
        (certified_kernels(setting, band, planned, np.frombuffer(packed), log_width), stretches)
        for packed, stretches in by_edges.items()
    ]
    return found.kernels(groups, width)


def for_stretches(
    problem: Problem, ends: tuple[int, int], band: plan.Band, k: int, level: float
) -> Band:
    """Return tests that reject k on every stretch of sigma. The certificate's unit must be 1."""
    n, (first, last) = problem.tally.n, ends
    setting = Setting(n, problem.noise, min(problem.block_size, n), problem.kernels, False)
    found = _Rejection(problem, setting, band, k, level)
    guards = Guards(problem.tally, setting, band, problem.trust_shape and n > 1)
    large, small = len(guards.ranks), len(guards.small)
    first_large = found.add_tests(np.full(large, found.shares.thresholds / large))
    first_small = found.add_tests(np.full(small, found.shares.narrowness / small))

    def rejects(guard: Callable[[int, Ints], Floats], step: int) -> bool:
        return bool(guard(k, np.array([step]))[0] <= level)

    def reach(guard: Callable[[int, Ints], Floats]) -> int:
        return first_accepted(lambda step: rejects(guard, step + 1), first, last + 1)

    by_extremes, by_width = reach(guards.extremes), reach(guards.width)
    low = max(by_extremes, by_width)
    high = first_accepted(lambda step: not rejects(guards.narrowness, step), low, last + 1)
    witnesses: list[Witness] = []
    if low > first and by_extremes == low:
        witnesses.append(found.largest_values(low))
    elif low > first:
        witnesses.append(_large_count(found, guards, first_large, low))
    if low < high and setting.kernels:
        witnesses += _swept_kernels(found, low, high - 1)
    if high <= last:
        witnesses.append(_small_count(found, guards, first_small, high))
    return found.entry(witnesses)
