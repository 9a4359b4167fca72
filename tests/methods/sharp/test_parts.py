"""Each part's p-value, worked out from the values themselves as the method's pages define it.

The plan (weights, thresholds, ranks, kernels) is a choice, and is taken from the package.
"""

import math

import numpy as np
import pytest
from scipy import special, stats

from sparsest._lib.tally import Cut, grid_value
from sparsest.methods.sharp import plan
from sparsest.methods.sharp.bounds import Problem
from sparsest.methods.sharp.guards import Guards
from sparsest.methods.sharp.kernels import certified_kernels, distinct_edges
from sparsest.methods.sharp.moments import MomentBounds
from sparsest.methods.sharp.sweep import Sweep
from sparsest.methods.sharp.unknown import WHOLE_LINE
from sparsest.model.noise import Noise

N = 600
# The allowance of 1e-9 on each tail moves a log p-value by up to 3e-5 here.
CLOSE = {"rel": 0, "abs": 1e-4}


class Values:
    """A tally of exact values. `coarse` moves the edges to multiples of that many grid steps.

    `doubt` blurs each value by that share, so that the fewest and the most differ.
    """

    def __init__(self, y, coarse=1, doubt=0.0):
        self.n, self.ordered, self.coarse, self.doubt = len(y), np.sort(np.abs(y)), coarse, doubt

    def edges(self, indices):
        return grid_value(indices - indices % self.coarse)

    def reaching(self, edges):
        return self.n - np.searchsorted(self.ordered, edges)

    def cut(self, indices):
        edges = self.edges(indices)
        fewest, most = (self.reaching(edges * (1 + side * self.doubt)) for side in (1, -1))
        return Cut(fewest, most, -(indices % self.coarse) / 1024 if self.coarse > 1 else None)

    def floor_of_largest(self, ranks):
        return np.r_[self.ordered[::-1], 0.0][np.minimum(ranks - 1, self.n)]

    def ceiling_of_smallest(self, ranks):
        return np.r_[self.ordered, np.inf][np.minimum(ranks - 1, self.n)]


def sample(signals=150, size=3.0, n=N):
    return np.random.default_rng(0).standard_normal(n) + size * (np.arange(n) < signals)


def band_of(k, n=N):
    return next(band for band in plan.bands(n) if band.last >= k)


def tail(edges):
    return 2 * special.ndtr(-edges)


def log_count_pvalue(hits, trials, chance, block_size):
    if block_size == 1:
        return stats.binom.logsf(hits - 1, trials, chance)
    share = np.maximum(hits / trials, chance)
    divergence = special.rel_entr(share, chance) + special.rel_entr(1 - share, 1 - chance)
    return np.minimum(-trials * divergence / block_size, np.log(chance / share))


def lemma_2(tally, setting, band, k, sigma):
    calibration = plan.largest_values(setting, band)
    largest = tally.ordered[::-1][k : k + len(calibration.ranks)]
    log_tails, nulls = np.log(tail(largest / sigma)), setting.n - band.first
    found = calibration.log_pvalue(log_tails, nulls, setting.block_size)
    return found - math.log(plan.shares(setting, band).extremes)


def lemma_5(tally, kernels, band, k, edges, sigma, log_width=0.0):
    """`edges` are in the units of the data, and the noise level is from `sigma` up."""
    size, cut = kernels.setting.block_size, np.r_[0, edges, np.inf]
    rows = kernels.multiples[:, None] * kernels.values[kernels.owners]
    moments = MomentBounds(Noise(), edges / sigma, log_width)(rows, tally.n - band.last)
    sums = rows @ np.histogram(tally.ordered, cut)[0]
    for jumps, edge in zip(np.diff(rows).T, edges, strict=True):
        doubtful = [tally.reaching(edge * (1 + side * tally.doubt)) for side in (1, -1)]
        sums += np.min([jumps * (count - tally.reaching(edge)) for count in doubtful], axis=0)
    chernoff = ((tally.n - k) * moments.log_null + k * moments.log_sup - sums) / size
    log_pvalues = chernoff + (moments.log_smoothing if size == 1 else 0)
    return (log_pvalues - kernels.log_weights).min()


