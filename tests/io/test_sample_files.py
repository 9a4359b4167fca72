"""Matrices and sample sheets, laid out as their programs write them."""

import gzip

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from sparsest.errors import InputError
from sparsest.io.formats import streams, text
from sparsest.io.interpret.features import features_called
from sparsest.io.interpret.matrix import read_matrix
from sparsest.io.interpret.options import ReadOptions
from sparsest.io.interpret.sample_matrix import read_samples
from sparsest.io.interpret.sheet import SampleSheet

RNG = np.random.default_rng(0)
NAMES, GENES = [f"S{n}" for n in range(1, 7)], [f"g{n}" for n in range(40)]
FRAME = pd.DataFrame(RNG.normal(5, 1, (40, 6)).round(3), GENES, NAMES)
COUNTS = pd.DataFrame(RNG.integers(100, 3000, (40, 6)), GENES, NAMES)
SHEET = pd.DataFrame({"sample": NAMES, "group": list("ababab")})
BODY = FRAME.to_csv(sep="\t", header=False)


def line(*cells):
    return "\t".join(cells) + "\n"


def beside(frame, **columns):
    return frame.assign(**columns)[[*columns, *frame.columns]]


@pytest.fixture
def samples(tmp_path):
    def read(matrix, sheet=SHEET, /, **options):
        for name, content in (("m", matrix), ("s", sheet)):
            if isinstance(content, pd.DataFrame):
                content = content.to_csv(index=name == "m")
            if content is not None:
                data = content.encode() if isinstance(content, str) else content
                (tmp_path / name).write_bytes(data)
        sheet = None if sheet is None else SampleSheet.read(str(tmp_path / "s"), ["group"])
        return read_samples(str(tmp_path / "m"), sheet, ReadOptions(**options))

    return read


GEO = (
    line("!Series_title", '"A study, of mice"')
    + line("!Series_contributor", '"A,,B"') * 600
    + "\n"
    + line("!Sample_title", *(f'"mouse {n}"' for n in range(6)))
    + line("!Sample_geo_accession", *NAMES)
    + line("!Sample_data_row_count", *['"40"'] * 6)
    + "!series_matrix_table_begin\n"
    + line('"ID_REF"', *NAMES)
    + BODY
    + "!series_matrix_table_end\n"
)
MATRICES = {
    "featureCounts": '# Program:featureCounts v2.0.6; Command:"featureCounts" "S1.bam"\n'
    + beside(FRAME, Chr="1;1", Start=range(40), End=range(9, 49), Strand="+", Length=900).to_csv(
        sep="\t", index_label="Geneid"
    ),
    "GCT 1.2": "#1.2\t\t\n40\t6\t\n"
    + beside(FRAME, Description="na").to_csv(sep="\t", index_label="Name"),
    "GCT 1.3": "#1.3\n40\t6\t1\t2\n"
    + line("id", "score", *NAMES)
    + line("cell", "na", *"ABABAB")
    + line("dose", "na", *"121212")
    + beside(FRAME, score=4.5).to_csv(sep="\t", header=False),
    "GEO": gzip.compress(GEO.encode()),
    "GEO through a spreadsheet": GEO.replace("table_end", "table_end" + "\t" * 6),
    "biom": "# Constructed from biom file\n"
    + FRAME.assign(taxonomy="k__Bacteria; p__X").to_csv(sep="\t", index_label="#OTU ID"),
    "MaxQuant": FRAME.assign(Reverse=[""] * 39 + ["+"], id=range(40)).to_csv(sep="\t"),
    "Entrez beside symbols": beside(FRAME, entrez=range(500, 540)).to_csv(index_label="symbol"),
    "R's row numbers": FRAME.rename_axis("gene").reset_index().to_csv(),
    "rows of types and classes": line("", *NAMES)
    + line("type", *"ABABAB")
    + line("Label", *"010101")
    + BODY,
    "title and footnote": f"Study 2, 2020\n\n{FRAME.to_csv()}\nValues are log2 intensities\nEND\n",
    "spaces before quotes": FRAME.to_csv(index_label="gene", quoting=2).replace(",", ", "),
}


