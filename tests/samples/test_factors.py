"""Hidden factors: the statistic against a plain twin, its level, its guards and its messages."""

import pickle
from itertools import combinations

import numpy as np
import pytest
from scipy import sparse, stats

import sparsest
from sparsest.methods.resampling.statistics import CELLS, TAILS
from sparsest.samples import values


def noise(rng, count=30, n=600, strengths=(1.5, 1.0)):
    loadings = rng.normal(size=(len(strengths), n)) * np.array(strengths)[:, None]
    return rng.normal(size=(count, n)) + rng.normal(size=(count, len(strengths))) @ loadings


def scored(x, design, factors, draws=19, **options):
    options = {"rng": 0, "equal_var": True, "kind": "measurements", **options}
    return sparsest.from_samples(x, design, factors=factors, draws=draws, **options)


def bound(scores):
    return sparsest.estimate_sparsity(scores).lower_bound


def codes(scores):
    return {note.code for note in scores.notes}


def removed(scores):
    note = next(note for note in scores.notes if note.code == "factors")
    return int(note.facts[0].split()[0]) if note.facts else 0


def twin(x, nuisance, tested, k):
    """Return F with the fitted factors as covariates, by the steps of docs/factors.md."""

    def less(columns, values):
        return values - columns @ np.linalg.lstsq(columns, values)[0]

    x = less(nuisance, x)
    x, tested = x / np.linalg.norm(x, axis=0), np.linalg.qr(less(nuisance, tested)).Q
    q, df = tested.shape[1], len(x) - nuisance.shape[1] - tested.shape[1] - k
    directions = np.linalg.svd(less(tested, x), full_matrices=False).U[:, :k]
    spread = np.linalg.norm(less(np.c_[tested, directions], x), axis=0) / np.sqrt(df)
    scores = np.linalg.lstsq(x.T @ directions, x.T @ tested)[0].T
    effects, loadings = tested.T @ x / spread, directions.T @ x / spread
    for _ in range(5):
        precision, fit = np.linalg.inv(np.eye(q) + scores @ scores.T), scores @ loadings
        rest = effects - fit
        sizes = (rest * (precision @ rest)).sum(0) / (q + 0.15 * (fit * (precision @ fit)).sum(0))
        pull = 1.3 * rest * np.maximum(1 - sizes / 16, 0) ** 2
        scores = scores + np.linalg.lstsq(loadings.T, pull.T)[0].T
    factors = directions + tested @ scores
    without, within = ((less(c, x) ** 2).sum(0) for c in (factors, np.c_[factors, tested]))
    return stats.f.sf((without - within) / q / (within / df), q, df)


def cells_of(pvalues):
    return np.searchsorted(-TAILS, -pvalues)


@pytest.mark.parametrize("groups", [2, 3])
@pytest.mark.parametrize("with_covariate", [False, True])
def test_the_data_and_every_draw_agree_with_the_twin(groups, with_covariate):
    rng = np.random.default_rng(groups)
    x, labels = noise(rng, 15), np.arange(15) % groups
    x[:, :40] += 3 * labels[:, None]
    age = rng.normal(size=15) if with_covariate else None
    nuisance = np.ones((15, 1)) if age is None else np.c_[np.ones(15), age]
    scores = scored(x, labels.astype(str), 2, covariates=age)

    expected = twin(x, nuisance, np.eye(groups)[labels][:, 1:], 2)
    law = stats.norm if groups > 2 else stats.t(scores.df)
    np.testing.assert_allclose(np.log(2 * law.sf(abs(scores.values))), np.log(expected), 0.02, 0.01)
    draws = scores.draws.main
    assert np.mean(draws.cells(TAILS) == cells_of(expected)) > 0.98

    tables = draws.tables(TAILS, np.arange(600), 600)
    bases = next(draws.group.batches(draws.group.design.tested, 19, draws.seed, 19))
    for table, basis in zip(tables, bases, strict=True):
        assert np.mean(table.argmax(axis=1) == cells_of(twin(x, nuisance, basis, 2))) > 0.98


@pytest.mark.parametrize("moderated", [False, True])
def test_each_split_meets_the_others_as_they_meet_it(moderated):
    """This symmetry is why the level is exact when nothing differs. A fit that the draws shared
    with the labels, or a prior that depended on them, would break it."""
    x = noise(np.random.default_rng(0), 8, 200)
    own, met = [], []
    for others in combinations(range(1, 8), 3):
        labels = np.isin(np.arange(8), [0, *others])
        draws = scored(x, labels, 1, 99, scheme="permutation", moderated=moderated).draws.main
        own.append(np.bincount(draws.cells(TAILS), minlength=CELLS).tolist())
        met.append(sorted([own[-1], *draws.tables(TAILS, np.zeros(200, int), 1)[:, 0].tolist()]))
    assert all(each == sorted(own) for each in met)


