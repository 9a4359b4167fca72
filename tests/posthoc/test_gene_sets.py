import gzip

import pytest

from sparsest import InputError
from sparsest.io.formats.gene_sets import read_gmt

TEXT = "Wnt β\thttp://example.org\tA\tB\nempty\t\nsecond set\t\tC\n"
SETS = {"Wnt β": ["A", "B"], "empty": [], "second set": ["C"]}


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode(),
        TEXT.encode("utf-16"),
        TEXT.encode("utf-8-sig") * 2,
        gzip.compress(TEXT.encode(), mtime=0),
        TEXT.replace("\n", "\t\t\r\n\r\n").encode(),
        TEXT.replace("\n", "\r").strip().encode(),
        (
            "# a comment\n" + TEXT.replace("A", ' "A" ').replace("second set", '"second set"')
        ).encode(),
    ],
)
def test_forms_of_one_file(tmp_path, content):
    (tmp_path / "sets.gmt").write_bytes(content)
    assert read_gmt(tmp_path / "sets.gmt") == SETS


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (b"", "no set"),
        (b"one\tA\ntwo\tB\n", "no set"),
        (b"one,about,A,B\n", "line 1 has no tab"),
        (b"one\t\tA\n\tabout\tB\n", "line 2 has no name"),
        (b"one\t\tA\none\t\tB\n", 'line 2 gives the name "one"'),
        (gzip.compress(TEXT.encode(), mtime=0)[:-12], "cut short"),
        (bytes(range(256)), "binary"),
    ],
)
def test_bad_files(tmp_path, content, complaint):
    (tmp_path / "sets.gmt").write_bytes(content)
    with pytest.raises(InputError, match=rf"sets\.gmt: .*{complaint}"):
        read_gmt(tmp_path / "sets.gmt")
