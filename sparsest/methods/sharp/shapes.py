"""The alternatives that a band's kernels are designed against, and their priorities."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Alternative:
    """Non-zero means that are normal around `size` with this `spread`, in units of the noise.

    `scale` is the true noise level over the one under test; None is the one that is hardest to
    tell from the null hypothesis. `share` is the share of non-zero means; None is the least that
    can be detected. `priority` is relative to the band's other alternatives.
    """

    size: float
    spread: float
    priority: float = 1.0
    scale: float | None = 1.0
    share: float | None = None


def alternatives(n: float, k: float, known_sigma: bool) -> list[Alternative]:
    """Return the alternatives for at most `k` non-zero means among `n`."""
    return _for_known_sigma(n, k) if known_sigma else _for_unknown_sigma(n, k)


def _for_known_sigma(n: float, k: float) -> list[Alternative]:
    """Weak, mixed and strong signals."""
    crowding = k / math.sqrt(n)
    if crowding < 0.5:
        return [Alternative(1.2, 0.5), Alternative(2.4, 0.7), Alternative(3.6, 1.3)]
    # The larger k / sqrt(n), the finer the detail of the means that the sample resolves.
    weak = max(1.25 * crowding**-0.08, 0.6)
    shapes = [Alternative(weak, 0.15 * weak), Alternative(0.0, 1.6)]
    if crowding < 5:
        return [*shapes, Alternative(2.2, 0.4), Alternative(3.3, 1.2)]
    # Finer kernels dip between their peaks, so it takes more of them.
    shapes += [Alternative(1.65 * weak, 0.15), Alternative(2.6, 0.4), Alternative(3.8, 1.6)]
    return [*shapes, Alternative(0.55 * weak, 0.05)] if crowding > 20 else shapes


def _for_unknown_sigma(n: float, k: float) -> list[Alternative]:
    """Kernels that a small change of sigma leaves unmoved, and light ones for their gaps."""
    main = [(1.0, 0.1), (1.5, 0.15), (2.1, 0.2), (2.9, 0.3), (3.9, 1.2), (0.0, 1.8)]
    # Dense signal passes for wider noise: near a share of 1/3 even the kurtosis is that of noise.
    dense = [(3.5, 0.0, 0.33), (1.8, 0.0, 0.5), (2.5, 0.0, 0.2), (2.0, 1.1, 0.33)]
    share = k / n
    narrower = 1 / (1 + 4 / math.sqrt(2 * n) + 0.4 * share)
    return [
        *(Alternative(size, spread, priority=2.0, scale=None) for size, spread in main),
        *(
            Alternative(size, spread, scale=None, share=share + (1 - share) * more)
            for size, spread, more in dense
        ),
        Alternative(1.2, 0.6),  # The sigma under test is too small.
        Alternative(3.0, 1.5, scale=narrower, share=2 * share / (1 + share)),  # Or too large.
    ]
