"""The least bound, and the greatest p-value, over the cases of which one need hold."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple
from weakref import WeakKeyDictionary

from sparsest.data.draws import Case, NullDraws, leaves
from sparsest.methods.resampling import ranks
from sparsest.methods.resampling.exceedances import JointCounts
from sparsest.methods.resampling.statistics import CELLS, TAILS

# A report asks for several least bounds, and a curve of p-values for the same one at each point.
_FOUND: WeakKeyDictionary[NullDraws, dict[tuple[int, bool], tuple[int, dict[str, int]]]]
_FOUND = WeakKeyDictionary()


def joint_counts(draws: NullDraws, *, one_sided: bool = False) -> JointCounts:
    """Count the features by their observed and their drawn cell, in one pass over the draws."""
    guard = None if draws.guard is None else joint_counts(draws.guard, one_sided=one_sided)
    return JointCounts(
        draws.tables(TAILS, draws.cells(TAILS), CELLS),
        one_sided or draws.is_wide,
        guard,
        draws.is_normalised,
    )


class Least(NamedTuple):
    """A bound, and how far towards it each statistic reaches."""

    value: int
    reaches: dict[str, int]


@dataclass(frozen=True)
class Cases:
    """The draws of an analysis, and its level."""

    draws: NullDraws
    alpha: float
    one_sided: bool = False

    def bound(self, draws: NullDraws, floor: int | None, best: Least | None = None) -> Least:
        """Return the bound in one case, or the `best` so far if that is no higher.

        A floor takes 1 off the critical rank, unless that is 1.
        """
        rank = ranks.critical_rank(self.alpha, draws.count)
        pays = floor is not None and rank > 1
        found, key = _FOUND.setdefault(draws, {}), (rank - pays, self.one_sided)
        if key not in found:
            tables = joint_counts(draws, one_sided=self.one_sided)
            if best is not None and ranks.reaches(tables, key[0], best.value):
                return best
            found[key] = ranks.lower_bound(tables, key[0])
        own = Least(max(found[key][0], (floor or 0) * pays), found[key][1])
        return own if best is None or own.value < best.value else best

    def least(
        self, wanted: Callable[[Case], bool] = lambda case: True, *, floors: bool = True
    ) -> Least:
        """Return the least bound of the cases that are wanted, with or without their floors."""
        best, has_floors = None, floors and ranks.critical_rank(self.alpha, self.draws.count) > 1

        def may_lower(case: Case) -> bool:
            return wanted(case) and (best is None or (case.floor or 0) * has_floors < best.value)

        for draws, floor in leaves(self.draws, may_lower):
            best = self.bound(draws, floor if floors else None, best)
        assert best is not None
        return best

    def log_pvalue(self, k0: int) -> float:
        """Return the logarithm of the greatest p-value of "at most k0 features differ"."""
        worst, by_floor = -math.inf, ranks.log_pvalue(2, self.draws.count)

        def may_raise(case: Case) -> bool:
            return worst < (by_floor if (case.floor or 0) > k0 else 0)

        for draws, floor in leaves(self.draws, may_raise):
            rank = ranks.rank_needed(joint_counts(draws, one_sided=self.one_sided), k0)
            if floor is not None and rank > 1:
                rank = 2 if floor > k0 else min(rank + 1, draws.count + 1)
            worst = max(worst, ranks.log_pvalue(rank, draws.count))
        return worst

    def beside(self) -> dict[str, int]:
        """Return the bounds that assume more: with no guard, and with no shift."""
        found, every = {}, _all_built(self.draws)
        if any(case.is_guard for case in every):
            found["any_difference"] = self.least(lambda case: not case.is_guard).value
        if any(case.shift for case in every):
            found["trusted"] = self.least(lambda case: not case.shift, floors=False).value
        return found


def _all_built(draws: NullDraws) -> list[Case]:
    """Return the cases, and those within the first, which is always built."""
    return [*draws.cases, *_all_built(draws.cases[0].draws)] if draws.cases else []