@pytest.mark.parametrize("sheet", [SHEET, None], ids=["sheet", "alone"])
@pytest.mark.parametrize("form", MATRICES)
def test_only_the_samples_are_read(samples, form, sheet):
    found = samples(MATRICES[form], sheet)
    assert (found.samples, found.labels, found.notes) == (NAMES, GENES, ())
    assert_array_equal(found.values, FRAME.T)


@pytest.mark.parametrize("form", MATRICES)
def test_long_files_read_alike(samples, form, monkeypatch):
    monkeypatch.setattr(text, "ARROW_FROM_BYTES", 0)
    monkeypatch.setattr(streams, "BLOCK_BYTES", 1000)
    assert_array_equal(samples(MATRICES[form]).values, FRAME.T)


def test_geo_samples_may_go_by_their_titles(samples):
    sheet = pd.DataFrame({"!Sample_title": [f"mouse {n}" for n in range(6)], "group": SHEET.group})
    assert_array_equal(samples(GEO, sheet).values, FRAME.T)


@pytest.mark.parametrize("header", ["GeneID", "thing", None])
def test_numeric_identifiers_are_never_a_sample(samples, header):
    numbers = RNG.permutation(9000)[:40]
    found = samples(FRAME.set_axis(numbers).to_csv(index_label=header, header=bool(header)), None)
    assert (len(found.values), found.labels) == (6, list(map(str, numbers)))
    assert len(samples(COUNTS.sort_values("S1").to_csv(index=False), None).values) == 6


@pytest.mark.parametrize("names", [range(6), range(1, 7), [f"#{n}" for n in range(6)]])
def test_samples_may_be_numbered(samples, names):
    small = (COUNTS % 7).set_axis(names, axis=1)
    for sheet in (SHEET.assign(sample=names), None):
        assert_array_equal(samples(small, sheet).values, small.T)


@pytest.mark.parametrize("mark", [",", ".", "\xa0", "'"])
def test_thousands_may_be_set_apart(samples, mark):
    found = samples(COUNTS.map(lambda count: f"{count:,}".replace(",", mark)).to_csv(sep="\t"))
    assert_array_equal(found.values, COUNTS.T)
    assert found.layout.thousands == mark


def test_three_decimals_are_no_thousands(samples):
    for decimal in ".,":
        found = samples(FRAME.to_csv(sep="\t", decimal=decimal, float_format="%.3f"))
        assert_array_equal(found.values, FRAME.T)


def test_columns_like_samples_get_a_note(samples):
    found = samples(beside(FRAME, Score=400.5, pool=FRAME.S1), SHEET[1:])
    assert (found.samples, found.layout.other_columns) == (NAMES[1:], ("Score", "pool", "S1"))
    (note,) = found.notes
    assert (note.code, note.facts) == ("columns_not_in_sheet", ("2 columns", '"pool", "S1"'))


def test_the_label_is_asked_for_or_found_by_sets(samples):
    symbols = [gene.upper() for gene in GENES]
    matrix = beside(FRAME, symbol=symbols)
    assert samples(matrix, label="Symbol").labels == symbols
    assert samples(matrix, members=frozenset(symbols[-2:])).layout.label == "symbol"
    assert samples(matrix, members=frozenset("x")).labels == GENES


SHEETS = {
    "QIIME 1": "#SampleID\tgroup\n#A note\n#S9\ta\n"
    + SHEET.to_csv(sep="\t", index=False, header=False),
    "R": SHEET.set_index("sample").to_csv(sep=" ", index_label=False, quoting=2),
    "Illumina": "[Header],\nDate,2020\n[Data],\n" + SHEET[::-1].to_csv(index=False),
    "two columns that agree": SHEET.assign(file=[f"{name}.bam" for name in NAMES], again=NAMES),
    "units and a footnote": SHEET.assign(age=3).to_csv(index=False).replace("\n", "\n,,years\n", 1)
    + "All were taken in May,,\n",
}


