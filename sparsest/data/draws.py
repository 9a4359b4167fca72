"""Null draws: vectors of statistics that, on the null features, are exchangeable with the data."""

from abc import ABC, abstractmethod

import numpy as np

from sparsest._lib.arrays import Floats, Ints
from sparsest.errors import InputError

# Each draw leaves a table of about 1.4 kB, or twice that with over 32,767 features.
MOST_DRAWS = 2_000_000
_IN_BATCH = 8192


class NullDraws(ABC):
    """`count` draws, which a method sees only through counts in cells that it has fixed.

    Cells are cut at falling null tail probabilities, `tails`: cell 0 is the least extreme, and
    cell len(tails) the most. The data and the draws go through the same arithmetic, so the level
    is exact even where those probabilities are not. The data are not among the draws, except by
    chance. Whether a feature is left out never depends on the labels.

    `scheme` names how the draws were made, and `seed` repeats them. `assumption` completes "If"
    with what makes them exchangeable. `guard` holds draws under a weaker assumption, too few to
    give the level alone; the data must beat each of them too.
    """

    count: int
    scheme: str
    seed: int | None
    assumption: str
    guard: "NullDraws | None" = None

    @abstractmethod
    def cells(self, tails: Floats) -> Ints:
        """Return the observed cell of each feature, or -1 for one that is left out."""

    @abstractmethod
    def tables(self, tails: Floats, groups: Ints, n_groups: int) -> Ints:
        """Count the features by draw, group and drawn cell, in one pass over the draws.

        `groups` puts each feature in one of `n_groups` groups, or with -1 in none.
        """


def refuse_too_many(count: int) -> None:
    """Refuse more draws than their tables have room for, before any is made."""
    if count > MOST_DRAWS:
        raise InputError.saying(
            "{draws} is {:,}, over the limit of {:,}: ask for fewer. A bound hardly moves beyond "
            "10,000.",
            count,
            MOST_DRAWS,
        )


def empty_tables(count: int, n_groups: int, n_cells: int, n: int) -> Ints:
    """Return room for the tables of `count` draws of `n` features, in a type that just does."""
    return np.empty(
        (count, n_groups, n_cells), np.promote_types(np.min_scalar_type(-n - 1), np.int16)
    )


def batches_of(tables: Ints) -> list[Ints]:
    """Split tables by draws, so that the work on them takes no more memory as the draws grow."""
    return [tables[start : start + _IN_BATCH] for start in range(0, len(tables), _IN_BATCH)]
