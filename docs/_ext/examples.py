"""Runs the tutorials when the site is built, and adds R's vignette and help pages.

A page asks for it in a comment, which lists the public data files and R packages that it needs:

    <!-- run python: yeast_counts.csv.gz -->    its python and console blocks
    <!-- run r: yeast_counts.csv.gz DESeq2 -->  its r blocks, which run first
    <!-- run vignette: limma multtest -->       the vignette, in place of the comment
    <!-- run help: -->                          the help pages, in place of the comment

A block that fails stops the build. A run whose needs are absent is left out, and the page says so.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.errors import ExtensionError
from sphinx.util.typing import ExtensionMetadata

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
DATA = Path(os.environ.get("SPARSEST_PUBLIC_DATA", ROOT.parent / "shared" / "data")).resolve()
REQUEST = re.compile(r"^<!-- run (\w+):(.*)-->$", re.MULTILINE)
BLOCK = re.compile(r"^```(python|console|r)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
SUFFIXES = {"python": "py", "console": "sh", "r": "R"}
R_RUNNER = ["Rscript", HERE / "run_r.R"]
COMMANDS = {
    "r": [*R_RUNNER, "blocks"],
    "python": [sys.executable, "-W", "error::RuntimeWarning", HERE / "run_python.py"],
    "vignette": [*R_RUNNER, "vignette", ROOT / "r_bridge" / "vignettes" / "golub.Rmd"],
    "help": [*R_RUNNER, "help", ROOT / "r_bridge" / "man"],
}
R_NEEDS = {"r": ["reticulate", "knitr"], "vignette": ["reticulate", "knitr"], "help": ["tools"]}
_pages: dict[str, Future[str]] = {}


@cache
def _r_packages() -> list[str]:
    if shutil.which("Rscript") is None:
        return []
    asked = ["Rscript", "-e", "cat(.packages(all.available = TRUE))"]
    return subprocess.run(asked, capture_output=True, text=True, check=True).stdout.split()


def _absent(run: str, needs: list[str]) -> str:
    """Return in words what a run lacks, or nothing."""
    files = [name for name in needs if "." in name and not (DATA / name).exists()]
    packages = [name for name in needs + R_NEEDS.get(run, []) if "." not in name]
    packages = [name for name in packages if name not in _r_packages()]
    if packages:
        lacking = f"the R packages {', '.join(packages)}" if _r_packages() else "R"
        if os.environ.get("CI"):
            raise ExtensionError(f"The manual needs {lacking}, which .ci/run should install.")
        return lacking
    return f"{' and '.join(files)} in the folder `SPARSEST_PUBLIC_DATA`" if files else ""


def _call(command: list[str | Path], folder: Path, library: str) -> None:
    def before(first: str | Path, name: str) -> str:
        return os.pathsep.join(filter(None, [str(first), os.environ.get(name)]))

    environment = os.environ | {
        "PATH": before(Path(sys.executable).parent, "PATH"),
        "PYTHONPATH": before(ROOT, "PYTHONPATH"),
        "R_LIBS": before(library, "R_LIBS"),
        "RETICULATE_PYTHON": sys.executable,
        "MPLBACKEND": "Agg",
    }
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    if done.returncode:
        raise ExtensionError(f"An example of {folder.name}.md failed:\n{done.stdout}{done.stderr}")


def _shown(output: Path) -> str:
    """Return a block's output for the page. One long line is a sentence, and so a quotation."""
    text = output.read_text("utf-8").strip() if output.exists() else ""
    if sentence := re.fullmatch(r"```\n(.{200,})\n```", text):
        return f"> {sentence[1]}"
    return re.sub(
        r"^```\n(.*?^```)", r"```{code-block} text\n:class: output\n\1", text, flags=re.M | re.S
    )


def _with_outputs(text: str, folder: Path) -> str:
    """Put each output under its block. Python followed at once by R becomes two tabs."""

    def block(match: re.Match[str]) -> str:
        whole = f"{match[0]}\n\n{_shown(folder / f'{match.start():06}.md')}"
        if match[1] == "python" and text.startswith("\n\n```r\n", match.end()):
            return f"````{{tab}} Python\n{whole}\n````"
        follows = any(
            m[1] == "python" and m.end() + 2 == match.start() for m in BLOCK.finditer(text)
        )
        return f"````{{tab}} R\n{whole}\n````" if match[1] == "r" and follows else whole

    return BLOCK.sub(block, text)


def _finished(page: Path, scratch: str, is_run: bool) -> str:
    """Return the page's text, with all that it asked for."""
    text, folder = page.read_text("utf-8"), Path(scratch, "pages", page.stem)
    folder.mkdir(parents=True)
    for match in BLOCK.finditer(text):
        code = match[2].removeprefix("$ ")
        (folder / f"{match.start():06}.{SUFFIXES[match[1]]}").write_text(code, "utf-8")
    requests, results = {run: needs.split() for run, needs in REQUEST.findall(text)}, {}
    for run in filter(requests.__contains__, COMMANDS):
        if absent := _absent(run, requests[run]) if is_run else "`run_examples`":
            what = {"r": "R's output", "python": "Python's output"}.get(run, f"R's {run}")
            said = f"{what} is left out, because the site was built without {absent}."
            print(f"{page.name}: {said}", file=sys.stderr)
            results[run] = f"```{{note}}\n{said}\n```"
            continue
        for name in requests[run]:
            if "." in name:
                shutil.copyfile(DATA / name, folder / name)
        _call(COMMANDS[run], folder, scratch)
        made = (folder / "page.md").read_text("utf-8") if run in ("vignette", "help") else ""
        results[run] = re.sub(r"\A---\n.*?^---\n", "", made, flags=re.MULTILINE | re.DOTALL)
    return REQUEST.sub(lambda match: results[match[1]], _with_outputs(text, folder))


def _start(app: Sphinx) -> None:
    """Start every run, two at a time, so that they proceed while the other pages are read."""
    scratch, pool = tempfile.TemporaryDirectory(), ThreadPoolExecutor(2)
    app.connect("build-finished", lambda *_: (pool.shutdown(), scratch.cleanup()))
    if app.config.run_examples and "reticulate" in _r_packages():
        install = ["R", "CMD", "INSTALL", "--no-docs", "--no-byte-compile", "--no-test-load"]
        _call([*install, "-l", scratch.name, ROOT / "r_bridge"], Path(scratch.name), scratch.name)
    for page in sorted(Path(app.srcdir).glob("*.md")):
        if REQUEST.search(page.read_text("utf-8")):
            _pages[page.stem] = pool.submit(_finished, page, scratch.name, app.config.run_examples)


def _read(app: Sphinx, name: str, source: list[str]) -> None:
    if name in _pages:
        source[0] = _pages[name].result()


def setup(app: Sphinx) -> ExtensionMetadata:
    app.add_config_value("run_examples", True, "env")
    app.connect("builder-inited", _start)
    app.connect("env-get-outdated", lambda *_: list(_pages))
    app.connect("source-read", _read)
    return {}
