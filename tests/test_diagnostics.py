from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import ndtr

from sparsest import Sketch, estimate_sparsity
from sparsest.analysis import Request, prepare
from sparsest.diagnostics.notes import doubts
from sparsest.diagnostics.selection import looks_like_top_hits
from sparsest.errors import Term
from sparsest.model.scale import scale_of
from sparsest.sketch.zeros import surplus_zeros
from sparsest.zscores import from_pvalues
from tests.notes import codes, facts
from verification.studies import notes as study
from verification.studies.drawn_counts import draw_sketch

NOISE = np.random.default_rng(0).normal(size=20_000)
PVALUES = 2 * ndtr(-np.abs(NOISE))
HITS = NOISE[np.abs(NOISE) > 1.96]
SIGMAS = [1.0, (0.8, 1.25), "unknown"]


def read(y):
    sketch = y if isinstance(y, Sketch) else Sketch.from_values(y)
    return sketch, sketch.reading()


def has_zero_spike(sketch, reading):
    return surplus_zeros(sketch, reading) > 0


def notes(y, sigma=1.0, **options):
    analysis, _ = prepare(Request(read(y)[0], **options))
    return tuple(doubts(analysis.data, replace(analysis.model, scale=scale_of(sigma))))


@pytest.mark.parametrize("scenario", study.SOUND, ids=lambda scenario: scenario.name)
def test_data_that_follow_the_model_get_no_note(scenario):
    # At most 1e-3 for each sample, so two of these twelve with a note have a chance below 1e-4.
    sizes = [n for n in (20, 1000, 30_000, 10**9) if scenario.can_draw(n)]
    found = [notes for n in sizes for notes, _ in study.notes_of(scenario, n, 3) if notes]
    assert len(set(found)) <= 1
    assert len(found) <= 2


@pytest.mark.parametrize("scenario", study.FAULTY, ids=lambda scenario: scenario.name)
def test_each_fault_gets_its_note(scenario):
    assert all(scenario.code in codes(found) for found, _ in study.notes_of(scenario, 10_000, 3))


@pytest.mark.parametrize("unit", [1e-100, 1.0, 1e100])
@pytest.mark.parametrize(("spread", "code"), [(0.8, "narrow"), (1.4, "wide"), (300, "wide")])
def test_a_wrong_sigma_is_told_the_spread_in_any_unit(unit, spread, code):
    (note,) = notes(unit * spread * NOISE, unit)
    assert note.code == code
    assert note.facts[1] == pytest.approx(unit * spread, rel=0.06)  # measured: 0.03 at most


def test_a_range_is_judged_by_its_nearer_end():
    assert notes(1.4 * NOISE, (0.5, 1.5)) == notes(0.6 * NOISE, (0.5, 1.5)) == ()
    assert notes(0.4 * NOISE, (0.5, 1.5))[0].code == "narrow"
    assert notes(2.5 * NOISE, (0.5, 1.5))[0].code == "wide"


def test_t_statistics_are_judged_as_such():
    t = np.random.default_rng(1).standard_t(2, size=50_000)
    assert notes(t, df=2) == ()
    assert notes(NOISE, df=2)[0].code == "narrow"


@pytest.mark.parametrize("sided", ["one", "two"])
def test_conservative_pvalues_are_named_as_such(sided):
    (note,) = notes(from_pvalues(np.sqrt(PVALUES), sided))
    assert note.code == "conservative"


def test_values_on_the_edge_of_the_centre_count_for_both_signs():
    symmetric = np.trunc(10 * np.append(NOISE, -NOISE)) / 10
    assert "shifted" not in codes(notes(symmetric, "unknown"))


def test_a_shift_names_its_side_and_magnitudes_have_none():
    assert "positive" in facts(notes(NOISE + 0.3), "shifted")
    assert "negative" in facts(notes((NOISE - 0.3).round(1), "unknown"), "shifted")
    assert notes(np.abs(NOISE + 0.3)) == ()


