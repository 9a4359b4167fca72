"""Parquet, Excel, NumPy and NIfTI files."""

import datetime
import gzip
import io
import zipfile

import nibabel
import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet
import pytest
from numpy.testing import assert_array_equal

from sparsest.errors import InputError
from sparsest.io.formats import arrays, extras, frames

VALUES = np.array([1.25, -0.5, np.nan, -2.75, 0.125, 3.0])


def saved(write):
    buffer = io.BytesIO()
    write(buffer)
    return buffer.getvalue()


def as_parquet(**columns):
    return saved(lambda buffer: pyarrow.parquet.write_table(pa.table(columns), buffer))


def as_npy(array):
    return saved(lambda buffer: np.save(buffer, array))


def as_workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


def as_nifti(voxels, *, version=nibabel.Nifti1Image, intent=("none",), description="", dtype=None):
    image = version(np.asarray(voxels), np.eye(4), dtype=dtype)
    image.header.set_intent(*intent)
    image.header["descrip"] = description
    return image.to_bytes()


CELLS = [None if np.isnan(value) else value for value in VALUES.tolist()]
SHEET = [["Results"], [], ["gene", "z"], *(["g", value] for value in CELLS)]
VOXELS = np.append(VALUES, [0, 0]).reshape(2, 2, 2, order="F")
FILES = {
    "parquet": as_parquet(gene=list("abcdef"), z=CELLS),
    "parquet of float32": as_parquet(z=VALUES.astype(np.float32)),
    "parquet of text": as_parquet(z=[value and str(value) for value in CELLS]),
    "parquet with terms": as_parquet(TEST=["AGE"] * 5 + ["ADD"] * 6, Z_STAT=[30.0] * 5 + CELLS),
    "xlsx": as_workbook(notes=[["read me"]], data=SHEET),
    "npy": as_npy(VALUES.reshape(2, 3)),
    "npy, big-endian float32": as_npy(VALUES.astype(">f4")),
    "nifti": as_nifti(VOXELS.astype(np.float32)),
    "nifti 2": as_nifti(VOXELS, version=nibabel.Nifti2Image),
}


@pytest.mark.parametrize("form", FILES)
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_every_format_gives_the_values(read, monkeypatch, form, pack):
    monkeypatch.setattr(arrays, "_BATCH_VALUES", 4)
    monkeypatch.setattr(frames, "_BATCH_ROWS", 4)
    found = read(pack(FILES[form]))
    assert_array_equal(found.values, VALUES)
    assert (found.record.n, found.record.n_missing) == (5, 1)
    assert found.record.n_masked == (2 if "nifti" in form else 0)
    assert (found.sketch.features == "voxels") == ("nifti" in form)


@pytest.mark.parametrize("form", ["parquet", "xlsx", "npy", "nifti"])
def test_a_file_cut_anywhere_is_refused(read, form):
    content = FILES[form]
    for length in np.linspace(8, len(content) - 1, 12).astype(int):
        with pytest.raises(InputError, match=r"cut short|damaged"):
            read(content[:length])


@pytest.mark.parametrize(
    ("form", "package"), [("parquet", "pyarrow"), ("xlsx", "openpyxl"), ("nifti", "nibabel")]
)
def test_a_missing_extra_is_named(read, monkeypatch, form, package):
    monkeypatch.setattr(extras, "find_spec", lambda name: None)
    with pytest.raises(InputError, match=f"pip install {package}"):
        read(FILES[form])


def test_parquet_columns_of_one_name_are_refused(read):
    table = pa.table([CELLS, CELLS], names=["z", "z"])
    with pytest.raises(InputError, match="share the name"):
        read(saved(lambda buffer: pyarrow.parquet.write_table(table, buffer)), column="1")


def test_several_sheets_need_a_choice(read):
    content = as_workbook(one=SHEET, two=[["z"], [-7.5]])
    with pytest.raises(InputError, match='--sheet with one of "one", "two"'):
        read(content)
    assert_array_equal(read(content, sheet="TWO").values, [-7.5])


@pytest.mark.parametrize(
    ("header", "df"), [({"intent": ("t test", (17,))}, 17), ({"description": "SPM{T_[9.5]}"}, 9.5)]
)
def test_a_t_map_brings_its_degrees_of_freedom(read, header, df):
    found = read(as_nifti(VOXELS, **header))
    assert (found.record.kind, found.sketch.df) == ("t", df)


def test_a_t_map_known_only_by_its_name_needs_df(read, tmp_path):
    (tmp_path / "tstat1.nii").write_bytes(FILES["nifti"])
    (tmp_path / "zstat1.nii").write_bytes(FILES["nifti"])
    with pytest.raises(InputError, match="--df"):
        read(tmp_path / "tstat1.nii")
    assert read(tmp_path / "tstat1.nii", df=20).sketch.df == 20
    assert read(tmp_path / "zstat1.nii").record.kind == "z"


def test_scaled_integer_voxels_are_unmasked_and_scaled(read):
    voxels = np.random.default_rng(0).normal(size=(6, 6, 6)) + 0.3
    voxels[:2] = 0
    content = as_nifti(voxels, dtype=np.int16)
    found = read(content)
    expected = nibabel.Nifti1Image.from_bytes(content).get_fdata().ravel("F")
    assert_array_equal(found.values, expected[voxels.ravel("F") != 0])
    assert found.record.n_masked == 72


def test_real_zeros_are_not_lost_with_the_mask(read):
    voxels = np.random.default_rng(0).normal(size=(30, 30, 30))
    voxels[:10] = 0
    for coarse in (as_nifti(voxels.round(1)), as_nifti(voxels, dtype=np.int8)):
        with pytest.raises(InputError, match="cannot be told from the mask"):
            read(coarse)
        assert read(coarse, total_tests=18_000).record.n_masked > 9000
    assert read(as_nifti(voxels.round(4))).record.n_masked >= 9000


def as_zip(buffer):
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("a.csv", "z\n1\n")


REFUSED = [
    (as_npy(np.array([True, False])), "type bool"),
    (as_npy(np.array([1j])), "type complex128"),
    (as_npy(np.array([{}], dtype=object)), "type object"),
    (as_npy(np.array([])), "no usable values"),
    (as_npy(np.linspace(0, 1, 50)), "look like p-values"),
    (as_parquet(z=pa.array([], pa.float64())), "no usable values"),
    (as_parquet(z=pa.array([None], pa.float64())), "no usable values"),
    (as_parquet(z=[True, False]), 'row 1, column "z", holds "True"'),
    (as_parquet(p=[0.5, -0.1]), "-0.1 in row 2"),
    (as_workbook(data=[*SHEET, ["g", datetime.date(2024, 3, 1)]]), 'row 10, column "z"'),
    (as_workbook(data=[*SHEET, ["Total", 1.125]]), 'row 10 is labelled "Total"'),
    (as_workbook(), "no usable values"),
    (saved(as_zip), "unpack it"),
    (as_nifti(np.ones((2, 2, 2, 3))), "3 volumes"),
    (as_nifti(np.zeros((2, 2, 2))), "no usable values"),
    (as_nifti(VOXELS, intent=("f test", (2, 30))), "-0.5 in voxel 2"),
]


@pytest.mark.parametrize(("content", "message"), REFUSED, ids=range(len(REFUSED)))
def test_unusable_content_is_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)
