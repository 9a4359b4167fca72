"""The linear model that every feature shares: what is tested, and what is adjusted for."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from sparsest.arrays import Floats, Ints
from sparsest.errors import InputError, Message, say
from sparsest.samples.variables import Variable
from sparsest.wording import counted, listed, quoted

# A column of length 1 that is this close to the others adds nothing to them, as in R's lm.
_COLLINEAR = 1e-7


@dataclass(frozen=True)
class Design:
    """Orthonormal bases, one row a sample, for the `nuisance` and for what is `tested` beyond it.

    Samples with the same number in `strata` have the same strata and covariates, and those with
    the same number in `arms` also have the same value of what is tested.
    """

    nuisance: Floats
    tested: Floats
    strata: Ints
    arms: Ints
    description: str

    @property
    def df(self) -> int:
        """The residual degrees of freedom."""
        return len(self.tested) - self.nuisance.shape[1] - self.tested.shape[1]

    def residuals(self, values: Floats) -> Floats:
        """Return what the nuisance leaves of each column."""
        return values - self.nuisance @ (self.nuisance.T @ values)


def design_of(
    count: int,
    variables: list[Variable],
    coef: Any,
    covariates: list[Variable],
    strata: list[Variable],
) -> Design:
    """Return the model for `count` samples, or say why it cannot be fitted."""
    adjusted = [_centred(each.columns()) for each in covariates]
    ones = np.ones((count, 1))
    if strata:
        numbers = _numbered(np.column_stack([each.values for each in strata]))
        adjusted.append(np.equal.outer(numbers, np.arange(numbers.max() + 1)).astype(float))
    if coef is not None:
        chosen = _chosen(variables, coef)
        others = [each.columns() for at, each in enumerate(variables) if at not in chosen]
        tested = np.column_stack([variables[at].values for at in chosen])
        nuisance = np.column_stack([np.empty((count, 0)), *others, *adjusted])
        names = [variables[at].column or f"column number {at + 1}" for at in chosen]
        subject = f"{listed(names)} in the model matrix"
    elif not variables:
        if strata:
            raise InputError.saying(
                "{strata} are given without a {design}: for pairs, pass which of the two each "
                "sample is. For repeated measures of one mean, average them first."
            )
        tested, nuisance = ones, np.column_stack([np.empty((count, 0)), *adjusted])
        subject = "each mean against 0"
    elif len(variables) > 1:
        raise InputError.saying(
            "{design} has {} columns: pass one variable, or name the columns to test in {coef}.",
            len(variables),
        )
    else:
        subject = _subject(variables[0])
        tested, nuisance = _centred(variables[0].columns()), np.column_stack([ones, *adjusted])
    if adjusted:
        subject += ", adjusted for " + ", ".join(
            [*map(_covariate, covariates), *([f"{numbers.max() + 1} strata"] if strata else [])]
        )
    return _fitted(tested, nuisance, subject)


def _fitted(tested: Floats, nuisance: Floats, subject: str) -> Design:
    basis = _basis(_of_unit_length(nuisance))
    left = _of_unit_length(tested)
    for _ in range(2):  # The second round removes the rounding error of the first.
        left = left - basis @ (basis.T @ left)
    if _basis(left).shape[1] < tested.shape[1]:
        raise InputError.saying(
            "{design} is confounded: the {covariates}, {strata} or other columns determine what is "
            "tested ({}), so no data can tell their effects apart. Leave out the one that does.",
            subject,
        )
    directions = _of_unit_length(left) if left.shape[1] == 1 else np.linalg.qr(left).Q
    arms = _numbered(np.column_stack([nuisance, tested]))
    # Samples that are alike get the same row to the last bit, so that swapping them is no change.
    directions = directions[np.unique(arms, return_index=True)[1][arms]]
    design = Design(basis, directions, _numbered(nuisance), arms, subject)
    if design.df < 1:
        raise InputError.saying(
            "{x} has {}, and the model ({}) has {}, which leaves no degrees of freedom for the "
            "variance: add samples, or adjust for less.",
            counted(len(tested), "sample"),
            subject,
            counted(len(tested) - design.df, "coefficient"),
        )
    return design


def _centred(columns: Floats) -> Floats:
    shifted = columns - columns[0]  # A constant column becomes exactly 0.
    centred: Floats = shifted - shifted.mean(axis=0)
    return centred


def _of_unit_length(columns: Floats) -> Floats:
    lengths = np.hypot.reduce(columns, axis=0, initial=0.0)
    scaled: Floats = columns / np.where(lengths > 0, lengths, 1)
    return scaled


def _basis(columns: Floats) -> Floats:
    vectors, sizes, _ = np.linalg.svd(columns, full_matrices=False)
    return np.ascontiguousarray(vectors[:, sizes > _COLLINEAR])


def _numbered(rows: Floats) -> Ints:
    """Give equal rows the same number, from 0 up."""
    numbers: dict[bytes, int] = {}
    return np.array([numbers.setdefault(row.tobytes(), len(numbers)) for row in rows + 0.0])


def _covariate(variable: Variable) -> str:
    kind = "numeric" if variable.levels is None else counted(len(variable.levels), "level")
    return f"{variable.column or 'a covariate'} ({kind})"


def _subject(variable: Variable) -> str:
    """Say what a variable compares, once it is known to compare something."""
    values, sizes = np.unique(variable.values, return_counts=True)
    if len(values) == 1:
        raise InputError.saying(
            "{} is the same for every sample: pass a variable that differs between them, or leave "
            "it out to test each mean against 0.",
            variable.title,
        )
    if variable.levels is None and len(values) > 2:
        return f"the slope on {variable.column or 'the design'}, taken as a number"
    levels = [quoted(level) for level in variable.levels or [f"{each:g}" for each in values]]
    if alone := [level for level, size in zip(levels, sizes, strict=True) if size == 1]:
        raise InputError.saying(
            "{} has a group of one sample ({}): each group needs at least two. Check the labels, "
            "or leave that sample out.",
            variable.title,
            listed(alone),
        )
    groups = [f"{level} ({size:,} samples)" for level, size in zip(levels, sizes, strict=True)]
    if len(groups) == 2:
        return f"{groups[1]} minus {groups[0]}"
    return f"any difference between {listed(groups)}"


def _chosen(variables: Sequence[Variable], coef: Any) -> list[int]:
    """Return the positions of the columns of a model matrix that `coef` names."""
    if len(variables) == 0 or any(each.levels is not None for each in variables):
        raise InputError.saying(
            "{coef} picks columns of a model matrix: pass a {design} of numbers, one column a "
            "coefficient, or leave {coef} out."
        )
    names = [each.column for each in variables]
    chosen = []
    for each in np.array(coef, dtype=object).ravel():
        if isinstance(each, str) and names.count(each) == 1:
            chosen.append(names.index(each))
        elif isinstance(each, Real) and type(each) is not bool and each in range(len(names)):
            chosen.append(int(float(each)))
        else:
            raise InputError.saying("{coef} is {!r:.60}: {}", each, _choices(names))
    if not chosen or len(set(chosen)) < len(chosen):
        raise InputError.saying("{coef} is empty or repeats a column: {}", _choices(names))
    return chosen


def _choices(names: Sequence[str | None]) -> Message:
    known = listed([quoted(name) for name in names if name is not None])
    template = "pass the name or position of one of the {} columns of {design}{}."
    return say(template, len(names), f" ({known})" if known else "")
