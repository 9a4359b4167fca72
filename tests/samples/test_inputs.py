"""Every container gives the same result, names are honoured, and bad input is named."""

import pickle

import anndata
import dask.array as da
import nibabel
import numpy as np
import pandas as pd
import polars as pl
import pytest
from distributed import Client, LocalCluster
from scipy import sparse

from sparsest.errors import InputError
from sparsest.samples import from_samples, values

TAILS = np.geomspace(0.9, 1e-6, 30)
RNG = np.random.default_rng(0)
X = RNG.binomial(2, 0.4, (24, 40)).astype(float)
NAMES, GENES = [f"s{at}" for at in range(24)], [f"g{at}" for at in range(40)]
GROUP, AGE = ["a", "b", "b"] * 8, RNG.normal(size=24)
FRAME = pd.DataFrame(X, NAMES, GENES)
SHEET = pd.DataFrame({"group": GROUP, "age": AGE, "sex": ["f", "m"] * 12}, NAMES)
SHUFFLED = SHEET.sample(frac=1, random_state=0)


def outcome(scores):
    cells = scores.draws.cells(TAILS)
    return scores.values, scores.draws.tables(TAILS, cells, len(TAILS) + 1)


def assert_same(one, other):
    np.testing.assert_equal(outcome(one), outcome(other))


@pytest.mark.parametrize(
    ("x", "labels"),
    [
        (X.tolist(), None),
        (np.asfortranarray(X, dtype=np.int8), None),
        (np.ma.masked_array(X), None),
        (sparse.csr_matrix(X), None),
        (sparse.coo_array(X), None),
        (da.from_array(X, chunks=(5, 7)), None),
        (FRAME, GENES),
        (FRAME.astype("Int64"), GENES),
        (FRAME.reset_index(), GENES),
        (pl.DataFrame(X, schema=GENES), GENES),
        (pl.from_pandas(FRAME.reset_index()), GENES),
        (anndata.AnnData(FRAME), GENES),
    ],
)
def test_containers_agree(x, labels):
    scores = from_samples(x, GROUP, draws=30, rng=1)
    assert_same(scores, from_samples(X, GROUP, draws=30, rng=1))
    assert (None if scores.labels is None else scores.labels.tolist()) == labels


def test_images_are_tested_within_their_mask(tmp_path):
    volumes = X.T.reshape((2, 4, 5, 24), order="F") + 1
    inside = np.arange(40) % 3 > 0
    nibabel.save(nibabel.Nifti1Image(volumes, np.eye(4)), tmp_path / "all.nii.gz")
    mask = nibabel.Nifti1Image(1.0 * inside.reshape((2, 4, 5), order="F"), np.eye(4))
    subjects = [nibabel.Nifti1Image(volumes[..., at], np.eye(4)) for at in range(24)]
    for images in (tmp_path / "all.nii.gz", subjects):
        scores = from_samples(images, GROUP, draws=30, rng=1, mask=mask)
        assert_same(scores, from_samples(X[:, inside] + 1, GROUP, draws=30, rng=1))
        assert (scores.features, scores.grid.shape) == ("voxels", (2, 4, 5))
        assert scores.voxels.tolist() == np.flatnonzero(inside).tolist()


def test_missing_cells_of_any_container_are_missing():
    nullable = FRAME.astype("Int64")
    nullable.iloc[2, 3] = pd.NA
    masked = np.ma.masked_array(X, nullable.isna().to_numpy())
    for x in (nullable, pl.from_pandas(nullable), masked):
        assert np.flatnonzero(from_samples(x, GROUP).sample_sizes < 24).tolist() == [3]


@pytest.mark.parametrize(
    "arguments",
    [
        {"x": FRAME, "design": SHUFFLED.group, "covariates": SHUFFLED[["age", "sex"]]},
        {"x": X, "design": SHEET.group, "covariates": SHUFFLED[["age", "sex"]]},
        {
            "x": X,
            "samples": NAMES,
            "design": {**SHUFFLED.group, "another": None},
            "covariates": SHUFFLED[["age", "sex"]].to_dict(),
        },
        {
            "x": FRAME.reset_index(drop=True),
            "design": SHEET.reset_index().sample(frac=1, random_state=0).group,
            "covariates": pl.from_pandas(SHEET[["age", "sex"]]),
        },
        {
            "x": anndata.AnnData(sparse.csr_array(X), obs=SHEET),
            "design": "group",
            "covariates": ["age", "sex"],
        },
    ],
)
def test_samples_are_matched_by_name(arguments):
    expected = from_samples(X, GROUP, list(zip(AGE, SHEET.sex, strict=True)), draws=30, rng=1)
    assert_same(from_samples(**arguments, draws=30, rng=1), expected)


