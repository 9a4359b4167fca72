"""The allowances under each case of which one need hold. A set's bound is the least of theirs."""

import numpy as np

from sparsest.data.draws import NullDraws
from sparsest.posthoc.calibrated import calibrated
from sparsest.posthoc.envelope import Allowances, bound_of

# Where over half the features differ at every shift, those within this factor of the least stay.
_NEAR_THE_LEAST = 1.2


def allowances_by_case(draws: NullDraws, alpha: float) -> list[Allowances]:
    """Return the allowances of each case that sets must allow for."""
    if not draws.cases:
        return [calibrated(draws, _n_tested(draws), alpha)]
    found = [allowances_by_case(case.draws, alpha) for case in draws.cases if case.for_sets]
    if draws.cases[0].shift is not None:
        # Some shift explains any one set away, but only by making most other features differ.
        totals = [min(map(bound_of, each)) for each in found]
        most = max(_n_tested(draws) / 2, _NEAR_THE_LEAST * min(totals))
        found = [each for each, total in zip(found, totals, strict=True) if total <= most]
    return [allowances for each in found for allowances in each]


def _n_tested(draws: NullDraws) -> int:
    """Cases may differ in the features that they leave out."""
    return int(np.count_nonzero(draws.cells(np.array([0.5])) >= 0))
