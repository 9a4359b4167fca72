"""The searches over k and over sigma against full scans, on made-up p-values.

Real p-values are smooth, and a search that skips a candidate rarely shows it. These are rough.
"""

import math
from types import SimpleNamespace

import numpy as np
import pytest

from sparsest import Sketch
from sparsest._lib.tally import grid_value
from sparsest.methods.sharp import bounds, plan, search, unknown
from sparsest.methods.sharp.bounds import Problem
from sparsest.model.noise import Noise
from sparsest.model.scale import scale_of
from tests.notes import codes

GRID = 2.0**-32


class Table:
    """Two parts whose log p-values rise within each band, and may fall between bands."""

    def __init__(self, n, rng):
        self.n, self.logs, start = n, {}, rng.choice([-7, -7, 0])
        for band in plan.bands(n):
            top = rng.normal(start + 8 * band.last / n, 2)
            self.logs[band] = {name: np.sort(top - rng.exponential(2, n)) for name in "ab"}

    def at(self, k):
        band = next(band for band in self.logs if band.last >= k)
        return {name: logs[k] for name, logs in self.logs[band].items()}

    def peak(self, band, k, floor):
        assert band.first <= k <= band.last
        found = min(0.0, *self.at(k).values())
        return (found, k) if found > floor else (floor, -1)

    def rejects(self, band, k, level):
        return self.peak(band, k, level)[0] <= level

    def parts(self, band, place):
        assert place >= 0
        return {name: logs.__getitem__ for name, logs in self.logs[band].items()}

    def sigma(self, place):
        return float(place)


@pytest.mark.parametrize("n", [1, 2, 9, 60])
def test_the_bound_and_the_pvalue_are_those_of_lemma_1(n):
    rng, alpha = np.random.default_rng(n), 0.05
    for _ in range(25):
        table = Table(n, rng)
        logs = [*(min(0.0, *table.at(k).values()) for k in range(n)), 0.0]
        first = next(k for k, log in enumerate(logs) if log > math.log(alpha))
        bound = search.lower_bound(table, alpha)
        assert (bound.value, bound.sigma_at_bound) == (first, first if first < n else None)
        deciding = next(band for band in table.logs if band.last >= first - 1)
        reach = {
            name: (own[:first] <= math.log(alpha)).sum()
            for name, own in table.logs[deciding].items()
        }
        assert bound.components == reach
        for k0 in {0, first, n - 1, n, int(rng.integers(n))}:
            found, hardest = search.pvalue(table, k0, alpha), int(np.argmax(logs[: k0 + 1]))
            assert logs[hardest] <= found.log < logs[hardest] + GRID
            assert found.log % GRID == 0
            own = table.at(hardest) if found.log < 0 else None
            for check in found.checks:
                assert check.threshold == -math.log10(alpha)
                if own or k0 == n:
                    log = min(own[check.name], 0) if own else 0
                    assert check.statistic == pytest.approx(-log / math.log(10), abs=GRID)
                    assert check.reject == (log <= math.log(alpha))


@pytest.mark.parametrize("alpha", [*np.geomspace(1e-300, 0.999, 9), math.exp(-3)])
def test_alpha_is_rounded_down_to_the_grid(alpha):
    level = search.log_level(alpha)
    assert level % GRID == 0
    assert math.exp(level) <= alpha < math.exp(level + GRID)


class Landscape:
    """Guards that are monotone in sigma and in k, and kernels with a spike at `top`."""

    def __init__(self, rng, aligned):
        self.aligned = aligned
        self.centre = None if rng.random() < 0.1 else int(rng.integers(-300, 300))
        near, far = (self.centre or 0) - 3 * 1024, (self.centre or 0) + 4 * 1024
        self.top = int(rng.choice([near, far, 0, rng.integers(-5000, 6000)]) + rng.integers(-2, 3))
        self.ends = tuple(self.top + side * int(rng.choice([0, 1, 2, 40, 900])) for side in (-1, 1))
        self.start = self.ends[0] - 5
        size = self.ends[1] + 6 - self.start
        middle = self.top - self.start + int(rng.choice([0, rng.integers(-60, 60)]))

        def climb(level):
            heights = rng.exponential(rng.choice([0.001, 0.3]), size).cumsum()
            return heights - heights[np.clip(middle, 0, size - 1)] + level

        self.curves = [climb(-40 + rng.random()), climb(-40 + rng.random()), -climb(40)]
        self.spikes = rng.uniform(-50, rng.choice([-42, -30]), size)
        self.spikes[self.top - self.start] = -20

    def extremes(self, k, steps):
        return self.curves[0][steps - self.start] + k

    def width(self, k, steps):
        return self.curves[1][steps - self.start] + k

    def narrowness(self, k, steps):
        return self.curves[2][steps - self.start] + k

    def log_pvalues(self, band, k, stretches):
        return self.spikes[stretches - self.start] + k

    def scan(self, k, with_kernels):
        each = np.arange(self.ends[0], self.ends[1] + 1)
        logs = [self.extremes(k, each + 1), self.width(k, each + 1), self.narrowness(k, each)]
        if with_kernels and self.centre is not None:
            octaves = (each - self.centre) / 1024
            consulted = (octaves >= -3) & (octaves <= 4)
            logs.append(np.where(consulted, self.log_pvalues(None, k, each), 0))
        return np.min(logs, axis=0)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kernels", ["none", "aligned", "moved"])
