"""Null draws: vectors of statistics that, on the null features, are exchangeable with the data."""

from abc import ABC, abstractmethod

from sparsest.arrays import Floats, Ints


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
