import dataclasses
import functools
import math
import operator
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mpmath import mp

from sparsest import InputError, Sketch
from sparsest._lib.tally import grid_value
from sparsest.sketch.counts import SMALLEST_KEPT
from sparsest.sketch.scan import scan
from sparsest.zscores import ZScores, from_effects, from_pvalues
from verification.studies.simulated import sketch_from_counts

any_floats = st.lists(st.floats(allow_nan=True, allow_infinity=True), max_size=30)


def sketch(values, **options):
    return Sketch.from_values(values, nan_policy="omit", **options)


def large_samples():
    rng = np.random.default_rng(0)
    noise = rng.standard_normal(200_000)
    spoiled = noise.copy()
    spoiled[rng.choice(noise.size, 600)] = [0, -0.0, np.nan, np.inf, -np.inf, 1e300] * 100
    return {
        "unrounded": noise,
        "1 decimal": noise.round(1),
        "3 decimals": noise.round(3),
        "5 decimals": noise.round(5),
        "half rounded": np.append(noise[::2].round(2), noise[1::2]),
        "special values": spoiled,
        "falling": np.sort(np.abs(noise))[::-1],
        "rising": np.sort(np.abs(noise)),
        "every magnitude": noise * 10 ** rng.uniform(-322, 307, noise.size),
        "one bin": 1000 + noise * 1e-6,
    }


LARGE = large_samples()


@given(any_floats, any_floats, any_floats)
def test_merging_is_exact_associative_and_commutative(first, second, third):
    a, b, c = map(sketch, (first, second, third))
    whole = sketch(first + second + third)
    assert (a + b) + c == a + (b + c) == c + a + b == sum([a, b, c]) == whole
    assert hash(c + a + b) == hash(whole)


@pytest.mark.parametrize("name", LARGE)
def test_any_split_and_order_give_the_same_sketch(name):
    rng = np.random.default_rng(1)
    values = LARGE[name]
    pieces = np.split(rng.permutation(values), np.sort(rng.integers(0, values.size, 6)))
    assert sum(map(sketch, pieces)) == sketch(values) == sketch(values[::-1])


@pytest.mark.parametrize("name", LARGE)
def test_the_smallest_sizes_are_kept_with_their_counts(name):
    sizes = np.abs(LARGE[name])
    distinct, counts = np.unique(sizes[(sizes > 0) & (sizes < np.inf)], return_counts=True)
    smallest = scan(LARGE[name]).smallest
    np.testing.assert_array_equal(smallest.keys, distinct[:SMALLEST_KEPT])
    np.testing.assert_array_equal(smallest.counts, counts[:SMALLEST_KEPT])


@pytest.mark.parametrize("name", ["unrounded", "special values", "every magnitude"])
@pytest.mark.parametrize("spacing", [1, 997])
def test_exact_counts_match_a_sort(name, spacing):
    values = LARGE[name]
    sizes = np.sort(np.abs(values[~np.isnan(values)]))
    indices = np.arange(-1000, 1000) * spacing
    cut = sketch(values).reading(0).cut(indices)
    expected = sizes.size - sizes.searchsorted(grid_value(indices))
    np.testing.assert_array_equal(cut.fewest, expected)
    np.testing.assert_array_equal(cut.most, expected)
    assert cut.shifts is None


def test_long_blocks_count_sizes_and_signs_as_a_sort_does():
    values = np.random.default_rng(3).normal(0.5, size=600_000)
    found = scan(values)
    for histogram, sizes in ((found.sizes, abs(values)), (found.negative, -values[values < 0])):
        bins, counts = np.unique(np.floor(1024 * np.log2(sizes)), return_counts=True)
        np.testing.assert_array_equal(histogram.keys, bins)
        np.testing.assert_array_equal(histogram.counts, counts)


def test_values_next_to_an_edge_are_binned_within_the_allowed_error():
    indices = np.random.default_rng(2).integers(-1022 * 1024, 1024 * 1024, 300)
    indices = np.unique(np.append(indices, np.arange(-2050, 2050, 41)))
    with mp.workdps(40):
        edges = np.array([float(mp.mpf(2) ** (mp.mpf(int(j)) / 1024)) for j in indices])
    allowed = 2.0**-50 * (4 + np.abs(indices / 1024))
    np.testing.assert_array_equal(scan(edges * (1 + allowed)).sizes.keys, indices)
    np.testing.assert_array_equal(scan(edges * (1 - allowed)).sizes.keys, indices - 1)


def test_a_value_on_an_edge_has_one_bin_wherever_it_stands():
    on_edges = grid_value(np.arange(-3001, 3001))
    singly = functools.reduce(operator.add, map(sketch, np.array_split(on_edges, 859)))
    assert singly == sketch(on_edges) == sketch(np.repeat(on_edges, 2)[::2])


def test_threads_do_not_disturb_each_other():
    samples = list(LARGE.values())[:6]
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(sketch, samples)) == list(map(sketch, samples))


def test_counts_of_each_kind():
    found = sketch([1.5, -2.0, 0.0, -0.0, math.inf, -math.inf, math.nan, 3.0])
    counts = found.n, found.n_missing, found.n_zero, found.n_positive, found.n_negative
    assert (*counts, found.n_infinite) == (7, 1, 2, 3, 2, 2)


