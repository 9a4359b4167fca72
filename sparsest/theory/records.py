"""The discrete measures that the theory's priors are."""

from dataclasses import dataclass

from sparsest._lib.arrays import Floats
from sparsest._lib.records import Record


@dataclass(frozen=True, kw_only=True)
class Measure(Record):
    """A measure that puts mass `weights[i]` on `points[i]`, with the points in rising order."""

    points: tuple[float, ...]
    weights: tuple[float, ...]


def symmetric_measure(sizes: Floats, masses: Floats, at_zero: float | None = None) -> Measure:
    """Return the measure that shares each mass evenly between a size and its negative."""
    halves = masses / 2
    zero, mass_at_zero = ((), ()) if at_zero is None else ((0.0,), (at_zero,))
    return Measure(
        points=(*(-sizes[::-1]).tolist(), *zero, *sizes.tolist()),
        weights=(*halves[::-1].tolist(), *mass_at_zero, *halves.tolist()),
    )
