"""List the small changes to a GROUP of files that strengthen a claim and yet pass its tests.

Each mutant lives in a forked process, and no file is changed. It meets the tests only if it raises
a bound, or lowers a p-value, on a fixed battery. A survivor is harmless only if it changes a choice
that the proof leaves free.
"""

import ast
import importlib
import os
import re
import signal
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from importlib.machinery import SourceFileLoader
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

import click
import numpy as np
import pytest
from hypothesis import HealthCheck, Phase, settings

from verification.mutation.batteries import GROUPS, Group

_PACKAGE = Path(__file__).resolve().parents[2] / "sparsest"
_PAIRS = "<,<= >,>= ==,!= +,- *,/ and,or min,max minimum,maximum floor,ceil any,all low,high"
_SWAPS = {a: b for pair in _PAIRS.split() for a, b in (pair.split(","), pair.split(",")[::-1])}
_SWAPS |= {"not": "", '"right"': '"left"', "//": "*", "&": "|", "fewest": "most"}
_TOKEN = re.compile(r'""".*?"""|f?"[^"\n]*"|#[^\n]*|[\d_.]+e-?\d+|\d[\d_.]*|\w+|[-<>=*/]+|\S', re.S)
_WARM = ("scipy.stats", "pandas", "hypothesis.strategies", "dask.array", "matplotlib.figure")
_SECONDS = {"battery": 3, "tests": 120}


def mutants(source: str) -> Iterator[tuple[int, str]]:
    """Yield each source with one token changed, and the number of its line."""
    for token in _TOKEN.finditer(source):
        old, before = token.group(), source[: token.start()]
        changes = [_SWAPS[old]] if old in _SWAPS else []
        if old[0].isdigit():
            changes = ["0", "2"] if old == "1" else [str(2 * ast.literal_eval(old) or 1)]
        for new in changes:
            yield before.count("\n") + 1, before + new + source[token.end() :]


def _substitute(path: Path | None, source: str) -> None:
    usual = SourceFileLoader.get_code

    def get_code(loader: SourceFileLoader, name: str) -> object:
        is_mutant = Path(loader.path) == path
        return compile(source, loader.path, "exec") if is_mutant else usual(loader, name)

    pytest.MonkeyPatch().setattr(SourceFileLoader, "get_code", get_code)


def _forked(job: Callable[[], Any], stage: str, path: Path | None, source: str) -> Any:
    """Return the numbers that a job gives with `source` in place of a file, or None if it fails."""
    with TemporaryFile() as file:
        if (child := os.fork()) == 0:
            try:
                signal.setitimer(signal.ITIMER_PROF, _SECONDS[stage])
                for stream in (1, 2):
                    os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
                _substitute(path, source)
                np.array(list(job()), dtype=np.float64).tofile(file)
            finally:
                os._exit(0)
        os.waitpid(child, 0)
        file.seek(0)
        return np.frombuffer(data) if (data := file.read()) else None


def _passes(group: Group, path: Path | None, source: str) -> bool:
    words = ["tests/methods/test_safeguards.py", *group.tests.split(), "-x", "--assert=plain"]
    words += ["-k", group.chosen and f"test_safeguards or {group.chosen}", "--tb=no"]
    words += ["-pno:cacheprovider", "--hypothesis-profile=unshrunk"]
    status = _forked(lambda: [pytest.main(words)], "tests", path, source)
    return status is not None and status[0] == 0


@click.command(help=__doc__)
@click.argument("name", metavar="GROUP", type=click.Choice(list(GROUPS)))
def main(name: str) -> None:
    """Print each survivor, and then the count of each fate."""
    for module in _WARM:
        importlib.import_module(module)
    settings.register_profile(
        "unshrunk",
        phases=[Phase.generate],
        derandomize=True,
        deadline=None,
        max_examples=30,
        suppress_health_check=list(HealthCheck),
    )
    group, fates = GROUPS[name], Counter[str]()
    usual = _forked(group.figures, "battery", None, "")
    if "sparsest" in sys.modules or usual is None or not _passes(group, None, ""):
        raise click.ClickException("the battery and the tests must pass before any mutation.")
    for path in (_PACKAGE / file for file in group.files.split()):
        for line, source in mutants(path.read_text(encoding="utf-8")):
            found = _forked(group.figures, "battery", path, source)
            if found is None or found.shape != usual.shape:
                fates["failed the battery"] += 1
            elif np.all(found <= usual + 1e-7):
                fates["claimed no more"] += 1
            elif _passes(group, path, source):
                fates["survived"] += 1
                click.echo(f"{path.name}:{line}: {source.splitlines()[line - 1].strip()}")
            else:
                fates["killed"] += 1
    click.echo(", ".join(f"{count} {fate}" for fate, count in fates.items()))


if __name__ == "__main__":
    main()
