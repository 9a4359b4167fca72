"""Simulated error rates, each with enough runs to catch a doubled rate nine times in ten.

The methods spend less than alpha, some far less, so a doubled rate could hide below it. Each case
therefore states its usual rate, which is at most alpha, and the count must agree with that from
both sides. False alarms: 1e-3 a side. A deliberate change of power needs the rates measured again:
`PYTHONPATH=. python tests/methods/sharp/test_error_rates.py` prints them from other draws.
"""

import itertools
from functools import partial

import numpy as np
import pytest
from scipy.stats import binom

from sparsest import Sketch
from sparsest._lib.tally import grid_value
from sparsest.methods.sharp import plan
from sparsest.methods.sharp.bounds import Problem
from sparsest.methods.sharp.kernels import certified_kernels
from sparsest.model.noise import Noise, cell_probabilities
from verification.studies import nulls

FALSE_ALARM, POWER = 1e-3, 0.9
# Under 2, because at these high levels halving every p-value less than doubles the rate.
FAULT = 1.7


def enough_runs(usual):
    for runs in itertools.count(50, 10 * round(1 + 0.1 / usual)):
        if binom.sf(binom.isf(FALSE_ALARM, runs, usual), runs, FAULT * usual) >= POWER:
            return runs


def assert_usual(events, runs, usual, alpha):
    assert usual <= alpha
    assert binom.ppf(FALSE_ALARM, runs, usual) <= events <= binom.isf(FALSE_ALARM, runs, usual)


DATA = {
    "independent": nulls.gaussian,
    "blocks": partial(nulls.in_blocks, 2, 0.9),
    "t": partial(nulls.student, 3.0),
    "one-sided": nulls.one_sided_pvalues,
    "top hits": nulls.top_hits,
}
# Method, data, sigma, the number of huge means among 200, alpha, and the usual rate.
BOUNDS = [
    ("sharp", "independent", 1.0, 4, 0.3, 0.205),
    ("sharp", "independent", "unknown", 0, 0.9, 0.118),
    ("sharp", "blocks", 1.0, 4, 0.3, 0.159),
    ("sharp", "t", 1.0, 0, 0.3, 0.148),
    ("counts", "independent", 1.0, 100, 0.3, 0.146),
    ("counts", "independent", "unknown", 0, 0.9, 0.18),
    ("counts", "blocks", 1.0, 4, 0.3, 0.178),
    ("counts", "one-sided", 1.0, 4, 0.3, 0.258),
    ("counts", "top hits", 1.0, 4, 0.3, 0.251),
]


def overshoots(method, data, sigma, k, alpha, runs, seed):
    case = nulls.Null(method, 200, k, 1e6, DATA[data], {"method": method, "sigma": sigma})
    rng = np.random.default_rng(seed)
    return sum(case.overshoots(rng, alpha) for _ in range(runs))


@pytest.mark.parametrize("case", BOUNDS, ids=lambda case: "-".join(map(str, case[:3])))
def test_the_bound_overshoots_at_its_usual_rate(case):
    """Catches any fault between the public function and the tests that doubles the rate."""
    *setting, alpha, usual = case
    runs = enough_runs(usual)
    assert_usual(overshoots(*setting, alpha, runs, seed=1), runs, usual, alpha)


# Method, data, the number of huge means among 200, and the usual rate at alpha = 0.4.
STRETCHES = [
    ("sharp", "independent", 4, 0.211),
    ("sharp", "blocks", 4, 0.151),
    ("counts", "independent", 100, 0.225),
    ("counts", "blocks", 4, 0.171),
]


def rejections_at_the_true_sigma(method, data, k, runs, seed):
    rng, means = np.random.default_rng(seed), 1e6 * (np.arange(200) < k)
    band, rejections = next(band for band in plan.bands(200) if band.last >= k), 0
    for _ in range(runs):
        y, options = DATA[data](means, rng)
        tally, size = Sketch.from_values(y).reading(0), options.get("block_size", 1)
        tests = Problem(tally, Noise(), size, kernels=method == "sharp").over((0, 0))
        rejections += tests.rejects(band, k, np.log(0.4))
    return rejections


@pytest.mark.parametrize(("method", "data", "k", "usual"), STRETCHES)
def test_the_true_stretch_of_sigma_is_rejected_at_its_usual_rate(method, data, k, usual):
    """The level with sigma unknown rests on this rate, which the search over sigma would hide."""
    runs = enough_runs(usual)
    assert_usual(rejections_at_the_true_sigma(method, data, k, runs, seed=3), runs, usual, 0.4)


# Whether sigma is known, the block size, and the usual rate at alpha = 0.05 of the worst mean.
KERNELS = [(True, 1, 0.0264), (True, 4, 0.0062), (False, 1, 0.0267), (False, 4, 0.0042)]


def kernel_rejections(known, size, runs, seed):
    """Return the most rejections of a true k, over the means where a kernel is at its worst.

    The values of a block are identical, and the counts are drawn cell by cell.
    """
    n, rng = 40_000, np.random.default_rng(seed)
    setting = plan.Setting(n, Noise(), size, known_sigma=known)
    band = next(band for band in plan.bands(n) if band.last >= 4_000)
    k, edges = -(-band.first // size) * size, grid_value(plan.cell_indices(setting))
    kernels = certified_kernels(setting, band, edges, edges, 0.0 if known else np.log(2) / 1024)
    cells = cell_probabilities(Noise().tails(np.arange(0, 12, 0.01), edges))
    noise = rng.multinomial((n - k) // size, cells[0], runs)
    found = []
    for worst in np.unique((cells @ np.exp(kernels.values.T)).argmax(0)):
        counts = size * (noise + rng.multinomial(k // size, cells[worst], runs))
        beyond = n - counts.cumsum(1)[:, :-1]
        log_pvalues = kernels.log_pvalue(kernels.statistics(beyond, beyond), k)
        found.append(int((log_pvalues <= np.log(0.05)).sum()))
    return max(found)


@pytest.mark.parametrize(("known", "size", "usual"), KERNELS)
def test_the_kernels_together_reject_at_their_usual_rate(known, size, usual):
    """Catches a wrong weight, moment or smoothing constant, which small samples would not show."""
    runs = enough_runs(usual)
    assert_usual(kernel_rejections(known, size, runs, seed=2), runs, usual, 0.05)


if __name__ == "__main__":
    for *setting, _ in BOUNDS:
        print(*setting, overshoots(*setting, runs=1500, seed=0) / 1500)
    for *setting, _ in STRETCHES:
        print(*setting, rejections_at_the_true_sigma(*setting, runs=1500, seed=0) / 1500)
    for *setting, _ in KERNELS:
        print(*setting, kernel_rejections(*setting, runs=40_000, seed=0) / 40_000)
