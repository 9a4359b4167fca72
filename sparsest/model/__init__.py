"""What is assumed of the data. Each part checks itself and words its own assumption."""

from dataclasses import dataclass

from sparsest.model.dependence import Dependence, Independent, Local, Resampled
from sparsest.model.law import Law
from sparsest.model.scale import Scale


class Whole:
    """Every test that was run is among the values."""

    label = "a whole set of tests"


class TopHits:
    """The values are a selection, made in any way, out of more tests."""

    label = "a table of top hits"


@dataclass(frozen=True)
class Model:
    """The law of one value, its scale, the dependence between values, and which are listed."""

    law: Law
    scale: Scale
    dependence: Dependence
    coverage: Whole | TopHits

    @property
    def parts(self) -> tuple[Law, Scale, Dependence, Whole | TopHits]:
        """The parts, by whose classes the table of methods knows a model."""
        return self.law, self.scale, self.dependence, self.coverage

    @property
    def label(self) -> str:
        """What is assumed, in a few words. Where sigma cannot be fitted, 1 goes without saying."""
        plain = self.scale.sigma == 1 and not isinstance(self.dependence, Independent | Local)
        return str(self.dependence.label) + ("" if plain else f" and {self.scale.label}")

    @property
    def exact(self) -> bool:
        """Whether a level under this model is proved, as against measured."""
        return not isinstance(self.dependence, Resampled) or self.dependence.draws.exact

    def guarantee(self, error: str, alpha: float, *, nulls_only: bool) -> str:
        """Return the sentence that bounds the chance of `error`.

        `nulls_only` says that the method assumes nothing of the values that are not null.
        """
        if nulls_only:
            law, rest = self.law.of_nulls(self.scale), "the others are"
        else:
            law, rest = self.law.of_all(self.scale), "the means"
        premise = self.dependence.premise(f"{law}, then whatever {rest}")
        if self.exact:
            return f"{premise}, {error} with probability at most {alpha:g}, at every n."
        caveat = self.dependence.draws.caveat if isinstance(self.dependence, Resampled) else ""
        return (
            f"{premise}, {error} with probability approximately {alpha:g} or less. {caveat}, so "
            "this level is measured, not proved."
        )
