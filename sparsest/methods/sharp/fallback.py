"""When the data belie the model, and the cautious count that then caps the bound.

The method rejects k only if the cautious count does too. So whatever the checks decide, the level
holds and the test stays the bound's dual (docs/dependence.md).
"""

from dataclasses import dataclass, replace

import numpy as np

from sparsest.errors import Note, doubt
from sparsest.methods.checks.counting import counts_beyond
from sparsest.methods.checks.fit import FIT_LEVEL, fit_pvalue, is_light_bell
from sparsest.methods.checks.holes import Hole, find_hole
from sparsest.methods.checks.width import median_spread
from sparsest.methods.protocol import Analysis
from sparsest.methods.sharp import bounds
from sparsest.methods.sharp.known import KnownSigma
from sparsest.model.law import PValues
from sparsest.model.scale import Known

_BULK_TAILS = np.r_[np.arange(1, 10) / 10, 0.95]
_MOST_TESTS = 2**52

_CAPPED = "so the bound counts only the values that stand out from the bulk."
_MISFIT = (
    "No set of means plus noise with {} could give this histogram. Correlation and non-Gaussian "
    "noise are the likely causes, " + _CAPPED
)
_LIGHT_TAILS = (
    "The histogram is one bell with lighter tails than Gaussian noise has. Correlation and "
    "non-Gaussian noise are the likely causes, " + _CAPPED + " Weak effects in over a third of "
    "the means look the same: state {sigma} if you know it."
)
_HOLE = (
    "The p-values have a hole: {} lie {}, far fewer than the others imply. Filtered tests, "
    "correlation or a wrong null distribution can do this. A hole is not signal, " + _CAPPED + " "
    "If tests were left out, give their full number as {total_tests}."
)


@dataclass(frozen=True)
class Misfit:
    """What is wrong with the data, and the noise level at which to count them instead."""

    note: Note
    sigma: float

    def tests(self, analysis: Analysis, problem: bounds.Problem) -> KnownSigma:
        """Return tail counts that allow for as many nulls as any share of the bulk suggests.

        If R of the p-values are at most u, for some u of 0.1 or more, that is R / u nulls.
        """
        noise, data = problem.noise, analysis.data
        with np.errstate(over="ignore"):
            sizes = self.sigma * noise.threshold(_BULK_TAILS)
            edges, reached, _ = np.array(counts_beyond(data.reading, sizes.tolist())).T
            tails = np.maximum(noise.null_tail(edges / self.sigma), _BULK_TAILS[0])
        tests = min(max(data.n, int((reached / tails).max())), max(data.n, _MOST_TESTS))
        return replace(problem, tally=replace(data, n=tests), kernels=False).at(self.sigma)


def misfit_of(analysis: Analysis, problem: bounds.Problem) -> Misfit | None:
    """Return the first check that the data fail, if any. It does not depend on alpha."""
    tally, noise, scale = problem.tally, problem.noise, analysis.model.scale
    if isinstance(analysis.model.law, PValues) and (
        hole := find_hole(tally, noise, problem.block_size)
    ):
        return Misfit(_hole_note(hole), scale.clip(1.0))
    known = isinstance(scale, Known)
    # Tail counts lean on the shape only to fence in sigma, which on p-values they do not trust.
    counts_alone = not problem.kernels and (known or isinstance(analysis.model.law, PValues))
    if counts_alone or not problem.trust_shape:
        return None
    spread = median_spread(analysis.data.sketch, noise.df)
    # Wider noise is narrower noise around random means, so a range fits if its low end does.
    # Values too narrow for a whole range are analysed as if sigma were unknown.
    if (
        problem.kernels
        and (known or 0 < scale.low <= spread)
        and (fit_pvalue(tally, noise, scale.low, problem.block_size) < FIT_LEVEL)
    ):
        return Misfit(doubt("misfit", _MISFIT, scale.label), scale.clip(spread))
    # Only a sigma as large as their spread lets all the values pass for light-tailed noise.
    if not known and 0 < spread <= scale.high and is_light_bell(tally, noise, problem.block_size):
        return Misfit(doubt("light_tails", _LIGHT_TAILS), spread)
    return None


def _hole_note(hole: Hole) -> Note:
    start, end = round(hole.start, 3), round(hole.end, 3)
    place = f"above {start:.3g}" if end == 1 else f"between {start:.3g} and {end:.3g}"
    return doubt("hole", _HOLE, f"only {hole.found:,}" if hole.found else "none", place)
