"""The paper's tuning values, collections and thresholds, with their arguments checked.

Phi is the normal survival function, as in the paper. Names that start with `adaptive` belong to
section 4, where sigma is known only to lie in a range.
"""

import math

import numpy as np

from sparsest.arguments import bad_argument, positive_number, whole_number
from sparsest.errors import say
from sparsest.minimax import adaptive_tuning, inputs, tuning
from sparsest.minimax.adaptive_tuning import IntermediateConstants
from sparsest.model.scale import Range, scale_of


def _step(t: int) -> float:
    return float(whole_number(t, "t", least=1, most=10**18))


def higher_criticism_cutoff(n: int, *, alpha: float = 0.05) -> int:
    """Return t* = ceil(sqrt(2 log(4 n / alpha))). A value beyond t* sigma counts as a signal.

    >>> higher_criticism_cutoff(6033)
    6
    """
    return tuning.higher_criticism_cutoff(inputs.size(n), inputs.log_level(alpha))


def higher_criticism_threshold(n: int, k0: int, t: int, *, alpha: float = 0.05) -> float:
    """Return k0 + 2 (n - k0) Phi(t) + u^HC, for the count at t sigma (eq:rejection_Nt).

    >>> round(higher_criticism_threshold(10_000, 50, 3), 2)
    99.68
    """
    n, k0 = inputs.hypothesis(n, k0)
    steps = np.array([_step(t)])
    margin = tuning.higher_criticism_margin(n, steps, inputs.log_level(alpha))
    return float((tuning.null_tail_count(n, k0, steps) + margin)[0])


def bulk_frequency(n: int, k0: int) -> float:
    """Return s_{k0} = sqrt(log(e k0^2 / n)), or 1 if that is larger.

    >>> bulk_frequency(10_000, 0), round(bulk_frequency(10_000, 1000), 4)
    (1.0, 2.3675)
    """
    return tuning.bulk_frequency(*inputs.hypothesis(n, k0))


def bulk_threshold(n: int, k0: int, *, alpha: float = 0.05) -> float:
    """Return k0 + u^B, the threshold of Z(s_{k0}) (eq:definition_Tb_alpha).

    >>> round(bulk_threshold(10_000, 0), 2)
    895.65
    """
    return tuning.bulk_threshold(*inputs.hypothesis(n, k0)).at(inputs.log_level(alpha))


def intermediate_scales(n: int, k0: int) -> tuple[int, ...]:
    """Return the dyadic collection L_{k0} of scales l. It is empty when k0 < 20 sqrt(n).

    >>> intermediate_scales(1_000_000, 100_000), intermediate_scales(1_000_000, 100)
    ((10000, 20000), ())
    """
    return tuning.intermediate_scales(*inputs.hypothesis(n, k0))


def intermediate_tuning(n: int, k0: int, scale: int) -> tuple[float, float]:
    """Return r_{k0,l} and w_l at the scale l (eq:param).

    >>> [round(value, 4) for value in intermediate_tuning(1_000_000, 100_000, 10_000)]
    [2.146, 1.5174]
    """
    return tuning.intermediate_tuning(*inputs.scaled_hypothesis(n, k0, scale))


def intermediate_threshold(n: int, k0: int, scale: int, *, alpha: float = 0.05) -> float:
    """Return k0 + l + u^I, the threshold of V(r_{k0,l}, w_l) (eq:rejection_intermediary).

    >>> round(intermediate_threshold(1_000_000, 100_000, 10_000))
    118359
    """
    threshold = tuning.intermediate_threshold(*inputs.scaled_hypothesis(n, k0, scale))
    return threshold.at(inputs.log_level(alpha))


def estimator_levels(n: int, *, alpha: float = 0.05) -> dict[int, float]:
    """Return the level alpha_{k0} of each k0 in the estimator's collection K_0.

    >>> {k0: round(level, 5) for k0, level in estimator_levels(20).items()}
    {5: 0.01013, 10: 0.00253, 20: 0.00113}
    """
    log_alpha, shares = inputs.log_level(alpha), tuning.estimator_log_shares(inputs.size(n))
    return {k0: math.exp(log_alpha + share) for k0, share in shares.items()}


def variance_frequency(n: int, k0: int, *, sigma_high: float) -> float:
    """Return v, the frequency at which the variance is estimated (eq:def:siguv).

    >>> round(variance_frequency(10_000, 0, sigma_high=2.0), 4)
    0.7071
    """
    n, k0 = inputs.hypothesis(n, k0)
    frequency = adaptive_tuning.variance_frequency(n, np.array([float(k0)]))
    return float(frequency[0]) / positive_number(sigma_high, "sigma_high")


def adaptive_higher_criticism_cutoff(n: int, *, alpha: float = 0.05) -> int:
    """Return ceil(2 sqrt(2 log(4 n / alpha))), section 4's t*, in units of sigma_+.

    >>> adaptive_higher_criticism_cutoff(6033)
    11
    """
    log_alpha = inputs.log_level(alpha)
    return tuning.higher_criticism_cutoff(inputs.size(n), log_alpha, adaptive_tuning.CUTOFF_STRETCH)


def adaptive_higher_criticism_margin(
    n: int, k0: int, t: int, *, sigma: tuple[float, float], alpha: float = 0.05
) -> float:
    """Return u^{HC,var} (eq:rejection_Ntuv). The rest of the threshold depends on the data.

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
    """Return s^var_{k0} = sqrt(1 + log(k0 / sqrt n)), or 1 if that is larger (eq:def_sbad).

    >>> round(adaptive_bulk_frequency(10_000, 1000), 4)
    1.8173
    """
    n, k0 = inputs.hypothesis(n, k0)
    return float(adaptive_tuning.bulk_frequency(n, np.array([float(k0)]))[0])


def adaptive_bulk_threshold(n: int, k0: int, *, alpha: float = 0.05) -> float:
    """Return the threshold of Z^var(s^var_{k0}) (eq:definition_Tb_alpha_ad).

    >>> round(adaptive_bulk_threshold(10_000, 0), 2)
    1266.64
    """
    return adaptive_tuning.bulk_threshold(*inputs.hypothesis(n, k0)).at(inputs.log_level(alpha))


def adaptive_intermediate_tuning(n: int, k0: int, scale: int) -> tuple[float, float]:
    """Return section 4's r_{k0,l} and w_l at the scale l (eq:paramUV).

    >>> [round(value, 4) for value in adaptive_intermediate_tuning(1_000_000, 100_000, 10_000)]
    [6.0697, 1.5174]
    """
    return adaptive_tuning.intermediate_tuning(*inputs.scaled_hypothesis(n, k0, scale))


def adaptive_intermediate_constants(r: float) -> IntermediateConstants:
    """Return kappa_l, zeta_l, gamma_l and delta_l at r = r_{k0,l} (eq:param_s).

    The paper's r is above 4.7. Near r = 1.37, kappa_l meets zeta_l, so r must be at least 2.

    >>> round(adaptive_intermediate_constants(5.0).gamma, 4)
    0.5001
    """
    return adaptive_tuning.intermediate_constants(inputs.tuning_value(r, "r", least=2.0))


def adaptive_intermediate_threshold(n: int, k0: int, scale: int, *, alpha: float = 0.05) -> float:
    """Return the threshold of V^var(r_{k0,l}, w_l) (eq:rejection_intermediary_unknown).

    >>> round(adaptive_intermediate_threshold(1_000_000, 100_000, 10_000))
    471763
    """
    threshold = adaptive_tuning.intermediate_threshold(*inputs.scaled_hypothesis(n, k0, scale))
    return threshold.at(inputs.log_level(alpha))
