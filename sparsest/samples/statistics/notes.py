"""What a report must say of the samples and their statistics."""

from collections.abc import Iterator

import numpy as np

from sparsest._lib.arrays import Flags
from sparsest._lib.wording import counted, listed, quoted
from sparsest.errors import Note, doubt, remark
from sparsest.samples.design.model import Design
from sparsest.samples.schemes.groups import Scheme
from sparsest.samples.schemes.rotations import Rotations
from sparsest.samples.statistics.fitting import Fit
from sparsest.samples.statistics.moderation import Prior
from sparsest.samples.study import Study

# Beyond this, the typical pooled t is 5% larger than Welch's.
_MOST_VARIANCE_RATIO = 1.1
# With as many other splits as 3 against 3 has, guarded rotations kept their level on real arrays.
_ENOUGH_OTHERS = 9


def on_statistic(design: Design, prior: Prior, is_welch: bool, df: float) -> Note:
    """Say what was tested, and how."""
    moderated = "moderated " if prior.df else ""
    if (n_tested := design.tested.shape[1]) > 1:
        text = (
            f"The values are the z-scores of {moderated}F tests, on {n_tested} and {df:g} degrees "
            f"of freedom, of {design.description}."
        )
    elif is_welch:
        text = (
            f"Welch's t statistics test {design.description}. Bounds that use no draws give them "
            f"the smaller group's {df:g} degrees of freedom, which is safe for any two variances."
        )
    else:
        text = f"The {moderated}t statistics test {design.description}."
    if prior.df:
        variance = np.median(prior.variance)
        text += f" The prior variance is {variance:.4g}, on {prior.df:.4g} degrees of freedom."
    return remark("statistic", "{}", text)


def on_rotations(scheme: Scheme, others: Scheme | None, *, is_guarded: bool) -> Iterator[Note]:
    """Say what uniform rotations risk."""
    if not isinstance(scheme, Rotations):
        return
    if is_guarded and others and others.whole is not None and len(others.whole) >= _ENOUGH_OTHERS:
        yield remark(
            "uniform_rotations",
            "The samples allow few relabellings, so the draws are rotations, which are exact for "
            "Gaussian data. For other data, the bound has to beat each relabelling as well.",
        )
    else:
        yield doubt(
            "uniform_rotations",
            "Uniform rotations are exact only for Gaussian data. On real data with so few samples, "
            "the bound can be too high several times as often as stated.",
        )


def on_features(fit: Fit, design: Design, prior: Prior, study: Study) -> Iterator[Note]:
    """Count the features that have no statistic, or fit perfectly."""

    labels, is_explained = study.labels, False if study.left_out is None else study.left_out

    def these(flags: Flags) -> str:
        count = counted(int(flags.sum()), "feature")
        if labels is None or flags.sum() > 3:
            return count
        return f"{count} ({listed([quoted(str(label)) for label in labels[flags]])})"

    if fit.is_missing.any():
        yield remark(
            "left_out_missing",
            "Left out for missing or infinite values: {}.",
            these(fit.is_missing),
        )
    if (constant := (fit.total == 0) & ~(fit.is_missing | is_explained)).any():
        rank = design.nuisance.shape[1]
        sense = {0: ", signs apart", 1: ""}.get(rank, ", once strata and covariates are removed")
        yield remark("left_out_constant", "Left out as constant{}: {}.", sense, these(constant))
    if not prior.df and (perfect := (fit.residual == 0) & (fit.total > 0)).any():
        yield (
            remark(
                "perfect_fit",
                "No residual variance: {}. The draws rank such a fit above all others, but its "
                "reported statistic is that of its permutation p-value, and not infinite.",
                these(perfect),
            )
        )


def on_variances(fit: Fit, design: Design) -> Iterator[Note]:
    """Point out a smaller group that varies more, which makes the pooled t too large."""
    if len(design.smaller) and (varies := fit.residual > 0).any():
        smaller, residual = fit.smaller[varies], fit.residual[varies]
        welch = design.welch_variance(smaller, residual - smaller)
        if (ratio := float(np.median(welch / residual)) * design.df) > _MOST_VARIANCE_RATIO:
            yield doubt(
                "unequal_variances",
                "The smaller group varies more than the larger: the typical pooled t is {:.0%} "
                "above Welch's. The draws take the groups to vary alike, so this can count as "
                "effects. To count differences in mean alone, leave out {equal_var=True}.",
                ratio**0.5 - 1,
            )


def on_matrix(shape: tuple[int, int], has_design: bool) -> Iterator[Note]:
    """Point out a matrix that may not be what the caller meant."""
    if not has_design and shape[0] > shape[1]:
        template = "{x} was read as {:,} samples of {}: if it is the other way round, transpose it."
        yield doubt("transposed", template, shape[0], counted(shape[1], "feature"))
