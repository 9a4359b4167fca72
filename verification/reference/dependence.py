"""The bounds for dependent values and the check of fit, from the formulas of docs/dependence.md."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate

import mpmath
from mpmath import mpf

from verification.reference.sharp import cell_probabilities


def band_of(n: int, k: int) -> tuple[int, int]:
    """Return the first and the last of the hypotheses that share k's test."""
    reach = mpmath.log(2 * n + 1)
    logits = mpmath.arange(-reach, reach, mpf(1) / 10)
    starts = {min(int((n + 1) / (1 + mpmath.exp(-logit))), n - 1) for logit in logits}
    return max(s for s in starts if s <= k), min(s for s in {*starts, n} if s > k) - 1


def ladder(n: int, k: int) -> list[tuple[int, Fraction]]:
    """Return each rung's surplus r_j, and its threshold u_j over alpha, exactly."""
    first, last = band_of(n, k)
    nulls, rungs = n - first, range(-n.bit_length(), n.bit_length() + 1)
    ideal = {j: Fraction((first + last + 2) * nulls, 6 * n) * Fraction(2) ** j for j in rungs}
    smaller = [j for j in rungs if j == -1 or (j < 0 and ideal[j] > Fraction(3, 4))]
    larger = [j for j in rungs if j > 0 and ideal[j] < 2 * nulls]
    weights = {0: Fraction(7, 10)}
    weights |= {j: Fraction(22, 100 * j) / sum(Fraction(1, i) for i in smaller) for j in smaller}
    weights |= dict.fromkeys(larger, Fraction(8, 100 * len(larger)))
    surpluses = [min(max(round(ideal[j]), 1), nulls) for j in rungs]
    widths = (
        weights.get(j, Fraction(0)) * r / nulls for j, r in zip(rungs, surpluses, strict=True)
    )
    return list(zip(surpluses, accumulate(widths), strict=True))


def markov_log_pvalue(pvalues: Sequence[float], k0: int) -> mpf:
    """Return the log of the least alpha at which every k <= k0 has a total score of 1."""
    ordered, largest = sorted(map(Fraction, pvalues)), Fraction(0)
    for k in range(k0 + 1):
        rungs = ladder(len(ordered), k)
        scores = [*(Fraction(1, r) for r, _ in rungs), Fraction(0)]
        # As alpha grows, each p-value climbs the ladder, and gains a little at every rung.
        gains = sorted(
            (p / threshold, scores[j] - scores[j + 1])
            for p in ordered[k:]
            for j, (_, threshold) in enumerate(rungs)
            if threshold
        )
        totals = zip(gains, accumulate(gain for _, gain in gains), strict=True)
        largest = max(largest, next(alpha for (alpha, _), total in totals if total >= 1))
    return min(mpmath.log(mpf(largest.numerator) / largest.denominator), mpf(0))


def simes_log_pvalue(pvalues: Sequence[float], k0: int) -> mpf:
    """Return the log of the largest Simes p-value of the n - k largest p-values, for k <= k0."""
    ordered, n = sorted(map(mpf, pvalues)), len(pvalues)
    each = (min((n - k) * p / j for j, p in enumerate(ordered[k:], 1)) for k in range(k0 + 1))
    return mpmath.log(max(each))


def fitted_cell_chances(step: int, edges: Sequence[float], df: float | None) -> list[mpf]:
    """Return the chances of the cells under a mean of step / 10, with the narrowed noise."""
    narrowing = mpmath.sqrt(1 - mpf("0.09") ** 2)
    return cell_probabilities(mpf(step) / 10, [edge / narrowing for edge in edges], df)


def least_deviance(
    observed: Sequence[float], first: Sequence[float], second: Sequence[float]
) -> mpf:
    """Return the least Poisson deviance, each cell padded by 1/2, by the EM iteration."""
    counts, columns, weights = [mpf(o) + 0.5 for o in observed], (first, second), [mpf(1)] * 2
    for _ in range(400):
        fitted = [weights[0] * a + weights[1] * b + 0.5 for a, b in zip(*columns, strict=True)]
        ratios = [o / e for o, e in zip(counts, fitted, strict=True)]
        weights = [
            w * mpmath.fdot(c, ratios) / sum(c) for w, c in zip(weights, columns, strict=True)
        ]
    return 2 * sum(o * mpmath.log(o / e) - o + e for o, e in zip(counts, fitted, strict=True))
