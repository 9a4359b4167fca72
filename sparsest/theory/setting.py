"""Checks of the arguments that several functions of the theory share."""

import math
import sys

import numpy as np
from numpy.typing import ArrayLike

from sparsest._lib.arguments import one_of, positive_number, whole_number
from sparsest._lib.arrays import Floats
from sparsest.data import as_floats
from sparsest.errors import InputError
from sparsest.model.scale import Unknown, scale_of

# Every count up to here is exact as a float.
MOST_VALUES = 2**53
# A vector of this many floats takes 800 MB.
MOST_DRAWN = 10**8


def sizes(
    n: object, k0: object, excess: object, name: str, *, most: int = MOST_VALUES
) -> tuple[int, int, int]:
    """Return n, k0 and a count of further non-zero means, called `name`, that fit together."""
    total = whole_number(n, "n", least=1, most=most)
    null = whole_number(k0, "k0", most=total - 1)
    return total, null, whole_number(excess, name, least=1, most=total - null)


def noise_range(sigma: object) -> tuple[float, float]:
    """Return the least and the greatest noise level, which are equal when sigma is known."""
    scale = scale_of(sigma)
    if isinstance(scale, Unknown):
        raise InputError.saying(
            '{sigma} is "unknown", but distances are in units of its largest value: pass a '
            "number or {pair}."
        )
    return scale.low, scale.high


def in_units(value: float, sigma: float, *, squared: bool) -> float:
    """Return a positive result for unit noise in the units of sigma, or of its square."""
    scaled = value * sigma * sigma if squared else value * sigma
    if not sys.float_info.min <= scaled < math.inf:
        raise InputError(
            f"sigma is {sigma:g}, which puts the result beyond the range of a float: "
            "use units in which sigma is nearer 1."
        )
    return scaled


def risk(gamma: object) -> float:
    """Return the sum of the two error probabilities, in the range that the proofs cover."""
    number = positive_number(gamma, "gamma")
    if number > 0.5:
        raise InputError(f"gamma is {number:g}: pass a number above 0 and at most 0.5.")
    return number


def is_null(hypothesis: object) -> bool:
    """Return whether `hypothesis` names the null, and not the alternative."""
    return one_of(hypothesis, "hypothesis", ("null", "alternative")) == "null"


def complete_array(values: ArrayLike, name: str) -> Floats:
    """Return a number or an array of them as floats, refusing anything else and missing values."""
    array = as_floats(values, name)
    if np.isnan(array).any():
        raise InputError(f"{name} has a missing value: pass numbers only.")
    return array
