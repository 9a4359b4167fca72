"""A file or a data frame as Scores in memory."""

import os
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

import numpy as np

from sparsest.data import Scores
from sparsest.errors import InputError, InputTypeError, remark
from sparsest.io.formats.frames import open_frame
from sparsest.io.formats.opening import errors_named
from sparsest.io.interpret.features import best_labels
from sparsest.io.interpret.files import open_results, refuse_repeats
from sparsest.io.interpret.options import ReadOptions
from sparsest.io.interpret.reader import TableReader
from sparsest.sketch import Sketch
from sparsest.zscores import ZScores


def read(
    source: object,
    *,
    column: str | int | None = None,
    kind: str | None = None,
    se: str | int | None = None,
    df: float | None = None,
    sided: str | None = None,
    term: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    resolution: float | None = None,
    total_tests: int | None = None,
    label: str | int | None = None,
) -> Scores:
    """Read a table of results or an image of statistics, with the command line's checks.

    Parameters
    ----------
    source : path, data frame, or mapping of names to columns
        Anything that `sparsest estimate` reads, other than a sketch.
    column, kind, se, df, sided, term, sheet, decimal, resolution, total_tests, label
        The command's flags of the same names. Each is found from the table if it is left out.

    Returns
    -------
    Scores
        A value for each row or voxel, with its label if the table has a column of them.

    Examples
    --------
    >>> read({"gene": ["a", "b", "c"], "pvalue": [0.01, 0.5, None]})
    <Scores of 2 two-sided p-values, 1 missing>
    """
    given: list[Any] = [column, kind, se, df, sided, term, sheet, decimal, resolution, total_tests]
    return _read(source, ReadOptions.of(vars(ReadOptions(*given)) | {"label": label}))


def read_together(files: Sequence[str], options: ReadOptions) -> Scores:
    """Read several files as one sample, "-" being standard input."""
    refuse_repeats(files)
    first, *others = parts = [_read(file, options) for file in files]
    if not others:
        return first
    if len({(part.df, part.resolution) for part in parts}) > 1:
        raise InputError(
            "the files hold statistics of different kinds or degrees of freedom: read the p-values "
            "of each, or analyse them apart."
        )
    return replace(
        _joined(parts),
        df=first.df,
        resolution=first.resolution,
        total_tests=options.total_tests,
        features=next(filter(None, (part.features for part in parts)), None),
        voxels=None,
        inputs=tuple(record for part in parts for record in part.inputs),
        notes=tuple(dict.fromkeys(note for part in parts for note in part.notes)),
    )


def _read(source: object, options: ReadOptions) -> Scores:
    path = os.fsdecode(source) if isinstance(source, str | os.PathLike) else None
    name = "standard input" if path == "-" else path or "the data frame"
    with errors_named(name), ExitStack() as stack:
        table = open_frame(source) if path is None else open_results(path, options, stack)
        if table is None:
            raise InputTypeError(f"it is of type {type(source).__name__}: pass a path or a frame.")
        reader = TableReader(table, options, labelled=True)
        scores = _joined(reader.reduce_scores(lambda part: [part], list.__add__))
        record = reader.record(name)
        if record.n_masked:
            reader.refuse_lost_zeros(Sketch.from_values(scores))
    notes = [*reader.choice.notes, *reader.remarks]
    if reader.texts:
        best = best_labels(list(reader.texts.values()), options.members)
        column, labels = list(reader.texts.items())[best]
        scores = replace(scores, labels=np.array(labels, dtype=object))
        notes += [remark("set_labels", "The sets match column {}.", column.label)] * (best > 0)
    return replace(
        scores,
        df=reader.choice.shared_df,
        resolution=None if record.carries_resolution else options.resolution,
        total_tests=options.total_tests,
        features=reader.features,
        grid=table.grid,
        inputs=(record,),
        notes=tuple(notes),
    )


def _joined(parts: list[Scores]) -> Scores:
    # As arrays, a part without rounding bounds gets them if another part has any.
    arrays = [
        ZScores(part.values, origin=part.kind, low=part.low, high=part.high) for part in parts
    ]
    scores: Scores = np.concatenate(arrays).to_scores()  # type: ignore[attr-defined]
    for name in ("labels", "voxels", "effects"):
        each = [getattr(part, name) for part in parts]
        if all(array is not None for array in each):
            joined: dict[str, Any] = {name: np.concatenate(each)}
            scores = replace(scores, **joined)
    return scores
