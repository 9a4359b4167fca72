"""The plot of the bound against the common shift."""

from typing import TYPE_CHECKING, Any

from sparsest.plots import shift_curves
from sparsest.plots.panels import _DATA, _GUIDE, _axes, _finish, _whole_counts

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def shift_curve(y: Any, *, ax: "Axes | None" = None, **options: Any) -> "Axes":
    """Plot the bound against the factor common to all features. Its least holds for any factor.

    Parameters
    ----------
    y : Scores
        From `from_samples`, of counts or abundances or with ``shift="unknown"``.
    ax : Axes, optional
        Where to draw.
    **options
        Those of `estimate_sparsity`.

    Returns
    -------
    Axes

    Examples
    --------
    >>> import numpy as np
    >>> from matplotlib.figure import Figure
    >>> from sparsest import from_samples
    >>> x = np.random.default_rng(0).normal(size=(12, 200))
    >>> scores = from_samples(x, [0, 1] * 6, shift="unknown", draws=99, rng=0)
    >>> shift_curve(scores, ax=Figure().subplots()).get_title(loc="left")
    'Bound against the common shift'
    """
    curve = shift_curves.shift_curve(y, **options)
    ax = _axes(ax)
    ax.plot(curve.shifts, curve.lower_bounds, ".-", color=_DATA, label="at that shift")
    label = f"at any shift: {curve.lower_bound:,}"
    ax.axhline(curve.lower_bound, color=_GUIDE, linewidth=1, label=label)
    ax.axvline(0, color=_GUIDE, linewidth=1, linestyle=":", label="the normalisation")
    ax.set_ylim(bottom=0)
    _whole_counts(ax.yaxis)
    return _finish(ax, "Bound against the common shift", "shift (log2 for counts)", "at least")
