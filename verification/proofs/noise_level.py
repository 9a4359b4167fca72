"""The steps of the paper that handle an unknown sigma: its estimates, and how large n must be."""

from flint import arb, fmpq

from verification.proofs.balls import between, density, require, require_positive
from verification.proofs.claims import Claim, Refutation

_TERMS = 40


def _log_remainder_over_square(x: arb) -> arb:
    """Return (x - log(1 + x)) / x^2 by its series, for |x| <= 1/2."""
    require(abs(x) <= fmpq(1, 2), "outside the range of the series")
    total = between(-1, 1)  # The later terms sum to at most 2 / (_TERMS + 3).
    for k in range(_TERMS + 2, 1, -1):
        total = fmpq(1, k) - x * total
    return total


def _log_linearisation(constant: fmpq) -> None:
    tenth = arb(fmpq(1, 10))
    require_positive(lambda x: constant - abs(_log_remainder_over_square(x)), -tenth, tenth)


def _log_slack(constant: fmpq) -> arb:
    x = arb(fmpq(-1, 10))
    return constant * x * x - abs(x.log1p() - x)


def _variance_shortfall(constant: fmpq) -> None:
    # Write u = k0 / sqrt(n) and L = log(1 + u). Hoeffding's inequality and log(1 + z) <= z bound
    # sigma^2 less its estimate by sqrt(2 x / n) max(1 + u, e) / max(L, 1). The claim is that this
    # is at most constant sqrt(x / n) u / L.
    root, e = arb(2).sqrt(), arb.const_e()
    require(root * e < constant, "u up to e - 1, where u / L >= 1")
    require(root * (1 + between(0, 1 / (e - 1))) < constant, "u from e - 1 on")


def _variance_slack(constant: fmpq) -> arb:
    u = arb(fmpq(1, 1000))
    return constant * u / u.log1p() - arb(2).sqrt() * arb.const_e()


def _second_order_room(n: fmpq) -> arb:
    """sqrt(n) / log(n), less what the bound on A_{2,2} needs at s = 1 and sigma = sigma_+."""
    return arb(n).sqrt() / arb(n).log() - 2 * 14**2 * arb.const_e().sqrt()


def _second_order_step(least_n: fmpq) -> None:
    require(arb(least_n).log() > 2, "sqrt(n) / log(n) rises only from e^2 on")
    require(_second_order_room(least_n) > 0, "the smallest n")


def lower_half_spread() -> arb:
    """Return the limit of sigma-bar / sigma on pure noise: the RMS of the smaller half of |y|."""
    median = arb(2).sqrt() * arb(fmpq(1, 2)).erfinv()
    return (1 - 4 * median * density(median)).sqrt()


CLAIMS = [
    Claim(
        "log_linearisation",
        "equation (160)",
        "|log(1 + x) - x| <= {} x^2 for |x| <= 0.1",
        "2/3",
        "0.53",
        _log_linearisation,
        _log_slack,
    ),
    Claim(
        "variance_shortfall",
        "Lemma 13",
        "the estimate of sigma^2 is low by at most {} / 8 of the paper's allowance",
        "4",
        "3.84",
        _variance_shortfall,
        _variance_slack,
    ),
    Claim(
        "second_order_step",
        "Proposition 10",
        "at k0 <= sqrt(n), the bound on A_22 holds for every n >= {}",
        "1.5e8",
        "1.4e8",
        _second_order_step,
        _second_order_room,
    ),
]

REFUTATIONS = [
    Refutation(
        "printed_sigma_interval",
        "Lemma 1",
        "2.2 sigma-bar reaches sigma, on pure noise as n grows",
        lambda: fmpq(22, 10) * lower_half_spread() - 1,
    ),
]
