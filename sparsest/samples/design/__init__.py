"""From a question, as the caller states it, to the linear model that every feature shares."""

from sparsest.samples.design.model import Design
from sparsest.samples.design.question import Question, designed

__all__ = ["Design", "Question", "designed"]
