"""The command line. NumPy is imported only once a command runs, so that --help is instant."""

import os
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

import click

from sparsest._lib.wording import printable
from sparsest.cli.commands import program
from sparsest.cli.flags import as_flag
from sparsest.errors import InputError, spelled

__all__ = ["main"]

_BAD_INPUT, _INTERRUPTED, _PIPE_CLOSED = 2, 130, 141


def _complain(message: str) -> int:
    click.echo(f"sparsest: {printable(message)}", err=True)
    return _BAD_INPUT


def _drop_output() -> None:
    # Python flushes standard output as it exits, which would fail again, aloud.
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def run(arguments: Sequence[str]) -> int:
    """Run one command and return its exit status."""
    try:
        # Not program.main(), which handles interrupts and closed pipes in its own way.
        with program.make_context("sparsest", list(arguments) or ["--help"]) as context:
            program.invoke(context)
    except click.exceptions.Exit as ending:
        return ending.exit_code
    except click.UsageError as error:
        command = error.ctx.command_path if error.ctx else "sparsest"
        return _complain(f"{' '.join(error.format_message().split())} See `{command} --help`.")
    except InputError as error:
        return _complain(spelled(error.message, as_flag))
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        _drop_output()
        return _PIPE_CLOSED
    except OSError as error:
        _drop_output()
        return _complain(f"{error.strerror or error}: check the disk and where the output goes.")
    return 0


def main() -> NoReturn:
    """Run the command in `sys.argv` and exit."""
    # A scheduler's request to stop unwinds like Ctrl-C, so temporary files are removed.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    sys.exit(run(sys.argv[1:]))
