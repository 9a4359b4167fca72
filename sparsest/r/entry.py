"""The one function that R calls, through reticulate or rpy2.

A request is the R list (version, name, arguments). The reply is (value, notes), or
(error, class): no Python exception ever crosses, so R shows no traceback. A request too long
for a raw vector is (version, file), and its reply overwrites that file.
"""

import sys
import warnings
from importlib import import_module
from pathlib import Path
from typing import Any

import sparsest
from sparsest.errors import InputError, Note, spelled
from sparsest.r.adapters import ADAPTED
from sparsest.r.arguments import fields_of, from_arguments
from sparsest.r.serialization import Buffer, serialize, unserialize
from sparsest.r.values import in_r, to_r


def _function_named(name: str) -> Any:
    """Return "sparsity_test" or "theory.psi": a function of this package, and nothing else."""
    if name in ADAPTED:
        return ADAPTED[name]
    module, _, short_name = f"sparsest.{name}".rpartition(".")
    function = getattr(import_module(module), short_name)
    if not function.__module__.startswith("sparsest."):
        raise LookupError(f"{name} is not a function of sparsest")
    return function


def _note(caught: warnings.WarningMessage) -> str:
    """Return a warning's note, if it was raised with one, and otherwise its text."""
    first = next(iter(getattr(caught.message, "args", ())), None)
    return first if isinstance(first, Note) else str(caught.message)


def _reply(request: dict[str, Any]) -> dict[str, Any] | None:
    version = request["version"].data[0]
    if version != sparsest.__version__:
        return {
            "error": f"The R package sparsest is version {version}, but the Python package is "
            f"{sparsest.__version__} (in the Python at {sys.executable}): "
            "install both from the same commit, and restart R.",
            "class": "sparsest_setup_error",
        }
    if "file" in request:
        path = Path(request["file"].data[0])
        path.write_bytes(answer(path.read_bytes()))
        return None
    function = _function_named(request["name"].data[0])
    with warnings.catch_warnings(record=True) as caught:
        given = from_arguments(request["arguments"])
        value = function(**given)
    return {"value": to_r(value, given.get("y")), "notes": [_note(each) for each in caught]}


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
        message += f" (in the Python at {sys.executable})"
        r_class = "sparsest_python_error"
    return serialize(to_r({"error": message, "class": r_class}))
