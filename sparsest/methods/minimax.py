"""The procedures of Carpentier and Verzelen, as the table of methods calls them."""

import math
from typing import Any

from sparsest._lib.findings import Bound, Verdict
from sparsest.errors import InputError
from sparsest.methods.checks.zeros import refuse_stray_zeros
from sparsest.methods.protocol import Analysis
from sparsest.minimax import procedures

# Rounding errors up to this many sigma / sqrt(n) are ignored by the paper's method. They move a
# count by at most half a standard deviation, a third of the slack in the threshold that they hit
# hardest (t = 1). docs/rounding.md has the measured level.
_IMMATERIAL_ROUNDING = 0.5
_MEDIAN_OF_NOISE = 0.6745


class Minimax:
    """It reads the values themselves, several times, and so takes no sketch."""

    nulls_only = False

    def bound(self, analysis: Analysis) -> Bound:
        return procedures.lower_bound(**_arguments(analysis))

    def test(self, analysis: Analysis, k0: int) -> tuple[Verdict, int]:
        verdict, bound = procedures.test(k0=k0, **_arguments(analysis))
        return verdict, bound.value

    def guarantee(self, analysis: Analysis, error: str) -> str:
        return procedures.guarantee(analysis.model.scale, analysis.alpha, error)


MINIMAX = Minimax()


def _arguments(analysis: Analysis) -> dict[str, Any]:
    data, scale = analysis.data, analysis.model.scale
    if data.source is None:
        raise InputError.saying(
            "{method=minimax} needs the values themselves, which a sketch does not keep: "
            "pass them, or use {method=sharp}."
        )
    refuse_stray_zeros(data, scale)
    sigma = scale.low or data.sketch.quantile(0.25) / _MEDIAN_OF_NOISE
    # The paper's largest threshold stays below 10 sigma for any n and alpha of practical use.
    error = data.reading.worst_error(10 * sigma)
    if not math.isfinite(error):
        raise InputError.saying(
            "{method=minimax} has no guarantee for values rounded this coarsely: use "
            "{method=counts} or {method=sharp}."
        )
    error *= error * math.sqrt(data.n) > _IMMATERIAL_ROUNDING * sigma
    setting = {"sigma": scale.sigma, "alpha": analysis.alpha, "rng": analysis.rng}
    return {"source": data.source, "n": data.n, "rounding_error": error, **setting}
