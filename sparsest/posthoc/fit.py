"""The one fit from which every bound follows."""

from dataclasses import replace

from sparsest.analysis import prepare, settle
from sparsest.data import Source, scores_of
from sparsest.diagnostics.notes import doubtfully_independent, notes_on
from sparsest.errors import InputError, InputTypeError
from sparsest.methods.resampling.method import draws_of
from sparsest.model.dependence import Resampled
from sparsest.model.noise import standardised
from sparsest.model.scale import Sigma, Unknown, scale_of
from sparsest.posthoc.calibrated import calibrated
from sparsest.posthoc.closed import METHODS, closed_testing
from sparsest.posthoc.envelope import curve_of
from sparsest.posthoc.result import Discoveries
from sparsest.sketch import Sketch

_ERROR = "the bound for even one set exceeds its true count"
WHICH_TO_QUOTE = (
    "For the total alone, quote {}, which spends all of alpha on that one number. Beside lists "
    "or sets, quote the total that holds together with them. Decide before you look: the higher "
    "of the two is not a bound at this confidence."
)


def discoveries(
    y: object,
    *,
    alpha: float = 0.05,
    dependence: str | None = None,
    null_draws: object = None,
    sigma: Sigma = 1.0,
    df: float | None = None,
    nan_policy: str = "raise",
    resolution: float | None = None,
    total_tests: int | None = None,
    labels: object = None,
) -> Discoveries:
    """Fit once, then bound the non-zero means in any set of features, even one chosen later.

    With probability at least 1 - `alpha`, the bounds for all sets are right together.

    Parameters
    ----------
    y : array-like or Scores
        A statistic for each feature. An array is flattened in C order.
    alpha : float
        The chance that any bound is too high.
    dependence : {"independent", "positive", "any"}, optional
        What is assumed of the null features. Left out, it is the draws if there are any, and
        otherwise independence.
    null_draws, sigma, df, nan_policy, resolution, total_tests
        As in :func:`estimate_sparsity`, except that sigma cannot be unknown.
    labels : array-like, optional
        The features' names, where `y` has none of its own.

    Returns
    -------
    Discoveries
        Ask it with `among`, `curve`, `top`, `table` and `clusters`.

    References
    ----------
    Goeman, Meijer, Krebs and Solari (2019), Biometrika 106, 841-856.

    Blanchard, Neuvial and Roquain (2020), doi:10.1214/19-AOS1847.

    Examples
    --------
    >>> import numpy as np
    >>> y = np.random.default_rng(0).normal(size=10_000)
    >>> y[:1000] += 4
    >>> found = discoveries(y)
    >>> 800 < found.among(range(1000)) <= 1000, found.among(range(1000, 10_000))
    (True, 0)
    >>> bool((found.top(fdp=0.1) < 1000).mean() >= 0.9)
    True
    """
    arguments = dict(locals())
    if isinstance(y, Sketch | Source):
        raise InputTypeError.saying(
            "{y} is a sketch or a stream, which does not know its features: pass the values."
        )
    if isinstance(scale_of(sigma), Unknown):
        raise InputError.saying(
            "bounds for sets need the noise level: pass a number or a range for {sigma}."
        )
    arguments, remarks = settle(arguments)
    analysis, _ = prepare(arguments)
    data, model, alpha = analysis.data, analysis.model, analysis.alpha
    scores = scores_of(arguments["y"])
    if labels is not None:
        scores = replace(scores, labels=labels)  # type: ignore[arg-type]
    notes = notes_on(replace(analysis, notes=remarks), needs_shape=False)

    draws = draws_of(analysis) if isinstance(model.dependence, Resampled) else None
    correlated, any_dependence = doubtfully_independent(analysis), None
    if draws is None:
        sizes = data.reading.floors(scores)
        sizes = sizes if model.scale.high == 1 else standardised(sizes, model.scale.high)
        envelope = closed_testing(sizes, data.n, model.law.noise, alpha, model.dependence.name)
        allowances, method = envelope.allowances(sizes), METHODS[model.dependence.name]
        if correlated:
            any_dependence = closed_testing(sizes, data.n, model.law.noise, alpha, "any").bound
    else:
        allowances, method = calibrated(draws, data.n, alpha), "resampling"
    return Discoveries(
        lower_bound=int(curve_of(allowances, data.sketch.n)[-1]),
        n=data.n,
        n_missing=data.sketch.n_missing,
        alpha=alpha,
        method=method,
        dependence=model.dependence.name,
        assumes=model.label,
        correlated=correlated,
        any_dependence=any_dependence,
        guarantee=model.guarantee(_ERROR, alpha, nulls_only=True),
        notes=(*notes, WHICH_TO_QUOTE.format("estimate_sparsity")),
        sigma=model.scale.sigma,
        df=model.law.noise.df,
        resolution=data.reading.resolution,
        scheme=draws.scheme if draws else None,
        draws=draws.count if draws else None,
        seed=draws.seed if draws else None,
        kind=scores.kind,
        values=scores.values,
        allowances=allowances,
        labels=scores.labels,
        effects=scores.effects,
        voxels=scores.voxels,
        shape=scores.grid.shape if scores.grid else None,
        affine=scores.grid.affine if scores.grid else None,
    )
