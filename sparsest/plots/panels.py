"""The four plots, each on one set of axes."""

import math
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from sparsest._lib.wording import describe_confidence
from sparsest.errors import MissingExtraError
from sparsest.model.scale import Known, Range, Sigma, scale_of
from sparsest.plots import curves

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DATA, _FILL, _REFERENCE, _GUIDE = "#1f5c99", "#b3cde6", "#c2410c", "#555555"
_LEAST_PVALUE = 1e-12


def matplotlib_module(name: str) -> ModuleType:
    """Import a part of Matplotlib, or say how to install it."""
    try:
        return import_module(f"matplotlib.{name}")
    except ImportError:
        raise MissingExtraError.naming("Plotting", "matplotlib", "plots") from None


def histogram(y: Any, *, ax: "Axes | None" = None, **options: Any) -> "Axes":
    """Plot the histogram against the curve that pure noise would follow.

    Heights are on a square-root scale, which shows the tails and makes the sampling error of all
    bars alike.

    Parameters
    ----------
    y : array-like, Scores or Sketch
        The test statistics.
    ax : Axes, optional
        Where to draw. By default it is a new figure.
    **options
        `sigma`, `nan_policy`, `df`, `resolution` and `total_tests`, as in `estimate_sparsity`.

    Returns
    -------
    Axes

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> histogram([0.3, -1.2, 4.5], ax=Figure().subplots()).get_title(loc="left")
    'Data against noise'
    """
    curve = curves.histogram_curve(y, **options)
    ax = _axes(ax)
    outside = f" ({curve.n_outside:,} off the axis)" if curve.n_outside else ""
    ax.stairs(curve.heights, curve.edges, fill=True, color=_FILL, label=f"data{outside}")
    fitted = " (fitted)" if curve.sigma_fitted else ""
    label = f"pure noise, sigma = {curve.sigma:.3g}{fitted}"
    ax.plot(curve.noise_positions, curve.noise_heights, color=_REFERENCE, label=label)
    ax.set_yscale("function", functions=(_signed_root, _signed_square))
    tallest = max(*curve.heights, *curve.noise_heights)
    ax.set(xlim=(curve.edges[0], curve.edges[-1]), ylim=(0, 1.5 * tallest))
    top = float(f"{tallest:.1g}")
    ax.set_yticks([0, top / 100, top / 10, top / 4, top / 2, top])
    ax.yaxis.set_major_formatter(_count_label)
    axis = "absolute value" if curve.folded else "value"
    return _finish(ax, "Data against noise", axis, "values per unit (square-root scale)")


def pvalue_curve(
    y: Any, k0s: ArrayLike | None = None, *, ax: "Axes | None" = None, **options: Any
) -> "Axes":
    """Plot the p-value of "at most k0 means are non-zero". It passes alpha at the bound.

    Parameters
    ----------
    y : array-like, Scores or Sketch
        The test statistics.
    k0s : array-like, optional
        The hypotheses to test. By default they run from 0 to past the bound.
    ax : Axes, optional
        Where to draw. By default it is a new figure.
    **options
        Those of `sparsity_test`.

    Returns
    -------
    Axes

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> pvalue_curve([0.3, -1.2, 4.5], ax=Figure().subplots()).get_ylabel()
    'p-value'
    """
    curve = curves.pvalue_curve(y, k0s, **options)
    ax = _axes(ax)
    least = max(min(_LEAST_PVALUE, curve.alpha / 1e3), 1e-300)
    log_pvalues = np.array(curve.log_pvalues)
    floor = max(least, min(math.exp(log_pvalues.min()), curve.alpha) / 10)
    below = log_pvalues < math.log(floor)
    ax.plot(curve.k0s, np.exp(np.maximum(log_pvalues, -700)), ".-", color=_DATA)
    if below.any():
        ks, label = np.array(curve.k0s)[below], f"below {floor:.0e}"
        ax.plot(ks, np.full(ks.size, floor), "v", ms=4, color=_DATA, clip_on=False, label=label)
    ax.axhline(curve.alpha, color=_GUIDE, linestyle=":", label=f"alpha = {curve.alpha:g}")
    label = f"lower bound {curve.lower_bound:,}"
    ax.axvline(curve.lower_bound, color=_REFERENCE, linestyle="--", label=label)
    ax.set(yscale="log", ylim=(floor, 2))
    _whole_counts(ax.xaxis)
    return _finish(ax, 'Test of "at most k0 are non-zero"', "k0", "p-value")


