"""The law of one value: a Gaussian, Student's t, or the z-score of a p-value."""

import math
from dataclasses import dataclass

from sparsest._lib.arguments import bad_argument
from sparsest.errors import InputError, say
from sparsest.model.noise import Noise
from sparsest.model.scale import Known, Scale


@dataclass(frozen=True)
class Law:
    """`noise` gives the tail probabilities, and `label` names the law in a refusal."""

    noise: Noise
    label: str
    shape: str = "Gaussian"

    def of_all(self, scale: Scale) -> str:
        """State that every value follows the law, around its own mean."""
        return f"each is {self.shape} with {scale.assumption}"

    def of_nulls(self, scale: Scale) -> str:
        """State that the null values follow the law."""
        return f"the null ones are {self.shape} with {scale.assumption}"

    def is_held_to_unit_sigma(self, scale: Scale) -> bool:
        """Say whether a count of null tails must reject at sigma = 1 too, beside this scale."""
        return False


class Gaussian(Law):
    """The values are z-scores."""


class Student(Law):
    """The values are t statistics."""


class PValues(Law):
    """The values are the z-scores of two-sided p-values, which may be conservative."""

    def of_nulls(self, scale: Scale) -> str:
        valid = "the null p-values are valid (uniform, conservative or discrete)"
        if self.is_held_to_unit_sigma(scale):
            return f"{valid} or come from Gaussian values with {scale.assumption}"
        return valid if scale.sigma == 1.0 else super().of_nulls(scale)

    def is_held_to_unit_sigma(self, scale: Scale) -> bool:
        # Conservative p-values pass for narrow noise, and the least conservative for signal.
        return not isinstance(scale, Known) and scale.high >= 1


class OneSidedPValues(PValues):
    """The values are the z-scores of one-sided p-values, and only positive ones count."""


def law_of(kind: str, df: float | None) -> Law:
    """Return the law of values of this kind ("z", "p" or "one_sided_p"), t if they have `df`."""
    if df is None or df == math.inf:
        if kind == "one_sided_p":
            return OneSidedPValues(Noise(one_sided=True), "one-sided p-values")
        return PValues(Noise(), "p-values") if kind == "p" else Gaussian(Noise(), "z-scores")
    if df < 1:
        raise bad_argument("df", df, "degrees of freedom of at least 1")
    if kind != "z":
        raise InputError.saying(
            "{df} is given but these values come from p-values: leave {df} out, or pass the "
            "t statistics themselves."
        )
    shape = f"a t statistic on {df:g} degrees of freedom whose numerator is Gaussian"
    return Student(Noise(df), say("t statistics ({df})"), shape)
