"""The numbers behind each plot. Python and R draw the same ones, so nothing here draws.

Every function takes the data or a Sketch, and the options of the function that it calls.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import poch

from sparsest import api
from sparsest._lib.arguments import whole_number
from sparsest._lib.arrays import Floats
from sparsest._lib.records import Record
from sparsest.analysis import Request, prepare, settle
from sparsest.data import Scores, numbers_in
from sparsest.errors import Note
from sparsest.methods.checks.counting import counts_beyond
from sparsest.methods.checks.width import median_spread
from sparsest.methods.protocol import Analysis
from sparsest.model.scale import UNKNOWN, Known, Scale, Sigma, Unknown, scale_of
from sparsest.plots.shift_curves import shift_curve as shift_curve
from sparsest.results import EffectProfile, SigmaSensitivity
from sparsest.sketch import Reading, Sketch

_POINTS = 25
_NOISE_POINTS = 241
# The histogram is never wider than this many noise levels, unless the bulk of the data is.
_MOST_SIGMAS = 12


@dataclass(frozen=True)
class HistogramCurve(Record):
    """Bars and a noise curve, both in values per unit of the axis.

    The curve is what `sigma` gives if every mean is 0. `sigma_fitted` says that sigma was not
    stated, and was read from the median size. Data without signs are `folded`: the axis is `|y|`.
    `notes` tell how the data were read.
    """

    edges: tuple[float, ...]
    heights: tuple[float, ...]
    noise_positions: tuple[float, ...]
    noise_heights: tuple[float, ...]
    sigma: float
    sigma_fitted: bool
    folded: bool
    n_outside: int
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True)
class PvalueCurve(Record):
    """The natural logarithm of the p-value of "at most k0 means are non-zero", at each k0."""

    k0s: tuple[int, ...]
    log_pvalues: tuple[float, ...]
    alpha: float
    lower_bound: int


def histogram_curve(
    y: Any,
    *,
    sigma: Sigma = 1.0,
    nan_policy: str = "raise",
    df: float | None = None,
    resolution: float | None = None,
    total_tests: int | None = None,
) -> HistogramCurve:
    """Return the histogram of `y`, and the curve that pure noise would follow.

    Parameters
    ----------
    y : array-like, Scores or Sketch
        The test statistics.
    sigma, nan_policy, df, resolution, total_tests
        As in `estimate_sparsity`.

    Returns
    -------
    HistogramCurve

    Examples
    --------
    >>> curve = histogram_curve(np.random.default_rng(0).normal(size=1000))
    >>> round(np.diff(curve.edges) @ curve.heights) + curve.n_outside
    1000
    """
    request = Request(y, sigma, nan_policy=nan_policy, df=df, resolution=resolution)
    request = settle(replace(request, total_tests=total_tests, uses_draws=False))
    analysis, _ = prepare(request)
    data, df, sketch = analysis.data, analysis.model.law.noise.df, analysis.data.sketch
    scale = _noise_scale(analysis, analysis.model.scale)
    folded = sketch.n_negative == 0 and sketch.origin != "one_sided_p"
    edges = _bar_edges(sketch, data.reading, scale)
    edges = np.append(0.0, edges) if folded else np.append(-edges[::-1], edges)
    counts = sketch.histogram(edges) if folded else sketch.signed_histogram(edges)
    # Points close to the centre too, since the axis may be far wider than the noise.
    positions = np.union1d(
        np.linspace(edges[0], edges[-1], _NOISE_POINTS),
        np.clip(scale * np.linspace(-5, 5, _NOISE_POINTS), edges[0], edges[-1]),
    )
    noise = (2 if folded else 1) * data.n * _noise_density(positions / scale, df) / scale
    return HistogramCurve(
        edges=tuple(edges.tolist()),
        heights=tuple((counts / np.diff(edges)).tolist()),
        noise_positions=tuple(positions.tolist()),
        noise_heights=tuple(noise.tolist()),
        sigma=scale,
        sigma_fitted=not isinstance(analysis.model.scale, Known),
        folded=folded,
        n_outside=sketch.n - int(counts.sum()),
        notes=(*request.notes, *sketch.remarks),
    )


def pvalue_curve(y: Any, k0s: ArrayLike | None = None, **options: Any) -> PvalueCurve:
    """Return the p-value of "at most k0 means are non-zero" at each k0.

    Parameters
    ----------
    y : array-like, Scores or Sketch
        The test statistics.
    k0s : array-like, optional
        The hypotheses to test. By default they run from 0 to past the bound.
    **options
        Those of `sparsity_test`.

    Returns
    -------
    PvalueCurve

    Examples
    --------
    >>> curve = pvalue_curve([9.0, 8.0, 0.3, -0.5, 1.1])
    >>> [k0 for k0, log_p in zip(curve.k0s, curve.log_pvalues) if log_p <= math.log(0.05)]
    [0, 1]
    """
    y, options = reusable(y, options)
    estimate = api.estimate_sparsity(y, **options)
    bound = estimate.lower_bound
    if k0s is None:
        # Closest together around the bound, where the p-value climbs.
        steps = np.linspace(0, 1, _POINTS // 2) ** 2
        below, above = bound * (1 - steps), bound + max(0.4 * bound, 10) * steps
        k0s = np.clip(np.concatenate([below, [bound - 1], above]).round(), 0, estimate.n)
    points = sorted({whole_number(k0, "k0s", most=estimate.n) for k0 in numbers_in(k0s, "k0s")})
    log_pvalues = [api.sparsity_test(y, k0, **options).log_pvalue for k0 in points]
    return PvalueCurve(tuple(points), tuple(log_pvalues), estimate.alpha, bound)


def sigma_curve(
    y: Any, sigmas: ArrayLike | None = None, *, sigma: Sigma = 1.0, **options: Any
) -> SigmaSensitivity:
    """Return the lower bound under each noise level.

    Parameters
    ----------
    y : array-like, Scores or Sketch
        The test statistics.
    sigmas : array-like, optional
        The noise levels to assume. By default they surround `sigma` and the spread of the data.
    sigma : float, (low, high) or "unknown"
        The noise level that the analysis states.
    **options
        Those of `sigma_sensitivity`.

    Returns
    -------
    SigmaSensitivity

    Examples
    --------
    >>> curve = sigma_curve([9.0, 8.0, 0.3, -0.5, 1.1], [1, 10], method="counts")
    >>> curve.lower_bounds
    (2, 0)
    """
    scale = scale_of(sigma)
    data, options = reusable(y, options)
    options.pop("rng", None)  # Each sigma is known, so nothing is drawn.
    if sigmas is None:
        stated = () if isinstance(scale, Unknown) else (scale.low, scale.high)
        marks = [*stated]
        if not stated or options.get("total_tests") is None:
            marks.append(
                _noise_scale(prepare(Request(data, **options, uses_draws=False))[0], UNKNOWN)
            )
        evenly = np.geomspace(0.85 * min(marks), 1.15 * max(marks), _POINTS)
        sigmas = np.append(evenly, stated)
    return api.sigma_sensitivity(data, sorted(set(numbers_in(sigmas, "sigmas"))), **options)


def profile_curve(y: Any, thresholds: ArrayLike | None = None, **options: Any) -> EffectProfile:
    """Return simultaneous bounds on how many means exceed each size.

    Parameters
    ----------
    y : array-like, Scores or Sketch
        The test statistics.
    thresholds : array-like, optional
        The sizes, in the units of `y`. By default they run from 0 to the largest values.
    **options
        Those of `effect_profile`.

    Returns
    -------
    EffectProfile

    Examples
    --------
    >>> profile_curve([9.0, 8.0, 0.3, -0.5, 1.1], [3, 20]).lower
    (2, 0)
    """
    y, options = reusable(y, options)
    if thresholds is None:
        analysis, _ = prepare(Request(y, **options, uses_draws=False))
        scale = _noise_scale(analysis, analysis.model.scale)
        thresholds = np.linspace(0, _reach(analysis.data.sketch, scale), _POINTS)
    return api.effect_profile(y, sorted(set(numbers_in(thresholds, "thresholds"))), **options)


def reusable(y: Any, options: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
    """Return data and options that give the same answer on every call, cheaply if possible."""
    request = settle(Request(y, **options))
    y, sketch, notes = request.y, prepare(request)[0].data.sketch, request.notes
    settled = {name: getattr(request, name) for name in ("df", "resolution", "total_tests")}
    options = {name: value for name, value in (options | settled).items() if value is not None}
    options.pop("null_draws", None)
    if options.get("method") != "minimax":
        has_draws = isinstance(y, Scores) and y.draws is not None
        return y if has_draws else replace(sketch, remarks=(*notes, *sketch.remarks)), options
    rng = options.get("rng")
    if rng is None or isinstance(rng, np.random.Generator | np.random.BitGenerator):
        # One seed for the whole curve, or its points would belong to different tests.
        rng = int(np.random.default_rng(rng).integers(2**63))
    return y, options | {"rng": rng}


def _noise_scale(analysis: Analysis, scale: Scale) -> float:
    """Return the stated sigma, or else the spread of the data, within any stated range."""
    sketch, df = analysis.data.sketch, analysis.model.law.noise.df
    spread = median_spread(sketch, df)
    if spread == 0 and sketch.n_zero < sketch.n:
        spread = median_spread(sketch, df, sketch.n_zero)
    return scale.clip(spread) if 0 < scale.clip(spread) < math.inf else 1.0


def _reach(sketch: Sketch, scale: float) -> float:
    """Return a size that takes in the noise and most of the data, but no wild outlier."""
    finite = sketch.n - sketch.n_infinite
    if finite == 0:
        return 4 * scale
    bulk, largest = (sketch.quantile((share * finite - 0.5) / sketch.n) for share in (0.9, 1.0))
    return min(max(4 * scale, 1.02 * min(largest, max(_MOST_SIGMAS * scale, 2 * bulk))), 1e307)


def _bar_edges(sketch: Sketch, reading: Reading, scale: float) -> Floats:
    """Return positive edges that avoid the rounded values, so that no bar gets an extra one."""
    reach = _reach(sketch, scale)
    width = reach / min(max(1.5 * sketch.n ** (1 / 3), 6), 50)
    step = reading.resolution or 2 * reading.zero_edge
    if step > 1e-3 * width and sketch.origin == "z":
        width = step * (2 * math.floor(width / step / 2) + 1)
    wanted = width * (np.arange(math.ceil(reach / width + 0.5)) + 0.5)
    edges = np.unique([cut.edge for cut in counts_beyond(reading, wanted.tolist())])
    edges = edges[(edges > 0) & (edges < 2 * wanted[-1])]
    return edges if edges.size else wanted


def _noise_density(sizes: Floats, df: float | None) -> Floats:
    with np.errstate(over="ignore", under="ignore"):
        if df is None:
            return np.exp(-(sizes**2) / 2) / math.sqrt(2 * math.pi)
        peak = float(poch(df / 2, 0.5)) / math.sqrt(df * math.pi)
        return peak * np.exp(-(df + 1) / 2 * np.log1p(sizes**2 / df))
