"""A matrix of features by samples. The sheet says which columns are samples."""

import re
from collections.abc import Collection
from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sparsest._lib.wording import counted, listed
from sparsest.data.spellings import folded
from sparsest.errors import InputError, Note, doubt
from sparsest.io.formats.cells import is_missing, is_number, key, parse_number
from sparsest.io.formats.hints import Hints
from sparsest.io.formats.opening import open_file
from sparsest.io.formats.table import Table, column_label
from sparsest.io.interpret.columns import column_called
from sparsest.io.interpret.features import best_labels, features_called, names_identifiers
from sparsest.io.interpret.matrix import (
    filled_columns,
    headed,
    is_word,
    read_columns,
    refuse_other_shapes,
    top_of,
)
from sparsest.io.interpret.options import ReadOptions
from sparsest.io.interpret.record import Layout
from sparsest.io.interpret.sheet import SampleSheet

_ANNOTATION = re.compile(
    r"chr(om(osome)?)?|(chrom|gene)?(start|end|stop)(position)?|strand|pos(ition)?|bp|description"
    r"|(gene|effective|transcript|sequence)?length|width|gc(content)?|(row)?(mz|retentiontime)"
    r"|gweight|(ncbi)?tax(on|onomy)?id|indexlevel\d|unnamed0"
)
_OF_SAMPLES = {"label", "class", "group", "condition", "batch", "eweight"}


@dataclass(frozen=True)
class SampleMatrix:
    """The `values` of samples by features, their names, and the `sheet` in the samples' order."""

    values: Any
    layout: Layout
    samples: list[str] | None = None
    labels: list[str] | None = None
    features: str = "features"
    sheet: SampleSheet | None = None
    notes: tuple[Note, ...] = ()


