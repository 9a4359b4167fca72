"""Sample names match when only one match is possible."""

import pytest

from sparsest.data.names import match, naming_column
from sparsest.errors import InputError

NAMES = ["wt-1", "wt-2", "wt-10", "k\xf6-1"]


@pytest.mark.parametrize(
    "spelled",
    [
        str.upper,
        lambda name: name.replace("\xf6", "o\u0308") + " ",
        lambda name: name.replace("-", "."),
        lambda name: name.replace("-", "_0"),
        "/data/run-1/{}.sorted.bam".format,
        "D:\\raw\\{}.raw".format,
        "star/{}/Aligned.sortedByCoord.out.bam".format,
        "{}Aligned.sortedByCoord.out.bam".format,
        "X.data.run.1.{}.bam".format,
        "LFQ intensity {}".format,
    ],
)
def test_other_spellings_match_and_are_reported(spelled):
    found = match([spelled(name) for name in NAMES[::-1]], NAMES, "it", allows_more=False)
    assert found.places == [3, 2, 1, 0]
    assert [note.code for note in found.notes] == ["names_matched"]


@pytest.mark.parametrize(
    ("samples", "described"),
    [
        (["X1.wt", "X2.wt"], ["2-wt", "1-wt"]),
        (["7", "8.0"], ["008", "007"]),
        (["a", "A"], ["A", "a"]),
        (["S1.bam", "S1.b.bam"], ["S1.b", "S1"]),
        (["S1", "S2"], ["reads/S2_R1.fastq.gz", "reads/S1_R1.fastq.gz"]),
    ],
)
def test_the_closest_spelling_decides(samples, described):
    assert match(samples, described, "it", allows_more=False).places == [1, 0]


@pytest.mark.parametrize(
    ("samples", "described"),
    [
        (["a", "CD4+"], ["a", "CD4-"]),
        (["CD4.", "CD4..1"], ["CD4+", "CD4-"]),
        (["a", "dose0.05"], ["a", "dose0.5"]),
        (["Sample_1", "Sample_2"], ["1", "2"]),
        (["S10", "S20"], ["S1", "S2"]),
        (["a/S1.bam", "b/S1.bam"], ["S1", "S2"]),
        (["S1", "S2_redone"], ["S1", "S2"]),
    ],
)
def test_no_guess_is_made(samples, described):
    with pytest.raises(InputError):
        match(samples, described, "it", allows_more=True)


def test_the_nearest_name_is_shown():
    with pytest.raises(InputError, match=r'nearest to "ctrl_1" is "ctl_1"'):
        match(["trt_1", "ctl_1"], ["ctrl_1", "trtd_1"], "it", allows_more=False)


def test_the_column_that_names_the_samples():
    samples = ["a1", "a2"]
    assert naming_column(samples, {"loose": ["A2", "A1"], "exact": samples}, "it") == "exact"
    assert naming_column(samples, {"age": [30, 40]}, "it") is None
    with pytest.raises(InputError, match='"one" and "other"'):
        naming_column(samples, {"one": samples, "other": samples[::-1]}, "it")
