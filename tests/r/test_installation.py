"""The wheel, the installer in R, and what R says when Python is missing."""

import email
import os
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import pytest
from packaging.requirements import Requirement

ROOT = Path(__file__).resolve().parents[2]
# What sparsest needs to run, and to be built.
BORROWED = ("numpy", "scipy", "tqdm", "hatchling", "packaging", "path", "pluggy", "toml", "trove")
FIRST_CALL = "cat(tryCatch(sparsest::theory_a_m(2, 0.25), sparsest_setup_error = conditionMessage))"


def build_wheel(folder, *options, **environment):
    command = [sys.executable, "-m", "build", "--no-isolation", *options, "-o", folder, ROOT]
    subprocess.run(command, env=os.environ | environment, check=True, capture_output=True)
    return next(folder.glob("*.whl"))


def metadata(wheel):
    with zipfile.ZipFile(wheel) as archive:
        return archive.read(next(name for name in archive.namelist() if name.endswith("/METADATA")))


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """A wheel built from the source archive, which therefore holds all that it needs."""
    return build_wheel(tmp_path_factory.mktemp("wheel"))


def test_the_metadata_is_the_same_without_r_and_only_one_extra_needs_rpy2(wheel, tmp_path):
    assert metadata(build_wheel(tmp_path, "--wheel", R_HOME=str(tmp_path))) == metadata(wheel)
    needs = map(Requirement, email.message_from_bytes(metadata(wheel)).get_all("Requires-Dist"))
    (rpy2,) = (need for need in needs if need.name == "rpy2")
    assert str(rpy2.marker) == 'extra == "r"'
    assert "3.5.17" in rpy2.specifier
    assert "3.6.7" in rpy2.specifier


def test_the_wheel_carries_the_r_functions(r, wheel, tmp_path):
    site = tmp_path / "site"
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(site)
    assert {path.name for path in site.iterdir() if path.suffix != ".dist-info"} == {"sparsest"}
    with (site / "sparsest" / "r" / "package" / "R" / "theory.R").open("a") as source:
        source.write('theory_marker <- "from the wheel"\n')
    code = "cat(theory_marker, estimate_sparsity(c(0.3, 50.123))$lower_bound)"
    done = r.script(code, folder=tmp_path, route="rpy2", PYTHONPATH=str(site))
    assert done.stdout == "from the wheel 1"


@pytest.fixture
def new_user(tmp_path):
    """The environment of someone without sparsest, whose pip downloads nothing."""
    # Folders on PYTHONPATH are not searched for .pth files, so sparsest itself is not borrowed.
    borrowed = tmp_path / "borrowed"
    borrowed.mkdir()
    for package in Path(sysconfig.get_path("purelib")).iterdir():
        if package.name.startswith(BORROWED):
            (borrowed / package.name).symlink_to(package)
    (tmp_path / "library").mkdir()
    return {
        "R_LIBS": str(tmp_path / "library"),
        "RETICULATE_PYTHON": None,
        "WORKON_HOME": str(tmp_path / "my environments"),
        "PYTHONPATH": str(borrowed),
        "PIP_NO_DEPS": "1",
        "PIP_NO_INDEX": "1",
        "PIP_NO_BUILD_ISOLATION": "0",  # pip reads this as the value of build isolation
    }


