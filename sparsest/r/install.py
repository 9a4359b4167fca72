"""`python -m sparsest.r.install [PIP OPTIONS]` installs the rpy2 that fits the installed R."""

import subprocess
import sys
from collections.abc import Sequence

from sparsest.r.versions import installed_r_version, rpy2_can_be_built, rpy2_requirement

# From 3.6 on, rpy2 is three distributions that share their files with the single one before.
_DISTRIBUTIONS = ("rpy2", "rpy2-rinterface", "rpy2-robjects")


def main(pip_options: Sequence[str]) -> int | str:
    """Install rpy2 unless a working one is here. Return an exit status, or why it cannot be."""
    r_version = installed_r_version()
    probe = [sys.executable, "-c", "import rpy2.rinterface"]
    if r_version is not None and subprocess.run(probe, capture_output=True).returncode == 0:
        print("rpy2 already works with this R.")
        return 0
    if r_version is None or not rpy2_can_be_built():
        return (
            "rpy2 needs R with its shared library, and Python's headers: install them (on Debian, "
            "`apt-get install r-base-dev libtirpc-dev python3-dev`) or set R_HOME."
        )
    pip = [sys.executable, "-m", "pip"]
    subprocess.run([*pip, "uninstall", "--yes", *_DISTRIBUTIONS], capture_output=True)
    # A wheel in pip's cache may have been compiled for another R.
    install = [*pip, "install", "--no-cache-dir", *pip_options, rpy2_requirement(r_version)]
    return subprocess.run(install).returncode


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
