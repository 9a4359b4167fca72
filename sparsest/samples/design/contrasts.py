"""What `coef` or `contrast` picks from a model: weights, one row a column of its matrix."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from sparsest._lib.arrays import Floats
from sparsest._lib.wording import listed, quoted, quoted_list
from sparsest.data.libraries import library_of
from sparsest.errors import InputError, Message, named, say
from sparsest.samples.design.model import is_within, span_of
from sparsest.samples.design.terms import ModelMatrix, ModelTerm
from sparsest.samples.design.variables import Variable, is_number, label_of


def levels_in(contrast: Any) -> tuple[str | None, str, str] | None:
    """Return a contrast as (variable, level, reference), if it is one of two levels."""
    if isinstance(contrast, list | tuple | np.ndarray) and np.iterable(contrast):
        if len(contrast) == 3 and isinstance(contrast[0], str):
            return str(contrast[0]), label_of(contrast[1]), label_of(contrast[2])
        if len(contrast) == 2 and all(isinstance(each, str) for each in contrast):
            return None, str(contrast[0]), str(contrast[1])
    return None


def weights_of(model: ModelMatrix, coef: Any, contrast: Any) -> Floats:
    """Return the combinations of coefficients that are tested against 0."""
    if contrast is None:
        return np.eye(len(model.names))[:, _informative(model, _chosen(model, coef))]
    if coef is not None:
        raise InputError.saying("{coef} and {contrast} both say what to test: pass one of them.")
    levels = levels_in(contrast)
    return _given(model, contrast) if levels is None else _between(model, *levels)


def coding_of(model: ModelMatrix, term: ModelTerm, variable: Variable) -> Floats:
    """Return the columns of a factor's own term, one row a level."""
    first = np.unique(variable.values, return_index=True)[1]
    return model.matrix[first][:, list(term.columns)]


def _bare(name: str | None) -> str:
    """Return a name as R and formulaic would agree on it: "groupb" for "C(group)[T.b]"."""
    name = re.sub(r"\b(?:C|factor|as\.factor)\((.+?)\)", r"\1", (name or "").replace("`", ""))
    return re.sub(r"\[(?:T\.)?(.*?)\]|\s", r"\1", name).replace("(Intercept)", "Intercept")


def _named(model: ModelMatrix, name: str) -> list[int]:
    """Return the columns that a name stands for: a term's, or one. Empty if it is not known."""
    for term in model.terms or ():
        if term.name == name:
            return _varying(term)
    terms = [(term.name, list(term.columns)) for term in model.terms or ()]
    known = [*terms, *((each, [at]) for at, each in enumerate(model.names) if each is not None)]
    for key in (str, lambda text: sorted(_bare(text).split(":"))):
        found = {tuple(columns) for each, columns in known if key(each) == key(name)}
        if len(found) == 1:
            return list(found.pop())
    return []


def _choices(model: ModelMatrix) -> Message:
    known = quoted_list(name for name in model.names if name is not None)
    terms = quoted_list(term.name for term in model.terms or ())
    return say(
        "pass {}the name or position of one of the {} columns of {design}{}.",
        f"a term ({terms}), or " if terms else "",
        len(model.names),
        f" ({known})" if known else "",
    )


def _varying(term: ModelTerm) -> list[int]:
    """Return the columns of a term to be tested, once it is known to compare something."""
    for variable in term.variables:
        if np.ptp(variable.values) == 0:
            raise InputError.saying(
                "{} is the same for every sample: pass a variable that differs between them, or "
                "leave it out to test each mean against 0.",
                variable.title,
            )
    return list(term.columns)


def _chosen(model: ModelMatrix, coef: Any) -> list[int]:
    if coef is None:
        return _varying(model.terms[-1]) if model.terms else [0]
    chosen = []
    for each in np.array(coef, dtype=object).ravel():
        if isinstance(each, str) and (columns := _named(model, each)):
            chosen += columns
        elif is_number(each) and each in range(len(model.names)):
            chosen.append(int(each))
        else:
            raise InputError.saying("{coef} is {!r:.60}: {}", each, _choices(model))
    if not chosen or len(set(chosen)) < len(chosen):
        raise InputError.saying("{coef} is empty or repeats a column: {}", _choices(model))
    return chosen


