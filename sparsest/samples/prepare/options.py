"""The arguments of `from_samples` that say what the values measure."""

from dataclasses import dataclass
from numbers import Real
from typing import Self

from sparsest._lib.arguments import bad_argument, one_of

KINDS = ("auto", "counts", "abundances", "measurements")


@dataclass(frozen=True)
class Preparation:
    """`is_shift_unknown` is None where the kind decides."""

    kind: str
    is_shift_unknown: bool | None

    @classmethod
    def of(cls, kind: object, shift: object) -> Self:
        """Return what these arguments ask for."""
        is_unknown = isinstance(shift, str) and shift == "unknown"
        is_zero = isinstance(shift, Real) and not isinstance(shift, bool) and shift == 0
        if not (shift is None or is_unknown or is_zero):
            raise bad_argument("shift", shift, '"unknown", or 0 to trust the normalisation')
        return cls(one_of(kind, "kind", KINDS), None if shift is None else is_unknown)
