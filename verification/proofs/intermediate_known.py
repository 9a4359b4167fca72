"""The intermediate statistic for known sigma: its kernel eta, and the kernel's mean Psi_l.

By equation (21), l / k0 = exp(-r^2 / 2) and l / sqrt(n) = exp(w^2). Every scale has l <= k0 / 4 and
l^2 >= k0 sqrt(n), so the domain is r >= sqrt(2 log 4) and w >= r / sqrt(2). With a = w x / r,

    (1 - 2 Phi(r)) Psi_l(x) = exp(-a^2 / 2) - (integral of phi(t) cos(a t) over |t| > r),

and the last integral is at most 2 Phi(r) in size, whatever a is.
"""

from flint import arb, fmpq

from verification.proofs.balls import (
    between,
    density,
    gaussian_integral,
    rational,
    require,
    require_positive,
)
from verification.proofs.claims import Claim, Refutation
from verification.proofs.truncation import Truncation, require_for_every_radius

_TAIL_START = 12


def least_radius() -> arb:
    """Return r at l = k0 / 4."""
    return (2 * arb(4).log()).sqrt()


def psi(radius: arb, frequency: arb) -> arb:
    """Return Psi_l at a = `frequency`, from equation (107)."""
    return gaussian_integral(lambda t: (frequency * t).cos(), radius) / Truncation(radius).mass


def eta_peak(radius: arb, width: arb) -> arb:
    """Return eta at x = 0, from equation (106). Its weight is positive, so this is max |eta|."""
    growth = (width / radius) ** 2 / 2
    return gaussian_integral(lambda t: (growth * t * t).exp(), radius) / Truncation(radius).mass


def eta_share_at_least_width(r: arb) -> arb:
    """Return eta(0) exp(-w^2 / 2) at w = r / sqrt(2)."""
    return arb(2).sqrt() * (-r * r / 4).exp() * (r / 2).erf() / Truncation(r).mass


def _remainder_within(share: fmpq) -> None:
    # 2 Phi(r) <= share exp(-r^2 / 2) (1 - 2 Phi(r)), divided by exp(-r^2 / 2).
    root = (2 / arb.pi()).sqrt()
    require_for_every_radius(
        lambda cut: share * cut.mass - root * cut.mills * cut.inverse, least_radius()
    )


def _psi_ceiling(factor: fmpq) -> None:
    require_for_every_radius(lambda cut: factor * cut.mass - 1, least_radius())
    _remainder_within(fmpq(1))


def _eta_ceiling(share: fmpq) -> None:
    # eta(0) exp(-w^2 / 2) is a mean of exp((t^2 / r^2 - 1) w^2 / 2) over |t| <= r, so it falls as
    # w grows.
    require_positive(lambda r: share - eta_share_at_least_width(r), least_radius(), _TAIL_START)
    start = arb(_TAIL_START)
    largest = arb(2).sqrt() * (-start * start / 4).exp() * between(0, 1)
    require(share * Truncation(start, and_beyond=True).mass > largest, "the tail")


def _eta_slack(share: fmpq) -> arb:
    width = least_radius() / arb(2).sqrt()
    return share * (width * width / 2).exp() - eta_peak(least_radius(), width)


def _printed_eta_step() -> arb:
    radius, width = arb(4), arb(3)
    at_end = 2 * radius * density(radius) * (width * width / 2).exp() / Truncation(radius).mass
    return at_end - eta_peak(radius, width)


def _scales_exist(ratio: fmpq) -> None:
    # With u = k0 / sqrt(n) >= ratio and k0 <= n, k0 >= ratio^2. The first scale is below
    # k0 / sqrt(u) + 1, and there is a scale as soon as that is at most k0 / 4.
    require(1 / arb(ratio).sqrt() + 1 / arb(ratio) ** 2 < fmpq(1, 4), "the first scale")


def _scales_slack(ratio: fmpq) -> arb:
    """k0 / 4 less the first scale, at n = 401 and the smallest k0."""
    root = arb(401).sqrt()
    k0 = (ratio * root).ceil()
    return k0 / 4 - (k0 * root).sqrt().ceil()


CLAIMS = [
    Claim(
        "psi_floor",
        "Lemma 8",
        "Psi_l(x) >= -{} l / k0",
        "1",
        "0.22",
        _remainder_within,
        lambda c: psi(least_radius(), arb(rational("3.2"))) + c / 4,
    ),
    Claim(
        "psi_ceiling",
        "Lemma 8",
        "Psi_l(x) <= {} exp(-(w x / r)^2 / 2) + l / k0",
        "2",
        "0.99",
        _psi_ceiling,
        lambda c: c + arb(-8).exp() - psi(arb(4), arb(0)),
    ),
    Claim(
        "eta_ceiling",
        "Lemma 6",
        "|eta(x)| <= {} sqrt(l) / n^(1/4), where the paper needs 1",
        "0.6",
        "0.59",
        _eta_ceiling,
        _eta_slack,
    ),
    Claim(
        "scales_exist",
        "equation (21)",
        "there is a scale l whenever n >= k0 >= {} sqrt(n)",
        "20",
        "16",
        _scales_exist,
        _scales_slack,
    ),
]

REFUTATIONS = [
    Refutation(
        "printed_eta_step",
        "Lemma 6",
        "|eta| is at most twice its integrand at 1, at r = 4 and w = 3",
        _printed_eta_step,
    ),
]