def read_samples(file: str, sheet: SampleSheet | None, options: ReadOptions) -> SampleMatrix:
    """Return the samples in a file: those of the sheet, or else every column of measurements."""
    hints = Hints(lambda name: False, sheet=options.sheet, is_named=True)
    if sheet is not None:
        fewest = max(len(sheet.rows) // 2, 2)
        hints = replace(hints, knows=sheet.knows, names_numbers=sheet.knows, fewest_known=fewest)
    with ExitStack() as stack:
        table = open_file(file, hints, stack)
        if table.array is not None and (values := table.array()).ndim == 2:
            if sheet is not None or options.label is not None:
                raise InputError("an array names no samples or features: pass a table.")
            return SampleMatrix(values.T, Layout(table.container, len(values.T)))
        refuse_other_shapes(table := headed(table))
        names, filled = table.names, filled_columns(table)
        asked = [] if options.label is None else [column_called(names, options.label, "label")]
        free = [at for at in filled if at >= table.annotations and at not in asked]
        if sheet is None:
            kept = [at for at in free if not _describes(table, at)]
        else:
            kept, sheet = _samples_of(table, free, sheet)
        table = _below_descriptions(table, kept, sheet.names if sheet else ())
        others = sorted(set(filled) - set(kept))
        naming = asked or _naming(table, others)[: None if options.members else 1]
        values, texts, selection = read_columns(table, kept, naming, options.decimal)
    best, decimal = best_labels(texts, options.members), selection.decimal
    labels, label = (texts[best], naming[best]) if texts else (None, None)
    strays = [at for at in others if sheet and at in free and _is_like(table, at, kept, decimal)]
    note = doubt(
        "columns_not_in_sheet",
        "Left out, as the sheet has no row for them: {} that may be samples ({}).",
        counted(len(strays), "column"),
        listed([column_label(names, at) for at in strays]),
    )
    layout = Layout(
        table.container,
        len(kept),
        None if label is None else names[label] or label + 1,
        tuple(names[at] or at + 1 for at in others if at != label),
        table.title_rows,
        decimal,
        selection.thousands or None,
    )
    return SampleMatrix(
        values,
        layout,
        [names[at] for at in kept] if any(names) else None,
        labels,
        features_called(labels, "" if label is None else names[label]),
        sheet,
        (note,) if strays else (),
    )


def _samples_of(table: Table, free: list[int], sheet: SampleSheet) -> tuple[list[int], SampleSheet]:
    """Return the columns that the sheet names, and the sheet in their order."""
    names = [table.names[at] for at in free]
    known = sum(map(sheet.knows, names))
    if 2 * known < len(sheet.rows):
        down = (sum(map(sheet.knows, {*top_of(table, at)})) for at in range(min(len(names), 2)))
        if max(down, default=0) > max(known, min(len(table.sample), len(sheet.rows), 200) / 2):
            raise InputError("the samples are in its rows: transpose it, to a column for each.")
    if not any(names):
        raise InputError("its first line names no sample of the sheet: add their names.")
    # A column of text is no sample, unless the sheet spells out its name.
    free = [at for at in free if table.names[at] in sheet.cells or not _holds_words(table, at)]
    found, sheet = sheet.matched([table.names[at] for at in free], allows_fewer=True)
    return [free[at] for at in found], sheet


def _holds_words(table: Table, column: int) -> bool:
    """Most cells decide, so that one bad cell cannot turn a sample into labels."""
    cells = [cell for cell in top_of(table, column) if cell][-9:]
    return 2 * sum(map(is_word, cells)) > len(cells)


def _form(name: str) -> str:
    return re.sub(r"\d+", "0", name)


def _identifies(table: Table, column: int) -> bool:
    """Say whether a column of numbers names the rows, and does not measure them."""
    name, cells = table.names[column], [c for c in top_of(table, column) if not is_missing(c)]
    is_whole = all(cell.removesuffix(".0").isdigit() for cell in cells)
    if (is_whole and names_identifiers(name)) or (not column and not name and any(table.names)):
        return True
    if column or not is_whole or len(set(cells)) < max(len(cells), 10):
        return False
    if name and _form(name) in map(_form, table.names[1:]):
        return False
    rest = (cell for at in range(1, min(len(table.names), 4)) for cell in top_of(table, at))
    is_rising = bool((np.diff(np.array(cells, dtype=float)) > 0).all())
    whole = [cell.removesuffix(".0").isdigit() for cell in rest if is_number(cell)]
    return is_rising or 2 * sum(whole) < len(whole)


def _describes(table: Table, column: int) -> bool:
    """Say whether a column is annotation, by its own name and cells."""
    if _ANNOTATION.fullmatch(key(table.names[column])) or _holds_words(table, column):
        return True
    return not any(is_number(row.cells[column]) for row in table.sample) or _identifies(
        table, column
    )


def _below_descriptions(table: Table, samples: list[int], variables: Collection[str]) -> Table:
    """Return the table without the first rows that describe the samples: their types or groups."""
    described = _OF_SAMPLES | {folded(name) for name in variables if name}
    for count, (_, cells) in enumerate(table.sample):
        filled = [cells[at] for at in samples[:50] if cells[at].strip()]
        if 2 * sum(map(is_word, filled)) <= len(filled) and folded(cells[0]) not in described:
            return replace(table, sample=table.sample[count:], title_rows=table.title_rows + count)
    return table


def _naming(table: Table, others: list[int]) -> list[int]:
    """Return the columns that may name the features, the likeliest first. Row numbers come last."""

    def is_row_number(at: int) -> bool:
        cells = top_of(table, at)
        return any(cells == [str(n + first) for n in range(len(cells))] for first in (0, 1))

    fit = [at for at in others if not at or _holds_words(table, at) or _identifies(table, at)]
    return sorted(fit, key=lambda at: (is_row_number(at), len(set(top_of(table, at))) < 2))


def _is_like(table: Table, column: int, samples: list[int], decimal: str) -> bool:
    """Say whether a column has a name or values like those of the samples."""

    def size(at: int) -> float:
        numbers = (parse_number(cell, decimal) for cell in top_of(table, at))
        return float(np.median([abs(each) for each in numbers if each and each == each] or [0]))

    if _describes(table, column):
        return False
    if any(_form(table.names[column]) == _form(table.names[at]) for at in samples):
        return True
    sizes = [size(at) for at in samples[:5]]
    return min(sizes) / 4 <= size(column) <= 4 * max(sizes)
