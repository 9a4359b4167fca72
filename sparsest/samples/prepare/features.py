"""Leaving features out. They keep their places, as constants."""

import re
from dataclasses import dataclass, replace

import numpy as np

from sparsest._lib.arrays import Flags, Floats
from sparsest._lib.wording import counted, quoted_list
from sparsest.errors import doubt, remark
from sparsest.samples.study import Study

# The rows in which htseq-count (with or without its two underscores), STAR and HUMAnN put the
# reads that belong to no feature.
_SUMMARY = re.compile(
    r"(__)?(no_feature|ambiguous|too_low_aQual|not_aligned|alignment_not_unique)"
    r"|N_(unmapped|multimapping|noFeature|ambiguous)|UNMAPPED|UNINTEGRATED"
)


@dataclass(frozen=True)
class _Blanked:
    is_out: Flags

    def __call__(self, start: int, block: Floats) -> Floats:
        block[:, self.is_out[start : start + block.shape[1]]] = 0
        return block


def without_rare(study: Study, is_rare: Flags, sizes: Floats, why: str, *facts: object) -> Study:
    """Leave these features out, and say why. If none would remain, the largest does."""
    is_left = np.ones_like(is_rare) if study.left_out is None else ~study.left_out
    is_rare, notes = is_rare & is_left, []
    if is_rare.sum() == is_left.sum():
        is_rare[np.argmax(np.where(is_left, sizes, -1))] = False
        template = (
            "Every feature is too rare to test, and only the largest was kept: sum them into "
            "broader ones, or pass {kind=measurements} if the values are no {}."
        )
        notes.append(doubt("all_rare", template, study.kind))
    if is_rare.any():
        notes.append(remark("left_out_rare", why, *facts, counted(int(is_rare.sum()), "feature")))
    return without(study, is_rare).noting(*notes)


def without(study: Study, is_out: Flags) -> Study:
    """Return the study with these features left out."""
    if not is_out.any():
        return study
    return blanked(
        replace(study, left_out=is_out if study.left_out is None else is_out | study.left_out)
    )


def blanked(study: Study) -> Study:
    """Return the study with 0 for the features that are left out, whatever a step made of them."""
    if study.left_out is None:
        return study
    return replace(study, values=study.values.then(_Blanked(study.left_out)))


def without_summaries(study: Study) -> Study:
    """Return the study without the rows that count what was not assigned to a feature."""
    if study.labels is None or study.labels.dtype.kind not in "OUT":
        return study
    is_summary = np.array([bool(_SUMMARY.fullmatch(str(label))) for label in study.labels])
    if not is_summary.any():
        return study
    names = [str(label) for label in study.labels[is_summary]]
    template = "Left out, also from the totals: {} of reads that belong to no feature ({})."
    note = remark("left_out_summaries", template, counted(len(names), "row"), quoted_list(names))
    return without(study, is_summary).noting(note)
