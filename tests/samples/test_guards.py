"""The checks of the noise, the guard that they set off, and the guards of rotations."""

import pickle
from itertools import accumulate

import dask.array as da
import numpy as np
import pytest
from scipy import stats

from sparsest import discoveries, estimate_sparsity, from_samples, sparsity_test
from sparsest.methods.resampling.statistics import TAILS
from verification.studies.resampling_level import SIMULATED

GROUPS = np.arange(38) < 8


def noise(*shape, seed=0):
    return np.random.default_rng(seed).normal(size=shape)


def scores_of(x, *design, **options):
    return from_samples(x, *design, **{"draws": 99, "rng": 0} | options)


def codes(scores):
    return [note.code for note in scores.notes]


def uneven(effects=100):
    """The smaller group is twice as wide, and the first features differ by far more than that."""
    x = noise(38, 1000) * np.where(GROUPS, 2, 1)[:, None]
    x[GROUPS, :effects] += 20
    return x


def test_a_guard_lowers_the_total_the_test_and_the_sets():
    plain, guarded = (scores_of(uneven(), GROUPS, equal_var=each) for each in (True, "auto"))
    before, after = estimate_sparsity(plain), estimate_sparsity(guarded)
    assert 80 < after.lower_bound <= 100 < before.lower_bound == after.any_difference
    assert (before.exact, after.exact, before.any_difference) == (True, False, None)
    assert sparsity_test(plain, 100).pvalue <= 0.05 < sparsity_test(guarded, 100).pvalue
    nulls = range(100, 1000)
    assert discoveries(plain).among(nulls) > 0 == discoveries(guarded).among(nulls)
    assert "guarded" in codes(guarded) and "unequal_variances" not in codes(guarded)
    assert "unequal_variances" in codes(plain) and "guarded" not in codes(plain)
    np.testing.assert_array_equal(plain.values, guarded.values)


@pytest.mark.parametrize("samples", [40, 120])
def test_correlation_in_the_smaller_group_alone_is_guarded(samples):
    """Each feature has one law in both groups, and the plain draws err in 15% of such studies."""
    is_few, found = np.arange(samples) < samples // 4, {True: 0, False: 0}
    for seed in range(6):
        for where in found:
            x, shared = (
                noise(samples, 600, seed=seed),
                np.tile(noise(samples, 3, seed=seed + 9), 200),
            )
            x = np.where((is_few == where)[:, None], 0.6 * x + 0.8 * shared, x)
            found[where] += "guarded" in codes(scores_of(x, is_few))
    assert found[True] >= 5 and found[False] <= 2


@pytest.mark.parametrize(
    "name",
    [
        "10 against 10, three times, exponential",
        "8 against 22, twice, 3 covariates",
        "3 against 30, three times as wide",
        "groups of 6, 10 and 20, 1.5 times",
        "one sample of 20, exponential",
        "one sample of 6, skewness 1",
        "a far dose, 3 covariates, t noise",
    ],
)
def test_the_default_holds_where_the_plain_draws_fail(name):
    """At a level of 5%, over 5 of 20 has chance 0.0003. The plain draws must be caught."""
    rng = np.random.default_rng(0)
    trials = [SIMULATED[name](1000, rng) for _ in range(20)]
    assert np.sum([trial.outcome(rng)[:2] for trial in trials], axis=0).max() <= 5
    plain = accumulate(any(trial.outcome(rng, equal_var=True)) for trial in trials)
    assert 6 in plain


