"""What every method is asked, and what it answers."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from sparsest._lib.findings import Bound, Verdict
from sparsest.errors import Note
from sparsest.methods.dataset import Dataset
from sparsest.model import Model


@dataclass(frozen=True)
class Analysis:
    """The data, the model and the level, all checked. `rng` serves a method that draws.

    `notes` tell how the data were read, and `claim` is that of Scores.
    """

    data: Dataset
    model: Model
    alpha: float
    rng: np.random.Generator | None = None
    notes: tuple[Note, ...] = ()
    claim: str | None = None


class Method(Protocol):
    """A bound and a test. It is asked only about models that its row of the table serves."""

    @property
    def nulls_only(self) -> bool:
        """Whether it assumes nothing of the values that are not null."""

    def bound(self, analysis: Analysis) -> Bound:
        """Return the lower bound on the number of non-zero means."""

    def test(self, analysis: Analysis, k0: int) -> tuple[Verdict, int]:
        """Return the test of "at most k0 means are non-zero", and the bound."""

    def guarantee(self, analysis: Analysis, error: str) -> str:
        """Return the sentence that bounds the chance of `error`, with all that it assumes."""
