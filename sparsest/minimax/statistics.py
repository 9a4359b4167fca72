"""The paper's kernels and statistics, with their arguments checked.

`y` is anything array-like, or a Dask array, without missing values. It is read in chunks.
"""

import math
import operator
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from sparsest._lib.arguments import positive_number, real_number, whole_number
from sparsest._lib.arrays import Floats
from sparsest.data import Source, as_floats
from sparsest.errors import InputError
from sparsest.minimax import characteristic, inputs, interval, known, thresholds
from sparsest.minimax.adaptive import NOT_POSITIVE
from sparsest.minimax.characteristic import Characteristic
from sparsest.minimax.digest import BANDWIDTH
from sparsest.minimax.interval import NoiseInterval
from sparsest.minimax.kernels import Kernel


def _count_from(t: float, chunk: Floats) -> int:
    return int(np.count_nonzero(np.abs(chunk) >= t))


def tail_count(y: object, t: float) -> int:
    """Return N_t, the number of values that are at least t in absolute value.

    Parameters
    ----------
    y : array-like
        The measurements, with none missing.
    t : float
        The size from which values are counted, in the units of `y`.

    Returns
    -------
    int

    References
    ----------
    Carpentier and Verzelen, arXiv:1703.00167, equation (10).

    Examples
    --------
    >>> tail_count([0.3, -2.0, 5.1], 2)
    2
    """
    t = real_number(t, "t")
    count: int = inputs.sample(y)[0].reduce(partial(_count_from, t), operator.add)
    return count


def _evaluate(kernel: Kernel, x: ArrayLike) -> Floats | float:
    points = np.asarray(as_floats(x, "x"))
    if np.isnan(points).any():
        raise InputError("x has missing values (NaN): leave them out first.")
    values = kernel(points.ravel()).reshape(np.shape(x))
    return values if values.ndim else float(values)


def bulk_kernel(x: ArrayLike, s: float) -> Floats | float:
    """Return kappa_s(x), whose expectation is 1 at a mean of zero and fades at large means.

    Parameters
    ----------
    x : array-like
        Measurements, in units of sigma.
    s : float
        The frequency, as from `bulk_frequency`.

    Returns
    -------
    float or ndarray
        In the shape of `x`.

    References
    ----------
    Carpentier and Verzelen, arXiv:1703.00167, equation (14).

    Examples
    --------
    >>> bulk_kernel([0.0, 3.0, float("inf")], 1.0).round(4)
    array([1.0925, 0.4211, 0.    ])
    """
    return _evaluate(Kernel.bulk(inputs.tuning_value(s, "s")), x)


def _intermediate(r: float, w: float) -> Kernel:
    return Kernel.intermediate(inputs.tuning_value(r, "r"), inputs.tuning_value(w, "w"))


def intermediate_kernel(x: ArrayLike, r: float, w: float) -> Floats | float:
    """Return eta_{r,w}(x), whose expectation fades faster than that of `bulk_kernel`.

    Parameters
    ----------
    x : array-like
        Measurements, in units of sigma.
    r, w : float
        The truncation point and the frequency, as from `intermediate_tuning`.

    Returns
    -------
    float or ndarray
        In the shape of `x`.

    References
    ----------
    Carpentier and Verzelen, arXiv:1703.00167, equation (20).

    Examples
    --------
    >>> round(intermediate_kernel(0.0, 2.0, 2.0), 4)
    1.6718
    """
    return _evaluate(_intermediate(r, w), x)


def _statistic(y: object, kernel: Kernel, sigma: float) -> float:
    sigma = positive_number(sigma, "sigma")
    return known.read_statistics(*inputs.sample(y), sigma, (kernel,))[1][kernel]


