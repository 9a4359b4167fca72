"""Each test, statistic and threshold of Carpentier and Verzelen, under the name of its role.

The paper is "Adaptive estimation of the sparsity in the Gaussian vector model", arXiv:1703.00167.
Each measurement is its mean plus independent normal noise, and Phi is the normal survival function.
Names that start with `adaptive` serve a sigma that is known only to lie in a range.
`estimate_sparsity` and `sparsity_test` with `method="minimax"` put the pieces together.
"""

from sparsest.minimax.adaptive_tuning import IntermediateConstants
from sparsest.minimax.detection import chi_square_test, kurtosis_test
from sparsest.minimax.interval import NoiseInterval
from sparsest.minimax.outcome import SingleTest
from sparsest.minimax.single import (
    bulk_test,
    combined_test,
    higher_criticism_test,
    intermediate_test,
    rejected_hypotheses,
)
from sparsest.minimax.statistics import (
    adaptive_bulk_statistic,
    adaptive_intermediate_statistic,
    bulk_kernel,
    bulk_statistic,
    characteristic_function,
    intermediate_kernel,
    intermediate_statistic,
    lower_half_spread,
    noise_interval,
    tail_count,
    variance_estimate,
)
from sparsest.minimax.thresholds import (
    adaptive_bulk_frequency,
    adaptive_bulk_threshold,
    adaptive_higher_criticism_cutoff,
    adaptive_higher_criticism_margin,
    adaptive_intermediate_constants,
    adaptive_intermediate_threshold,
    adaptive_intermediate_tuning,
    bulk_frequency,
    bulk_threshold,
    estimator_levels,
    higher_criticism_cutoff,
    higher_criticism_threshold,
    intermediate_scales,
    intermediate_threshold,
    intermediate_tuning,
    variance_frequency,
)

__all__ = [
    "IntermediateConstants",
    "NoiseInterval",
    "SingleTest",
    "adaptive_bulk_frequency",
    "adaptive_bulk_statistic",
    "adaptive_bulk_threshold",
    "adaptive_higher_criticism_cutoff",
    "adaptive_higher_criticism_margin",
    "adaptive_intermediate_constants",
    "adaptive_intermediate_statistic",
    "adaptive_intermediate_threshold",
    "adaptive_intermediate_tuning",
    "bulk_frequency",
    "bulk_kernel",
    "bulk_statistic",
    "bulk_test",
    "bulk_threshold",
    "characteristic_function",
    "chi_square_test",
    "combined_test",
    "estimator_levels",
    "higher_criticism_cutoff",
    "higher_criticism_test",
    "higher_criticism_threshold",
    "intermediate_kernel",
    "intermediate_scales",
    "intermediate_statistic",
    "intermediate_test",
    "intermediate_threshold",
    "intermediate_tuning",
    "kurtosis_test",
    "lower_half_spread",
    "noise_interval",
    "rejected_hypotheses",
    "tail_count",
    "variance_estimate",
    "variance_frequency",
]
