"""Recognise how a sample was rounded, and bound the values as they were before."""

from sparsest.sketch.rounding.account import Rounding
from sparsest.sketch.rounding.clues import Clues
from sparsest.sketch.rounding.detection import detect

__all__ = ["Clues", "Rounding", "detect"]
