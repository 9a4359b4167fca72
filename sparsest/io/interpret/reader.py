"""One pass over one open table: choose the column, then convert and summarise it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import reduce
from typing import TypeVar

import numpy as np

from sparsest._lib.wording import listed, quoted
from sparsest.data import Scores, Source
from sparsest.errors import InputError, remark
from sparsest.io.formats.pipeline import map_batches
from sparsest.io.formats.table import Batch, Selection, Table
from sparsest.io.interpret.candidates import PVALUE_KINDS, with_role
from sparsest.io.interpret.choice import choose
from sparsest.io.interpret.columns import Column, column_called, describe_columns
from sparsest.io.interpret.convert import converted
from sparsest.io.interpret.declarations import with_declarations
from sparsest.io.interpret.digits import has_mixed_digits
from sparsest.io.interpret.features import features_of, is_genetic, is_identifier, label_column
from sparsest.io.interpret.options import ReadOptions
from sparsest.io.interpret.record import InputRecord
from sparsest.io.interpret.rows import pooling_remarks, status_rule, term_rule
from sparsest.io.interpret.vocabulary import recognise
from sparsest.sketch import Sketch

T = TypeVar("T")

_TAGGING = remark("tagging", "A variant that only tags a causal one counts as non-zero.")


class TableReader(Source):
    """A table with its column chosen. `record` is complete once it has been reduced, once.

    `advance` is called after each batch.
    """

    def __init__(self, table: Table, options: ReadOptions, *, labelled: bool = False) -> None:
        if not table.sample:
            raise InputError("there are no usable values: pass a file with data.")
        table = with_declarations(table)
        self._table, self._options = table, options
        self._format = recognise(table.names)
        rows = list(table.sample)
        columns = describe_columns(table, rows, self._format, options.decimal)
        self._term = term_rule(columns, options.term, is_genetic(table.names))
        rules = tuple(filter(None, [self._term, status_rule(columns)]))
        kept = [row for row in rows if all(rule.keeps(row.cells[rule.column]) for rule in rules)]
        if 0 < len(kept) < len(rows):
            columns = describe_columns(table, kept, self._format, options.decimal)
        choice = choose(columns, table, self._format, options)
        chosen = [
            each for each in (choice.column, choice.se, choice.df) if isinstance(each, Column)
        ]
        if ruled := [column for column in chosen for rule in rules if rule.column == column.index]:
            raise InputError.saying(
                "column {} holds no statistics: pass another {column}.", ruled[0].label
            )
        labels = label_column([column for column in columns if column not in chosen])
        naming = [labels] if labels else []
        if options.label is not None:
            naming = [columns[column_called(table.names, options.label, "label")]]
        elif options.members:
            naming += [
                c
                for c in columns
                if c not in (labels, *chosen) and (not c.is_numeric or is_identifier(c))
            ]
        # Every column that may name the rows, with all its cells once they are read.
        self.texts: dict[Column, list[str]] = {column: [] for column in naming if labelled}
        self.features = "voxels" if table.is_image else features_of(columns, labels)
        if choice.pvalues and self.features == "variants" and not choice.pvalues.missing.any():
            choice = replace(choice, pvalues=None)  # It would slow the longest tables for nothing.
        effects = [choice.column] if choice.se else with_role(columns, "effect")
        self._has_effects = labelled and len(effects) == 1 and effects[0].is_numeric
        marks = [column.decimal for column in chosen if np.any(column.present % 1)]
        is_text = table.unit == "line" or table.container.startswith("Excel")
        self._selection = Selection(
            columns=tuple(column.index for column in chosen),
            decimal=marks[0] if marks else choice.column.decimal,
            rules=rules,
            holds_pvalues=choice.kind == "p",
            texts=tuple(column.index for column in self.texts),
            extras=tuple(c.index for c in [choice.pvalues, *effects * self._has_effects] if c),
            digits=is_text
            and options.resolution is None
            and any(has_mixed_digits(column) for column in chosen if column is not choice.df),
        )
        self.choice = choice
        self.remarks = (
            *choice.remarks,
            *pooling_remarks(columns),
            *[_TAGGING] * (self.features == "variants"),
        )
        self.rows = self._missing = self._left_out = 0
        self.advance: Callable[[], None] = lambda: None
        self._labelled = labelled

    def reduce_scores(self, summarise: Callable[[Scores], T], merge: Callable[[T, T], T]) -> T:
        return reduce(merge, self.summaries(summarise))

    def summaries(self, summarise: Callable[[Scores], T]) -> Iterator[T]:
        """Yield a summary of each batch, made on a worker's thread, in the order of the file."""

        def work(batch: Batch) -> tuple[T, int, int, int]:
            scores = converted(batch, self.choice, self._table, self._options).to_scores()
            for cells, more in zip(self.texts.values(), batch.texts, strict=True):
                cells += more  # There is one worker, so these stay in order.
            if self._has_effects:
                effects = np.where(np.isinf(batch.extras[-1]), np.nan, batch.extras[-1])
                scores = replace(scores, effects=effects)
            if self._labelled and self._table.grid is not None:
                scores = replace(scores, voxels=batch.places - 1)
            missing = int(np.count_nonzero(np.isnan(scores.values)))
            return summarise(scores), len(scores), missing, batch.left_out

        for summary, rows, missing, left_out in map_batches(
            work, self._table.pieces(self._selection)
        ):
            self.rows += rows
            self._missing += missing
            self._left_out += left_out
            self.advance()
            yield summary
        if self.rows == 0 and self._term is not None:
            terms = dict.fromkeys(self._table.cells(self._term.column))
            raise InputError.saying(
                "no row has the term {}, so there are no usable values: pass {term} with one of "
                "{}.",
                quoted(self._term.term or "that was tested"),
                listed([quoted(term) for term in terms]),
            )
        if self.rows == self._missing:
            raise InputError.saying(
                "column {} has no usable values, only blank or missing ones: check the file, or "
                "pass another {column}.",
                self.choice.label,
            )

    def refuse_lost_zeros(self, sketch: Sketch) -> None:
        """Refuse an image so coarse that the mask took real voxels, which mimics signal."""
        smallest = sketch.quantile(0)
        harmless = self._options.total_tests or sketch.origin != "z" or sketch.is_constant
        if harmless or not 0 < smallest < math.inf:
            return
        # Zero would have held about as many voxels as the value next to it, on one side.
        nearest = sketch.signed_histogram(smallest * np.array([-1.002, 0, 1.002])).max()
        lost = min(int(nearest), self._left_out)
        if lost > max(20, math.sqrt(sketch.n) / 2):
            raise InputError.saying(
                "the voxels are rounded so coarsely that about {:,} real zeros cannot be told from "
                "the mask: save the map with more digits, or pass the number of voxels in the "
                "mask as {total_tests}.",
                lost,
            )

    def record(self, file: str) -> InputRecord:
        """Return the account of what was read from the file of this name."""
        table, choice = self._table, self.choice

        def named(column: Column | None) -> str | int | None:
            if column is None or table.names == ("",):
                return None
            return column.name or column.index + 1

        return InputRecord(
            file=file,
            container=table.container,
            format=self._format.name if self._format else None,
            column=named(choice.column),
            se=named(choice.se),
            kind=choice.kind,
            sided=choice.sided if choice.kind in PVALUE_KINDS else None,
            term=self._term.term if self._term else None,
            decimal=self._selection.decimal if np.any(choice.column.present % 1) else ".",
            n=self.rows - self._missing,
            n_missing=self._missing,
            n_masked=self._left_out if table.is_image else 0,
            n_other_terms=0 if table.is_image else self._left_out,
            n_title_rows=table.title_rows,
            converted=choice.becomes_pvalues,
            other_rows=" or ".join(rule.others for rule in self._selection.rules) or None,
        )
