"""A kernel's exponential moments, over every mean and a stretch of sigma.

M(theta) = E exp f(y) smooths a bounded function with the normal density, so its derivative of
order r is at most sqrt(r!) times half the function's range. That holds for t statistics too, given
their denominator. Between whole numbers M is therefore a known polynomial up to a tiny error.
"""

from collections.abc import Sequence
from itertools import count, pairwise

from flint import arb, arb_mat, arb_poly, fmpq

from verification.checker.laws import Law, Tails
from verification.proofs.balls import require, require_positive

_NODES = 14
# The Lebesgue constant of Chebyshev's nodes is at most 1 + 2 log(14) / pi.
_LEBESGUE = 3
FARTHEST_MEAN = 200
# The package places an edge by floating-point arithmetic. Any edge this close is covered.
EDGE_ERROR = 2.0**-40


def _largest(values: Sequence[arb]) -> arb:
    require(all(value.is_finite() for value in values), "a value is not finite")
    return max(value.upper() for value in values)


def _dot(first: Sequence[arb], second: Sequence[arb]) -> arb:
    return sum((a * b for a, b in zip(first, second, strict=True)), arb(0))


class Curve:
    """M between two whole numbers, mapped to [-1, 1]. `beyond` bounds it for every larger mean."""

    def __init__(self, polynomial: arb_poly, error: arb, beyond: arb) -> None:
        self._polynomial, self._error, self.beyond = polynomial, error, beyond
        self._slope = polynomial.derivative()
        self._bend = self._slope.derivative()

    def over(self, x: arb) -> arb:
        """Enclose an upper bound. Taylor's form makes the overestimate quadratic in the width."""
        middle = x.mid()
        offset = x - middle
        rise = (self._slope(middle) + self._bend(x) * offset / 2) * offset
        return self._polynomial(middle) + rise + self._error

    def require_below(self, ceiling: arb) -> None:
        """Prove the bound between the two numbers."""
        require_positive(lambda x: ceiling - self.over(x), -1, 1)


class Cells:
    """The cells of |y| / sigma around fixed edges. `heights` are exp f, one for each cell."""

    def __init__(self, law: Law, edges: Sequence[float]) -> None:
        require(all(a < b for a, b in pairwise([0.0, *edges])), "the edges do not rise")
        self._law = law
        self._edges = [edge * arb(1, EDGE_ERROR) for edge in edges]
        self._tails = Tails(law, self._edges)
        self._nodes = [arb.cos_pi_fmpq(fmpq(2 * i + 1, 2 * _NODES)) for i in range(_NODES)]
        self._fit = arb_mat([[node**i for i in range(_NODES)] for node in self._nodes]).inv()
        self._pieces: dict[int, arb_mat] = {}
        self._null_tails: dict[tuple[str, str], list[arb]] = {}

    def _piece(self, start: int) -> arb_mat:
        """Return the tails at the nodes from `start` to `start` + 1. The last is the least mean."""
        if start not in self._pieces:
            self._pieces[start] = self._tails.at([start + (1 + node) / 2 for node in self._nodes])
        return self._pieces[start]

    def curve(self, heights: Sequence[arb], start: int) -> Curve:
        """Return M(theta) from `start` to `start` + 1, at unit noise."""
        jumps = arb_mat([[after - before] for before, after in pairwise(heights)])
        highest = _largest(heights)
        half_range = (highest + _largest([-height for height in heights])) / 2
        remainder = 2 * half_range / (4**_NODES * arb.fac_ui(_NODES).sqrt())
        tails = self._piece(start)
        values = [heights[0] + value for value in (tails * jumps).entries()]
        blur = _LEBESGUE * _largest([value.rad() for value in values])
        fitted = self._fit * arb_mat([[value.mid()] for value in values])
        # From this piece's least node on, the last cell only grows more likely.
        short = 1 - tails[_NODES - 1, len(self._edges) - 1]
        beyond = heights[-1] + (highest - heights[-1]) * short
        return Curve(arb_poly(fitted.entries()), remainder + blur, beyond)

    def require_sup_below(self, heights: Sequence[arb], ceiling: arb) -> None:
        """Prove M(theta) <= ceiling for every theta, at unit noise.

        More noise is the same as a random mean, so this covers every larger sigma as well.
        """
        for start in count():
            curve = self.curve(heights, start)
            curve.require_below(ceiling)
            if curve.beyond < ceiling:
                return
            require(start < FARTHEST_MEAN, "undecided for the largest means")

    def _tails_at(self, log_sigma: arb) -> list[arb]:
        key = str(log_sigma.mid().man_exp()), str(log_sigma.rad().man_exp())
        if key not in self._null_tails:
            shrink = (-log_sigma).exp()
            self._null_tails[key] = [self._law.null_tail(edge * shrink) for edge in self._edges]
        return self._null_tails[key]

    def require_null_below(self, heights: Sequence[arb], ceiling: arb, log_width: arb) -> None:
        """Prove M(0) <= ceiling for every sigma from 1 to exp(`log_width`)."""
        jumps = [after - before for before, after in pairwise(heights)]

        def margin(log_sigma: arb) -> arb:
            middle = log_sigma.mid()
            edges = [edge * (-log_sigma).exp() for edge in self._edges]
            slope = _dot(jumps, [edge * self._law.null_density(edge) for edge in edges])
            at_middle = heights[0] + _dot(jumps, self._tails_at(middle))
            return ceiling - at_middle - slope * (log_sigma - middle)

        require_positive(margin, 0, log_width)

    def require_smoothing_below(
        self, exponents: Sequence[arb], nulls: int, ceiling: arb, log_width: arb
    ) -> None:
        """Prove that `ceiling` bounds the factor by which a tail is below Chernoff's bound.

        Under the tilted law the factor is E exp(s - S) over S >= s. The normal density's peak
        bounds it, up to twice the Berry-Esseen distance of a sum of `nulls` equal terms, which is
        at most 0.33554 (beta + 0.415) / sqrt(nulls) by Shevtsova (2011).
        """
        if ceiling >= 1:
            return
        require(nulls > 0, "there is no zero mean to smooth the sum")
        heights = [exponent.exp() for exponent in exponents]

        def margin(log_sigma: arb) -> arb:
            tails = pairwise([arb(1), *self._tails_at(log_sigma), arb(0)])
            tilted = [h * (a - b) for h, (a, b) in zip(heights, tails, strict=True)]
            mass = sum(tilted, arb(0))
            # Centring first keeps the ball of the mean narrow.
            near = (_dot(tilted, exponents) / mass).mid()
            drift = _dot(tilted, [exponent - near for exponent in exponents]) / mass
            distances = [abs(exponent - near - drift) for exponent in exponents]
            deviation = (_dot(tilted, [d * d for d in distances]) / mass).sqrt()
            beta = _dot(tilted, [d * d * d for d in distances]) / mass / deviation**3
            distance = fmpq(33554, 10**5) * (beta + fmpq(415, 1000))
            peak = 1 / ((2 * arb.pi()).sqrt() * deviation)
            return ceiling - (peak + 2 * distance) / arb(nulls).sqrt()

        require_positive(margin, 0, log_width)
