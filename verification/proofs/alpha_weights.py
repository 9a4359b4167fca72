"""The union bounds: shares c / (pi^2 j^2) of alpha, over j = 1, 2, ..., keep to their budget."""

from flint import arb, fmpq

from verification.proofs.balls import between, require
from verification.proofs.claims import Claim

_TERMS = 2000


def _partial_sum(numerator: int) -> arb:
    return numerator * sum((arb(j) ** -2 for j in range(1, _TERMS + 1)), arb(0)) / arb.pi() ** 2


def _weights(name: str, label: str, numerator: int, budget: str, too_little: str) -> Claim:
    def proof(allowed: fmpq) -> None:
        # The whole series meets the budget exactly, which no ball can decide. Euler's formula
        # gives it as a rational, and that is checked against the sum and its integral tail.
        total = numerator * fmpq.bernoulli(2)
        tail = numerator * between(fmpq(1, _TERMS + 1), fmpq(1, _TERMS)) / arb.pi() ** 2
        require((_partial_sum(numerator) + tail).contains(arb(total)), "Euler's sum")
        require(total <= allowed, "the sum is over its budget")

    statement = f"the sum of {numerator} / (pi^2 j^2) is at most {{}}"
    return Claim(
        name, label, statement, budget, too_little, proof, lambda c: c - _partial_sum(numerator)
    )


CLAIMS = [
    _weights("weights_over_thresholds", "equation (12)", 3, "1/2", "0.499"),
    _weights("weights_over_scales", "equation (22)", 6, "1", "0.999"),
    _weights("weights_over_null_sizes", "equation (28)", 2, "1/3", "0.333"),
    _weights("weights_over_thresholds_var", "equation (50)", 1, "1/6", "0.166"),
    # Each scale spends twice 3 / (pi^2 j^2), since its deviation bound is two-sided.
    _weights("weights_over_scales_var", "equation (61)", 2 * 3, "1", "0.999"),
]
