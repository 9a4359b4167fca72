import itertools
import json
import pickle
from dataclasses import fields, replace

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats

from sparsest import InputError, Scores, Sketch, zscores
from sparsest.data.scores import Grid
from sparsest.plots import discovery_curves, discovery_panels
from sparsest.posthoc import Discoveries, discoveries
from sparsest.samples import from_samples

VALUES = [9.13, 0.21, -8.47, np.nan, 7.92, -0.64]
LABELS = ["a", "b", "c", "d", "a", "f"]


@pytest.fixture
def found():
    return discoveries(pd.Series(VALUES, LABELS), nan_policy="omit")


@pytest.mark.parametrize(
    ("subset", "bound"),
    [
        ([0, 1, 2], 2),
        ([0, 0, 0], 1),
        (np.array([0.0, 4.0]), 2),
        (2, 1),
        (slice(2, None), 2),
        ({0, 4}, 2),
        (np.nonzero([1, 0, 1]), None),
        ([], 0),
        ([True, True, False, True, False, False], 1),
        ("a", 2),
        (["c", "c", "b"], 1),
        (pd.Index(["c", "d"]), 1),
        (pd.Series(["c", "a"], dtype="category"), 3),
        (pd.Series(VALUES, LABELS) > 8, 1),
        (pd.Series(VALUES) > 0, 2),
    ],
)
def test_forms_of_a_set(found, subset, bound):
    assert found.among(subset) == (2 if bound is None else bound)


@pytest.mark.parametrize(
    ("subset", "complaint"),
    [
        ([6], "outside"),
        ([-1], "outside"),
        ([0.5], "whole numbers"),
        ([np.nan], "whole numbers"),
        (None, "whole numbers"),
        ([[0, 1], [2, 4]], "whole numbers"),
        ([[0, 1], [2]], "other sets"),
        (["a", 1], "mixes"),
        (["a", None], "missing"),
        ([True, False], "each of the 6"),
        ([1, 0, 1, 0, 0, 0], "booleans"),
        ({"x": [0]}, "table"),
    ],
)
def test_bad_sets(found, subset, complaint):
    with pytest.raises(InputError, match=complaint):
        found.among(subset)


def test_unknown_labels_are_counted_once_and_reported(found):
    with pytest.warns(UserWarning, match='2 unknown labels: "x", "y"'):
        assert found.among(["x", "c", "y", "x"]) == 1
    table = found.table({"one": ["a", "b", "d", "x", "x"], "none": ["y"], 3: [2]})
    assert pd.DataFrame(table).to_numpy().tolist() == [
        ["one", 3, 2, 2 / 3, 1],
        ["none", 0, 0, 0.0, 1],
        ["3", 1, 1, 1.0, 0],
    ]
    assert "66.6%" in repr(table)
    with pytest.raises(InputError, match='such as "7157", and the features such as "a"'):
        found.table({"entrez": ["7157"]})
    with pytest.raises(InputError, match="no labels"):
        discoveries([1.0, 2.0]).among(["a"])


@pytest.mark.parametrize("kind", [int, float, str])
def test_numbers_that_are_labels_too_get_the_lower_of_both_readings(kind):
    labels = np.array([3, 4, 5, 0, 1, 7157, 900, 901]).astype(kind)
    found = discoveries([9.1, 8.2, 7.3, 0.2, 0.3, 0.1, 0.4, 0.5], labels=labels)
    assert (found.among(["3", "4"]), found.among(slice(2)), found.among([6, 7])) == (2, 2, 0)
    assert found.among(found.top(0)) == 3
    for numbers, bound in (([1, 0], 0), ([3, 4], 0), ([0], 0), ([2, 0, 6], 2)):
        with pytest.warns(UserWarning) as caught:
            assert found.among(numbers) == found.table({"set": numbers})[0].bound == bound
        assert [each.message.args[0].code for each in caught] == ["numbers_or_labels"] * 2


def test_labels_that_are_the_positions_leave_no_doubt():
    assert discoveries([9.1, 0.2, 8.3], labels=[0, 1, 2]).among([2, 0, 1]) == 2


