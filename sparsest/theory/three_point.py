"""The prior on -M, 0 and M that passes for noise when sigma is not known.

It proves Theorem 3 and Proposition 5. The null is pure noise of variance 1. The
alternative lowers the noise by as much variance as its means add, so three moments agree, and
five when a third of the means are non-zero.
"""

import decimal
import math
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from sparsest._lib.arguments import Seed, generator, real_number, whole_number
from sparsest._lib.arrays import Floats
from sparsest._lib.records import Record
from sparsest.errors import InputError
from sparsest.theory.records import Measure, symmetric_measure
from sparsest.theory.setting import MOST_DRAWN, MOST_VALUES

TOTAL_VARIATION = 0.05
# The distance can be 1e-19 and is a difference of terms near 1.
_DIGITS = 60


@dataclass(frozen=True, kw_only=True)
class ThreePointPrior(Record):
    """The law of one mean which, under noise `alternative_sigma`, passes for unit noise alone.

    `size` is the paper's M. `chi_square` is the distance between the two laws of one measurement,
    and `total_variation_bound` is what it gives for all n.
    """

    n: int
    nonzero: float
    size: float
    alternative: Measure
    alternative_sigma: float
    chi_square: float
    total_variation_bound: float


def chi_square(n: int, nonzero: float, squared_size: float) -> float:
    """Return the chi-square distance of one measurement from the standard normal law.

    This is g_1 g_2 - 1 in the proof of Theorem 3, with (1 - 2p)^2 where the paper
    prints 1 - 2p^2, and 4 p^2 M^4 where it prints 4 p M^4. It needs nonzero * M^2 < n.
    """
    with decimal.localcontext(decimal.Context(prec=_DIGITS, traps=[decimal.InvalidOperation])):
        share, square = Decimal(nonzero) / n, Decimal(squared_size)
        variance = share * square
        neither = (1 - share) ** 2
        one = 2 * share * (1 - share) * (-variance * square / (2 * (1 - variance**2))).exp()
        both = share**2 / 2 * ((-square / (1 - variance)).exp() + (square / (1 + variance)).exp())
        return float((neither + one + both) / (1 - variance**2).sqrt() - 1)


def hidden_squared_size(n: int, nonzero: float) -> float:
    """Return the largest M^2 at which the chi-square distance is at most log(1 + 0.05^2) / n."""
    allowed = math.log1p(TOTAL_VARIATION**2) / n
    # The distance is a power series in M^4 with no negative term, so it rises with M.
    low, high = 0.0, n / nonzero
    while low < (middle := (low + high) / 2) < high:
        if chi_square(n, nonzero, middle) <= allowed:
            low = middle
        else:
            high = middle
    return low


def three_point_prior(n: int, nonzero: float) -> ThreePointPrior:
    """Return the prior on -M, 0 and M that passes for pure noise when sigma is not known.

    The variance that the means add is taken out of the noise. The paper fixes M only up to a
    constant: M^8 is of order n / nonzero^2, and M^12 of order 1 / n for nonzero = n/3. Here M is
    the largest size that meets the proof's own aim, a total variation of at most 0.05 from pure
    noise.

    Parameters
    ----------
    n : int
        The number of measurements.
    nonzero : float
        How many means are non-zero on average.

    Returns
    -------
    ThreePointPrior
        Sizes are in units of the null's sigma.

    References
    ----------
    Carpentier and Verzelen, arXiv:1703.00167, the proofs of Theorem 3 and Proposition 5.

    Examples
    --------
    >>> prior = three_point_prior(n=1_000_000, nonzero=10_000)
    >>> round(prior.size, 3), round(prior.alternative_sigma, 5)
    (0.399, 0.99921)
    """
    n = whole_number(n, "n", least=1, most=MOST_VALUES)
    nonzero = real_number(nonzero, "nonzero")
    if not 1 <= nonzero <= n:
        raise InputError(f"nonzero is {nonzero:g}: pass a number from 1 to {n}.")
    squared_size = hidden_squared_size(n, nonzero)
    size, share = math.sqrt(squared_size), nonzero / n
    distance = chi_square(n, nonzero, squared_size)
    return ThreePointPrior(
        n=n,
        nonzero=nonzero,
        size=size,
        alternative=symmetric_measure(np.array([size]), np.array([share]), (n - nonzero) / n),
        alternative_sigma=math.sqrt(1 - share * squared_size),
        chi_square=distance,
        total_variation_bound=math.sqrt(math.expm1(n * math.log1p(distance))),
    )


def sample_three_point(n: int, nonzero: float, *, rng: Seed = None) -> Floats:
    """Draw n independent means from the three-point prior.

    Add normal noise with the prior's `alternative_sigma` to get data.

    Parameters
    ----------
    n, nonzero
        As in `three_point_prior`.
    rng : seed or Generator, optional
        The source of the draws.

    Returns
    -------
    ndarray

    References
    ----------
    Carpentier and Verzelen, arXiv:1703.00167, appendix D.1.2.

    Examples
    --------
    >>> np.unique(sample_three_point(1_000_000, 10_000, rng=1)).round(3)
    array([-0.399,  0.   ,  0.399])
    """
    n = whole_number(n, "n", least=1, most=MOST_DRAWN)
    prior = three_point_prior(n, nonzero).alternative
    return generator(rng).choice(np.array(prior.points), size=n, p=prior.weights)
