"""The numerics of the bounds for dependent values and of the check of fit, one value a call."""

from collections.abc import Sequence

import numpy as np

from sparsest._lib.arrays import Floats
from sparsest.methods.any_dependence import MARKOV
from sparsest.methods.checks import fit
from sparsest.methods.ranked import Ranked
from sparsest.methods.simes import SIMES
from sparsest.model.noise import Noise


def _ranked(pvalues: Floats) -> Ranked:
    return Ranked(len(pvalues), np.log(np.sort(pvalues)), np.arange(1, len(pvalues) + 1))


def markov_log_pvalue(pvalues: Floats, k0: int) -> float:
    """Return the log p-value of "at most k0" under any dependence."""
    return MARKOV.log_pvalue(_ranked(pvalues), k0)


def simes_log_pvalue(pvalues: Floats, k0: int) -> float:
    """Return the log p-value of "at most k0" under positive dependence."""
    return SIMES.log_pvalue(_ranked(pvalues), k0)


def fitted_cell_chances(step: int, edges: Sequence[float], df: float | None) -> Floats:
    """Return the chances of the cells at one of the means that the check of fit mixes."""
    return fit.cell_chances(Noise(df), tuple(edges))[:, step]


def least_deviance(
    observed: Sequence[float], first: Sequence[float], second: Sequence[float]
) -> float:
    """Return the deviance from the nearest non-negative sum of two columns."""
    padding = np.full(len(observed), 0.5)
    return fit.least_deviance(np.array(observed), np.array([first, second]).T, padding)[0]
