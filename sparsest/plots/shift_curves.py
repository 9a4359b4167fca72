"""The numbers behind the plot of the bound against the common shift."""

from dataclasses import dataclass
from typing import Any

from sparsest._lib.records import Record
from sparsest.analysis import Request, prepare
from sparsest.data.draws import Case, NullDraws, leaves
from sparsest.errors import InputError
from sparsest.methods.resampling.cases import Cases
from sparsest.methods.resampling.method import draws_of


@dataclass(frozen=True)
class ShiftCurve(Record):
    """The bound if the factor common to all features were known to be each of the `shifts`.

    Shifts are on the scale of the effects, which is log2 for counts, and 0 is the normalisation.
    `lower_bound`, which holds whatever the shift, is the least of the `lower_bounds`.
    """

    shifts: tuple[float, ...]
    lower_bounds: tuple[int, ...]
    lower_bound: int
    alpha: float


def shifts_in(draws: NullDraws | None) -> list[Case]:
    """Return the cases that suppose a shift. Of two readings of the values, the first has them."""
    if draws is None or not draws.cases:
        return []
    return [case for case in draws.cases if case.shift is not None] or shifts_in(
        draws.cases[0].draws
    )


def shift_curve(y: Any, **options: Any) -> ShiftCurve:
    """Return the bound at each common shift that the analysis tries.

    Parameters
    ----------
    y : Scores
        From `from_samples`, of counts or abundances or with ``shift="unknown"``.
    **options
        Those of `estimate_sparsity`.

    Returns
    -------
    ShiftCurve

    Examples
    --------
    >>> import numpy as np
    >>> from sparsest import from_samples
    >>> x = np.random.default_rng(0).normal(size=(12, 200))
    >>> curve = shift_curve(from_samples(x, [0, 1] * 6, shift="unknown", draws=99, rng=0))
    >>> curve.lower_bound, curve.lower_bounds[0] > 50
    (0, True)
    """
    analysis, _ = prepare(Request(y, **options))
    cases = Cases(draws_of(analysis), analysis.alpha)
    if not (shifts := shifts_in(cases.draws)):
        raise InputError.saying("{y} supposes no shift: pass {shift=unknown} to {from_samples}.")
    bounds = {
        case.shift or 0.0: min(
            cases.bound(*leaf).value for leaf in leaves(case.draws, lambda _: True, case.floor)
        )
        for case in shifts
    }
    at, found = zip(*sorted(bounds.items()), strict=True)
    return ShiftCurve(at, found, cases.least().value, analysis.alpha)
