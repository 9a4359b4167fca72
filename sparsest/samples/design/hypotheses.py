"""From weights on a model's coefficients to what is tested, what is adjusted for, and the words."""

from dataclasses import replace

import numpy as np
from scipy.linalg import qr

from sparsest._lib.arrays import Floats
from sparsest._lib.wording import counted, listed, quoted
from sparsest.errors import InputError, say
from sparsest.samples.design.contrasts import coding_of
from sparsest.samples.design.model import Hypothesis, centred, indicators, is_within, numbered
from sparsest.samples.design.terms import ModelMatrix, ModelTerm
from sparsest.samples.design.variables import Variable, label_of

AGAINST_ZERO = "differ from 0"
# Weights are typed by hand, or come from a factor's coding, so their rounding error is near 1e-16.
_ROUNDING = 1e-11


def hypothesis_of(
    model: ModelMatrix, weights: Floats, covariates: list[Variable], strata: list[Variable]
) -> Hypothesis:
    """Return the hypothesis that these combinations of the coefficients are 0."""
    used = set(np.flatnonzero(weights.any(axis=1)).tolist())
    terms = model.terms or ()
    touched = [term for term in terms if used & set(term.columns)]
    tested, nuisance = _split(model.matrix, weights)
    is_ones = (nuisance == 1).all(axis=0)
    if model.terms is not None and is_ones.any():
        tested, nuisance = centred(tested), np.where(is_ones, 1, centred(nuisance))

    description, claim = _worded(model, weights, touched)
    inside = {each.column for term in touched for each in term.variables}
    others = {each.column: each for term in terms for each in term.variables}
    adjusted = [*(each for name, each in others.items() if name not in inside), *covariates]
    words, columns = list(map(_covariate, adjusted)), [centred(v.columns()) for v in covariates]
    if strata:
        numbers = numbered(np.column_stack([each.values for each in strata]))
        columns.append(indicators(numbers))
        words.append(f"{numbers.max() + 1} strata")
    description += ", adjusted for " + ", ".join(words) if words else ""
    adjusted += [replace(each, is_stated=True) for each in strata] + _bare_columns(model, used)
    return Hypothesis(
        tested, np.column_stack([nuisance, *columns]), description, claim, (*adjusted,)
    )


