"""Where the modules and classes of earlier releases are now, for imports and stored objects."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# Each old module, and the module that holds its names now.
_MODULES = {
    **{
        name: f"_lib.{name}"
        for name in ["arguments", "arrays", "findings", "records", "saving", "tally", "wording"]
    },
    **{
        f"io.{name}": f"io.formats.{name}"
        for name in [
            "arrays",
            "arrow_text",
            "cells",
            "dialect",
            "extras",
            "frames",
            "gene_sets",
            "header",
            "maps",
            "opening",
            "pipeline",
            "spreadsheet",
            "streams",
            "table",
            "text",
            "vcf",
        ]
    },
    **{
        f"io.{name}": f"io.interpret.{name}"
        for name in [
            "agreement",
            "asked",
            "candidates",
            "choice",
            "columns",
            "convert",
            "digits",
            "draws_file",
            "features",
            "files",
            "images",
            "matrix",
            "objects",
            "options",
            "plausibility",
            "pvalues",
            "reader",
            "reading",
            "record",
            "rows",
            "sheet",
            "vocabulary",
        ]
    },
    **{
        f"samples.{name}": f"samples.statistics.{name}"
        for name in ["draws", "fitting", "moderation", "notes"]
    },
    "dataset": "methods.dataset",
    "io.vetting": "io.interpret.validation",
    "methods.resampling.contests": "methods.resampling.statistics",
    "methods.resampling.rivals": "methods.resampling.exceedances",
    "samples.coding": "samples.statistics.quantisation",
    "samples.groups": "samples.schemes.choice",
    "samples.matrix": "samples.study",
    "samples.variables": "samples.design.variables",
    "sketch.rounding.piles": "sketch.rounding.heaps",
}
_NAMES = {"Coding": "Quantisation", "coding": "quantisation", "frame": "basis"}


class Renamed:
    """A class whose stored instances may know some of its fields by their old names."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({_NAMES.get(name, name): value for name, value in state.items()})


class _Finder:
    """Stands in for an old module with one that looks each name up in the new."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        is_old = name.startswith("sparsest.") and name.removeprefix("sparsest.") in _MODULES
        return ModuleSpec(name, self) if is_old else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        new = import_module(f"sparsest.{_MODULES[module.__name__.removeprefix('sparsest.')]}")

        def look_up(name: str) -> Any:
            return getattr(new, _NAMES.get(name, name))

        vars(module)["__getattr__"] = look_up


def install() -> None:
    """Let Python find the old modules."""
    sys.meta_path.append(_Finder())
