import numpy as np
import pytest
from scipy import stats

import sparsest
from sparsest import theory
from sparsest.theory.power import binomial_interval


def test_the_interval_covers_a_power_that_is_known_exactly():
    # With one value, the paper's test rejects just when |y| reaches a cutoff.
    low, high = 0.0, 10.0
    for _ in range(25):
        middle = (low + high) / 2
        rejects = sparsest.sparsity_test([middle], 0, method="minimax", resolution=0).reject
        low, high = (low, middle) if rejects else (middle, high)
    size, true_sigma = high - 1, 2.0
    exact = stats.norm.sf(high, size, true_sigma) + stats.norm.cdf(-high, size, true_sigma)
    plan = theory.simulated_power(
        1, 0, 1, size, true_sigma=2, method="minimax", replicates=600, confidence=0.999, rng=5
    )
    assert plan.low < exact < plan.high < plan.low + 0.14
    assert plan.power == plan.rejections / 600


@pytest.mark.parametrize("method", ["sharp", "counts", "minimax"])
@pytest.mark.parametrize("sigma", [3.0, (2.0, 3.0)])
def test_every_method_finds_a_strong_signal_and_not_a_true_null(method, sigma):
    options = {"sigma": sigma, "method": method, "alpha": 1e-3, "replicates": 3, "rng": 1}
    strong = theory.simulated_power(500, 5, 20, 100.0, **options)
    assert (strong.power, strong.high, strong.true_sigma) == (1, 1, 3)
    assert 5 < strong.median_lower_bound <= 20
    assert "3 of 3 replicates rejected" in repr(strong)
    assert theory.simulated_power(500, 20, 20, 100.0, **options).power == 0


def test_each_mean_can_have_its_own_size():
    sizes = [50, -50, 50, 1e-3, 1e-3]
    plan = theory.simulated_power(100, 3, 5, sizes, alpha=1e-3, replicates=3, rng=1)
    assert (plan.median_lower_bound, plan.power, plan.low) == (3, 0, 0)


def test_an_unknown_sigma_is_simulated_with_unit_noise():
    plan = theory.simulated_power(500, 0, 20, 30.0, sigma="unknown", replicates=2, rng=1)
    assert (plan.true_sigma, plan.power) == (1, 1)


def test_one_seed_gives_every_method_the_same_data(monkeypatch):
    seen, real = [], sparsest.sparsity_test

    def recording(y, k0, **options):
        seen.append(y.copy())
        return real(y, k0, **options)

    monkeypatch.setattr("sparsest.api.sparsity_test", recording)
    for method in ("minimax", "counts"):
        theory.simulated_power(200, 0, 0, 0, sigma=(0.5, 1), method=method, replicates=2, rng=7)
    assert np.array_equal(seen[:2], seen[2:])
    assert not np.array_equal(seen[0], seen[1])


@pytest.mark.parametrize("rate", [0.003, 0.2, 0.5, 0.97])
def test_the_interval_has_at_least_its_stated_coverage(rate):
    low, high = np.transpose([binomial_interval(count, 50, 0.9) for count in range(51)])
    assert stats.binom.pmf(np.flatnonzero((low <= rate) & (rate <= high)), 50, rate).sum() >= 0.9
