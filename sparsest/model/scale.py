"""What is known of sigma, the standard deviation of the noise."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from sparsest._lib.arguments import bad_argument, positive_number
from sparsest.errors import InputError, say

Sigma = float | tuple[float, float] | Literal["unknown"]


@dataclass(frozen=True)
class Scale:
    """Sigma lies from `low` to `high`.

    `sigma` is the argument that said so. `label` names it, and `assumption` states it.
    """

    low: float
    high: float
    sigma: Sigma
    label: str
    assumption: str

    def clip(self, spread: float) -> float:
        """Return the sigma nearest to `spread` that is allowed."""
        return min(max(spread, self.low), self.high)


class Known(Scale):
    """Sigma is one stated number."""


class Range(Scale):
    """Sigma is one number within a stated range."""


class Unknown(Scale):
    """Sigma is any one number."""


UNKNOWN = Unknown(
    0.0, math.inf, "unknown", "sigma unknown", "one common, unknown standard deviation"
)


def scale_of(sigma: object) -> Scale:
    """Return the scale that a positive number, a pair (low, high) or "unknown" states."""
    forms = say('a positive number, {pair}, or "unknown"')
    if isinstance(sigma, str):
        if sigma != "unknown":
            raise bad_argument("sigma", sigma, forms)
        return UNKNOWN
    if isinstance(sigma, np.ndarray):
        sigma = sigma.tolist()
    if not isinstance(sigma, tuple | list):
        known = positive_number(sigma, "sigma")
        return Known(known, known, known, f"sigma = {known:g}", f"standard deviation {known:g}")
    if len(sigma) != 2:
        raise InputError.saying("{sigma} has {} elements: pass {}.", len(sigma), forms)
    low = positive_number(sigma[0], say("the low end of {sigma}"))
    high = positive_number(sigma[1], say("the high end of {sigma}"))
    if low > high:
        raise InputError.saying("{sigma} is ({:g}, {:g}): put the low end first.", low, high)
    span = f"between {low:g} and {high:g}"
    return Range(low, high, (low, high), f"sigma {span}", f"one common standard deviation {span}")