@pytest.mark.parametrize("form", SHEETS)
def test_sheets(samples, form):
    assert samples(FRAME, SHEETS[form]).sheet.column("group", is_used=True) == list("ababab")


def test_what_a_column_of_the_sheet_holds(samples):
    sheet = SHEET.assign(
        run=[1, 2, 3] * 2,
        code=["001", "002", "003"] * 2,
        hour=["00", "06", "24"] * 2,
        arm=["t\xe9moin", "te\u0301moin", "NA"] * 2,
    )
    types = "\n#q2:types,,categorical,,,\n#q2:missing\n"
    found = samples(FRAME, sheet.to_csv(index=False).replace("\n", types, 1)).sheet
    assert [found.column(name, is_used=True)[:3] for name in sheet.columns[2:]] == [
        ["1", "2", "3"],
        ["001", "002", "003"],
        [0, 6, 24],
        ["t\xe9moin", "t\xe9moin", None],
    ]


def test_a_workbook_may_hold_notes_matrix_and_sheet(samples, tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        pd.DataFrame({"About": ["2020", "group", "sample"]}).to_excel(book, sheet_name="README")
        FRAME.to_excel(book, sheet_name="logs")
        COUNTS.to_excel(book, sheet_name="counts")
        SHEET.to_excel(book, sheet_name="design", index=False)
    data = (tmp_path / "book.xlsx").read_bytes()
    assert_array_equal(samples(data, data).values, FRAME.T)
    assert_array_equal(samples(data, None).values, FRAME.T)
    assert_array_equal(samples(data, data, sheet="counts").values, COUNTS.T)


@pytest.mark.parametrize(
    ("matrix", "sheet", "words"),
    [
        (FRAME, "6 2 1\n# a b\n0 1 0 1 0 1\n", "GSEA class file"),
        ('{"id": "None", "format": "Biological Observation Matrix"}', SHEET, "biom convert"),
        (
            "%%MatrixMarket matrix coordinate integer general\n2 2 1\n1 1 4\n",
            SHEET,
            "Matrix Market",
        ),
        (GEO.replace(BODY, ""), SHEET, "supplementary"),
        (FRAME, SHEET.assign(matched=NAMES[::-1]), '"sample" and "matched"'),
        (FRAME.iloc[:, 1:], SHEET, 'data lack 1 sample.*"S1"'),
        (FRAME.add_prefix("raw ").join(FRAME.add_prefix("LFQ ")), SHEET, '"raw S1", "LFQ S1"'),
        (FRAME.set_axis([f"X{n}" for n in range(6)], axis=1), SHEET.to_csv(), "do not match"),
        (FRAME.replace(FRAME.S2.iloc[0], "x"), SHEET, 'line 2, column "S2"'),
    ],
    ids=range(9),
)
def test_refusals_name_their_cause(samples, matrix, sheet, words):
    with pytest.raises(InputError, match=words):
        samples(matrix, sheet)


def test_draws_keep_a_blank_feature_and_lose_a_header_of_numbers(tmp_path):
    draws = pd.DataFrame(FRAME.to_numpy()).assign(blank=np.nan).set_axis(range(7), axis=1)
    for header in (False, True):
        draws.to_csv(tmp_path / "d.csv", index=False, header=header)
        assert_array_equal(read_matrix(str(tmp_path / "d.csv"), (), ()).values, draws)


@pytest.mark.parametrize(
    ("labels", "header", "word"),
    [
        (["1000_at", "1001_at"], "", "genes"),
        (["Actb", "Gapdh", "Xkr4"], "", "genes"),
        (["a", "b"], "Geneid", "genes"),
        (["P04637;Q00000", "A0A024R161"], "", "proteins"),
        (["k__Bacteria|p__Firmicutes", "ASV_2"], "", "taxa"),
        (["cg00000029", "x"], "ID_REF", "features"),
        (None, "", "features"),
    ],
)
def test_the_word_for_the_features(labels, header, word):
    assert features_called(labels, header) == word
