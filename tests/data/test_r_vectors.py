import json
import os
import shutil
import subprocess
import sys
from importlib.util import find_spec

import pytest

# In a process of its own, because an embedded R cannot be shut down again.
SCRIPT = """
import json, operator, sys
from rpy2.robjects import r
from sparsest.errors import InputError
from sparsest.data import as_source

def read(code):
    try:
        values = as_source(r(code)).reduce(lambda chunk: chunk.tolist(), operator.add)
    except InputError as error:
        return str(error)
    return [None if value != value else value for value in values]

print(json.dumps([read(code) for code in sys.argv[1:]]))
"""
ACCEPTED = {
    "c(1L, NA, 3L)": [1, None, 3],
    "c(1.5, NA, NaN)": [1.5, None, None],
    "matrix(1:4, 2)": [1, 2, 3, 4],
    "numeric(0)": [],
    "data.frame(a = c(1L, NA))": [1, None],
}
REFUSED = ["factor(3:4)", "c(TRUE, NA)", "c('1', '2')", "1i", "Sys.Date()", "list(1)", "NULL"]


def test_r_vectors_give_their_numbers_or_a_refusal():
    if not (shutil.which("R") and find_spec("rpy2")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs R and rpy2")
    codes = [*ACCEPTED, *REFUSED, "data.frame(z = 1, gene = factor('a'))"]
    output = subprocess.check_output([sys.executable, "-c", SCRIPT, *codes], text=True)
    found = dict(zip(codes, json.loads(output), strict=True))
    assert {code: found[code] for code in ACCEPTED} == ACCEPTED
    for code in REFUSED:
        assert found[code].startswith("y is an R object")
    assert found[codes[-1]].startswith("column 'gene' of y is an R object of class factor")