def test_removal_raises_the_bound_and_keeps_the_effects_scale():
    rng = np.random.default_rng(1)
    x, labels = noise(rng, 40, 1000, (2, 2, 1)), np.arange(40) % 2
    x[:, :100] += 1.3 * np.outer(labels, rng.choice([-1, 1], 100))
    scores = scored(x, labels, "auto", 99)
    assert removed(scores) == 3
    plain = bound(scored(x, labels, 0, 99))
    assert 2 * plain < bound(scores) <= 100
    assert sparsest.discoveries(scores).among(range(100)) > 2 * plain
    assert sparsest.sparsity_test(scores, 2 * plain).pvalue <= 0.05
    assert np.abs(scores.effects[:100]).mean() == pytest.approx(1.3, abs=0.1)
    assert (scores.df, sparsest.estimate_sparsity(scores).exact) == (35, False)
    assert "3 hidden factors" in scores.claim


def false_sets(experiment, factors, runs=20):
    errors = 0
    for seed in range(runs):
        x, labels, nulls = experiment(np.random.default_rng(seed))
        errors += sparsest.discoveries(scored(x, labels, factors, rng=seed)).among(nulls) > 0
    return errors


def test_a_batch_that_goes_with_the_labels_makes_no_discoveries():
    """At a true rate of 5%, five or more errors in 20 runs have a chance of 0.3%."""

    def experiment(rng):
        labels = np.arange(40) % 2
        batch = np.where(np.arange(40) < 6, 1 - labels, labels)
        shifts = 2 * rng.normal(size=600) * (rng.random(600) < 0.3)
        return noise(rng, 40, strengths=(0.5,)) + np.outer(batch, shifts), labels, range(600)

    assert false_sets(experiment, "auto") < 5
    assert false_sets(experiment, 0, 5) == 5


def along_a_factor(rng):
    labels, loadings = np.arange(40) % 2, rng.normal(size=600)
    x = rng.normal(size=(40, 600)) + np.outer(rng.normal(size=40), loadings)
    true = np.abs(loadings) > 1.2
    return x + np.outer(labels, loadings * true), labels, ~true


def test_effects_along_a_factor_make_no_false_ones():
    """Without the guard most runs fail. At 5%, five or more in 20 have a chance of 0.3%."""
    assert false_sets(along_a_factor, 1) < 5
    x, labels, _ = along_a_factor(np.random.default_rng(0))
    scores = scored(x, labels, 1, 99)
    assert {"factors_steered", "factors_absorb"} <= codes(scores)
    assert bound(scores) <= bound(scored(x, labels, 0, 99))


def test_a_difference_in_spread_that_factors_hide_is_guarded():
    rng, labels = np.random.default_rng(0), np.arange(40) < 10
    x = rng.normal(size=(40, 600)) * (1 + labels[:, None] / 4)
    x += 3 * rng.normal(size=(40, 3)) @ rng.normal(size=(3, 600))
    assert "guarded" not in codes(scored(x, labels, 0, equal_var="auto"))
    assert "guarded" in codes(scored(x, labels, 3, equal_var="auto"))


def test_a_difference_in_spread_that_the_removal_hides_is_guarded():
    """The wide group's own directions are taken for factors, and what is left looks even."""
    rng, labels = np.random.default_rng(0), np.arange(32) < 8
    x = rng.normal(size=(32, 600)) + rng.normal(size=(32, 10)) @ rng.normal(size=(10, 600)) / 6
    x[labels] *= 1.25
    scores = scored(x, labels, 4, 99, equal_var="auto")
    assert "guarded" in codes(scores)
    assert bound(scores) == 0


def test_a_mild_difference_among_uneven_samples_is_guarded():
    """The samples all differ in spread, so no check can single the small group out."""
    rng, labels = np.random.default_rng(0), np.arange(32) < 8
    x = rng.normal(size=(32, 600)) + rng.normal(size=(32, 2)) @ rng.normal(size=(2, 600)) / 2
    x *= np.tile([0.6, 0.9, 1.2, 1.6], 8)[:, None] * np.where(labels, 1.2, 1)[:, None]
    less, plain = (scored(x, labels, k, 99, equal_var="auto") for k in (2, 0))
    assert "guarded" in codes(less) and "guarded" not in codes(plain)


def test_a_batch_and_a_wider_group_together_are_no_difference():
    """At a level of 5%, over 3 of 10 has chance 0.001. A guard without the factors errs in most."""
    labels, too_high = np.arange(100) < 25, 0
    for rng in np.random.default_rng(0).spawn(10):
        x = rng.normal(size=(100, 600)) * np.where(labels, 2, 1)[:, None]
        batch = np.where(rng.random(100) < 0.5, labels, rng.random(100) < 0.5)
        x[:, :200] += np.outer(batch, rng.normal(0, 2.5, 200))
        too_high += bound(scored(x, labels, "auto", equal_var="auto")) > 0
    assert too_high <= 3


def test_a_difference_in_skew_alone_keeps_the_gain():
    rng, labels = np.random.default_rng(0), np.arange(60) % 2
    x = (rng.gamma(4, size=(60, 600)) - 4) / 2 * (2 * labels[:, None] - 1)
    x += rng.normal(size=(60, 3)) @ rng.normal(size=(3, 600))
    x[:, :100] += np.outer(labels, rng.choice([-1.2, 1.2], 100))
    less, plain = (scored(x, labels, k, 99, equal_var="auto") for k in (3, 0))
    assert "guarded" in codes(less)
    assert 1.5 * bound(plain) < bound(less) <= 100


