"""Run an R script or an R console, with the R package attached, in a child process."""

import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from types import FrameType

from sparsest.errors import InputError


def _wait(child: "subprocess.Popen[bytes]") -> int:
    while True:
        try:
            return child.wait()
        except KeyboardInterrupt:
            continue  # the terminal sends Ctrl-C to R too, and R decides what it means


def run(script: str | None = None, args: Sequence[str] = ()) -> int:
    """Run an R script as Rscript would, or open a console, with the R package attached.

    R's `quit()` ends its whole process, which is why R gets one of its own.

    Parameters
    ----------
    script : str, optional
        The path of an R script. Without one, a console opens.
    args : sequence of str
        What the script reads with `commandArgs(trailingOnly = TRUE)`.

    Returns
    -------
    int
        R's exit status.

    Examples
    --------
    With R and rpy2 installed::

        status = sparsest.r.run("analysis.R", ["counts.csv"])
    """
    if os.name == "nt":
        raise InputError(
            "`sparsest r` needs Linux or macOS: on Windows, install the R package in r_bridge/."
        )
    if script is not None and (Path(script).is_dir() or not os.access(script, os.R_OK)):
        raise InputError(f"The R script {script!r} is not a readable file: check its path.")
    # -P keeps a folder named sparsest in the working directory from standing in for the package.
    command = [sys.executable, "-P", "-m", "sparsest.r.session", script or "", *args]
    with subprocess.Popen(command) as child:

        def pass_on(number: int, frame: FrameType | None) -> None:
            child.send_signal(number)

        try:
            previous = signal.signal(signal.SIGTERM, pass_on)
        except ValueError:  # only the main thread may handle signals
            status = _wait(child)
        else:
            status = _wait(child)
            signal.signal(signal.SIGTERM, previous)
    return status if status >= 0 else 128 - status
