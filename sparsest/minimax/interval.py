"""Appendix A's interval for sigma, with the factors that its own proof supports.

sigma-bar is the root of 2/n times the sum of the n // 2 smallest squares, and sigma-tilde is
sigma-bar rounded down to a power of two. The proof gives 0.9 <= sigma / sigma-bar <= 8.5, so
sigma lies in [0.9, 17] sigma-tilde. The printed [1/16, 2.2] sigma-tilde misses it on pure noise.
"""

import math
import operator
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from sparsest._lib.arrays import Floats
from sparsest.data import Source
from sparsest.errors import InputError
from sparsest.model.noise import chi_square_log_tail

LOW_FACTOR, HIGH_FACTOR = 0.9, 17.0
# How many powers of two can give an interval that holds a given sigma.
CANDIDATES = math.floor(math.log2(HIGH_FACTOR / LOW_FACTOR)) + 1

_DIGIT_BITS = 16
_INFINITY_BITS = 0x7FF << 52
_BLOCK = 2**16


@dataclass(frozen=True)
class NoiseInterval:
    """An interval that misses sigma with probability at most `failure_probability`.

    That holds when at least half of the means are zero.
    """

    low: float
    high: float
    failure_probability: float


def log_failure_probability(n: int) -> float:
    """Return the log of a bound, valid at this n, on the chance that the interval misses.

    Let h = n // 2. The h smallest squares sum to at most those of h zero means, a chi-square.
    They are also one of C(n, h) subsets, each stochastically above a chi-square, whose lower
    tail at x is at most (x/2)^a exp(-x/2) / (Gamma(a + 1) (1 - x / (2a + 2))), with a = h / 2.
    """
    half = n // 2
    if not half:
        return 0.0
    too_high = chi_square_log_tail(half, n / 2 / LOW_FACTOR**2)
    shape, point = half / 2, n / HIGH_FACTOR**2
    too_low = shape * math.log(point) - point - math.lgamma(shape + 1)
    too_low -= math.log1p(-point / (shape + 1))
    too_low -= math.log(n + 1) + float(special.betaln(half + 1, n - half + 1))
    return min(0.0, float(np.logaddexp(too_high, too_low)))


def _digit_table(prefix: int, shift: int, chunk: Floats) -> Floats:
    """Return counts and sums of squared mantissas, by the 16 bits of |y| that follow `prefix`."""
    chunk = np.asarray(chunk)
    table = np.zeros((2, 2**_DIGIT_BITS))
    for start in range(0, chunk.size, _BLOCK):
        values = np.abs(chunk[start : start + _BLOCK])
        digits = values.view(np.int64) >> shift
        if shift + _DIGIT_BITS < 64:
            chosen = digits >> _DIGIT_BITS == prefix
            values, digits = values[chosen], digits[chosen] - (prefix << _DIGIT_BITS)
        counts = np.bincount(digits)
        table[0, : counts.size] += counts
        table[1, : counts.size] += np.bincount(digits, np.frexp(values)[0] ** 2)
    return table


def spread_brackets(source: Source, n: int) -> Iterator[tuple[float, float]]:
    """Yield ever tighter brackets of sigma-bar, one a pass. The fourth is a single number.

    Non-negative floats sort as their bits do, so each pass finds 16 more bits of the median.
    """
    wanted, prefix, total, exponent = n // 2, 0, 0.0, 0
    for shift in range(64 - _DIGIT_BITS, -1, -_DIGIT_BITS):
        counts, squares = source.reduce(partial(_digit_table, prefix, shift), operator.add)
        digit = int(np.searchsorted(np.cumsum(counts), wanted))
        first, prefix = prefix << _DIGIT_BITS, (prefix << _DIGIT_BITS) + digit
        if prefix << shift >= _INFINITY_BITS:
            yield math.inf, math.inf
            return
        edges = (np.arange(first, prefix + 1, dtype=np.int64) << shift).view(np.float64)
        last = np.array([((prefix + 1) << shift) - 1], dtype=np.int64).view(np.float64)[0]
        # Squares are summed in units of the median's power of two, so that none overflows.
        exponent = math.frexp(edges[-1])[1] if prefix == digit else exponent
        powers = np.where(edges[:-1] > 0, np.frexp(edges[:-1])[1], -1100)
        total += float(np.sum(np.ldexp(squares[:digit], 2 * (powers - exponent))))
        wanted -= int(counts[:digit].sum())
        ends = np.ldexp([edges[-1], last], -exponent)
        low, high = np.ldexp(np.sqrt(2 / n * (total + wanted * ends**2)), exponent)
        yield float(low), float(high)


def read_interval(source: Source, n: int) -> NoiseInterval:
    """Return the interval, for n >= 2. One pass decides it, unless sigma-bar is nearly dyadic."""
    for low, high in spread_brackets(source, n):
        if high < 1e-300:
            raise InputError(
                "at least half of y is 0, so sigma cannot be estimated: "
                "leave out masked or empty entries, or pass sigma."
            )
        # The cap keeps the interval finite when most values are infinite.
        low, high = min(low, 1e306), min(high, 1e306)
        if low > 0 and math.frexp(low)[1] == math.frexp(high)[1]:
            break
    dyadic = math.ldexp(0.5, math.frexp(high)[1])
    failure = math.exp(log_failure_probability(n))
    return NoiseInterval(LOW_FACTOR * dyadic, HIGH_FACTOR * dyadic, failure)
