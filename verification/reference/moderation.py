"""The twin of the equation that gives a variance prior its degrees of freedom."""

from typing import Any

from mpmath import mp


def inverse_trigamma(value: float) -> Any:
    """Return the root, which 1/x < trigamma(x) < 1/x + 1/x^2 brackets."""
    target = mp.mpf(value)
    bracket = (1 / target, (1 + mp.sqrt(1 + 4 * target)) / (2 * target))
    return mp.findroot(lambda x: 1 / mp.psi(1, x) - 1 / target, bracket, solver="anderson")
