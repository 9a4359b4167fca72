"""Check a bound under any or under positive dependence (the theorems of docs/dependence.md)."""

from functools import cache, partial
from itertools import pairwise

from flint import arb

from verification.checker.certificate import Ladder, RankedCertificate, rejected_in
from verification.checker.laws import pvalue
from verification.proofs.balls import require


def check_simes(certificate: RankedCertificate) -> None:
    """Prove that Simes' test rejects the last k below the bound, and with it every smaller k."""
    k, n = certificate["lower_bound"] - 1, certificate["n"]
    if k >= 0:
        value, count = certificate["reached"][0]
        require(k < count <= n, f"k = {k}: the count is no evidence")
        least = (n - k) * pvalue(certificate, value) / (count - k)
        require(least <= certificate["alpha"], f"k = {k}: Simes' test does not reject")


def check_markov(certificate: RankedCertificate) -> None:
    """Prove, for each band, that the evidence is at least 1 / alpha times its largest mean."""
    tail = cache(partial(pvalue, certificate))

    def require_rejected(ladder: Ladder, k: int) -> None:
        scores = [1 / arb(surplus) for surplus, _, _ in ladder["rungs"]]
        surpluses = [0, *(surplus for surplus, _, _ in ladder["rungs"])]
        require(all(a < b for a, b in pairwise(surpluses)), "the surpluses do not rise")
        evidence = mean = arb(0)
        steps = pairwise([*scores, arb(0)])
        for (_, threshold, place), (score, below) in zip(ladder["rungs"], steps, strict=True):
            require(threshold >= 0, "a threshold is negative")
            mean += (score - below) * (certificate["n"] - ladder["first"]) * threshold
            value, count = certificate["reached"][place]
            if count > k:
                require(tail(value) <= threshold, "a p-value is above its threshold")
                evidence += (score - below) * (count - k)
        require(mean < certificate["alpha"] * evidence, "the evidence is too weak")

    rejected_in(certificate["ladders"], certificate, require_rejected)
