"""The public functions: check the arguments once, call a method, and wrap its answer."""

import math
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from sparsest._lib.arguments import positive_number, whole_number
from sparsest._lib.findings import FALSE_BOUND, FALSE_REJECTION
from sparsest.analysis import Request, prepare
from sparsest.data import numbers_in
from sparsest.diagnostics.notes import correlated_features, merged, notes_on
from sparsest.errors import InputError, Note
from sparsest.methods.choice import choose
from sparsest.methods.protocol import Analysis
from sparsest.methods.sharp import profile
from sparsest.methods.table import Entry
from sparsest.model.dependence import ARBITRARY, INDEPENDENT, Resampled
from sparsest.model.scale import Known, Scale, Sigma, scale_of
from sparsest.results import EffectProfile, SigmaSensitivity, SparsityEstimate, SparsityTest


def estimate_sparsity(
    y: object,
    *,
    sigma: Sigma = 1.0,
    alpha: float = 0.05,
    method: str = "auto",
    nan_policy: str = "raise",
    df: ArrayLike | None = None,
    block_size: int = 1,
    resolution: float | None = None,
    total_tests: int | None = None,
    rng: object = None,
    dependence: str | None = None,
    null_draws: object = None,
) -> SparsityEstimate:
    """Return a lower confidence bound on how many of the means behind `y` are non-zero.

    The bound exceeds the number of non-zero means with probability at most `alpha`. For a plain
    vector it assumes y_i = theta_i + sigma * Z_i with independent standard normal Z_i. Where `y`
    is known to hold genes, voxels or variants, which are correlated, it allows for any dependence;
    the result of :func:`from_samples` gives a tighter bound on those.

    Parameters
    ----------
    y : array-like, Scores or Sketch
        The test statistics: an array of any shape, a pandas, polars, Arrow or Dask column, a
        conversion from `zscores`, a table of results, or the result of a test in SciPy or
        statsmodels. All elements form one sample, and infinity is a very large value.
    sigma : float, (low, high) or "unknown"
        The standard deviation of the noise.
    alpha : float
        The chance of a bound that is too high.
    method : str
        "auto" takes the best method for the model. Under independence that is "sharp", or
        "counts" for p-values and top hits, since it assumes nothing about the non-null values;
        "minimax" is the estimator of Carpentier and Verzelen. Otherwise it is "markov" for any
        dependence, "simes" for positive dependence, and "resampling" with null draws.
    nan_policy : {"raise", "omit"}
        What to do with missing values. Those of Scores are always left out, and counted.
    df : float or array-like, optional
        The values are t statistics with this many degrees of freedom. If they differ between the
        values, the p-values are used.
    block_size : int
        Each value depends on at most ``block_size - 1`` others.
    resolution : float, optional
        The step to which the values were rounded; 0 says they are exact. Detected if omitted.
    total_tests : int, optional
        The values are a selection, such as the top hits, out of this many tests.
    rng : seed or Generator, optional
        Used only by "minimax" when sigma is not known, which trims at a random threshold.
    dependence : {"independent", "positive", "any"}, optional
        What is assumed of the joint law. Left out, it is that of the null draws if there are any,
        "any" for genes, voxels and variants (unless `method` or an unknown `sigma` needs
        independence), and otherwise independence. With a range of sigma, "positive" and "any" use
        its top.
    null_draws : array-like or iterable, optional
        The same statistics from shuffled labels: draws by features, or rows or blocks of that.

    Returns
    -------
    SparsityEstimate
        `lower_bound`, the `guarantee` that it has, and `any_dependence` and `independent`.

    Raises
    ------
    InputError
        For bad input, and for a combination that has no guarantee. It names the one to use.

    References
    ----------
    A. Carpentier and N. Verzelen, "Adaptive estimation of the sparsity in the Gaussian vector
    model", arXiv:1703.00167, section 3.

    Examples
    --------
    >>> import numpy as np
    >>> y = np.random.default_rng(0).normal(size=10_000)
    >>> y[:1000] += 3
    >>> 800 < estimate_sparsity(y).lower_bound <= 1000
    True
    """
    return estimate_of(
        Request(
            y,
            sigma,
            alpha,
            method,
            nan_policy,
            df,
            block_size,
            resolution,
            total_tests,
            rng,
            dependence,
            null_draws,
        )
    )


def estimate_of(request: Request) -> SparsityEstimate:
    """Return what `estimate_sparsity` does."""
    analysis, entry = prepare(request)
    bound = entry.method.bound(analysis)
    return SparsityEstimate(
        lower_bound=bound.value,
        proportion=bound.value / analysis.data.n,
        sigma=analysis.model.scale.sigma,
        components=dict(bound.components),
        sigma_at_bound=bound.sigma_at_bound,
        guarantee=entry.method.guarantee(analysis, FALSE_BOUND),
        **_setting(analysis, entry, bound.notes),
        **_other_readings(analysis, None, (bound.value, None)),
        **bound.beside,  # type: ignore[arg-type]
    )


