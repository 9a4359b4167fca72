import array
import operator
import os
import subprocess
import sys
import threading
import tracemalloc
from collections import deque
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

from sparsest import Sketch
from sparsest.data import ChunkSource, WithoutMissing, as_floats, as_source, chunks
from sparsest.data.threads import thread_count
from sparsest.errors import InputError
from sparsest.zscores import ZScores

NAN = np.nan


def scores_of(source):
    return source.reduce_scores(lambda chunk: [chunk], operator.add)


def chunks_of(source):
    found = source.reduce(lambda chunk: [chunk], operator.add)
    assert found
    for chunk in found:
        assert (chunk.dtype, chunk.ndim, chunk.flags.writeable) == (np.float64, 1, False)
        assert chunk.size <= chunks.VIEW_FACTOR * chunks.CHUNK_LENGTH
    return found


def assert_holds(source, expected):
    found = np.concatenate(chunks_of(source))
    np.testing.assert_array_equal(np.sort(found), np.sort(np.ravel(expected)))


@pytest.fixture(params=[2, 7, 1000], autouse=True)
def chunk_length(request, monkeypatch):
    monkeypatch.setattr(chunks, "CHUNK_LENGTH", request.param)


def one_length(length):
    return pytest.mark.parametrize("chunk_length", [length], indirect=True)


ACCEPTED = {
    "scalar": (2.5, 2.5),
    "numpy scalar": (np.int8(3), 3),
    "no dimensions": (np.array(4.0), 4),
    "empty list": ([], []),
    "empty rows": ([[], []], [[], []]),
    "tuple": ((1, -2.5, np.inf), [1, -2.5, np.inf]),
    "range": (range(3), [0, 1, 2]),
    "deque": (deque([1, 2]), [1, 2]),
    "dict values": ({"a": 1.5, "b": 2}.values(), [1.5, 2]),
    "array.array": (array.array("f", [1, 2]), [1, 2]),
    "memoryview": (memoryview(np.array([1.5, 2])), [1.5, 2]),
    "exact numbers": ([Decimal("0.23"), Fraction(1, 4), 10**30], [0.23, 0.25, 1e30]),
    "missing in a list": ([1, None, pd.NA, np.ma.masked], [1, NAN, NAN, NAN]),
    "nested": ([[1, None], (3, 4)], [[1, NAN], [3, 4]]),
    "arrays in a list": ([np.ma.array([1, 2], mask=[0, 1]), [3, 4]], [[1, NAN], [3, 4]]),
    "objects": (np.array([[1, None, 2.5]], dtype=object), [[1, NAN, 2.5]]),
    "big-endian": (np.array([1, 2, 3], dtype=">f8"), [1, 2, 3]),
    "matrix": (np.arange(6.0).reshape(2, 3).view(np.matrix), [[0, 1, 2], [3, 4, 5]]),
    "masked": (np.ma.masked_equal([[1, 9, 2], [9, 3, 4]], 9), [[1, NAN, 2], [NAN, 3, 4]]),
    "masked text": (np.ma.array([1, "n/a"], mask=[0, 1], dtype=object), [1, NAN]),
    "nothing masked": (np.ma.array([1.0, 2, 3]), [1, 2, 3]),
    "series": (pd.Series([1.0, NAN, 3], index=[2.0, 0.0, 1.0]), [1, NAN, 3]),
    "index": (pd.Index([1, 2, 3]), [1, 2, 3]),
    "pandas array": (pd.Series([1.0, 2, 3]).array, [1, 2, 3]),
    "pandas objects": (pd.Series([1, None, pd.NA], dtype=object), [1, NAN, NAN]),
    "pandas sparse": (pd.Series([0, 2, NAN], dtype="Sparse[float]"), [0, 2, NAN]),
    **{
        f"pandas {dtype}": (pd.Series([1, None, 3], dtype=dtype), [1, NAN, 3])
        for dtype in ("Int8", "UInt64", "Float32", "double[pyarrow]", "int32[pyarrow]")
    },
    "pandas frame": (
        pd.DataFrame({"a": pd.array([1, None, 5]), "b": [2.0, 4, 6]}),
        [[1, 2], [NAN, 4], [5, 6]],
    ),
    "repeated labels": (pd.DataFrame([[1, 2]], columns=["a", "a"]), [[1, 2]]),
    "no columns": (pd.DataFrame(), np.empty((0, 0))),
    "polars": (pl.Series([1, None, 3]), [1, NAN, 3]),
    "polars nulls": (pl.Series([None, None]), [NAN, NAN]),
    "polars decimals": (pl.Series([Decimal("0.23"), None]), [0.23, NAN]),
    "polars frame": (pl.DataFrame({"a": [1, None], "b": [2.0, 4]}), [[1, 2], [NAN, 4]]),
    "arrow": (pa.array([1, None, 2**60]), [1, NAN, 2.0**60]),
    "arrow nulls": (pa.array([None]), [NAN]),
    "arrow decimals": (pa.array([Decimal("0.23"), None]), [0.23, NAN]),
    "arrow chunks": (pa.chunked_array([[1.0], [], [None, 3.0]], pa.float32()), [1, NAN, 3]),
    "arrow table": (pa.table({"a": [1, None], "b": [2.0, 4]}), [[1, 2], [NAN, 4]]),
    "arrow batch": (pa.record_batch({"a": [1, 2, 3]}), [[1], [2], [3]]),
    "arrow tensor": (pa.Tensor.from_numpy(np.eye(2)), [[1, 0], [0, 1]]),
}


