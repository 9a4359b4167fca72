"""The schemes are groups, the right one is chosen, and data and draws are treated alike."""

import io
import pickle
import sys

import numpy as np
import pytest
from scipy import stats

from sparsest import discoveries, sparsity_test
from sparsest.errors import InputError
from sparsest.samples import from_samples
from sparsest.samples.statistics import draws as draws_module

TAILS = np.geomspace(0.99, 1e-9, 600)


def noise(*shape, seed=0):
    return np.random.default_rng(seed).normal(size=shape)


def groups(*sizes):
    return np.repeat(list("abcdef")[: len(sizes)], sizes)


def pairs(count):
    return {"design": ["a", "b"] * count, "strata": np.arange(2 * count) // 2}


def histograms(scores, tails=TAILS):
    """The counts by cell of the data, and then of each draw."""
    cells = scores.draws.cells(tails)
    drawn = scores.draws.tables(tails, np.zeros(len(cells), int), 1)[:, 0]
    return np.vstack([np.bincount(cells[cells >= 0], minlength=len(tails) + 1), drawn])


@pytest.mark.parametrize(
    ("count", "arguments", "scheme", "draws", "guard"),
    [
        (30, {}, "sign_flip", 999, None),
        (8, {}, "sign_flip", 127, None),
        (5, {}, "rotation", 999, 15),
        (20, {"covariates": noise(20)}, "rotation", 999, None),
        (6, {"design": groups(3, 3)}, "rotation", 999, 9),
        (6, {"design": groups(3, 3), "scheme": "permutation"}, "permutation", 9, None),
        (7, {"design": groups(3, 4)}, "rotation", 999, 34),
        (10, {"design": groups(5, 5)}, "permutation", 125, None),
        (10, {"design": groups(5, 5), "draws": 99}, "permutation", 99, None),
        (9, {"design": groups(3, 3, 3)}, "permutation", 279, None),
        (6, {"design": groups(2, 2, 2)}, "rotation", 999, 14),
        (6, pairs(3), "rotation", 999, 3),
        (16, pairs(8), "sign_flip", 127, None),
        (16, {**pairs(8), "covariates": np.repeat(["f", "m"], 8)}, "sign_flip", 127, None),
        (16, {**pairs(8), "scheme": "permutation"}, "permutation", 127, None),
        (24, {**pairs(12), "covariates": noise(24)}, "rotation", 999, None),
        (20, {"design": groups(10, 10), "covariates": ["f", "m"] * 10}, "permutation", 999, None),
        (20, {"design": groups(10, 10), "covariates": noise(20)}, "rotation", 999, None),
        (8, {"design": groups(4, 4), "covariates": noise(8)}, "rotation", 999, 34),
        (20, {"design": groups(10, 10), "scheme": "rotation"}, "rotation", 999, None),
    ],
)
def test_the_scheme_suits_the_design(count, arguments, scheme, draws, guard):
    made = from_samples(noise(count, 5, seed=1), **arguments | {"equal_var": True}).draws
    assert (made.scheme, made.count, made.guard and made.guard.count) == (scheme, draws, guard)
    assert scheme.replace("_", " ") in made.assumption


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        ({"scheme": "permutation"}, "sign_flip"),
        ({"design": groups(10, 10), "scheme": "sign_flip"}, "permutation"),
        ({"design": groups(10, 10), "covariates": noise(20), "scheme": "permutation"}, "rotation"),
        ({"covariates": noise(20), "scheme": "sign_flip"}, "rotation"),
    ],
)
def test_a_scheme_that_is_not_exact_is_refused(arguments, remedy):
    with pytest.raises(InputError, match=f'not exact.*use scheme="{remedy}"'):
        from_samples(noise(20, 5, seed=1), **arguments)