def test_a_set_counts_its_features_and_its_distinct_labels():
    found = discoveries([9.1, 8.2, 7.3, 9.4, 0.1, 0.2], labels=list("aaabbc"))
    row, single = found.table({"all": list("abc"), "one": ["a"]}, distinct=True)
    assert (row.size, row.bound, row.distinct, row.distinct_bound) == (6, 4, 3, 2)
    assert (single.size, single.bound, single.distinct, single.distinct_bound) == (3, 3, 1, 1)
    assert "repeated_labels" in [note.code for note in found.notes]


@pytest.mark.parametrize("seed", range(20))
def test_no_fewer_labels_than_the_bound_can_hold_the_non_zero_features(seed):
    rng = np.random.default_rng(seed)
    labels = rng.choice(list("abcdef"), 14)
    found = discoveries(rng.normal(2, 1.2, 14), labels=labels)
    (row,) = found.table({"all": sorted(set(labels))}, distinct=True)
    # Any set of labels that holds every non-zero feature leaves the rest with a bound of 0.
    covers = (each for k in range(7) for each in itertools.combinations("abcdef", k))
    fewest = next(len(each) for each in covers if not found.among(~np.isin(labels, each)))
    assert min(row.bound, 1) <= row.distinct_bound <= fewest


def test_frames_have_names_pvalues_and_the_bound_of_each_top_list():
    values = np.array([0.5, np.nan, -9.0, 7.0])
    known = {"effects": values / 2, "sample_sizes": [8, 1, 8, 7], "labels": list("abcd")}
    scores = Scores(values, df=30, **known)
    frame = scores.to_frame()
    assert list(frame) == ["effect", "statistic", "pvalue", "samples"]
    np.testing.assert_allclose(frame.pvalue, 2 * stats.t.sf(abs(values), 30))
    ranked = discoveries(scores).to_frame()
    assert ranked[["rank", "feature", "bound"]].T.to_dict("list") == {
        "c": [1, 2, 1],
        "d": [2, 3, 2],
        "a": [3, 0, 2],
    }
    assert ranked[list(frame)].equals(frame.loc[["c", "d", "a"]])
    assert list(discoveries(values[2:], sigma=2).to_frame().pvalue) == pytest.approx(
        2 * stats.norm.sf([4.5, 3.5])
    )
    for sided in ("one", "two"):
        converted = zscores.from_pvalues([1e-200, 0.3, 0.9], sided=sided).to_scores()
        np.testing.assert_allclose(converted.to_frame().pvalue, [1e-200, 0.3, 0.9])


@pytest.mark.parametrize("index", [None, [2, 0, 1], ["a", "b", "a"], ["a", "a", "b"]])
def test_a_mask_in_another_order_is_refused(index):
    table = pd.DataFrame({"z": [9.1, 0.2, 0.3], "late": [False, False, True]}, index)
    found = discoveries(table.z)
    assert found.among(table.late) == 0
    for other in (table.iloc[[2, 0, 1]], table.iloc[[1, 2, 0]]):
        with pytest.raises(InputError, match="order"):
            found.among(other.late)


def test_missing_values_keep_their_place(found):
    assert (found.n, found.n_missing, found.curve.tolist()) == (5, 1, [1, 2, 3, 3, 3])
    assert (found.ranking.tolist(), found.top(0.25).tolist()) == ([0, 2, 4, 5, 1], [0, 2, 4, 5])
    with pytest.raises(InputError, match="nan_policy"):
        discoveries(VALUES)


@pytest.mark.parametrize(
    ("y", "options", "complaint"),
    [
        (Sketch.from_values([1.0]), {}, "sketch"),
        ([1.0], {"sigma": "unknown"}, "noise level"),
        ([1.0], {"labels": ["a", "b"]}, "labels"),
        ([1.0], {"dependence": "any", "null_draws": [[0.0]]}, "leave out"),
        ([], {}, "empty"),
    ],
)
def test_refusals(y, options, complaint):
    with pytest.raises(InputError, match=complaint):
        discoveries(y, **options)


@pytest.mark.parametrize("fdp", [-0.1, 1, 10, "0.1"])
def test_bad_shares(found, fdp):
    with pytest.raises(InputError, match="fdp"):
        found.top(fdp)


