"""Where results go: JSON, the progress bar, and files that appear whole or not at all."""

import json
import os
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import click

from sparsest._lib.wording import printable
from sparsest.errors import InputError

_QUIET_SECONDS = 1.0


def print_json(record: dict[str, Any]) -> None:
    """Print one object of strict JSON, in ASCII."""
    click.echo(json.dumps(record, indent=2, allow_nan=False))


class ProgressBar:
    """A bar on standard error, drawn only on a terminal and only once a read has proved long."""

    def __init__(self) -> None:
        self._start = time.monotonic()
        self._name: str | None = None
        self._bar: Any = None

    def update(self, name: str, rows: int, share: float | None) -> None:
        """Show that `rows` rows of the file `name` are read, and what share of it that is."""
        on_terminal = sys.stderr is not None and sys.stderr.isatty()
        if not on_terminal or time.monotonic() - self._start < _QUIET_SECONDS:
            return
        done = rows if share is None else min(share, 1.0)
        if name != self._name:
            from tqdm import tqdm

            self.close()
            self._name = name
            self._bar = tqdm(
                desc=printable(name),
                initial=done,
                total=None if share is None else 1.0,
                bar_format=None if share is None else "{l_bar}{bar}| {remaining} left",
                unit=" rows",
                unit_scale=True,
                leave=False,
            )
        self._bar.update(done - self._bar.n)

    def close(self) -> None:
        """Erase the bar."""
        if self._bar is not None:
            self._bar.close()


def _is_input(target: Path, file: str) -> bool:
    with suppress(OSError, AttributeError):
        status = os.fstat(sys.stdin.fileno()) if file == "-" else os.stat(file)
        return os.path.samestat(status, target.stat())
    return False


def check_target(name: str, flag: str, inputs: Sequence[str]) -> Path:
    """Return the file that `flag` is to write, or refuse it before any long read."""
    target = Path(os.path.realpath(name))
    if any(_is_input(target, file) for file in inputs):
        raise InputError(f"{flag} {name} would overwrite an input: give the output another name.")
    if name == "-" or (os.path.exists(target) and not os.path.isfile(target)):
        raise InputError(f"{flag} {name} is not a file: pass the name of a file to write.")
    if not (os.path.isdir(target.parent) and os.access(target.parent, os.W_OK)):
        raise InputError(
            f"{flag} {name} is in a folder that is absent or read-only: choose another folder."
        )
    return target
