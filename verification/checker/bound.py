"""Check a certificate: every k below its bound is rejected, at every noise level in its range."""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import Any

from flint import arb, ctx

from verification.checker import counts, overlap
from verification.checker.certificate import (
    STEPS_PER_OCTAVE,
    AnyCertificate,
    Band,
    Certificate,
    Count,
    Kernel,
    LargestValues,
    rejected_in,
)
from verification.checker.laws import Law
from verification.checker.moments import Cells
from verification.checker.ranked import check_markov, check_simes
from verification.checker.resampled import check_resampled
from verification.proofs.balls import PRECISION, NotProvedError, require

_Span = tuple[float, float]


def _log_ratio(steps: int) -> arb:
    return steps * arb.const_log2() / STEPS_PER_OCTAVE


class _Checker:
    """Each method proves that a witness rejects k, and returns the steps of sigma that it covers.

    Every p-value here is no larger for the band's smaller k, so those are rejected too.
    """

    def __init__(self, certificate: Certificate) -> None:
        self._certificate, self._law = certificate, Law(certificate["df"])
        self._n, self._block_size = certificate["n"], certificate["block_size"]
        self._cells: dict[tuple[float, ...], Cells] = {}
        self._have_room: set[str] = set()

    def _sigma(self, step: int) -> arb:
        return self._certificate["unit"] * _log_ratio(step).exp()

    def _tail(self, value: float, step: int) -> arb:
        if value <= 0 or value == math.inf:
            return arb(int(value <= 0))
        tail = self._law.null_tail(value / self._sigma(step))
        return tail / 2 if self._certificate["one_sided"] else tail

    def _largest(self, witness: LargestValues, band: Band, level: arb) -> _Span:
        tails = [self._tail(value, witness["step"]) for value in witness["values"]]
        nulls = self._n - band["first"]
        counts.require_rare_extremes(tails, witness["rank_weights"], nulls, self._block_size, level)
        return -math.inf, witness["step"]

    def _count(self, witness: Count, band: Band, k: int, level: arb) -> _Span:
        large, rule = witness["kind"] == "large_count", witness["rule"]
        require(not (large and rule == "all"), "a non-zero mean is likelier to be large")
        require(large or not self._certificate["one_sided"], "small values need |y|")
        hits = witness["count"] - (0 if rule == "all" else k)
        trials = self._n - {"fixed": k, "sliding": band["first"], "all": 0}[rule]
        tail = self._tail(witness["value"], witness["step"])
        counts.require_rare_count(
            hits, trials, tail if large else 1 - tail, self._block_size, level
        )
        return (-math.inf, witness["step"]) if large else (witness["step"], math.inf)

    def _moments(self, kernel: Kernel, band: Band, exponents: list[arb]) -> None:
        edges = tuple(kernel["edges"])
        if edges not in self._cells:
            self._cells[edges] = Cells(self._law, edges)
        cells, log_width = self._cells[edges], _log_ratio(kernel["width"])
        heights = [exponent.exp() for exponent in exponents]
        nulls, smoothing = self._n - band["last"], arb(kernel["log_smoothing"]).exp()
        require(kernel["log_null"] <= kernel["log_sup"], "the bound on M* is below that on M0")
        require(self._block_size == 1 or smoothing >= 1, "smoothing needs independence")
        name = "M0"
        try:
            cells.require_null_below(heights, arb(kernel["log_null"]).exp(), log_width)
            name = "M*"
            cells.require_sup_below(heights, arb(kernel["log_sup"]).exp())
            name = "C"
            cells.require_smoothing_below(exponents, nulls, smoothing, log_width)
        except NotProvedError as error:
            raise NotProvedError(f"the bound on {name} is {error}") from None

    def _share(self, kernel: Kernel, band: Band) -> float:
        """Return the share of its test's weight that a kernel may spend."""
        if "rivals" not in kernel:
            return 1.0
        rivals, power = kernel["rivals"], band["first"] // self._block_size
        own = [
            share
            for rival in rivals
            for multiple, log_sup, share in rival["multiples"]
            if rival["values"] == kernel["values"]
            and (multiple, log_sup) == (kernel["multiple"], kernel["log_sup"])
        ]
        require(bool(own), "a kernel is not among its rivals")
        claim = repr((kernel["edges"], rivals, power))
        if claim not in self._have_room:
            overlap.require_room(self._cells[tuple(kernel["edges"])], rivals, power)
            self._have_room.add(claim)
        return own[0]

    def _kernel(self, kernel: Kernel, band: Band, k: int, level: arb) -> list[_Span]:
        require(not self._certificate["one_sided"], "kernels need |y|")
        require(len(kernel["values"]) == len(kernel["edges"]) + 1, "one value is needed a cell")
        require(kernel["multiple"] > 0 and kernel["width"] >= 0, "a multiple or width is negative")
        exponents = [arb(value) * kernel["multiple"] for value in kernel["values"]]
        self._moments(kernel, band, exponents)
        level *= self._share(kernel, band)
        cost = (self._n - k) * arb(kernel["log_null"]) + k * arb(kernel["log_sup"])
        needed = cost + self._block_size * (kernel["log_smoothing"] - level.log())
        jumps = [after - before for before, after in pairwise(exponents)]
        rising = [after >= before for before, after in pairwise(kernel["values"])]
        for stretch in kernel["stretches"]:
            sides = zip(jumps, rising, stretch["fewest"], stretch["most"], strict=True)
            terms = (jump * (fewest if rises else most) for jump, rises, fewest, most in sides)
            require(sum(terms, self._n * exponents[0]) > needed, "a kernel's sum is too small")
        return [(s["step"], s["step"] + kernel["width"]) for s in kernel["stretches"]]

    def _require_cover(self, spans: list[_Span]) -> None:
        """Prove that some run of overlapping spans holds the whole range of sigma."""
        low, high = self._certificate["sigma"]
        runs: list[_Span] = []
        for start, end in sorted(spans):
            if runs and start <= runs[-1][1]:
                runs[-1] = runs[-1][0], max(end, runs[-1][1])
            else:
                runs.append((start, end))
        covered = any(
            (start == -math.inf or self._sigma(int(start)) <= low)
            and (end == math.inf or self._sigma(int(end)) >= high)
            for start, end in runs
        )
        require(covered, "some sigma is not rejected")

    def check_band(self, band: Band, k: int) -> None:
        """Prove that k is rejected at every noise level."""
        require(all(weight >= 0 for weight in band["weights"]), "a weight is negative")
        # Weights that sum to more than 1, even by rounding, are scaled down.
        total = sum(map(arb, band["weights"]), arb(0)).max(arb(1))
        spans: list[_Span] = []
        for witness in band["witnesses"]:
            level = arb(self._certificate["alpha"]) * band["weights"][witness["test"]] / total
            if witness["kind"] == "kernel":
                spans += self._kernel(witness, band, k, level)
            elif witness["kind"] == "largest_values":
                spans.append(self._largest(witness, band, level))
            else:
                spans.append(self._count(witness, band, k, level))
        self._require_cover(spans)


def _check_sharp(certificate: Certificate) -> None:
    require(certificate["unit"] > 0 and certificate["block_size"] >= 1, "the setting is impossible")
    rejected_in(certificate["blocks"], certificate, _Checker(certificate).check_band)
    if "cap" in certificate:
        check(certificate["cap"] | {"lower_bound": certificate["lower_bound"]})


_CHECKS: dict[str, Callable[[Any], None]] = {
    "sharp": _check_sharp,
    "markov": check_markov,
    "simes": check_simes,
    "resampling": check_resampled,
}


def check(certificate: AnyCertificate) -> None:
    """Raise NotProvedError unless the certificate proves its lower bound."""
    bound, n = certificate["lower_bound"], certificate["n"]
    require(0 <= bound <= n and 0 < certificate["alpha"] < 1, "the bound or alpha is out of range")
    with ctx.workprec(PRECISION):
        _CHECKS[str(certificate.get("method", "sharp"))](certificate)
