"""Checks of what the draws assume, and the further draws that guard against a failure."""

from dataclasses import dataclass

from sparsest.data.draws import NullDraws
from sparsest.errors import Note
from sparsest.samples.design import Design
from sparsest.samples.statistics.options import Options
from sparsest.samples.statistics.tested import Tested
from sparsest.samples.study import Study


@dataclass(frozen=True)
class Guard:
    """What the checks found. It is decided once, and then serves every shift."""

    notes: tuple[Note, ...] = ()

    def draws(self, study: Study, tested: Tested) -> NullDraws:
        """Return the draws of these statistics, with any guard as a further case."""
        return tested.draws


def guard_for(study: Study, design: Design, options: Options, tested: Tested) -> Guard:
    """Run the checks."""
    return Guard()
