"""How many hidden factors to remove."""

import math

import numpy as np

from sparsest._lib.arrays import Floats
from sparsest._lib.wording import counted
from sparsest.errors import InputError
from sparsest.samples.design import Design

_FEWEST_DF_LEFT, _FEATURES_PER_FACTOR, _MOST_SAMPLES = 5, 20, 5000
# How far the first factor, and each further one, must stand above the largest eigenvalue of pure
# noise, in units of the mean of the later eigenvalues.
_FIRST_MARGIN, _FURTHER_MARGIN = 1.0, 0.25


def most_factors(design: Design, features: int) -> int:
    """Return the most factors that leave enough samples and features to fit them."""
    by_samples = min(design.df // 2, design.df - _FEWEST_DF_LEFT)
    return max(0, min(by_samples, features // _FEATURES_PER_FACTOR))


def refuse_unfit(asked: int | str, design: Design, features: int) -> None:
    """Refuse a number of factors that the study is too small, or too large, to give."""
    if (samples := len(design.tested)) > _MOST_SAMPLES:
        raise InputError.saying(
            "{factors} works with up to {:,} samples, and there are {:,}. Pool the samples of each "
            "{subject}, or pass what is known of the batches as {covariates}.",
            _MOST_SAMPLES,
            samples,
        )
    if isinstance(asked, int) and asked > (most := most_factors(design, features)):
        raise InputError.saying(
            "{factors} is {:,}, but {} ({:,} residual degrees of freedom) and {} allow {}. Factors "
            "may take up to half of the degrees of freedom, must leave {}, and need {} features "
            "each. {}",
            asked,
            counted(samples, "sample"),
            design.df,
            counted(features, "feature"),
            f"at most {most:,}" if most else "none",
            _FEWEST_DF_LEFT,
            _FEATURES_PER_FACTOR,
            "Ask for fewer." if most else "Leave that option out.",
        )


def found_factors(units: Floats, design: Design) -> int:
    """Count the eigenvalues of the standardised residuals that stand above those of noise.

    Noise reaches the edge of Marchenko and Pastur's law. A sample that is merely noisier than the
    rest would pass that too, so the first factor is sought with the samples scaled alike. Beyond
    about 1.5 times the root of the degrees of freedom, further factors gain little, and begin to
    take real effects away.
    """
    df, features = design.df, units.shape[1]
    most = min(most_factors(design, features), df // 4, int(1.5 * math.sqrt(df)))
    if most == 0:
        return 0
    residuals = units - design.tested @ (design.tested.T @ units)
    # What a nearly perfect fit leaves is rounding error, and must not be blown up.
    residuals /= np.maximum(np.linalg.norm(residuals, axis=0), 0.01)
    gram, edge = residuals @ residuals.T, (1 + math.sqrt(df / features)) ** 2
    spreads = np.sqrt(np.maximum(np.diag(gram), 1e-6 * np.trace(gram) / len(gram) + 1e-300))

    def standing(gram: Floats, margin: float) -> int:
        values = np.linalg.eigvalsh(gram)[::-1][:df]
        return next(
            (k for k in range(most) if values[k] <= (edge + margin) * values[k + 1 :].mean()), most
        )

    if standing(gram / spreads / spreads[:, None], _FIRST_MARGIN) == 0:
        return 0
    return max(1, standing(gram, _FURTHER_MARGIN))
