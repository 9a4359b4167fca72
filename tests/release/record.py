"""Record a release, or compare the code with the record. Run it from the repository's root.

    python -m tests.release.record compare

prints every number that differs from the record, to the last bit, and every call that is newly
refused or accepted. Wording is left aside.

    PYTHONPATH=CHECKOUT:. python -P -m tests.release.record write

records the release that is checked out in CHECKOUT, in a new folder named for its version. It
needs R. A record stands for the programs and files that users have, so it is never written again:
when a test fails, the code must change. The folder 0.1.0 comes from commit 300b421, and 0.2.0 from
516435d. `compare` uses the latest.
"""

import base64
import json
import lzma
import os
import pickle
import subprocess
import sys
import tempfile
from pathlib import Path

import sparsest
from tests.release import calls, observe

HERE = Path(__file__).resolve().parent
# Wording, and what the self-check says of the machine and of the package's private routines.
_NOT_COMPARED = {
    "notes",
    "guarantee",
    "any_dependence_guarantee",
    "assumption",
    "remarks",
    "versions",
    "platform",
    "routines",
    "table_sha256",
}


def _stored(value):
    data = pickle.dumps(value)
    try:
        has_equality = bool(pickle.loads(data) == value)
    except ValueError:  # Arrays have no single truth value.
        has_equality = False
    is_scores = isinstance(value, sparsest.Scores)
    return {
        "bound": sparsest.estimate_sparsity(value).lower_bound if is_scores else None,
        "pickle": base64.b64encode(data).decode(),
        "fields": observe.plain(pickle.loads(data)),
        "to_dict": value.to_dict() if hasattr(value, "to_dict") else None,
        "has_equality": has_equality,
    }


def write():
    folder, checkout = HERE / sparsest.__version__, Path(sparsest.__file__).resolve().parents[1]
    if folder.exists():
        sys.exit(f"{folder} exists, and a record is never written again.")
    with calls.session() as evaluate:
        parts = {
            "names": {"signatures": observe.signatures(), "flags": observe.flags()},
            "results": {call: calls.outcome(evaluate, call) for call in calls.CALLS},
            "pickles": {call: _stored(evaluate(call)) for call in calls.PICKLED},
        }
    folder.mkdir()
    for name, part in parts.items():
        (folder / f"{name}.json.xz").write_bytes(lzma.compress(json.dumps(part).encode()))
    with tempfile.TemporaryDirectory() as library:
        settings = {"R_LIBS": library, "RETICULATE_PYTHON": sys.executable}
        environment = os.environ | settings | {"PYTHONPATH": str(checkout)}
        for words in (
            ["R", "CMD", "INSTALL", "-l", library, checkout / "r_bridge"],
            ["Rscript", HERE / "record.R", folder],
        ):
            subprocess.run(words, cwd=library, env=environment, check=True)
    print(f"Recorded {checkout} in {folder}.")


def compare():
    results, changed = observe.recorded("results", observe.RECORDS[-1]), 0
    with calls.session() as evaluate:
        for call, old in results.items():
            try:
                new = calls.outcome(evaluate, call)
            except Exception as error:
                new = f"raises {error!r}"
            lines = [
                f"  {'.'.join(map(str, path))}: {before!r:.150} -> {after!r:.150}"
                for path, before, after in observe.differences(old, new)
                if _NOT_COMPARED.isdisjoint(path)
            ]
            if lines:
                changed += 1
                print(call, *lines, sep="\n")
    print(f"{changed} of {len(results)} calls differ in {Path(sparsest.__file__).parent}.")
    sys.exit(changed > 0)


if __name__ == "__main__":
    {"write": write, "compare": compare}.get(sys.argv[-1], lambda: sys.exit(__doc__))()
