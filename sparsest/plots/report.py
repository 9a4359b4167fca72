"""All the plots that apply to an analysis, in one file."""

import math
import textwrap
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from sparsest import api
from sparsest._lib.saving import written_whole
from sparsest.analysis import Request, prepare
from sparsest.data import Scores
from sparsest.errors import InputError, InputTypeError
from sparsest.model import Whole
from sparsest.model.dependence import Independent, Local
from sparsest.model.law import Gaussian, Student
from sparsest.model.scale import Known
from sparsest.plots import curves, panels
from sparsest.plots.shift_curves import shifts_in
from sparsest.plots.shift_panels import shift_curve
from sparsest.plots.tail_panels import tail_counts
from sparsest.results import SparsityEstimate

_FORMATS = ("png", "pdf", "svg", "jpg", "jpeg")
_READING_OPTIONS = ("sigma", "nan_policy", "df", "resolution")
_TITLE_WIDTH = 100
_PROFILED = (Gaussian, Student, Known, Independent, Local, Whole)


def check_figure_path(path: str | PathLike[str]) -> Path:
    """Return `path` if a figure can be drawn and saved there. Call it before a long read.

    Parameters
    ----------
    path : str or path
        A file name that ends with .png, .pdf, .svg, .jpg or .jpeg, in a folder that exists.

    Returns
    -------
    Path

    Examples
    --------
    >>> check_figure_path("report.png").suffix
    '.png'
    """
    if not isinstance(path, str | PathLike):
        raise InputTypeError(f"path is {path!r:.60}: pass a file name, such as report.png.")
    target = Path(path)
    if target.suffix[1:].lower() not in _FORMATS:
        endings = ", ".join(f".{ending}" for ending in _FORMATS)
        raise InputError(f"{target.name!r} names no figure format: end it with one of {endings}.")
    if not target.parent.is_dir():
        raise InputError(f"there is no folder {str(target.parent)!r} for the figure: create it.")
    panels.matplotlib_module("figure")
    return target


def report_figure(y: Any, path: str | PathLike[str], *, title: str = "", **options: Any) -> None:
    """Save every plot that applies in one file. It needs no display.

    With null draws, those are `tail_counts`, `pvalue_curve` and any `shift_curve`. The effect
    profile needs a known sigma and a whole, independent sample that is not from p-values.

    Parameters
    ----------
    y : array-like, Scores or Sketch
        The test statistics.
    path : str or path
        A file name that ends with .png, .pdf, .svg, .jpg or .jpeg, in a folder that exists.
    title : str
        Shown as it is, never read as mathematics.
    **options
        Those of `estimate_sparsity`.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     report_figure([0.3, -1.2, 4.5], f"{folder}/report.svg", title="Three values")
    ...     "Three values" in Path(folder, "report.svg").read_text(encoding="utf-8")
    True
    """
    target = check_figure_path(path)
    claim = y.claim if isinstance(y, Scores) else None  # A sketch does not keep it.
    y, options = curves.reusable(y, options)
    estimate = api.estimate_sparsity(y, **options)
    drawings = _drawings(y, options, estimate)
    columns = 2 if len(drawings) == 4 else len(drawings)
    rows = math.ceil(len(drawings) / columns)
    figure = panels.matplotlib_module("figure").Figure(
        figsize=(5 * columns, 0.6 + 3.4 * rows), layout="constrained"
    )
    figure.get_layout_engine().set(w_pad=0.12, h_pad=0.1)
    for place, draw in enumerate(drawings, start=1):
        draw(ax=figure.add_subplot(rows, columns, place))
    printable = "".join(letter if letter.isprintable() else " " for letter in str(title))
    lines = textwrap.wrap(printable, _TITLE_WIDTH, max_lines=2)
    headline, *_ = replace(estimate, claim=claim).headline()
    doubt = estimate.correlated and estimate.dependence == Independent.name
    lines += textwrap.wrap(headline, _TITLE_WIDTH)
    lines.append(
        f"under {estimate.assumes}" + f": often far too high on {estimate.correlated}" * bool(doubt)
    )
    figure.suptitle("\n".join(lines), parse_math=False, usetex=False)
    _save(figure, target)


def _drawings(
    y: Any, options: dict[str, Any], estimate: SparsityEstimate
) -> list[Callable[..., object]]:
    def only(*names: str) -> dict[str, Any]:
        return {name: options[name] for name in (*_READING_OPTIONS, *names) if name in options}

    drawings: list[Callable[..., object]] = [
        partial(panels.histogram, y, **only("total_tests")),
        partial(panels.pvalue_curve, y, **options),
    ]
    if estimate.draws is not None:
        shifts = [partial(shift_curve, y, **options)] if shifts_in(y.draws) else []
        return [partial(tail_counts, y, **options), drawings[1], *shifts]
    shared = "alpha", "block_size"
    drawings.append(
        partial(panels.sigma_curve, y, **only(*shared, "method", "total_tests", "dependence"))
    )
    # The profile needs every test and the Gaussian model, which p-values do not vouch for.
    if all(type(part) in _PROFILED for part in prepare(Request(y, **options))[0].model.parts):
        drawings.append(partial(panels.effect_profile, y, **only(*shared)))
    return drawings


def _save(figure: Any, target: Path) -> None:
    with warnings.catch_warnings(), written_whole(target) as draft:
        # A title in a script that the font lacks is drawn as boxes, which is warning enough.
        warnings.filterwarnings("ignore", message="Glyph .* missing from")
        warnings.filterwarnings("ignore", message="Matplotlib currently does not support")
        figure.savefig(draft, format=target.suffix[1:].lower(), dpi=120)
