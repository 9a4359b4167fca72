"""The sharp and counts methods, as the table of methods calls them."""

from dataclasses import dataclass, replace

from sparsest._lib.findings import Bound, Verdict
from sparsest.errors import doubt
from sparsest.methods.checks.zeros import has_masked_zeros
from sparsest.methods.protocol import Analysis
from sparsest.methods.sharp import bounds, search
from sparsest.methods.sharp.fallback import misfit_of
from sparsest.methods.sharp.known import KnownSigma
from sparsest.model.scale import Known

_SEVERAL_TIMES, _A_HANDFUL = 3, 5
_BY_SHAPE = doubt(
    "rests_on_shape",
    "This bound is several times what the tail counts give, so it rests on an exactly Gaussian "
    "shape of the noise: compare {method=counts}.",
)


@dataclass(frozen=True)
class Sharp:
    """Without its kernels it is the counts method, which assumes nothing of non-null values."""

    nulls_only: bool

    def problem(self, analysis: Analysis) -> bounds.Problem:
        """Return the data and the model as the tests of each k take them."""
        data, model = analysis.data, analysis.model
        gaussian = not data.sketch.is_constant and not has_masked_zeros(data, model.scale)
        held = self.nulls_only and model.law.is_held_to_unit_sigma(model.scale)
        size, kernels = model.dependence.block_size, not self.nulls_only
        return bounds.Problem(data.tally, model.law.noise, size, kernels, gaussian, held)

    def bound(self, analysis: Analysis) -> Bound:
        return _checked_bound(analysis, self.problem(analysis))[0]

    def test(self, analysis: Analysis, k0: int) -> tuple[Verdict, int]:
        problem, alpha = self.problem(analysis), analysis.alpha
        bound, cautious = _checked_bound(analysis, problem)
        found = bounds.pvalue(problem, k0, analysis.model.scale, alpha)
        if cautious is not None:
            found = max(found, search.pvalue(cautious, k0, alpha))
        value = bound.value
        return Verdict(found.log, value > k0, float(value), found.checks, bound.notes), value

    def guarantee(self, analysis: Analysis, error: str) -> str:
        return analysis.model.guarantee(error, analysis.alpha, nulls_only=self.nulls_only)


def _checked_bound(analysis: Analysis, problem: bounds.Problem) -> tuple[Bound, KnownSigma | None]:
    """Return the bound after the checks of fit, and the cautious tests if one of them failed."""
    scale = analysis.model.scale
    found = bounds.lower_bound(problem, scale, analysis.alpha)
    misfit = misfit_of(analysis, problem)
    if misfit is None:
        counted = max(reach for name, reach in found.components.items() if name != "kernels")
        by_shape = found.components.get("kernels", 0) > _SEVERAL_TIMES * (counted + _A_HANDFUL)
        return (replace(found, notes=(_BY_SHAPE,)) if by_shape and not found.notes else found), None
    cautious = misfit.tests(analysis, problem)
    capped = search.lower_bound(cautious, analysis.alpha)
    if capped.value < found.value:
        # The parts keep their names, though only the counts have spoken.
        parts = dict.fromkeys(found.components, 0.0) | dict(capped.components)
        found = Bound(capped.value, parts, None if isinstance(scale, Known) else misfit.sigma)
    return replace(found, notes=(*found.notes, misfit.note)), cautious


SHARP, COUNTS = Sharp(nulls_only=False), Sharp(nulls_only=True)
