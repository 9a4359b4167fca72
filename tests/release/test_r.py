"""R scripts written for the release still run, and what they saved still opens."""

from pathlib import Path

from tests.r.conftest import r  # noqa: F401
from tests.release.observe import RECORD


def test_exports_and_saved_objects(r, tmp_path):  # noqa: F811
    done = r.command("Rscript", Path(__file__).with_name("check.R"), RECORD, folder=tmp_path)
    assert done.stdout == "Checked 66 exports and 15 objects.\n"
