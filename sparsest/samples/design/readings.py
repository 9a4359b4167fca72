"""Designs that may not mean what they say: numbers as labels, subjects, and means against 0."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from sparsest._lib.arrays import Flags, Floats, Ints
from sparsest._lib.wording import counted, quoted
from sparsest.errors import InputError, Note, doubt, remark
from sparsest.samples.design.hypotheses import AGAINST_ZERO
from sparsest.samples.design.model import Design, Hypothesis, indicators, is_within
from sparsest.samples.design.variables import Sheet, Variable
from sparsest.samples.study import Study

# Ages in years repeat by chance. Batches are few, and patients have about as many samples each.
_FEW, _MOSTLY = 12, 0.75
# Of differences with no effect, under half look far from 0 even with two samples.
_FAR, _MOST_FEATURES = 1.5, 0.7
_SUBJECT = re.compile(
    r"(subject|donor|patient|individual|participant|animal|mouse)([ ._]?(id|no|number))?", re.I
)
_WHICH = "To say which it is, write factor({0}) or I({0}) in a formula."


def _may_be_labels(variable: Variable) -> bool:
    values, sizes = np.unique(variable.values, return_counts=True)
    if variable.levels is not None or variable.is_stated or len(values) < 3:
        return False
    if values[0] < 0 or (values % 1).any():
        return False
    shares = np.bincount(sizes, weights=sizes)[2:] / sizes.sum()
    if values[0] <= 1 and values[-1] - values[0] < len(values):  # They are numbered in turn.
        return bool(shares.sum() >= 0.5)
    return bool((shares.sum() if len(values) <= _FEW else shares.max(initial=0)) >= _MOSTLY)


def safely_read(stated: Hypothesis) -> tuple[Hypothesis, list[Note], list[Variable]]:
    """Give a covariate of repeated whole numbers a mean for each, which includes any slope.

    Also return those for which that would leave nothing to test, as patients' numbers do.
    """
    notes, nested = [], []
    for variable in filter(_may_be_labels, stated.adjusted):
        dummies, name = indicators(variable.values), variable.column or "a covariate"
        if is_within(dummies, stated.nuisance):
            continue
        wider = replace(stated, nuisance=np.column_stack([stated.nuisance, dummies[:, 1:]]))
        if not (wider.is_testable and wider.df > 0):
            nested.append(variable)
            continue
        levels = counted(dummies.shape[1], "level")
        words = stated.description.replace(f"{name} (numeric)", f"{name} ({levels})", 1)
        stated = replace(wider, description=words)
        template = (
            "The repeated whole numbers in {} were read as {}, which is safe for a slope too. {}"
        )
        notes.append(
            remark(
                "numbers_as_labels",
                template,
                variable.title,
                levels,
                _WHICH.format(variable.column or "name"),
            )
        )
    return stated, notes, nested


def on_nested(variable: Variable, is_pooled: bool) -> Note:
    """Say what was done with whole numbers that, as labels, would determine what is tested."""
    start = "As labels, the repeated whole numbers in {} determine what is tested. "
    which = "Pass it as {subject} if that is what it is, or write I({}) in a formula for a slope."
    name = variable.column or "name"
    if is_pooled:
        template = (
            start
            + "Samples with one number were taken as one subject, which is safe for a slope too. "
            + which
        )
        return remark("numbers_as_subjects", template, variable.title, name)
    template = (
        start
        + "They were taken as a slope: if they number batches, the bound does not hold. "
        + which
    )
    return doubt("numbers_as_slope", template, variable.title, name)


def overlooked(sheet: Sheet, rows: Ints, stated: Hypothesis) -> Iterator[Variable]:
    """Yield the columns that seem to name subjects, each on one side of what is tested."""
    for name in filter(_SUBJECT.fullmatch, sheet.own):
        with suppress(InputError):
            (variable,) = sheet.variables(name, "subject", as_labels=True)
            labels = variable.values[rows]
            known = ~np.isnan(labels)
            count = len(np.unique(labels[known]))
            kinds = len(np.unique(np.column_stack([labels, stated.tested])[known], axis=0))
            if stated.tested.shape[1] + 1 < count == kinds < known.sum():
                # A sample without a label is a subject of its own.
                labels = np.where(known, labels, -np.cumsum(~known))
                yield replace(variable, values=labels, levels=None)


def on_overlooked(variable: Variable, is_pooled: bool) -> Note:
    """Say what was done about such a column, which was not passed as the subjects."""
    start = "Samples share labels in the column {}, each on one side of what is tested. "
    if is_pooled:
        rest = (
            "It may say whom they came from, so each bound is the lower of taking them as subjects "
            "and not. Pass it as {subject}, or rename it if the samples are independent."
        )
    else:
        rest = "If it says whom they came from, the bound does not hold: pass it as {subject}."
    return doubt("subject_overlooked", start + rest, quoted(str(variable.column)))


def against_zero(study: Study, design: Design, is_formula: bool) -> tuple[Study, Design]:
    """Stop or warn where a level is tested against 0, though the values are no differences."""
    count = len(design.tested)
    level = np.ones(count) if design.collapse is None else design.collapse.sum(axis=1)
    if np.abs(design.tested.T @ level).max() < 1e-6:
        return study, design
    varies, is_far = study.values.gathered(_far)
    if is_far[varies].sum() <= _MOST_FEATURES * varies.sum():
        return study, design
    cause = "The values are far from 0, so they are no differences, yet the test is against 0 ({})"
    if is_formula:
        raise InputError.saying(
            cause + ": nearly every feature would count. Pass a {contrast} of two groups, or keep "
            "the intercept and test a variable.",
            design.description,
        )
    template = (
        cause + ": nearly every feature counts. To compare groups, pass them as {design}, or a "
        "{contrast} of its columns."
    )
    study = study.noting(doubt("against_zero", template, design.description))
    return study, replace(design, claim=f"{AGAINST_ZERO}, as each mean was tested against 0")


@np.errstate(invalid="ignore", over="ignore")
def _far(start: int, block: Floats) -> Flags:
    """Return whether each feature varies, and whether it keeps well to one side of 0."""
    present = np.isfinite(block)
    block[~present] = 0
    block /= np.maximum(np.abs(block).max(axis=0), np.finfo(float).tiny)
    count = present.sum(axis=0)
    mean = block.sum(axis=0) / count
    variance = np.square((block - mean) * present).sum(axis=0) / (count - 1)
    return np.array([variance > 0, (block.min(axis=0) >= 0) | (mean**2 > _FAR**2 * variance)])
