"""--fdp, --sets, --clusters and --out."""

import csv
from pathlib import Path

import nibabel
import numpy as np
import pandas as pd
import pytest

from sparsest.posthoc import discoveries

NAMES = ["=1+1", "@sum", "-x", "TP53", *(f"G{number}" for number in range(4, 300))]


def rows(name):
    with open(name, encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


@pytest.fixture
def genes(tmp_path):
    z = np.random.default_rng(0).normal(size=300)
    z[:4] = [12.123, -11.234, 10.345, 9.456]
    lines = (f"{name},{value!r}" for name, value in zip(NAMES, z.tolist(), strict=True))
    (tmp_path / "genes.csv").write_text("\n".join(["gene,z", *lines]))
    (tmp_path / "sets.gmt").write_text("quiet\t\tG7\tG8\n=loud\t\tTP53\tG9\tTP53\tnobody\n")
    return z


def test_the_top_list_is_that_of_the_api(sparsest, z):
    record = sparsest("estimate z.csv --fdp 0.2 --out top.tsv --json").json["discoveries"]
    top = discoveries(z).top(0.2)
    assert (record["dependence"], record["top"]["size"]) == ("independent", len(top))
    assert [int(row["feature"]) - 1 for row in rows("top.tsv")] == top.tolist()
    assert [float(row["statistic"]) for row in rows("top.tsv")] == z[top].tolist()


def test_genes_are_not_taken_for_independent(sparsest, genes):
    text = sparsest("estimate genes.csv --fdp 0").text
    assert "Top list: 4 features, at least 4 non-zero" in text
    record = sparsest("estimate genes.csv --fdp 0 --json").json
    assert (record["lower_bound"], record["dependence"]) == (record["any_dependence"], "any")
    assert "which_to_quote" in record["discoveries"]["note_codes"]
    for flags, used in (
        ("", "any"),
        ("--dependence positive", "positive"),
        ("--block-size 5", "any"),
    ):
        record = sparsest(f"estimate genes.csv --fdp 0 --json {flags}").json
        assert record["discoveries"]["dependence"] == used


def test_labels_stay_text_in_a_spreadsheet(sparsest, genes):
    assert "Wrote the top list" in sparsest("estimate genes.csv --out top.tsv").text
    assert [row["label"] for row in rows("top.tsv")] == ["'=1+1", "'@sum", "'-x", "TP53"]
    assert rows("top.tsv")[1]["statistic"] == "-11.234"
    text = sparsest("estimate genes.csv --sets sets.gmt --out sets.tsv --plot a.png").text
    assert "1 of 2 have a bound above 0" in text
    assert "left out of 1 set" in text
    assert list(rows("sets.tsv")[1].values()) == ["'=loud", "2", "1", "0.5", "1"]
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")


def test_a_csv_file_has_commas_and_counts_a_repeated_label_once(sparsest):
    Path("probes.tsv").write_text("gene\tz\na,b\t9.13\na,b\t8.21\n=c\t7.34\nd\t0.15\ne\t0.26\n")
    Path("one.gmt").write_text("first\tabout\ta,b\td\n")
    sparsest("estimate probes.tsv --out top.CSV")
    top = pd.read_csv("top.CSV")
    assert (list(top.label), list(top.bound)) == (["a,b", "a,b", "'=c"], [1, 2, 3])
    sparsest("estimate probes.tsv --sets one.gmt --out sets.csv")
    counts = pd.read_csv("sets.csv").loc[0, ["size", "bound", "distinct", "distinct_bound"]]
    assert list(counts) == [3, 2, 2, 1]


def test_clusters_as_a_table_and_as_a_map(sparsest):
    volume = np.random.default_rng(0).normal(size=(9, 8, 7)).clip(-2.9, 2.9)
    volume[2:4, 3, 1:3] = -np.array([[8.1, 9.2], [7.3, 3.05]])
    affine = np.diag([2.0, 2, 2, 1])
    nibabel.Nifti1Image(volume, affine).to_filename("zstat1.nii")
    record = sparsest("estimate zstat1.nii --clusters 3 --out map.nii.gz --json").json
    (cluster,) = record["discoveries"]["clusters"]
    assert list(cluster.values()) == [1, "negative", 4, 3, 0.75, -9.2, 4, 6, 4]
    written = nibabel.load("map.nii.gz")
    assert (written.get_fdata() == 0.75 * (volume < -3)).all()
    assert (written.affine == affine).all()
    line = "estimate zstat1.nii --clusters 8 --clusters 3 --out both.csv"
    record = sparsest(f"{line} --json").json["discoveries"]
    assert [(e["threshold"], e["clusters"][0]["size"]) for e in record["thresholds"]] == [
        (8, 2),
        (3, 4),
    ]
    assert (record["threshold"], record["clusters"]) == (3, [cluster])
    assert pd.read_csv("both.csv")[["threshold", "size"]].to_numpy().tolist() == [[8, 2], [3, 4]]
    assert sparsest(line).text.count("Clusters beyond") == 2
    assert "0 of 0" in sparsest("estimate zstat1.nii --clusters 30 --out none.tsv").text
    assert Path("none.tsv").read_text().startswith("cluster\tsign\tsize")


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        ("--fdp 10", "share"),
        ("--fdp 0.1 --sigma unknown", "noise level"),
        ("--out z.csv", "overwrite"),
        ("--sets old.tsv --out old.tsv", "overwrite"),
        ("--out absent/top.tsv", "folder"),
        ("--out top.xlsx", ".tsv"),
        ("--out map.nii", "--clusters"),
        ("--sets absent.gmt", "no such file"),
        ("--sets sets.gmt --out old.tsv", "needs names"),
        ("--clusters 3 --out old.tsv", "image"),
    ],
)
def test_refusals_lose_nothing(sparsest, z, genes, flags, complaint):
    Path("old.tsv").write_text("kept")
    before = sorted(Path().iterdir())
    assert complaint in sparsest(f"estimate z.csv {flags}").error
    assert (sorted(Path().iterdir()), Path("old.tsv").read_text()) == (before, "kept")
