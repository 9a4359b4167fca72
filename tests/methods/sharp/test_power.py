"""Power on the targets that are quick to draw, and on the kinds of data that need care."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.special import ndtr
from scipy.stats import binom

from sparsest import effect_profile, estimate_sparsity, zscores
from verification.studies import peers
from verification.studies.drawn_counts import draw_sketch
from verification.studies.scenarios import TARGETS, Scenario


@pytest.mark.parametrize("scenario", [s for s in TARGETS if s.n <= 100_000], ids=str)
@pytest.mark.parametrize("sigma", [1.0, "unknown"])
def test_targets(scenario, sigma):
    """Fails if the median is significantly below its target: false alarms 1e-3 at the target."""
    rng, runs = np.random.default_rng(5), 40 if sigma == 1 else 20
    target = TARGETS[scenario][sigma == "unknown"] * scenario.k
    found = np.array(
        [estimate_sparsity(scenario.draw(rng), sigma=sigma).lower_bound for _ in range(runs)]
    )
    assert (found >= target).sum() >= binom.ppf(1e-3, runs, 0.5)
    assert (found > scenario.k).sum() <= binom.isf(1e-6, runs, 0.05)


@pytest.mark.parametrize("sigma", [1.0, "unknown"])
def test_a_hundred_billion_values(sigma):
    rng, k = np.random.default_rng(6), 10**9
    signal = draw_sketch({0.0: 10**11 - k, 2.0: k}, rng)
    assert 0.9 * k < estimate_sparsity(signal, sigma=sigma, alpha=1e-4).lower_bound <= k
    assert (
        estimate_sparsity(draw_sketch({0.0: 10**11}, rng), sigma=sigma, alpha=1e-4).lower_bound == 0
    )


@pytest.mark.parametrize("sigma", [1.0, "unknown"])
def test_t_statistics_are_not_read_as_z(sigma):
    rng = np.random.default_rng(7)
    t = Scenario(10**6, 200_000, "point", 2).draw(rng) / np.sqrt(rng.chisquare(10, 10**6) / 10)
    least = 180_000 if sigma == 1 else 100_000
    assert least < estimate_sparsity(t, df=10, sigma=sigma).lower_bound <= 200_000


def test_many_degrees_of_freedom_are_nearly_gaussian():
    y = Scenario(5000, 500, "point", 2.5).draw(np.random.default_rng(8))
    gaussian = estimate_sparsity(y).lower_bound
    assert estimate_sparsity(y, df=np.inf).lower_bound == gaussian
    for df in (1e5, 1e12, 1e300):
        assert estimate_sparsity(y, df=df).lower_bound == pytest.approx(gaussian, rel=0.02)


@pytest.mark.parametrize("sigma", [1.0, "unknown"])
def test_blocks_cost_about_their_size(sigma):
    y = Scenario(4000, 800, "point", 3).draw(np.random.default_rng(9))
    once = estimate_sparsity(y, sigma=sigma).lower_bound
    repeated = estimate_sparsity(np.repeat(y, 20), sigma=sigma, block_size=20, resolution=0)
    assert 0.85 * once < repeated.lower_bound / 20 <= once


def test_one_sided_pvalues_ignore_the_other_side():
    y = np.random.default_rng(10).standard_normal(5000)
    y[:200] += 7
    y[200:1200] -= 7
    result = estimate_sparsity(zscores.from_pvalues(ndtr(-y), sided="one"))
    assert result.method == "counts"
    assert 190 <= result.lower_bound <= 200


def test_top_hits_give_the_counts_bound_of_the_whole_table():
    y = Scenario(100_000, 300, "point", 5).draw(np.random.default_rng(11))
    hits = estimate_sparsity(y[np.abs(y) > 2.5], total_tests=len(y))
    assert (hits.n, hits.method) == (len(y), "counts")
    assert hits.lower_bound == estimate_sparsity(y, method="counts").lower_bound
    assert (
        estimate_sparsity(y[np.abs(y) > 2.5], total_tests=len(y), method="sharp").lower_bound <= 300
    )


def test_threads_agree_with_one_another():
    rng = np.random.default_rng(12)
    jobs = [
        (Scenario(n, n // 5, "point", 3).draw(rng), s) for n in (301, 302) for s in (1.0, "unknown")
    ]
    with ThreadPoolExecutor(8) as pool:
        together = list(pool.map(lambda job: estimate_sparsity(job[0], sigma=job[1]), jobs * 3))
    assert together == [estimate_sparsity(y, sigma=sigma) for y, sigma in jobs] * 3


def test_the_simes_peer_matches_its_definition():
    p = peers.sorted_pvalues(Scenario(60, 20, "point", 3).draw(np.random.default_rng(13)))
    kept = [i for i in range(1, 61) if all(p[60 - i + j] > 0.05 * (j + 1) / i for j in range(i))]
    assert peers.simes(p, 0.05) == 60 - max(kept) > 0


@pytest.mark.parametrize("options", [{}, {"df": 12}, {"block_size": 3}, {"sigma": 1e-40}])
def test_profile_brackets_the_truth_closely(options):
    rng, sigma = np.random.default_rng(14), options.get("sigma", 1.0)
    means = np.repeat([0.0, 2.5, -9.0], [18_000, 1_900, 100])
    y = sigma * (means + rng.standard_normal(20_000))
    if "df" in options:
        y /= np.sqrt(rng.chisquare(12, 20_000) / 12)
    found = effect_profile(y, sigma * np.array([5, 0, 1, 1, 30, 1e200]), **options)
    truth = np.array([100, 2000, 2000, 2000, 0, 0])
    assert (np.array(found.lower) <= truth).all()
    assert (truth <= np.array(found.upper)).all()
    assert min(found.lower[1:4]) >= 600
    if "df" not in options:  # At 12 df, means of 5 and of 9 give values that overlap widely.
        assert found.lower[0] >= 30
    assert found.upper[1] == 20_000
    assert found.upper[0] < 450
    assert found.upper[4] < 10


@pytest.mark.parametrize("size", [2.0, 7.0])
def test_profile_level_with_every_mean_on_the_threshold(size):
    """Means just below the size are worst for the lower bound, and just above it for the upper."""
    rng, runs, alpha = np.random.default_rng(15), 60, 0.4
    means = np.repeat([size, 50.0], [280, 20])
    too_high = sum(
        effect_profile(means + rng.standard_normal(300), [size], alpha=alpha).lower[0] > 20
        for _ in range(runs)
    )
    means = np.repeat([0.0, size + 1e-9], [200, 100])
    too_low = sum(
        effect_profile(means + rng.standard_normal(300), [size], alpha=alpha).upper[0] < 100
        for _ in range(runs)
    )
    assert max(too_high, too_low) <= binom.isf(1e-6, runs, alpha / 2)


@pytest.mark.parametrize("spread", [0.5, 0.85])
def test_noise_narrower_than_sigma_is_no_signal(spread):
    y = spread * Scenario(50_000, 100, "point", 12).draw(np.random.default_rng(16))
    found = effect_profile(y, [0, 0.3, 1, 3])
    assert max(estimate_sparsity(y).lower_bound, *found.lower) <= 100 <= min(found.upper)


def test_no_size_is_credited_with_more_means_than_are_non_zero():
    """Here signal hides that sigma is overstated, so nothing else holds the profile back."""
    y = 0.95 * Scenario(300_000, 30_000, "point", 4.2).draw(np.random.default_rng(17))
    assert max(effect_profile(y, [0.5, 1]).lower) <= estimate_sparsity(y).lower_bound <= 30_000
