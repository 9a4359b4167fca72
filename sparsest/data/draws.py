"""Null draws: vectors of statistics that, on the null features, are exchangeable with the data."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, Self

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
    give the level alone; the data must beat each of them too. `exact` is False where the level is
    measured and not proved, for the reason that `caveat` gives. Draws that have `cases` stand for
    those, of which one need hold. Draws that are far wider than the data's null law say `is_wide`,
    and those of samples that were brought to one size say `is_normalised`.
    """

    count: int
    scheme: str
    seed: int | None
    assumption: str
    guard: "NullDraws | None" = None
    exact: bool = True
    caveat: str = "The draws only approximate the law of the null statistics"
    is_wide: bool = False
    is_normalised: bool = False
    cases: "tuple[Case, ...]" = ()

    @abstractmethod
    def cells(self, tails: Floats) -> Ints:
        """Return the observed cell of each feature, or -1 for one that is left out."""

    @abstractmethod
    def tables(self, tails: Floats, groups: Ints, n_groups: int) -> Ints:
        """Count the features by draw, group and drawn cell, in one pass over the draws.

        `groups` puts each feature in one of `n_groups` groups, or with -1 in none.
        """


@dataclass(eq=False)
class Case:
    """One way in which the data may be exchangeable with draws, which `build` makes when needed.

    The least of the cases' bounds holds if any one case does. A `floor` is a bound that holds in
    this case at the price of one critical rank, and is known without its draws. Only the cases
    `for_sets` enter the bounds for sets. One that `is_guard` lowers the others to a count of means.
    `shift` is the common factor that the case supposes, on the scale of the effects.
    """

    build: Callable[[], NullDraws]
    floor: int | None = None
    for_sets: bool = True
    is_guard: bool = False
    shift: float | None = None

    @classmethod
    def of(cls, draws: NullDraws, *, is_guard: bool = False) -> Self:
        """Return the case of draws that exist already."""
        return cls(partial(_itself, draws), is_guard=is_guard)

    @cached_property
    def draws(self) -> NullDraws:
        """The draws, with the statistics that they belong to."""
        return self.build()

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "draws"}


def _itself(draws: NullDraws) -> NullDraws:
    return draws


class AnyOf(NullDraws):
    """Several cases, of which one need hold. Plots and rankings show the `main` draws."""

    def __init__(
        self, main: NullDraws, cases: Iterable[Case], assumption: str, exact: bool
    ) -> None:
        self.main, self.cases, self.assumption, self.exact = main, tuple(cases), assumption, exact
        self.count, self.scheme, self.seed = main.count, main.scheme, main.seed
        self.guard = main.guard

    def __repr__(self) -> str:
        return repr(self.main)

    def cells(self, tails: Floats) -> Ints:
        return self.main.cells(tails)

    def tables(self, tails: Floats, groups: Ints, n_groups: int) -> Ints:
        return self.main.tables(tails, groups, n_groups)


def leaves(
    draws: NullDraws, wanted: Callable[[Case], bool], floor: int | None = None
) -> Iterator[tuple[NullDraws, int | None]]:
    """Yield the draws of each case that is `wanted` when its turn comes, with its floor."""
    if not draws.cases:
        yield draws, floor
    for case in draws.cases:
        if wanted(case):
            yield from leaves(case.draws, wanted, floor if case.floor is None else case.floor)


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
