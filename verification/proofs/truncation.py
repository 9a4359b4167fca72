"""The normal distribution cut off at -r and r, for a range of r or for all large r at once."""

from collections.abc import Callable
from dataclasses import dataclass

from flint import arb, fmpq

from verification.proofs.balls import between, density, require, require_positive, survival

_TAIL_START = 12


@dataclass(frozen=True)
class Truncation:
    """Enclosures that hold for every r in the ball `radius`, or from it to infinity."""

    radius: arb
    and_beyond: bool = False

    def _falling(self, value: arb) -> arb:
        """Enclose a positive function of r that falls from `radius` on."""
        return between(0, value) if self.and_beyond else value

    @property
    def inverse(self) -> arb:
        """1 / r."""
        return self._falling(1 / self.radius)

    @property
    def inverse_square(self) -> arb:
        """1 / r^2."""
        return self._falling(1 / (self.radius * self.radius))

    @property
    def survival(self) -> arb:
        """Phi(r)."""
        return self._falling(survival(self.radius))

    @property
    def mills(self) -> arb:
        """r Phi(r) / phi(r), which lies between 1 - 1 / r^2 and 1 by parts."""
        if self.and_beyond:
            return between(1 - self.inverse_square, 1)
        return self.radius * survival(self.radius) / density(self.radius)

    def density_times(self, power: int) -> arb:
        """Return r^power phi(r), which falls once r^2 >= power."""
        require(not self.and_beyond or self.radius**2 >= power, "r^power phi(r) still rises")
        return self._falling(self.radius**power * density(self.radius))

    @property
    def mass(self) -> arb:
        """1 - 2 Phi(r)."""
        return 1 - 2 * self.survival

    @property
    def zeta(self) -> arb:
        """The second moment, zeta_l of equation (60)."""
        return self.mass - 2 * self.density_times(1)

    @property
    def kappa(self) -> arb:
        """The fourth moment, kappa_l of equation (60)."""
        return 3 * self.zeta - 2 * self.density_times(3)

    @property
    def sixth_moment(self) -> arb:
        """The sixth moment, by parts from the fourth."""
        return 5 * self.kappa - 2 * self.density_times(5)

    @property
    def gamma(self) -> arb:
        """gamma_l of equation (60)."""
        return 1 / (self.kappa - self.zeta)

    @property
    def scaled_delta(self) -> arb:
        """delta_l of equation (60), divided by r phi(r) so that it stays away from 0."""
        return 4 * self.gamma * (1 + 4 * self.inverse_square)

    @property
    def delta(self) -> arb:
        """delta_l of equation (60)."""
        return self.scaled_delta * self.density_times(1)


def require_for_every_radius(margin: Callable[[Truncation], arb], least: arb | fmpq | int) -> None:
    """Prove that the margin is positive for every r from `least` to infinity."""
    require_positive(lambda radius: margin(Truncation(radius)), arb(least), _TAIL_START)
    require(margin(Truncation(arb(_TAIL_START), and_beyond=True)) > 0, "the tail")