def test_a_one_sided_sketch_counts_only_the_upper_side():
    found = sketch(from_pvalues([0.001, 0.5, 0.9, 0.999, 1.0, 0.0], sided="one"))
    assert (found.n_zero, found.n_negative, found.n_positive, found.n_infinite) == (1, 3, 2, 1)
    assert found.reading(0).cut(np.array([-(10**6), 1024, 2048])).most.tolist() == [2, 2, 1]
    assert found.signed_histogram([-np.inf, -2, 0, 2, np.inf]).tolist() == [2, 1, 1, 2]


def test_histograms_and_quantiles_are_within_a_bin_of_numpy():
    values, edges = LARGE["unrounded"], np.linspace(-6, 6, 25)
    found = sketch(values)
    one_bin = 0.0007 * 0.25 * values.size * 2.5  # 87 values. Measured: 27.
    signed = np.histogram(values, edges)[0]
    assert np.abs(found.signed_histogram(edges) - signed).max() <= one_bin
    sizes = np.histogram(np.abs(values), edges)[0]
    assert np.abs(found.histogram(edges) - sizes).max() <= one_bin
    assert found.histogram(edges).sum() == found.signed_histogram(edges).sum() == values.size
    for share in (0, 0.1, 0.5, 1):
        expected = np.quantile(np.abs(values), share, method="inverted_cdf")
        assert found.quantile(share) == pytest.approx(expected, rel=0.0007)


@pytest.mark.parametrize(
    ("values", "constant"),
    [
        ([2.5] * 3, True),
        ([-2.5] * 3, True),
        ([0.0, -0.0], True),
        ([math.inf], True),
        ([2.5, -2.5], False),
        ([2.5, 2.5000001], False),
        ([0.0, -1.0], False),
        ([], False),
    ],
)
def test_is_constant(values, constant):
    assert sketch(values).is_constant is constant


def test_huge_counts_stay_exact():
    half = sketch_from_counts(np.array([-5, 2000]), np.array([2**60 + 1, 3]))
    assert (half + half).reading().cut(np.array([-5, 0])).fewest.tolist() == [2**61 + 8, 6]
    with pytest.raises(InputError, match="2\\^62"):
        sum([half] * 4)


def test_origins_merge_towards_the_weaker_claim():
    z, p, one = sketch([1.0]), sketch(from_pvalues([0.3])), sketch(from_pvalues([0.3], "one"))
    assert (z + p).origin == (p + z).origin == "p"
    assert one + sketch([]) == sketch([]) + one == one
    for other in (z, p):
        with pytest.raises(InputError, match="One-sided"):
            one + other


def test_degrees_of_freedom_must_agree():
    assert (sketch([1.0], df=5) + sketch([2.0], df=5.0)).df == 5
    for df in (None, 6):
        with pytest.raises(InputError, match="df = 5"):
            sketch([1.0], df=5) + sketch([2.0], df=df)


def test_remarks_travel_once_each():
    a, b = sketch([1.0], remarks=["B.", "A."]), sketch([2.0], remarks="B.")
    assert (a + b).remarks == (b + a).remarks == ("A.", "B.")


def test_bounds_merge_with_plain_values():
    scores = from_effects([0.31, -0.12, np.nan], [0.10, 0.04, 0.1], resolution=0.01)
    whole = sketch(scores[:1]) + sketch([math.pi]) + sketch(scores[1:])
    assert whole == sketch(scores) + sketch([math.pi])
    assert (whole.n, whole.n_missing) == (3, 1)
    cut = whole.reading().cut(np.array([1024, 1623, 1800]))  # 2, 3.0002 and 3.38
    assert (cut.fewest.tolist(), cut.most.tolist()) == ([3, 1, 0], [3, 3, 1])


def test_a_sketch_is_an_immutable_value():
    found = sketch(LARGE["1 decimal"], df=7, remarks=["A remark."])
    found.reading()
    copy = pickle.loads(pickle.dumps(found))
    assert copy == found != sketch(LARGE["1 decimal"], df=7)
    assert repr(copy) == "<Sketch of 200,000 t statistics with 7 degrees of freedom>"
    with pytest.raises(dataclasses.FrozenInstanceError):
        found.df = 3
    with pytest.raises(ValueError, match="read-only"):
        copy._contents.plain.counts[0] = 1
    with pytest.raises(TypeError):
        found + 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Sketch.from_values([1.0, math.nan]), "nan_policy"),
        (lambda: Sketch.from_values([1.0], nan_policy="drop"), "nan_policy"),
        (lambda: Sketch.from_values(["1"]), "text"),
        (lambda: Sketch.from_values([1.0], df=0), "df"),
        (lambda: Sketch.from_values([1.0], remarks=[3]), "remarks"),
        (lambda: Sketch.from_values(from_pvalues([0.1]), df=3), "p-values"),
        (lambda: Sketch.from_values(sketch([1.0])), "already"),
        (lambda: Sketch([1.0]), "from_values"),
        (lambda: sketch(ZScores([3.0], low=[1.0], high=[2.0])), "bounds"),
        (lambda: sketch([1.0]).reading(-0.1), "resolution"),
        (lambda: sketch([1.0]).reading(math.inf), "resolution"),
        (lambda: sketch(from_pvalues([0.1])).reading(2), "p-values"),
        (lambda: sketch([1.0]).quantile(1.5), "share"),
        (lambda: sketch([]).quantile(0.5), "no values"),
        (lambda: sketch([1.0]).histogram([2, 1]), "edges"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
