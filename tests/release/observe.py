"""What a user can see of the package, in built-in types. Only public names are used."""

import contextlib
import functools
import importlib
import inspect
import io
import json
import lzma
import re
import runpy
import signal
import sys
from pathlib import Path
from unittest import mock

import click
import numpy as np

import sparsest

RECORDS = sorted(Path(__file__).parent.glob("[0-9]*"))

# These have no leading underscore, but were neither documented nor meant for users.
_INTERNAL = {"reading", "of", "naming", "reusable", "sketch_of"}
_MODULES = ("", ".errors", ".minimax", ".plots", ".plots.curves", ".r", ".theory", ".zscores")


def recorded(name, record):
    return json.loads(lzma.decompress((record / f"{name}.json.xz").read_bytes()))


def _public(names):
    return [name for name in names if not name.startswith("_") and name not in _INTERNAL]


def parameters(function):
    """Return [name, kind, default] for each parameter. The default is None if there is none."""
    return [
        [
            p.name,
            p.kind.name,
            None if p.default is p.empty else re.sub(r" at 0x\w+", "", repr(p.default)),
        ]
        for p in inspect.signature(function).parameters.values()
        if p.name != "self"
    ]


def signatures():
    """Return each public name with its parameters, or with None where only the name is public."""
    found = {"sparsest:__version__": None, "sparsest.cli:main": []}
    for module in (importlib.import_module(f"sparsest{name}") for name in _MODULES):
        own = [k for k, v in vars(module).items() if inspect.getmodule(v) is module]
        for name in _public(getattr(module, "__all__", own)):
            item, path = getattr(module, name), f"{module.__name__}:{name}"
            if not inspect.isclass(item):
                found[path] = parameters(item)
                continue
            is_built_by_users = "__init__" in vars(item) or "__new__" in vars(item)
            found[path] = parameters(item) if is_built_by_users and name != "Sketch" else None
            for base in item.__mro__:
                for key in _public(vars(base) if base.__module__.startswith("sparsest") else ()):
                    member = getattr(item, key)
                    if isinstance(member, property | functools.cached_property):
                        found[f"{path}.{key}"] = None
                    elif inspect.isroutine(member) and not hasattr(np.ndarray, key):
                        found[f"{path}.{key}"] = parameters(member)
    return found


def resolve(path):
    module, name = path.split(":")
    return functools.reduce(getattr, name.split("."), importlib.import_module(module))


def run(line):
    """Run `python -m sparsest LINE` in this process, and return its output."""
    output, errors, handler = io.StringIO(), io.StringIO(), signal.getsignal(signal.SIGTERM)
    try:
        with (
            mock.patch.object(sys, "argv", ["sparsest", *line.split()]),
            contextlib.redirect_stdout(output),
            contextlib.redirect_stderr(errors),
        ):
            runpy.run_path(str(Path(sparsest.__file__).with_name("__main__.py")), None, "__main__")
    except SystemExit as ending:
        if ending.code == 2:
            raise sparsest.InputError(errors.getvalue()) from None
        assert not ending.code, errors.getvalue()
    finally:
        signal.signal(signal.SIGTERM, handler)
    return output.getvalue()


def flags():
    """Return each command's flags, read from the object that answers --help."""
    with mock.patch.object(click.Context, "get_help", autospec=True, return_value="") as asked:
        run("--help")
    context = asked.call_args.args[0]
    program = context.command
    commands = {name: program.get_command(context, name) for name in program.list_commands(context)}
    return {
        name: {
            spelling if isinstance(flag, click.Option) else "ARGUMENTS": {
                "choices": list(getattr(flag.type, "choices", ())),
                "required": flag.required,
                "nargs": 0 if getattr(flag, "is_flag", False) else flag.nargs,
            }
            for flag in command.params
            for spelling in flag.opts
        }
        for name, command in {"sparsest": program, **commands}.items()
    }


def plain(value):
    """Return every public attribute of `value`, however deep, in the types of JSON."""
    if isinstance(value, sparsest.zscores.ZScores):
        return plain(
            {"values": np.asarray(value)}
            | {name: getattr(value, name) for name in ("origin", "low", "high")}
        )
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, range):
        return [value.start, value.stop]
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    is_draws = hasattr(value, "tables")
    names = ("count", "scheme", "seed", "assumption") if is_draws else _public(dir(value))
    fields = {name: getattr(value, name) for name in names}
    fields = {name: item for name, item in fields.items() if not callable(item)}
    if isinstance(value, sparsest.Sketch):
        fields["histogram()"] = value.histogram([0, 0.5, 1, 2, 4, np.inf])
        fields["signed_histogram()"] = value.signed_histogram([-np.inf, -2, 0, 1, 3, np.inf])
        fields["quantile()"] = value.quantile(0.5)
    if isinstance(value, Exception):
        fields["str()"] = str(value)
        fields["isinstance()"] = {
            kind.__name__: True
            for kind in (sparsest.InputError, ValueError, TypeError, ImportError)
            if isinstance(value, kind)
        }
    return plain(fields)


def differences(old, new, tolerance=0.0, path=()):
    """Yield (path, old, new) for all that `new` has lost or changed. It may have more fields."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, item in old.items():
            yield from differences(item, new.get(key, "<absent>"), tolerance, (*path, key))
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, tolerance, (*path, index))
    elif isinstance(old, float) and isinstance(new, float):
        if old != new and not np.isclose(new, old, tolerance, tolerance / 1000, equal_nan=True):
            yield path, old, new
    elif old != new:
        yield path, old, new


def field_names(value, path=""):
    """Return the dotted name of every field, however deep."""
    if isinstance(value, list):
        return set().union(*(field_names(item, path + "[]") for item in value))
    if isinstance(value, dict):
        own = {f"{path}.{key}": item for key, item in value.items()}
        return set(own).union(*(field_names(item, name) for name, item in own.items()))
    return set()