def _informative(model: ModelMatrix, chosen: list[int]) -> list[int]:
    """Leave out the columns of a level, or of an interaction's cell, that no sample has.

    They are set to 0, since the other tested columns span them.
    """
    matrix, kept = model.matrix, list[int]()
    crossed = {at for term in model.terms or () if len(term.variables) > 1 for at in term.columns}
    others = [at for at in range(matrix.shape[1]) if at not in chosen]
    if not crossed.issuperset(chosen):
        others = [at for at in others if np.ptp(matrix[:, at]) == 0]
    for at in chosen:
        if not is_within(matrix[:, [at]], matrix[:, [*others, *kept]]):
            kept.append(at)
    if kept:
        matrix[:, [at for at in chosen if at not in kept]] = 0
    elif chosen and not matrix[:, chosen].any():
        raise InputError.saying(
            "{coef} picks only zeros, as of a level that no sample has: {}", _choices(model)
        )
    return kept or chosen


def _between(model: ModelMatrix, name: str | None, level: str, reference: str) -> Floats:
    """Return the weights of one level of a variable less another."""
    if model.terms is None:  # The columns of a matrix may be those of ~ 0 + group.
        found = [
            _named(model, (name or "") + each) or _named(model, each) for each in (level, reference)
        ]
        if all(found) and level != reference:
            return np.eye(len(model.names))[:, found[0]] - np.eye(len(model.names))[:, found[1]]
        raise InputError.saying(
            "{contrast} names levels, but {design} is a matrix with no column for each: pass a "
            "formula, or a weight for each column."
        )
    own = [term for term in model.terms if len(term.variables) == 1 and term.variables[0].levels]
    found_terms = [
        term
        for term in own
        if (term is model.terms[-1] if name is None else _bare(term.name) in (_bare(name), ""))
    ]
    if not found_terms:
        raise InputError.saying(
            "{contrast} is of {}, which is no factor with a term of its own in {design}{}.",
            "the last term" if name is None else quoted(name),
            f": pass one of {quoted_list(term.name for term in own)}" if own else ": add it",
        )
    term, variable = found_terms[0], found_terms[0].variables[0]
    levels = variable.levels or ()
    pair = [each if each in levels else _as_number(each) for each in (level, reference)]
    if pair[0] == pair[1] or not set(pair) <= set(levels):
        raise InputError.saying(
            "{contrast} compares {} with {}: pass two different levels of {}, which has {}.",
            quoted(level),
            quoted(reference),
            variable.title,
            quoted_list(levels),
        )
    coding, weights = coding_of(model, term, variable), np.zeros((len(model.names), 1))
    weights[list(term.columns), 0] = coding[levels.index(pair[0])] - coding[levels.index(pair[1])]
    return weights


def _as_number(level: str) -> str:
    try:
        return label_of(float(level))
    except ValueError:
        return level


def _given(model: ModelMatrix, contrast: Any) -> Floats:
    """Return weights that were given by position, or by the columns' names."""
    count = len(model.names)
    if library_of(contrast) == "pandas" and contrast.index.dtype.kind != "i":
        contrast = dict(zip(contrast.index, contrast.to_numpy(), strict=True))
    try:
        weights = np.array(
            list(contrast.values()) if isinstance(contrast, Mapping) else contrast, float
        )
    except (TypeError, ValueError):
        weights = np.array(np.nan)
    weights = weights[:, None] if weights.ndim == 1 else weights
    if weights.ndim == 2 and isinstance(contrast, Mapping):
        # As in limma's makeContrasts, a level may stand for its column.
        starts = ["", *(term.name for term in model.terms or ())]
        options = [[_named(model, start + str(name)) for start in starts] for name in contrast]
        places = [next(filter(None, each), []) for each in options]
        if unknown := [
            str(name) for name, at in zip(contrast, places, strict=True) if len(at) != 1
        ]:
            template = "{} has a weight for {}: {}"
            raise InputError.saying(
                template, named("contrast"), quoted_list(unknown), _choices(model)
            )
        weights = np.eye(count)[:, np.ravel(places)] @ weights
    elif weights.ndim == 2 and weights.shape[1] == count:  # A row a contrast, as in statsmodels.
        weights = weights.T
    if (
        weights.ndim != 2
        or len(weights) != count
        or not np.isfinite(weights).all()
        or not weights.any()
    ):
        raise InputError.saying(
            "{contrast} is {!r:.60}: pass a variable, a level and its reference, or a weight, not "
            "all 0, for each of the {} columns of {design}{}.",
            contrast,
            count,
            f" ({listed([quoted(name or '') for name in model.names])})"
            if any(model.names)
            else "",
        )
    # All the pairwise differences of three groups are two directions, as in limma.
    ranks = [span_of(weights[:, :end]).shape[1] for end in range(weights.shape[1] + 1)]
    return weights[:, np.diff(ranks) > 0]
