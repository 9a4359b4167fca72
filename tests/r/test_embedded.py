"""The rpy2 route: scripts, the console, attach(), and R vectors in Python."""

import os
import select
import signal
import subprocess
import sys
import textwrap

import pytest

from sparsest import InputError
from sparsest.r import embedded, install, run


def test_a_script_gets_its_arguments_streams_and_exit_status(r, tmp_path):
    (tmp_path / "sparsest").mkdir()
    code = """
    library(sparsest)
    writeLines(commandArgs(trailingOnly = TRUE))
    writeLines(readLines(file("stdin")))
    c(interactive(), length(help("estimate_sparsity")) == 1)
    sparsest::theory_a_m(2, 0.25)
    message("aside")
    quit(status = 7)
    cat("unreached")
    """
    arguments = ("two words", "--help", "né", "")
    options = {"route": "rpy2", "stdin": "piped\n", "check": False, "LC_ALL": "C.UTF-8"}
    done = r.script(code, *arguments, folder=tmp_path, **options)
    assert done.stdout.splitlines() == [*arguments, "piped", "[1] FALSE  TRUE", "[1] 0.5"]
    assert (done.stderr, done.returncode) == ("aside\n", 7)


def test_an_error_stops_a_script_with_status_1_and_no_traceback(r, tmp_path):
    # In ABI mode, which is what rpy2 falls back on where it could not be compiled.
    code = 'cat("before\\n")\nestimate_sparsity(1:3, alpha = 2)\ncat("after\\n")'
    done = r.script(code, folder=tmp_path, route="rpy2", check=False, RPY2_CFFI_MODE="ABI")
    assert (done.stdout, done.returncode) == ("before\n", 1), done.stderr
    assert done.stderr.startswith("Error: alpha is 2")
    assert "Traceback" not in done.stderr


def test_the_console_survives_an_error_and_an_interrupt(r, tmp_path):
    r.need_rpy2()
    ours, theirs = os.openpty()
    console = subprocess.Popen(
        [sys.executable, "-m", "sparsest", "r"],
        stdin=theirs,
        stdout=theirs,
        stderr=theirs,
        cwd=tmp_path,
        env=r.environment | {"TERM": "dumb"},
        start_new_session=True,
    )
    os.close(theirs)

    def expect(text, after_typing=""):
        os.write(ours, after_typing.encode())
        shown = b""
        while text.encode() not in shown:
            assert select.select([ours], [], [], 120)[0], shown
            shown += os.read(ours, 4096)

    try:
        expect("> ")
        expect("y is text", 'estimate_sparsity("a")\n')
        expect("LOOPING", 'cat(toupper("looping\\n")); repeat {}\n')
        os.killpg(console.pid, signal.SIGINT)
        expect("> ")
        expect("TRUE 0.5", "cat(interactive(), theory_a_m(2, 0.25))\n")
        os.write(ours, b"q(status = 3)\n")
        assert console.wait(120) == 3
    finally:
        if console.poll() is None:
            os.killpg(console.pid, signal.SIGKILL)
        os.close(ours)


def test_attach_to_a_running_session_and_r_vectors_as_y(r, tmp_path):
    r.need_rpy2()
    code = """
    import gc
    import numpy as np, pytest
    from rpy2.robjects import default_converter, numpy2ri, r
    import sparsest, sparsest.r

    r("set.seed(1); y <- rnorm(500) + rep(c(4, 0), c(50, 450))")
    sparsest.r.attach()
    sparsest.r.attach()
    gc.collect()
    expected = sparsest.estimate_sparsity(list(r("y")))
    assert expected.lower_bound > 0
    assert sparsest.estimate_sparsity(r("y")) == expected
    assert sparsest.estimate_sparsity(r("matrix(y, 20)")) == expected
    with (default_converter + numpy2ri.converter).context():
        assert r("estimate_sparsity(y)$lower_bound")[0] == expected.lower_bound
    assert list(r("search()")).count("package:sparsest") == 1

    for gap in ("c(1L, NA)", "c(1, NA)"):
        found = sparsest.estimate_sparsity(r(gap), nan_policy="omit")
        assert (found.n, found.n_missing, found.lower_bound) == (1, 1, 0)
    for other in ("factor(1:3)", "'1'", "TRUE", "Sys.Date()", "list(1)", "NULL", "numeric()"):
        with pytest.raises(sparsest.InputError, match="^y "):
            sparsest.estimate_sparsity(r(other))
    assert sparsest.estimate_sparsity(r("z_from_pvalues(runif(50))")).method == "counts"
    assert np.isnan(sparsest.zscores.from_chisq(r("c(4L, NA)"))).tolist() == [False, True]
    """
    warnings = ("-W", "error::RuntimeWarning")
    r.command(sys.executable, *warnings, "-c", textwrap.dedent(code), folder=tmp_path)


