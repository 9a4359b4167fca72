"""`compare` and `--null-draws` give the Python API's answers, and match everything by name."""

import gzip
from pathlib import Path

import nibabel
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from sparsest import estimate_sparsity, from_samples, zscores

RNG = np.random.default_rng(0)
NAMES = [f"{number:05}" for number in range(1001, 1013)]
GENES = [f"g{number}" for number in range(300)]
GROUP = ["a", "b"] * 6
AGE = RNG.uniform(20, 70, size=12).round(1)
X = (RNG.normal(size=(12, 300)) + 5 * np.outer(np.arange(12) % 2, np.arange(300) < 60)).round(3)
FRAME = pd.DataFrame(X.T, index=GENES, columns=NAMES)
SHEET = pd.DataFrame({"sample": NAMES, "group": GROUP, "age": AGE, "pair": np.arange(12) // 2})
COMPARE = "compare x.csv --samples sheet.csv --test group"


def figures(record):
    return [record[name] for name in ("lower_bound", "n", "scheme", "draws", "seed", "df")]


def expected(*arguments, **options):
    return figures(estimate_sparsity(from_samples(*arguments, rng=0, **options)).to_dict())


@pytest.fixture
def files(sparsest):
    FRAME.to_csv("x.csv")
    SHEET.sample(frac=1, random_state=0).to_csv("sheet.csv", index=False)


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("", {}),
        ("--adjust age", {"covariates": AGE}),
        ("--strata pair", {"strata": SHEET["pair"].to_numpy()}),
        ("--welch --draws 99", {"equal_var": False, "draws": 99}),
        ("--moderated --scheme rotation", {"moderated": True, "scheme": "rotation"}),
    ],
)
def test_the_sheet_is_matched_by_name(sparsest, files, flags, options):
    found = sparsest(f"{COMPARE} {flags} --json").json
    assert figures(found) == expected(X, GROUP, **options)
    assert 30 < found["lower_bound"] <= 60


def test_json_has_the_fields_of_estimate(sparsest, files, z):
    found = sparsest(f"{COMPARE} --json").json
    assert found.keys() == sparsest("estimate z.csv --json").json.keys()
    assert (found["method"], found["unknown_sigma"]) == ("resampling", None)


FORMS = {
    "R's write.table": lambda: FRAME.to_csv(sep=" ", index_label=False).encode(),
    "semicolons": lambda: FRAME.to_csv(sep=";", decimal=",").encode("utf-16"),
    "gzip": lambda: gzip.compress(FRAME.to_csv(sep="\t", index_label="gene").encode()),
    "GCT": lambda: (
        b"#1.2\n300\t12\n"
        + FRAME.assign(Description="a, b")[["Description", *NAMES]].to_csv(sep="\t").encode()
    ),
    "text last": lambda: FRAME.assign(gene=GENES, note="ok").to_csv(index=False).encode(),
    "no row names": lambda: FRAME.to_csv(index=False, lineterminator=",\r\n").encode(),
    "numbered rows": lambda: FRAME.reset_index(drop=True).to_csv(index_label="entrez").encode(),
}


@pytest.mark.parametrize("form", FORMS)
def test_matrices_as_programs_save_them(sparsest, files, form):
    Path("x.csv").write_bytes(FORMS[form]())
    assert figures(sparsest(f"{COMPARE} --json").json) == expected(X, GROUP)


def test_workbooks(sparsest):
    FRAME.to_excel("x.xlsx")
    SHEET.to_excel("sheet.xlsx", index=False)
    found = sparsest("compare x.xlsx --samples sheet.xlsx --test GROUP --json").json
    assert figures(found) == expected(X, GROUP)


@pytest.mark.parametrize(
    ("frame", "sheet", "flags", "message"),
    [
        (FRAME.T, SHEET, "", "transpose"),
        (FRAME.add_prefix("Y"), SHEET, "", "names do not match"),
        (FRAME.iloc[:, 1:], SHEET, "", "data lack 1 sample"),
        (FRAME, pd.concat([SHEET, SHEET[:1]]), "", "twice"),
        (FRAME, SHEET.assign(group=[None, *GROUP[1:]]), "", "1 sample"),
        (FRAME, SHEET.assign(age=["4o", *AGE[1:]]), "--adjust age", '"4o"'),
        (FRAME, SHEET, "--adjust sex", "pass --adjust with one of"),
        (FRAME, SHEET.assign(batch=GROUP), "--adjust batch", "confounded"),
        (FRAME.replace(X[3, 250], "1.2.3")[250:], SHEET, "", 'line 2, column "01004", holds'),
        (pd.concat([FRAME, FRAME.sum().to_frame("Total").T]), SHEET, "", "Total"),
        (FRAME, SHEET, "--draws 5", "19"),
        (FRAME, SHEET, "--mask x.csv", "for images"),
    ],
)
def test_bad_input_gets_one_line(sparsest, frame, sheet, flags, message):
    frame.to_csv("x.csv")
    sheet.to_csv("sheet.csv", index=False)
    assert message in sparsest(f"{COMPARE} {flags}").error