@pytest.mark.parametrize(
    ("count", "arguments"),
    [
        (9, {}),
        (10, {"design": groups(5, 5)}),
        (24, {"design": groups(2, 22)}),  # single precision
        (24, {"design": groups(2, 22), "moderated": True}),
        (10, {"design": groups(4, 6), "equal_var": False}),
        (9, {"design": groups(3, 3, 3)}),
        (6, {"design": [1, 2, 3, 5, 8, 13]}),
        (16, pairs(8)),
        (12, {"design": list("abbaabaabbbb"), "covariates": groups(6, 6)}),
    ],
)
def test_every_member_of_an_orbit_sees_the_same_orbit(count, arguments):
    """This is exactness itself, on data that are full of ties, perfect fits and constants."""
    rng = np.random.default_rng(2)
    x = np.hstack([rng.poisson(0.3, (count, 300)), rng.normal(size=(count, 300))])
    within = arguments.get("strata", arguments.get("covariates", np.zeros(count)))
    moved = x * rng.choice([-1, 1], (count, 1))
    if arguments:
        moved[np.argsort(within, kind="stable")] = x[np.lexsort([rng.random(count), within])]
    first, second = (histograms(from_samples(each, **arguments)) for each in (x, moved))
    assert not np.array_equal(first[0], second[0])
    assert sorted(first.tolist()) == sorted(second.tolist())


def test_a_draw_of_the_identity_or_its_mirror_ties_with_the_data():
    x = np.random.default_rng(3).poisson(1, (10, 2000))
    made = from_samples(x, groups(5, 5), draws=124, rng=2, kind="measurements").draws
    (frames,) = made.group.batches(made.group.design.tested, 124, 2, 124)
    agreement = (frames[:, :, 0] @ made.group.design.tested[:, 0]).round(9)
    tails = TAILS[::10]
    tables = made.tables(tails, made.cells(tails), len(tails) + 1)
    is_diagonal = np.trace(tables, axis1=1, axis2=2) == tables[0].sum()
    assert is_diagonal.any() and is_diagonal.tolist() == (np.abs(agreement) == 1).tolist()


@pytest.mark.parametrize(
    ("count", "arguments"),
    [(40, {}), (6, pairs(3)), (40, {"design": groups(10, 30)}), (12, {"design": groups(3, 4, 5)})],
)
def test_cells_are_cut_at_the_tail_probabilities(count, arguments):
    scores = from_samples(noise(count, 3000) + noise(count, 1, seed=1), **arguments)
    p = 2 * stats.t.sf(np.abs(scores.values), scores.df or np.inf)
    cells = scores.draws.cells(TAILS)
    assert np.all(p <= 1.02 * np.append(1, TAILS)[cells])
    assert np.all(p >= 0.98 * np.append(TAILS, 0)[cells])


@pytest.mark.parametrize("scheme", ["permutation", "rotation"])
def test_welch_cells_follow_welch_statistics(scheme):
    scores = from_samples(noise(12, 3000), groups(4, 8), scheme=scheme, equal_var=False)
    cells = scores.draws.cells(TAILS)[np.argsort(np.abs(scores.values))]
    assert np.all(np.diff(cells) >= 0) and len(set(cells)) > 100


COVARIATES = noise(14, 2, seed=4) + 1.5 * (groups(5, 9) == "a")[:, None]


@pytest.mark.parametrize(
    "arguments",
    [
        {"covariates": COVARIATES},
        {"design": groups(5, 9), "covariates": COVARIATES},
        {"design": groups(5, 4, 5), "covariates": COVARIATES[:, 0], "strata": [0, 1] * 7},
    ],
)
def test_rotations_for_covariates_form_a_group_that_fixes_them(arguments):
    group = from_samples(noise(14, 3), **arguments, equal_var=True).draws.group
    turns = group.random(np.eye(14), 20, np.random.default_rng(0))
    for turn in turns:
        np.testing.assert_allclose(turn @ turn.T, np.eye(14), atol=1e-12)
    # Sign flips move the pinned samples too, where every frame is 0.
    frames = turns @ group.design.tested
    np.testing.assert_allclose(group.design.nuisance.T @ frames, 0, atol=1e-12)
    basis = np.eye(14)
    for mirror in group.mirrors:
        basis -= 2 * np.outer(mirror, mirror @ basis)
    inner = basis @ turns @ basis.T
    np.testing.assert_allclose(inner, inner.round(), atol=1e-12)
    if "design" in arguments:
        assert np.abs(turns @ group.design.nuisance - group.design.nuisance).max() < 1e-12


