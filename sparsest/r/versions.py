"""Which rpy2 goes with which R."""

import os
import re
import shutil
import subprocess
import sysconfig

# rpy2's current releases call C functions that R gained in 4.5, and 3.5.17 calls some that R hid
# in 4.6, so no one release serves every R.
_FIRST_R_FOR_CURRENT_RPY2 = (4, 5)


def _ask_r(*arguments: str) -> str:
    """Return what the R that rpy2 would embed prints, or "" if it is absent or fails."""
    home = os.environ.get("R_HOME")
    program = shutil.which("R", path=os.path.join(home, "bin") if home else None)
    if program is None:
        return ""
    try:
        answer = subprocess.run([program, *arguments], capture_output=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        return ""
    return (answer.stdout or answer.stderr).decode(errors="replace")


def installed_r_version() -> tuple[int, int] | None:
    """Return the major and minor version of R, or None without R."""
    banner = _ask_r("--version")
    if "R Under development" in banner:  # prints no number, and is newer than any release
        return _FIRST_R_FOR_CURRENT_RPY2
    found = re.search(r"R version (\d+)\.(\d+)", banner)
    return None if found is None else (int(found[1]), int(found[2]))


def rpy2_requirement(r_version: tuple[int, int]) -> str:
    """Return the pip requirement for an rpy2 that works with this R."""
    return "rpy2>=3.6.7" if r_version >= _FIRST_R_FOR_CURRENT_RPY2 else "rpy2==3.5.17"


def rpy2_can_be_built() -> bool:
    """Return whether R's shared library and Python's headers are here, as rpy2's build needs."""
    header = os.path.join(sysconfig.get_path("include"), "Python.h")
    flags = _ask_r("CMD", "config", "--ldflags")
    return os.path.exists(header) and ("-lR" in flags or "-framework R" in flags)
