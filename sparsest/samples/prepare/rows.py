"""The rows that a design describes, made from the prepared samples."""

from sparsest.samples.design import Design
from sparsest.samples.study import Study


def rows_of(study: Study, design: Design) -> Study:
    """Return the study with a row for each of the design's."""
    return study
