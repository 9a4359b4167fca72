"""The public function: from its arguments to a design, a scheme, one pass, and Scores."""

from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from sparsest.arguments import Seed, bad_argument, generator, one_of, whole_number
from sparsest.data.libraries import is_dask
from sparsest.data.scores import Scores
from sparsest.errors import InputError
from sparsest.samples import notes
from sparsest.samples.coding import coding_for
from sparsest.samples.design import Design, design_of
from sparsest.samples.draws import SampleDraws
from sparsest.samples.fitting import Fit, Fitter, statistics
from sparsest.samples.groups import Rotations
from sparsest.samples.matrix import matrix_of, names_for, summed_over
from sparsest.samples.moderation import NO_PRIOR, Prior, fitted_prior, given_prior
from sparsest.samples.schemes import SCHEMES, scheme_for
from sparsest.samples.variables import Sheet
from sparsest.wording import counted

_MOST_BYTES_KEPT = 128_000_000
# Moderation compares variances between features, so their squares must stay in range.
_MOST_DIGITS = 70
_MOST_DRAWS = 10_000_000
# Beyond this a prior is as good as certain, and the draws need a finite one.
_MOST_PRIOR_DF = 1e6
_APPROXIMATE = (
    "the prior of the variances is taken as fixed (the level is exact when no feature has an "
    "effect, and otherwise approximate)"
)


