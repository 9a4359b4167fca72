"""Twins of the bounds for dependent values, and of the check of fit."""

from verification.reference import dependence
from verification.registry.pairing import Pairing, array, sweep

# Each n is prime, so that no surplus lies halfway between two integers.
_SAMPLES = [
    *sweep(pvalues=[array([0.03])], k0=[0]),
    *sweep(pvalues=[array([1e-300, 0.004, 0.02, 0.3, 0.9])], k0=[0, 1, 2, 4]),
    *sweep(pvalues=[array([1e-9, 2e-4, 3e-3, 0.02, 0.6], [3, 9, 20, 15, 54])], k0=[0, 5, 16, 30]),
]

PAIRINGS = [
    Pairing(
        "selfcheck.dependence.markov_log_pvalue",
        dependence.markov_log_pvalue,
        _SAMPLES,
        tolerance=2e-10,  # The weights give up 1e-10 on purpose.
        floor=lambda **_: 1,
        is_upper_bound=True,
    ),
    Pairing(
        "selfcheck.dependence.simes_log_pvalue",
        dependence.simes_log_pvalue,
        _SAMPLES,
        floor=lambda **_: 1,
    ),
    Pairing(
        "selfcheck.dependence.fitted_cell_chances",
        dependence.fitted_cell_chances,
        sweep(step=[0, 23, 60], edges=[[0.5, 1.0, 2.5, 5.0]], df=[None, 7.0]),
        floor=lambda **_: 1,
    ),
    Pairing(
        "selfcheck.dependence.least_deviance",
        dependence.least_deviance,
        sweep(
            observed=[[610.0, 300.0, 70.0, 20.0], [700.0, 270.0, 28.0, 0.0]],
            first=[[0.68, 0.27, 0.045, 0.005]],
            second=[[0.16, 0.34, 0.34, 0.16]],
        ),
        tolerance=3e-3,  # Reweighted least squares stops near the minimum (measured: 1.4e-3).
        is_upper_bound=True,
    ),
]
