"""The two plots of `discoveries`, each on one set of axes, and both in one file."""

from functools import partial
from os import PathLike
from typing import TYPE_CHECKING, Any

from sparsest._lib.wording import describe_confidence
from sparsest.plots import discovery_curves as curves
from sparsest.plots.panels import (
    _DATA,
    _FILL,
    _GUIDE,
    _REFERENCE,
    _axes,
    _finish,
    _whole_counts,
    matplotlib_module,
)
from sparsest.plots.report import _save, check_figure_path
from sparsest.plots.shift_curves import shifts_in
from sparsest.plots.shift_panels import shift_curve
from sparsest.posthoc import Discoveries

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# More points than this become one picture in a PDF or SVG file, which stays small.
_MOST_VECTOR_POINTS = 5000


def _top_label(marked: curves.RankedCurve | curves.Volcano) -> str:
    if not marked.top_size:
        return f"no top list has at most {100 * marked.fdp:g}% false"
    return f"top {marked.top_size:,}: at least {marked.top_bound:,} non-zero"


def ranked_bounds(found: Discoveries, fdp: float = 0.1, *, ax: "Axes | None" = None) -> "Axes":
    """Plot the bound along the ranked list, with the longest top list for `fdp` marked.

    Parameters
    ----------
    found : Discoveries
    fdp : float
        The largest share of the marked list that may be false.
    ax : Axes, optional

    Returns
    -------
    Axes

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from sparsest.posthoc import discoveries
    >>> ranked_bounds(discoveries([5.2, 0.3]), ax=Figure().subplots()).get_ylabel()
    'non-zero means'
    """
    curve = curves.ranked_curve(found, fdp)
    ax, end = _axes(ax), curve.sizes[-1]
    ax.plot([0, end], [0, end], color=_GUIDE, linewidth=0.8, label="none false")
    ax.plot([0, end], [0, (1 - fdp) * end], ":", color=_GUIDE, label=f"{100 * fdp:g}% false")
    ax.fill_between(curve.sizes, curve.bounds, color=_FILL, linewidth=0)
    label = f"at least, with {describe_confidence(curve.alpha)} confidence for all lists"
    ax.plot(curve.sizes, curve.bounds, color=_DATA, label=label)
    marker = "o" if curve.top_size else " "
    ax.plot(curve.top_size, curve.top_bound, marker, color=_REFERENCE, label=_top_label(curve))
    ax.set(xlim=(0, end), ylim=(0, max(1.15 * curve.bounds[-1], 1)))
    _whole_counts(ax.xaxis)
    _whole_counts(ax.yaxis)
    title, axis = "Bound along the ranked list", "most significant features"
    return _finish(ax, title, axis, "non-zero means", "lower right")


def volcano(
    found: Discoveries, effects: object = None, fdp: float = 0.1, *, ax: "Axes | None" = None
) -> "Axes":
    """Plot each feature's p-value against its effect, with the top list for `fdp` marked.

    Parameters
    ----------
    found : Discoveries
    effects : array-like, optional
        One a feature, such as log fold changes. Scores from raw samples bring their own.
    fdp : float
        The largest share of the marked list that may be false.
    ax : Axes, optional

    Returns
    -------
    Axes

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from sparsest.posthoc import discoveries
    >>> volcano(discoveries([5.2, 0.3]), [1.5, 0.1], ax=Figure().subplots()).get_xlabel()
    'effect'
    """
    points = curves.volcano_points(found, effects, fdp)
    ax, many = _axes(ax), len(points.effects) > _MOST_VECTOR_POINTS
    for chosen, colour, label in (
        (~points.in_top, "#a3a3a3", "other features"),
        (points.in_top, _REFERENCE, _top_label(points)),
    ):
        x, y = points.effects[chosen], points.heights[chosen]
        ax.plot(x, y, "." if x.size else " ", ms=4, color=colour, label=label, rasterized=many)
    # The legend gets room of its own above the points.
    ax.set_ylim(0, 1.25 * points.heights.max(initial=1))
    return _finish(ax, "Volcano plot", "effect", "\N{MINUS SIGN}log10 p-value", "upper center")


def discoveries_figure(
    found: Discoveries, path: str | PathLike[str], fdp: float = 0.1, scores: Any = None
) -> None:
    """Save the ranked bounds, any volcano plot, and the shift curve of any `scores` with shifts."""
    target = check_figure_path(path)
    drawings = [partial(ranked_bounds, found, fdp=fdp)]
    if found.effects is not None:
        drawings.append(partial(volcano, found, fdp=fdp))
    if found.draws is not None and scores is not None and shifts_in(scores.draws):
        drawings.append(partial(shift_curve, scores, alpha=found.alpha))
    figure = matplotlib_module("figure").Figure(
        figsize=(5.5 * len(drawings), 4.2), layout="constrained"
    )
    for place, draw in enumerate(drawings, start=1):
        draw(ax=figure.add_subplot(1, len(drawings), place))
    figure.suptitle(f"Under {found.assumes}", parse_math=False, usetex=False)
    _save(figure, target)
