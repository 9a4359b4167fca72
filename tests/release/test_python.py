"""Programs written for the release still run, and what they pickled still opens."""

import base64
import importlib
import pickle

import pytest

import sparsest
from sparsest._lib import moved
from tests.release import calls, observe


def _merged(name, part=lambda record: record):
    """Every entry of every release, under its version and its key."""
    return {
        (record.name, key): entry
        for record in observe.RECORDS
        for key, entry in part(observe.recorded(name, record)).items()
    }


SIGNATURES = _merged("names", lambda names: names["signatures"])
FLAGS = _merged("names", lambda names: names["flags"])
PICKLES = _merged("pickles")
# A call is held to the last release that accepted it, which has the most fields.
ACCEPTED = {call: old for (_, call), old in _merged("results").items() if old != calls.REFUSED}
# Defaults that now choose for themselves.
NOW_AUTO = ("method", "equal_var", "moderated")
WORDING = {"notes", "guarantee", "remarks", "caveat"}
ROUNDING_ERROR = 1e-9  # The last digits depend on the processor and on the build of SciPy.


@pytest.fixture(scope="module")
def evaluate():
    with calls.session() as function:
        yield function


@pytest.mark.parametrize(("release", "path"), SIGNATURES)
def test_signature(release, path):
    old, item = SIGNATURES[release, path], observe.resolve(path)
    if old is None:
        return  # The name is all that was promised, and it resolved.
    new = observe.parameters(item)
    now = {name: (place, kind, default) for place, (name, kind, default) in enumerate(new)}
    for place, (name, kind, default) in enumerate(old):
        new_place, new_kind, new_default = now.pop(name)
        assert new_kind == kind, name
        assert new_place == place or "POSITIONAL" not in kind, name
        assert default in (None, new_default) or (name in NOW_AUTO and new_default == "'auto'"), (
            name
        )
    assert not [name for name, (_, kind, value) in now.items() if not value and "VAR" not in kind]


def test_star_import_and_submodules():
    for _, path in SIGNATURES:
        module, name = path.split(":")
        if "." not in name and name != "__version__":
            assert name in observe.resolve(f"{module}:__dict__").get("__all__", [name])
    assert {"minimax", "plots", "r", "theory", "zscores"} <= set(dir(sparsest))


@pytest.mark.parametrize(("release", "command"), FLAGS)
def test_flags(release, command):
    now = observe.flags()[command]
    for flag, old in FLAGS[release, command].items():
        new = now.pop(flag)
        assert new["nargs"] == old["nargs"], flag
        assert new["required"] <= old["required"], flag
        assert set(old["choices"]) <= set(new["choices"]), flag
    assert not [flag for flag, new in now.items() if new["required"]]


def is_fixed(call, path):
    """Whether a value is fixed for good. The numbers of "sharp" and "counts" may improve."""
    if call.startswith(("theory.", "zscores.")) or "minimax" in call:
        return WORDING.isdisjoint(path) and "simulated_power" not in call
    return bool(path) and path[-1] in ("n", "n_missing", "method")


@pytest.mark.parametrize("call", ACCEPTED)
def test_call_is_accepted_and_keeps_its_fields_and_fixed_values(evaluate, call):
    old, new = ACCEPTED[call], observe.plain(evaluate(call))
    if isinstance(new, dict) and "any_dependence" in new.get("note_codes", ()):
        # Genes were taken for independent. The method that corrects this has other components.
        assert new["lower_bound"] == old["any_dependence"]
        old = old | {"method": "markov", "components": {}}
    assert not observe.field_names(old) - observe.field_names(new)
    changes = observe.differences(old, new, ROUNDING_ERROR)
    assert not [change for change in changes if is_fixed(call, change[0])]


@pytest.mark.parametrize(("release", "call"), PICKLES)
def test_pickle_opens_whole(evaluate, release, call):
    stored = PICKLES[release, call]
    opened = pickle.loads(base64.b64decode(stored["pickle"]))
    copy = pickle.loads(pickle.dumps(opened))
    assert type(opened) is type(evaluate(call))
    for value in (opened, copy):
        assert not list(observe.differences(stored["fields"], observe.plain(value), 1e-14))
        if stored["to_dict"] is not None:
            assert not list(observe.differences(stored["to_dict"], observe.plain(value.to_dict())))
    assert repr(opened) == repr(copy)
    if stored["has_equality"]:
        assert opened == copy
    if getattr(opened, "draws", None) and isinstance(opened, sparsest.Scores):
        for value in (opened, copy):
            assert sparsest.estimate_sparsity(value).lower_bound == stored["bound"]
            assert sparsest.discoveries(value).n == len(value)
            assert value.draws.exact == ("moderated=True" not in call)
    if isinstance(opened, sparsest.Sketch | sparsest.zscores.ZScores):
        assert sparsest.estimate_sparsity(opened) == sparsest.estimate_sparsity(evaluate(call))


@pytest.mark.parametrize("name", moved._MODULES)
def test_modules_that_moved_still_import(name):
    assert importlib.import_module(f"sparsest.{name}").__getattr__("__file__").endswith(".py")
