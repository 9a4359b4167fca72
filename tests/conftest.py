import os
import random
import shutil
import subprocess
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=30,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

_TESTS = Path(__file__).resolve().parent
_PUBLIC_DATA = Path(os.environ.get("SPARSEST_PUBLIC_DATA", _TESTS.parents[1] / "shared" / "data"))


@pytest.fixture(autouse=True)
def _seeded(monkeypatch):
    """A call with no seed still gets a new one each time, but the same ones in every run."""
    monkeypatch.setattr("numpy.random.bit_generator.randbits", random.Random(0).getrandbits)


@pytest.fixture(scope="session")
def public_data():
    """The folder of public data sets, which is not part of the repository."""
    if not _PUBLIC_DATA.is_dir():
        pytest.skip("public data not found: set SPARSEST_PUBLIC_DATA to its folder")
    return _PUBLIC_DATA


@pytest.fixture(scope="session")
def _expression_folder(tmp_path_factory):
    if _PUBLIC_DATA.is_dir():
        return _PUBLIC_DATA
    folder, failure = tmp_path_factory.mktemp("expression"), "R is not installed"
    if shutil.which("Rscript"):
        command = ["Rscript", _TESTS / "export_expression.R"]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        if done.returncode == 0:
            return folder
        failure = done.stderr
    give_up = pytest.fail if os.environ.get("CI") else pytest.skip
    give_up(f"needs R with its packages multtest, ALL and limma: {failure}")


@pytest.fixture
def expression_data(_expression_folder, monkeypatch):
    """A folder with the golub and ALL studies: the public data, or else an export from R."""
    monkeypatch.setenv("SPARSEST_PUBLIC_DATA", str(_expression_folder))
    return _expression_folder
