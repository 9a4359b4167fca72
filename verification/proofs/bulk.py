"""The two functions g: what one mean adds to the bulk statistic, in expectation.

Both are even, so x >= 0 is the whole domain. Near 0 they come from the series of their defining
integrals, further out from their closed forms, and in the tail sine and cosine are only known to
lie in [-1, 1].
"""

from flint import arb, fmpq, fmpq_poly

from verification.proofs.balls import between, rational, require, require_positive
from verification.proofs.claims import Claim, Refutation
from verification.proofs.series import cosine_transform_over_power, moment

# Each g is the integral of weight(t) (cos(t x) - 1) from 0 to 1.
KNOWN_WEIGHT = fmpq_poly([-2, 2])
UNKNOWN_WEIGHT = fmpq_poly([-3, 4])  # P_B
_SERIES_END = 1
_TAIL_START = 32


def known_g(x: arb) -> arb:
    """Return 1 - 2 (1 - cos x) / x^2, for x away from 0."""
    return 1 - 2 * (1 - x.cos()) / (x * x)


def unknown_g(x: arb) -> arb:
    """Return 1 + sin(x) / x + 4 (cos x - 1) / x^2, for x away from 0."""
    return 1 + x.sin() / x + 4 * (x.cos() - 1) / (x * x)


def cubed_slope(x: arb) -> arb:
    """Return x^3 times the derivative of `unknown_g`."""
    return x * x * x.cos() - 5 * x * x.sin() + 8 * (1 - x.cos())


def _inverse_in_tail() -> arb:
    return between(0, fmpq(1, _TAIL_START))


def _unknown_g_in_tail() -> arb:
    inverse, wave = _inverse_in_tail(), between(-1, 1)
    return 1 + wave * inverse + 4 * (wave - 1) * inverse * inverse


def _known_nonnegative(floor: fmpq) -> None:
    require(floor <= 0, "g(0) = 0")
    require_positive(cosine_transform_over_power(KNOWN_WEIGHT, 1), 0, _SERIES_END)
    require_positive(known_g, _SERIES_END, _TAIL_START)
    require(1 - between(0, 4) * _inverse_in_tail() * _inverse_in_tail() > 0, "the tail")


def _known_ceiling(ceiling: fmpq) -> None:
    # x^2 (ceiling - g) = (ceiling - 1) x^2 + 2 (1 - cos x). Equality is reached at every multiple
    # of 2 pi, where no ball can decide, so each term is settled exactly. The second is linear in
    # cos x, and is least at an end of [-1, 1].
    require(ceiling >= 1, "the term in x^2")
    require(all(2 * (1 - cosine) >= 0 for cosine in (-1, 1)), "the term in cos x")


def _known_quadratic_floor(slope: fmpq) -> None:
    over_square = cosine_transform_over_power(KNOWN_WEIGHT, 1)
    require_positive(lambda x: over_square(x) - slope, 0, arb(rational("2.1")))


def _known_tail_floor(constant: fmpq) -> None:
    # x^2 (g - 1) + constant = constant - 2 (1 - cos x): linear in cos x, and 0 at odd multiples
    # of pi when the constant is 4.
    require(all(constant - 2 * (1 - cosine) >= 0 for cosine in (-1, 1)), "an end of [-1, 1]")


def _unknown_nonnegative(floor: fmpq) -> None:
    require(floor <= 0, "g(0) = 0")
    require_positive(cosine_transform_over_power(UNKNOWN_WEIGHT, 2), 0, _SERIES_END)
    require_positive(unknown_g, _SERIES_END, _TAIL_START)
    require(_unknown_g_in_tail() > 0, "the tail")


def _unknown_ceiling(ceiling: fmpq) -> None:
    over_fourth = cosine_transform_over_power(UNKNOWN_WEIGHT, 2)
    require_positive(lambda x: ceiling - over_fourth(x) * x * x * x * x, 0, _SERIES_END)
    require_positive(lambda x: ceiling - unknown_g(x), _SERIES_END, _TAIL_START)
    require(_unknown_g_in_tail() < ceiling, "the tail")


def _unknown_quartic_floor(slope: fmpq) -> None:
    over_fourth = cosine_transform_over_power(UNKNOWN_WEIGHT, 2)
    require_positive(lambda x: over_fourth(x) - slope, 0, 1)


