"""Fixtures that run R on either route. Without R they skip, except in CI, where they fail."""

import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


def _missing(reason):
    if os.environ.get("CI", "").lower() == "true":
        pytest.fail(reason)
    pytest.skip(reason)


class R:
    """Runs R in a folder of its own, with the package installed in a private library."""

    root = ROOT

    def __init__(self, library):
        self.library = library
        self.environment = os.environ | {
            "R_LIBS": os.pathsep.join(filter(None, [str(library), os.environ.get("R_LIBS")])),
            "RETICULATE_PYTHON": sys.executable,
            "OPENBLAS_NUM_THREADS": "1",
            "LANGUAGE": "en",
        }

    def command(self, *words, folder, stdin="", check=True, **environment):
        merged = {key: value for key, value in (self.environment | environment).items() if value}
        done = subprocess.run(
            words, cwd=folder, env=merged, input=stdin, capture_output=True, text=True, timeout=900
        )
        assert not check or done.returncode == 0, done.stdout + done.stderr
        return done

    def script(self, code, *args, folder, route="reticulate", **options):
        path = folder / "a script.R"
        path.write_text(code, encoding="utf-8")
        if route == "reticulate":
            return self.command("Rscript", path, *args, folder=folder, **options)
        self.need_rpy2()
        words = (sys.executable, "-m", "sparsest", "r", path, *args)
        return self.command(*words, folder=folder, **options)

    def need_rpy2(self):
        if importlib.util.find_spec("rpy2") is None:
            _missing("rpy2 is not installed: with R present, run `python -m sparsest.r.install`")

    def need_packages(self, *names):
        code = "cat(Filter(function(name) !nzchar(system.file(package = name)), commandArgs(TRUE)))"
        absent = self.command("Rscript", "-e", code, *names, folder=self.library).stdout
        if absent:
            _missing(f"R lacks {absent}: .ci/run lists the Debian packages that hold them")

    def need_program(self, name):
        if shutil.which(name) is None:
            _missing(f"{name} is not installed: on Debian, run `apt-get install {name}`")


@pytest.fixture(scope="session")
def r(tmp_path_factory):
    if shutil.which("Rscript") is None:
        _missing("R is not installed: on Debian, install r-base-dev and the packages in .ci/run")
    runner = R(tmp_path_factory.mktemp("r-library"))
    runner.need_packages("reticulate")
    install = ("R", "CMD", "INSTALL", "-l", runner.library, ROOT / "r_bridge")
    runner.command(*install, folder=runner.library)
    return runner