def bulk_statistic(y: object, s: float, *, sigma: float = 1.0) -> float:
    """Return Z(s), whose expectation is at most the number of non-zero means.

    Parameters
    ----------
    y : array-like
        The measurements, with none missing.
    s : float
        The frequency, as from `bulk_frequency`.
    sigma : float
        The standard deviation of the noise.

    Returns
    -------
    float
        The sum of `1 - bulk_kernel(y / sigma, s)`.

    References
    ----------
    Carpentier and Verzelen, arXiv:1703.00167, equation (15).

    Examples
    --------
    >>> round(bulk_statistic([0.0, 1e300, float("inf")], 1.0), 4)
    1.9075
    """
    return _statistic(y, Kernel.bulk(inputs.tuning_value(s, "s")), sigma)


def intermediate_statistic(y: object, r: float, w: float, *, sigma: float = 1.0) -> float:
    """Return V(r, w), a count of the non-zero means that is less biased and noisier than Z(s).

    Parameters
    ----------
    y : array-like
        The measurements, with none missing.
    r, w : float
        The truncation point and the frequency, as from `intermediate_tuning`.
    sigma : float
        The standard deviation of the noise.

    Returns
    -------
    float
        The sum of `1 - intermediate_kernel(y / sigma, r, w)`.

    References
    ----------
    Carpentier and Verzelen, arXiv:1703.00167, section 2.2.3.

    Examples
    --------
    >>> round(intermediate_statistic([0.0, 1e300], 2.0, 2.0), 4)
    0.3282
    """
    return _statistic(y, _intermediate(r, w), sigma)


def _cosine_deficit(frequency: float, chunk: Floats) -> float:
    with np.errstate(over="ignore", invalid="ignore"):
        phases = frequency / 2 * np.asarray(chunk)
    if not np.isfinite(phases).all():
        raise InputError("y has a value too large to have a cosine: leave it out first.")
    # 1 - cos, in a form that keeps its digits when the values are small.
    return 2 * float(np.sum(np.sin(phases) ** 2))


def _mean_deficit(source: Source, n: int, frequency: float) -> float:
    total: float = source.reduce(partial(_cosine_deficit, frequency), operator.add)
    return total / n


def characteristic_function(y: object, frequency: float) -> float:
    """Return the real part of the empirical characteristic function.

    Parameters
    ----------
    y : array-like
        The measurements, with none missing.
    frequency : float
        A positive number.

    Returns
    -------
    float
        The mean of `cos(frequency * y)`.

    References
    ----------
    Carpentier and Verzelen, arXiv:1703.00167, equation (16).

    Examples
    --------
    >>> round(characteristic_function([0.0, 1.0], 2.0), 4)
    0.2919
    """
    frequency = positive_number(frequency, "frequency")
    return 1 - _mean_deficit(*inputs.sample(y), frequency)


def variance_estimate(y: object, k0: int, *, sigma_high: float) -> float:
    """Return the estimate of the noise variance from the characteristic function.

    Parameters
    ----------
    y : array-like
        The measurements, with none missing.
    k0 : int
        The most non-zero means that the null hypothesis allows.
    sigma_high : float
        The largest standard deviation that the noise can have.

    Returns
    -------
    float

    References
    ----------
    Carpentier and Verzelen, arXiv:1703.00167, equation (47).

    Examples
    --------
    >>> noise = np.random.default_rng(0).normal(0, 1.5, 100_000)
    >>> round(variance_estimate(noise, 0, sigma_high=2.0) ** 0.5, 1)
    1.5
    """
    source, n = inputs.sample(y)
    k0 = whole_number(k0, "k0", most=n)
    frequency = thresholds.variance_frequency(n, k0, sigma_high=sigma_high)
    deficit = _mean_deficit(source, n, frequency)
    variance = _defined(-2 * math.log1p(-deficit) if deficit < 1 else math.nan)
    variance = variance / frequency / frequency
    if math.isinf(variance):
        raise InputError("the variance of y is too large for a float: rescale y and sigma_high.")
    return variance


def _defined(statistic: float) -> float:
    if math.isnan(statistic):
        raise InputError(f"for this y, {NOT_POSITIVE}: pass a larger sigma_high.")
    return statistic


