"""From samples, files and images to bounds for sets: both routes give Python's very numbers."""

import nibabel
import numpy as np
import pytest

import sparsest
from sparsest.r.values import in_r

SCRIPT = r"""
library(sparsest)
show <- function(...) cat(sprintf("%a", as.double(unlist(list(...)))), "\n")
x <- matrix(readBin("x", "double", 1e5), ncol = 12, dimnames = list(paste0("g", 1:400), NULL))
group <- rep(c("a", "b"), 6)
analyses <- list(
  list(group),
  list(group, covariates = x[400, ], moderated = TRUE),
  list(rep(c("a", "b", "c"), 4)),
  list(group, strata = rep(1:6, each = 2), scheme = "sign_flip"),
  list(cbind(1, group == "b"), coef = 2),
  list(~ 0 + group, contrast = c("group", "a", "b")),
  list(~ half * group, data = data.frame(half = 1:12 > 6), subject = rep(1:6, each = 2))
)
for (arguments in analyses) {
  saveRDS(do.call(from_samples, c(list(x[-400, ]), arguments, draws = 99, rng = 7)), "scores")
  scores <- readRDS("scores")
  found <- discoveries(scores)
  show(scores$values, estimate_sparsity(scores)$lower_bound, sparsity_test(scores, 9)$log_pvalue)
  show(found$curve, found$top() - 1, found$among(c("g1", "g2")), found$table(list(a = 1:50))[-1])
}
given <- matrix(readBin("draws", "double", 1e5), 400)
show(estimate_sparsity(x[, 2], null_draws = given)$lower_bound)
for (scores in list(from_samples("subjects.nii", draws = 99, rng = 7), read_scores("zstat.nii"))) {
  found <- discoveries(scores)
  corner <- array(FALSE, c(6, 7, 8))
  corner[1:3, 1:4, 1:2] <- TRUE
  show(found$clusters(3)[-2], found$cluster_map(3), found$among(corner), scores$voxels - 1)
}
cat(estimate_sparsity(scores)$report, sep = "\n")
"""


def write_inputs(folder):
    rng = np.random.default_rng(0)
    x = rng.normal(size=(12, 400))
    x[1::2, :60] += 5
    draws = rng.normal(size=(39, 400))
    x.tofile(folder / "x")
    draws.tofile(folder / "draws")
    volumes = rng.normal(size=(6, 7, 8, 12))
    volumes[:3, :3, :4] += 5
    volumes[5, 6] = 0
    affine = np.array([[2, 0, 0, -5], [0, 3, 1, 7], [0, 0, 4, 1], [0, 0, 0, 1]], float)
    nibabel.save(nibabel.Nifti1Image(volumes, affine), folder / "subjects.nii")
    nibabel.save(nibabel.Nifti1Image(volumes[..., 0], affine), folder / "zstat.nii")
    return x, draws


def python_lines(x, draws):
    group = ["a", "b"] * 6
    sheet = {"group": group, "half": np.arange(12) > 5}
    for options in (
        {"design": group},
        {"design": group, "covariates": x[:, -1], "moderated": True},
        {"design": ["a", "b", "c"] * 4},
        {"design": group, "strata": np.repeat(range(6), 2), "scheme": "sign_flip"},
        {"design": np.c_[np.ones(12), np.arange(12) % 2], "coef": 1},
        {"design": "~ 0 + group", "data": sheet, "contrast": ("group", "a", "b")},
        {"design": "~ half * group", "data": sheet, "subject": np.repeat(range(6), 2)},
    ):
        scores = sparsest.from_samples(x[:, :-1], draws=99, rng=7, **options)
        found, test = sparsest.discoveries(scores), sparsest.sparsity_test(scores, 9)
        yield scores.values, sparsest.estimate_sparsity(scores).lower_bound, test.log_pvalue
        (row,) = found.table({"a": range(50)})
        yield found.curve, found.top(), found.among([0, 1]), [*row.to_dict().values()][1:]
    yield (sparsest.estimate_sparsity(x[1], null_draws=draws).lower_bound,)
    corner = np.zeros((6, 7, 8), bool)
    corner[:3, :4, :2] = True
    subjects = sparsest.from_samples("subjects.nii", draws=99, rng=7)
    for scores in (subjects, sparsest.read("zstat.nii")):
        found = sparsest.discoveries(scores)
        assert found.among(corner) > 0
        rows = [[v for k, v in row.to_dict().items() if k != "sign"] for row in found.clusters(3)]
        table, shares = np.ravel(rows, order="F"), found.cluster_map(3).ravel(order="F")
        yield table, shares, found.among(corner), scores.voxels


@pytest.mark.parametrize("route", ["reticulate", "rpy2"])
def test_results_equal_pythons_to_the_last_bit(r, tmp_path, monkeypatch, route):
    monkeypatch.chdir(tmp_path)
    expected = [np.hstack(parts).tolist() for parts in python_lines(*write_inputs(tmp_path))]
    done = r.script(SCRIPT, folder=tmp_path, route=route)
    lines = done.stdout.splitlines()
    assert [list(map(float.fromhex, line.split())) for line in lines[: len(expected)]] == expected

    scores = sparsest.read("zstat.nii")
    read = [record.describe() for record in scores.inputs]
    report = sparsest.estimate_sparsity(scores).report(inputs=read, spell=in_r)
    assert lines[len(expected) :] == report.splitlines()
    # Notes that only inform are in the reports, and are not printed again as warnings.
    assert done.stderr == ""
