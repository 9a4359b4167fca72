"""The paper's tuning values, collections and thresholds, with their arguments checked.

Phi is the normal survival function, as in the paper. Names that start with `adaptive` belong to
section 4, where sigma is known only to lie in a range.
"""

import math

import numpy as np

from sparsest._lib.arguments import bad_argument, positive_number, whole_number
from sparsest.errors import say
from sparsest.minimax import adaptive_tuning, inputs, tuning
from sparsest.minimax.adaptive_tuning import IntermediateConstants
from sparsest.model.scale import Range, scale_of


def _step(t: int) -> float:
    return float(whole_number(t, "t", least=1, most=10**18))


def higher_criticism_cutoff(n: int, *, alpha: float = 0.05) -> int:
    """Return t*: every value beyond t* sigma counts as a non-zero mean.

    Parameters
    ----------
    n : int
        The number of measurements.
    alpha : float
        The level of the test.

    Returns
    -------
    int
        `ceil(sqrt(2 log(4 n / alpha)))`.

    References
    ----------
    Carpentier and Verzelen, arXiv:1703.00167, section 2.2.1.

    Examples
    --------
    >>> higher_criticism_cutoff(6033)
    6
    """
    return tuning.higher_criticism_cutoff(inputs.size(n), inputs.log_level(alpha))


def higher_criticism_threshold(n: int, k0: int, t: int, *, alpha: float = 0.05) -> float:
    """Return the `tail_count` at t sigma from which the higher-criticism test rejects.

    Parameters
    ----------
    n, k0, t : int
        The number of measurements, the most non-zero means under the null hypothesis, and the size
        from which values are counted, in units of sigma.
    alpha : float
        The level of the test.

    Returns
    -------
    float
        `k0 + 2 (n - k0) Phi(t) + u^HC`.

    References
    ----------
    Carpentier and Verzelen, arXiv:1703.00167, equations (11) and (12).

    Examples
    --------
    >>> round(higher_criticism_threshold(10_000, 50, 3), 2)
    99.68
    """
    n, k0 = inputs.hypothesis(n, k0)
    steps = np.array([_step(t)])
    margin = tuning.higher_criticism_margin(n, steps, inputs.log_level(alpha))
    return float((tuning.null_tail_count(n, k0, steps) + margin)[0])


def bulk_frequency(n: int, k0: int) -> float:
    """Return s_{k0}, the frequency of the bulk test.

    Parameters
    ----------
    n, k0 : int
        The number of measurements, and the most non-zero means under the null hypothesis.

    Returns
    -------
    float
        `sqrt(log(e k0^2 / n))`, or 1 if that is larger.

    References
    ----------
    Carpentier and Verzelen, arXiv:1703.00167, section 2.2.2.

    Examples
    --------
    >>> bulk_frequency(10_000, 0), round(bulk_frequency(10_000, 1000), 4)
    (1.0, 2.3675)
    """
    return tuning.bulk_frequency(*inputs.hypothesis(n, k0))


def bulk_threshold(n: int, k0: int, *, alpha: float = 0.05) -> float:
    """Return k0 + u^B, the `bulk_statistic` from which the bulk test rejects.

    Parameters
    ----------
    n, k0 : int
        The number of measurements, and the most non-zero means under the null hypothesis.
    alpha : float
        The level of the test.

    Returns
    -------
    float

    References
    ----------
    Carpentier and Verzelen, arXiv:1703.00167, equation (17).

    Examples
    --------
    >>> round(bulk_threshold(10_000, 0), 2)
    895.65
    """
    return tuning.bulk_threshold(*inputs.hypothesis(n, k0)).at(inputs.log_level(alpha))


def intermediate_scales(n: int, k0: int) -> tuple[int, ...]:
    """Return L_{k0}, the scales l that the intermediate test tries.

    Parameters
    ----------
    n, k0 : int
        The number of measurements, and the most non-zero means under the null hypothesis.

    Returns
    -------
    tuple of int
        Each is twice the last. There are none when k0 < 20 sqrt(n).

    References
    ----------
    Carpentier and Verzelen, arXiv:1703.00167, section 2.2.3.

    Examples
    --------
    >>> intermediate_scales(1_000_000, 100_000), intermediate_scales(1_000_000, 100)
    ((10000, 20000), ())
    """
    return tuning.intermediate_scales(*inputs.hypothesis(n, k0))


