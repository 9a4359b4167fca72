"""The bound and the test of the sharp and counts methods, under each kind of scale."""

from dataclasses import dataclass, replace

from sparsest._lib.findings import Bound
from sparsest._lib.tally import Tally
from sparsest.errors import doubt, remark
from sparsest.methods.sharp import search
from sparsest.methods.sharp.known import KnownSigma
from sparsest.methods.sharp.plan import Setting
from sparsest.methods.sharp.unknown import WHOLE_LINE, UnknownSigma, stretches_covering
from sparsest.model.noise import Noise
from sparsest.model.scale import UNKNOWN, Known, Scale, Unknown

_OUTSIDE_RANGE = doubt(
    "outside_range",
    "The values fit a sigma outside the given range better than any inside it, so the result is "
    "that of {sigma=unknown}: check the range.",
)
_DENSE = doubt(
    "dense",
    "Over a third of the means count as non-zero. With sigma unknown that rests wholly on the "
    "noise being Gaussian: any other shape of noise would count as signal too.",
)
_CONSERVATIVE = remark(
    "held_to_unit_sigma",
    "The p-values may be conservative, which cannot be told from a sigma below 1, so the result is "
    "that of sigma = 1. If they are exact two-sided Gaussian p-values, use {method=sharp}.",
)


@dataclass(frozen=True)
class Problem:
    """A sample and its model. `kernels` False is the counts method.

    `trust_shape` False withholds the parts that need the values to look Gaussian near 0. It may
    depend on the data, since withholding a part only raises a p-value. `held_to_unit_sigma` rejects
    k only if the test at sigma = 1 does too.
    """

    tally: Tally
    noise: Noise
    block_size: int
    kernels: bool
    trust_shape: bool = True
    held_to_unit_sigma: bool = False

    def at(self, sigma: float) -> KnownSigma:
        """Return the tests for one known noise level."""
        return KnownSigma(self.tally, self._setting(True), sigma, trust_shape=self.trust_shape)

    def over(self, stretches: tuple[int, int]) -> UnknownSigma:
        """Return the tests for every noise level in these stretches."""
        setting = self._setting(False)
        return UnknownSigma(self.tally, setting, stretches, trust_shape=self.trust_shape)

    def _setting(self, known_sigma: bool) -> Setting:
        n = self.tally.n
        return Setting(n, self.noise, min(self.block_size, n), self.kernels, known_sigma)


def lower_bound(problem: Problem, scale: Scale, alpha: float) -> Bound:
    """Return the lower bound on the number of non-zero means."""
    found = _gaussian_bound(problem, scale, alpha)
    if problem.held_to_unit_sigma:
        nominal = search.lower_bound(problem.at(1.0), alpha)
        if nominal.value < found.value:
            return replace(nominal, sigma_at_bound=1.0, notes=(_CONSERVATIVE,))
    return found


def _gaussian_bound(problem: Problem, scale: Scale, alpha: float) -> Bound:
    if isinstance(scale, Unknown):
        found = search.lower_bound(problem.over(WHOLE_LINE), alpha)
        return replace(found, notes=(_DENSE,)) if 3 * found.value > problem.tally.n else found
    if isinstance(scale, Known):
        return search.lower_bound(problem.at(scale.low), alpha)
    # Values too narrow for a whole range reject every k, which is valid and absurd. So a range is
    # credited with no more than its low end gives, or than no assumption on sigma gives.
    low, high = scale.low, scale.high
    ranged = search.lower_bound(problem.over(stretches_covering(low, high)), alpha)
    if ranged.sigma_at_bound is not None:
        ranged = replace(ranged, sigma_at_bound=scale.clip(ranged.sigma_at_bound))
    lowest = search.lower_bound(problem.at(low), alpha)
    if ranged.value <= lowest.value:
        return ranged
    free = _gaussian_bound(problem, UNKNOWN, alpha)
    if free.value <= lowest.value:
        return replace(lowest, sigma_at_bound=low)
    return ranged if free.value == ranged.value else replace(free, notes=(_OUTSIDE_RANGE,))


def pvalue(problem: Problem, k0: int, scale: Scale, alpha: float) -> search.PValue:
    """Return the p-value of "at most k0 non-zero means", the dual of :func:`lower_bound`."""
    if isinstance(scale, Unknown):
        found = search.pvalue(problem.over(WHOLE_LINE), k0, alpha)
    elif isinstance(scale, Known):
        found = search.pvalue(problem.at(scale.low), k0, alpha)
    else:
        found = search.pvalue(problem.over(stretches_covering(scale.low, scale.high)), k0, alpha)
        lowest = search.pvalue(problem.at(scale.low), k0, alpha)
        if lowest.log > found.log:
            found = min(lowest, search.pvalue(problem.over(WHOLE_LINE), k0, alpha))
    if problem.held_to_unit_sigma:
        found = max(found, search.pvalue(problem.at(1.0), k0, alpha))
    return found