def test_genes_are_not_taken_for_independent():
    genes = Scores([9.13, 0.21, -8.47, 2.31], features="genes")
    found = discoveries(genes)
    assert repr(found).startswith("At least 2 of 4 genes ")
    assert (found.lower_bound, found.independent) == (2, 3)
    assert {note.code for note in found.notes} >= {"any_dependence", "which_to_quote"}
    assert discoveries(genes, dependence="independent").lower_bound == 3


def test_a_fit_is_plain_small_and_its_own():
    rng = np.random.default_rng(0)
    x, groups = rng.normal(size=(20, 1000)), np.arange(20) % 2
    x[:, :50] += 4 * groups[:, None]
    scores = from_samples(x, groups, draws=99, rng=1)
    found = discoveries(scores)
    top = found.top().tolist()
    stored = pickle.dumps(found)
    assert len(stored) < 25 * 1000
    assert pickle.loads(stored) == found != discoveries(scores, alpha=0.1)
    plain = {field.name: getattr(found, field.name) for field in fields(found)}
    plain["allowances"] = found.allowances.astype(float).tolist()
    assert Discoveries(**plain).top().tolist() == top
    record = json.loads(json.dumps(found.to_dict(), allow_nan=False))
    assert (record["draws"], record["seed"], record["lower_bound"]) == (99, 1, found.lower_bound)

    y = np.array([9.1, 0.2])
    found = discoveries(y)
    y[:] = y[::-1]
    assert found.values.tolist() == [9.1, 0.2]


@pytest.fixture
def image():
    volume = np.random.default_rng(0).uniform(-1, 1, (6, 5, 4))
    volume[1, 1:4, 2], volume[2, 1:3, 2] = [8.1, 9.2, 3.1], [-8.3, -7.4]
    volume[0, 0, 1] = 7.5  # It touches the first cluster at a corner.
    affine = np.array([[0, -2, 0, 10], [3, 0, 0, -20], [0, 0, 4, 30], [0, 0, 0, 1.0]])
    voxels = np.arange(1, volume.size)[::-1]
    scores = Scores(volume.ravel("F")[voxels], voxels=voxels, grid=Grid(volume.shape, affine))
    return volume, discoveries(scores, dependence="positive")


def test_clusters_by_sign(image):
    volume, found = image
    assert [tuple(row.to_dict().values()) for row in found.clusters(3)] == [
        (1, "positive", 3, 2, 2 / 3, 9.2, 6, -17, 38),
        (2, "negative", 2, 2, 1, -8.3, 8, -14, 38),
        (3, "positive", 1, 1, 1, 7.5, 10, -20, 34),
    ]
    assert [row.size for row in found.clusters(3, neighbours=26)] == [4, 2]
    assert found.clusters(10) == ()
    shares = found.cluster_map(3)
    assert ((shares > 0) == (np.abs(volume) > 3)).all()
    assert shares[1, 3, 2] == 2 / 3
    assert found.among(volume < -3) == 2


def test_a_threshold_like_a_pvalue_still_works_and_warns(image):
    with pytest.warns(UserWarning, match="3.29"):
        assert image[1].clusters(0.001)[0].bound > 0


def test_bad_clusters(image, found):
    for fit, arguments, complaint in (
        (found, (3,), "need an image"),
        (image[1], (-3,), "threshold"),
        (image[1], (3, 8), "neighbours"),
        (replace(image[1], voxels=image[1].voxels // 2), (3,), "one volume"),
    ):
        with pytest.raises(InputError, match=complaint):
            fit.clusters(*arguments)


def test_the_plots_show_the_fit(found):
    line = discovery_panels.ranked_bounds(found, 0.25, ax=Figure().subplots()).lines
    assert line[2].get_ydata().tolist() == [0, 1, 2, 3, 3, 3]
    assert line[3].get_xydata().tolist() == [[4, 3]]
    effects = [3, 0.1, -2, 0, 1, -0.2]
    others, top = discovery_panels.volcano(found, effects, ax=Figure().subplots()).lines
    assert (others.get_xdata().tolist(), top.get_xdata().tolist()) == ([0.1, -0.2], [3, -2, 1])
    assert others.get_ydata()[1] == pytest.approx(-np.log10(0.52217), abs=1e-4)
    with pytest.raises(InputError, match="effects"):
        discovery_curves.volcano_points(found)
