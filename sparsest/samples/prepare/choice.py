"""Which preparation serves which kind of values."""

from dataclasses import replace

import numpy as np

from sparsest._lib.arrays import Flags, Floats
from sparsest._lib.wording import listed, quoted
from sparsest.errors import InputError, Note, Term, remark
from sparsest.samples.design import Design
from sparsest.samples.prepare import depths
from sparsest.samples.prepare.abundances import scaled_abundances
from sparsest.samples.prepare.counts import scaled_counts
from sparsest.samples.prepare.features import without, without_summaries
from sparsest.samples.prepare.kinds import ABUNDANCES, COUNTS, LARGEST_COUNT, MEASUREMENTS, kinds_of
from sparsest.samples.prepare.logs import before_logs
from sparsest.samples.prepare.recovery import recovered
from sparsest.samples.prepare.scaled import Scaled
from sparsest.samples.study import Study
from sparsest.samples.values import Blocks

_VALUES_SEEN = 1 << 19
_DONE = {
    COUNTS: "thinned to like depths, normalised and logged",
    ABUNDANCES: "normalised and logged",
    MEASUREMENTS: "used as they are",
}


def readings_of(study: Study, kind: str) -> list[Study]:
    """Return the study with its kind, or one for each kind that it may be."""
    if kind == MEASUREMENTS:
        return [replace(study, kind=kind)]
    study = without_summaries(study)
    stated = study.kind if kind == "auto" else kind
    kinds = (stated,) if stated else kinds_of(study)
    if study.size_factors is not None and MEASUREMENTS in kinds:
        kinds = kinds[:1]
    readings = [replace(study, kind=each) for each in kinds]
    if MEASUREMENTS not in kinds:
        return [recovered(study) or readings[0]]
    if len(kinds) == 1 and study.grid is None and (before := before_logs(study)):
        return [replace(before, is_fallback=True), *readings]
    return readings


def scaled_for(study: Study, design: Design, seed: int, *, is_shift_unknown: bool) -> Scaled:
    """Return the values of a study whose kind is known, ready for any shift."""
    if study.kind == MEASUREMENTS:
        if study.size_factors is not None:
            raise InputError.saying(
                "{size_factors} are for values that are not logged, and {x} was taken as "
                "measurements: leave them out, or pass {kind=counts} or {kind=abundances}."
            )
        if not is_shift_unknown:
            return Scaled(study, design, np.zeros(study.values.rows))
        seen = study.values.glance(_VALUES_SEEN)
        varies = np.fmax.reduce(seen) > np.fmin.reduce(seen)
        offsets = depths.offsets(seen[:, varies]) if varies.any() else np.zeros(len(seen))
        return Scaled(_without_constants(study), design, offsets)
    _refuse_impossible(study)
    is_counts = study.kind == COUNTS
    return scaled_counts(study, design, seed) if is_counts else scaled_abundances(study, design)


def kind_note(kinds: list[str], how: str) -> Note:
    """Say what the values were taken for, what was done to them, and how to say otherwise."""
    others = [Term("kind", each) for each in _DONE if len(kinds) > 1 or each not in kinds]
    if len(kinds) > 1:
        template = (
            "The values could be {} ({}) or {} ({}), so each bound is the lower of the two. To "
            "settle it, pass {} or {}."
        )
        first, second = kinds
        return remark(
            "kind",
            template,
            first,
            _DONE[first],
            second,
            _DONE[second],
            Term("kind", first),
            Term("kind", second),
        )
    template = "The values were taken as {}, {}, and {}. To say otherwise, pass {} or {}."
    return remark("kind", template, kinds[0], how, _DONE[kinds[0]], *others)


def _is_constant(start: int, block: Floats) -> Flags:
    return np.asarray(np.fmax.reduce(block) == np.fmin.reduce(block))


def _without_constants(study: Study) -> Study:
    """A constant would follow the samples' offsets, and pass for a feature that varies."""
    return without(study, study.values.gathered(_is_constant))


def _least(blocks: Blocks) -> list[tuple[float, int, int]]:
    found = []
    for start, block in blocks:
        if (block < 0).any():
            row, column = np.argwhere(block < 0)[0]
            found.append((float(block[row, column]), int(row), start + int(column)))
    return found


def _refuse_impossible(study: Study) -> None:
    if negatives := study.values.summed(_least):
        value, row, column = negatives[0]
        feature = (
            f"number {column + 1:,}" if study.labels is None else quoted(str(study.labels[column]))
        )
        raise InputError.saying(
            "{x} has {:g} for feature {} in sample {}, and {} cannot be negative: correct it, or "
            "pass {kind=measurements} if the values are logged or centred.",
            value,
            feature,
            study.sample_name(row),
            study.kind,
        )
    totals = study.values.totals()
    if study.kind == COUNTS and totals.max() > 1000 * LARGEST_COUNT:
        raise InputError.saying("{x} is too large to hold counts: pass {kind=abundances}.")
    if len(empty := np.flatnonzero(totals == 0)):
        raise InputError.saying(
            "{x} has nothing but zeros or gaps in sample {}: leave it out, of the sheet too.",
            listed([study.sample_name(row) for row in empty.tolist()]),
        )