def test_categories_keep_their_order_and_numbers_among_them_are_labels():
    plain = from_samples(X, GROUP).values
    for design in (pd.Categorical(GROUP, ["b", "a"]), pl.Series(GROUP, dtype=pl.Enum(["b", "a"]))):
        np.testing.assert_allclose(from_samples(X, design).values, -plain, atol=1e-12)
    assert from_samples(X, pd.Series([1, 2, 3] * 8, dtype="category")).kind == "p"


@pytest.mark.filterwarnings("ignore:Sending large graph")
def test_memory_maps_and_a_cluster_give_the_result_in_memory(tmp_path, monkeypatch):
    x = np.random.default_rng(1).standard_normal((24, 140_000), np.float32)
    options = {"design": GROUP, "draws": 20, "rng": 1, "moderated": True}
    expected = from_samples(x, **options)
    np.save(tmp_path / "x.npy", x)
    monkeypatch.setattr(values, "_MOST_BYTES_HELD", 0)
    assert_same(from_samples(np.load(tmp_path / "x.npy", mmap_mode="r"), **options), expected)
    loopback = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs=loopback,
        ) as cluster,
        Client(cluster) as client,
    ):
        scores = from_samples(da.from_array(x, chunks=(10, 50_000)), **options)
        assert_same(scores, expected)
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 6
        assert_same(pickle.loads(pickle.dumps(scores)), expected)


def test_a_later_edit_changes_nothing_or_is_refused(monkeypatch):
    x = X.copy()
    copied = from_samples(x, GROUP, draws=30, rng=1)
    monkeypatch.setattr(values, "_MOST_BYTES_HELD", 0)
    uncopied = from_samples(x, GROUP, draws=30, rng=1)
    np.testing.assert_array_equal(x, X)
    x[0, 0] += 1
    assert_same(copied, from_samples(X, GROUP, draws=30, rng=1))
    with pytest.raises(InputError, match="has changed"):
        outcome(uncopied)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"x": X.T}, "looks transposed"),
        ({"x": FRAME.T, "design": SHEET.group}, "looks transposed"),
        ({"x": FRAME.iloc[:, :24].T, "design": SHEET.group}, "looks transposed"),
        ({"x": "counts.csv"}, "images"),
        ({"x": X[0]}, "pass a matrix"),
        ({"x": X * 1j}, "complex"),
        ({"x": np.ones((24, 3))}, "no feature to test"),
        ({"x": FRAME.assign(group=GROUP)}, 'not numbers ."group"'),
        (
            {"x": FRAME, "design": SHEET.group.rename(lambda s: "t" + s)},
            'do not match.*"s0".*"ts0"',
        ),
        ({"x": FRAME, "design": pd.concat([SHEET.group, SHEET.group[:1]])}, 'repeat ."s0"'),
        ({"x": anndata.AnnData(X, obs=SHEET), "design": "grp"}, "no column of obs"),
        ({"x": X * 1e100, "moderated": True}, "rescale"),
        ({"design": GROUP[1:]}, "23 values but x has 24"),
        ({"design": "group"}, "for each sample"),
        ({"design": ["c", *GROUP[1:]]}, 'group of one sample ."c"'),
        ({"design": [1] + [0] * 23}, "group of one"),
        ({"design": ["a"] * 24}, "same for every sample"),
        ({"design": [None, *GROUP[1:]]}, "missing.*number 1"),
        ({"design": ["NA", *GROUP[1:]]}, "missing"),
        ({"design": [1, *GROUP[1:]]}, "mixes numbers"),
        ({"design": np.eye(24)[:, :2]}, "coef"),
        ({"design": np.eye(24)[:, :2], "coef": 2}, "one of the 2 columns"),
        ({"coef": 0}, "model matrix"),
        ({"covariates": SHEET.age.shift()}, '"age" is missing.*"s0"'),
        ({"covariates": GROUP}, "confounded"),
        ({"strata": GROUP}, "confounded"),
        ({"design": AGE, "covariates": 3 * AGE + 1}, "confounded"),
        ({"covariates": RNG.normal(size=(24, 22))}, "no degrees of freedom"),
        ({"design": None, "strata": GROUP}, "without a design"),
        ({"moderated": "yes"}, "moderated is"),
        ({"moderated": (4, -1)}, "prior's variance"),
        ({"mask": X}, "for images"),
        ({"labels": NAMES}, "24 names but x has 40"),
        ({"draws": 0}, "draws is"),
        ({"rng": -1}, "rng is"),
    ],
)
def test_bad_input_is_named(arguments, words):
    with pytest.raises(InputError, match=words):
        from_samples(**{"x": X, "design": GROUP, **arguments})
