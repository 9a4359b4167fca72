"""What is known of each feature, as the columns of a table."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sparsest._lib.arrays import Ints

Columns = dict[str, NDArray[Any]]


def feature_columns(holder: Any, rows: Ints | slice, sigma: float = 1.0) -> Columns:
    """Return some rows of Scores or of Discoveries, without the columns that they do not know."""
    from scipy.special import stdtr

    values = holder.values[rows]
    df = np.inf if holder.df is None else holder.df
    if holder.kind == "one_sided_p":
        pvalues = stdtr(df, -values / sigma)
    else:
        pvalues = 2 * stdtr(df, -np.abs(values) / sigma)

    def known(column: Any) -> Any:
        return None if column is None else column[rows]

    columns = {
        "label": known(holder.labels),
        "effect": known(holder.effects),
        "statistic": values,
        "pvalue": pvalues,
        "samples": None if holder.sample_sizes is None else holder.sample_sizes[rows].astype(int),
    }
    return {name: column for name, column in columns.items() if column is not None}


def frame_of(columns: Columns) -> Any:
    """Return a pandas frame, with any labels as its index."""
    import pandas

    frame = pandas.DataFrame(columns)
    return frame.set_index("label") if "label" in columns else frame