def intermediate_tuning(n: int, k0: int, scale: int) -> tuple[float, float]:
    """Return r_{k0,l} and w_l, the tuning of `intermediate_statistic` at one scale.

    Parameters
    ----------
    n, k0, scale : int
        The number of measurements, the most non-zero means under the null hypothesis, and one of
        their `intermediate_scales`.

    Returns
    -------
    tuple of float

    References
    ----------
    Carpentier and Verzelen, arXiv:1703.00167, equation (21).

    Examples
    --------
    >>> [round(value, 4) for value in intermediate_tuning(1_000_000, 100_000, 10_000)]
    [2.146, 1.5174]
    """
    return tuning.intermediate_tuning(*inputs.scaled_hypothesis(n, k0, scale))


def intermediate_threshold(n: int, k0: int, scale: int, *, alpha: float = 0.05) -> float:
    """Return k0 + l + u^I, the `intermediate_statistic` from which one scale rejects.

    Parameters
    ----------
    n, k0, scale : int
        The number of measurements, the most non-zero means under the null hypothesis, and one of
        their `intermediate_scales`.
    alpha : float
        The level of the test.

    Returns
    -------
    float

    References
    ----------
    Carpentier and Verzelen, arXiv:1703.00167, equation (22).

    Examples
    --------
    >>> round(intermediate_threshold(1_000_000, 100_000, 10_000))
    118359
    """
    threshold = tuning.intermediate_threshold(*inputs.scaled_hypothesis(n, k0, scale))
    return threshold.at(inputs.log_level(alpha))


def estimator_levels(n: int, *, alpha: float = 0.05) -> dict[int, float]:
    """Return the share of alpha that the estimator spends on each k0 that it tries.

    Parameters
    ----------
    n : int
        The number of measurements.
    alpha : float
        The chance of a bound that is too high.

    Returns
    -------
    dict
        The level alpha_{k0} of each k0 in the collection K_0.

    References
    ----------
    Carpentier and Verzelen, arXiv:1703.00167, section 3.1.

    Examples
    --------
    >>> {k0: round(level, 5) for k0, level in estimator_levels(20).items()}
    {5: 0.01013, 10: 0.00253, 20: 0.00113}
    """
    log_alpha, shares = inputs.log_level(alpha), tuning.estimator_log_shares(inputs.size(n))
    return {k0: math.exp(log_alpha + share) for k0, share in shares.items()}


def variance_frequency(n: int, k0: int, *, sigma_high: float) -> float:
    """Return v, the frequency of `variance_estimate`.

    Parameters
    ----------
    n, k0 : int
        The number of measurements, and the most non-zero means under the null hypothesis.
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
    >>> round(variance_frequency(10_000, 0, sigma_high=2.0), 4)
    0.7071
    """
    n, k0 = inputs.hypothesis(n, k0)
    frequency = adaptive_tuning.variance_frequency(n, np.array([float(k0)]))
    return float(frequency[0]) / positive_number(sigma_high, "sigma_high")


def adaptive_higher_criticism_cutoff(n: int, *, alpha: float = 0.05) -> int:
    """Return t*: every value beyond t* times the largest sigma counts as a non-zero mean.

    Parameters
    ----------
    n : int
        The number of measurements.
    alpha : float
        The level of the test.

    Returns
    -------
    int
        `ceil(2 sqrt(2 log(4 n / alpha)))`.

    References
    ----------
    Carpentier and Verzelen, arXiv:1703.00167, section 4.3.1.

    Examples
    --------
    >>> adaptive_higher_criticism_cutoff(6033)
    11
    """
    log_alpha = inputs.log_level(alpha)
    return tuning.higher_criticism_cutoff(inputs.size(n), log_alpha, adaptive_tuning.CUTOFF_STRETCH)


def adaptive_higher_criticism_margin(
    n: int, k0: int, t: int, *, sigma: tuple[float, float], alpha: float = 0.05
) -> float:
    """Return u^{HC,var}, by which a count must exceed its estimated null mean to reject.

    Parameters
    ----------
    n, k0, t : int
        The number of measurements, the most non-zero means under the null hypothesis, and the size
        from which values are counted, in units of the largest sigma.
    sigma : (low, high)
        The range of the standard deviation of the noise.
    alpha : float
        The level of the test.

    Returns
    -------
    float
        The rest of the threshold depends on the data.

    References
    ----------
    Carpentier and Verzelen, arXiv:1703.00167, equation (50).

    Examples
    --------
    >>> round(adaptive_higher_criticism_margin(10_000, 50, 3, sigma=(1.0, 1.0)), 2)
    53.79
    """
    n, k0 = inputs.hypothesis(n, k0)
    scale = scale_of(sigma)
    if not isinstance(scale, Range):
        raise bad_argument("sigma", scale.sigma, say("{pair}"))
    log_ratio = math.log(scale.high) - math.log(scale.low)
    steps = np.array([_step(t)])
    margin = adaptive_tuning.CountMargin.of(n, np.array([float(k0)]), steps, log_ratio)
    return float(margin.at(-inputs.log_level(alpha))[0])


