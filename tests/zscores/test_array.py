import copy
import pickle

import numpy as np
import pandas as pd
import pytest

from sparsest import InputError, Sketch
from sparsest.zscores import ZScores, from_pvalues

VALUES = np.array([[3.0, -1.0, 2.0], [-6.0, 5.0, 4.0]])


@pytest.fixture
def z():
    return ZScores(VALUES.copy(), origin="p", low=np.abs(VALUES) - 0.5, high=np.abs(VALUES) + 0.25)


def assert_intact(scores):
    assert (type(scores), scores.origin) == (ZScores, "p")
    np.testing.assert_array_equal(scores.low, np.abs(scores) - 0.5, strict=True)
    np.testing.assert_array_equal(scores.high, np.abs(scores) + 0.25, strict=True)


@pytest.mark.parametrize(
    "select",
    [
        lambda a: a[1],
        lambda a: a[:, ::-1],
        lambda a: a[a > 0],
        lambda a: a[[1, 1], [0, 2]],
        lambda a: a.T,
        lambda a: a.T.ravel("K"),
        lambda a: a.view(),
        lambda a: a.reshape(3, 2).flatten(),
        lambda a: a.astype(float),
        lambda a: a.take([4, 0]),
        lambda a: np.delete(a, 1, axis=1),
        lambda a: np.ravel(a),
        lambda a: np.sort(a),
        lambda a: np.sort(a, axis=None),
        lambda a: np.array_split(a, 2, axis=1)[1],
        lambda a: np.concatenate([a, a[:1]]),
        lambda a: np.append(a[0], a[1]),
        lambda a: next(iter(a)),
        copy.copy,
        copy.deepcopy,
        lambda a: pickle.loads(pickle.dumps(a)),
    ],
)
def test_a_selection_keeps_its_origin_and_bounds(select, z):
    np.testing.assert_array_equal(np.asarray(select(z)), select(VALUES), strict=True)
    assert_intact(select(z))


@pytest.mark.parametrize(
    "compute",
    [
        lambda a: a * 2,
        lambda a: -a,
        lambda a: a > 0,
        lambda a: a @ a.T,
        lambda a: a.sum(),
        lambda a: a.mean(axis=0),
        lambda a: a.std(),
        lambda a: a.cumsum(),
        lambda a: a.round(1),
        lambda a: a.clip(0, 1),
        lambda a: a.argsort(),
        lambda a: a.astype(np.float32),
        lambda a: a[0, 1],
        lambda a: np.median(a, axis=1),
        lambda a: np.where(a > 0, a, 0),
        lambda a: np.zeros_like(a),
        lambda a: np.unique(a),
    ],
)
def test_arithmetic_gives_what_a_plain_array_does(compute, z):
    assert type(compute(z)) is type(compute(VALUES))
    np.testing.assert_array_equal(compute(z), compute(VALUES), strict=True)


def test_other_libraries_see_an_array(z):
    np.testing.assert_allclose(z, VALUES)
    np.testing.assert_array_equal(z, VALUES)
    assert str(z) == str(VALUES)
    assert repr(z).startswith("ZScores([[ 3., -1.,  2.],")
    assert pd.Series(z[0]).tolist() == [3, -1, 2]
    assert np.ma.masked_less(z, 0).sum() == 14


def test_rearranging_in_place_moves_the_bounds_too(z):
    flat = z.ravel()
    np.random.default_rng(0).shuffle(flat)
    assert flat.tolist() != VALUES.ravel().tolist()
    assert_intact(flat)
    flat.sort()
    assert flat.tolist() == sorted(VALUES.ravel())
    assert_intact(flat)
    assert_intact(z)


def test_an_assigned_number_is_exact(z):
    original = z.copy()
    z[z < 0] = np.nan
    z[0, 0] = -9
    assert (z.low[0, 0], z.high[0, 0]) == (9, 9)
    assert Sketch.from_values(z, nan_policy="omit").n == 4
    assert_intact(original)


def test_values_that_leave_their_bounds_are_refused(z):
    np.multiply(z, 2, out=z)
    with pytest.raises(InputError, match="changed after its conversion"):
        Sketch.from_values(z)


def test_joining_bounds_the_parts_that_had_no_bounds(z):
    joined = np.concatenate([z[0], from_pvalues([0.31, 0.0, 0.07, 0.99, 0.44])])
    assert joined.origin == "p"
    # So few values show only that the 0 stands for a p below 0.07.
    assert (joined.low[4], joined.high[4]) == (pytest.approx(1.812, abs=1e-3), np.inf)
    with pytest.raises(InputError, match="One-sided"):
        np.concatenate([z[0], from_pvalues([0.3], "one")])


def test_bounds_come_in_pairs_of_the_right_shape():
    for bounds in ({"low": [0.0]}, {"low": [0.0], "high": [1.0, 2.0]}):
        with pytest.raises(InputError, match="low and high"):
            ZScores([0.5], **bounds)
    with pytest.raises(InputError, match="origin"):
        ZScores([0.5], origin="t")