TALLIES = [{}, {"doubt": 0.01}, {"coarse": 48, "doubt": 0.01}]


@pytest.mark.parametrize("options", TALLIES)
@pytest.mark.parametrize(
    ("k", "sigma", "block_size"), [(0, 1.0, 1), (100, 1.37, 1), (100, 3e-5, 2)]
)
def test_known_sigma(options, k, sigma, block_size):
    tally, band = Values(sigma * sample(), **options), band_of(k)
    tests = Problem(tally, Noise(), block_size, kernels=True).at(sigma)
    setting, shift = plan.Setting(N, Noise(), block_size), round(1024 * math.log2(sigma))

    thresholds = tally.edges(plan.threshold_indices(setting) + shift)
    hits = tally.reaching(thresholds * (1 + tally.doubt)) - k
    local = log_count_pvalue(hits, N - k, tail(thresholds / sigma), block_size)
    weights = plan.shares(setting, band).thresholds * np.exp(
        plan.log_threshold_weights(setting, band)
    )
    edges = np.unique(tally.edges(plan.cell_indices(setting) + shift))
    expected = {
        "largest_values": lemma_2(tally, setting, band, k, sigma),
        "tail_counts": (local - np.log(weights)).min(),
        "kernels": lemma_5(tally, tests.kernels(band)[0], band, k, edges, sigma),
    }
    found = {name: float(part(k)) for name, part in tests.parts(band, 0).items()}
    assert found == pytest.approx(expected, **CLOSE)
    least = min(0, *found.values())
    assert tests.peak(band, k, -math.inf)[0] == least
    assert tests.rejects(band, k, least)
    assert not tests.rejects(band, k, least - 1e-9)


@pytest.mark.parametrize("sigma", [1.0, 0.3])
def test_a_part_that_is_left_out_rejects_nothing(sigma):
    lone = Problem(Values([9.0]), Noise(), 1, kernels=True)
    withheld = Problem(Values(sample()), Noise(), 1, kernels=True, trust_shape=False)
    no_cells = Problem(Values(1e3 * sample(), coarse=10**6), Noise(), 1, kernels=True)
    stretch, band = (round(1024 * math.log2(sigma)),) * 2, band_of(0)
    for tests, names in [
        (lone.at(sigma), ["tail_counts", "kernels"]),
        (lone.over(stretch), ["tail_counts", "narrowness", "kernels"]),
        (withheld.at(sigma), ["kernels"]),
        (withheld.over(stretch), ["narrowness", "kernels"]),
        (no_cells.at(sigma), ["kernels"]),
    ]:
        parts = tests.parts(band, stretch[0])
        assert min(parts[name](0) for name in names) >= 0
    assert Sweep(no_cells.tally, plan.Setting(N, Noise())).log_pvalues(band, 0, np.r_[900]) >= 0


@pytest.mark.parametrize("kernels", [True, False])
@pytest.mark.parametrize("block_size", [1, 2])
@pytest.mark.parametrize(
    ("k", "signals", "size", "stretch"),
    [(0, 0, 0, -200), (100, 500, 1.5, -100), (100, 130, 6, 300), (100, 0, 0, 400), (5, 0, 0, 150)],
)
def test_the_guards_are_those_of_lemma_8(kernels, block_size, k, signals, size, stretch):
    n = 6000
    tally, band = Values(sample(signals, size, n)), band_of(k, n)
    setting = plan.Setting(n, Noise(), block_size, kernels, known_sigma=False)
    guards, shares = Guards(tally, setting, band, True), plan.shares(setting, band)
    low, high = grid_value(stretch), grid_value(stretch + 1)

    # A sliding rank counts the nulls of the band's first k, to be monotone in k.
    ranks = guards.ranks + np.where(guards.sliding, k, band.last)
    nulls = n - np.where(guards.sliding, band.first, k)
    chances = tail(tally.ordered[n - ranks] / high)
    large = log_count_pvalue(ranks - k, nulls, chances, block_size)
    free, chances = 0 if kernels else k, 1 - tail(tally.ordered[guards.small - 1] / low)
    small = log_count_pvalue(guards.small - free, n - free, chances, block_size)
    expected = {
        "largest_values": lemma_2(tally, setting, band, k, high),
        "tail_counts": large.min() + math.log(len(large) / shares.thresholds),
        "narrowness": small.min() + math.log(len(small) / shares.narrowness),
    }
    parts = Problem(tally, Noise(), block_size, kernels).over(WHOLE_LINE).parts(band, stretch)
    found = {name: float(parts[name](k)) for name in expected}
    assert found == pytest.approx(expected, **CLOSE)
    assert found["narrowness"] >= expected["narrowness"]


