"""Null draws that were made elsewhere."""

from dataclasses import replace

import dask.array as da
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from sparsest import InputError, Scores, estimate_sparsity, zscores
from sparsest.data.given_draws import given_draws
from sparsest.methods.resampling.statistics import TAILS

NOISE = np.random.default_rng(0).normal(size=(40, 600))
Y, DRAWS = NOISE[0] + 3.5 * (np.arange(600) < 150), NOISE[1:]
NAMES = [f"g{i}" for i in range(600)]


def bound(y=Y, draws=DRAWS, **options):
    return estimate_sparsity(y, null_draws=draws, **options).lower_bound


def two_sided(z):
    return 2 * stats.norm.sf(np.abs(z))


def reused_buffer():
    buffer = np.empty(600)
    for row in DRAWS:
        buffer[:] = row
        yield buffer


@pytest.mark.parametrize(
    "form",
    [
        DRAWS.tolist,
        reused_buffer,
        lambda: np.abs(DRAWS),
        lambda: np.asfortranarray(DRAWS, np.float32),
        lambda: (block for block in [DRAWS[:7], DRAWS[7], DRAWS[:0], DRAWS[8:]]),
        lambda: DRAWS.reshape(-1, 20, 30),
        lambda: iter(DRAWS.reshape(-1, 20, 30)),
        lambda: pd.DataFrame(DRAWS),
        lambda: da.from_array(DRAWS, chunks=(10, 250)),
    ],
)
def test_every_form_gives_the_same_bound(form):
    assert 75 < bound(draws=form()) == bound()


def test_file(tmp_path):
    np.save(tmp_path / "draws.npy", DRAWS)
    assert bound(draws=tmp_path / "draws.npy") == bound()


def test_every_scale_gives_the_same_bound():
    as_t = [stats.t.isf(stats.norm.sf(np.abs(z)), 5) for z in (Y, DRAWS)]
    y = zscores.from_pvalues(two_sided(Y))
    assert bound(*as_t, df=5) == bound(Y / 8, DRAWS / 8, sigma=0.125) == bound()
    assert bound(y, two_sided(DRAWS)) == bound(y, zscores.from_pvalues(two_sided(DRAWS))) == bound()


def test_one_sided_pvalues_count_one_direction():
    up = zscores.from_pvalues(stats.norm.sf(Y), sided="one")
    assert bound(up, DRAWS) == bound(up, stats.norm.sf(DRAWS)) > 75
    for draw in range(10):
        mostly_down = stats.norm.sf(DRAWS[draw] - 9 * (np.arange(600) < 590))
        others = np.delete(NOISE, draw + 1, axis=0)
        assert bound(zscores.from_pvalues(mostly_down, sided="one"), others) == 0


def test_tables_count_the_groups():
    tails, groups = np.array([0.5, 0.05]), np.arange(600) % 4 - 1
    draws = given_draws(DRAWS, Scores(Y), 1.0)
    assert np.array_equal(draws.cells(tails), (two_sided(Y)[:, None] <= tails).sum(axis=1))
    cells = (two_sided(DRAWS)[..., None] <= tails).sum(axis=2)
    expected = [[np.bincount(row[groups == g], minlength=3) for g in range(3)] for row in cells]
    assert np.array_equal(draws.tables(tails, groups, 3), expected)


def test_names_are_matched():
    y, draws = pd.Series(Y, NAMES), pd.DataFrame(DRAWS, columns=NAMES)
    matched = given_draws(draws.iloc[:, ::-1], Scores(Y, labels=NAMES), 1.0)
    assert np.array_equal(matched.matrix, DRAWS)
    with pytest.raises(InputError, match="do not name each feature"):
        bound(y, draws.rename(columns={"g7": "other"}))


def test_a_feature_that_the_data_lack_is_left_out_of_the_draws():
    y, draws = Y.copy(), DRAWS.copy()
    y[::3], draws[:, ::6] = np.nan, np.nan
    kept = ~np.isnan(y)
    assert bound(y, draws, nan_policy="omit") == bound(Y[kept], DRAWS[:, kept])


def with_gap(value):
    draws = DRAWS.copy()
    draws[4, 8] = value
    return draws