def test_both_halves_install_from_a_git_url_and_update(r, new_user, tmp_path):
    r.need_packages("remotes")
    repository = tmp_path / "repository"
    for folder in ("sparsest", "r_bridge"):
        shutil.copytree(ROOT / folder, repository / folder, ignore=shutil.ignore_patterns("*.pyc"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, repository)

    def commit():
        git = ("git", "-c", "user.name=test", "-c", "user.email=test@example.org")
        for words in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Change"]):
            r.command(*git, *words, folder=repository)

    def run(code):
        code = f"url <- commandArgs(TRUE)[1]\npython <- commandArgs(TRUE)[2]\n{code}"
        arguments = (repository.as_uri(), sys.executable)
        return r.script(code, *arguments, folder=tmp_path, **new_user).stdout

    commit()
    run("""
    remotes::install_git(url, subdir = "r_bridge", dependencies = FALSE)
    sparsest::install_sparsest(python = python)
    """)
    assert run(FIRST_CALL) == "0.5"

    # New code under the same version number.
    with (repository / "sparsest" / "theory" / "__init__.py").open("a") as source:
        source.write("def a_m(m, p):\n    return 7\n")
    commit()
    run("sparsest::install_sparsest(url)")
    assert run(FIRST_CALL) == "7"

    python = tmp_path / "my environments" / "r-sparsest" / "bin" / "python"
    r.command(python, "-m", "pip", "uninstall", "-y", "sparsest", folder=tmp_path)
    message = run(FIRST_CALL)
    assert f"{python} cannot import sparsest" in message
    assert "-m pip install <path or git URL" in message


def test_missing_python_is_explained(r, tmp_path):
    absent = r.script(FIRST_CALL, folder=tmp_path, RETICULATE_PYTHON=str(tmp_path / "none"))
    assert "Python could not be started" in absent.stdout
    assert "install_sparsest(" in absent.stdout
    assert str(tmp_path / "none") in absent.stdout


# It stands in for reticulate from 1.41 on, and tells which Python would start, and with what. Its
# order is that of py_discover_config(): the variable, use_python(), ./.venv, the fallback.
NEWER_RETICULATE = """
asked <- new.env()
py_available <- function() FALSE
virtualenv_root <- function() Sys.getenv("WORKON_HOME")
use_python <- function(python) asked$python <- python
py_require <- function(packages, python_version) asked$packages <- packages
py_discover_config <- function(required_module) {
  found <- c(
    RETICULATE_PYTHON = Sys.getenv("RETICULATE_PYTHON"),
    "use_python() function" = asked$python,
    "'./.venv' existing in the current working directory" = if (dir.exists(".venv")) ".venv",
    RETICULATE_PYTHON_FALLBACK = Sys.getenv("RETICULATE_PYTHON_FALLBACK"),
    py_require = asked$packages
  )
  found <- found[nzchar(found)][1]
  has_it <- file.exists(file.path(found, required_module))
  list(python = unname(found), forced = names(found), required_module_path = if (has_it) "here")
}
import <- function(module) list(answer = py_discover_config("sparsest")$python)
"""


def test_which_python_a_newer_reticulate_starts(r, tmp_path):
    mock, library = tmp_path / "reticulate", tmp_path / "library"
    (mock / "R").mkdir(parents=True)
    (mock / "R" / "all.R").write_text(NEWER_RETICULATE)
    (mock / "NAMESPACE").write_text('exportPattern(".")\n')
    (mock / "DESCRIPTION").write_text("Package: reticulate\nVersion: 1.46.0\n")
    shutil.copytree(r.library / "sparsest", library / "sparsest")
    r.command("R", "CMD", "INSTALL", "-l", library, mock, folder=tmp_path)
    code = """
    # What remotes::install_git() records.
    path <- system.file("Meta", "package.rds", package = "sparsest")
    about <- readRDS(path)
    about$DESCRIPTION[c("RemoteUrl", "RemoteSha")] <- c("file:///repository", "abc")
    saveRDS(about, path)
    show <- function() writeLines(sparsest:::connect_reticulate())
    show()
    dir.create("envs/r-sparsest/bin", recursive = TRUE)
    invisible(file.create("envs/r-sparsest/bin/python"))
    dir.create(".venv")
    show()
    dir.create(".venv/sparsest")
    show()
    reticulate::use_python("chosen")
    show()
    stopifnot(!nzchar(Sys.getenv(c("RETICULATE_PYTHON", "RETICULATE_PYTHON_FALLBACK"))))
    """
    setting = {"R_LIBS": str(library), "RETICULATE_PYTHON": None, "WORKON_HOME": "envs"}
    assert r.script(code, folder=tmp_path, **setting).stdout.splitlines() == [
        "sparsest[files] @ git+file:///repository@abc",
        "envs/r-sparsest/bin/python",
        ".venv",
        "chosen",
    ]


@pytest.mark.parametrize("own", [None, "/opt/mine/lib"])
def test_the_installer_runs_python_without_the_library_path_of_r(r, tmp_path, own):
    code = """
    before <- Sys.getenv("LD_LIBRARY_PATH")
    probe <- "import os, ssl; print(os.environ.get('LD_LIBRARY_PATH'))"
    stopifnot(sparsest:::python_succeeds(commandArgs(TRUE), c("-c", probe)))
    stopifnot(identical(Sys.getenv("LD_LIBRARY_PATH"), before))
    """
    done = r.script(code, sys.executable, folder=tmp_path, LD_LIBRARY_PATH=own)
    assert done.stdout == f"{own}\n"