def sigma_curve(
    y: Any,
    sigmas: ArrayLike | None = None,
    *,
    sigma: Sigma = 1.0,
    ax: "Axes | None" = None,
    **options: Any,
) -> "Axes":
    """Plot the lower bound against the assumed noise level, and mark the stated `sigma`.

    Parameters
    ----------
    y : array-like, Scores or Sketch
        The test statistics.
    sigmas : array-like, optional
        The noise levels to assume. By default they surround `sigma` and the spread of the data.
    sigma : float, (low, high) or "unknown"
        The noise level that the analysis states.
    ax : Axes, optional
        Where to draw. By default it is a new figure.
    **options
        Those of `sigma_sensitivity`.

    Returns
    -------
    Axes

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> sigma_curve([0.3, -1.2, 4.5], [1, 2], ax=Figure().subplots()).get_xlabel()
    'assumed sigma'
    """
    scale = scale_of(sigma)
    curve = curves.sigma_curve(y, sigmas, sigma=sigma, **options)
    ax = _axes(ax)
    label = f"lower bound at {describe_confidence(curve.alpha)}"
    ax.plot(curve.sigmas, curve.lower_bounds, ".-", color=_DATA, label=label)
    if isinstance(scale, Range):
        ax.axvspan(
            scale.low, scale.high, color=_REFERENCE, alpha=0.12, linewidth=0, label="stated range"
        )
    elif isinstance(scale, Known):
        ax.axvline(scale.low, color=_REFERENCE, linestyle="--", label=f"stated {scale.label}")
    if curve.sigmas[-1] > 10 * curve.sigmas[0]:
        ax.set_xscale("log")
    highest = max(1, *curve.lower_bounds)
    ax.set_ylim(-0.02 * highest, 1.1 * highest)
    _whole_counts(ax.yaxis)
    return _finish(ax, "Bound against noise level", "assumed sigma", "non-zero means")


def effect_profile(
    y: Any, thresholds: ArrayLike | None = None, *, ax: "Axes | None" = None, **options: Any
) -> "Axes":
    """Plot simultaneous bounds on how many means exceed each size.

    Between two thresholds, each step takes the weaker of their bounds, so the band holds at every
    size.

    Parameters
    ----------
    y : array-like, Scores or Sketch
        The test statistics.
    thresholds : array-like, optional
        The sizes, in the units of `y`. By default they run from 0 to the largest values.
    ax : Axes, optional
        Where to draw. By default it is a new figure.
    **options
        Those of `sparsest.effect_profile`.

    Returns
    -------
    Axes

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> effect_profile([0.3, -1.2, 4.5], ax=Figure().subplots()).get_xlabel()
    'size'
    """
    curve = curves.profile_curve(y, thresholds, **options)
    ax = _axes(ax)
    sizes = np.repeat(curve.thresholds, 2)
    lower = np.append(curve.lower[0], np.append(np.repeat(curve.lower[1:], 2), curve.lower[-1]))
    upper = np.append(curve.upper[0], np.append(np.repeat(curve.upper[:-1], 2), curve.upper[-1]))
    label = f"{describe_confidence(curve.alpha)} band, for all sizes at once"
    ax.fill_between(sizes, lower, upper, color=_FILL, linewidth=0, label=label)
    ax.plot(sizes, upper, color=_GUIDE, linewidth=1, label="at most")
    ax.plot(sizes, lower, color=_DATA, label="at least")
    ax.set_yscale("symlog", linthresh=1, linscale=0.4)
    ax.set_ylim(0, 3 * max(1, *curve.upper))
    ax.margins(x=0)
    ax.yaxis.set_major_formatter(_count_label)
    return _finish(
        ax, "Effect profile", "size", "means beyond \N{PLUS-MINUS SIGN}size", "upper right"
    )


def _axes(ax: "Axes | None") -> "Axes":
    if ax is None:
        _, ax = matplotlib_module("pyplot").subplots(layout="constrained")
    return ax


def _finish(ax: "Axes", title: str, xlabel: str, ylabel: str, legend: Any = "best") -> "Axes":
    ax.set_title(title, loc="left")
    ax.set(xlabel=xlabel, ylabel=ylabel)
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(loc=legend, fontsize="small", edgecolor="none")
    return ax


def _whole_counts(axis: Any) -> None:
    ticker = matplotlib_module("ticker")
    axis.set_major_locator(ticker.MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(_count_label)


def _count_label(count: float, position: float) -> str:
    return f"{count:,.0f}" if 10 <= count < 1e7 else f"{count:.3g}"


def _signed_root(heights: Any) -> Any:
    return np.sign(heights) * np.sqrt(np.abs(heights))


def _signed_square(roots: Any) -> Any:
    return np.sign(roots) * np.square(roots)