def from_samples(
    x: Any,
    design: Any = None,
    covariates: Any = None,
    strata: Any = None,
    scheme: str = "auto",
    draws: int = 999,
    rng: Seed = None,
    *,
    coef: Any = None,
    equal_var: bool = True,
    moderated: bool | tuple[float, float] = False,
    mask: Any = None,
    samples: Any = None,
    labels: Any = None,
    progress: bool = True,
) -> Scores:
    """Test each feature of a sample matrix, with null draws that keep the features' correlation.

    Parameters
    ----------
    x : array, data frame, AnnData, sparse matrix or images
        Samples by features. Memory-mapped and Dask arrays are read by blocks of features.
    design : labels or numbers, optional
        The variable to test. Two groups give t (the second level minus the first), more give F,
        and numbers give the t of a slope. Left out, each mean is tested against 0. A Series or a
        dict is matched to the samples by name. With an AnnData, it may name a column of `obs`.
    covariates : table, optional
        Numbers or labels to adjust for, one row a sample, or a dict of such columns.
    strata : labels, optional
        Pairs or batches. Each has a mean of its own, and samples change places only within them.
    scheme : {"auto", "permutation", "sign_flip", "rotation"}
        "auto" takes the exact scheme with the weakest assumption that has 100 distinct draws.
    draws : int
        How many draws to make. A group with no more than that is enumerated instead.
    rng : int or Generator, optional
        The seed of the draws, or the source of one. It is recorded as `draws.seed`.
    coef : name, position or a list of them, optional
        Makes `design` a model matrix, taken as it is, and picks the columns to test.
    equal_var : bool
        False gives Welch's t, for two groups without covariates or strata.
    moderated : bool or (df, variance)
        Shrinks the variances towards a prior, fitted as by limma or given. With a fitted prior
        the level is approximate.
    mask : image or path, optional
        The voxels to test.
    samples, labels : sequence, optional
        The names of the samples and of the features, in place of any that `x` has.
    progress : bool
        Whether a terminal shows a bar while the draws of a long run are counted.

    Returns
    -------
    Scores
        t statistics, or the z-scores of the F tests' p-values, with their `draws`. A feature that
        is constant or has a missing value keeps its place as NaN, and `notes` counts them.

    References
    ----------
    Hemerik and Goeman (2018). Exact testing with random permutations. TEST 27, 811-825.

    Langsrud (2005). Rotation tests. Statistics and Computing 15, 53-60.

    Smyth (2004). Linear models and empirical Bayes methods for assessing differential expression
    in microarray experiments. Statistical Applications in Genetics and Molecular Biology 3, 3.

    Examples
    --------
    >>> x = np.random.default_rng(0).normal(size=(20, 500))
    >>> scores = from_samples(x, ["control"] * 10 + ["treated"] * 10, rng=1)
    >>> scores, scores.draws
    (<Scores of 500 t statistics with 18 degrees of freedom>, <999 draws by permutation, seed 1>)
    """
    scheme = one_of(scheme, "scheme", SCHEMES)
    draws = whole_number(draws, "draws", least=1, most=_MOST_DRAWS)
    seed = whole_number(rng, "rng") if isinstance(rng, Real) else generator(rng).integers(2**31)
    is_welch, given = not _flag(equal_var, "equal_var"), given_prior(moderated)
    matrix = matrix_of(x, mask)
    n_samples, n = matrix.data.shape
    labels = matrix.labels if labels is None else labels
    labels = None if labels is None else names_for(labels, n, "labels", "features")
    sheet = Sheet(
        replace(matrix, labels=labels, samples=matrix.samples if samples is None else samples)
    )
    model = design_of(
        n_samples,
        sheet.variables(design, "design"),
        coef,
        sheet.variables(covariates, "covariates"),
        sheet.variables(strata, "strata", as_labels=True),
    )
    # The law of the reported statistics, and the law by which the draws' cells are cut.
    df, cells_df = _welch_df(model, given) if is_welch else (model.df, model.df)
    group, guard = scheme_for(model, scheme, draws)
    coding = coding_for(model, is_rotated=group.name == "rotation", is_welch=is_welch)
    is_small = n_samples * n * np.dtype(coding.stored).itemsize <= _MOST_BYTES_KEPT
    fitter = Fitter(coding, keeps=is_small and not is_dask(matrix.data))

    fits, parts, codes, checksums, counts = zip(*summed_over(matrix.data, fitter), strict=True)
    fit = Fit(*(np.concatenate(arrays, axis=-1) for arrays in zip(*fits, strict=True)))
    if not (is_kept := fit.total > 0).any():
        raise InputError.saying(
            "{x} has no feature to test: {:,} have missing values and {:,} are constant. Leave out "
            "any sample that is missing throughout, or impute what is missing.",
            fit.is_missing.sum(),
            n - fit.is_missing.sum(),
        )
    if given != NO_PRIOR and np.abs(np.log10(fit.size[is_kept])).max() > _MOST_DIGITS:
        raise InputError.saying("{x} is too large or too small for {moderated}: rescale it.")
    prior, invariant = _priors(fit, model) if given is None else (given, given)
    if prior.df:
        pooled = int(is_kept.sum()) * df if given is None else _MOST_PRIOR_DF
        df = min(df + prior.df, pooled)
    values = statistics(fit, coding, prior, df)
    values.flags.writeable = False

    # A prior adds its own sum of squares to each feature's.
    ceilings, prior_df = np.full(n, coding.ceiling()), min(invariant.df, _MOST_PRIOR_DF)
    if prior_df:
        ceilings[is_kept] *= 1 + prior_df * invariant.variance / (fit.total * fit.size**2)[is_kept]
    ceilings = np.minimum(ceilings, np.finfo(coding.dtype).max).astype(coding.dtype)
    observed = tuple(np.concatenate(arrays, axis=1)[0] for arrays in zip(*parts, strict=True))
    null_draws = SampleDraws(
        count=draws if group.whole is None else len(group.whole),
        scheme=group.name,
        seed=int(seed),
        assumption=group.assumption + (f", and {_APPROXIMATE}" if given is None else ""),
        group=group,
        fitter=fitter,
        source=codes if fitter.keeps else matrix.data,
        checksums=list(checksums),
        is_kept=is_kept,
        ceilings=ceilings,
        observed=coding.keys(observed, ceilings),
        df=cells_df + prior_df,
        progress=_flag(progress, "progress"),
    )
    if guard is not None and guard.whole is not None:
        null_draws.guard = replace(
            null_draws,
            count=len(guard.whole),
            scheme=guard.name,
            assumption=guard.assumption,
            group=guard,
        )
    unused = f"Described but not in the matrix: {counted(len(sheet.unused), 'sample')}."
    is_t = coding.n_tested == 1
    return Scores(
        values,
        kind="z" if is_t else "p",
        df=float(df) if is_t else None,
        effects=np.where(is_kept, fit.effects[0] * fit.size / model.unit, np.nan) if is_t else None,
        labels=labels,
        voxels=matrix.voxels,
        grid=matrix.grid,
        notes=(
            notes.on_statistic(model, prior, is_welch, df),
            *([notes.UNIFORM_ROTATIONS] if isinstance(group, Rotations) else []),
            *matrix.notes,
            *([unused] if sheet.unused else []),
            *notes.on_features(fit, model, prior, labels),
            *notes.on_variances(fit, model),
            *notes.on_matrix((n_samples, n), np.max(counts), design is not None),
        ),
        features=matrix.features,
        draws=null_draws,
    )


def _flag(value: object, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise bad_argument(name, value, "true or false")
    return bool(value)


def _priors(fit: Fit, design: Design) -> tuple[Prior, Prior]:
    """Return limma's prior, and the one for the draws, fitted to sums that no draw changes."""
    kept = fit.total > 0
    units = fit.size[kept] ** 2
    return (
        fitted_prior(fit.residual[kept] * units, design.df),
        fitted_prior(fit.total[kept] * units, design.df + design.tested.shape[1]),
    )


def _welch_df(design: Design, prior: Prior | None) -> tuple[float, float]:
    """Return degrees of freedom that are safe for any variances, and Welch's for equal ones."""
    if design.group_sizes is None or prior != NO_PRIOR:
        raise InputError.saying(
            "Welch's t is for two groups, without {covariates}, {strata} or {moderated} "
            "variances: leave out those, or {equal_var}."
        )
    sizes = np.array(design.group_sizes, float)
    return sizes[0] - 1, (1 / sizes).sum() ** 2 / (1 / (sizes**2 * (sizes - 1))).sum()
