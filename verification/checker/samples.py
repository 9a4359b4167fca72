"""Count the tables of `from_samples` again, from its residuals and its relabelled designs."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from verification.proofs.balls import require

_Floats = NDArray[np.float64]
_Counts = NDArray[np.int64]
# The package divides in single precision, which errs by about 1e-7 in each step.
_ERROR = 1e-6


class Model(NamedTuple):
    """`residuals` have length 1, and `totals` add a prior's sum of squares to that.

    A basis starts with `n_tested` directions, and is rounded to multiples of 1 / `steps`. Welch's t
    gives the size of the `smaller` group, and otherwise it is 0. `edges` cut the ratio of the
    explained to the residual sum of squares, or for Welch's t its square, into cells.
    """

    residuals: _Floats
    totals: _Floats
    nuisance: _Floats
    n_tested: int
    steps: float
    smaller: int
    edges: _Floats


def _cell_range(model: Model, basis: _Floats) -> tuple[_Counts, _Counts]:
    """Return the lowest and the highest cell that rounding errors allow each feature."""
    along = (np.rint(basis * model.steps) / model.steps).T @ model.residuals
    explained = np.square(along[: model.n_tested]).sum(axis=0)
    left = model.totals - explained
    if few := model.smaller:
        count = len(basis)
        if basis.shape[1] > 1:
            within = np.square(along[1:]).sum(axis=0)
        else:
            within = few * model.residuals[np.argsort(-np.abs(basis[:, 0]))[:few]].var(axis=0)
        variances = within / (few - 1) / few + (left - within) / (count - few - 1) / (count - few)
        left = variances / (1 / few + 1 / (count - few))
    lowest, highest = (
        model.edges.searchsorted(explained / np.maximum(left + error, 1e-300), side="right")
        for error in (_ERROR * model.totals, -_ERROR * model.totals)
    )
    return lowest, highest


def _require_relabelling(model: Model, basis: _Floats, real: _Floats, is_rotated: bool) -> None:
    spanned = np.column_stack([model.nuisance, basis])
    is_orthonormal = np.allclose(spanned.T @ spanned, np.eye(spanned.shape[1]), atol=1e-8)
    require(is_orthonormal, "a draw does not keep the covariates as they are")
    is_reordered = np.array_equal(np.sort(np.abs(basis), axis=0), np.sort(np.abs(real), axis=0))
    require(is_rotated or is_reordered, "a draw neither permutes the samples nor flips them")


def _beyond(rows: _Counts, cells: _Counts, shape: tuple[int, ...]) -> _Counts:
    table = np.zeros(shape, np.int64)
    np.add.at(table, (rows, cells), 1)
    return table[:, ::-1].cumsum(axis=1)


def retabulate_samples(
    model: Model, real: _Floats, bases: _Floats, cells: _Counts, tables: _Counts, is_rotated: bool
) -> None:
    """Raise NotProvedError unless the observed `cells` and the `tables` are those of these bases.

    A value within rounding error of an edge may be counted on either side of it.
    """
    lowest, highest = _cell_range(model, real)
    require(bool(np.all((lowest <= cells) & (cells <= highest))), "a cell is not that of the data")
    require(len(bases) == len(tables), "the draws differ")
    for basis, table in zip(bases, tables, strict=True):
        _require_relabelling(model, basis, real, is_rotated)
        fewest, most = (_beyond(cells, each, table.shape) for each in _cell_range(model, basis))
        stated = table[:, ::-1].cumsum(axis=1)
        is_true = bool(np.all((fewest <= stated) & (stated <= most)))
        require(is_true, "a table is not true of the samples")