@pytest.mark.parametrize(("values", "expected"), ACCEPTED.values(), ids=ACCEPTED)
def test_every_container_gives_its_numbers(values, expected):
    expected = np.array(expected, dtype=float)
    assert_holds(as_source(values), expected)
    whole = as_floats(values, "p")
    assert type(whole) is np.ndarray
    np.testing.assert_array_equal(whole, expected, strict=True)


@pytest.mark.parametrize("dtype", ["i1", "u8", ">i4", "f2", "f4", "f8", "g"])
@one_length(7)
@given(data=st.data())
def test_any_layout_is_read_once_and_left_unchanged(dtype, data):
    shape = data.draw(arrays.array_shapes(max_dims=4, max_side=5))
    base = (np.arange(np.prod(shape)) % 101).astype(dtype).reshape(shape)
    view = base[tuple(data.draw(st.slices(side)) for side in shape)]
    view = view.transpose(data.draw(st.permutations(range(len(shape)))))
    mask = data.draw(arrays.arrays(bool, view.shape))
    before = base.copy()
    assert_holds(as_source(view), view.astype(float))
    assert_holds(as_source(np.ma.array(view, mask=mask)), np.where(mask, NAN, view.astype(float)))
    np.testing.assert_array_equal(base, before)
    assert base.flags.writeable


def test_a_long_double_beyond_the_floats_is_infinite():
    largest = np.finfo(np.longdouble).max
    expected = np.inf if largest > sys.float_info.max else sys.float_info.max
    assert_holds(as_source(np.array([largest])), [expected])


def test_a_signalling_nan_is_just_missing():
    values = np.array([0x7FF00000000007A2, 0], dtype=np.uint64).view(np.float64)  # R's NA
    (kept,) = np.concatenate(chunks_of(WithoutMissing(as_source(values))))
    assert kept == 0


@pytest.mark.parametrize("order", ["C", "F"])
def test_zscores_keep_their_origin_and_their_own_bounds(order):
    values = np.arange(1.0, 25).reshape(4, 6).copy(order=order)
    values[1, 2] = NAN
    scores = ZScores(values, origin="p", low=(values - 0.5).copy("C"), high=values + 0.25)
    for source in (as_source(scores), ChunkSource(lambda: [scores])):
        complete = WithoutMissing(source)
        assert_holds(complete, values[~np.isnan(values)])
        for chunk in scores_of(source) + scores_of(complete):
            assert chunk.kind == "p"
            np.testing.assert_array_equal(chunk.low, chunk.values - 0.5)
            np.testing.assert_array_equal(chunk.high, chunk.values + 0.25)
    assert scores.flags.writeable


def test_missing_values_are_refused_or_dropped_and_infinities_stay():
    source = as_source([np.inf, -np.inf, 1, None])
    assert_holds(WithoutMissing(source), [np.inf, -np.inf, 1])
    assert Sketch.from_values([np.inf, -np.inf]).n == 2
    with pytest.raises(InputError, match=r'^y .*nan_policy="omit"'):
        Sketch.from_values(source)
    with pytest.raises(InputError, match=r"^nan_policy"):
        Sketch.from_values(source, nan_policy="propagate")


def test_a_stream_can_be_read_twice_and_may_be_empty():
    source = ChunkSource(lambda: (np.full(size, size) for size in (3, 0, 1)))
    assert as_source(source) is source
    for _ in range(2):
        assert_holds(source, [3, 3, 3, 1])
    assert_holds(ChunkSource(list), [])


