"""The arguments of `from_samples` that say how to test, checked before any value is read."""

from dataclasses import dataclass, replace
from numbers import Real
from typing import Self

import numpy as np

from sparsest._lib.arguments import Seed, bad_argument, generator, one_of, whole_number
from sparsest.samples.schemes.choice import SCHEMES
from sparsest.samples.statistics.moderation import NO_PRIOR, Prior, given_prior

# A design with fewer relabellings is enumerated, so only those that are made meet `MOST_DRAWS`.
_MOST_ASKED = 10_000_000


@dataclass(frozen=True)
class Options:
    """`prior` is that of the variances, or None if it is to be fitted."""

    scheme: str
    draws: int
    seed: int
    equal_var: bool | str
    prior: Prior | None
    progress: bool
    factors: int | str = 0
    is_prior_auto: bool = False

    def for_values(self, *, moderates: bool) -> Self:
        """Return the options for a kind of values whose variances it `moderates` by default."""
        return replace(self, prior=None) if moderates and self.is_prior_auto else self

    @classmethod
    def of(
        cls,
        scheme: object,
        draws: object,
        rng: Seed,
        equal_var: object,
        moderated: object,
        factors: object,
        progress: object,
    ) -> Self:
        """Return the options that these arguments give."""
        seed = whole_number(rng, "rng") if isinstance(rng, Real) else generator(rng).integers(2**31)
        return cls(
            one_of(scheme, "scheme", SCHEMES),
            whole_number(draws, "draws", least=1, most=_MOST_ASKED),
            int(seed),
            "auto" if is_auto(equal_var) else flag(equal_var, "equal_var"),
            NO_PRIOR if is_auto(moderated) else given_prior(moderated),
            flag(progress, "progress"),
            "auto" if is_auto(factors) else whole_number(factors, "factors"),
            is_auto(moderated),
        )


def is_auto(value: object) -> bool:
    """Say whether an argument leaves the choice to the package."""
    return isinstance(value, str) and value == "auto"


def flag(value: object, name: str) -> bool:
    """Return an argument that must be true or false."""
    if not isinstance(value, bool | np.bool_):
        raise bad_argument(name, value, "true or false")
    return bool(value)
