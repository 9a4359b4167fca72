"""What the caller asks of a study, and the design that answers it."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from sparsest._lib.arrays import Ints
from sparsest._lib.wording import counted, listed, quoted
from sparsest.errors import InputError, Message, Note, remark, say
from sparsest.samples.design.contrasts import levels_in, weights_of
from sparsest.samples.design.formulas import Formula, is_formula
from sparsest.samples.design.hypotheses import hypothesis_of
from sparsest.samples.design.model import Design, design_of
from sparsest.samples.design.readings import (
    against_zero,
    on_nested,
    on_overlooked,
    overlooked,
    safely_read,
)
from sparsest.samples.design.subjects import by_subject
from sparsest.samples.design.terms import Columns, Expanded, OneVariable, Statement
from sparsest.samples.design.variables import Sheet, Variable, natural
from sparsest.samples.study import Study


@dataclass(frozen=True)
class Question:
    """The arguments of `from_samples` that state the design, as they were given."""

    design: Any = None
    covariates: Any = None
    strata: Any = None
    coef: Any = None
    data: Any = None
    contrast: Any = None
    subject: Any = None
    drop_missing: bool = False


def designed(study: Study, question: Question) -> list[tuple[Study, Design]]:
    """Return the samples that the question is put to, and their design.

    If a column that was not passed seems to name subjects, that reading comes first.
    """
    sheet = Sheet(study, question.data)
    statement = _statement(question, sheet)
    others = (
        sheet.variables(question.covariates, "covariates"),
        sheet.variables(question.strata, "strata", as_labels=True),
        sheet.variables(question.subject, "subject", as_labels=True),
    )
    variables = [*statement.variables, *(each for some in others for each in some)]
    rows, notes = _rows(sheet, variables, question.drop_missing)
    covariates, strata, subject = ([each.taken(rows) for each in some] for some in others)
    if strata and question.design is None:
        raise InputError.saying(
            "{strata} are given without a {design}: for pairs, pass which of the two each sample "
            "is. For repeated measures of one mean, pass them as {subject}."
        )
    model = statement.model(rows)
    weights = weights_of(model, question.coef, question.contrast)
    stated, said, nested = safely_read(hypothesis_of(model, weights, covariates, strata))
    study = study.noting(*notes, *said)

    found = None
    if nested and not subject:
        with suppress(InputError):
            found = by_subject(study, rows, _subjects(nested[:1]), stated)
    said = [on_nested(each, found is not None and each is nested[0]) for each in nested]
    if subject:
        found = by_subject(study, rows, _subjects(subject), stated)
    readings = []
    if found is None and (column := next(overlooked(sheet, rows, stated), None)):
        with suppress(InputError):
            readings.append(by_subject(study, rows, _subjects([column]), stated))
        said.append(on_overlooked(column, bool(readings)))
    readings.append(found or (study.taken(rows), design_of(stated)))
    is_written = isinstance(question.design, Expanded) or isinstance(statement, Formula)
    return [against_zero(own.noting(*said), design, is_written) for own, design in readings]


def _statement(question: Question, sheet: Sheet) -> Statement:
    design, coef, contrast = question.design, question.coef, question.contrast
    if isinstance(design, Expanded):
        return Columns.of(design, sheet)
    if is_formula(design, sheet):
        return Formula(design, sheet, (levels_in(contrast) or [None])[0])
    variables = sheet.variables(design, "design")
    is_picked = coef is not None or contrast is not None
    is_matrix = bool(variables) and all(each.levels is None for each in variables)
    if (
        is_matrix
        and is_picked
        and (len(variables) > 1 or (contrast is None and not isinstance(design, str)))
    ):
        return Columns(variables)
    if len(variables) > 1 and not is_picked:
        raise InputError.saying(
            "{design} has {} columns: pass one variable or a formula, or name the columns to test "
            "in {coef}.",
            len(variables),
        )
    if is_picked and (len(variables) != 1 or not (coef is None or isinstance(design, str))):
        raise InputError.saying(
            "{coef} and {contrast} pick from a formula or a model matrix of numbers: pass one as "
            "{design}, or leave them out."
        )
    return OneVariable(variables, by_level=contrast is not None)


def _rows(sheet: Sheet, variables: list[Variable], drops: bool) -> tuple[Ints, list[Note]]:
    """Return the samples to use, in the order of their names, so that no other order matters."""
    names, notes, gaps = sheet.names, list(dict.fromkeys(sheet.notes)), list[str]()
    if sheet.unused:
        unused = counted(len(sheet.unused), "sample")
        notes.append(remark("unused_samples", "Described but not in the matrix: {}.", unused))
    is_kept = np.ones(sheet.count, bool)
    for variable in variables:
        if len(absent := np.flatnonzero(np.isnan(variable.values))):
            who = [quoted(names[at]) if names else f"number {at + 1}" for at in absent]
            template = "{}{} is missing or infinite for {} ({})"
            start = "; " if gaps else ""
            gaps.append(
                say(template, start, variable.title, counted(len(who), "sample"), listed(who))
            )
            is_kept[absent] = False
    if not is_kept.any():
        raise InputError.saying("{}, which leaves no sample: fill that in.", Message(*gaps))
    if gaps and not drops:
        template = "{}: fill that in, or leave such samples out with {drop_missing}."
        raise InputError.saying(template, Message(*gaps))
    if gaps:
        dropped = counted(int((~is_kept).sum()), "sample")
        notes.append(remark("dropped_samples", "Left out {}: {}.", dropped, Message(*gaps)))
    rows = np.flatnonzero(is_kept)
    return np.array(sorted(rows, key=lambda at: natural(names[at]))) if names else rows, notes


def _subjects(variables: list[Variable]) -> Ints:
    """Number the subjects in the order of their labels. Several variables name one together."""
    table = np.column_stack([each.values for each in variables])
    for column, levels in zip(table.T, (each.levels for each in variables), strict=True):
        if levels is not None:
            order = sorted(range(len(levels)), key=list(map(natural, levels)).__getitem__)
            column[:] = np.argsort(order)[column.astype(int)]
    return np.unique(table, axis=0, return_inverse=True)[1].ravel()