def save_image(name, volumes, affine=None):
    data = np.moveaxis(np.reshape(volumes, (-1, 5, 6, 10)), 0, -1).squeeze()
    nibabel.Nifti1Image(data, np.eye(4) if affine is None else affine).to_filename(name)


def test_images_in_one_file_or_one_a_subject(sparsest):
    save_image("all.nii.gz", X)
    for name, volume in zip(NAMES, X, strict=True):
        save_image(f"{name}_con.nii", volume)
    save_image("mask.nii", (np.arange(300) < 200).astype(np.uint8))
    SHEET.to_csv("sheet.csv", index=False)
    each, design = [f"{name}_con.nii" for name in NAMES], "--samples sheet.csv --test group --json"
    assert figures(sparsest("compare all.nii.gz --json").json) == expected(X)
    assert figures(sparsest(f"compare all.nii.gz {design}").json) == expected(X, GROUP)
    SHEET[::-1].to_csv("sheet.csv", index=False)
    masked = sparsest(f"compare {design} --mask mask.nii", *each).json
    assert figures(masked) == expected(X[:, :200], GROUP)
    assert "twice" in sparsest("compare", *each, each[0]).error
    assert "volumes" in sparsest("compare", *each, "all.nii.gz").error
    save_image(each[-1], X[-1], np.diag([-1.0, 1, 1, 1]))
    assert "resample" in sparsest("compare", *each).error


Z = RNG.normal(size=300) + 4 * (np.arange(300) < 60)
DRAWS = 1.2 * RNG.normal(size=(99, 300))


def test_draws_in_any_file_and_either_way_round(sparsest):
    pd.DataFrame({"gene": GENES, "z": Z}).to_csv("z.csv", index=False)
    np.save("a.npy", DRAWS)
    np.savetxt("b.txt", DRAWS.T)
    np.savetxt("c.txt", np.column_stack([np.arange(1, 100), DRAWS]))
    pd.DataFrame(DRAWS, columns=GENES).iloc[:, ::-1].to_csv("d.csv", index=False)
    pd.DataFrame(DRAWS.T, index=GENES).add_prefix("draw")[::-1].to_csv("e.csv")
    right = figures(estimate_sparsity(Z, null_draws=DRAWS).to_dict())
    for name in ("a.npy", "b.txt", "c.txt", "d.csv", "e.csv"):
        assert figures(sparsest(f"estimate z.csv --null-draws {name} --json").json) == right
    entrez = pd.Index(range(1000, 1300), name="gene_id")
    pd.DataFrame({"z": Z}, entrez).to_csv("entrez.csv")
    pd.DataFrame(DRAWS.T, entrez).add_prefix("draw")[::-1].to_csv("g.csv")
    assert figures(sparsest("estimate entrez.csv --null-draws g.csv --json").json) == right
    save_image("zstat1.nii", Z)
    save_image("perm.nii", DRAWS)
    assert figures(sparsest("estimate zstat1.nii --null-draws perm.nii --json").json) == right
    assert sparsest("test z.csv --k0 10 --null-draws a.npy --json").json["reject"]
    pd.DataFrame(DRAWS).add_prefix("probe").to_csv("f.csv", index=False)
    assert "same names" in sparsest("estimate z.csv --null-draws f.csv").error
    np.save("short.npy", DRAWS[:, 1:])
    assert "299 columns for 300" in sparsest("estimate z.csv --null-draws short.npy").error
    assert (
        "leave out --dependence"
        in sparsest("estimate z.csv --null-draws a.npy --dependence any").error
    )


def test_draws_are_of_the_kind_of_the_data(sparsest, write):
    p, drawn = (2 * stats.norm.sf(np.abs(each)) for each in (Z, DRAWS))
    write("p.csv", p=p)
    write("z.csv", z=Z)
    np.save("p.npy", drawn)
    np.save("z.npy", DRAWS)
    right = estimate_sparsity(zscores.from_pvalues(p), null_draws=np.abs(DRAWS)).lower_bound
    assert sparsest("estimate p.csv --null-draws p.npy --json").json["lower_bound"] == right > 0
    assert "holds p-values" in sparsest("estimate z.csv --null-draws p.npy").error
    assert "holds no p-values" in sparsest("estimate p.csv --null-draws z.npy").error


@pytest.mark.parametrize("dependence", ["any", "positive", "independent"])
def test_dependence_from_files_and_sketches(sparsest, z, dependence):
    sparsest("sketch z.csv -o z.sketch")
    right = estimate_sparsity(z, dependence=dependence)
    for file in ("z.csv", "z.sketch"):
        found = sparsest(f"estimate {file} --dependence {dependence} --json").json
        assert (found["lower_bound"], found["dependence"]) == (right.lower_bound, dependence)
        assert (found["unknown_sigma"] is None) == (dependence != "independent")


