"""The linear model that every feature shares: what is tested, and what is adjusted for."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from sparsest._lib.arrays import Floats, Ints
from sparsest._lib.wording import counted, listed, quoted
from sparsest.errors import InputError, Message, say
from sparsest.samples.design.variables import Variable, is_number

# A column of length 1 that is this close to the others adds nothing to them, as in R's lm.
_COLLINEAR = 1e-7


@dataclass(frozen=True)
class Design:
    """Orthonormal bases, one row a sample, for the `nuisance` and for what is `tested` beyond it.

    Four arrays give equal numbers to samples that are alike: `batches` in their strata and
    categorical covariates, `strata` in the whole nuisance, `values` in what is tested, and `arms`
    in everything. A coordinate along the first tested direction is `unit` times its coefficient.

    `claim` is what a headline says of the features that count. Where the rows are contrasts within
    subjects, `collapse` makes them from the study's prepared samples.
    """

    nuisance: Floats
    tested: Floats
    batches: Ints
    strata: Ints
    values: Ints
    arms: Ints
    unit: float
    description: str
    claim: str = "differ"
    collapse: Floats | None = None

    @property
    def df(self) -> int:
        """The residual degrees of freedom."""
        return len(self.tested) - int(self.nuisance.shape[1] + self.tested.shape[1])

    @property
    def has_intercept(self) -> bool:
        """Whether the nuisance holds the constant."""
        return bool(np.abs(self.residuals(np.ones(len(self.tested)))).max() < _COLLINEAR)

    @cached_property
    def group_sizes(self) -> tuple[int, int] | None:
        """The smaller and the larger size, if two groups are compared and that is all."""
        sizes = sorted(np.bincount(self.arms).tolist())
        is_plain = self.nuisance.shape[1] == 1 and not self.strata.any()
        return (sizes[0], sizes[1]) if is_plain and len(sizes) == 2 and sizes[0] > 1 else None

    @cached_property
    def smaller(self) -> Ints:
        """The samples of the smaller of two such groups. Empty if there is no such group."""
        if self.group_sizes is None or len(set(self.group_sizes)) == 1:
            return np.empty(0, np.int64)
        return np.flatnonzero(self.arms == np.bincount(self.arms).argmin())

    def welch_variance(self, smaller: Floats, larger: Floats) -> Floats:
        """Return what takes the pooled variance's place, from each group's sum of squares."""
        few, count = len(self.smaller), len(self.tested)
        many = count - few
        return smaller * (many / count / (few - 1)) + larger * (few / count / (many - 1))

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
        numbers = numbered(np.column_stack([each.values for each in strata]))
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
    basis = basis_of(_of_unit_length(nuisance))
    left = _of_unit_length(tested)
    for _ in range(2):  # The second round removes the rounding error of the first.
        left = left - basis @ (basis.T @ left)
    if basis_of(left).shape[1] < tested.shape[1]:
        raise InputError.saying(
            "{design} is confounded: the {covariates}, {strata} or other columns determine what is "
            "tested ({}), so no data can tell their effects apart. Leave out the one that does.",
            subject,
        )
    directions = _of_unit_length(left) if left.shape[1] == 1 else np.linalg.qr(left).Q
    arms = numbered(np.column_stack([nuisance, tested]))
    # Samples that are alike get the same row to the last bit, so that swapping them is no change.
    directions = directions[np.unique(arms, return_index=True)[1][arms]]
    dummies = nuisance[:, [len(np.unique(column)) <= 2 for column in nuisance.T]]
    unit = float(np.hypot.reduce(tested[:, 0]) * np.linalg.norm(left[:, 0]))
    batches, strata, values = map(numbered, (dummies, nuisance, tested))
    design = Design(basis, directions, batches, strata, values, arms, unit, subject)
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


def basis_of(columns: Floats) -> Floats:
    """Return an orthonormal basis of what columns of length up to 1 span."""
    vectors, sizes, _ = np.linalg.svd(columns, full_matrices=False)
    return np.ascontiguousarray(vectors[:, sizes > _COLLINEAR])


def numbered(rows: Floats) -> Ints:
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
        elif is_number(each) and each in range(len(names)):
            chosen.append(int(each))
        else:
            raise InputError.saying("{coef} is {!r:.60}: {}", each, _choices(names))
    if not chosen or len(set(chosen)) < len(chosen):
        raise InputError.saying("{coef} is empty or repeats a column: {}", _choices(names))
    return chosen


def _choices(names: Sequence[str | None]) -> Message:
    known = listed([quoted(name) for name in names if name is not None])
    template = "pass the name or position of one of the {} columns of {design}{}."
    return say(template, len(names), f" ({known})" if known else "")