@pytest.mark.parametrize(
    ("count", "design"),
    [
        (38, {"design": GROUPS}),
        (12, {}),
        (16, {"design": [0, 1] * 8, "strata": np.arange(16) // 2}),
    ],
)
def test_effects_of_any_size_seldom_set_off_a_check(count, design):
    """At a rate of 12%, over 11 of 30 has chance 0.0001. Effects in a check would give all 30."""
    direction = np.asarray(design.get("design", np.ones(count)), float)
    fired = 0
    for seed in range(30):
        x = noise(count, 500, seed=seed)
        x[:, :250] += np.outer(direction, np.geomspace(0.1, 1e4, 250))
        fired += "guarded" in codes(scores_of(x, **design, rng=seed))
    assert fired <= 11


@pytest.mark.parametrize("moderated", [False, (4, 1.5)])
def test_the_guard_of_two_groups_is_welchs_t(moderated):
    x = uneven()
    guard = scores_of(x, GROUPS, moderated=moderated).draws.cases[-1].draws
    variances = [x[each].var(axis=0, ddof=1) / each.sum() for each in (GROUPS, ~GROUPS)]
    unit = 1 / 8 + 1 / 30
    df, (prior_df, prior) = unit**2 / (1 / 64 / 7 + 1 / 900 / 29), moderated or (0, 0)
    variance = (df * sum(variances) + prior_df * prior * unit) / (df + prior_df)
    t = (x[GROUPS].mean(axis=0) - x[~GROUPS].mean(axis=0)) / np.sqrt(variance)
    expected = np.searchsorted(-TAILS, -2 * stats.t.sf(abs(t), 36 + prior_df))
    assert np.mean(guard.cells(TAILS) == expected) > 0.99


@pytest.mark.parametrize(
    "design",
    [
        {},
        {"design": np.arange(20) % 2},
        {"design": np.arange(20) % 2, "moderated": True},
        {"design": np.arange(20) % 2, "covariates": noise(20)},
        {"design": np.arange(20) % 2, "strata": np.arange(20) // 2},
        {"design": np.arange(20) % 2, "strata": np.arange(20) // 10},
    ],
)
def test_a_guard_that_is_always_on_keeps_most_of_the_bound(design):
    x = noise(20, 1000, seed=1)
    x[:, :200] += np.outer(2 * design.get("design", np.full(20, 0.5)), np.ones(200))
    plain, guarded = (
        estimate_sparsity(scores_of(x, **design, equal_var=each)) for each in (True, False)
    )
    assert 0 < 0.7 * plain.lower_bound < guarded.lower_bound <= guarded.any_difference


def test_the_guard_is_the_same_in_any_container_and_after_pickling():
    x = uneven()
    expected = scores_of(x, GROUPS).draws.cases[-1].draws
    groups = np.zeros(1000, int)
    for scores in (scores_of(da.from_array(x, chunks=300), GROUPS), scores_of(x, GROUPS)):
        guard = pickle.loads(pickle.dumps(scores)).draws.cases[-1].draws
        np.testing.assert_array_equal(guard.cells(TAILS), expected.cells(TAILS))
        np.testing.assert_array_equal(
            guard.tables(TAILS, groups, 1), expected.tables(TAILS, groups, 1)
        )


@pytest.mark.parametrize("design", [np.arange(40) < 2, np.r_[40, np.arange(39) / 8]])
def test_a_design_that_cannot_be_guarded_claims_nothing_and_says_so(design):
    x = noise(40, 300) + np.outer(design, 9 * (np.arange(300) < 100))
    scores = scores_of(x, design, equal_var=False)
    estimate = estimate_sparsity(scores)
    assert estimate.lower_bound == discoveries(scores).lower_bound == 0 < estimate.any_difference
    assert [note.is_doubt for note in scores.notes if note.code == "guarded"] == [True]


def test_a_sample_on_which_the_result_hangs_is_named():
    names, effects = [f"s{at}" for at in range(20)], np.arange(600) < 200

    def named(x, doses):
        notes = scores_of(x, doses, samples=names).notes
        return [note.facts for note in notes if note.code == "decisive_sample"]

    even, far = np.linspace(-2, 2, 20), np.r_[np.linspace(-2, 2, 19), 30]
    assert named(noise(20, 600), far) == [('"s19"',)]
    assert named(noise(20, 600) + np.outer(even, effects), even) == []
    # The last dose has under half of the weight, but it alone has responded.
    lone = np.outer(np.arange(20) == 19, 6 * effects)
    assert named(noise(20, 600) + lone, np.r_[even[:-1], 4.5]) == [('"s19"',)]


def test_three_against_three_must_also_beat_the_splits_of_two_against_four():
    scores = scores_of(noise(6, 50), [0, 0, 0, 1, 1, 1])
    sides = (scores.draws.guard.group.whole[:, :, 0] > 0).sum(axis=1)
    assert np.bincount(np.minimum(sides, 6 - sides)).tolist() == [0, 0, 15, 9]


@pytest.mark.parametrize("count", [2, 3, 4, 5])
@pytest.mark.parametrize("equal_var", ["auto", False])
def test_tiny_and_discrete_data_get_an_answer(count, equal_var):
    binary = (noise(2 * count, 40) > 0.5).astype(float)
    halves = np.arange(2 * count) % 2
    for x in (binary, binary[:, :1] + halves[:, None], np.outer(halves, np.ones(3))):
        for design in ({"design": halves}, {"design": halves, "strata": np.arange(2 * count) // 2}):
            scores = scores_of(x, **design, equal_var=equal_var, kind="measurements")
            assert 0 <= estimate_sparsity(scores).lower_bound <= x.shape[1]


def test_doses_given_twice_each_can_be_guarded():
    doses = np.repeat(np.arange(8.0), 2)
    x = noise(16, 300) + np.outer(doses, 2 * (np.arange(300) < 100))
    assert 80 < estimate_sparsity(scores_of(x, doses, equal_var=False)).lower_bound <= 100


def test_draws_with_factors_removed_meet_the_shuffled_design_too():
    design = {"design": np.arange(30) < 4, "covariates": noise(30, 5), "factors": 1}
    plain, guarded = (
        scores_of(noise(30, 300, seed=1), **design, equal_var=each).draws for each in (True, "auto")
    )
    schemes = [type(case.draws.group).__name__ for case in guarded.cases]
    assert schemes.count("Relabelled") == len(plain.cases) > 0


def test_a_covariate_that_goes_with_the_groups_seldom_sets_off_a_check():
    """At a rate of 15%, over 6 of 12 has chance 0.001. Shuffling the labels alone gave all 12."""
    labels, fired = np.arange(38) % 2, 0
    for seed in range(12):
        x, covariate = noise(38, 1000, seed=seed), 2 * labels + noise(38, seed=99 + seed)
        fired += "guarded" in codes(scores_of(x, labels, covariates=covariate, rng=seed))
    assert fired <= 6
