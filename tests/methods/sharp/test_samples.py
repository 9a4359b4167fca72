"""What each method is told about a sample."""

import math

import numpy as np
import pytest

from sparsest import InputError, Sketch, estimate_sparsity, sparsity_test
from sparsest._lib.tally import grid_value
from sparsest.analysis import Request, prepare
from sparsest.methods.sharp import profile
from sparsest.methods.sharp.method import SHARP
from sparsest.zscores import ZScores
from tests.notes import codes

Y = np.random.default_rng(0).standard_normal(400)


def read(y, **options):
    return prepare(Request(y, **options))[0]


def test_unlisted_and_doubtful_values_may_lie_on_either_side_of_an_edge():
    low, high, indices = 0.9 * np.abs(Y), 1.1 * np.abs(Y), np.array([-1024, 0, 1000])
    tally = read(ZScores(Y, origin="z", low=low, high=high), total_tests=1000).data.tally
    fewest, most = ((end[:, None] >= grid_value(indices)).sum(0) for end in (low, high))
    cut = tally.cut(indices)
    assert tally.n == 1000
    assert (cut.fewest.tolist(), cut.most.tolist()) == (fewest.tolist(), (most + 600).tolist())


def test_z_scores_get_no_note_about_pvalues():
    assert estimate_sparsity(Y).notes == ()


@pytest.mark.parametrize("sigma", [1.0, "unknown"])
def test_a_table_that_lists_every_test_is_no_selection(sigma):
    assert estimate_sparsity(Y, sigma=sigma, total_tests=400) == estimate_sparsity(Y, sigma=sigma)
    assert estimate_sparsity([9.0], sigma=sigma, total_tests=1).n == 1


def test_the_ends_of_each_range_of_arguments():
    assert read(Y, df=1).model.law.noise.df == 1
    assert read(Y, df=math.inf).model.law.noise.df is None
    assert read(Y, total_tests=2**52).data.n == 2**52
    with pytest.raises(InputError, match="total_tests"):
        read(Y, total_tests=2**52 + 1)


@pytest.mark.parametrize(
    ("y", "trusted"), [(Y, True), (np.full(400, 2.5), False), (np.r_[Y, np.zeros(400)], False)]
)
def test_the_shape_is_trusted_unless_values_are_constant_or_masked(y, trusted):
    assert SHARP.problem(read(y)).trust_shape == trusted


@pytest.mark.parametrize(("spread", "trusted"), [(1.0, True), (0.6, False)])
def test_the_profile_does_not_trust_narrow_values(spread, trusted):
    assert profile.problem_of(read(spread * Y)).trust_shape == trusted


@pytest.mark.parametrize("sigma", [4.0, (4.0, 12.0)])
@pytest.mark.parametrize(("step", "material"), [(0.19, False), (0.21, True)])
def test_the_papers_method_ignores_rounding_up_to_half_sigma_over_root_n(sigma, step, material):
    """The rounding error is step / 2, and 0.5 sigma / sqrt(n) is 0.1 for the least sigma."""
    y, options = np.round(4 * Y / step) * step, {"method": "minimax", "resolution": step}
    if material and isinstance(sigma, tuple):
        with pytest.raises(InputError, match="rounded"):
            estimate_sparsity(y, sigma=sigma, **options)
    else:
        notes = sparsity_test(y, 0, sigma=sigma, **options).notes
        assert ("rounding_allowance" in codes(notes)) == material


def test_the_papers_method_measures_an_unknown_sigma_by_the_lower_quartile():
    """It stays within the zero means when half of the means are large."""
    options = {"method": "minimax", "sigma": "unknown"}
    limit = Sketch.from_values(4 * Y).quantile(0.25) / 0.6745 / 20
    fine, coarse = 0.7 * limit, 1.3 * limit
    assert estimate_sparsity(np.round(4 * Y / fine) * fine, resolution=fine, **options).n == 400
    with pytest.raises(InputError, match="rounded"):
        estimate_sparsity(np.round(4 * Y / coarse) * coarse, resolution=coarse, **options)


def test_the_papers_method_sees_significant_digits_in_large_units():
    y = np.array([float(f"{value:.2g}") for value in 1e4 * Y])
    notes = estimate_sparsity(y, method="minimax", sigma=1e4).notes
    assert "rounding_allowance" in codes(notes)
