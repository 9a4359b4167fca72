"""What a map holds, by its header, its name and its values."""

import gzip

import nibabel
import numpy as np
import pytest
from nibabel import cifti2, gifti
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import sparsest
from sparsest import InputError, zscores
from sparsest.io.formats import arrays, extras
from sparsest.io.interpret.options import ReadOptions
from sparsest.io.interpret.reading import read_together

Z = np.random.default_rng(0).normal(size=120).astype(np.float32)


@pytest.fixture
def saved(tmp_path):
    def save(name, values=Z, intent=None, description="", kind=nibabel.Nifti1Image):
        image = kind(values.reshape(4, 5, 6, order="F"), np.eye(4))
        image.header["descrip"] = description
        if intent:
            image.header.set_intent(*intent)
        image.to_filename(tmp_path / name)
        return tmp_path / name

    return save


@pytest.mark.parametrize(
    ("name", "assumed"),
    [
        ("group_T.nii", True),
        ("size.nii", True),
        ("zstat1.nii", False),
        ("group_z.nii", False),
        ("sub-1_contrast-cope1_stat-z_statmap.nii", False),
    ],
)
def test_an_unmarked_map_is_said_to_be_assumed_z(saved, name, assumed):
    assert ("assumed" in " ".join(sparsest.read(saved(name)).notes)) == assumed
    assert not sparsest.read(saved(name), kind="z").notes


@pytest.mark.parametrize(
    ("name", "values", "options", "message"),
    [
        ("a_stat-effect_statmap.nii", Z, {}, "holds effects"),
        ("a_stat-variance_statmap.nii", Z**2, {}, "does not seem"),
        ("a_stat-t_statmap.nii", Z, {}, "as df"),
        ("a_stat-F_statmap.nii", Z**2, {"kind": "chisq"}, "F statistics"),
        ("a_vox_p_tstat1.nii", stats.norm.cdf(Z), {"df": 11}, "1 - p"),
        ("a_tfce_corrp_tstat1.nii", stats.norm.cdf(Z), {"kind": "p"}, "adjusted"),
        ("tstat1_uncp.nii", stats.norm.cdf(Z), {}, "between 0 and 1"),
        ("tstat1_uncp.nii", stats.norm.cdf(Z), {"df": 11}, "between 0 and 1"),
    ],
)
def test_other_maps_are_refused(saved, name, values, options, message):
    with pytest.raises(InputError, match=message):
        sparsest.read(saved(name, values), **options)


@pytest.mark.parametrize(
    ("header", "law"),
    [
        ({"intent": ("f test", (3, 40))}, stats.f(3, 40)),
        ({"description": "SPM{F_[3.0,40.0]} - contrast 1"}, stats.f(3, 40)),
        ({"intent": ("chi2", (3,))}, stats.chi2(3)),
    ],
)
def test_a_declared_law_gives_pvalues(saved, header, law):
    scores = sparsest.read(saved("map.nii", Z**2, **header))
    assert scores.kind == "p"
    assert_allclose(scores.values, zscores.from_pvalues(law.sf((Z**2).astype(float))), atol=1e-9)


@pytest.mark.parametrize("kind", [nibabel.Nifti1Pair, nibabel.AnalyzeImage])
@pytest.mark.parametrize("ending", ["", ".gz"])
def test_either_file_of_a_pair_opens_it(saved, kind, ending):
    voxels = str(saved(f"spmT_0001.img{ending}", description="SPM{T_[12.0]}", kind=kind))
    files = [voxels, voxels.replace(".img", ".hdr")]
    for scores in map(sparsest.read, files):
        assert_array_equal(scores.values, Z)
        assert scores.df == 12
    with pytest.raises(InputError, match="given twice"):
        read_together(files, ReadOptions())


def as_cifti(*names):
    axes = cifti2.ScalarAxis(names), cifti2.BrainModelAxis.from_mask(np.ones(120), "cortex_left")
    image = cifti2.Cifti2Image(np.tile(Z, (len(names), 1)), axes)
    image.nifti_header.set_intent("ConnDenseScalar")
    return image.to_bytes()


def as_gifti(*names):
    maps = [gifti.GiftiDataArray(Z, meta={"Name": name}) for name in names]
    return gifti.GiftiImage(darrays=maps).to_bytes()


@pytest.mark.parametrize("write", [as_cifti, as_gifti])
def test_surfaces(read, write):
    found = read(write("zstat1"))
    assert_array_equal(found.values, Z)
    assert (found.sketch.features, found.notes) == ("voxels", "")
    for content, message in [
        (write("zstat", "cope"), "2 maps"),
        (write("cope1"), "holds effects"),
        (write("zstat1")[:-99], "cut short"),
    ]:
        with pytest.raises(InputError, match=message):
            read(content)


def test_padding_is_not_written_to_disk(saved, monkeypatch):
    path, sizes = saved("zstat1.nii.gz"), []
    path.write_bytes(path.read_bytes() + gzip.compress(bytes(2_000_000)) * 1000)

    def spooled(*arguments):
        copy = extras.spooled(*arguments)
        sizes.append(copy.stat().st_size)
        return copy

    monkeypatch.setattr(arrays, "spooled", spooled)
    assert_array_equal(sparsest.read(path).values, Z)
    assert sizes == [Z.nbytes]
