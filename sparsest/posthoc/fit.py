"""The one fit from which every bound follows."""

from dataclasses import replace
from typing import Any

import numpy as np

from sparsest.analysis import Request, prepare, settle
from sparsest.data import Source, scores_of
from sparsest.diagnostics.notes import correlated_features, notes_on
from sparsest.errors import InputError, InputTypeError, Note, remark
from sparsest.methods.resampling.method import draws_of
from sparsest.model.dependence import Resampled
from sparsest.model.noise import standardised
from sparsest.model.scale import Sigma, Unknown, scale_of
from sparsest.posthoc.cases import allowances_by_case
from sparsest.posthoc.closed import closed_testing
from sparsest.posthoc.envelope import bound_of
from sparsest.posthoc.result import Discoveries
from sparsest.sketch import Sketch

_LABELS_SEEN = 200_000
_ERROR = "the bound for even one set exceeds its true count"


def which_to_quote(total: str) -> Note:
    """Return the advice on the two totals, of which the other is called `total`."""
    return remark(
        "which_to_quote",
        "For the total alone, quote {}, which spends all of alpha on that one number. Beside lists "
        "or sets, quote the total that holds together with them. Decide before you look: the "
        "higher of the two is not a bound at this confidence.",
        total,
    )


def _on_labels(labels: Any) -> tuple[Note, ...]:
    texts = [] if labels is None else labels[:_LABELS_SEEN].astype(str).tolist()
    seen = [text for text in texts if text not in ("", "None", "nan", "<NA>")]
    note = remark(
        "repeated_labels",
        "Some labels name several features, as a gene does its probes. Lists and bounds count "
        "features; only the distinct columns of a table of sets count each label once.",
    )
    return (note,) * (len(set(seen)) < len(seen))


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
        What is assumed of the null features. Left out, it is the draws if there are any, "any"
        for genes, voxels and variants, and otherwise independence.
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
    request = Request(y, sigma, alpha, "auto", nan_policy, df, 1, resolution, total_tests)
    return discoveries_of(replace(request, dependence=dependence, null_draws=null_draws), labels)


def discoveries_of(request: Request, labels: Any = None) -> Discoveries:
    """Return what `discoveries` does."""
    if isinstance(request.y, Sketch | Source):
        raise InputTypeError.saying(
            "{y} is a sketch or a stream, which does not know its features: pass the values."
        )
    if isinstance(scale_of(request.sigma), Unknown):
        raise InputError.saying(
            "bounds for sets need the noise level: pass a number or a range for {sigma}."
        )
    request = settle(request)
    analysis, entry = prepare(request)
    data, model, alpha = analysis.data, analysis.model, analysis.alpha
    scores = scores_of(request.y)
    if labels is not None:
        scores = replace(scores, labels=labels)
    notes = notes_on(analysis, needs_shape=False)

    draws = draws_of(analysis) if isinstance(model.dependence, Resampled) else None
    correlated, independent = correlated_features(analysis), None
    by_case: Any = None
    if draws is None:
        sizes = data.reading.floors(scores)
        sizes = sizes if model.scale.high == 1 else standardised(sizes, model.scale.high)
        envelope = closed_testing(sizes, data.n, model.law.noise, alpha, model.dependence.name)
        allowances = envelope.allowances(sizes)
        if correlated:
            independent = closed_testing(sizes, data.n, model.law.noise, alpha, "independent").bound
    else:
        by_case = np.array(allowances_by_case(draws, alpha))
        allowances, by_case = by_case.max(axis=0), by_case if len(by_case) > 1 else None
    tested = scores.sample_sizes
    total = min(map(bound_of, [allowances] if by_case is None else by_case))
    return Discoveries(
        lower_bound=total,
        n=data.n,
        n_missing=data.sketch.n_missing,
        alpha=alpha,
        method=entry.for_sets,
        dependence=model.dependence.name,
        assumes=model.label,
        correlated=correlated,
        any_dependence=total if model.dependence.name == "any" else None,
        independent=total if model.dependence.name == "independent" else independent,
        features=scores.features,
        claim=scores.claim,
        guarantee=model.guarantee(_ERROR, alpha, nulls_only=True),
        notes=(*notes, *_on_labels(scores.labels), which_to_quote("estimate_sparsity")),
        sigma=model.scale.sigma,
        df=model.law.noise.df,
        resolution=data.reading.resolution,
        scheme=draws.scheme if draws else None,
        draws=draws.count if draws else None,
        seed=draws.seed if draws else None,
        kind=scores.kind,
        values=scores.values,
        allowances=allowances,
        case_allowances=by_case,
        exact=model.exact,
        labels=scores.labels,
        effects=scores.effects,
        sample_sizes=None
        if tested is None
        else tested.astype(np.min_scalar_type(int(tested.max()))),
        voxels=scores.voxels,
        shape=scores.grid.shape if scores.grid else None,
        affine=scores.grid.affine if scores.grid else None,
    )
