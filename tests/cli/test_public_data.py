"""Published results give a report without any option.

Debian packages few of them, so the rest share two tests, which skip without `public_data`.
"""

import numpy as np
import pytest

from sparsest import Scores, discoveries, estimate_sparsity, read
from sparsest.analysis import Request, prepare
from sparsest.diagnostics.notes import doubts
from tests.notes import codes
from verification.studies import real_samples

# The file, its column, the number of values, the method, and the code of a note that it must have.
RESULTS = [
    ("prostate_z.csv", "z", 6033, "sharp", None),
    ("police_z.csv", "z", 2749, "sharp", "rests_on_sigma"),
    ("dti_z.csv", "Zscore", 15443, "markov", "any_dependence"),
    ("hiv_z.csv", "z", 7680, "sharp", "narrow"),
    ("deseq2_r_small.csv", "stat", 10, "markov", "any_dependence"),
    ("test_bin_out_firth_Y1.regenie", "LOG10P", 1000, "markov", "any_dependence"),
    ("plink2_snpstats.glm.linear", "P", 4, "markov", "any_dependence"),
    ("motor_image_10426.nii.gz", None, 153594 - 108146, "markov", "any_dependence"),
]
# The paper's bound, the least sharp bounds with sigma 1 and unknown, and the doubts in order.
Z_SCORES = {
    "prostate": (132, 230, 60, []),
    "police": (521, 750, 1, ["wide"]),
    "dti": (646, 810, 340, None),
    "hiv": (9, 12, 400, ["narrow", "shifted"]),
}


def assert_sensible(sparsest, path, column, n, method, code):
    printed = sparsest("estimate --json", path).json
    assert (printed["inputs"][0]["column"], printed["n"], printed["method"]) == (column, n, method)
    assert code is None or code in printed["note_codes"], path
    assert printed["unknown_sigma"]["n"] == n
    scores = read(path)
    assert [each.to_dict() for each in scores.inputs] == printed["inputs"]
    found = estimate_sparsity(scores).to_dict()
    del found["notes"], found["note_codes"]
    assert found == {name: printed[name] for name in found}


def test_a_table_from_limma(sparsest, expression_data):
    path = expression_data / "golub_limma_topTable.tsv"
    assert_sensible(sparsest, path, "P.Value", 3051, "markov", "pvalues_used")


def test_other_result_files(sparsest, public_data):
    for file, *expected in RESULTS:
        assert_sensible(sparsest, public_data / file, *expected)


def test_published_bounds(sparsest, public_data):
    report = sparsest("estimate --method minimax", public_data / "prostate_z.csv").text
    assert report.startswith("At least 132 of 6,033 ")
    assert real_samples.load("singh").bound(999, np.random.default_rng(0)) >= 65
    # The share of nilearn's cluster_level_inference, which takes one-sided p-values.
    motor = read(public_data / "motor_image_10426.nii.gz")
    upper = Scores(motor.values, "one_sided_p", voxels=motor.voxels, grid=motor.grid)
    largest = discoveries(upper, dependence="positive").clusters(3.1)[0]
    assert (largest.size, largest.share) == (2169, pytest.approx(0.8036, abs=1e-4))
    for name, (paper, least, least_unknown, expected) in Z_SCORES.items():
        y = np.loadtxt(public_data / f"{name}_z.csv", delimiter=",", skiprows=1, ndmin=2)[:, -1]
        assert estimate_sparsity(y, method="minimax").lower_bound == paper
        assert least <= estimate_sparsity(y).lower_bound <= (22 if name == "hiv" else len(y)), name
        assert estimate_sparsity(y, sigma="unknown").lower_bound >= least_unknown, name
        if expected is not None:
            analysis = prepare(Request(y))[0]
            notes = doubts(analysis.data, analysis.model)
            assert codes(notes) == expected, name
