"""The intermediate statistic for unknown sigma: its constants, and the mean Psi^var_l.

The domain is every r >= 4 and every a = w x / r. The Fourier transform of the normal density gives

    D(a) = Psi^var_l(x) - Psi^var_l(0) = 1 - h(a) + R(a),
    h(a) = exp(-a^2 / 2) (1 + gamma zeta a^2),
    R(a) = integral of P_l(t) phi(t) (1 - cos(a t)) over |t| > r.

P_l is positive beyond r, so 0 <= R <= 4 gamma (zeta r phi(r) - (kappa - zeta) Phi(r)) for every a.
h rises up to a^2 = 2 y, with y = r^3 phi(r) / zeta, and falls from there on. What is left to prove
are inequalities in r alone.
"""

from collections.abc import Callable

from flint import arb, fmpq, fmpq_poly

from verification.proofs.balls import gaussian_integral, require
from verification.proofs.claims import Claim
from verification.proofs.truncation import Truncation, require_for_every_radius

LEAST_RADIUS = 4


def psi_rise(radius: arb, frequency: arb) -> arb:
    """Return D at a = `frequency`, from equation (171)."""
    cut = Truncation(radius)
    return cut.gamma * gaussian_integral(
        lambda t: (cut.zeta * t * t - cut.kappa) * ((frequency * t).cos() - 1), radius
    )


def hump(radius: arb, frequency: arb) -> arb:
    """Return h at a = `frequency`."""
    cut, square = Truncation(radius), frequency * frequency
    return (-square / 2).exp() * (1 + cut.gamma * cut.zeta * square)


def _everywhere(margin: Callable[[Truncation], arb]) -> None:
    require_for_every_radius(margin, LEAST_RADIUS)


def _at(radius: int) -> Truncation:
    return Truncation(arb(radius))


def _kappa_ceiling(ceiling: fmpq) -> None:
    # kappa tends to 3, so the sign of 3 - kappa is proved after dividing by r^3 phi(r).
    require(ceiling >= 3, "the limit")
    _everywhere(lambda cut: 2 + 6 * cut.inverse_square * (1 + cut.mills * cut.inverse_square))


def _zeta_ceiling(ceiling: fmpq) -> None:
    # Likewise for 1 - zeta, divided by r phi(r).
    require(ceiling >= 1, "the limit")
    _everywhere(lambda cut: 2 + 2 * cut.mills * cut.inverse_square)


def _is_moment(power: int, with_density: fmpq_poly, with_mass: fmpq) -> bool:
    """Whether p(r) phi(r) + c (1 - 2 Phi(r)) is the integral of t^power phi(t) over |t| <= r.

    It is if both are 0 at r = 0 and their derivatives, divided by phi(r), are the same polynomial.
    """
    r = fmpq_poly([0, 1])
    derivative = with_density.derivative() - r * with_density + 2 * with_mass
    return bool(with_density(fmpq(0)) == 0 and derivative == 2 * r**power)


def _orthogonal_to_square(coefficient: fmpq) -> None:
    # The integral is gamma (zeta m4 - kappa m2): it is 0 when zeta = m2 and kappa = m4.
    require(_is_moment(2, fmpq_poly([0, -2]), fmpq(1)), "zeta is not the second moment")
    with_density = fmpq_poly([0, -coefficient, 0, -2])
    require(_is_moment(4, with_density, fmpq(3)), "kappa is not the fourth moment")


def _orthogonality_slack(coefficient: fmpq) -> arb:
    cut = _at(4)
    kappa = 3 * cut.mass - 2 * cut.density_times(3) - coefficient * cut.density_times(1)
    return -abs(gaussian_integral(lambda t: (cut.zeta * t * t - kappa) * t * t, cut.radius))


def _remainder_is_nonnegative() -> None:
    _everywhere(lambda cut: cut.zeta - cut.kappa * cut.inverse_square)
    _everywhere(lambda cut: cut.gamma)


def _remainder_within(share: fmpq) -> None:
    def margin(cut: Truncation) -> arb:
        # Multiplied by r^2 / (4 gamma r phi(r)), the two sides share the term r^2 when share = 1.
        # So that term is compared on its own, through zeta <= 1 <= share.
        return 4 * share + (cut.kappa - cut.zeta) * cut.mills

    _remainder_is_nonnegative()
    _zeta_ceiling(share)
    _everywhere(margin)


def _remainder_slack(share: fmpq) -> arb:
    radius, frequency = arb(12), arb(fmpq(1, 4))
    remainder = psi_rise(radius, frequency) - 1 + hump(radius, frequency)
    return share * Truncation(radius).delta - abs(remainder)


def _rise_floor(multiple: fmpq) -> None:
    # max h = exp(-y) / (1 - y) <= 1 + y^2 / (2 (1 - y)). Both sides are divided by r phi(r).
    def room_below_one(cut: Truncation) -> arb:
        return 1 - cut.density_times(3) / cut.zeta

    def margin(cut: Truncation) -> arb:
        excess = cut.density_times(5) / (2 * cut.zeta * cut.zeta * room_below_one(cut))
        return -multiple * cut.scaled_delta - excess

    _remainder_is_nonnegative()
    _everywhere(room_below_one)
    _everywhere(margin)


