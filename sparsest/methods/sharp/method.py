"""The sharp and counts methods, as the table of methods calls them."""

from dataclasses import dataclass

from sparsest.findings import Bound, Verdict
from sparsest.methods.checks.zeros import has_masked_zeros
from sparsest.methods.protocol import Analysis
from sparsest.methods.sharp import bounds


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
        return bounds.lower_bound(self.problem(analysis), analysis.model.scale, analysis.alpha)

    def test(self, analysis: Analysis, k0: int) -> tuple[Verdict, int]:
        found = bounds.verdict(self.problem(analysis), k0, analysis.model.scale, analysis.alpha)
        return found, int(found.statistic)

    def guarantee(self, analysis: Analysis, error: str) -> str:
        return analysis.model.guarantee(error, analysis.alpha, nulls_only=self.nulls_only)


SHARP, COUNTS = Sharp(nulls_only=False), Sharp(nulls_only=True)