@pytest.mark.parametrize("decimals", [17, 2, 0])
def test_a_mask_gets_one_note_and_not_those_that_follow_from_it(decimals):
    y = np.append(NOISE.round(decimals), np.zeros(50_000))
    (note,) = notes(y)
    assert (note.code, note.facts) == ("spike", (f"{np.sum(y == 0):,} of 70,000",))


@pytest.mark.parametrize(
    ("y", "expected"),
    [
        ([0.0, 1.2345, -0.789], False),
        (np.append(NOISE, np.zeros(10)), False),
        (np.append(NOISE, np.zeros(30)), True),
        (np.append(NOISE.round(2), np.zeros(400)), True),
        (np.append(NOISE.round(1), np.zeros(5000)), True),
        (np.append(NOISE[:20].round(2), np.zeros(100)), True),
        (np.repeat([0.0, 5.0, 7.0], [900, 50, 50]), True),
        (np.repeat([0.0, np.inf], [90, 10]), True),
        (np.zeros(10), True),
        ((NOISE / 2).round(), False),
        ((NOISE + np.repeat([20, 0], [18_000, 2000])).round(1), False),
        (from_pvalues(PVALUES.round(1)), False),
        (from_pvalues(np.minimum(1.05 * PVALUES, 1).round(3)), True),
    ],
)
def test_zeros_are_a_spike_unless_rounding_explains_them_or_they_are_few(y, expected):
    assert has_zero_spike(*read(y)) is expected


@pytest.mark.parametrize("step", [None, 0.01, 0.1])
@pytest.mark.parametrize("n", [10**4, 10**9])
def test_stray_zeros_are_caught_or_do_no_harm(n, step):
    # Among rounded values a moderate excess reads as cut-off digits, which the bound allows for.
    noise = draw_sketch({0.0: n}, np.random.default_rng(0), step)
    assert not has_zero_spike(*read(noise))
    for per_root_n in (0.09, 0.3, 1, 3, 30):
        masked = noise + Sketch.from_values(np.zeros(round(per_root_n * n**0.5)))
        if not has_zero_spike(*read(masked)):
            assert estimate_sparsity(masked, sigma="unknown").lower_bound == 0


@pytest.mark.parametrize("sigma", SIGMAS)
def test_a_cut_off_is_top_hits_and_strong_signal_is_not(sigma):
    for hits in (HITS, HITS.round(2), HITS[:200], from_pvalues(PVALUES[PVALUES < 0.2])):
        assert looks_like_top_hits(*read(hits), scale_of(sigma))
        (note,) = notes(hits, sigma)
        assert note.code == "top_hits"
        assert notes(hits, sigma, total_tests=NOISE.size) == ()
    for whole in (NOISE, NOISE + 4, NOISE[:30] + 50, (NOISE + 6).round(), [9.0], [9.0, 9.0]):
        assert not looks_like_top_hits(*read(whole), scale_of(sigma))


def test_a_few_large_values_get_a_warning_though_no_cut_off_shows():
    (note,) = notes([10.6, -9.1, 8.4, 7.9, -7.7])
    assert note.code == "all_large"
    assert Term("total_tests") in note.parts


def test_degenerate_samples_get_a_note():
    assert notes([2.5] * 9)[0].code == "constant"
    assert notes([2.5], "unknown")[0].code == "one_value"
    assert notes([2.5]) == ()
    assert notes(NOISE + np.resize([3, -3], NOISE.size), (0.5, 2))[0].code == "hollow"


EXTREMES = st.sampled_from([0.0, 1.0, 5e-324, 1e-300, 1e300, 1.7e308, np.inf, -np.inf])


@settings(max_examples=60)
@given(
    st.lists(st.tuples(EXTREMES | st.floats(-9, 9), st.sampled_from([1, 3, 200])), min_size=1),
    st.sampled_from([*SIGMAS, 1e-300, 1e300, (1e-300, 1e300)]),
    st.sampled_from([None, 1.0, 30.0]),
)
def test_any_sample_gets_whole_sentences_with_no_nan(runs, sigma, df):
    for note in notes(np.repeat(*zip(*runs, strict=True)), sigma, df=df):
        assert note.endswith(".")
        assert " nan" not in note
