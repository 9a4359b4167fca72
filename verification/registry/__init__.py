"""Each numeric routine of the package, paired with its mpmath twin.

`python -m verification.registry` rewrites the shipped table of reference values. Routines appear
here by name only: nothing imports sparsest, so the table cannot depend on the code that it checks.
"""

from verification.registry import dependence, minimax, moderation, sharp, theory, zscores

PAIRINGS = {
    pairing.routine: pairing
    for part in (sharp, dependence, moderation, zscores, minimax, theory)
    for pairing in part.PAIRINGS
}

# A random draw has no reference value. The tests compare each with its law, by simulation.
RANDOM_ROUTINES = {
    "theory.sample_fourier_matched",
    "theory.sample_least_favourable",
    "theory.sample_three_point",
    "theory.simulated_power",
}