def sparsity_test(
    y: object,
    k0: int,
    *,
    sigma: Sigma = 1.0,
    alpha: float = 0.05,
    method: str = "auto",
    nan_policy: str = "raise",
    df: ArrayLike | None = None,
    block_size: int = 1,
    resolution: float | None = None,
    total_tests: int | None = None,
    rng: object = None,
    dependence: str | None = None,
    null_draws: object = None,
) -> SparsityTest:
    """Test the hypothesis that at most `k0` of the means behind `y` are non-zero.

    Except with "minimax", the test rejects exactly when the bound of :func:`estimate_sparsity`
    exceeds `k0`, and the p-value never falls as `k0` grows.

    Parameters
    ----------
    y : array-like, Scores or Sketch
        The test statistics.
    k0 : int
        The count under test, from 0 to n.
    sigma, alpha, method, nan_policy, df, block_size, resolution, total_tests, rng
        As in :func:`estimate_sparsity`.
    dependence, null_draws
        As in :func:`estimate_sparsity`.

    Returns
    -------
    SparsityTest
        `pvalue` and `reject`, with the bound of the same method.

    References
    ----------
    A. Carpentier and N. Verzelen, "Adaptive estimation of the sparsity in the Gaussian vector
    model", arXiv:1703.00167, sections 2 and 4.

    Examples
    --------
    >>> import numpy as np
    >>> y = np.random.default_rng(0).normal(size=10_000)
    >>> y[:1000] += 3
    >>> sparsity_test(y, 500).reject, sparsity_test(y, 1000).reject
    (True, False)
    """
    return verdict_on(
        whole_number(k0, "k0"),
        Request(
            y,
            sigma,
            alpha,
            method,
            nan_policy,
            df,
            block_size,
            resolution,
            total_tests,
            rng,
            dependence,
            null_draws,
        ),
    )


def verdict_on(k0: int, request: Request) -> SparsityTest:
    """Return what `sparsity_test` does."""
    analysis, entry = prepare(request)
    verdict, bound = entry.method.test(analysis, whole_number(k0, "k0", most=analysis.data.n))
    return SparsityTest(
        k0=k0,
        pvalue=math.exp(verdict.log_pvalue),
        log_pvalue=verdict.log_pvalue,
        reject=verdict.reject,
        statistic=verdict.statistic,
        lower_bound=bound,
        sigma=analysis.model.scale.sigma,
        checks=verdict.checks,
        guarantee=entry.method.guarantee(analysis, FALSE_REJECTION),
        **_setting(analysis, entry, verdict.notes),
        **_other_readings(analysis, k0, (bound, verdict.log_pvalue)),
    )


def effect_profile(
    y: object,
    thresholds: object,
    *,
    sigma: float = 1.0,
    alpha: float = 0.05,
    nan_policy: str = "raise",
    df: ArrayLike | None = None,
    block_size: int = 1,
    resolution: float | None = None,
) -> EffectProfile:
    """Bound, from both sides, how many means exceed each threshold in absolute value.

    All the bounds hold together with probability at least 1 - `alpha`, so fewer thresholds give
    slightly tighter ones. They assume independence, or `block_size`, and use no null draws.

    Parameters
    ----------
    y : array-like, Scores or Sketch
        The test statistics.
    thresholds : array-like
        Sizes of means, in the units of `y`.
    sigma : float
        The standard deviation of the noise, which must be known.
    alpha, nan_policy, df, block_size, resolution
        As in :func:`estimate_sparsity`.

    Returns
    -------
    EffectProfile
        `lower` and `upper`, in the order of `thresholds`.

    Examples
    --------
    >>> import numpy as np
    >>> y = np.random.default_rng(0).normal(size=10_000)
    >>> y[:1000] += 3
    >>> found = effect_profile(y, [1, 5])
    >>> found.lower[0] > 500, found.upper[1] < 100
    (True, True)
    """
    if not isinstance(scale := scale_of(sigma), Known):
        raise InputError.saying("effect sizes need a known noise level: pass a number for {sigma}.")
    sizes = numbers_in(thresholds, "thresholds")
    if not all(0 <= size < math.inf for size in sizes):
        raise InputError.saying(
            "{thresholds} are sizes of means: pass finite numbers of at least 0."
        )
    request = Request(y, sigma, alpha, "auto", nan_policy, df, block_size, resolution)
    analysis, entry = prepare(replace(request, uses_draws=False, needs_independence=True))
    problem, whole = profile.problem_of(analysis), entry.method.bound(analysis)
    lower, upper = profile.bounds(problem, sizes, scale.low, analysis.alpha, whole.value)
    error = "one or more of these bounds fails"
    return EffectProfile(
        thresholds=sizes,
        lower=tuple(lower),
        upper=tuple(upper),
        sigma=scale.sigma,
        guarantee=analysis.model.guarantee(error, analysis.alpha, nulls_only=False),
        **_setting(analysis, entry, whole.notes),
    )