@pytest.mark.parametrize("size", [30, 1e6])
def test_huge_effects_do_not_steer_the_fit(size):
    rng = np.random.default_rng(2)
    x, labels = noise(rng), np.arange(30) % 2
    before = scored(x[:, 100:], labels, 2).values
    x[:, :100] += size * np.outer(labels, rng.normal(size=100))
    assert np.abs(scored(x, labels, 2).values[100:] - before).mean() < 0.1


@pytest.mark.parametrize(("count", "n"), [(12, 200), (30, 2000), (100, 500)])
@pytest.mark.parametrize("kind", ["normal", "heavy tails", "unequal samples", "effects"])
def test_auto_finds_none_where_there_is_none(kind, count, n):
    rng, labels = np.random.default_rng(count), np.arange(count) % 2
    x = rng.standard_t(3 if kind == "heavy tails" else 1e6, (count, n))
    x *= rng.uniform(0.5, 2, (count, 1)) if kind == "unequal samples" else 1
    x[:, : n // 2] += 3 * labels[:, None] * (kind == "effects")
    scores, plain = scored(x, labels, "auto"), scored(x, labels, 0)
    assert removed(scores) == 0
    assert np.array_equal(scores.values, plain.values)
    assert bound(scores) == bound(plain)


@pytest.mark.parametrize(("count", "n", "most"), [(6, 600, 0), (12, 600, 5), (40, 60, 3)])
def test_too_many_factors_are_refused(count, n, most):
    x, labels = noise(np.random.default_rng(0), count, n), np.arange(count) % 2
    with pytest.raises(sparsest.InputError, match=f"at most {most}" if most else "allow none"):
        scored(x, labels, most + 1)
    assert 0 <= bound(scored(x, labels, most or "auto")) <= n


def test_auto_warns_of_a_study_too_small_for_a_factor():
    scores = scored(noise(np.random.default_rng(0), 6), np.arange(6) % 2, "auto")
    assert next(note for note in scores.notes if note.code == "factors").is_doubt


@pytest.mark.parametrize("rank", [1, 2, 5])
def test_features_without_noise_or_values_give_a_bound(rank):
    rng = np.random.default_rng(0)
    x = rng.normal(size=(20, rank)) @ rng.normal(size=(rank, 300))
    x[:, 0], x[:, 1], x[:, 2] = 1, np.nan, np.arange(20) % 2
    for factors in (3, "auto"):
        scores = scored(x, np.arange(20) % 2, factors)
        assert np.isnan(scores.values).tolist() == [True, True] + [False] * 298
        assert 0 <= bound(scores) <= 298


def test_containers_streams_and_pickles_give_the_same_bounds(monkeypatch):
    x, labels, _ = along_a_factor(np.random.default_rng(3))
    x[:, :50] += 3 * labels[:, None]

    def bounds(scores):
        return bound(scores), sparsest.discoveries(scores).curve.tolist()

    scores = scored(x, labels, 2)
    expected = bounds(scores)
    assert expected[0] > 0
    assert bounds(pickle.loads(pickle.dumps(scores))) == expected
    assert bounds(scored(sparse.csr_array(x), labels, 2)) == expected
    monkeypatch.setattr(values, "_MOST_BYTES_HELD", 0)
    assert bounds(scored(x, labels, 2)) == expected
    lazy = pytest.importorskip("dask.array").from_array(x, chunks=(7, 100))
    assert bounds(scored(lazy, labels, 2)) == expected


@pytest.mark.parametrize(
    "options",
    [
        {"design": None},
        {"design": np.arange(24.0)},
        {"strata": np.arange(24) // 2},
        {"equal_var": False},
        {"equal_var": "auto"},
        {"moderated": (4, 1.0)},
        {"scheme": "rotation"},
    ],
    ids=lambda options: str(next(iter(options))),
)
def test_every_kind_of_design_counts_most_plain_effects(options):
    rng, options = np.random.default_rng(4), {"design": np.arange(24) % 2, **options}
    x, design = noise(rng, 24), options.pop("design")
    along = np.ones(24) if design is None else (design - design.mean()) / design.std()
    x[:, :60] += 3 * np.outer(along, rng.choice([-1, 1], 60))
    assert 30 < bound(scored(x, design, 2, 199, **options)) <= 60


def test_counts_lose_their_batch_at_every_shift():
    rng, labels = np.random.default_rng(5), np.arange(24) % 2
    batch = np.where(np.arange(24) < 4, 1 - labels, labels)
    logs = rng.uniform(3, 6, 600) + 0.15 * rng.normal(size=(24, 600))
    logs += np.outer(batch, 0.6 * rng.normal(size=600))
    logs[:, :60] += 1.5 * labels[:, None]
    counts = rng.poisson(np.exp(logs) * (1 + labels[:, None]))
    assert bound(scored(counts, labels, 0, 99, kind="counts")) > 100
    assert 40 <= bound(scored(counts, labels, "auto", 99, kind="counts")) <= 60
