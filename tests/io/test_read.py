"""`sparsest.read` gives the command's own reading, of a file or of a data frame."""

import json

import nibabel
import numpy as np
import pandas as pd
import polars
import pyarrow
import pytest
from scipy import stats

import sparsest
from sparsest.cli import run

Z = np.random.default_rng(0).normal(size=600) + 4 * (np.arange(600) < 60)
GENES = [f"g{number}" for number in range(600)]
TABLES = {
    "z": {"gene": GENES, "z": Z},
    "missing": {"gene": GENES, "z": np.where(np.arange(600) % 9, Z, np.nan)},
    "p": {"gene": GENES, "t": Z, "P.Value": 2 * stats.t.sf(np.abs(Z), 7)},
    "effects": {"SNP": GENES, "BETA": (Z / 10).round(3), "SE": np.full(600, 0.1)},
}


def same_as_command(path, capsys, flags=(), **options):
    assert run(["estimate", str(path), "--json", *flags]) == 0
    printed = json.loads(capsys.readouterr().out)
    scores = sparsest.read(path, **options)
    found = sparsest.estimate_sparsity(scores).to_dict()
    assert [each.to_dict() for each in scores.inputs] == printed["inputs"]
    del found["notes"], found["note_codes"]
    assert found == {name: printed[name] for name in found}
    return scores


@pytest.mark.parametrize("name", TABLES)
def test_a_file_and_every_kind_of_frame_give_the_commands_result(name, tmp_path, capsys):
    frame = pd.DataFrame(TABLES[name])
    frame.to_csv(tmp_path / "a.csv", index=False)
    scores = same_as_command(tmp_path / "a.csv", capsys)
    indexed = frame.set_index(frame.columns[0])
    others = polars.DataFrame(TABLES[name]), pyarrow.table(TABLES[name]), TABLES[name]
    for each in (scores, *map(sparsest.read, (frame, indexed, *others))):
        assert sparsest.estimate_sparsity(each) == sparsest.estimate_sparsity(scores)
        assert each.labels.tolist() == GENES


def test_options_are_the_flags(tmp_path, capsys):
    pd.DataFrame(TABLES["p"]).round(2).to_csv(tmp_path / "a.csv")
    flags = ["--df", "7", "--column", "3", "--resolution", "0.01", "--total-tests", "900"]
    options = {"df": 7, "column": 3, "resolution": 0.01, "total_tests": 900}
    assert same_as_command(tmp_path / "a.csv", capsys, flags, **options).df == 7


def test_an_image_keeps_the_place_of_each_voxel(tmp_path, capsys):
    volume = np.where(np.arange(600) % 4, Z, 0).reshape(10, 6, 10)
    nibabel.Nifti1Image(volume, np.diag([2.0, 2, 3, 1])).to_filename(tmp_path / "zstat1.nii.gz")
    scores = same_as_command(tmp_path / "zstat1.nii.gz", capsys)
    places = np.unravel_index(scores.voxels, scores.grid.shape, order="F")
    assert (volume[places] == scores.values).all()
    assert scores.grid.affine[2, 2] == 3


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ({"padj": [0.1, 0.2]}, {}, "adjusted p-values.*pass column with"),
        ({"t": Z}, {}, "degrees of freedom as df"),
        ({"z": Z}, {"kind": "q"}, "kind is 'q'"),
        ({"z": Z, "gene": ["a"]}, {}, "one length"),
        (Z, {}, "pass a path or a frame"),
        ("absent.csv", {}, "no such file"),
    ],
)
def test_refusals_name_pythons_arguments(source, options, message):
    with pytest.raises(sparsest.InputError, match=message):
        sparsest.read(source, **options)
