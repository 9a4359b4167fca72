"""Whether means plus the stated noise could give the histogram (docs/dependence.md)."""

import math
from functools import lru_cache

import numpy as np
from scipy import special
from scipy.optimize import nnls

from sparsest._lib.arrays import Floats
from sparsest._lib.tally import Tally
from sparsest.methods.checks.counting import counts_beyond
from sparsest.model.noise import Noise, cell_probabilities

FIT_LEVEL = 1e-3

_CELL_WIDTH = 0.5
_MEAN_STEP = 0.1
# A mean between two steps is no mixture of the steps, which shows at large n. So the fitted noise
# is a little narrower, and weights of this spread make up the rest: the error is below 1e-6.
_BLUR = 0.09
_REWEIGHTINGS = 3

# The shape of the bulk is read from five bands of equal share, and may be off by a tenth. Its
# width is then compared with that at the end of the bulk, and at three points further out.
_BULK_TAILS = 1 - 0.18 * np.arange(1, 6)
_FAR_TAILS = np.array([0.03, 0.01, 0.003])
_SHAPE_TOLERANCE = 1.1
# Each of two tail shares gives up this many standard errors, which is about 3.5 of their contrast.
_STANDARD_ERRORS = 2.35


def fit_pvalue(tally: Tally, noise: Noise, sigma: float, block_size: int) -> float:
    """Return an approximate p-value of the histogram against the nearest mixture of means.

    An error here can only lower a bound or leave it as it was.
    """
    with np.errstate(over="ignore"):
        sizes = sigma * noise.cell_edges(tally.n, _CELL_WIDTH)
    edges, fewest, most = np.array(counts_beyond(tally, sizes.tolist())).T
    # Rounding moves the edges: some may coincide, or lie too far out to be of use.
    kept = (np.diff(edges, prepend=0.0) > 0) & (edges / 1.25 <= sizes[-1])
    if np.count_nonzero(kept) < 2:
        return 1.0
    # Dependent values scatter no more than n / block_size independent ones.
    n, fewest, most = tally.n / block_size, fewest[kept] / block_size, most[kept] / block_size
    observed = -np.diff((fewest + most) / 2, prepend=n, append=0.0)
    doubt = np.r_[0.0, most - fewest, 0.0]
    deviance, fitted = least_deviance(
        observed,
        n * cell_chances(noise, tuple(edges[kept] / sigma)),
        0.5 + (doubt[1:] + doubt[:-1]) ** 2,
    )
    filled = np.minimum(fitted, 1.0).sum()
    return float(special.chdtrc(max(filled - 1, 1), deviance))


@lru_cache(maxsize=32)
def cell_chances(noise: Noise, edges: tuple[float, ...]) -> Floats:
    """Return the chance of each cell (a row) under each mean (a column), infinity included."""
    widened = np.array(edges) / math.sqrt(1 - _BLUR**2)
    means = np.arange(0, noise.reach(float(widened[-1])), _MEAN_STEP, dtype=np.float64)
    return cell_probabilities(np.vstack([noise.tails(means, widened), np.ones(len(edges))])).T


def least_deviance(observed: Floats, columns: Floats, padding: Floats) -> tuple[float, Floats]:
    """Return the Poisson deviance from the nearest non-negative sum of the columns, and that sum.

    `padding` is added to both sides of each cell, so that it adds to the cell's variance.
    """
    fitted = observed
    for _ in range(_REWEIGHTINGS):
        # With this variance, the squared residual matches the deviance to third order.
        scatter = np.sqrt((observed + 2 * fitted) / 3 + padding)
        weights, _ = nnls(columns / scatter[:, None], observed / scatter, maxiter=10**5)
        fitted = columns @ weights
    # The padding may dwarf the counts, so their difference is taken first.
    excess = observed - fitted
    terms = (observed + padding) * np.log1p(excess / (fitted + padding)) - excess
    return max(2 * float(terms.sum()), 0.0), fitted


def is_light_bell(tally: Tally, noise: Noise, block_size: int) -> bool:
    """Return whether the bulk is one bell, with significantly lighter tails than the noise has.

    This is the check for an unknown sigma, under which any histogram fits. Light-tailed noise
    fails it. So can weak effects, but only in over a third of the means.
    """
    n, bulk = tally.n, len(_BULK_TAILS)
    quantiles = tally.floor_of_largest(np.ceil(n * np.r_[_BULK_TAILS, _FAR_TAILS]).astype(np.int64))
    if not 0 < quantiles[0] <= quantiles[bulk - 1] < math.inf:
        return False
    edges, fewest, most = np.array(counts_beyond(tally, quantiles.tolist())).T
    with np.errstate(over="ignore"):
        edges, fewest, most = edges / quantiles[bulk - 1], fewest / n, most / n
    tails, unit = np.r_[fewest[bulk // 2], most[bulk - 1 :]], block_size / n
    errors = _STANDARD_ERRORS * np.sqrt(unit * (tails * (1 - tails) + unit))
    middle, outer = tails[0] - errors[0], tails[1:] + errors[1:]
    if not outer[0] < middle:
        return False
    spreads = edges[bulk - 1 :] / noise.threshold(outer)
    is_light = spreads.min() < edges[bulk // 2] / noise.threshold(np.array([middle]))[0]
    return bool(is_light) and _is_bell(edges[:bulk], (fewest + most)[:bulk] / 2, noise)


def _is_bell(edges: Floats, tails: Floats, noise: Noise) -> bool:
    """Return whether the density has no second peak, and no shoulder that noise would lack."""
    kept = (np.diff(tails, prepend=1.0) < 0) & (np.diff(edges, prepend=0.0) > 0) & (tails > 0)
    tails, widths = tails[kept], np.diff(edges[kept], prepend=0.0)
    densities = -np.diff(tails, prepend=1.0) / widths
    spreads = widths / np.diff(noise.threshold(tails), prepend=0.0)
    return len(tails) >= 3 and all(
        (each <= _SHAPE_TOLERANCE * np.minimum.accumulate(each)).all()
        for each in (densities, spreads)
    )
