"""Whether the digits in a column of text follow one rule. If not, each cell speaks for itself."""

import math

import numpy as np

from sparsest._lib.arrays import Floats
from sparsest.io.formats.cells import written_digits
from sparsest.io.interpret.columns import Column

# A cell with more significant digits than this is left to the detection of rounding.
_FEW_DIGITS = 3


def has_mixed_digits(column: Column) -> bool:
    """Say whether neither one number of decimals nor one of significant digits explains a column.

    Many programs drop trailing zeros, which shortens a tenth of the cells by one digit and a
    hundredth by two. That excuse is allowed unless some cell ends in a zero.
    """
    cells = [
        digits
        for cell, value in zip(column.cells, column.values, strict=True)
        if abs(value) not in (0, 1) and (digits := written_digits(cell, column.decimal))
    ]
    if not cells:
        return False
    decimals, significant, padded = map(np.array, zip(*cells, strict=True))

    def follows(counts: Floats) -> bool:
        shortfall = (np.quantile(counts, 0.98, method="higher") - counts)[
            significant <= _FEW_DIGITS
        ]
        expected = len(cells) * np.array([0.1, 0.01, 0.001])
        allowed = [0 if padded.any() else mean + 4 * math.sqrt(mean) + 1 for mean in expected]
        return all(np.sum(shortfall > lost) <= most for lost, most in enumerate(allowed))

    return not (follows(decimals) or follows(significant))
