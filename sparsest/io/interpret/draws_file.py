"""Statistics that were permuted elsewhere, read from a file and put on the scale of the data."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from sparsest import zscores
from sparsest._lib.arrays import Floats
from sparsest._lib.wording import quoted
from sparsest.data import Scores
from sparsest.errors import InputError
from sparsest.io.formats.opening import errors_named
from sparsest.io.interpret.images import is_images, volumes
from sparsest.io.interpret.matrix import read_matrix


def read_draws(file: str, scores: Scores) -> Iterator[Floats]:
    """Yield each draw, converted as the column behind `scores` was."""
    record = scores.inputs[0]
    conversions: dict[str, Callable[[Floats], Any]] = {
        "p": lambda row: zscores.from_pvalues(row, record.sided),
        "log10p": lambda row: zscores.from_log10_pvalues(row, record.sided),
        "chisq": zscores.from_chisq,
    }
    convert = conversions.get(record.kind, np.asarray)
    if is_images(file):
        if scores.grid is None:
            raise InputError.saying("{null_draws} is an image and {y} is none: pass a matrix.")
        rows: Any = (volume[scores.voxels] for volume, _ in volumes(file, file, scores.grid))
    else:
        with errors_named(file):
            rows = _rows(file, scores)
    for number, row in enumerate(rows, 1):
        present = row[~np.isnan(row)]
        within = bool(((present >= 0) & (present <= 1)).all())
        # P-values taken for statistics would be tiny draws, which every feature would beat.
        if within != (record.kind == "p") and (not within or present.size >= 20):
            raise InputError.saying(
                "{}: draw {} {} p-values, unlike the data: pass {column} with the statistic that "
                "was permuted.",
                file,
                number,
                "holds" if within else "holds no",
            )
        with errors_named(f"{file}, draw {number}"):
            converted = np.asarray(convert(np.asarray(row, np.float64)))
        yield converted


def _rows(file: str, scores: Scores) -> Any:
    """Return the draws by features, however the file is turned. Any names decide."""
    labels = [] if scores.labels is None else [str(label) for label in scores.labels]
    matrix = read_matrix(file, {label for label in labels if not label[:1].isdigit()}, labels)
    n, values, rows, columns = len(scores), matrix.values, matrix.rows, matrix.columns
    for names, turned in ((columns, values), (rows, values.T)):
        if names and 2 * len(set(names).intersection(labels)) > len(set(labels)):
            return turned if names == labels else turned[:, _places(names, labels)]
        if names and labels and len(names) == n and values.shape.count(n) == 1:
            raise InputError(
                f"it names its features otherwise than the data do ({quoted(names[0])} against "
                f"{quoted(labels[0])}): use the same names, or none."
            )
    if values.shape[1] == n + 1 and (np.diff(values[:, 0]) == 1).all():
        values = values[:, 1:]  # PLINK numbers its draws.
    if values.shape.count(n) != 1:
        raise InputError(
            f"it has {values.shape[0]:,} rows and {values.shape[1]:,} columns for {n:,} features: "
            "pass a row for each draw and a column for each feature, named if it is square."
        )
    return values if values.shape[1] == n else values.T


def _places(names: list[str], labels: list[str]) -> list[int]:
    places = {name: place for place, name in enumerate(names)}
    if len(places) < len(names) or len(set(labels)) < len(labels):
        raise InputError("some features share a name: put them in the order of the data.")
    if absent := [label for label in labels if label not in places]:
        raise InputError(f"it has no draws for {quoted(absent[0])}: pass them for every feature.")
    return [places[label] for label in labels]
