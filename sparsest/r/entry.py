"""The one function that R calls, through reticulate or rpy2.

A request is the R list (version, name, arguments). The reply is (value, warnings), or
(error, class): no Python exception ever crosses, so R shows no traceback. A request too long
for a raw vector is (version, file), and its reply overwrites that file.
"""

import warnings
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

import sparsest
from sparsest.errors import InputError, spelled
from sparsest.r.serialization import Buffer, serialize, unserialize
from sparsest.r.values import fields_of, from_argument, in_r, record_fields, to_r
from sparsest.sketch import Sketch

_HISTOGRAM_OPTIONS = ("sigma", "nan_policy", "df", "resolution", "total_tests")


def _estimate_with_histogram(y: Any, **options: Any) -> dict[str, Any]:
    """Add the few hundred numbers that R's plot() draws, so that the result need not keep `y`."""
    from sparsest.plots.curves import histogram_curve

    # The API would build this same sketch. Built here, one pass serves the histogram too.
    if options.get("method") != "minimax" and not isinstance(y, Sketch):
        y = Sketch.from_values(y, nan_policy=options.get("nan_policy", "raise"))
    fields = record_fields(sparsest.estimate_sparsity(y, **options))
    shown = {name: options[name] for name in _HISTOGRAM_OPTIONS if name in options}
    # Values too extreme to draw must not cost the user the bound.
    with warnings.catch_warnings(action="ignore"):
        try:
            return fields | {"histogram": histogram_curve(y, **shown)}
        except (ValueError, ArithmeticError):
            return fields | {"histogram": None}


def _verification() -> dict[str, Any]:
    result = sparsest.verify()
    return {"passed": result.passed, **record_fields(result), "report": repr(result)}


_ADAPTED: dict[str, Callable[..., Any]] = {
    "estimate_sparsity": _estimate_with_histogram,
    "verify": _verification,
    "sketch.from_values": Sketch.from_values,
    "sketch.add": lambda e1, e2: e1 + e2,
    "sketch.save": lambda sketch, path: sketch.save(path),
    "sketch.load": lambda path: Sketch.load(path),
}


def _function_named(name: str) -> Any:
    """Return "sparsity_test" or "theory.psi": a function of this package, and nothing else."""
    if name in _ADAPTED:
        return _ADAPTED[name]
    module, _, short_name = f"sparsest.{name}".rpartition(".")
    function = getattr(import_module(module), short_name)
    if not function.__module__.startswith("sparsest."):
        raise LookupError(f"{name} is not a function of sparsest")
    return function


def _reply(request: dict[str, Any]) -> dict[str, Any] | None:
    version = request["version"].data[0]
    if version != sparsest.__version__:
        return {
            "error": f"The R package sparsest is version {version}, but the Python package is "
            f"{sparsest.__version__}: install both from the same commit, and restart R.",
            "class": "sparsest_setup_error",
        }
    if "file" in request:
        path = Path(request["file"].data[0])
        path.write_bytes(answer(path.read_bytes()))
        return None
    function = _function_named(request["name"].data[0])
    given = fields_of(request["arguments"])
    with warnings.catch_warnings(record=True) as caught:
        value = function(**{name: from_argument(item, name) for name, item in given.items()})
    messages = dict.fromkeys(str(warning.message) for warning in caught)
    return {"value": value, "warnings": list(messages)}


def answer(request: Buffer) -> bytearray:
    """Carry out one serialized request from R, and return the serialized reply."""
    try:
        parsed = unserialize(request)
        if parsed is None:
            raise ValueError("the request is empty")
        return serialize(to_r(_reply(fields_of(parsed))))
    except InputError as error:
        message, r_class = spelled(error.message, in_r), "sparsest_input_error"
    except KeyboardInterrupt:
        message, r_class = "The call to Python was interrupted.", "interrupt"
    except MemoryError:
        message = "Python ran out of memory: summarise the data in parts with sketch_from_values()."
        r_class = "sparsest_python_error"
    except Exception as error:
        message = f"Python failed with {type(error).__name__}: {' '.join(str(error).split())}"
        r_class = "sparsest_python_error"
    return serialize(to_r({"error": message, "class": r_class}))
