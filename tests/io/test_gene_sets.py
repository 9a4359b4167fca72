"""A GMT line's second field is a description, unless the features show that it is none."""

import numpy as np
import pytest

from sparsest import Scores, discoveries

FOUND = discoveries(Scores(np.arange(6.0), labels=np.array([*"abcd", "7", "8"])))


@pytest.mark.parametrize(
    ("text", "sizes"),
    [
        ("x\ta\tb\ny\tc\td\n", [2, 2]),
        ("x\ta\tb\ny\tna\td\n", [1, 1]),
        ("x\t7\t8\n", [1]),
    ],
)
def test_a_feature_in_place_of_a_description_is_never_lost_in_silence(tmp_path, text, sizes):
    (tmp_path / "sets.gmt").write_text(text)
    with pytest.warns(UserWarning, match="second field"):
        assert [row.size for row in FOUND.table(tmp_path / "sets.gmt")] == sizes
