"""The statistic that the draws compare, in arithmetic that makes no rounding error in a sum.

Residuals and bases are scaled to a fixed length and rounded to whole numbers, their codes. By the
Cauchy-Schwarz inequality no partial sum of a product leaves the range in which floats hold every
whole number. So a product is the same in any order of the samples, with any BLAS and any blocks,
and ties stay ties. Rounding commutes with permutations and sign flips, which keeps them exact.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import betaincinv

from sparsest._lib.arrays import Floats, Ints
from sparsest._lib.moved import Renamed
from sparsest.samples.design.model import Design

# Single precision moves a correlation by about 1e-4, and double by 1e-8. That is too much with
# few degrees of freedom, where large t have correlations near 1, and with very many samples.
_SINGLE_LEAST_DF, _SINGLE_MOST_SAMPLES = 20, 1000
# Cells are looked up by the leading bits of a float32, which place t to 1 part in 4,000.
_DROPPED_BITS = 12


@dataclass(frozen=True)
class Quantisation(Renamed):
    """`basis` starts with the tested directions, and products are made in `dtype`.

    For Welch's t, a basis that is to be rotated goes on with the smaller group's contrasts.
    """

    design: Design
    basis: Floats
    dtype: type[np.floating[Any]]
    is_welch: bool

    @property
    def n_tested(self) -> int:
        return int(self.design.tested.shape[1])

    @property
    def stored(self) -> type[np.signedinteger[Any]]:
        """The smallest type that holds a code."""
        return np.int16 if self.dtype is np.float32 else np.int32

    @property
    def length(self) -> float:
        """The length of a vector of codes. Rounding adds at most half of what is taken off here."""
        return (2.0**12 if self.dtype is np.float32 else 2.0**26) - math.sqrt(len(self.basis) + 0.5)

    def codes(self, residuals: Floats, total: Floats) -> NDArray[Any]:
        """Return the codes of residuals with these sums of squares."""
        scaled = residuals * (self.length / np.sqrt(np.where(total > 0, total, np.inf)))
        return np.rint(scaled, out=scaled).astype(self.dtype, copy=False)

    def coded(self, bases: Floats) -> NDArray[Any]:
        """Return the codes of bases, by direction, draw and sample."""
        return np.rint(self.length * bases.transpose(2, 0, 1)).astype(self.dtype, order="C")

    def ceiling(self) -> float:
        """Return the explained sum of squares of a feature that is fitted perfectly."""
        return float(np.square(np.rint(self.length * self.basis[:, 0])).sum()) * self.length**2

    def parts(self, bases: NDArray[Any], codes: NDArray[Any]) -> tuple[NDArray[Any], ...]:
        """Return the explained sum of squares by draw and feature, then Welch's smaller group's."""
        explained = summed_squares(bases[: self.n_tested], codes)
        if not self.is_welch:
            return (explained,)
        if len(bases) > 1:
            return explained, summed_squares(bases[1:], codes)
        members = (bases[0] * self.basis[self.design.smaller[0], 0] > 0).astype(self.dtype)
        squares = (members @ np.square(codes)) * self.length**2
        return explained, squares - explained * (1 - len(self.design.smaller) / len(codes))

    def keys(self, parts: tuple[NDArray[Any], ...], ceilings: NDArray[Any]) -> NDArray[Any]:
        """Return the key of each statistic whose `parts` these are."""
        explained, *smaller = parts
        residual = ceilings - explained
        if self.is_welch:
            residual = self.design.welch_variance(smaller[0], residual - smaller[0])
        return self.keys_of(explained, residual)

    @staticmethod
    def keys_of(explained: NDArray[Any], residual: NDArray[Any]) -> NDArray[Any]:
        """Return the leading bits of the ratio of two sums of squares. `residual` is overwritten.

        A perfect fit leaves 0 or, by the codes' rounding, less. The ratio is then infinite or
        negative, and its bits come after those of every finite positive number.
        """
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            ratio = np.divide(explained, residual, out=residual).astype(np.float32, copy=False)
        bits: NDArray[np.uint32] = ratio.view(np.uint32)
        bits >>= _DROPPED_BITS
        return bits

    def edges(self, tails: Floats, df: float) -> Floats:
        """Return the least ratio in each cell but the first. Each is the start of a key."""
        starts = self._first_keys(tails, df)[1:] << _DROPPED_BITS
        return starts.astype(np.uint32).view(np.float32).astype(float)

    def _first_keys(self, tails: Floats, df: float) -> Ints:
        unexplained = betaincinv(df / 2, self.n_tested / 2, tails)
        with np.errstate(divide="ignore", over="ignore"):
            edges = (1 - unexplained) / unexplained * (df if self.is_welch else 1)
            first = edges.astype(np.float32).view(np.uint32).astype(np.int64) >> _DROPPED_BITS
        return np.maximum.accumulate(np.append(0, first))

    def lookup(self, tails: Floats, df: float) -> Ints:
        """Return the cell of each key. Keys past the end belong to the last cell."""
        first = self._first_keys(tails, df)
        return np.repeat(np.arange(len(first)), np.append(np.diff(first), 1))


def summed_squares(bases: NDArray[Any], codes: NDArray[Any]) -> NDArray[Any]:
    """Return the sum of the squared products with each direction, by draw and feature."""
    total: NDArray[Any] = bases[0] @ codes
    np.square(total, out=total)
    for direction in bases[1:]:
        total += np.square(direction @ codes)
    return total


def quantisation_for(design: Design, *, is_rotated: bool, is_welch: bool) -> Quantisation:
    """Return that of a design. Rotations do not commute with rounding, so theirs is fine."""
    basis, smaller = design.tested, design.smaller
    is_welch = is_welch and len(smaller) > 0  # In groups of one size, Welch's t is the pooled t.
    if is_welch and is_rotated:
        contrasts = np.zeros((len(basis), len(smaller) - 1))
        contrasts[smaller] = np.linalg.qr(np.ones((len(smaller), 1)), "complete").Q[:, 1:]
        basis = np.column_stack([basis, contrasts])
    is_plain = basis.shape[1] == 1 and not is_rotated and not is_welch
    is_single = is_plain and design.df >= _SINGLE_LEAST_DF and len(basis) <= _SINGLE_MOST_SAMPLES
    return Quantisation(design, basis, np.float32 if is_single else np.float64, is_welch)