@pytest.mark.parametrize(
    ("count", "arguments", "is_gaussian"),
    [
        (6, {"design": groups(3, 3)}, True),
        (6, {"design": groups(3, 3), "moderated": True}, True),
        (7, {"design": groups(3, 4), "equal_var": False}, True),
        (14, {"design": groups(5, 9), "covariates": COVARIATES}, True),
        (14, {"covariates": COVARIATES - COVARIATES.mean(axis=0)}, True),
        (14, {"design": ["a", "b"] * 7, "covariates": groups(6, 8)}, False),
        (60, {"design": groups(4, 56), "covariates": noise(60)}, False),
    ],
)
def test_the_data_rank_uniformly_among_their_draws(count, arguments, is_gaussian):
    """False alarms: 1e-4 a case. Uniform rotations fail the last, whose errors are skewed."""
    rng, ranks = np.random.default_rng(5), []
    covariates = np.reshape(arguments.get("covariates", np.zeros(count)), (count, -1))
    nuisance = 5.0 * (covariates == "a" if covariates.dtype.kind == "U" else covariates)
    for _ in range(100):
        x = rng.normal(size=(count, 300)) + rng.normal(size=(count, 1)) * is_gaussian
        x = (x if is_gaussian else np.exp(x)) + nuisance.sum(axis=1, keepdims=True)
        counts = histograms(from_samples(x, draws=19, rng=rng, **arguments), TAILS[:300:10])
        size = counts @ np.arange(31) ** 2 + rng.random(20)
        ranks.append(((size[1:] > size[0]).sum() + rng.random()) / 20)
    assert stats.kstest(ranks, "uniform").pvalue > 1e-4


@pytest.mark.parametrize("scheme", ["permutation", "rotation"])
def test_the_recorded_seed_repeats_the_draws_in_any_batches(scheme, monkeypatch):
    x, design = noise(20, 50), groups(10, 10)
    first = from_samples(x, design, scheme=scheme, draws=50)
    expected = histograms(first)
    monkeypatch.setattr(draws_module, "_IN_BATCH", 2000)
    for seed in (first.draws.seed, first.draws.seed + 1):
        again = histograms(from_samples(x, design, scheme=scheme, draws=50, rng=seed))
        assert np.array_equal(again, expected) == (seed == first.draws.seed)
    seeds = [from_samples(x, rng=np.random.default_rng(at)).draws.seed for at in (0, 0, 1)]
    assert seeds[0] == seeds[1] != seeds[2]


def test_tables_count_by_group_and_are_made_once():
    made = from_samples(noise(8, 9000), draws=40).draws
    grouping = np.arange(9000) % 4 - 1
    tables = made.tables(TAILS, grouping, 3)
    assert made.tables(TAILS.copy(), grouping.copy(), 3) is tables
    alone = made.tables(TAILS, np.where(grouping == 1, 0, -1), 1)
    assert np.array_equal(alone[:, 0], tables[:, 1]) and np.all(tables.sum(axis=2) == 2250)
    assert np.array_equal(pickle.loads(pickle.dumps(made)).tables(TAILS, grouping, 3), tables)


@pytest.mark.parametrize(("terminal", "progress"), [(True, True), (True, False), (False, True)])
def test_only_a_terminal_shows_progress(terminal, progress, monkeypatch):
    screen = type("Screen", (io.StringIO,), {"isatty": lambda _: terminal})()
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setattr(draws_module, "_SECONDS_BEFORE_BAR", 0)
    histograms(from_samples(noise(8, 20), progress=progress))
    assert ("Null draws" in screen.getvalue()) == (terminal and progress)


def test_the_bounds_do_not_depend_on_how_the_draws_are_split(monkeypatch):
    x = noise(20, 400) + 2 * np.outer(np.arange(20) >= 10, np.arange(400) < 60)

    def figures():
        scores = from_samples(x, groups(10, 10), rng=0)
        test = sparsity_test(scores, 45)
        return test.lower_bound, test.pvalue, discoveries(scores).lower_bound

    whole = figures()
    monkeypatch.setattr("sparsest.data.draws._IN_BATCH", 70)
    assert figures() == whole and 0 < whole[2] <= 60


def test_too_many_draws_are_refused_at_once_unless_they_are_enumerated():
    with pytest.raises(InputError, match="limit of 2,000,000"):
        from_samples(noise(20, 5), groups(10, 10), scheme="rotation", draws=10**7)
    assert from_samples(noise(10, 5), groups(5, 5), draws=10**7).draws.count == 125
