"""Two measures of unequal mass whose first m moments agree (Lemma 3).

The paper gets them from the Hahn-Banach theorem. Here they are explicit. In x = t^2, a polynomial
of degree m/2 is fixed by its values at the m/2 + 1 extremal points x_i of the Chebyshev polynomial
on [a_m^2, 1], so its value at 0 is a sum over those points. By the barycentric formula the weights
of that sum alternate in sign and are proportional to 1/x_i, halved at the two ends. The positive
ones make nu_1 and the negative ones nu_0.
"""

import math
from dataclasses import dataclass

import numpy as np

from sparsest._lib.arguments import probability, whole_number
from sparsest._lib.arrays import Floats
from sparsest._lib.records import Record
from sparsest.errors import InputError
from sparsest.theory.records import Measure, symmetric_measure

_MOST_MOMENTS = 10**6


@dataclass(frozen=True, kw_only=True)
class MomentMatchedPriors(Record):
    """Symmetric measures on `a_m <= |t| <= 1`, of mass p and 1, with equal moments 1 to m."""

    m: int
    p: float
    a_m: float
    nu_0: Measure
    nu_1: Measure


def _even_order(m: object) -> int:
    order = whole_number(m, "m", least=2, most=_MOST_MOMENTS)
    if order % 2:
        raise InputError(f"m is {order}: pass an even number, since odd moments match by symmetry.")
    return order


def inner_edge(m: int, p: float, complement: float) -> float:
    """Return a_m. A caller that knows 1 - p better than p's last digits passes it in exactly."""
    root = math.sqrt(p)
    # arccosh((1 + p)/(1 - p)) = log((1 + root)/(1 - root)), arranged so that nothing cancels.
    return math.tanh(math.log1p(2 * root * (1 + root) / complement) / m)


def extremal_points(m: int, edge: float) -> tuple[Floats, Floats]:
    """Return the positive points, rising, and their masses: even places are nu_1, odd ones nu_0."""
    angles = np.arange(m // 2 + 1) * (math.pi / m)
    points = np.clip(np.hypot(edge * np.cos(angles), np.sin(angles)), edge, 1.0)
    masses = (edge / points) ** 2
    masses[[0, -1]] /= 2
    return points, masses / masses[::2].sum()


def a_m(m: int, p: float) -> float:
    """Return the widest gap around 0 that two moment-matched measures can leave.

    The measures are symmetric on [-1, 1], their masses are p and 1, and their moments 1 to m agree.

    Parameters
    ----------
    m : int
        How many moments agree, an even number.
    p : float
        The mass of the lighter measure, between 0 and 1.

    Returns
    -------
    float
        `tanh(arccosh((1 + p) / (1 - p)) / m)`.

    References
    ----------
    Carpentier and Verzelen, arXiv:1703.00167, equation (75).

    Examples
    --------
    >>> round(a_m(2, 0.25), 12), f"{a_m(10, 1e-40):.3g}"
    (0.5, '2e-21')
    """
    order, mass = _even_order(m), probability(p, "p")
    return inner_edge(order, mass, 1 - mass)


def moment_matched_priors(m: int, p: float) -> MomentMatchedPriors:
    """Return symmetric measures nu_0 and nu_1, of mass p and 1, whose moments 1 to m agree.

    They sit in turn on the extremal points of a Chebyshev polynomial in t^2, between `a_m` and 1.

    Parameters
    ----------
    m : int
        How many moments agree, an even number.
    p : float
        The mass of the lighter measure, between 0 and 1.

    Returns
    -------
    MomentMatchedPriors

    References
    ----------
    Carpentier and Verzelen, arXiv:1703.00167, Lemma 3.

    Examples
    --------
    >>> priors = moment_matched_priors(2, 0.25)
    >>> np.round(priors.nu_0.points, 12), np.round(priors.nu_0.weights, 12)
    (array([-1.,  1.]), array([0.125, 0.125]))
    >>> np.round(priors.nu_1.points, 12), np.round(priors.nu_1.weights, 12)
    (array([-0.5,  0.5]), array([0.5, 0.5]))
    """
    order, mass = _even_order(m), probability(p, "p")
    edge = inner_edge(order, mass, 1 - mass)
    points, masses = extremal_points(order, edge)
    return MomentMatchedPriors(
        m=order,
        p=mass,
        a_m=edge,
        nu_0=symmetric_measure(points[1::2], masses[1::2]),
        nu_1=symmetric_measure(points[::2], masses[::2]),
    )