LARGE = 1 << 21
LARGE_INPUTS = {
    "float32": lambda: np.ones(LARGE, np.float32),
    "strided": lambda: np.ones((2, 2 * LARGE))[:, ::4].T,
    "broadcast": lambda: np.broadcast_to(1, (4, LARGE // 4)),
    "masked": lambda: np.ma.array(np.ones(LARGE), mask=True),
    "nullable": lambda: pd.Series(np.ones(LARGE), dtype="Int32"),
    "frame": lambda: pd.DataFrame({"a": np.ones(LARGE // 2), "b": 1}),
}


@one_length(1 << 14)
@pytest.mark.parametrize("build", LARGE_INPUTS.values(), ids=LARGE_INPUTS)
def test_nothing_is_copied_whole(build):
    values = build()
    tracemalloc.start()
    try:
        count = as_source(values).reduce(len, operator.add)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert count == LARGE
    assert peak < LARGE  # an eighth of a copy


@one_length(7)
@pytest.mark.parametrize("mode", ["r+", "c"])
def test_unsaved_changes_to_a_memory_map_survive(tmp_path, mode):
    np.save(tmp_path / "y.npy", np.zeros(2000))
    mapped = np.load(tmp_path / "y.npy", mmap_mode=mode)
    mapped[:] = 1
    assert_holds(as_source(mapped[5:]), np.ones(1995))
    assert mapped.sum() == 2000


@one_length(1 << 16)
@pytest.mark.skipif(not os.path.exists("/proc/self/statm"), reason="reads Linux's page counts")
@pytest.mark.parametrize("view", [lambda a: a, lambda a: np.asarray(a).T, lambda a: a[:, 3]])
def test_a_memory_map_does_not_stay_resident(tmp_path, view):
    def resident(chunk):
        chunk.sum()
        with open("/proc/self/statm") as pages:
            return int(pages.read().split()[1]) * os.sysconf("SC_PAGE_SIZE")

    np.lib.format.open_memmap(tmp_path / "y.npy", "w+", shape=(1 << 16, 400)).flush()  # 210 MB
    mapped = view(np.load(tmp_path / "y.npy", mmap_mode="r"))
    before = resident(np.empty(0))
    assert as_source(mapped).reduce(resident, max) - before < 40e6


@one_length(7)
def test_plain_input_imports_no_optional_library():
    script = (
        "import sys; from sparsest.data import as_source;"
        "as_source([1.0, None]).reduce(len, max); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "numpy" in loaded
    assert not {"pandas", "polars", "pyarrow", "dask", "rpy2", "scipy"} & set(loaded)


def test_zscores_in_a_list_keep_their_origin():
    first, second = ZScores([1.0, 2], origin="p"), ZScores([3.0], origin="one_sided_p")
    found = scores_of(as_source([np.zeros(1), [first], second]))
    assert [chunk.kind for chunk in found] == ["z", "p", "one_sided_p"]


@one_length(1 << 16)
def test_threads_change_neither_results_nor_errors(monkeypatch):
    def analyse(threads):
        monkeypatch.setattr("sparsest.data.local.thread_count", lambda: threads)
        source = as_source(values)
        with pytest.raises(InputError, match="nan_policy"):
            Sketch.from_values(source)
        names = source.reduce(lambda _: {threading.current_thread().name}, operator.or_)
        assert (threading.current_thread().name in names) == (threads == 1)
        return source.reduce(np.nansum, operator.add)

    values = np.random.default_rng(0).normal(size=LARGE)
    values[LARGE // 2] = NAN
    before = threading.active_count()
    assert analyse(1) == analyse(3)
    assert threading.active_count() <= before


@one_length(7)
@pytest.mark.parametrize(("setting", "expected"), [("1", 1), ("0", 1), ("64", 4), ("many", 4)])
def test_the_usual_variable_limits_the_threads(monkeypatch, setting, expected):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(16), raising=False)
    monkeypatch.setenv("OMP_NUM_THREADS", setting)
    assert thread_count() == expected


@one_length(10)
def test_long_views_hold_the_same_values_and_copy_none():
    values = np.arange(1000.0)
    source = as_source(values)
    views = source.in_long_views().reduce(lambda chunk: [chunk], operator.add)
    np.testing.assert_array_equal(np.concatenate(views), values)
    assert all(np.shares_memory(view, values) for view in views)
    assert len(views) < len(chunks_of(source))
    converted = as_source(values.astype(np.float32)).in_long_views()
    assert max(map(len, chunks_of(converted))) == 10