def _split(matrix: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Return columns whose coefficients are the contrasts, and the model in which those are 0.

    Elimination keeps dummies as dummies, so samples that can change places have equal rows.
    """
    count = weights.shape[1]
    pivots = np.sort(len(weights) - 1 - qr(weights[::-1].T, mode="r", pivoting=True)[1][:count])
    free = np.delete(np.arange(len(weights)), pivots)
    tested = matrix[:, pivots] @ np.linalg.inv(weights[pivots].T)
    nuisance = matrix[:, free].copy()
    mixed = weights[free].any(axis=1)
    nuisance[:, mixed] = snapped(
        nuisance[:, mixed] - tested @ weights[free][mixed].T, matrix[:, free[mixed]]
    )
    return tested, nuisance


def snapped(columns: Floats, originals: Floats) -> Floats:
    """Round off the error of sums of the `originals`, so that equal values are equal again."""
    sizes = np.maximum(*(np.abs(each).max(axis=0, initial=0) for each in (columns, originals)))
    steps = np.ldexp(1.0, np.frexp(sizes)[1] - 40)
    rounded: Floats = np.rint(columns / steps) * steps
    return rounded


def _bare_columns(model: ModelMatrix, used: set[int]) -> list[Variable]:
    """Return the columns of a bare matrix that could be labels: those count from 1."""
    if model.terms is not None:
        return []
    return [
        Variable(name := _column(model, at), say("{design} {}", quoted(name)), values, None)
        for at, values in enumerate(model.matrix.T)
        if at not in used and values.min() >= 1
    ]


def _covariate(variable: Variable) -> str:
    kind = "numeric" if variable.levels is None else counted(len(variable.levels), "level")
    return f"{variable.column or 'a covariate'} ({kind})"


def _column(model: ModelMatrix, at: int) -> str:
    return model.names[at] or f"column number {at + 1}"


def _worded(model: ModelMatrix, weights: Floats, touched: list[ModelTerm]) -> tuple[str, str]:
    """Return what the statistics test, and what is claimed of the features that count."""
    used = np.flatnonzero(weights.any(axis=1)).tolist()
    if model.terms == ():
        return "each mean against 0", AGAINST_ZERO
    if len(touched) == 1 and set(used) <= set((term := touched[0]).columns) and term.variables:
        names = list(dict.fromkeys(each.column or "" for each in term.variables))
        is_simple = len(term.variables) == 1 and (
            term.variables[0].levels or len(term.columns) == 1
        )
        if is_simple and (words := _of_variable(model, term, weights)):
            return words[0] + _where(model, term), words[1] + _where(model, term)
        if len(names) == 1 and weights.shape[1] == len(term.columns):
            return f"any change with {term.name}", f"change with {term.name}"
        if len(names) > 1 and weights.shape[1] >= model.matrix[:, term.columns].any(axis=0).sum():
            lower = [each for each in model.terms or () if each.name in names]
            if len(lower) == len(names):
                which = f", as {_column(model, used[0])}" if len(used) == 1 else ""
                crossing = f"interaction of {' and '.join(names)}"
                return f"the {crossing}{which}", f"show an {crossing}"
    if model.terms is None and (words := _of_means(model, weights)):
        return words
    sums = listed(
        [_sum(column, [_column(model, at) for at in range(len(column))]) for column in weights.T]
    )
    return f"{sums} in the model matrix", f"have an effect of {sums}"


def _of_means(model: ModelMatrix, weights: Floats) -> tuple[str, str] | None:
    """Word a comparison of a bare matrix's columns that each mark a group of their own."""
    used = np.flatnonzero(weights.any(axis=1))
    marks = model.matrix[:, used]
    is_grouped = np.isin(marks, (0, 1)).all() and marks.sum(axis=1).max() == 1
    if not is_grouped or weights.sum(axis=0).any() or len(used) != weights.shape[1] + 1:
        return None
    names = [_column(model, at) for at in used.tolist()]
    return _compared(names, names, marks.sum(axis=0).astype(int).tolist(), weights[used[1], 0])


def _compared(
    levels: list[str], shown: list[str], sizes: list[int], second: float
) -> tuple[str, str]:
    """Word a comparison of groups. Of two, the `second` has this weight."""
    groups = [
        f"{quoted(level)} ({counted(size, 'sample')})"
        for level, size in zip(levels, sizes, strict=True)
    ]
    claim = f"differ between {listed(shown[:-1])} and {shown[-1]}"
    if len(groups) > 2:
        return f"any difference between {listed(groups)}", claim
    return " minus ".join(groups[:: -1 if second > 0 else 1]), claim


def _sum(weights: Floats, names: list[str]) -> str:
    """Return a combination as "b - 0.5 a - 0.5 c"."""
    parts = [
        ("- " if weights[at] < 0 else "+ ")
        + f"{abs(weights[at]):.3g} ".removeprefix("1 ")
        + names[at]
        for at in np.argsort(weights < 0, kind="stable")
        if weights[at]
    ]
    return " ".join(parts).removeprefix("+ ")


def _of_variable(model: ModelMatrix, term: ModelTerm, weights: Floats) -> tuple[str, str] | None:
    """Word a test of one variable's own term by its levels, whatever the columns' coding."""
    variable, own = term.variables[0], weights[list(term.columns)]
    if variable.levels is None and (len(np.unique(variable.values)) > 2 or own[0, 0] != 1):
        name = variable.column or "the design"
        slope = f"the slope on {name}, taken as a number", f"change with {name}"
        return slope if own[0, 0] == 1 else None
    coding = coding_of(model, term, variable)
    levels = variable.levels or tuple(map(label_of, np.unique(variable.values)))
    if len(coding) > len(own):
        coding, own = np.column_stack([np.ones(len(coding)), coding]), np.vstack([0 * own[0], own])
    by_level = np.linalg.lstsq(coding.T, own)[0]
    by_level = np.where(np.abs(by_level) > _ROUNDING * np.abs(by_level).max(), by_level, 0)
    sizes = np.unique(variable.values, return_counts=True)[1]
    inside = np.flatnonzero(by_level.any(axis=1))
    names = [quoted(level) for level in levels]
    if not is_within(np.ones((len(levels), 1)), np.linalg.svd(by_level)[0][:, own.shape[1] :]):
        return f"the mean of {listed([names[at] for at in inside])} against 0", AGAINST_ZERO
    if len(inside) > own.shape[1] + 1:
        sums = listed([_sum(column, names) for column in by_level.T])
        return sums, f"differ in {sums}"
    if alone := [names[at] for at in inside if sizes[at] == 1]:
        raise InputError.saying(
            "{} has a group of one sample ({}): each group needs at least two. Check the labels, "
            "or leave that sample out.",
            variable.title,
            listed(alone),
        )
    shown = [levels[at] for at in inside]
    if variable.levels is None or all(level[:1].isdigit() for level in shown):
        shown[0] = f"{variable.column or 'groups'} {shown[0]}"
    compared = [levels[at] for at in inside]
    return _compared(compared, shown, sizes[inside].tolist(), by_level[inside[1], 0])


def _where(model: ModelMatrix, term: ModelTerm) -> str:
    """Say at which value of the variables that it interacts with a term is taken."""
    places = []
    for other in model.terms or ():
        if len(other.variables) == 2 and term.name in [each.column for each in other.variables]:
            variable = next(each for each in other.variables if each.column != term.name)
            moved = variable.values[model.matrix[:, other.columns].any(axis=1)]
            rest = [level for at, level in enumerate(variable.levels or ()) if at not in moved]
            if variable.levels is None or rest:
                places.append(f"where {variable.column} is {quoted(rest[0]) if rest else 0}")
    return "".join(f" {place}" if at == 0 else f" and {place}" for at, place in enumerate(places))
