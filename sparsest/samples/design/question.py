"""What the caller asks of a study, and the design that answers it."""

from dataclasses import dataclass
from typing import Any

from sparsest._lib.wording import counted
from sparsest.errors import remark
from sparsest.samples.design.model import Design, design_of
from sparsest.samples.design.variables import Sheet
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


def designed(study: Study, question: Question) -> tuple[Study, Design]:
    """Return the samples that the question is put to, and their design."""
    sheet = Sheet(study)
    design = design_of(
        study.values.rows,
        sheet.variables(question.design, "design"),
        question.coef,
        sheet.variables(question.covariates, "covariates"),
        sheet.variables(question.strata, "strata", as_labels=True),
    )
    if sheet.unused:
        unused = counted(len(sheet.unused), "sample")
        study = study.noting(
            remark("unused_samples", "Described but not in the matrix: {}.", unused)
        )
    return study, design
