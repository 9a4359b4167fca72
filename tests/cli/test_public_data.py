"""Published results give a report without any option.

Debian packages few of them, so the rest share two tests, which skip without `public_data`.
"""

import numpy as np
import pytest

from sparsest import Scores, discoveries, estimate_sparsity, read
from sparsest.analysis import Request, prepare
from sparsest.diagnostics.notes import doubts
from verification.studies import real_samples

# The file, its column, the number of values, the method, and a phrase of the report.
RESULTS = [
    ("prostate_z.csv", "z", 6033, "sharp", "independent"),
    ("police_z.csv", "z", 2749, "sharp", "when sigma is unknown"),
    ("dti_z.csv", "Zscore", 15443, "sharp", "--block-size"),
    ("hiv_z.csv", "z", 7680, "sharp", "too narrow"),
    ("deseq2_r_small.csv", "stat", 10, "sharp", "independent"),
    ("test_bin_out_firth_Y1.regenie", "LOG10P", 1000, "counts", "--block-size"),
    ("plink2_snpstats.glm.linear", "P", 4, "counts", "--block-size"),
    ("motor_image_10426.nii.gz", None, 153594 - 108146, "sharp", "--block-size"),
]
# The paper's bound, the least sharp bounds with sigma 1 and unknown, and the doubts in order.
Z_SCORES = {
    "prostate": (132, 230, 60, []),
    "police": (521, 750, 1, ["much wider"]),
    "dti": (646, 810, 340, None),
    "hiv": (9, 12, 400, ["too narrow", "shifted"]),
}


def assert_sensible(sparsest, path, column, n, method, note):
    printed = sparsest("estimate --json", path).json
    assert (printed["inputs"][0]["column"], printed["n"], printed["method"]) == (column, n, method)
    assert note in " ".join([printed["guarantee"], *printed["notes"]]), path
    assert printed["unknown_sigma"]["n"] == n
    scores = read(path)
    assert [each.to_dict() for each in scores.inputs] == printed["inputs"]
    found = estimate_sparsity(scores).to_dict()
    del found["notes"], found["note_codes"]
    assert found == {name: printed[name] for name in found}


def test_a_table_from_limma(sparsest, expression_data):
    path = expression_data / "golub_limma_topTable.tsv"
    assert_sensible(sparsest, path, "P.Value", 3051, "counts", "--df")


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
    for name, (paper, least, least_unknown, phrases) in Z_SCORES.items():
        y = np.loadtxt(public_data / f"{name}_z.csv", delimiter=",", skiprows=1, ndmin=2)[:, -1]
        assert estimate_sparsity(y, method="minimax").lower_bound == paper
        assert least <= estimate_sparsity(y).lower_bound <= (22 if name == "hiv" else len(y)), name
        assert estimate_sparsity(y, sigma="unknown").lower_bound >= least_unknown, name
        if phrases is not None:
            analysis = prepare(Request(y))[0]
            notes = doubts(analysis.data, analysis.model)
            assert all(phrase in note for phrase, note in zip(phrases, notes, strict=True)), name
