"""Where the modules and classes of earlier releases are now, for imports and stored objects."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# The modules that kept their names: the old package, the new one, and those names.
_CARRIED = (
    ("", "_lib.", "arguments arrays findings records saving tally wording"),
    ("samples.", "samples.statistics.", "draws fitting moderation notes"),
    ("io.", "io.formats.", "arrays arrow_text cells dialect extras frames gene_sets header maps"),
    ("io.", "io.formats.", "opening pipeline spreadsheet streams table text vcf"),
    ("io.", "io.interpret.", "agreement asked candidates choice columns convert digits draws_file"),
    ("io.", "io.interpret.", "features files images matrix objects options plausibility pvalues"),
    ("io.", "io.interpret.", "reader reading record rows sheet vocabulary"),
)
# Each old module, and the module that holds its names now.
_MODULES = {
    **{old + name: new + name for old, new, names in _CARRIED for name in names.split()},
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
