"""The testthat suite on both routes, R CMD check, and the R blocks of the docs."""

import re
import shutil
import sys

import sparsest

SUGGESTED = ("broom", "DESeq2", "knitr", "limma", "multtest", "rmarkdown", "testthat")
SUGGESTED += ("Biobase", "edgeR", "Matrix", "qvalue", "S4Vectors", "SummarizedExperiment")


def assert_all_ran_and_passed(output):
    failed, warned, skipped, passed = re.findall(
        r"FAIL (\d+) \| WARN (\d+) \| SKIP (\d+) \| PASS (\d+)", output
    )[-1]
    assert (failed, warned, skipped) == ("0", "0", "0"), output
    assert int(passed) > 200


def r_cmd_check(r, folder, *options, **environment):
    """Build and check the package without the network. Return the log."""
    r.need_packages(*SUGGESTED)
    r.need_program("pandoc")
    r.command("R", "CMD", "build", r.root / "r_bridge", folder=folder, **environment)
    # The check would ask CRAN for its index, only to look for dependency cycles.
    empty = folder / "repository" / "src" / "contrib"
    empty.mkdir(parents=True)
    (empty / "PACKAGES").touch()
    profile = folder / "profile.R"
    profile.write_text(f'options(repos = c(CRAN = "{empty.parents[1].as_uri()}"))\n')
    environment |= {
        "R_PROFILE_USER": str(profile),
        "_R_CHECK_CRAN_INCOMING_REMOTE_": "false",
        "_R_CHECK_SYSTEM_CLOCK_": "false",
    }
    archive = f"sparsest_{sparsest.__version__}.tar.gz"
    check = ("R", "CMD", "check", "--no-manual", *options, archive)
    return r.command(*check, folder=folder, **environment).stdout


def test_r_cmd_check_is_clean_and_runs_everything_through_reticulate(r, tmp_path):
    # The build runs the vignette, and the check without Python reads the code and the help pages.
    log = r_cmd_check(r, tmp_path, "--no-vignettes", "--no-codoc")
    assert "Status: OK" in log, log
    checked = tmp_path / "sparsest.Rcheck"
    assert_all_ran_and_passed((checked / "tests" / "testthat.Rout").read_text())
    assert "of 5,000" in (checked / "sparsest-Ex.Rout").read_text()
    vignette = (checked / "sparsest" / "doc" / "golub.html").read_text()
    assert re.search(r"confidence,\s+at\s+least\s+\d+\s+of\s+the\s+3,051", vignette)


def test_without_the_python_package_the_check_for_cran_passes(r, tmp_path):
    r.command(sys.executable, "-m", "venv", "--without-pip", "bare", folder=tmp_path)
    python = str(tmp_path / "bare" / "bin" / "python")
    log = r_cmd_check(r, tmp_path, "--as-cran", RETICULATE_PYTHON=python, PYTHONPATH=None)
    assert re.search(r"^Status: (OK|\d NOTEs?)$", log, re.MULTILINE), log
    assert "only the installer" in (tmp_path / "sparsest.Rcheck/tests/testthat.Rout").read_text()


def test_testthat_through_rpy2(r, tmp_path):
    r.need_packages(*SUGGESTED)
    shutil.copytree(r.root / "r_bridge" / "tests", tmp_path, dirs_exist_ok=True)
    code = 'source("testthat.R"); stopifnot(!isNamespaceLoaded("reticulate"))'
    assert_all_ran_and_passed(r.script(code, folder=tmp_path, route="rpy2").stdout)


def test_every_r_block_of_the_docs_runs(r, tmp_path):
    r.need_packages("broom", "limma", "multtest")
    ran = []
    for page in [r.root / "README.md", *sorted((r.root / "docs").glob("*.md"))]:
        text = page.read_text("utf-8")
        blocks = re.findall(r"^```r\n(.*?)^```", text, re.MULTILINE | re.DOTALL)
        # `make docs` runs the tutorials.
        if blocks and "<!-- run r:" not in text:
            folder = tmp_path / page.stem
            folder.mkdir()
            r.script("\n".join(blocks), folder=folder)
            ran.append(page.name)
    assert "r.md" in ran


def test_the_rpy2_example_of_the_docs_runs(r, tmp_path):
    r.need_rpy2()
    page = (r.root / "docs" / "r.md").read_text("utf-8")
    (block,) = re.findall(r"^```py\n(.*?)^```", page, re.MULTILINE | re.DOTALL)
    assert "of 1,000 means" in r.command(sys.executable, "-c", block, folder=tmp_path).stdout
