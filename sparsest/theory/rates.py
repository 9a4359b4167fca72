"""How the least detectable signal grows with n, k0 and the sparsity of the alternative.

Every result here is a rate: it holds only up to a constant factor that the paper does not give.
The regimes are told apart in whole numbers, so that rounding never picks the wrong one.
"""

import math
from dataclasses import dataclass

from sparsest._lib.records import Record
from sparsest._lib.wording import paragraph
from sparsest.errors import InputError
from sparsest.model.scale import scale_of
from sparsest.theory.setting import in_units, noise_range, sizes

_UP_TO_A_CONSTANT = (
    "This is a rate. It holds only up to a factor that depends on the error probabilities and "
    "that the paper does not give."
)
_SMALL_SHARE = (
    "With sigma in a range it also needs k0 at most n^(1 - xi) for a fixed xi > 0, delta at most "
    "an unstated small share of n, and a range that stays fixed as n grows."
)


@dataclass(frozen=True, kw_only=True, repr=False)
class SeparationRate(Record):
    """The order of the squared minimax separation distance, and the row of the table it is from.

    `formula` gives `squared_distance` in units of the largest sigma squared.
    """

    squared_distance: float
    regime: str
    formula: str
    caveat: str
    n: int
    k0: int
    delta: int
    sigma: float | tuple[float, float]

    def __repr__(self) -> str:
        return "\n".join(
            [
                f"The squared separation distance is of order {self.squared_distance:.6g}.",
                f"  n = {self.n:,}, k0 = {self.k0:,}, delta = {self.delta:,}, "
                + scale_of(self.sigma).label,
                f"  {self.regime}: {self.formula}",
                paragraph("Caveat", self.caveat),
            ]
        )


def _null_complexity(n: int, k0: int) -> float:
    return math.log1p(k0 / math.sqrt(n))


def _psi_squared(n: int, k0: int, q: int) -> float:
    if k0 * k0 <= n:
        return math.log1p(math.sqrt(n) / q)
    if q > k0:
        return k0 / q / _null_complexity(n, k0)
    rarity = math.log1p(k0 / q)
    return min(rarity**2 / _null_complexity(n, k0), rarity)


def psi(n: int, k0: int, q: int) -> float:
    """Return the order of the size, in units of a known sigma, at which q more means are found.

    The paper's combined test rejects once k0 + q means exceed a constant times sigma times psi. The
    constant is not given: `sufficient_signal` has a size with all its constants.

    Parameters
    ----------
    n, k0, q : int
        The number of measurements, the most non-zero means under the null hypothesis, and how many
        more there are.

    Returns
    -------
    float

    References
    ----------
    Carpentier and Verzelen, arXiv:1703.00167, equation (23) and Corollary 1.

    Examples
    --------
    >>> round(psi(n=10_000, k0=0, q=10), 4)
    1.5485
    """
    return math.sqrt(_psi_squared(*sizes(n, k0, q, "q")))


def psi_var(n: int, k0: int, q: int) -> float:
    """Return the counterpart of `psi` for sigma in a range, in units of the largest sigma.

    It holds only up to a constant, and for k0 + q a small share of n. The paper's formula has a
    factor of the largest sigma, which it applies again where it uses it. That is left out here.

    Parameters
    ----------
    n, k0, q : int
        The number of measurements, the most non-zero means under the null hypothesis, and how many
        more there are.

    Returns
    -------
    float

    References
    ----------
    Carpentier and Verzelen, arXiv:1703.00167, equation (64) and Corollary 6.

    Examples
    --------
    >>> round(psi_var(n=10_000, k0=0, q=1_600), 4), round(psi(n=10_000, k0=0, q=1_600), 4)
    (0.5, 0.2462)
    """
    n, k0, q = sizes(n, k0, q, "q")
    if q <= k0 or q * q <= n:
        return math.sqrt(_psi_squared(n, k0, q))
    if k0 * k0 <= n:
        return float((math.sqrt(n) / q) ** 0.25)
    return math.sqrt(math.sqrt(k0 / q) / _null_complexity(n, k0))


def _table_row(n: int, k0: int, delta: int, *, known: bool) -> tuple[float, str, str]:
    root = math.sqrt(n)
    if k0 * k0 <= n:
        if delta * delta <= n:
            rate = delta * math.log1p(root / delta)
            return rate, "small null, sparse alternative", "delta log(1 + sqrt(n)/delta)"
        regime = "small null, dense alternative"
        if known:
            return root, regime, "sqrt(n)"
        return math.sqrt(delta * root), regime, "sqrt(delta sqrt(n))"

    rarity, complexity = math.log1p(k0 / delta), _null_complexity(n, k0)
    if delta**4 <= n * k0 * k0:
        return delta * rarity, "large null, sparse alternative", "delta log(1 + k0/delta)"
    if delta <= k0:
        formula = "delta log(1 + k0/delta)^2 / log(1 + k0/sqrt(n))"
        return delta * rarity**2 / complexity, "large null, intermediate alternative", formula
    regime = "large null, dense alternative"
    if known:
        return k0 / complexity, regime, "k0 / log(1 + k0/sqrt(n))"
    return math.sqrt(delta * k0) / complexity, regime, "sqrt(delta k0) / log(1 + k0/sqrt(n))"


def separation_rate(
    n: int, k0: int, delta: int, *, sigma: float | tuple[float, float] = 1.0
) -> SeparationRate:
    """Return the order of the least squared distance from the null at which a test can work.

    It holds only up to a constant, and is within a factor of 2 of `delta * psi**2`, or of `delta *
    psi_var**2` for a range, times the square of the largest sigma.

    Parameters
    ----------
    n, k0, delta : int
        The number of measurements, the most non-zero means under the null hypothesis, and how many
        more the alternative allows.
    sigma : float or (low, high)
        The standard deviation of the noise, or a range that holds it.

    Returns
    -------
    SeparationRate
        It names the regime and shows its formula. A point on a border takes the upper row of the
        paper's table.

    References
    ----------
    Carpentier and Verzelen, arXiv:1703.00167, Table 1 for a known sigma and Table 2 for a range.

    Examples
    --------
    >>> rate = separation_rate(n=10_000, k0=0, delta=900)
    >>> rate.squared_distance, rate.regime
    (100.0, 'small null, dense alternative')
    >>> separation_rate(n=10_000, k0=0, delta=900, sigma=(0.5, 1.0)).squared_distance
    300.0
    """
    n, k0, delta = sizes(n, k0, delta, "delta")
    low, high = noise_range(sigma)
    known = low == high
    # Proposition 5 shows that Table 2 is wrong from here on.
    if not known and 3 * (k0 + delta) >= n:
        raise InputError(
            f"k0 + delta is {k0 + delta} of n = {n}, and with sigma in a range no rate is known "
            "from a third of n on: pass smaller counts, or use separation_lower_bound."
        )
    rate, regime, formula = _table_row(n, k0, delta, known=known)
    return SeparationRate(
        squared_distance=in_units(rate, high, squared=True),
        regime=regime,
        formula=formula,
        caveat=_UP_TO_A_CONSTANT if known else f"{_UP_TO_A_CONSTANT} {_SMALL_SHARE}",
        n=n,
        k0=k0,
        delta=delta,
        sigma=high if known else (low, high),
    )
