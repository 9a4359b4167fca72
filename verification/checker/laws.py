"""Tail probabilities of a normal or t measurement in units of sigma, as balls."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from flint import arb, arb_mat, ctx

from verification.checker.certificate import Setting
from verification.proofs.balls import between, density, require, survival

_GOOD_BITS = 60
_MOST_BITS = 2**13
_MANY_DEGREES = 1e6
_FAR_SQUARE = 200


@dataclass(frozen=True)
class Law:
    """theta + Z or, with `df`, that over an independent sqrt(chi-square / df)."""

    df: float | None

    def null_tail(self, edge: arb) -> arb:
        """Enclose P(|y| >= edge) for a zero mean. It falls, so the ends of the ball are enough."""
        return between(self._tail_at(edge.upper()), self._tail_at(edge.lower()))

    def _tail_at(self, edge: arb) -> arb:
        if self.df is None:
            return 2 * survival(edge)
        df, half, bits = arb(self.df), arb(0.5), ctx.prec
        if self.df > _MANY_DEGREES and edge * edge > _FAR_SQUARE:
            # The series are too slow here. This function has the slope -(1 + 1 / edge^2) density.
            mills = self.null_density(edge) * (1 + edge * edge / df) / edge
            return between(mills / (1 + 1 / (edge * edge)), mills)
        # The hypergeometric series cancel for a large df, by an amount found by trying.
        while True:
            with ctx.workprec(bits):
                square = edge * edge
                if square < df and square <= _FAR_SQUARE:
                    tail = 1 - (square / (df + square)).beta_lower(half, df / 2, regularized=True)
                else:
                    tail = (df / (df + square)).beta_lower(df / 2, half, regularized=True)
            if tail.rel_accuracy_bits() >= _GOOD_BITS or bits >= _MOST_BITS:
                return tail
            bits *= 2

    def null_density(self, edge: arb) -> arb:
        """Enclose the density of |y| for a zero mean."""
        if self.df is None:
            return 2 * density(edge)
        df = arb(self.df)
        log_peak = ((df + 1) / 2).lgamma() - (df / 2).lgamma() - (df * arb.pi()).log() / 2
        return 2 * (log_peak - (df + 1) / 2 * (edge * edge / df).log1p()).exp()


def pvalue(setting: Setting, value: float) -> arb:
    """Enclose the largest chance that a null value reaches this one, over the range of sigma."""
    require(setting["sigma"][1] > 0, "the setting is impossible")
    if value <= 0 or value == math.inf:
        return arb(int(value <= 0))
    tail = Law(setting["df"]).null_tail(arb(value) / setting["sigma"][1])
    return tail / 2 if setting["one_sided"] else tail


class Tails:
    """P(|y| >= edge) at fixed edges, for any means."""

    def __init__(self, law: Law, edges: Sequence[arb]) -> None:
        self._law, self._edges = law, edges
        self._terms: list[list[arb]] = []

    def at(self, means: Sequence[arb]) -> arb_mat:
        """Return a row for each of these nearby means, and a column for each edge."""
        if self._law.df is None:
            return arb_mat(
                [[survival(e - mean) + survival(e + mean) for e in self._edges] for mean in means]
            )
        # y^2 is a Poisson(theta^2 / 2) mixture of F variables. The terms left out lie in [0, 1].
        rates = [mean * mean / 2 for mean in means]
        least, most = min(map(float, rates)), max(map(float, rates))
        first = max(math.floor(least - 9 * math.sqrt(least)), 0)
        last = math.ceil(most + 9 * math.sqrt(most) + 30)
        weights = [_poisson(rate, first, last) for rate in rates]
        left_out = [between(0, 1 - sum(row, arb(0))) for row in weights]
        tails = arb_mat(weights) * arb_mat(self._central_tails(self._law.df, last)[first:])
        return tails + arb_mat([[rest] * len(self._edges) for rest in left_out])

    def _central_tails(self, df: float, last: int) -> list[list[arb]]:
        """Return the tails of the F variables 0 to `last`, by the incomplete beta's recurrence."""
        b = arb(df) / 2
        if not self._terms:
            self._terms.append([self._law.null_tail(edge) for edge in self._edges])
            self._shares = [edge * edge / (df + edge * edge) for edge in self._edges]
            self._rises = [edge * self._law.null_density(edge) for edge in self._edges]
        while len(self._terms) <= last:
            a = arb(len(self._terms)) - 0.5
            self._terms.append([t + r for t, r in zip(self._terms[-1], self._rises, strict=True)])
            growth = (a + b) / (a + 1)
            self._rises = [r * x * growth for r, x in zip(self._rises, self._shares, strict=True)]
        return self._terms[: last + 1]


def _poisson(rate: arb, first: int, last: int) -> list[arb]:
    require(rate > 0, "a mean of 0 has no series")
    weights = [(first * rate.log() - rate - arb(first + 1).lgamma()).exp()]
    for count in range(first + 1, last + 1):
        weights.append(weights[-1] * rate / count)
    return weights
