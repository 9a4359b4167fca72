"""The twin of the variance prior."""

from verification.reference import moderation
from verification.registry.pairing import Pairing, sweep

PAIRINGS = [
    Pairing(
        "samples.moderation.inverse_trigamma",
        moderation.inverse_trigamma,
        sweep(value=[1e-12, 1e-4, 0.3, 1.0, 25.0, 1e5]),
    )
]
