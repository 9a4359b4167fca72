"""Effects divided by their standard errors, with the rounding of both accounted for."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from sparsest._lib.arguments import rounding_step
from sparsest._lib.arrays import Floats
from sparsest.data import as_floats
from sparsest.errors import InputError
from sparsest.sketch.columns import RoundedColumn
from sparsest.sketch.rounding.rules import Lattice
from sparsest.zscores.array import ZScores
from sparsest.zscores.checks import refuse

Resolution = float | tuple[float | None, float | None] | None


def from_effects(beta: ArrayLike, se: ArrayLike, *, resolution: Resolution = None) -> ZScores:
    """Return beta / se, with bounds on each absolute z-score before the two were rounded.

    Parameters
    ----------
    beta : array_like
        The estimated effects.
    se : array_like or float
        Their standard errors, in the shape of `beta`. A single number is taken as exact.
    resolution : float or pair, optional
        The step to which both were rounded, or the pair (step of `beta`, step of `se`). A step
        of 0 means exact, and None, the default, means that the rounding is to be recognised.

    Returns
    -------
    ZScores
        The ratios, with `low` and `high` unless nothing was rounded. NaN in either gives NaN.

    Raises
    ------
    BadValueError
        If a standard error is not above 0. The message names its row.

    Examples
    --------
    >>> z = from_effects([0.31, -0.12], [0.10, 0.04], resolution=0.01)
    >>> z.round(2).tolist(), z.low.round(2).tolist(), z.high.round(2).tolist()
    ([3.1, -3.0], [2.9, 2.56], [3.32, 3.57])
    """
    effects, errors = as_floats(beta, "beta"), as_floats(se, "se")
    if errors.ndim and errors.shape != effects.shape:
        raise InputError(
            f"beta has shape {effects.shape} and se has shape {errors.shape}: pass one standard "
            "error for each effect, or a single number."
        )
    refuse(errors <= 0, errors, "se", "pass standard errors, which are above 0.")
    beta_step, se_step = _steps(resolution, single_se=not errors.ndim)
    shape, effects, errors = effects.shape, effects.ravel(), errors.ravel()
    with np.errstate(over="ignore", under="ignore", invalid="ignore"):
        z = effects / errors
    beta_error, se_error = _rounding_errors(effects, errors, beta_step, se_step)
    if not (np.any(beta_error) or np.any(se_error) or (beta_step, se_step) == (0, 0)):
        return ZScores(z.reshape(shape))
    with np.errstate(all="ignore"):
        high = np.abs(effects)
        low, divisor = high - beta_error, errors + se_error
        np.divide(np.maximum(low, 0, out=low), divisor, out=low)
        high += beta_error
        high /= np.maximum(np.subtract(errors, se_error, out=divisor), 0, out=divisor)
    # 0 / 0 and infinity / infinity, at the ends of the range of floats, leave the size free.
    missing = np.isnan(z)
    low[np.isnan(low) & ~missing], high[np.isnan(high) & ~missing] = 0.0, np.inf
    return ZScores(z.reshape(shape), low=low.reshape(shape), high=high.reshape(shape))


def _steps(resolution: object, *, single_se: bool) -> tuple[float | None, float | None]:
    if isinstance(resolution, np.ndarray):
        resolution = resolution.tolist()
    if not isinstance(resolution, tuple | list):
        resolution = resolution, None if single_se else resolution
    if len(resolution) != 2:
        raise InputError(
            f"resolution has {len(resolution)} elements: pass one step, or the pair (step of "
            "beta, step of se)."
        )
    beta_step, se_step = map(rounding_step, resolution)
    return beta_step, 0.0 if single_se and se_step is None else se_step


def _rounding_errors(
    effects: Floats, errors: Floats, beta_step: float | None, se_step: float | None
) -> tuple[Floats | float, Floats | float]:
    """Return how far each effect and each standard error may be from its true value."""
    beta = RoundedColumn.of(effects) if beta_step is None else None
    se = RoundedColumn.of(errors) if se_step is None or (se_step == 0 and beta) else None

    se_error: Floats | float = (se_step or 0.0) / 2
    if se and se_step is None:
        # Standard errors are often tied by design, through equal sample sizes.
        se = replace(se, rounding=replace(se.rounding, heaps=None))
        se_error = se.errors()
        if se.constant:
            # One number shows little of its rounding, so take it to be printed as beta is.
            alike = beta.error_at(se.constant) if beta else (beta_step or 0.0) / 2
            se_error = min(se.error_at(se.constant), alike)

    if beta is None:
        return (beta_step or 0.0) / 2, se_error
    on_lattice = beta.rounding.known and isinstance(beta.rounding.whole[0].grid, Lattice)
    if on_lattice and se and se.constant and not np.any(se_error):
        # The z-scores lie on a lattice too. A sketch recognises it, and then loses no power.
        return 0.0, 0.0
    return beta.errors(), se_error
