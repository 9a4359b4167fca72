"""Hand the checker what it needs to count the tables of any draws again."""

import numpy as np
from scipy.special import ndtri

from sparsest import InputError
from sparsest._lib.arrays import Floats, Ints
from sparsest.data.draws import AnyOf, NullDraws
from sparsest.data.given_draws import GivenDraws
from sparsest.data.numbers import widened
from sparsest.samples.statistics.draws import SampleDraws
from verification.checker import retabulate
from verification.checker.samples import Model, retabulate_samples


def recounted(draws: NullDraws, tails: Floats) -> Ints:
    """Return the tables of the main draws, once the checker agrees with them.

    A guard or a further case can only lower a bound, so the proof needs none of them.
    """
    while isinstance(draws, AnyOf):
        draws = draws.main
    cells = draws.cells(tails)
    tables = draws.tables(tails, cells, len(tails) + 1)
    if isinstance(draws, GivenDraws):
        _given(draws, tails, tables)
    elif type(draws) is SampleDraws:
        _of_samples(draws, tails, cells[cells >= 0], tables)
    else:
        raise InputError.saying("draws with {factors} removed have no certificate.")
    return tables


def _given(draws: GivenDraws, tails: Floats, tables: Ints) -> None:
    one_sided, matrix = draws.scores.kind == "one_sided_p", draws.matrix
    if draws.are_pvalues:
        matrix = -ndtri(widened(matrix) / (1 if one_sided else 2))
    sizes = draws.scores.values if one_sided else np.abs(draws.scores.values)
    retabulate(tables, draws.edges(tails), np.minimum(sizes, draws.ceiling), matrix, one_sided)


def _of_samples(draws: SampleDraws, tails: Floats, cells: Ints, tables: Ints) -> None:
    rule, kept = draws.fitter.quantisation, draws.is_kept
    model = Model(
        residuals=draws.gathered(lambda _, codes: codes)[:, kept].astype(float) / rule.length,
        totals=draws.ceilings[kept].astype(float) / rule.length**4,
        nuisance=rule.design.nuisance,
        n_tested=rule.n_tested,
        steps=rule.length,
        smaller=len(rule.design.smaller) * rule.is_welch,
        edges=rule.edges(tails, draws.df),
    )
    bases = next(draws.group.batches(rule.basis, draws.count, draws.seed, draws.count))
    retabulate_samples(model, rule.basis, bases, cells, tables, draws.scheme == "rotation")
