"""Every example in the README and the docs runs, and every link and path in them exists."""

import importlib
import inspect
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from numpydoc.docscrape import NumpyDocString

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(python|console)\n(.*?)^```", re.MULTILINE | re.DOTALL)
# Runs a page's blocks in order, in one process. Lines shown under a `$` command must be printed.
RUNNER = """
import subprocess, sys, warnings
warnings.simplefilter("error", RuntimeWarning)
names = {"__name__": "__main__"}
for kind, text, shown in %r:
    if kind == "python":
        exec(text, names)
        continue
    done = subprocess.run(["bash", "-o", "pipefail", "-c", text], capture_output=True, text=True)
    printed = (done.stdout + done.stderr).splitlines()
    refusal_shown = done.returncode == 2 and done.stderr.strip() in shown
    if (done.returncode and not refusal_shown) or any(line not in printed for line in shown):
        sys.exit(f"$ {text}\\n{done.stdout}{done.stderr}")
"""


def steps(page):
    source = page.read_text(encoding="utf-8")
    # `make docs` runs the tutorials.
    for kind, text in [] if "<!-- run python:" in source else BLOCK.findall(source):
        if kind == "python":
            yield kind, text, []
            continue
        for command in re.split(r"^\$ ", text.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
            first, *shown = command.splitlines()
            yield kind, first, [line for line in shown if line.strip() not in ("", "...")]


@pytest.mark.parametrize("page", [p for p in PAGES if any(steps(p))], ids=lambda page: page.name)
def test_examples_run(page, tmp_path):
    script = tmp_path / "examples.py"
    # Dask's workers import the main script, so it must do nothing on import.
    body = RUNNER % list(steps(page))
    script.write_text(f"if __name__ == '__main__':\n    exec({body!r})\n", encoding="utf-8")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = os.environ | {"PATH": path, "PYTHONPATH": str(ROOT), "MPLBACKEND": "Agg"}
    done = subprocess.run(
        [sys.executable, script], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_paths_exist(page):
    text = page.read_text(encoding="utf-8")
    prose = re.sub(r"^```.*?^```|^    .*?$|`.*?`", "", text, flags=re.MULTILINE | re.DOTALL)
    links = re.findall(r"\]\((?!https?:|#)([^)#\s]+)", prose)
    paths = re.findall(r"`((?:sparsest|verification|tests|docs|r_bridge)/[\w./-]*)`", text)
    assert [link for link in links if not (page.parent / link).exists()] == []
    assert [path for path in paths if not (ROOT / path).exists()] == []


def build(folder, page):
    """Build a site of one page with the manual's settings."""
    (folder / "index.md").write_text(f"# Page\n\n{page}", encoding="utf-8")
    command = [sys.executable, "-m", "sphinx", "-qW", "-c", ROOT / "docs", folder, folder / "site"]
    settings = {"PYTHONPATH": str(ROOT), "SPARSEST_PUBLIC_DATA": str(folder), "CI": ""}
    # With nothing on the path there is no R.
    settings["PATH"] = str(folder)
    return subprocess.run(command, env=os.environ | settings, capture_output=True, text=True)


def test_the_site_shows_output_and_formulas_and_says_what_it_left_out(tmp_path):
    (tmp_path / "here.csv").write_text("123")
    code = "from matplotlib import pyplot\npyplot.plot(1)\nprint(2 * int(open('here.csv').read()))"
    requests = "<!-- run python: here.csv -->\n\n<!-- run r: -->\n\n"
    done = build(tmp_path, f"{requests}$x^2$\n\n```python\n{code}\n```\n\n```r\nstop()\n```\n")
    assert done.returncode == 0, done.stderr
    site = (tmp_path / "site" / "index.html").read_text(encoding="utf-8")
    assert "246" in site and "data:image/png" in site and "<msup>" in site
    assert "built without R." in site and "built without R." in done.stderr
    assert not re.search(r"<(script|link)[^>]*(src|href)=.(https?:)?//", site)


@pytest.mark.parametrize("is_there", [True, False])
def test_a_failing_tutorial_stops_the_site_unless_its_data_are_absent(tmp_path, is_there):
    if is_there:
        (tmp_path / "data.csv").touch()
    done = build(tmp_path, "<!-- run python: data.csv -->\n\n```python\n1 / 0\n```\n")
    assert bool(done.returncode) == is_there
    assert ("ZeroDivisionError" if is_there else "without data.csv") in done.stderr


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    pages = [page.name for page in PAGES[1:] if page.stem not in ("index", "changelog")]
    assert [name for name in pages if f"(docs/{name})" not in readme] == []


def public_functions():
    for name in ("", ".zscores", ".plots", ".minimax", ".theory", ".r"):
        module = importlib.import_module(f"sparsest{name}")
        members = (getattr(module, member) for member in module.__all__)
        yield from filter(inspect.isfunction, members)


@pytest.mark.parametrize(
    "function", [*public_functions()], ids=lambda f: f"{f.__module__}.{f.__name__}"
)
def test_every_public_function_documents_its_arguments_and_its_result(function):
    sections, signature = NumpyDocString(inspect.getdoc(function)), inspect.signature(function)
    described = {
        name.strip(" *") for entry in sections["Parameters"] for name in entry.name.split(",")
    }
    assert described == set(signature.parameters)
    assert sections["Returns"] or signature.return_annotation is None
    assert sections["Examples"]
