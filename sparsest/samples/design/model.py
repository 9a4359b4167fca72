"""The linear model that every feature shares: what is tested, and what is adjusted for."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sparsest._lib.arrays import Floats, Ints
from sparsest._lib.wording import counted
from sparsest.errors import InputError
from sparsest.samples.design.variables import Variable

# A column of length 1 that is this close to the others adds nothing to them, as in R's lm.
_COLLINEAR = 1e-7


@dataclass(frozen=True)
class Design:
    """Orthonormal bases, one row a sample, for the `nuisance` and for what is `tested` beyond it.

    Four arrays give equal numbers to samples that are alike: `batches` in their strata and
    categorical covariates, `strata` in the whole nuisance, `values` in what is tested, and `arms`
    in everything. A coordinate along the first tested direction is `unit` times its coefficient.

    `claim` is what a headline says of the features that count. Where the rows are contrasts within
    subjects, `collapse` makes them from the study's prepared samples, whose missing values are
    first filled from the basis `unmoved`. `subjects` numbers the rows, in order, if a subject has
    several. `stated` is what the design was made from.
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
    unmoved: Floats | None = None
    subjects: Ints | None = None
    stated: "Hypothesis | None" = None

    @property
    def variables(self) -> Floats | None:
        """The tested columns, before the nuisance is taken out of them."""
        return None if self.stated is None else self.stated.tested

    def taken(self, rows: Ints) -> "Design":
        """Return the same model for some of the samples."""
        assert self.stated is not None and self.collapse is None
        fewer = counted(len(self.tested) - len(rows), "sample")
        tested, nuisance = self.stated.tested[rows], self.stated.nuisance[rows]
        design = design_of(
            Hypothesis(tested, nuisance, f"{self.description}, less {fewer}", self.claim)
        )
        if design.has_lone_group:
            raise InputError(f"a group has one sample left ({design.description}): each needs two.")
        return design

    @property
    def has_lone_group(self) -> bool:
        """Whether groups are compared, and one of them is a single row."""
        sizes = np.bincount(self.values)
        is_grouped = self.has_intercept and len(sizes) == self.tested.shape[1] + 1
        return bool(is_grouped and sizes.min() == 1)

    @property
    def df(self) -> int:
        """The residual degrees of freedom."""
        return len(self.tested) - int(self.nuisance.shape[1] + self.tested.shape[1])

    @property
    def free(self) -> Floats:
        """One less each sample's leverage."""
        return np.asarray(1 - np.square(np.column_stack([self.nuisance, self.tested])).sum(axis=1))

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


@dataclass(frozen=True)
class Hypothesis:
    """Columns of a model matrix: those `tested`, and the `nuisance` that is adjusted for.

    `adjusted` holds the variables that enter the nuisance alone.
    """

    tested: Floats
    nuisance: Floats
    description: str
    claim: str
    adjusted: tuple[Variable, ...] = ()

    @property
    def is_testable(self) -> bool:
        """Whether the nuisance leaves something of every tested direction."""
        return len(basis_of(beyond(self.tested, self.nuisance)).T) == len(self.tested.T)

    @property
    def df(self) -> int:
        """The residual degrees of freedom, if it is testable."""
        return len(self.tested) - int(span_of(self.nuisance).shape[1] + self.tested.shape[1])


def design_of(hypothesis: Hypothesis, rows: str = "sample") -> Design:
    """Return the design that tests a hypothesis, or say why none does. `rows` is their noun."""
    tested, nuisance, subject = hypothesis.tested, hypothesis.nuisance, hypothesis.description
    if not hypothesis.is_testable:
        raise InputError.saying(
            "{design} is confounded: the {covariates}, {strata} or other columns determine what is "
            "tested ({}), so no data can tell their effects apart. Leave out the one that does. If "
            "it says whom the samples came from, pass it as {subject} instead.",
            subject,
        )
    basis, left = span_of(nuisance), beyond(tested, nuisance)
    directions = _of_unit_length(left) if left.shape[1] == 1 else np.linalg.qr(left).Q
    arms = numbered(np.column_stack([nuisance, tested]))
    # Samples that are alike get the same row to the last bit, so that swapping them is no change.
    directions = directions[np.unique(arms, return_index=True)[1][arms]]
    dummies = nuisance[:, [_is_categorical(column, basis) for column in nuisance.T]]
    unit = float(np.hypot.reduce(tested[:, 0]) * np.linalg.norm(left[:, 0]))
    batches, strata, values = map(numbered, (dummies, nuisance, tested))
    design = Design(
        basis,
        directions,
        batches,
        strata,
        values,
        arms,
        unit,
        subject,
        hypothesis.claim,
        stated=replace(hypothesis, adjusted=()),
    )
    if design.df < 1:
        raise InputError.saying(
            "{x} has {}, and the model ({}) has {}, which leaves no degrees of freedom for the "
            "variance: add samples, or adjust for less.",
            counted(len(tested), rows),
            subject,
            counted(len(tested) - design.df, "coefficient"),
        )
    return design


def _is_categorical(column: Floats, basis: Floats) -> bool:
    """Say whether each value of a column has a mean of its own, however the factor was coded."""
    if len(values := np.unique(column)) <= 2 or len(values) > basis.shape[1]:
        return len(values) <= 2
    own = indicators(column)
    return bool(np.abs(own - basis @ (basis.T @ own)).max() < _COLLINEAR)


def indicators(values: NDArray[Any]) -> Floats:
    """Return a column of zeros and ones for each distinct value."""
    return np.asarray(np.equal.outer(values, np.unique(values)), float)


def span_of(columns: Floats) -> Floats:
    """Return an orthonormal basis of what columns of any length span."""
    return basis_of(_of_unit_length(columns))


def beyond(columns: Floats, others: Floats) -> Floats:
    """Return what the `others` leave of columns that were scaled to length 1."""
    basis, left = span_of(others), _of_unit_length(columns)
    for _ in range(2):  # The second round removes the rounding error of the first.
        left = left - basis @ (basis.T @ left)
    return left


def is_within(columns: Floats, others: Floats) -> bool:
    """Say whether the `others` span the columns."""
    return basis_of(beyond(columns, others)).size == 0


def centred(columns: Floats) -> Floats:
    """Return each column less its mean."""
    shifted = columns - columns[0]  # A constant column becomes exactly 0.
    less: Floats = shifted - shifted.mean(axis=0)
    return less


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
