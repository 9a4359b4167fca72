"""The plot of the data against their null draws."""

from typing import TYPE_CHECKING, Any

import numpy as np

from sparsest.plots.panels import _DATA, _FILL, _GUIDE, _axes, _count_label, _finish
from sparsest.plots.tail_curves import tail_curve

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def tail_counts(y: Any, *, ax: "Axes | None" = None, **options: Any) -> "Axes":
    """Plot how many features pass each p-value, against the band of the null draws.

    Parameters
    ----------
    y : array-like or Scores
        The statistics: Scores that carry draws, or any values together with `null_draws`.
    ax : Axes, optional
        Where to draw.
    **options
        Those of `estimate_sparsity`.

    Returns
    -------
    Axes

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> noise = np.random.default_rng(0).normal(size=(100, 500))
    >>> tail_counts(noise[0], null_draws=noise[1:], ax=Figure().subplots()).get_title(loc="left")
    'Data against 99 null draws'
    """
    curve = tail_curve(y, **options)
    ax = _axes(ax)
    band = f"draws, {100 * curve.alpha:g}% to {100 - 100 * curve.alpha:.10g}%"
    ax.fill_between(curve.pvalues, curve.low, curve.high, color=_FILL, linewidth=0, label=band)
    ax.plot(curve.pvalues, curve.median, color=_GUIDE, linewidth=1, label="median draw")
    ax.plot(curve.pvalues, curve.observed, ".-", color=_DATA, label="data")
    highest = np.maximum(curve.observed, curve.high)
    last = min(int(np.count_nonzero(highest)), len(highest) - 1)
    ax.set(xscale="log", xlim=(1, curve.pvalues[last]))
    ax.set_yscale("symlog", linthresh=1, linscale=0.4)
    ax.set_ylim(0, 2 * max(1, highest[0]))
    ax.yaxis.set_major_formatter(_count_label)
    title = f"Data against {curve.draws:,} null draws"
    return _finish(ax, title, "p-value", "features below it", "upper right")
