"""The calls from R that are not simply a function of sparsest."""

import dataclasses
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

import sparsest
from sparsest.data import Scores
from sparsest.data.frames import feature_columns
from sparsest.data.names import naming_column
from sparsest.errors import InputError, Term, named
from sparsest.r.values import record_fields
from sparsest.sketch import Sketch

_READING_OPTIONS = ("column", "kind", "se", "sided", "term")
_HISTOGRAM_OPTIONS = ("sigma", "nan_policy", "df", "resolution", "total_tests")


def _estimate_with_histogram(y: Any, **options: Any) -> dict[str, Any]:
    """Add the few hundred numbers that R's plot() draws, so that the result need not keep `y`."""
    from sparsest.plots.curves import histogram_curve, reusable

    data, options = reusable(y, options)
    estimate = sparsest.estimate_sparsity(data, **options)
    claim = y.claim if isinstance(y, Scores) else None  # A sketch does not keep it.
    fields = record_fields(dataclasses.replace(estimate, claim=claim), y)
    shown = {name: options[name] for name in _HISTOGRAM_OPTIONS if name in options}
    # Values too extreme to draw must not cost the user the bound.
    with warnings.catch_warnings(action="ignore"):
        try:
            return fields | {"histogram": histogram_curve(data, **shown)}
        except (ValueError, ArithmeticError):
            return fields | {"histogram": None}


def _pvalue_curve(y: Any, k0s: Any = None, **options: Any) -> dict[str, Any]:
    """Add what the curve assumes, which R writes under its title."""
    from sparsest.plots.curves import pvalue_curve, reusable

    y, options = reusable(y, options)
    estimate = sparsest.estimate_sparsity(y, **options)
    names = "assumes", "dependence", "correlated", "exact", "notes"
    setting = {name: getattr(estimate, name) for name in names}
    return record_fields(pvalue_curve(y, k0s, **options)) | setting


def _discoveries(y: Any, **options: Any) -> dict[str, Any]:
    found = sparsest.discoveries(y, **options)
    return record_fields(found, y) | {"curve": found.curve, "ranking": found.ranking + 1}


def _table(columns: dict[str, Any], **options: Any) -> Any:
    """Return a data frame's Scores, or None if its columns are to be pooled."""
    from sparsest.io.interpret.objects import from_table

    cells = [(name, column) for name, column in columns.items() if name]
    try:
        found, notes = from_table(columns, options, cells)
        if isinstance(found, Scores):
            return found
        if any(note.code == "assumed_z" for note in notes):
            labels = columns.get("") if len(cells) == 1 else None
            return Scores(np.concatenate(found), labels=labels, notes=notes)
        is_numeric = all(column.dtype.kind == "f" for _, column in cells)
        return None if is_numeric else sparsest.read(columns, **options)
    except InputError as error:
        terms = {part.name for part in error.message.parts if isinstance(part, Term)}
        if terms.isdisjoint(_READING_OPTIONS) or "read" in terms:
            raise
        raise InputError.saying("{} Such options go to {read}.", error.message) from None


def _verification() -> dict[str, Any]:
    result = sparsest.verify()
    return {"passed": result.passed, **record_fields(result), "report": repr(result)}


def _columns(rows: Any, kind: str) -> dict[str, Any]:
    """Return a table by columns, which it has even if it has no rows."""
    from sparsest.posthoc import tables

    return {
        field.name: np.array(
            [getattr(row, field.name) for row in rows], dtype=str if field.type is str else float
        )
        for field in dataclasses.fields(getattr(tables, kind))
    }


ADAPTED: dict[str, Callable[..., Any]] = {
    "estimate_sparsity": _estimate_with_histogram,
    "pvalue_curve": _pvalue_curve,
    "discoveries": _discoveries,
    "table": _table,
    "naming_column": lambda samples, columns: naming_column(list(samples), columns, named("data")),
    "verify": _verification,
    "scores.columns": lambda scores: feature_columns(scores, slice(None)),
    "found.columns": lambda found: found._columns(len(found.ranking), first=1),
    "found.among": lambda found, subset: found.among(subset),
    "found.top": lambda found, fdp: found.top(fdp) + 1,
    "found.table": lambda found, sets, distinct: _columns(
        found.table(sets, distinct), "LabelBound" if distinct else "SetBound"
    ),
    "found.clusters": lambda found, **given: _columns(found.clusters(**given), "Cluster"),
    "found.cluster_map": lambda found, **given: found.cluster_map(**given).ravel(order="F"),
    "sketch.from_values": Sketch.from_values,
    "sketch.add": lambda e1, e2: e1 + e2,
    "sketch.save": lambda sketch, path: sketch.save(path),
    "sketch.load": lambda path: Sketch.load(path),
}
