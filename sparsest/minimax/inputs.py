"""Checks of the arguments that the public functions of this package share."""

import math
import operator

import numpy as np

from sparsest._lib.arguments import positive_number, probability, whole_number
from sparsest._lib.arrays import Floats
from sparsest.data import Scores, Source, as_source
from sparsest.errors import InputError
from sparsest.minimax.tuning import first_intermediate_k0, intermediate_scales

# exp(s^2 / 2) must fit a float. The paper's tuning values stay below 12 up to n = 1e15.
_LARGEST_TUNING = 30.0


def _length(chunk: Floats) -> int:
    if np.isnan(chunk).any():
        raise InputError("y has missing values (NaN): leave them out first.")
    return chunk.size


def sample(y: object, least: int = 1) -> tuple[Source, int]:
    """Return `y` as a source with no missing value, and its size."""
    if isinstance(y, Scores) and (y.df is not None or y.kind == "one_sided_p"):
        raise InputError("y holds no z-scores, which the paper assumes: use sparsity_test.")
    source = as_source(y)
    n: int = source.reduce(_length, operator.add)
    if n < least:
        size = f"has too few values ({n})" if n else "is empty"
        raise InputError(f"y {size}: pass at least {least}.")
    return source, n


def size(n: object) -> int:
    """Return a sample size."""
    return whole_number(n, "n", least=1, most=10**18)


def hypothesis(n: object, k0: object) -> tuple[int, int]:
    """Return a sample size, and a number of non-zero means that fits in it."""
    n = size(n)
    return n, whole_number(k0, "k0", most=n)


def require_intermediate(n: int, k0: int) -> None:
    """Refuse a k0 for which the paper has no intermediate test."""
    if k0 < first_intermediate_k0(n):
        raise InputError(
            f"k0 is {k0:,}, and the intermediate test needs at least 20 sqrt(n) = "
            f"{20 * math.sqrt(n):,.1f}: use the higher-criticism, bulk or combined test."
        )


def scaled_hypothesis(n: object, k0: object, scale: object) -> tuple[int, int, int]:
    """Return n, k0 and one of the intermediate test's scales."""
    n, k0 = hypothesis(n, k0)
    require_intermediate(n, k0)
    scale, scales = whole_number(scale, "scale"), intermediate_scales(n, k0)
    if scale not in scales:
        raise InputError(f"scale is {scale}: pass one of {', '.join(map(str, scales))}.")
    return n, k0, scale


def log_level(alpha: object) -> float:
    """Return the logarithm of a level."""
    return math.log(probability(alpha, "alpha"))


def tuning_value(value: object, name: str, least: float = 1e-6) -> float:
    """Return a tuning value s, r or w."""
    number = positive_number(value, name)
    if not least <= number <= _LARGEST_TUNING:
        raise InputError(
            f"{name} is {number:g}: pass a number from {least:g} to {_LARGEST_TUNING:g}."
        )
    return number
