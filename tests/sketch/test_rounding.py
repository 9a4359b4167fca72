"""Every reading is checked against the values as they were before rounding."""

import math
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy.stats import binom

from sparsest import Sketch, estimate_sparsity
from sparsest._lib.tally import grid_value
from sparsest.data import scores_of
from sparsest.sketch.rounding.rules import Digits
from sparsest.zscores import from_effects, from_pvalues
from tests.notes import codes, facts
from verification.studies.roundings import (
    as_chisq,
    as_effects,
    as_log10_pvalues,
    as_pvalues,
    centred,
    decimals,
    digits,
    exact,
    finer_below,
    in_float32,
    in_units,
    midpoints,
    permutations,
    shards,
)

INDICES = np.concatenate([[-(2**62), -(2**20)], np.arange(-14_000, 4_000), [2**19, 2**62]])

ONE_RULE = {
    **{f"{count} decimals": decimals(count) for count in (0, 1, 2, 3, 6)},
    **{f"{count} digits": digits(count) for count in (1, 2, 3, 4, 6)},
    "quarters": lambda z: np.round(4 * z) / 4,
    "float16": lambda z: z.astype(np.float16),
    "2 decimals in float32": in_float32(decimals(2)),
    "3 digits in float32": in_float32(digits(3)),
    **{f"p, {count} decimals": as_pvalues(decimals(count)) for count in (1, 2, 3)},
    **{f"p, {count} digits": as_pvalues(digits(count)) for count in (1, 2, 4)},
    "p in float32": as_pvalues(in_float32(decimals(2))),
    "one-sided p, digits": as_pvalues(digits(2), "one"),
    "log p, decimals": as_log10_pvalues(decimals(2)),
    "log p, digits": as_log10_pvalues(digits(3)),
    "one-sided log p": as_log10_pvalues(decimals(1), "one"),
    "chi-square, decimals": as_chisq(decimals(1)),
    "chi-square, digits": as_chisq(digits(3)),
    "p as a plain array": lambda z: np.asarray(as_pvalues(decimals(2))(z)),
    "effects over one exact se": lambda z: from_effects((0.37 * z).round(2), 0.37),
}

# Each with the most that an edge may leave undecided on average, as a share of n: about twice
# what was measured.
NO_ONE_RULE = {
    "1 and 2 decimals": (shards(decimals(1), decimals(2)), 0.04),
    "1 decimal and none": (shards(decimals(1), exact), 0.035),
    "2 decimals and none": (shards(decimals(2), exact), 0.004),
    "5% at 1 decimal": (shards(decimals(1), exact, 0.05), 0.004),
    "0, 1 and 2 decimals": (shards(decimals(0), shards(decimals(1), decimals(2))), 0.3),
    "0 and 1 decimals": (shards(decimals(0), decimals(1)), 0.3),
    "2 and 6 digits": (shards(digits(2), digits(6)), 0.012),
    "4 digits and none": (shards(digits(4), exact), 0.0003),
    "2 decimals and 3 digits": (shards(decimals(2), digits(3)), 0.005),
    "p, 2 decimals and none": (as_pvalues(shards(decimals(2), exact)), 0.013),
    "p, 2% at 2 decimals": (as_pvalues(shards(decimals(2), digits(6), 0.02)), 0.0013),
    "p, 2 and 3 decimals": (as_pvalues(shards(decimals(2), decimals(3))), 0.017),
    "small p in 1 digit": (
        as_pvalues(lambda p: np.where(p < 1e-3, digits(1)(p), p.round(3))),
        0.003,
    ),
    "p, then z": (lambda z: as_pvalues(decimals(2))(z).round(3), 0.06),
    "centred": (centred(decimals(1), 0.1 / math.pi), 0.07),
    "midpoints": (lambda z: np.floor(10 * z) / 10 + 0.05, 0.14),
    "whole midpoints": (midpoints(1), 0.7),
    "two classes": (midpoints(2), 0.9),
    "100 units": (in_units(decimals(1), 100), 0.15),
    "3,000 units": (in_units(decimals(1), 3000), 0.15),
    "100 units, printed": (lambda z: in_units(decimals(1), 100)(z).round(4), 0.15),
    "p, 3 decimals below 0.1": (as_pvalues(finer_below(0.1, decimals(3), decimals(2))), 0.008),
    "p, 4 decimals below 0.05": (as_pvalues(finer_below(0.05, decimals(4), decimals(2))), 0.02),
    "p, cut off": (as_pvalues(lambda p: np.floor(100 * p) / 100), 0.03),
    **{f"b / {count}": (as_pvalues(permutations(count)), 10 / count) for count in (20, 100, 999)},
    "b / 999, printed": (as_pvalues(lambda p: permutations(999)(p).round(4)), 0.02),
    "(b + 1) / 200": (as_pvalues(permutations(199, 1)), 0.012),
    "b / 200, one-sided": (as_pvalues(permutations(200), "one"), 0.03),
    "one-sided p, decimals": (as_pvalues(decimals(2), "one"), 0.025),
    "the same, plain": (lambda z: np.asarray(as_pvalues(decimals(2), "one")(z)), 0.05),
    "on an unknown scale": (lambda z: np.sinh(np.arcsinh(z).round(2)), 0.02),
    "an unknown step and none": (shards(lambda z: (z * math.pi).round() / math.pi, exact), 0.4),
    "effects, 3 decimals": (as_effects(decimals(3)), 0.022),
    "effects, 3 digits": (as_effects(digits(3)), 0.0022),
    "effects in shards": (as_effects(shards(decimals(3), digits(6))), 0.013),
}