@pytest.mark.parametrize("name", ["absent.R", ""])
def test_a_script_that_cannot_be_read_is_refused(tmp_path, name):
    with pytest.raises(InputError, match="not a readable file"):
        run(str(tmp_path / name), [])


def test_without_r_the_command_says_so_in_one_line(tmp_path):
    done = subprocess.run(
        [sys.executable, "-m", "sparsest", "r"],
        env={"PATH": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 2
    assert "needs R, which was not found" in done.stderr
    assert done.stderr.count("\n") == 1


@pytest.mark.parametrize(
    ("r_version", "failure", "message"),
    [
        ((4, 2), ModuleNotFoundError(name="rpy2"), "not installed"),
        ((4, 2), Exception("symbol 'R_getVar'\nnot found"), "R 4.2 .*R_getVar"),
        ((4, 6), ImportError("undefined symbol: ENCLOS"), "R 4.6 .*ENCLOS"),
    ],
)
def test_a_missing_or_mismatched_rpy2_is_explained(monkeypatch, r_version, failure, message):
    def fail(name):
        raise failure

    monkeypatch.setattr(embedded, "installed_r_version", lambda: r_version)
    monkeypatch.setattr(embedded, "import_module", fail)
    monkeypatch.setattr(embedded.importlib.metadata, "version", lambda name: "3.x")
    with pytest.raises(InputError, match=f"{message}.*-m sparsest.r.install"):
        embedded.attach()


@pytest.mark.parametrize(
    ("banner", "requirement"),
    [
        ("R version 4.4.3 (2025-02-28)", "rpy2==3.5.17"),
        ("R version 4.5.0 (2025-04-11)", "rpy2>=3.6.7"),
        ("R version 4.10.0", "rpy2>=3.6.7"),
        ("R Under development (unstable)", "rpy2>=3.6.7"),
    ],
)
def test_rpy2_is_chosen_by_the_version_of_r(monkeypatch, tmp_path, banner, requirement):
    program = tmp_path / "bin" / "R"
    program.parent.mkdir()
    program.write_text(f"#!/bin/sh\necho '{banner} -lR'\n")
    program.chmod(0o755)
    monkeypatch.setenv("R_HOME", str(tmp_path))
    # A Python whose rpy2 does not load, and which records how its pip is called.
    python = tmp_path / "python"
    python.write_text(f'#!/bin/sh\necho "$@" >> "{tmp_path}/calls"\ntest "$1" = -m\n')
    python.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(python))
    assert install.main(["--quiet"]) == 0
    *_, removal, last = (tmp_path / "calls").read_text().splitlines()
    assert removal.startswith("-m pip uninstall")
    assert last == f"-m pip install --no-cache-dir --quiet {requirement}"


def test_the_installer_keeps_a_working_rpy2_and_needs_r(r, tmp_path):
    r.need_rpy2()
    command = (sys.executable, "-m", "sparsest.r.install", "--no-index")
    assert "already works" in r.command(*command, folder=tmp_path).stdout
    done = r.command(*command, folder=tmp_path, check=False, R_HOME=str(tmp_path))
    assert (done.returncode, done.stderr[:12]) == (1, "rpy2 needs R")
