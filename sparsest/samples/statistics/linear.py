"""The t and F statistics of a linear model: pooled, Welch's or moderated."""

import numpy as np

from sparsest.errors import InputError
from sparsest.samples.design import Design
from sparsest.samples.schemes.choice import scheme_for
from sparsest.samples.statistics import notes
from sparsest.samples.statistics.draws import SampleDraws
from sparsest.samples.statistics.fitting import Fit, Fitter, statistics
from sparsest.samples.statistics.moderation import NO_PRIOR, Prior, prior_among
from sparsest.samples.statistics.options import Options
from sparsest.samples.statistics.quantisation import quantisation_for
from sparsest.samples.statistics.tested import Tested
from sparsest.samples.study import Study

# Moderation compares variances between features, so their squares must stay in range.
_MOST_DIGITS = 70
# Beyond this a prior is as good as certain, and the draws need a finite one.
MOST_PRIOR_DF = 1e6
_APPROXIMATE = "the prior of the variances is taken as fixed"


def linear(study: Study, design: Design, options: Options) -> Tested:
    """Fit every feature in one pass, and set up the draws."""
    given, n = options.prior, study.values.shape[1]
    is_welch = not options.equal_var and design.group_sizes is not None and given == NO_PRIOR
    # The law of the reported statistics, and the law by which the draws' cells are cut.
    df, cells_df = _welch_df(design) if is_welch else (design.df, design.df)
    group, guard = scheme_for(design, options.scheme, options.draws)
    quantisation = quantisation_for(design, is_rotated=group.name == "rotation", is_welch=is_welch)
    fitter = Fitter(quantisation, keeps=study.values.can_hold(quantisation.stored))

    fits, parts, codes, checksums = zip(*study.values.summed(fitter), strict=True)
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
    prior, invariant = _priors(fit, design, study) if given is None else (given, given)
    if prior.df:
        pooled = int(is_kept.sum()) * df if given is None else MOST_PRIOR_DF
        df = min(df + prior.df, pooled)
    values = statistics(fit, quantisation, prior, df)
    values.flags.writeable = False

    # A prior adds its own sum of squares to each feature's.
    ceilings, prior_df = np.full(n, quantisation.ceiling()), min(invariant.df, MOST_PRIOR_DF)
    if prior_df:
        variances = np.broadcast_to(invariant.variance, n)[is_kept]
        ceilings[is_kept] *= 1 + prior_df * variances / (fit.total * fit.size**2)[is_kept]
    ceilings = np.minimum(ceilings, np.finfo(quantisation.dtype).max).astype(quantisation.dtype)
    observed = tuple(np.concatenate(arrays, axis=1)[0] for arrays in zip(*parts, strict=True))
    null_draws = SampleDraws(
        count=options.draws if group.whole is None else len(group.whole),
        scheme=group.name,
        seed=options.seed,
        assumption=group.assumption + (f", and {_APPROXIMATE}" if given is None else ""),
        group=group,
        fitter=fitter,
        source=codes if fitter.keeps else study.values,
        checksums=list(checksums),
        is_kept=is_kept,
        ceilings=ceilings,
        observed=quantisation.keys(observed, ceilings),
        df=cells_df + prior_df,
        progress=options.progress,
        exact=given is not None,
    )
    if guard is not None:
        null_draws = null_draws.beating(guard)
    said = (
        notes.on_statistic(design, prior, is_welch, df),
        *notes.on_rotations(group, guard, is_guarded=options.equal_var is not True),
        *notes.on_features(fit, design, prior, study),
        *(notes.on_variances(fit, design) if options.equal_var is True else ()),
        *notes.on_matrix(study.values.shape, design.has_intercept),
    )
    if quantisation.n_tested > 1:
        return Tested(values, None, None, null_draws, said, invariant)
    effects = np.where(is_kept, fit.effects[0] * fit.size / design.unit, np.nan)
    return Tested(values, float(df), effects, null_draws, said, invariant)


def _priors(fit: Fit, design: Design, study: Study) -> tuple[Prior, Prior]:
    """Return limma's prior, and the one for the draws, fitted to sums that no draw changes."""
    kept, units = fit.total > 0, fit.size**2
    return (
        prior_among(kept, fit.residual * units, design.df, study.levels),
        prior_among(kept, fit.total * units, design.df + design.tested.shape[1], study.levels),
    )


def _welch_df(design: Design) -> tuple[float, float]:
    """Return degrees of freedom that are safe for any variances, and Welch's for equal ones."""
    sizes = np.array(design.group_sizes, float)
    return sizes[0] - 1, (1 / sizes).sum() ** 2 / (1 / (sizes**2 * (sizes - 1))).sum()
