"""Notes are strings with a code, which lasts through JSON, pickles and sketch files."""

import ast
import json
import pickle
import re
from pathlib import Path

import numpy as np

import sparsest
from sparsest import Sketch, estimate_sparsity
from sparsest.errors import doubt, remark

ROOT = Path(__file__).resolve().parents[1]
Y = np.r_[np.random.default_rng(0).normal(size=2000) * 0.7, np.nan]


def test_codes_are_in_json_and_in_pickles():
    result = estimate_sparsity(Y, nan_policy="omit")
    expected = [("missing_values", False), ("narrow", True)]
    for each in (result, pickle.loads(pickle.dumps(result))):
        assert [(note.code, note.is_doubt) for note in each.notes] == expected
    fields = json.loads(json.dumps(result.to_dict()))
    assert fields["note_codes"] == [code for code, _ in expected]
    assert fields["notes"] == list(result.notes)
    assert result.notes[0].facts[0] == 1


def test_a_sketch_file_keeps_the_codes_of_its_remarks(tmp_path):
    remarks = [remark("first", "A."), doubt("second", "B."), "C."]
    Sketch.from_values(Y[:-1], remarks=remarks).save(tmp_path / "s")
    found = [(each.code, each.is_doubt) for each in Sketch.load(tmp_path / "s").remarks]
    assert found == [("first", False), ("second", True), ("other", True)]


def codes_in_the_source():
    for path in (ROOT / "sparsest").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            first = None
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("remark", "doubt"):
                first = node.args[0]
            elif isinstance(node, ast.Assign) and ast.unparse(node).startswith("code, template"):
                first = node.value.elts[0]
            if isinstance(first, ast.Constant):
                yield first.value
    in_r = r'(?:with_note\(\w+|raise_note\(".*"), "(\w+)"|notes = c\((\w+) ='
    for path in (ROOT / "r_bridge" / "R").glob("*.R"):
        yield from map("".join, re.findall(in_r, path.read_text(encoding="utf-8")))


def test_the_docs_list_every_code_and_no_other():
    rows = re.findall(r"^\| (`.*?) \|", (ROOT / "docs" / "notes.md").read_text("utf-8"), re.M)
    assert set(re.findall(r"`(\w+)`", " ".join(rows))) == {*codes_in_the_source(), "other"}


def test_one_class_has_each_name():
    sources = Path(sparsest.__file__).parent.rglob("*.py")
    trees = [ast.parse(path.read_text(encoding="utf-8")) for path in sources]
    names = [node.name for tree in trees for node in tree.body if isinstance(node, ast.ClassDef)]
    assert {name for name in names if names.count(name) > 1 and name[0] != "_"} == set()
