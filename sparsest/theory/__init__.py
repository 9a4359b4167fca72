"""The theory of Carpentier and Verzelen as code: what can be detected, and what cannot.

The model is Y_i = theta_i + sigma * noise for i = 1..n. The null hypothesis has at most `k0`
non-zero means, and the alternative has at most `k0 + delta`. Nothing here reads data, and a
setting that a result does not cover raises `InputError`.
"""

from sparsest.theory.chebyshev import MomentMatchedPriors, a_m, moment_matched_priors
from sparsest.theory.fourier_matched import (
    FourierMatchedPriors,
    fourier_matched_characteristic,
    fourier_matched_priors,
    sample_fourier_matched,
)
from sparsest.theory.least_favourable import (
    LeastFavourablePriors,
    least_favourable_priors,
    sample_least_favourable,
)
from sparsest.theory.lower_bounds import SeparationLowerBound, separation_lower_bound
from sparsest.theory.power import SimulatedPower, simulated_power
from sparsest.theory.rates import SeparationRate, psi, psi_var, separation_rate
from sparsest.theory.records import Measure
from sparsest.theory.sufficient import sufficient_signal
from sparsest.theory.three_point import ThreePointPrior, sample_three_point, three_point_prior

__all__ = [
    "FourierMatchedPriors",
    "LeastFavourablePriors",
    "Measure",
    "MomentMatchedPriors",
    "SeparationLowerBound",
    "SeparationRate",
    "SimulatedPower",
    "ThreePointPrior",
    "a_m",
    "fourier_matched_characteristic",
    "fourier_matched_priors",
    "least_favourable_priors",
    "moment_matched_priors",
    "psi",
    "psi_var",
    "sample_fourier_matched",
    "sample_least_favourable",
    "sample_three_point",
    "separation_lower_bound",
    "separation_rate",
    "simulated_power",
    "sufficient_signal",
    "three_point_prior",
]