def true_scores(n, seed=0):
    z = np.random.default_rng(seed).standard_normal(n)
    z[::50] += 3
    return z


def reading_of(values, resolution=None):
    return Sketch.from_values(values).reading(resolution)


def checked_cut(values, truth, resolution=None, unit=1.0):
    """Assert that everything a reading says of `values` is true of `truth`, and return its cut."""
    sketch = values if isinstance(values, Sketch) else Sketch.from_values(values)
    reading = sketch.reading(resolution)
    signed = truth * unit
    sizes = np.sort(np.maximum(signed, 0) if sketch.origin == "one_sided_p" else np.abs(signed))
    indices = INDICES + round(1024 * math.log2(unit))
    cut = reading.cut(indices)
    edges = grid_value(indices) * (1 if cut.shifts is None else np.exp2(cut.shifts))
    assert (edges[1:] >= edges[:-1] * (1 - 1e-12)).all()
    counts = sizes.size - sizes.searchsorted(np.maximum(edges, 5e-324))
    assert (cut.fewest <= counts).all()
    assert (counts <= cut.most).all()
    ranks = np.arange(1, sizes.size + 1)
    assert (reading.floor_of_largest(ranks) <= sizes[::-1]).all()
    assert (reading.ceiling_of_smallest(ranks) >= sizes).all()
    return cut


def undecided(cut):
    """Return the counts that the edges from 0.13 to 15 leave open."""
    return (cut.most - cut.fewest)[11_000:-2]


@pytest.mark.parametrize("name", ONE_RULE)
def test_one_rule_gives_exact_counts_at_moved_edges(name):
    truth = true_scores(60_000)
    cut = checked_cut(ONE_RULE[name](truth), truth)
    assert cut.shifts is not None
    assert not undecided(cut).any()


@pytest.mark.parametrize("n", [5, 30, 1500])
@pytest.mark.parametrize("name", sorted(ONE_RULE.keys() - {"float16", "effects over one exact se"}))
def test_one_rule_is_covered_in_small_samples(name, n):
    truth = true_scores(n, seed=n)
    checked_cut(ONE_RULE[name](truth), truth)


@pytest.mark.parametrize("n", [3_000, 100_000])
@pytest.mark.parametrize("name", NO_ONE_RULE)
def test_other_rounding_is_covered_by_intervals(name, n):
    record, most_undecided = NO_ONE_RULE[name]
    truth = true_scores(n)
    cut = checked_cut(record(truth), truth)
    assert undecided(cut).mean() <= most_undecided * n


@pytest.mark.parametrize("unit", [3.7, math.pi * 1e-100, 1e100])
@pytest.mark.parametrize("record", [decimals(0), decimals(2)])
def test_the_unit_does_not_matter(record, unit):
    truth = true_scores(20_000)
    assert not undecided(checked_cut(record(truth) * unit, truth, unit=unit)).any()


@pytest.mark.parametrize("unit", [3.7, math.pi * 1e-100])
def test_rescaled_digits_are_covered_by_their_neighbours(unit):
    truth = true_scores(20_000)
    checked_cut(digits(3)(truth) * unit, truth, unit=unit)


def test_shards_are_read_together_as_their_values_are():
    truth = true_scores(20_000)
    parts = truth[:9_000].round(1), truth[9_000:].round(2)
    merged = sum(map(Sketch.from_values, parts)).reading()
    np.testing.assert_array_equal(
        merged.cut(INDICES).fewest, checked_cut(np.concatenate(parts), truth).fewest
    )
    assert "0.1" in facts(merged, "rounding_in_part")[0].split()


