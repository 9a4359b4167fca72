import multiprocessing
import operator
import os
import signal
from functools import partial

import dask
import dask.array as da
import dask.bag
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster

import sparsest
from sparsest.data import WithoutMissing, as_floats, as_source
from sparsest.errors import InputError
from sparsest.zscores import from_pvalues

VALUES = np.random.default_rng(1).normal(size=6000) + np.repeat([4.0, 0.0], [600, 5400])


@pytest.fixture(scope="module")
def cluster():
    with (
        # On a busy machine a killed worker takes longer to restart than the cluster would wait.
        dask.config.set({"distributed.deploy.lost-worker-timeout": "10 minutes"}),
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as local,
        Client(local, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def on_cluster(cluster):
    with cluster.as_current(), dask.config.set(scheduler="distributed"):
        yield cluster


def gathered(source):
    return np.sort(np.concatenate(source.reduce(lambda chunk: [chunk], operator.add)))


def frame():
    return dd.from_pandas(pd.DataFrame({"z": VALUES, "gene": "x"}), npartitions=11)


COLLECTIONS = {
    "array": (lambda: da.from_array(VALUES, chunks=70), VALUES),
    "cube": (lambda: da.from_array(VALUES.reshape(10, 20, 30), chunks=(3, 20, 7)), VALUES),
    "scalar": (lambda: da.from_array(VALUES, chunks=700).max(), [VALUES.max()]),
    "empty": (lambda: da.zeros(0), []),
    "unknown sizes": (lambda: (y := da.from_array(VALUES, chunks=700))[y > 4], VALUES[VALUES > 4]),
    "masked": (
        lambda: da.ma.masked_less(da.from_array(VALUES, chunks=700), 0),
        VALUES[VALUES >= 0],
    ),
    "series": (lambda: frame()["z"], VALUES),
    "filtered": (lambda: frame().query("z > 4")["z"], VALUES[VALUES > 4]),
    "nullable frame": (
        lambda: dd.from_pandas(pd.DataFrame({"a": pd.array([1, None]), "b": [2, 3.0]}), 2),
        [1, 2, 3],
    ),
}


@pytest.mark.parametrize(("build", "expected"), COLLECTIONS.values(), ids=COLLECTIONS)
def test_every_value_is_seen_once(build, expected):
    found = gathered(WithoutMissing(as_source(build())))
    np.testing.assert_array_equal(found, np.sort(expected))


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: da.ones(3) > 0, "y holds booleans"),
        (lambda: da.ones(3) * 1j, "y holds complex"),
        (frame, "column 'gene' of y holds text"),
        (lambda: frame()["z"].astype("category"), "y holds categories"),
        (lambda: dask.bag.from_sequence([1.0]), "y is a Dask Bag"),
        (lambda: dask.delayed(np.ones)(3), "y is a Dask Delayed"),
    ],
)
def test_a_wrong_type_is_refused_before_any_work(build, message):
    with pytest.raises(InputError, match=f"^{message}"):
        as_source(build())


@pytest.mark.parametrize("wrap", [lambda array: array, lambda array: [array, array]])
def test_a_collection_is_never_gathered_for_a_conversion(wrap):
    with pytest.raises(InputError, match=r"^p is a Dask collection.*map_blocks"):
        as_floats(wrap(da.ones(3)), "p")


def test_only_workers_see_values_or_merge_summaries(on_cluster):
    source = as_source(da.from_array(VALUES, chunks=300))
    places = source.reduce(lambda _: {os.getpid()}, lambda a, b: a | b | {os.getpid()})
    assert places <= set(on_cluster.run(os.getpid).values())
    assert os.getpid() not in places


@pytest.mark.parametrize("method", ["sharp", "counts", "minimax"])
@pytest.mark.parametrize("sigma", [1.0, (0.8, 1.25)])
def test_every_method_gives_what_the_array_gives(on_cluster, method, sigma):
    options = {"method": method, "sigma": sigma}
    if method == "minimax" and sigma != 1.0:
        options["rng"] = 0
    expected = sparsest.estimate_sparsity(VALUES, **options)
    assert expected.lower_bound > 0
    for y in (da.from_array(VALUES, chunks=500), frame()["z"]):
        found = sparsest.estimate_sparsity(y, **options)
        assert (found.lower_bound, found.notes) == (expected.lower_bound, expected.notes)
        assert found.components == pytest.approx(expected.components, rel=1e-9)


def test_converted_blocks_keep_their_origin(on_cluster):
    pvalues = np.random.default_rng(2).uniform(size=4000) ** 2
    expected = sparsest.estimate_sparsity(from_pvalues(pvalues))
    scores = da.from_array(pvalues, chunks=1000).map_blocks(from_pvalues, dtype=float)
    assert expected.method == "counts"
    assert sparsest.estimate_sparsity(scores) == expected


@pytest.mark.parametrize("bad", [np.nan, "1.5"])
def test_an_error_on_a_worker_arrives_as_it_would_in_memory(on_cluster, bad):
    values = np.array([1.0, 2.0, 3.0, bad], dtype=object)
    with pytest.raises(InputError) as in_memory:
        sparsest.estimate_sparsity(values)
    with pytest.raises(InputError) as remote:
        sparsest.estimate_sparsity(da.from_array(values, chunks=2))
    assert type(remote.value) is type(in_memory.value)
    assert str(remote.value) == str(in_memory.value)


@pytest.mark.parametrize("method", ["sharp", "counts", "minimax"])
def test_a_worker_killed_mid_run_changes_nothing(on_cluster, tmp_path, method):
    def die_once(block, folder):
        """Kill this worker, once, when half of the blocks are done and their summaries held."""
        assert multiprocessing.parent_process() is not None
        (folder / f"{block[0]}.{os.getpid()}.seen").touch()
        if len(list(folder.glob("*.seen"))) > 10:
            try:
                (folder / "killed").touch(exist_ok=False)
            except FileExistsError:
                return block
            os.kill(os.getpid(), signal.SIGKILL)
        return block

    on_cluster.wait_for_workers(2, timeout=120)
    y = da.from_array(VALUES, chunks=300)
    y = y.map_blocks(partial(die_once, folder=tmp_path), meta=np.empty(0))
    found = sparsest.estimate_sparsity(y, method=method)
    expected = sparsest.estimate_sparsity(VALUES, method=method)
    assert (tmp_path / "killed").exists()
    assert (found.n, found.lower_bound) == (VALUES.size, expected.lower_bound)
    assert found.components == pytest.approx(expected.components, rel=1e-9)