def sigma_sensitivity(
    y: object,
    sigmas: object,
    *,
    alpha: float = 0.05,
    method: str = "auto",
    nan_policy: str = "raise",
    df: ArrayLike | None = None,
    block_size: int = 1,
    resolution: float | None = None,
    total_tests: int | None = None,
    dependence: str | None = None,
) -> SigmaSensitivity:
    """Return the bound of :func:`estimate_sparsity` under each of these noise levels.

    Parameters
    ----------
    y : array-like, Scores or Sketch
        The test statistics. Any null draws are not used.
    sigmas : array-like
        The standard deviations to assume, one at a time.
    alpha, method, nan_policy, df, block_size, resolution, total_tests, dependence
        As in :func:`estimate_sparsity`.

    Returns
    -------
    SigmaSensitivity
        `lower_bounds`, in the order of `sigmas`. Each holds only if its sigma is the true one.

    Examples
    --------
    >>> import numpy as np
    >>> wide_noise = np.random.default_rng(0).normal(scale=1.2, size=10_000)
    >>> too_small, right = sigma_sensitivity(wide_noise, [1.0, 1.2]).lower_bounds
    >>> too_small > 1000, right
    (True, 0)
    """
    levels = tuple(positive_number(each, "one of sigmas") for each in numbers_in(sigmas, "sigmas"))
    request = Request(y, 1.0, alpha, method, nan_policy, df, block_size, resolution, total_tests)
    analysis, entry = prepare(replace(request, dependence=dependence, uses_draws=False))

    def under(scale: Scale) -> Analysis:
        return replace(analysis, model=replace(analysis.model, scale=scale))

    span = scale_of((min(levels), max(levels)))
    listed = Known(
        span.low, span.high, span.sigma, "each sigma", "one of the listed standard deviations"
    )
    bounds = [entry.method.bound(under(scale_of(each))) for each in levels]
    # One row's notes are enough to say why a bound was lowered.
    notes = next((bound.notes for bound in bounds if bound.notes), ())
    setting = _setting(under(span), entry, notes)
    setting["assumes"] = under(listed).model.label
    setting["exact"] = True  # Each sigma is known.
    return SigmaSensitivity(
        sigmas=levels,
        lower_bounds=tuple(bound.value for bound in bounds),
        guarantee=entry.method.guarantee(
            under(listed), "the bound at that sigma exceeds the true count"
        ),
        **setting,
    )


def _setting(analysis: Analysis, entry: Entry, notes: tuple[Note, ...] = ()) -> dict[str, Any]:
    """Return the fields that every result shares."""
    data, model = analysis.data, analysis.model
    draws = model.dependence.draws if isinstance(model.dependence, Resampled) else None
    return {
        "n": data.n,
        "alpha": analysis.alpha,
        "method": entry.name,
        "notes": merged([*notes_on(analysis, needs_shape=not entry.method.nulls_only), *notes]),
        "n_missing": data.sketch.n_missing,
        "df": model.law.noise.df,
        "block_size": model.dependence.block_size,
        "resolution": data.reading.resolution,
        "dependence": model.dependence.name,
        "assumes": model.label,
        "correlated": correlated_features(analysis),
        "features": data.sketch.features,
        "claim": analysis.claim,
        "exact": model.exact and (entry.name != "minimax" or isinstance(model.scale, Known)),
        **({"scheme": draws.scheme, "draws": draws.count, "seed": draws.seed} if draws else {}),
    }


def _other_readings(
    analysis: Analysis, k0: int | None, own: tuple[int, float | None]
) -> dict[str, Any]:
    """Return the fields of any dependence and of independence, for each that has a bound.

    `own` is the bound of the analysis itself, with the logarithm of its p-value if it tests `k0`.
    """
    fields: dict[str, Any] = {}
    for name, dependence in {"any_dependence": ARBITRARY, "independent": INDEPENDENT}.items():
        other = replace(analysis, model=replace(analysis.model, dependence=dependence))
        try:
            method = choose("auto", other.model).method
            if dependence.name == analysis.model.dependence.name:
                fields[name], log_pvalue = own
            elif k0 is None:
                fields[name] = method.bound(other).value
            else:
                verdict, fields[name] = method.test(other, k0)
                log_pvalue = verdict.log_pvalue
        except InputError:
            continue
        if k0 is not None:
            fields[f"{name}_log_pvalue"] = log_pvalue
        if dependence is ARBITRARY:
            error = FALSE_BOUND if k0 is None else FALSE_REJECTION
            fields["any_dependence_guarantee"] = method.guarantee(other, error)
    return fields
