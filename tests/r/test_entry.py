"""The Python end of the bridge, which needs no R."""

import ast
import re
import warnings
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sparsest
from sparsest.errors import Term, say, spelled
from sparsest.r import entry, values
from sparsest.r.arguments import fields_of
from sparsest.r.serialization import RValue, serialize, unserialize
from sparsest.r.values import to_r


def ask(name, version=sparsest.__version__, **arguments):
    names = {"names": RValue(tuple(arguments))}
    listed = RValue([to_r(item) for item in arguments.values()], names)
    request = serialize(to_r({"version": version, "name": name, "arguments": listed}))
    return {key: item.data for key, item in fields_of(unserialize(entry.answer(request))).items()}


@given(st.binary(max_size=64), st.text(st.characters(codec="utf-8", min_codepoint=1)))
def test_every_bit_pattern_and_text_survives_serialization(bits, text):
    doubles = np.frombuffer(bits[: len(bits) // 8 * 8])
    sent = RValue([RValue((text,)), None, RValue(doubles)], {"names": RValue(("a", "b", "c"))})
    back = fields_of(unserialize(serialize(sent)))
    assert (back["a"].data, back["b"]) == ((text,), None)
    assert back["c"].data.tobytes() == doubles.tobytes()


def test_a_request_cut_anywhere_gets_an_error_reply():
    request = serialize(to_r({"version": sparsest.__version__, "name": "verify"}))
    for end in range(len(request)):
        assert "error" in fields_of(unserialize(entry.answer(request[:end])))


def test_an_r_package_of_another_version_is_refused():
    reply = ask("theory.a_m", version="0.0.1", m=2, p=0.25)
    assert "install both from the same commit" in reply["error"][0]


@pytest.mark.parametrize(
    ("failure", "message"),
    [
        (ZeroDivisionError("a\nb"), "Python failed with ZeroDivisionError: a b"),
        (KeyboardInterrupt(), "interrupted"),
        (MemoryError(), "sketch_from_values"),
    ],
)
def test_no_exception_crosses_to_r(monkeypatch, failure, message):
    def fail():
        raise failure

    monkeypatch.setitem(entry.ADAPTED, "verify", fail)
    assert message in ask("verify")["error"][0]


def test_python_warnings_travel_with_the_value(monkeypatch):
    monkeypatch.setitem(entry.ADAPTED, "verify", lambda: warnings.warn("hm", stacklevel=1) or 3)
    reply = ask("verify")
    assert (reply["value"].tolist(), reply["notes"]) == ([3.0], ("hm",))


@pytest.mark.parametrize(
    ("python", "in_r"),
    [
        (say("pass {nan_policy=omit}"), "pass na.rm = TRUE"),
        (say("use {method=counts}"), 'use method = "counts"'),
        (say("use {equal_var=True}"), "use equal_var = TRUE"),
        (say("pass a number or {pair}."), "pass a number or c(low, high)."),
        (say("{k0} is {!r}", None), "k0 is NULL"),
        (say("column {!r}", "nan_policy"), "column 'nan_policy'"),
        (say("use {from_pvalues}"), "use z_from_pvalues()"),
        ("None of them is infinite.", "None of them is infinite."),
    ],
)
def test_messages_name_what_an_r_user_can_type(python, in_r):
    assert spelled(python, values.in_r) == in_r


def test_every_term_of_every_message_has_a_spelling_in_r():
    package = Path(sparsest.__file__).parent
    sources = "".join(path.read_text() for path in (package.parent / "r_bridge/R").glob("*.R"))
    signatures = re.findall(r"function\((.*?)\)[ \n]", sources, re.DOTALL)
    arguments = set(re.findall(r"[\w.]+", " ".join(signatures)))
    terms, of_tqdm = set(), {"bar", "elapsed", "remaining"}
    for path in package.rglob("*.py"):
        if "cli" not in path.relative_to(package).parts:
            for node in ast.walk(ast.parse(path.read_text())):
                # The fields of an f-string are no constants, so these are those of templates.
                if isinstance(node, ast.Constant) and isinstance(node.value, str):
                    terms.update(re.findall(r"(?<![\\\w^_])\{([A-Za-z]\w+)[=}]", node.value))
    assert {"df", "from_samples", "null_draws"} < terms
    spellings = {term: values.in_r(Term(term)) for term in terms}
    # R passes no AnnData, and reads no sheet from a file.
    arguments |= {"layer", "sample_column"}
    assert {term for term, text in spellings.items() if text == term} - arguments <= of_tqdm
    for text in spellings.values():
        assert not text.endswith("()") or f"\n{text[:-2]} <- function" in f"\n{sources}"