def test_the_largest_pvalue_over_sigma_is_found_exactly(monkeypatch, kernels, seed):
    rng, band = np.random.default_rng(seed), plan.Band(0, 2)
    setting = plan.Setting(100, Noise(), kernels=kernels != "none", known_sigma=False)
    for _ in range(40):
        land = Landscape(rng, kernels == "aligned")
        for name in ("Guards", "Sweep"):
            monkeypatch.setattr(unknown, name, lambda *_, land=land: land)
        tests = unknown.UnknownSigma(SimpleNamespace(n=100), setting, land.ends)
        for k in (0, 2):
            logs = land.scan(k, setting.kernels)
            largest = logs.max()
            for floor in (-math.inf, largest - 1):
                found, place = tests.peak(band, k, floor)
                assert found == logs[place - land.ends[0]] == largest
            assert tests.rejects(band, k, largest)
            assert not tests.rejects(band, k, largest - 1e-9)


def test_a_stretch_is_reported_by_its_middle_if_that_is_a_positive_float():
    setting = plan.Setting(100, Noise(), kernels=False, known_sigma=False)
    tests = unknown.UnknownSigma(SimpleNamespace(n=100), setting, unknown.WHOLE_LINE)
    assert tests.sigma(-2048) == pytest.approx(2 ** (-2047.5 / 1024), rel=1e-14)
    assert [tests.sigma(end) for end in unknown.WHOLE_LINE] == [None, None]


def test_the_stretches_cover_every_float_and_err_outwards():
    assert grid_value(np.array(unknown.WHOLE_LINE)).tolist() == [0, math.inf]
    assert unknown.stretches_covering(1.0, math.nextafter(2.0, 0)) == (-1, 1024)


@pytest.mark.parametrize(
    ("sigma", "signals"),
    [
        ((0.9, 1.1), 100),
        ((1.15, 1.3), 100),
        ((3.0, 4.0), 100),
        ((1.5, 1.6), 1500),
        ((3.0, 4.0), 1500),
    ],
)
def test_a_range_gets_the_documented_mix_of_three_results(sigma, signals):
    y = np.random.default_rng(0).standard_normal(3000) + 4.0 * (np.arange(3000) < signals)
    problem = Problem(Sketch.from_values(y).reading(0), Noise(), 1, kernels=False)
    three = [
        problem.over(unknown.stretches_covering(*sigma)),
        problem.at(sigma[0]),
        problem.over(unknown.WHOLE_LINE),
    ]
    ranged, lowest, free = (search.smallest_accepted(tests, 0.05) for tests in three)
    bound = bounds.lower_bound(problem, scale_of(sigma), 0.05)
    assert bound.value == max(free, min(ranged, lowest))
    outside = "outside_range" in codes(bound)
    assert outside == (lowest < free < ranged)
    assert outside or sigma[0] <= bound.sigma_at_bound <= sigma[1]
    if ranged <= lowest:
        reached = search.lower_bound(three[0], 0.05).sigma_at_bound
        assert bound.sigma_at_bound == pytest.approx(reached, rel=1e-3)
    assert bounds.pvalue(problem, bound.value, scale_of(sigma), 0.05).log > math.log(0.05)
    ranged, lowest, free = (search.pvalue(tests, 60, 0.05).log for tests in three)
    assert bounds.pvalue(problem, 60, scale_of(sigma), 0.05).log == min(free, max(ranged, lowest))