def _unknown_floor_beyond_one(share: fmpq) -> None:
    # Equality holds at x = 1, so up to 2 it is the sign of x^3 g'(x) that is proved.
    at_one = unknown_g(arb(1))
    require(share <= 1 and at_one > 0, "x = 1")
    require_positive(cubed_slope, 1, 2)
    require_positive(lambda x: unknown_g(x) - at_one, 2, _TAIL_START)
    require(_unknown_g_in_tail() > at_one, "the tail")


def _orthogonal_to_square(offset: fmpq) -> None:
    require(moment(fmpq_poly([-offset, 4]), 2) == 0, "the integral is not 0")


def _absolute_weight() -> fmpq:
    antiderivative = UNKNOWN_WEIGHT.integral()
    root = fmpq(3, 4)
    require(UNKNOWN_WEIGHT(root) == 0, "P_B changes sign elsewhere")
    return fmpq(antiderivative(fmpq(1)) - 2 * antiderivative(root))


def _noise_budget(constant: fmpq) -> None:
    # Hoeffding gives |P_B|_1 sqrt(2 x) and the second-order term adds 2. Divided by sqrt(x),
    # the sum is largest at x = 1.
    require(_absolute_weight() * arb(2).sqrt() + 2 < constant, "x = 1")


_NEAR_ZERO = fmpq(1, 100)

CLAIMS = [
    Claim(
        "known_g_nonnegative",
        "equation (96)",
        "g(x) >= {} for every x",
        "0",
        "0.0001",
        _known_nonnegative,
        lambda c: known_g(arb(_NEAR_ZERO)) - c,
    ),
    Claim(
        "known_g_ceiling",
        "equation (96)",
        "g(x) <= {} for every x",
        "1",
        "0.9999",
        _known_ceiling,
        lambda c: c - known_g(2 * arb.pi()),
    ),
    Claim(
        "known_g_quadratic_floor",
        "equation (99)",
        "g(x) >= {} x^2 for |x| <= 2.1",
        "1/50",
        "1/13",
        _known_quadratic_floor,
        lambda c: known_g(arb(2)) - 4 * c,
    ),
    Claim(
        "known_g_tail_floor",
        "equation (99)",
        "g(x) >= 1 - {} / x^2 for every x but 0",
        "4",
        "3.999",
        _known_tail_floor,
        lambda c: known_g(arb.pi()) - 1 + c / arb.pi() ** 2,
    ),
    Claim(
        "unknown_g_nonnegative",
        "Lemma 17",
        "g(x) >= {} for every x",
        "0",
        "0.0001",
        _unknown_nonnegative,
        lambda c: unknown_g(arb(_NEAR_ZERO)) - c,
    ),
    Claim(
        "unknown_g_ceiling",
        "Lemma 17",
        "g(x) < {} for every x",
        "1.09",
        "1.08",
        _unknown_ceiling,
        lambda c: c - unknown_g(arb(rational("7.3"))),
    ),
    Claim(
        "unknown_g_quartic_floor",
        "equation (161)",
        "g(x) >= {} x^4 for |x| <= 1",
        "11/5040",
        "14/5040",
        _unknown_quartic_floor,
        lambda c: unknown_g(arb(1)) - c,
    ),
    Claim(
        "unknown_g_floor_beyond_one",
        "equation (161)",
        "g(x) >= {} g(1) for |x| >= 1",
        "1",
        "1.001",
        _unknown_floor_beyond_one,
        lambda c: unknown_g(arb(1)) * (1 - c),
    ),
    Claim(
        "bulk_orthogonality",
        "equation (53)",
        "4 t - {} is orthogonal to t^2 on [0, 1]",
        "3",
        "3.0001",
        _orthogonal_to_square,
        lambda c: -abs(arb(1 - c / 3)),
    ),
    Claim(
        "bulk_noise_budget",
        "Proposition 10",
        "|P_B|_1 sqrt(2 x) + 2 <= {} sqrt(x) for x >= 1",
        "4",
        "3.76",
        _noise_budget,
        lambda c: c - arb(fmpq(5, 4)) * arb(2).sqrt() - 2,
    ),
]

REFUTATIONS = [
    Refutation(
        "printed_taylor_step",
        "equation (99)",
        "g(x) >= x^2 cos(pi / 3) / 6 up to pi / 3, at x = 1",
        lambda: known_g(arb(1)) - (arb.pi() / 3).cos() / 6,
    ),
    Refutation(
        "printed_noise_budget",
        "Proposition 10",
        "2 sqrt(2 x) + 2 <= 4 sqrt(x), at x = 2",
        lambda: 4 * arb(2).sqrt() - 2 * arb(4).sqrt() - 2,
    ),
]