def adaptive_bulk_frequency(n: int, k0: int) -> float:
    """Return s^var_{k0}, the frequency of the bulk test for a range of sigma.

    Parameters
    ----------
    n, k0 : int
        The number of measurements, and the most non-zero means under the null hypothesis.

    Returns
    -------
    float
        `sqrt(1 + log(k0 / sqrt(n)))`, or 1 if that is larger.

    References
    ----------
    Carpentier and Verzelen, arXiv:1703.00167, equation (54).

    Examples
    --------
    >>> round(adaptive_bulk_frequency(10_000, 1000), 4)
    1.8173
    """
    n, k0 = inputs.hypothesis(n, k0)
    return float(adaptive_tuning.bulk_frequency(n, np.array([float(k0)]))[0])


def adaptive_bulk_threshold(n: int, k0: int, *, alpha: float = 0.05) -> float:
    """Return the `adaptive_bulk_statistic` from which the bulk test rejects.

    Parameters
    ----------
    n, k0 : int
        The number of measurements, and the most non-zero means under the null hypothesis.
    alpha : float
        The level of the test.

    Returns
    -------
    float

    References
    ----------
    Carpentier and Verzelen, arXiv:1703.00167, equation (55).

    Examples
    --------
    >>> round(adaptive_bulk_threshold(10_000, 0), 2)
    1266.64
    """
    return adaptive_tuning.bulk_threshold(*inputs.hypothesis(n, k0)).at(inputs.log_level(alpha))


def adaptive_intermediate_tuning(n: int, k0: int, scale: int) -> tuple[float, float]:
    """Return r_{k0,l} and w_l, the tuning of `adaptive_intermediate_statistic` at one scale.

    Parameters
    ----------
    n, k0, scale : int
        The number of measurements, the most non-zero means under the null hypothesis, and one of
        their `intermediate_scales`.

    Returns
    -------
    tuple of float

    References
    ----------
    Carpentier and Verzelen, arXiv:1703.00167, equation (58).

    Examples
    --------
    >>> [round(value, 4) for value in adaptive_intermediate_tuning(1_000_000, 100_000, 10_000)]
    [6.0697, 1.5174]
    """
    return adaptive_tuning.intermediate_tuning(*inputs.scaled_hypothesis(n, k0, scale))


def adaptive_intermediate_constants(r: float) -> IntermediateConstants:
    """Return the constants of the weight in `adaptive_intermediate_statistic`.

    Parameters
    ----------
    r : float
        At least 2, because kappa_l meets zeta_l near 1.37. The paper's r is above 4.7.

    Returns
    -------
    IntermediateConstants

    References
    ----------
    Carpentier and Verzelen, arXiv:1703.00167, equation (60).

    Examples
    --------
    >>> round(adaptive_intermediate_constants(5.0).gamma, 4)
    0.5001
    """
    return adaptive_tuning.intermediate_constants(inputs.tuning_value(r, "r", least=2.0))


def adaptive_intermediate_threshold(n: int, k0: int, scale: int, *, alpha: float = 0.05) -> float:
    """Return the `adaptive_intermediate_statistic` from which one scale rejects.

    Parameters
    ----------
    n, k0, scale : int
        The number of measurements, the most non-zero means under the null hypothesis, and one of
        their `intermediate_scales`.
    alpha : float
        The level of the test.

    Returns
    -------
    float

    References
    ----------
    Carpentier and Verzelen, arXiv:1703.00167, equation (61).

    Examples
    --------
    >>> round(adaptive_intermediate_threshold(1_000_000, 100_000, 10_000))
    471763
    """
    threshold = adaptive_tuning.intermediate_threshold(*inputs.scaled_hypothesis(n, k0, scale))
    return threshold.at(inputs.log_level(alpha))