def _rise_floor_far_out(share: fmpq) -> None:
    # For a >= r, h(a) <= h(r) = sqrt(2 pi) phi(r) (1 + gamma zeta r^2). Divide by r^2 phi(r).
    def margin(cut: Truncation) -> arb:
        scaled_hump = (2 * arb.pi()).sqrt() * (cut.inverse_square + cut.gamma * cut.zeta)
        return share * cut.scaled_delta * (cut.inverse + 1) - scaled_hump

    _remainder_is_nonnegative()
    _everywhere(lambda cut: LEAST_RADIUS**2 - 2 * cut.density_times(3) / cut.zeta)
    _everywhere(margin)


def _rise_floor_near_zero(slope: fmpq) -> None:
    # The cosine's term in a^2 integrates to 0. After the term in a^4, Lagrange's remainder is at
    # most a^6 / 720 times the integral of |P_l| t^6 phi, and the normal moments are 105 and 15.
    def margin(cut: Truncation) -> arb:
        quartic = (cut.zeta * cut.sixth_moment - cut.kappa * cut.kappa) / 24
        return quartic - cut.inverse_square * (105 * cut.zeta + 15 * cut.kappa) / 720 - slope

    require(_is_moment(6, fmpq_poly([0, -30, 0, -10, 0, -2]), fmpq(15)), "the sixth moment")
    _orthogonal_to_square(fmpq(6))
    _everywhere(lambda cut: cut.gamma)
    _everywhere(margin)


CLAIMS = [
    Claim(
        "kappa_floor",
        "equation (167)",
        "kappa_l > {}",
        "2.97",
        "2.98",
        lambda c: _everywhere(lambda cut: cut.kappa - c),
        lambda c: _at(4).kappa - c,
    ),
    Claim(
        "kappa_ceiling",
        "equation (167)",
        "kappa_l <= {}",
        "3",
        "2.9999",
        _kappa_ceiling,
        lambda c: c - _at(8).kappa,
    ),
    Claim(
        "zeta_floor",
        "equation (167)",
        "zeta_l > {}",
        "0.99",
        "0.999",
        lambda c: _everywhere(lambda cut: cut.zeta - c),
        lambda c: _at(4).zeta - c,
    ),
    Claim(
        "zeta_ceiling",
        "equation (167)",
        "zeta_l <= {}",
        "1",
        "0.9999",
        _zeta_ceiling,
        lambda c: c - _at(8).zeta,
    ),
    Claim(
        "gamma_floor",
        "equation (167)",
        "gamma_l > {}",
        "0.49",
        "0.501",
        lambda c: _everywhere(lambda cut: cut.gamma - c),
        lambda c: _at(8).gamma - c,
    ),
    Claim(
        "gamma_ceiling",
        "equation (167)",
        "gamma_l < {}",
        "0.51",
        "0.504",
        lambda c: _everywhere(lambda cut: c - cut.gamma),
        lambda c: c - _at(4).gamma,
    ),
    Claim(
        "intermediate_orthogonality",
        "equation (60)",
        "P_l phi is orthogonal to t^2 on [-r, r], with -{} r phi(r) in kappa_l",
        "6",
        "6.0001",
        _orthogonal_to_square,
        _orthogonality_slack,
    ),
    Claim(
        "psi_var_remainder",
        "equation (172)",
        "|Psi^var_l(x) - Psi^var_l(0) - 1 + h(w x / r)| <= {} delta_l",
        "1",
        "0.9",
        _remainder_within,
        _remainder_slack,
    ),
    Claim(
        "psi_var_floor",
        "equation (173)",
        "Psi^var_l(x) - Psi^var_l(0) >= {} delta_l, where the paper needs -2",
        "-0.03",
        "0.001",
        _rise_floor,
        lambda c: psi_rise(arb(4), arb(0)) - c * _at(4).delta,
    ),
    Claim(
        "psi_var_floor_far_out",
        "equation (173)",
        "Psi^var_l(x) - Psi^var_l(0) >= 1 - {} (1 + r) delta_l for x >= r^2 / w",
        "1",
        "0.5",
        _rise_floor_far_out,
        lambda c: psi_rise(arb(10), arb(10)) - 1 + 11 * c * _at(10).delta,
    ),
    Claim(
        "psi_var_floor_near_zero",
        "equation (174)",
        "Psi^var_l(x) - Psi^var_l(0) >= {} gamma_l (w x / r)^4 for |x| <= 1 / w",
        "1/6",
        "1/4",
        _rise_floor_near_zero,
        lambda c: psi_rise(arb(4), arb(fmpq(1, 4))) - c * _at(4).gamma / 4**4,
    ),
]
