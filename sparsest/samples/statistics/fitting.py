"""The first pass over the matrix: each feature's sums of squares, and the statistic they give."""

import zlib
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import betainc, ndtri, stdtrit

from sparsest._lib.arrays import Flags, Floats
from sparsest._lib.moved import Renamed
from sparsest.samples.schemes.choice import least_pvalue
from sparsest.samples.statistics.moderation import Prior
from sparsest.samples.statistics.quantisation import Quantisation
from sparsest.samples.values import Blocks

# Residuals below this share of a feature's largest value are the projection's own rounding
# error, which is near 1e-16.
_ROUNDING = 1e-12


class Fit(NamedTuple):
    """For each feature, in units of `size`, its largest absolute value.

    `effects` are its coordinates along the tested directions, `residual` the sum of squares of the
    whole model's residuals, `total` that of the nuisance's, and `smaller` the part of `residual`
    from the smaller of two groups. `total` is 0 for a feature that is left out.
    """

    size: Floats
    effects: Floats
    residual: Floats
    total: Floats
    smaller: Floats
    is_missing: Flags


class Fitted(NamedTuple):
    """What a block leaves behind. `parts` are the observed sums that `Quantisation.parts` gives."""

    fit: Fit
    parts: tuple[NDArray[Any], ...]
    codes: NDArray[Any] | None
    checksum: int


def _squares(values: Floats) -> Floats:
    squares: Floats = np.einsum("sf,sf->f", values, values)
    return squares


@dataclass(frozen=True)
class Fitter(Renamed):
    """Fits blocks of features. It `keeps` their codes, or else a checksum to read them again by."""

    quantisation: Quantisation
    keeps: bool

    def __call__(self, blocks: Blocks) -> list[Fitted]:
        return [self._piece(block) for _, block in blocks]

    @np.errstate(invalid="ignore")  # R's NA is a signalling NaN.
    def _piece(self, block: Floats) -> Fitted:
        checksum = 0 if self.keeps else zlib.crc32(block.data)
        fit, codes = self.fit(block)
        parts = self.quantisation.parts(
            self.quantisation.coded(self.quantisation.basis[None]), codes
        )
        kept = codes.astype(self.quantisation.stored) if self.keeps else None
        return Fitted(fit, parts, kept, checksum)

    @np.errstate(invalid="ignore")
    def fit(self, block: Floats) -> tuple[Fit, NDArray[Any]]:
        """Return the fit of a block, which is overwritten, and its codes."""
        design, floor = self.quantisation.design, len(block) * _ROUNDING**2
        size = np.maximum(block.max(axis=0), -block.min(axis=0))
        is_missing = ~np.isfinite(size)
        block[:, is_missing] = 0
        size[is_missing | (size == 0)] = 1
        block /= size
        if design.nuisance.shape[1] == 0:
            # Leaving out only the constant ones would depend on the signs, which are flipped.
            block[:, np.abs(block).min(axis=0) == 1] = 0
        else:
            block -= np.dot(design.nuisance, design.nuisance.T @ block)
        total = _squares(block)
        total[total <= floor] = 0
        codes = self.quantisation.codes(block, total)
        effects = design.tested.T @ block
        block -= np.dot(design.tested, effects)
        residual = _squares(block)
        residual[residual <= floor] = 0
        smaller = np.minimum(_squares(block[design.smaller]), residual)
        return Fit(size, effects, residual, total, smaller, is_missing), codes


def statistics(fit: Fit, quantisation: Quantisation, prior: Prior, df: float) -> Floats:
    """Return each feature's t or, for several directions, the z-score of its F test's p-value.

    A perfect fit shows that the data are discrete, and an infinite statistic would pass for certain
    signal wherever no draws are used. It gets the value of its permutation p-value instead.
    """
    values = _statistics(fit, quantisation, prior, df)
    if (perfect := (fit.residual == 0) & np.isinf(values)).any():
        tail = least_pvalue(quantisation.design) / 2
        size = stdtrit(df, tail) if quantisation.n_tested == 1 else ndtri(tail)
        values[perfect] = np.copysign(size, values[perfect])
    return values


def _statistics(fit: Fit, quantisation: Quantisation, prior: Prior, df: float) -> Floats:
    design = quantisation.design
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        if quantisation.is_welch:
            variance = design.welch_variance(fit.smaller, fit.residual - fit.smaller)
        elif prior.df:
            variance = prior.posterior(fit.residual * fit.size**2, design.df) / fit.size**2
        else:
            variance = fit.residual / design.df
        t = np.where(fit.total > 0, fit.effects / np.sqrt(variance), np.nan)
        if len(t) == 1:
            return np.array(t[0])
        # Beside an infinite t, a direction with no effect gives 0 / 0.
        squares = np.where(fit.total > 0, np.nansum(t**2, axis=0), np.nan)
        return np.abs(ndtri(betainc(df / 2, len(t) / 2, df / (df + squares)) / 2))
