"""The package runs when installed outside the checkout, from a wheel and from a git URL."""

import json
import subprocess
import sys
import sysconfig
import zipfile
from importlib.metadata import distribution, requires
from pathlib import Path

import numpy as np
import pytest
from packaging.requirements import Requirement

from sparsest import estimate_sparsity

ROOT = Path(__file__).resolve().parents[1]


def dependencies(name):
    """Yield the distributions that an install without extras brings with it."""
    for needed in map(Requirement, requires(name) or ()):
        if needed.marker is None or needed.marker.evaluate({"extra": ""}):
            yield distribution(needed.name)
            yield from dependencies(needed.name)


def run(*words, folder):
    done = subprocess.run(words, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def wheel_from(source, folder):
    pip = (sys.executable, "-m", "pip", "wheel", "--no-deps", "--no-build-isolation", "--no-index")
    run(*pip, "--no-cache-dir", "-w", folder, source, folder=folder)
    return next(folder.glob("*.whl"))


@pytest.mark.parametrize("route", ["folder", "git"])
def test_an_installed_copy_runs_with_the_core_dependencies_alone(route, tmp_path):
    if route == "git" and not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    wheel = wheel_from(f"git+{ROOT.as_uri()}" if route == "git" else ROOT, tmp_path)
    assert wheel.name.endswith("-py3-none-any.whl")
    with zipfile.ZipFile(wheel) as archive:
        names = archive.namelist()
    assert {name.split("/")[0] for name in names if ".dist-info/" not in name} == {"sparsest"}
    assert "sparsest/py.typed" in names

    # A bare environment that borrows the core dependencies, so that nothing is downloaded.
    home = tmp_path / "home"
    run(sys.executable, "-m", "venv", "--without-pip", home, folder=tmp_path)
    site = next(home.glob("lib/python*/site-packages"))
    tops = {file.parts[0] for each in dependencies("sparsest") for file in each.files}
    assert not {"pyarrow", "matplotlib", "nibabel", "dask"} & tops
    for top in tops - {"..", "__pycache__"}:
        (site / top).symlink_to(Path(sysconfig.get_path("purelib"), top))
    pip = (sys.executable, "-m", "pip", "--python", home / "bin" / "python")
    run(*pip, "install", "--no-index", wheel, folder=tmp_path)

    y = np.random.default_rng(0).standard_normal(500) + np.repeat([4, 0], [50, 450])
    np.savetxt(tmp_path / "y.csv", y, header="z", comments="")
    command = home / "bin" / "sparsest"
    report = json.loads(run(command, "estimate", "y.csv", "--json", folder=tmp_path))
    assert report["lower_bound"] == estimate_sparsity(y).lower_bound > 0
    assert json.loads(run(command, "verify", "--json", folder=tmp_path))["passed"]
