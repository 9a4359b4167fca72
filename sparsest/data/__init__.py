"""The record of the data, and whatever holds values as a stream of chunks to summarise and merge.

No optional library is imported here: an object's own class says which one it comes from.
"""

from typing import Any

from sparsest.data.chunks import as_scores
from sparsest.data.dask_collections import dask_source
from sparsest.data.libraries import is_dask, library_of, names_rows, unwrapped
from sparsest.data.local import ArraySource
from sparsest.data.numbers import as_floats, numbers_in
from sparsest.data.scores import Scores
from sparsest.data.source import ChunkSource, Source, WithoutMissing

__all__ = [
    "ChunkSource",
    "Scores",
    "Source",
    "WithoutMissing",
    "as_floats",
    "as_source",
    "numbers_in",
    "scores_of",
]


def as_source(y: object, name: str = "y") -> Source:
    """Return `y` as a Source, or raise an InputError that calls it `name`.

    All elements form one sample. Masked values, nulls, None and R's NA arrive as NaN.

    >>> as_source([[1, 2], [3, 4]]).reduce(len, int.__add__)
    4
    """
    if isinstance(y, Source):
        return y
    y = unwrapped(y)
    return dask_source(y, name) if is_dask(y) else ArraySource(y, name)


def scores_of(y: Any) -> Scores:
    """Return `y` as Scores in memory, for an analysis that needs to know which feature is which.

    An array is flattened in C order, and the index of a pandas Series gives the labels.
    """
    if (scores := as_scores(y, "y")) is not None:
        return scores
    y = y.compute() if is_dask(y) else y
    labelled = library_of(y) == "pandas" and y.size == len(y) and names_rows(y.index)
    return Scores(as_floats(y, "y").ravel(), labels=y.index.to_numpy() if labelled else None)
