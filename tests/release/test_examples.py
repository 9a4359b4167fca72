"""The examples that each release documented still run, and its R scripts behave as they did."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.r.conftest import r  # noqa: F401
from tests.release import observe

HERE = Path(__file__).parent
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
PAGES = {
    f"{path.stem}-{page.split()[0]}": BLOCK.findall(page)
    for path in sorted((HERE / "examples").glob("*.txt"))
    for page in path.read_text(encoding="utf-8").split("\n## ")[1:]
}


def pages_with(*kinds):
    """The pages' blocks of these kinds. One that a later release kept as it was counts once."""
    blocks = {name: tuple(b for b in page if b[0] in kinds) for name, page in PAGES.items()}
    return {
        name: page for page, name in {page: name for name, page in blocks.items() if page}.items()
    }


@pytest.mark.parametrize("page", pages_with("python", "console"))
def test_python_and_shell_examples_run(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv(
        "PATH", os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    )
    monkeypatch.setenv("PYTHONPATH", str(HERE.parents[1]))
    monkeypatch.setenv("MPLBACKEND", "Agg")
    names = {"__name__": "__main__"}
    for kind, text in pages_with("python", "console")[page]:
        if kind == "python":
            exec(text, names)
            continue
        for line in text.splitlines():
            if line.startswith("$ sparsest ") and "|" not in line:
                assert observe.run(line.removeprefix("$ sparsest "))
            else:
                subprocess.run(["bash", "-o", "pipefail", "-c", line[2:]], check=True)


def test_r_examples_run(r, tmp_path):  # noqa: F811
    r.need_packages("broom", "limma", "multtest")
    code = "".join(text for page in pages_with("r").values() for _, text in page)
    assert r.script(code, folder=tmp_path).stdout.count("At least") >= 7


@pytest.mark.parametrize("route", ["reticulate", "rpy2"])
def test_a_doubt_warns_and_can_stop_an_r_script(r, tmp_path, route):  # noqa: F811
    code = """
    library(sparsest)
    y <- qnorm(ppoints(2000))
    pdf(NULL)
    stopifnot(identical(plot_histogram(y)$notes, character()))
    warned <- estimate_sparsity(3 * y)
    options(warn = 2)
    cat(estimate_sparsity(round(y, 1))$note_codes)
    estimate_sparsity(3 * y)
    cat("not reached")
    """
    done = r.script(code, folder=tmp_path, route=route, check=False)
    assert (done.returncode, done.stdout) == (1, "rounding")
    assert done.stderr.index("Warning message") < done.stderr.index("converted from warning")


def test_scores_that_r_saved_get_the_analysis_of_today(r, tmp_path):  # noqa: F811
    code = """
    library(sparsest)
    stored <- readRDS(commandArgs(TRUE))
    for (name in c("scores", "scores_counts", "scores_gaps")) {
      old <- stored[[name]]$object
      x <- `colnames<-`(old$recipe$x$values, old$recipe$samples$values)
      fresh <- suppressWarnings(from_samples(x, rep(c("a", "b"), 8), draws = 99, rng = 1))
      figures <- function(scores) suppressWarnings(list(
        estimate_sparsity(scores)[c("lower_bound", "n", "exact")], discoveries(scores)$curve
      ))
      stopifnot(identical(figures(old), figures(fresh)), nrow(as.data.frame(old)) == 300)
      cat("recomputed" %in% suppressWarnings(estimate_sparsity(old))$note_codes, "")
    }
    """
    done = r.script(code, HERE / "0.2.0" / "objects.rds", folder=tmp_path)
    assert done.stdout.split() == ["FALSE", "TRUE", "TRUE"]
