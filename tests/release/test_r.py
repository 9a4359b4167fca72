"""R scripts written for the release still run, and what they saved still opens."""

from pathlib import Path

import pytest

from tests.r.conftest import r  # noqa: F401


@pytest.mark.parametrize(("release", "exports", "objects"), [("0.1.0", 66, 15), ("0.2.0", 73, 24)])
def test_exports_and_saved_objects(r, tmp_path, release, exports, objects):  # noqa: F811
    here = Path(__file__).parent
    done = r.command("Rscript", here / "check.R", here / release, folder=tmp_path)
    assert done.stdout == f"Checked {exports} exports and {objects} objects.\n"
