import json
import math
import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

import sparsest
from sparsest.errors import InputError
from sparsest.plots import curves
from sparsest.zscores import from_pvalues

NOISE = np.random.default_rng(0).normal(size=200_000)
Y = NOISE[:3000] + np.repeat([4.0, 0.0], [300, 2700])
PVALUES = 2 * stats.norm.sf(np.abs(NOISE))


@pytest.mark.parametrize(
    ("y", "options", "law", "folded"),
    [
        (NOISE, {}, stats.norm, False),
        (3e-50 * NOISE, {"sigma": 3e-50}, stats.norm(scale=3e-50), False),
        (NOISE.round(1), {}, stats.norm, False),
        (NOISE.round(2), {}, stats.norm, False),
        (NOISE.round(), {}, stats.norm, False),
        (np.abs(NOISE.round(1)), {}, stats.halfnorm, True),
        (from_pvalues(PVALUES.round(2)), {}, stats.halfnorm, True),
        (from_pvalues(stats.norm.sf(NOISE), "one"), {}, stats.norm, False),
        (stats.t.isf(stats.norm.sf(NOISE), 4), {"df": 4}, stats.t(4), False),
    ],
)
def test_bars_of_pure_noise_follow_the_noise_curve(y, options, law, folded):
    curve = curves.histogram_curve(y, **options)
    assert curve.folded == folded
    counts = np.diff(curve.edges) * curve.heights
    assert round(counts.sum()) + curve.n_outside == y.size
    expected = y.size * np.diff(law.cdf(curve.edges))
    full = expected > 50
    assert full.sum() >= 5
    # False alarm 1e-4 over 100 bars. A bar with one rounded value too many is off by 20 or more.
    assert (np.abs(counts - expected)[full] < 5 * np.sqrt(expected[full])).all()
    # Measured: 1e-14.
    assert curve.noise_heights == pytest.approx(y.size * law.pdf(curve.noise_positions), rel=1e-11)


def test_the_noise_curve_is_fitted_when_sigma_is_not_stated():
    assert curves.histogram_curve(2 * NOISE, sigma="unknown").sigma == pytest.approx(2, rel=0.02)
    clamped = curves.histogram_curve(2 * NOISE, sigma=(0.5, 1.5))
    assert (clamped.sigma, clamped.sigma_fitted) == (1.5, True)


def test_the_noise_curve_of_top_hits_is_that_of_all_the_tests():
    curve = curves.histogram_curve(NOISE[np.abs(NOISE) > 3], total_tests=NOISE.size)
    assert max(curve.noise_heights) == pytest.approx(NOISE.size * stats.norm.pdf(0))


@pytest.mark.parametrize("options", [{}, {"method": "counts", "alpha": 0.2}, {"sigma": (1, 1.1)}])
def test_the_pvalue_passes_alpha_exactly_at_the_bound(options):
    curve = curves.pvalue_curve(Y, **options)
    bound = sparsest.estimate_sparsity(Y, **options).lower_bound
    assert curve.lower_bound == bound
    assert {0, bound - 1, bound} <= set(curve.k0s)
    rejected = [log_pvalue <= math.log(curve.alpha) for log_pvalue in curve.log_pvalues]
    assert rejected == [k0 < bound for k0 in curve.k0s]


def test_a_randomised_test_uses_one_draw_for_its_whole_curve():
    _, options = curves.reusable(Y, {"method": "minimax", "rng": np.random.default_rng(0)})
    assert isinstance(options["rng"], int)
    assert curves.reusable(Y, {"method": "minimax", "rng": 7})[1]["rng"] == 7


def test_the_sigma_curve_spans_the_stated_sigma_and_the_spread():
    curve = curves.sigma_curve(2 * Y, sigma=1.0, method="counts")
    assert curve.sigmas[0] < 1 < 2 < curve.sigmas[-1]
    expected = sparsest.estimate_sparsity(2 * Y, method="counts").lower_bound
    assert curve.lower_bounds[curve.sigmas.index(1.0)] == expected


def test_given_points_are_sorted_and_a_sketch_gives_the_same_curve():
    sketch = sparsest.Sketch.from_values(Y)
    assert curves.profile_curve(sketch, [2, 1, 2]) == sparsest.effect_profile(Y, [1, 2])
    assert curves.sigma_curve(sketch, [2, 1]) == sparsest.sigma_sensitivity(Y, [1, 2])
    assert curves.histogram_curve(sketch) == curves.histogram_curve(Y)
    record = curves.pvalue_curve(sketch, [5, 0]).to_dict()
    assert json.loads(json.dumps(record, allow_nan=False)) == record
    assert record["k0s"] == [0, 5]


@pytest.mark.parametrize(
    ("call", "start"),
    [
        (lambda: curves.histogram_curve([]), "y is empty"),
        (lambda: curves.histogram_curve([1.0, None]), "y holds missing"),
        (lambda: curves.histogram_curve(Y, sigma=0), "sigma"),
        (lambda: curves.histogram_curve(Y, df=-1), "df"),
        (lambda: curves.histogram_curve(Y, total_tests=3), "total_tests"),
        (lambda: curves.pvalue_curve(Y, [1.5]), "k0s"),
        (lambda: curves.pvalue_curve(Y, []), "k0s"),
        (lambda: curves.sigma_curve(Y, ["1"]), "sigmas"),
        (lambda: curves.profile_curve(Y, [-1]), "thresholds"),
    ],
)
def test_bad_input_is_named(call, start):
    with pytest.raises(InputError, match=f"^{start}"):
        call()


def test_curves_need_no_matplotlib_and_drawing_says_how_to_get_it():
    script = """
import sys
sys.modules["matplotlib"] = None
from sparsest import InputError
from sparsest import plots
print(len(plots.curves.histogram_curve([0.3, -1.2]).edges))
try:
    plots.histogram([0.3, -1.2])
except InputError as error:
    print(error)
"""
    edges, error = subprocess.check_output([sys.executable, "-c", script], text=True).splitlines()
    assert int(edges) > 2
    assert "pip install matplotlib" in error
