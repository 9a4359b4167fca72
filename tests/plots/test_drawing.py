import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.figure import Figure

import sparsest
from sparsest import plots
from sparsest.errors import InputError
from sparsest.zscores import from_pvalues

RNG = np.random.default_rng(0)
Y = RNG.normal(size=300) + np.repeat([5.0, 0.0], [30, 270])
TITLES = ["Data against noise", "Test of", "Bound against noise level", "Effect profile"]

pytestmark = pytest.mark.filterwarnings("error")


def report_text(folder, y, **options):
    with mpl.rc_context({"svg.fonttype": "none"}):
        plots.report_figure(y, folder / "report.SVG", **options)
    return (folder / "report.SVG").read_text(encoding="utf-8")


def test_each_plot_draws_its_curve_on_the_given_axes():
    axes = Figure().subplots(4)
    assert plots.histogram(Y, ax=axes[0]) is axes[0]
    heights = plots.curves.histogram_curve(Y).heights
    assert tuple(axes[0].patches[0].get_data().values) == heights
    assert plots.pvalue_curve(Y, [28, 40], ax=axes[1]) is axes[1]
    pvalues = [sparsest.sparsity_test(Y, k0).pvalue for k0 in (28, 40)]
    assert axes[1].lines[0].get_ydata() == pytest.approx(pvalues)
    assert plots.sigma_curve(Y, [1, 2], ax=axes[2]) is axes[2]
    bounds = sparsest.sigma_sensitivity(Y, [1, 2]).lower_bounds
    assert tuple(axes[2].lines[0].get_ydata()) == bounds
    assert plots.effect_profile(Y, [2], ax=axes[3]) is axes[3]


def test_between_two_sizes_the_band_takes_the_weaker_bound():
    profile = sparsest.effect_profile(Y, [1, 8])
    assert profile.lower[0] > profile.lower[1]
    assert profile.upper[0] > profile.upper[1]
    upper, lower = plots.effect_profile(Y, [1, 8], ax=Figure().subplots()).lines
    assert np.interp(4, *lower.get_data()) == profile.lower[1]
    assert np.interp(4, *upper.get_data()) == profile.upper[0]


def test_without_axes_a_new_figure_is_made():
    from matplotlib import pyplot

    pyplot.switch_backend("agg")
    figure = plots.histogram(Y).figure
    assert figure is pyplot.gcf()
    pyplot.close(figure)


@pytest.mark.parametrize(
    ("y", "options", "panels"),
    [
        (sparsest.Sketch.from_values(Y), {"block_size": 2}, 4),
        (np.append(Y, np.nan), {"method": "minimax", "nan_policy": "omit", "df": None}, 4),
        (Y, {"sigma": (0.9, 1.1), "method": "counts"}, 3),
        (Y[:30], {"total_tests": 300}, 3),
        (from_pvalues(RNG.uniform(size=300), "one"), {}, 3),
    ],
)
def test_a_report_has_the_panels_that_apply_and_the_bound(tmp_path, y, options, panels):
    text = report_text(tmp_path, y, **options)
    assert [title for title in TITLES if title in text] == TITLES[:panels]
    assert f"At least {sparsest.estimate_sparsity(y, **options).lower_bound} of 300" in text


@pytest.mark.parametrize(
    ("y", "sigma"),
    [
        ([0.0], 1.0),
        ([0.0] * 5, "unknown"),
        ([np.inf, -np.inf], 1.0),
        ([1e-300, 1e300], 1.0),
        ([1.7e308, -1.7e308, 1.0], 1.0),
        (1e100 * Y, 1e100),
        (1e-100 * Y, 1.0),
    ],
)
def test_extreme_values_are_drawn_without_a_warning(tmp_path, y, sigma):
    plots.report_figure(y, tmp_path / "report.png", sigma=sigma, method="counts")
    assert (tmp_path / "report.png").read_bytes().startswith(b"\x89PNG")


def test_a_title_stays_text(tmp_path):
    text = report_text(tmp_path, Y, title="$\\broken{$ <b>\x00\u57fa\u56e0.csv", method="counts")
    assert "$\\broken{$ &lt;b&gt; \u57fa\u56e0.csv" in text


@pytest.mark.parametrize(
    ("name", "message"),
    [("a.txt", "figure format"), ("a", "figure format"), ("no/a.png", "no folder")],
)
def test_a_bad_path_is_refused_before_the_data_are_read(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        plots.report_figure("not data", tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_a_failure_to_write_is_one_line(tmp_path):
    (tmp_path / "a.png").mkdir()
    with pytest.raises(InputError, match=r"not a regular file"):
        plots.report_figure([1.0], tmp_path / "a.png", method="counts")