def _characteristic(y: object, top: float, sigma_high: float) -> tuple[Characteristic, float]:
    """Return phi_n up to `top`, and `top` in its units, which are finer beyond BANDWIDTH."""
    sigma_high = positive_number(sigma_high, "sigma_high")
    source, n = inputs.sample(y)
    step = min(1.0, BANDWIDTH / top)
    digest = characteristic.digester(sigma_high * step).read(source)
    return Characteristic.of(digest, n, top * step), top * step


def adaptive_bulk_statistic(y: object, s: float, *, sigma_high: float) -> float:
    """Return Z^var(s), the counterpart of `bulk_statistic` from which sigma cancels.

    Parameters
    ----------
    y : array-like
        The measurements, with none missing.
    s : float
        The frequency, as from `adaptive_bulk_frequency`.
    sigma_high : float
        The largest standard deviation that the noise can have.

    Returns
    -------
    float
        If a value exceeds 2,048 `sigma_high`, this is a close lower bound on the statistic.

    References
    ----------
    Carpentier and Verzelen, arXiv:1703.00167, equation (53).

    Examples
    --------
    >>> round(adaptive_bulk_statistic([0.0] * 99 + [50.0], 1.0, sigma_high=1.0), 2)
    1.0
    """
    function, s = _characteristic(y, inputs.tuning_value(s, "s"), sigma_high)
    return _defined(function.bulk_statistics(np.array([s])).item())


def adaptive_intermediate_statistic(y: object, r: float, w: float, *, sigma_high: float) -> float:
    """Return V^var(r, w), the counterpart of `intermediate_statistic` from which sigma cancels.

    Parameters
    ----------
    y : array-like
        The measurements, with none missing.
    r, w : float
        As from `adaptive_intermediate_tuning`. `r` must be at least 3.
    sigma_high : float
        The largest standard deviation that the noise can have.

    Returns
    -------
    float
        If a value exceeds 2,048 `sigma_high`, this is a close lower bound on the statistic.

    References
    ----------
    Carpentier and Verzelen, arXiv:1703.00167, equation (59).

    Examples
    --------
    >>> round(adaptive_intermediate_statistic([0.0] * 99 + [50.0], 5.0, 1.0, sigma_high=1.0), 2)
    1.01
    """
    r = inputs.tuning_value(r, "r", least=3.0)
    function, w = _characteristic(y, inputs.tuning_value(w, "w"), sigma_high)
    return _defined(function.intermediate_statistic(r, w))


def lower_half_spread(y: object) -> float:
    """Return sigma-bar, the root of 2/n times the sum of the n // 2 smallest squares.

    Parameters
    ----------
    y : array-like
        The measurements, with none missing.

    Returns
    -------
    float
        On pure noise it tends to 0.378 sigma.

    References
    ----------
    Carpentier and Verzelen, arXiv:1703.00167, appendix A.

    Examples
    --------
    >>> round(lower_half_spread([3.0, -4.0, 10.0, 20.0]) ** 2, 10)
    12.5
    """
    *_, (spread, _) = interval.spread_brackets(*inputs.sample(y, least=2))
    return spread


def noise_interval(y: object) -> NoiseInterval:
    """Return an interval for sigma that holds if at least half of the means are zero.

    Parameters
    ----------
    y : array-like
        The measurements, with none missing.

    Returns
    -------
    NoiseInterval
        From 0.9 to 17 times `lower_half_spread` rounded down to a power of two.

    References
    ----------
    Carpentier and Verzelen, arXiv:1703.00167, Lemma 1, with its factors corrected.

    Examples
    --------
    >>> found = noise_interval(np.random.default_rng(0).normal(size=2000))
    >>> found.low, found.high, found.failure_probability < 1e-6
    (0.225, 4.25, True)
    """
    return interval.read_interval(*inputs.sample(y, least=2))
