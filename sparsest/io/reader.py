"""One pass over one open table: choose the column, then convert and summarise it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import reduce
from typing import TypeVar

import numpy as np

from sparsest.data import Scores, Source
from sparsest.errors import InputError
from sparsest.io.candidates import PVALUE_KINDS
from sparsest.io.choice import choose
from sparsest.io.columns import Column, choose_term, describe_columns, label_column
from sparsest.io.convert import converted
from sparsest.io.options import ReadOptions
from sparsest.io.pipeline import map_batches
from sparsest.io.record import InputRecord
from sparsest.io.table import Batch, Request, Table, is_term
from sparsest.io.vocabulary import is_genetic, is_of_genes, recognise
from sparsest.sketch import Sketch
from sparsest.wording import listed, quoted

T = TypeVar("T")

_TAGGING = "A variant that only tags a causal one counts as non-zero."


class TableReader(Source):
    """A table with its column chosen. `record` is complete once it has been reduced, once.

    `advance` is called after each batch.
    """

    def __init__(self, table: Table, options: ReadOptions, *, labelled: bool = False) -> None:
        if not table.sample:
            raise InputError("there are no usable values: pass a file with data.")
        self._table, self._options = table, options
        self._format = recognise(table.names)
        genetic = is_genetic(table.names)
        term_column, term = choose_term(table, options.term, genetic) or (0, None)
        rows = [row for row in table.sample if not term or is_term(row.cells[term_column], term)]
        columns = describe_columns(table, rows or list(table.sample), self._format, options.decimal)
        self.choice = choice = choose(columns, table, self._format, options)
        chosen = [choice.column, *filter(None, [choice.se])]
        if term is not None and term_column in [column.index for column in chosen]:
            raise InputError.saying("the TEST column holds no statistics: pass another {column}.")
        marks = [column.decimal for column in chosen if np.any(column.present % 1)]
        self._request = Request(
            columns=tuple(column.index for column in chosen),
            decimal=marks[0] if marks else choice.column.decimal,
            term_column=term_column,
            term=term,
            holds_pvalues=choice.kind == "p",
            label_column=label_column(columns) if labelled else None,
        )
        voxels = table.is_image or {"x", "y", "z"} <= {name.lower() for name in table.names}
        genes = "genes" if is_of_genes(table.names) else None
        self.features = "variants" if genetic else "voxels" if voxels else genes
        self.remarks = (*choice.remarks, *[_TAGGING] * genetic)
        self.rows = self._missing = self._left_out = 0
        self.advance: Callable[[], None] = lambda: None
        self._labelled = labelled

    def reduce_scores(self, summarise: Callable[[Scores], T], merge: Callable[[T, T], T]) -> T:
        return reduce(merge, self.summaries(summarise))

    def summaries(self, summarise: Callable[[Scores], T]) -> Iterator[T]:
        """Yield a summary of each batch, made on a worker's thread, in the order of the file."""

        def work(batch: Batch) -> tuple[T, int, int, int]:
            scores = converted(batch, self.choice, self._table, self._options).to_scores()
            if self._request.label_column is not None:
                scores = replace(scores, labels=np.array(batch.labels, dtype=object))
            if self._labelled and self._table.is_image:
                scores = replace(scores, voxels=batch.places - 1)
            missing = int(np.count_nonzero(np.isnan(scores.values)))
            return summarise(scores), len(scores), missing, batch.left_out

        for summary, rows, missing, left_out in map_batches(
            work, self._table.pieces(self._request)
        ):
            self.rows += rows
            self._missing += missing
            self._left_out += left_out
            self.advance()
            yield summary
        if self.rows == 0 and self._request.term is not None:
            terms = dict.fromkeys(self._table.cells(self._request.term_column))
            raise InputError.saying(
                "no row has the TEST {}, so there are no usable values: pass {term} with one of "
                "{}.",
                quoted(self._request.term),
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
            sided=(self._options.sided or "two") if choice.kind in PVALUE_KINDS else None,
            term=self._request.term,
            decimal=self._request.decimal if np.any(choice.column.present % 1) else ".",
            n=self.rows - self._missing,
            n_missing=self._missing,
            n_masked=self._left_out if table.is_image else 0,
            n_other_terms=0 if table.is_image else self._left_out,
            n_title_rows=table.title_rows,
        )
