"""The resampling method, as the table of methods calls it."""

import math
from collections.abc import Iterator

import numpy as np

from sparsest._lib.findings import Bound, Check, Verdict
from sparsest._lib.wording import counted
from sparsest.data.draws import NullDraws
from sparsest.errors import InputError, Note, doubt, remark, say
from sparsest.methods.protocol import Analysis
from sparsest.methods.resampling import ranks
from sparsest.methods.resampling.cases import Cases, joint_counts
from sparsest.methods.resampling.exceedances import JointCounts
from sparsest.model.dependence import Resampled

# Draws are noted as too wide when over a fifth of them lie beyond z = 2.5, where 1.2% should.
_FAR_CELL, _TOO_MANY_FAR = 10, 0.2
_MORE_DRAWS = {"given": "pass more {null_draws}", "rotation": "ask for more {draws}"}
_MORE_OR_ROTATE = "ask for more {draws}; if the samples allow no more, use {scheme=rotation}"


class Resampling:
    """It needs only that the null features be exchangeable between the data and the draws."""

    nulls_only = True

    def bound(self, analysis: Analysis) -> Bound:
        cases, notes = _read(analysis)
        value, reaches = cases.least()
        components = {name: float(reach) for name, reach in reaches.items()}
        return Bound(value, components, notes=notes, beside=cases.beside())

    def test(self, analysis: Analysis, k0: int) -> tuple[Verdict, int]:
        cases, notes = _read(analysis)
        bound, reaches = cases.least()
        checks = tuple(Check(name, float(k), k0 + 1.0, k > k0) for name, k in reaches.items())
        return Verdict(cases.log_pvalue(k0), bound > k0, float(bound), checks, notes), bound

    def guarantee(self, analysis: Analysis, error: str) -> str:
        return analysis.model.guarantee(error, analysis.alpha, nulls_only=True)


RESAMPLING = Resampling()


def draws_of(analysis: Analysis) -> NullDraws:
    """Return the draws of an analysis, if there are enough of them for its alpha."""
    dependence, alpha = analysis.model.dependence, analysis.alpha
    if not isinstance(dependence, Resampled):
        raise InputError.saying(
            "there are no null draws: pass {null_draws}, or use {from_samples}."
        )
    draws = dependence.draws
    if ranks.critical_rank(alpha, draws.count) == 0:
        raise InputError.saying(
            "{alpha} is {:g}, but {} can give no p-value below 1/{:,}: it needs at least {:,} "
            "draws. Raise {alpha}, or {}.",
            alpha,
            counted(draws.count, "null draw"),
            draws.count + 1,
            ranks.fewest_draws(alpha),
            say(_MORE_DRAWS.get(draws.scheme, _MORE_OR_ROTATE)),
        )
    return draws


def _read(analysis: Analysis) -> tuple[Cases, tuple[Note, ...]]:
    draws, one_sided = draws_of(analysis), analysis.model.law.noise.one_sided
    is_given = draws.scheme == "given"
    notes = tuple(_doubts(joint_counts(draws, one_sided=one_sided))) if is_given else ()
    return Cases(draws, analysis.alpha, one_sided), notes


def _doubts(tables: JointCounts) -> Iterator[Note]:
    """Yield the signs that draws made elsewhere are not what they should be."""
    n, observed, drawn = tables.n, tables.observed, tables.drawn
    copies = int(np.count_nonzero(np.trace(tables.counts, axis1=1, axis2=2) == n))
    # With fewer features, a draw can share all their cells by chance.
    is_varied = n - observed.max() >= 10
    if is_varied and copies:
        yield remark(
            "data_among_draws",
            "{y} itself is among the {null_draws} ({}). That is safe but costs power: unless it "
            "was drawn by chance, leave it out.",
            counted(copies, "time"),
        )
    distinct = len({table.tobytes() for table in tables.counts})
    if is_varied and not copies and 2 * distinct <= len(drawn):
        yield doubt(
            "repeated_draws",
            "The {null_draws} repeat themselves ({:,} distinct), yet none repeats {y}. Unless they "
            "were drawn from all relabellings, the real one included, the result does not hold.",
            distinct,
        )
    if drawn[:, _FAR_CELL:].sum() > _TOO_MANY_FAR * drawn.sum() + 10:
        yield doubt(
            "wide_draws",
            "The {null_draws} are far wider than noise, which costs power: check that they are on "
            "the scale of {y}, and state that scale with {sigma} or {df}.",
        )
    # Signal only empties the centre. The margin is at least four standard deviations of a count.
    if not tables.one_sided and observed[0] > drawn[:, 0].max() + 2 * math.sqrt(n):
        yield doubt(
            "unlike_draws",
            "{y} has far more values near 0 than any of the {null_draws}, which no signal "
            "explains. The result holds only if both are the same statistic on the same scale.",
        )