def test_moved_edges_depend_on_the_rule_alone():
    first, second = (reading_of(true_scores(n, n).round(1)).cut(INDICES) for n in (50, 5000))
    np.testing.assert_array_equal(first.shifts, second.shifts)
    # 0.5, 1 and 2 are both grid values and representable.
    cut = reading_of(true_scores(50).round(1)).cut(np.array([[-1024, 0], [1024, 1023]]))
    edges = np.exp2(np.array([[-1, 0], [1, 1023 / 1024]]) + cut.shifts)
    np.testing.assert_allclose(edges, [[0.55, 1.05], [2.05, 1.95]], rtol=1e-15)


def test_fine_rounding_and_tiny_samples_leave_the_edges_alone():
    for values in (true_scores(2_000).round(3), true_scores(12).round(1)):
        assert reading_of(values).cut(INDICES).shifts is None


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_unrounded_values_are_read_as_exact(dtype):
    rng = np.random.default_rng(3)
    for n in [1, 2, 5, 30, 1000] * 20 + [20_000, 1_000_000]:
        reading = reading_of(rng.standard_normal(n).astype(dtype))
        assert (reading.worst_error(math.inf), reading.zero_edge) == (0, 0)
        assert (reading.resolution, reading.notes) == (None, ())


@pytest.mark.parametrize(
    "others",
    [[10.0] * 50, [1e300] * 50, [math.inf] * 50, [0.0] * 2000, [5.0, 6.0, 10.0, 20.0] * 100],
)
def test_constructed_values_do_not_make_noise_rounded(others):
    reading = reading_of(np.append(np.random.default_rng(4).standard_normal(950), others))
    assert (reading.worst_error(math.inf), reading.notes) == (0, ())


def test_finely_spaced_pvalues_are_not_mistaken_for_a_rule():
    p = np.random.default_rng(5).random(3_000_000, dtype=np.float32)
    assert reading_of(from_pvalues(p)).worst_error(6) == 0


def test_a_handful_of_values_has_a_step_of_at_most_one():
    tens = reading_of([0.0] * 950 + [10.0] * 50)
    assert (tens.resolution, tens.zero_edge) == (1, 0.5)
    assert 9.49 < tens.floor_of_largest(np.array([50]))[0] <= 9.5
    assert "few_distinct" in codes(tens)
    assert 4.49 < reading_of([5.0]).floor_of_largest(np.array([1]))[0] <= 4.5
    assert reading_of([1e-200, 3e-200 * math.pi]).worst_error(1) < 1e-200


def test_p_of_zero_is_only_a_small_p():
    p = np.random.default_rng(6).random(1000)
    for values, floor in (
        (np.tile(p.round(1), 2), 1.96),
        (p.round(2), 2.576),
        (np.append(p, 0), 8.1),
    ):
        reading = reading_of(from_pvalues(values))
        assert reading.floor_of_largest(np.array([1]))[0] == pytest.approx(floor, rel=1e-3)
    assert reading_of(from_pvalues([0.0]), 0).floor_of_largest(np.array([1]))[0] == math.inf


def test_digits_of_pvalues_hold_beyond_the_range_of_floats():
    truth = np.append(true_scores(2000), np.linspace(8, 37.4, 200))
    cut = checked_cut(as_pvalues(digits(2))(truth[:-3]), truth[:-3])
    assert not undecided(cut).any()


def test_a_stated_step_is_used_at_any_size():
    truth = true_scores(3)
    for values, step in ((truth.round(1), 0.1), (as_pvalues(decimals(2))(truth), 0.01)):
        cut = checked_cut(values, truth, step)
        assert cut.shifts is not None
        assert not undecided(cut).any()
        assert reading_of(values, step).resolution == step


def test_a_stated_step_covers_values_that_are_not_its_multiples():
    truth = true_scores(400)
    values = truth + np.random.default_rng(7).uniform(-0.05, 0.05, truth.size)
    checked_cut(values, truth, 0.1)
    assert "rounding_off_step" in codes(reading_of(values, 0.1))


def test_a_stated_step_does_not_hide_a_coarser_one():
    truth = true_scores(20_000)
    checked_cut(truth.round(1), truth, 0.01)


def test_a_stated_step_covers_a_fine_lattice_that_misses_zero():
    truth = true_scores(200_000)
    checked_cut(midpoints(0.001)(truth), truth, 0.001)


@pytest.mark.parametrize("count", [0, 50])
def test_a_stated_step_reaches_values_that_have_their_own_bounds(count):
    # The bounds allow for the effects' rounding, and the step for an earlier error of 0.25.
    truth = true_scores(2000)
    moved = truth + np.random.default_rng(8).uniform(-0.25, 0.25, truth.size)
    scores = as_effects(decimals(5))(moved[count:])
    sketch = Sketch.from_values(scores) + Sketch.from_values(decimals(0)(2 * truth[:count]) / 2)
    checked_cut(sketch, truth, 0.5)
    with pytest.raises(AssertionError):
        checked_cut(sketch, truth)
    floors = reading_of(scores, 0.5).floors(scores.to_scores())
    np.testing.assert_allclose(floors, np.maximum(scores.low - 0.25, 0), atol=1e-5)