@pytest.mark.parametrize("kernels", [True, False])
@pytest.mark.parametrize("known", [True, False])
def test_many_k_at_once_get_what_each_gets_alone(kernels, known):
    problem, band = Problem(Values(sample()), Noise(), 1, kernels), band_of(100)
    each = np.array([band.first, 100, band.last])
    tests = problem.at(1.0) if known else problem.over(WHOLE_LINE)
    for part in tests.parts(band, 0).values():
        np.testing.assert_allclose(part(each), [part(k) for k in each.tolist()], atol=1e-9)


def test_exact_zeros_reject_no_sigma():
    tally = Values(np.r_[np.zeros(200), 100 + sample(n=400)])
    tests = Problem(tally, Noise(), 1, kernels=False).over(WHOLE_LINE)
    assert tests.parts(band_of(0), 0)["narrowness"](0) >= 0


@pytest.mark.parametrize("options", TALLIES)
def test_kernels_on_a_stretch(options):
    tally, k = Values(sample(), **options), 100
    setting, band = plan.Setting(N, Noise(), known_sigma=False), band_of(k)
    sweep, indices = Sweep(tally, setting), plan.cell_indices(setting)
    stretches = np.array([-129, -1, 0, 300])
    found = sweep.log_pvalues(band, k, stretches)
    for stretch, log_pvalue in zip(stretches, found, strict=True):
        first = stretch - stretch % sweep.run
        sigma, edges = grid_value(first), np.unique(tally.edges(indices + first))
        kernels = certified_kernels(setting, band, grid_value(indices), edges / sigma)
        width = sweep.run * math.log(2) / 1024
        expected = lemma_5(tally, kernels, band, k, edges, sigma, width)
        assert log_pvalue == pytest.approx(expected, **CLOSE)
    parts = Problem(tally, Noise(), 1, kernels=True).over(WHOLE_LINE).parts(band, 300)
    assert parts["kernels"](k) == pytest.approx(found[-1], **CLOSE)


def test_a_run_that_rounding_leaves_alone_keeps_the_planned_cells():
    class CoarseNearZero(Values):
        def cut(self, indices):
            return (self.moved if indices.min() < -3000 else super()).cut(indices)

    tally, setting = CoarseNearZero(sample()), plan.Setting(N, Noise(), known_sigma=False)
    tally.moved = Values(sample(), coarse=48)
    sweep, band, edges = (
        Sweep(tally, setting),
        band_of(100),
        grid_value(plan.cell_indices(setting)),
    )
    first, width = sweep.run * (200 // sweep.run), sweep.run * math.log(2) / 1024
    sigma, kernels = grid_value(first), certified_kernels(setting, band, edges, edges)
    expected = lemma_5(tally, kernels, band, 100, sigma * edges, sigma, width)
    assert sweep.log_pvalues(band, 100, np.r_[first]) == pytest.approx(expected, **CLOSE)


def test_a_kernels_sum_is_rounded_down_term_by_term():
    setting = plan.Setting(N, Noise())
    edges = grid_value(plan.cell_indices(setting))
    kernels = certified_kernels(setting, band_of(100), edges, edges)
    counts = np.r_[N, Values(sample()).reaching(edges)]
    terms = np.diff(kernels.values, prepend=0.0) * counts
    given_up = [math.fsum(row) for row in terms] - kernels.statistics(counts[1:], counts[1:])
    np.testing.assert_allclose(given_up, 1e-12 * np.abs(terms).sum(1), rtol=0.01)


def test_moved_edges_are_kept_if_positive_distinct_and_near():
    edges = np.array([0.0, 0.5, 0.5, 1.5, 2.9, 3.1, np.inf])
    assert distinct_edges(edges, np.array([0.4, 1.0, 1.5, 2.0])).tolist() == [1, 3, 4]