def test_real_samples(sparsest, expression_data):
    matrix, sheet = expression_data / "all_expression.csv.gz", expression_data / "all_samples.csv"
    found = sparsest("compare --test group --json", matrix, "--samples", sheet).json
    assert found["lower_bound"] >= 200 > 4 * found["any_dependence"]


def test_compare_reads_the_formats_of_estimate(sparsest, files):
    FRAME.to_parquet("x.parquet")
    SHEET.to_parquet("sheet.parquet")
    np.save("x.npy", X.T)
    found = sparsest("compare x.parquet --samples sheet.parquet --test group --json").json
    assert figures(found) == expected(X, GROUP)
    assert figures(sparsest("compare x.npy --json").json) == expected(X)


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--test group --contrast a b", {"design": "group", "contrast": ("group", "a", "b")}),
        ("--formula ~age+group --no-moderated", {"design": "~age+group", "moderated": False}),
        ("--formula ~group+age --test group", {"design": "~group+age", "coef": "group"}),
        ("--test group --subject pair", {"design": "group", "subject": "pair"}),
        (
            "--test group --factors 1 --equal-var",
            {"design": "group", "factors": 1, "equal_var": True},
        ),
        ("--test group --shift unknown", {"design": "group", "shift": "unknown"}),
    ],
)
def test_flags_are_the_arguments_of_python(sparsest, files, flags, options):
    found = sparsest(f"compare x.csv --samples sheet.csv {flags} --draws 39 --json").json
    assert figures(found) == expected(X, data=SHEET, draws=39, **options)


def test_the_order_of_the_columns_does_not_matter(sparsest, files):
    command = f"{COMPARE} --adjust age --draws 39 --fdp 0.1 --json"
    before = sparsest(command).json
    FRAME.iloc[:, ::-1].to_csv("x.csv")
    assert sparsest(command).json == before


def test_the_report_says_how_the_files_were_matched(sparsest, files):
    FRAME.add_prefix("X").assign(Length=900).to_csv("x.csv", index_label="gene")
    SHEET.assign(twin=NAMES[::-1]).to_csv("sheet.csv", index=False)
    assert "--sample-column" in sparsest(COMPARE).error
    found = sparsest(f"{COMPARE} --sample-column sample --draws 9 --draws 39 --json").json
    assert figures(found) == expected(X, GROUP, draws=39)
    assert {"names_matched", "repeated_flag"} <= set(found["note_codes"])
    (read,) = found["inputs"]
    assert (read["sample_column"], read["label"], read["other_columns"]) == (
        "sample",
        "gene",
        ["Length"],
    )


@pytest.mark.parametrize("command", [f"{COMPARE} --draws 39", "estimate z.csv"])
def test_set_files_find_their_column(sparsest, files, command):
    symbols = [f"\xe9{gene}" for gene in GENES]
    FRAME.assign(symbol=symbols).to_csv("x.csv")
    pd.DataFrame({"gene": GENES, "z": Z, "symbol": symbols}).to_csv("z.csv", index=False)
    Path("a.gmt").write_text("\t".join(["a", *symbols[:40]]), "cp1252")
    Path("b.gmt").write_text("\t".join(["b", *symbols[50:60]]).replace("\xe9", "e\u0301"), "utf-16")
    found = sparsest(f"{command} --sets a.gmt --sets b.gmt --json").json["discoveries"]
    assert [(row["name"], row["size"]) for row in found["sets"]] == [("a", 40), ("b", 10)]
    assert {"sets_undescribed", "sets_encoding"} <= set(found["note_codes"])
    assert "no set names" in sparsest(f"{command} --sets a.gmt --label 1").error


def test_thresholds_that_cannot_be_meant(sparsest):
    save_image("zstat1.nii", Z)
    assert "3.29" in sparsest("estimate zstat1.nii --clusters 0.001").error
    array = nibabel.gifti.GiftiDataArray(Z.astype(np.float32), "NIFTI_INTENT_ZSCORE")
    nibabel.GiftiImage(darrays=[array]).to_filename("z.func.gii")
    assert "mesh" in sparsest("estimate z.func.gii --clusters 3").error


@pytest.mark.parametrize("dtype", [np.int16, np.uint8, np.int32])
@pytest.mark.parametrize("tail", [(), (1,), (1, 1)])
def test_scaled_images_keep_their_background(sparsest, dtype, tail):
    names = [f"{name}.nii" for name in NAMES]
    for name, volume in zip(names, np.where(np.arange(300) < 100, X, 0), strict=True):
        data = volume.astype(np.float32).reshape(5, 6, 10, *tail)
        nibabel.Nifti1Image(data, np.eye(4), dtype=dtype).to_filename(name)
    images = [nibabel.load(name) for name in names]
    assert all(image.get_fdata().ravel()[-1] != 0 for image in images[:3])
    assert len(from_samples(names, draws=19)) == len(from_samples(images, draws=19)) == 100