@pytest.mark.parametrize("name", ["1 decimal and none", "whole midpoints", "b / 200, one-sided"])
def test_each_value_reaches_its_floor(name):
    truth = true_scores(3000)
    scores = scores_of(NO_ONE_RULE[name][0](truth))
    floors = reading_of(scores).floors(scores)
    sizes = np.maximum(truth, 0) if scores.kind == "one_sided_p" else np.abs(truth)
    assert (floors <= sizes).all()
    assert np.corrcoef(floors, sizes)[0, 1] > 0.75


def test_a_step_of_zero_takes_the_values_as_they_are():
    for values in (true_scores(500).round(1), as_effects(decimals(2))(true_scores(500))):
        reading = reading_of(values, 0)
        assert (reading.worst_error(10), reading.zero_edge, reading.notes) == (0, 0, ())


def test_a_lattice_and_bounded_values_are_read_together():
    truth = true_scores(4000)
    merged = Sketch.from_values(truth[:3900].round(1))
    merged += Sketch.from_values(as_effects(decimals(3))(truth[3900:]))
    indices = INDICES[2:-2]
    cut = merged.reading().cut(indices)
    counts = 4000 - np.sort(np.abs(truth)).searchsorted(np.exp2(indices / 1024 + cut.shifts))
    assert (cut.fewest <= counts).all()
    assert (counts <= cut.most).all()
    assert (cut.most - cut.fewest).max() < 20


def test_the_worst_error_is_half_a_step():
    assert reading_of(true_scores(999).round(2)).worst_error(3) == pytest.approx(0.005)
    reading = reading_of(digits(2)(true_scores(999)))
    assert [reading.worst_error(limit) for limit in (0.9, 3)] == pytest.approx([0.005, 0.05])


@given(st.integers(1, 7), st.integers(-290, 290), st.integers(0, 10**7))
@example(3, 2, 0)
@example(7, -1, 10**7 - 1)
def test_digits_number_their_values_as_decimal_does(count, exponent, seed):
    whole = 10 ** (count - 1) + seed % (9 * 10 ** (count - 1))
    value, following = (float(Decimal(k).scaleb(exponent)) for k in (whole, whole + 1))
    grid = Digits(count)
    rank = grid.rank(np.array([value]))
    assert abs(rank - np.rint(rank)) < 1e-5
    found = grid.value(np.rint(rank) + np.array([0, 0.5, 1]))
    np.testing.assert_allclose(found, [value, (value + following) / 2, following], rtol=1e-14)


@given(
    st.lists(st.floats(allow_nan=False), max_size=12),
    st.integers(1, 30),
    st.sampled_from([None, 0, 1e-3, 7.0]),
)
@example([5e-324, 1.7976931348623157e308, 0.0, math.inf], 30, None)
def test_any_values_lie_within_their_own_reading(values, times, resolution):
    sizes = np.sort(np.abs(np.array(values * times)))
    reading = reading_of(sizes, resolution)
    cut = reading.cut(INDICES[::97])
    assert ((cut.fewest >= 0) & (cut.fewest <= cut.most) & (cut.most <= sizes.size)).all()
    ranks = np.arange(1, sizes.size + 2)
    assert (reading.floor_of_largest(ranks) <= np.append(sizes[::-1], 0)).all()
    assert (reading.ceiling_of_smallest(ranks) >= np.append(sizes, np.inf)).all()
    assert reading.worst_error(math.inf) >= 0


@pytest.mark.parametrize("count", [1, 2])
def test_a_million_rounded_noise_values_show_no_signal(count):
    runs, rng = 5, np.random.default_rng(count)
    sketches = [Sketch.from_values(rng.standard_normal(10**6).round(count)) for _ in range(runs)]
    allowed = binom.isf(0.002, runs, 0.05)  # A false alarm in at most 0.2% of seeds.
    for sigma in (1.0, "unknown"):
        assert sum(estimate_sparsity(s, sigma=sigma).lower_bound > 0 for s in sketches) <= allowed


def test_rounding_to_one_decimal_keeps_the_power():
    truth = true_scores(100_000)
    unrounded, rounded = (estimate_sparsity(y).lower_bound for y in (truth, truth.round(1)))
    assert 0.95 * unrounded <= rounded <= 2000