@pytest.mark.parametrize(
    ("draws", "message"),
    [
        (DRAWS.T, "transpose it"),
        (DRAWS[:, 1:], r"600 values.*\(39, 599\)"),
        (DRAWS.ravel(), "one row for each draw"),
        ([DRAWS[0], DRAWS[1, :5]], r"\(5,\)"),
        (DRAWS[0], "at least 19 draws"),
        (iter([]), "read only once"),
        (DRAWS[:0], "at least one row"),
        (999, "from_samples"),
        ("absent.npy", "cannot be read"),
        (DRAWS.astype(str), "null_draws"),
        (with_gap(np.nan), "draw 5 .* missing value for feature number 9"),
        (np.ma.masked_equal(with_gap(0), 0), "missing value"),
        (np.full_like(DRAWS, np.nan), "missing value"),
        (two_sided(DRAWS), "like p-values"),
        (DRAWS / 2, r"narrower.*about 0\.[45]"),
        (-np.log10(two_sided(DRAWS)), "narrower"),
        (np.zeros_like(DRAWS), "only zeros"),
    ],
)
def test_refusals(draws, message):
    with pytest.raises(InputError, match=message):
        bound(draws=draws)


@pytest.mark.parametrize(
    ("y", "draws", "note"),
    [
        (Y, np.vstack([Y, DRAWS]), "itself is among"),
        (Y, np.tile(DRAWS[:9], (5, 1)), "9 distinct"),
        (Y, 3 * DRAWS, "far wider"),
        (NOISE[0] ** 2, DRAWS, "near 0"),
    ],
)
def test_notes(y, draws, note):
    assert any(note in each for each in estimate_sparsity(y, null_draws=draws).notes)
    assert not any(note in each for each in estimate_sparsity(Y, null_draws=DRAWS).notes)


def digits(values, count):
    return np.vectorize(lambda value: float(f"{value:.{count}g}"))(values)


@pytest.mark.parametrize(
    ("kind", "rounded"),
    [
        ("z", lambda z: z.round()),
        ("z", lambda z: z.round(1)),
        ("z", lambda z: z.round(2).astype(np.float32)),
        ("z", lambda z: digits(z, 2)),
        ("z", lambda z: np.sqrt((z * z).round(1))),
        ("p", lambda z: z.round(1)),
        ("p", lambda z: stats.norm.isf(two_sided(z).round(2) / 2)),
        ("p", lambda z: stats.norm.isf(digits(two_sided(z), 2) / 2)),
        ("one_sided_p", lambda z: stats.norm.isf(stats.norm.sf(z).round(3))),
    ],
)
def test_rounding_one_side_moves_no_value_to_another_cell(kind, rounded):
    z = 1.3 * np.random.default_rng(1).normal(size=5000)
    for y, draw in (z, rounded(z)), (rounded(z), z):
        draws = given_draws(draw, replace(Scores(y), kind=kind), 1.0)
        table = draws.tables(TAILS, draws.cells(TAILS), len(TAILS) + 1)[0]
        assert np.trace(table) == 5000
        assert np.count_nonzero(table) >= 5


ERRORS = np.random.default_rng(2).uniform(0.01, 0.04, 600)


@pytest.mark.parametrize(
    "rounded",
    [
        lambda z: (z * ERRORS).round(2) / ERRORS.round(2),
        lambda z: (2 * z).round() / 2,
        lambda z: np.where(np.arange(600) == 3, z, z.round(1)),
        lambda z: stats.norm.isf(10 ** np.log10(two_sided(z)).round(1) / 2),
    ],
)
def test_other_rounding_must_be_the_same_on_both_sides(rounded):
    for y, draws in (rounded(Y), DRAWS), (Y, rounded(DRAWS)):
        with pytest.raises(InputError, match="not rounded alike"):
            bound(y, draws)
    assert 50 < bound(rounded(Y), rounded(DRAWS)) <= 150


def test_the_data_are_clipped_where_the_draws_were():
    floored = np.maximum(two_sided(DRAWS), 0.001)
    scores = Scores(np.r_[9.0, NOISE[0, 1:]], kind="p")
    assert given_draws(floored, scores, 1.0).cells(TAILS).max() == np.sum(TAILS >= 0.001)
    assert given_draws(two_sided(DRAWS), scores, 1.0).cells(TAILS).max() == len(TAILS)
    assert given_draws(DRAWS.clip(-3, 3), scores, 1.0).cells(TAILS).max() == np.sum(TAILS > 0.0027)


def test_the_level_is_called_exact_only_if_data_and_draws_needed_no_repair():
    rng = np.random.default_rng(0)
    y, draws = rng.normal(size=500) + 5 * (np.arange(500) < 50), rng.normal(size=(39, 500))
    cases = [
        (y, draws, True),
        (y.round(2), draws.round(2), True),
        (y.clip(-3, 3), draws.clip(-3, 3), True),
        (y, draws.round(2), False),
        (y.round(2), draws, False),
        (y, draws.clip(-3, 3), False),
    ]
    for values, null, is_exact in cases:
        assert estimate_sparsity(values, null_draws=null).exact is is_exact
