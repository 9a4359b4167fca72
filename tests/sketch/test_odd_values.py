"""Rounding of no plain kind shows no signal in noise, and a few odd values cost a few counts."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import ndtr

from sparsest import InputError, Sketch, estimate_sparsity
from sparsest.methods.dataset import dataset_of
from sparsest.zscores import from_log10_pvalues, from_pvalues
from tests.notes import facts
from verification.studies.roundings import (
    as_pvalues,
    decimals,
    digits,
    finer_below,
    in_units,
    midpoints,
    permutations,
    shards,
    truncated,
)

INDICES = np.arange(-5000, 4000)


def noise(n, seed=0):
    return np.random.default_rng(seed).standard_normal(n)


def shifted(n, share):
    return np.random.default_rng(1).permutation(noise(n) + 1.5 * (np.arange(n) < share * n))


def in_centred_batches(z):
    centres = np.resize(np.random.default_rng(3).random(30), z.size)
    return (z + centres).round() - centres


def bound(y, **options):
    return estimate_sparsity(y, **options).lower_bound


@pytest.mark.parametrize(
    ("record", "n"),
    [
        (midpoints(1), 2000),
        (midpoints(2), 40),
        (in_units(decimals(1), 100), 200_000),
        (in_units(decimals(0), 7), 20_000),
        (in_units(decimals(0), 50_000, 0.5, 10), 50_000),
        (in_units(midpoints(0.1), 100), 200_000),
        (in_centred_batches, 20_000),
        (shards(lambda z: (4 * z).round() / 4, decimals(2), 0.3), 200_000),
        (as_pvalues(finer_below(0.01, decimals(3), decimals(1))), 2000),
        (as_pvalues(permutations(100)), 11_000),
        (as_pvalues(permutations(9999)), 300_000),
    ],
)
def test_oddly_rounded_noise_shows_no_signal(record, n):
    assert bound(record(noise(n))) == 0


def test_cut_off_digits_show_no_signal_with_sigma_unknown():
    # With no allowance, a third of such samples gave a positive bound.
    assert not any(bound(truncated(noise(200_000, seed)), sigma="unknown") for seed in range(8))


@pytest.mark.parametrize(
    "record",
    [
        finer_below(0.1, decimals(3), decimals(2)),
        finer_below(0.01, decimals(4), digits(3)),
        permutations(2345),
        lambda p: permutations(999)(p).round(6),
    ],
)
def test_a_p_of_zero_among_rounded_ones_is_no_discovery(record):
    p = record(np.random.default_rng(2).random(200))
    result = estimate_sparsity(from_pvalues(np.append(p, 0)), alpha=0.01)
    assert result.lower_bound == 0
    assert 0 < facts(result, "zero_pvalues")[1] < 1


def test_top_hits_that_are_all_printed_as_zero_prove_only_what_their_step_does():
    zeros, options = from_pvalues(np.zeros(20)), {"total_tests": 100_000}
    result = estimate_sparsity(zeros, **options)
    assert result.lower_bound == 0
    assert len(facts(result, "zero_pvalues")) == 1  # No limit is known.
    assert bound(from_pvalues([0.0] * 19 + [0.001]), **options) == 0
    assert [bound(zeros, resolution=step, **options) for step in (1e-3, 1e-12, 0)] == [0, 20, 20]


def test_permutation_pvalues_are_named_only_if_they_reach_zero():
    def advised(y):
        return any(
            note.code == "zero_pvalues" and note.facts[-1] for note in estimate_sparsity(y).notes
        )

    z = noise(11_000)
    assert advised(as_pvalues(permutations(100))(z))
    assert not advised(as_pvalues(permutations(100, 1))(z))
    assert not advised(as_pvalues(decimals(2))(z))


def test_two_sided_pvalues_are_never_said_to_be_one_sided():
    p = 2 * ndtr(-np.abs(noise(1000)))
    assert Sketch.from_values(from_pvalues(p.round(8))).reading().notes == ()
    (note,) = Sketch.from_values(from_pvalues(2 * digits(2)(p / 2))).reading().notes
    assert note.facts == ("one-sided p-values rounded to 2 significant digits, then doubled",)


def test_plateaus_of_adjusted_pvalues_are_named():
    p = np.sort(2 * ndtr(-np.abs(shifted(2000, 0.2))))
    adjusted = np.minimum.accumulate((p * p.size / np.arange(1, p.size + 1))[::-1])[::-1]
    assert facts(Sketch.from_values(from_pvalues(adjusted)).reading(), "ties") != ("",)


def test_an_error_in_the_last_place_leaves_a_pvalue_valid():
    assert from_pvalues([1 + 2e-16, 1]).tolist() == from_log10_pvalues([-1e-16, 0]).tolist()
    assert from_pvalues([1 + 2e-16], "one").tolist() == [-np.inf]
    with pytest.raises(InputError, match="from 0 to 1"):
        from_pvalues([1.0001])


@pytest.mark.parametrize(("sigma", "cost"), [(1.0, 2), ("unknown", 5)])
def test_a_few_zeros_cost_a_few_counts(sigma, cost):
    z = shifted(10_000, 0.2)
    whole = bound(z, sigma=sigma)
    for count in (11, 30, 100):
        assert bound(np.append(z, np.zeros(count)), sigma=sigma) >= whole - cost * count > 0


def test_surplus_zeros_may_be_spread_as_the_other_values_are():
    z = noise(10_000)
    tally = dataset_of(np.append(z, np.zeros(1010)), "raise", None, None).tally
    cut, beyond = tally.cut(np.array([0])), np.sum(np.abs(z) >= 1)
    assert (cut.fewest[0], cut.most[0]) == (beyond, pytest.approx(1.1 * beyond, abs=1))
    assert tally.ceiling_of_smallest(np.array([500]))[0] > 0


@pytest.mark.parametrize("sigma", [1.0, "unknown"])
def test_unrounded_values_among_rounded_ones_cost_little_at_any_number(sigma):
    z = shifted(100_000, 0.1)
    whole = bound(z.round(1), sigma=sigma)
    for count, share in ((1, 0.999), (50_000, 0.85)):
        assert bound(np.append(z[:count], z[count:].round(1)), sigma=sigma) >= share * whole > 0


@given(
    st.sampled_from([1, 5, 300, 20_000]),
    st.sampled_from([0.5, 0.1, 0.003]),
    st.sampled_from([1, 3, 200]),
    st.floats(0, 2),
)
def test_with_a_stated_step_no_count_falls_as_values_rise(n, step, count, rise):
    before = np.abs(np.round(shifted(n, 0.1) / step) * step)
    after = before + rise * (np.arange(n) < count)
    old, new = (Sketch.from_values(y).reading(step) for y in (before, after))
    np.testing.assert_array_equal(old.cut(INDICES).shifts, new.cut(INDICES).shifts)
    assert (new.cut(INDICES).fewest >= old.cut(INDICES).fewest).all()
    ranks = np.arange(1, n + 1)
    assert (new.floor_of_largest(ranks) >= old.floor_of_largest(ranks)).all()


def test_raising_the_largest_value_off_its_step_costs_nothing():
    y, options = shifted(100_000, 0.1).round(1), {"resolution": 0.1, "method": "counts"}
    assert bound(y + 0.01 * (y == y.max()), **options) == bound(y, **options) > 5000


@pytest.mark.parametrize(("step", "share"), [(0.25, 0.05), (0.5, 0.05), (0.5, 0.2)])
@pytest.mark.parametrize("method", ["sharp", "counts"])
def test_whole_numbers_among_coarse_steps_are_no_signal(step, share, method):
    # Read as one lattice, these gave hundreds or thousands.
    noise = np.random.default_rng(0).normal(size=100_000)
    steps = np.where(np.arange(noise.size) < share * noise.size, 1.0, step)
    y = steps * (noise / steps).round()
    assert estimate_sparsity(y, method=method).lower_bound == 0
