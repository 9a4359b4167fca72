"""However a text table was saved, it gives the clean file's values or an error with its line."""

import bz2
import gzip
import lzma
import math

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.special import log_ndtr

from sparsest.errors import InputError
from sparsest.io.formats import pipeline, streams, text

VALUES = [1.25, -0.5, 3.125, -2.75, 0.01]
CLEAN = "gene,z\n" + "".join(f"g{row},{value}\n" for row, value in enumerate(VALUES))
COLUMN = "".join(f"{value}\n" for value in VALUES)
BODY = CLEAN.removeprefix("gene,z\n")


@pytest.fixture(autouse=True, params=["python", "arrow"])
def parser(request, monkeypatch):
    monkeypatch.setattr(text, "ARROW_FROM_BYTES", 0 if request.param == "arrow" else math.inf)


FORMS = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", " "),
    "aligned": "".join(f"  {line.replace(',', '    ')} \n" for line in CLEAN.splitlines()),
    "space after comma": CLEAN.replace(",", ", "),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "decimal commas and tabs": CLEAN.replace(",", "\t").replace(".", ","),
    "decimal commas and spaces": CLEAN.replace(",", " ").replace(".", ",").replace("z", "score"),
    "decimal commas in one column": "z\n" + COLUMN.replace(".", ","),
    "decimal commas and no header": COLUMN.replace(".", ","),
    "quoted decimal commas": "z\n" + "".join(f'"{v}"\n' for v in VALUES).replace(".", ","),
    "no header": COLUMN,
    "no header, with labels": BODY,
    "no last line feed": CLEAN.rstrip(),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "cr cr lf": CLEAN.replace("\n", "\r\r\n"),
    "dos end mark": CLEAN + "\x1a",
    "upper case": CLEAN.upper(),
    "unicode minus": CLEAN.replace("-", "\N{MINUS SIGN}"),
    "no-break spaces": CLEAN.replace("\n", "\N{NO-BREAK SPACE}\n"),
    "byte-order mark": ("z\n" + COLUMN).encode("utf-8-sig"),
    "byte-order mark before a value": COLUMN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "windows-1252": CLEAN.replace("g1", "Müller").replace("-", "\N{EN DASH}").encode("cp1252"),
    "windows-1251": CLEAN.replace("gene", "ген").encode("cp1251"),
    "title": "Results, 20 May\n\n" + CLEAN,
    "padded title": "Results,\n,\n" + CLEAN,
    "title with numbers": "samples,38\nyear,2024\n" + CLEAN,
    "title above one column": "Study 2\n\nscore\n" + COLUMN,
    "excel separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "comments": "# made today\n## by me, 2\n" + CLEAN + "# end, 5\n",
    "numpy header": "# z\n" + COLUMN,
    "pandas series": ",0\n" + "".join(f"{row},{value}\n" for row, value in enumerate(VALUES)),
    "r row names": '"x"\n' + "".join(f'"{row}" {value}\n' for row, value in enumerate(VALUES, 1)),
    "short header": "z,note\n" + BODY.replace("\n", ",a\n"),
    "short header, closing delimiters": "z,note,\n" + BODY.replace("\n", ",7,\n"),
    "short header, padded by a spreadsheet": "logFC,z,\n" + BODY.replace(",", ",9,"),
    "unnamed last column": "gene,z,\n" + BODY.replace("\n", ",7\n"),
    "blank rows": "\n" + CLEAN.replace("\n", "\n\n,\n  \n"),
    "closing delimiters": CLEAN.replace("\n", ",\n"),
    "closing delimiters below the header": "gene,z\n" + BODY.replace("\n", ",\n"),
    "quoted line break": CLEAN.replace("g2", '"g\n2, ""x"""'),
    "inch mark": CLEAN.replace("g2", '5" disk'),
    "repeated header": CLEAN.replace("g3", "gene,z\ng3"),
    "gzip": gzip.compress(CLEAN.encode()),
    "gzip in members": gzip.compress(CLEAN[:20].encode()) + gzip.compress(CLEAN[20:].encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode("utf-16")),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_values(read, form):
    found = read(FORMS[form])
    assert_array_equal(found.values, VALUES)
    assert (found.record.n, found.record.n_missing) == (5, 0)


@pytest.mark.parametrize("spelling", ["", "NA", "na", "#NA", "#N/A", "NaN", "-nan", ".", " NA "])
def test_missing_values_are_counted(read, spelling):
    found = read(f"gene,z\na,{spelling}\nb,-1.5\nc,{spelling}\nd,Inf\n")
    assert_array_equal(found.values, [np.nan, -1.5, np.nan, np.inf])
    assert (found.record.n, found.record.n_missing, found.sketch.n_missing) == (2, 2, 2)


@pytest.mark.parametrize("first_row", ["T,NA", "T,", "Stockholm,"])
def test_a_label_is_not_taken_for_the_header(read, first_row):
    assert read(f",z\n{first_row}\n{BODY}").record.column == "z"


def test_two_spaces_enclose_an_empty_cell_only_in_a_single_spaced_table(read):
    assert_array_equal(read("id z n\na -1.5 9\nb  9\nc 2 9\n").values, [-1.5, np.nan, 2])
    with pytest.raises(InputError, match="line 3 has 2 fields"):
        read("id   z   n\na -1.5 9\nb  9\nc 2 9\n")


ERRORS = [
    (CLEAN.replace("3.125", "3.1x"), 'line 4, column "z", holds "3.1x"'),
    (CLEAN.replace("1.25", "high"), 'line 2, column "z", holds "high"'),
    ("z\nhigh\n" + COLUMN, 'line 2, column "z", holds "high"'),
    (CLEAN.replace("3.125", "1_0"), "line 4"),
    (CLEAN.replace("3.125", "0x10"), "line 4"),
    (CLEAN.replace("3.125", "TRUE"), "line 4"),
    (CLEAN.replace("3.125", "\x1b[2J"), r'holds "\\x1b\[2J"'),
    (CLEAN.replace("3.125", "3,125"), "line 4 has 3 fields where the table has 2"),
    (CLEAN.replace(",", ";").replace("3.125", "3,125"), "line 4.*--decimal"),
    ("z\n" + COLUMN.replace("3.125", "3,125"), "line 4"),
    (CLEAN + "g9", "line 7 has 1 field where"),
    (CLEAN + "Total,1.135\n\n", 'line 7 is labelled "Total"'),
    (CLEAN.replace("g1", '"g1').replace("g3", '"g3'), "line 3 has a quote"),
    (CLEAN.replace("g1", '"g1'), "line 3 has a quote"),
    ("id\tz\na\t1,234\nb\t-2,500\n", "decimals or thousands"),
    ("p\n0.5\n\n1.5\n", "1.5 in line 4"),
    ("beta,se\n1,1\n1,0\n", "0.0 in line 3"),
    ("", "no usable values"),
    ("\n\n", "no usable values"),
    ("gene,z\n", "no usable values"),
    ("gene,z\na,\nb,\n", "no usable values"),
    ("z\nNA\nNA\n", "no usable values"),
    ("gene,name\na,b\nc,d\n", "no usable values"),
    (gzip.compress(CLEAN.encode())[:-6], "cut short"),
    (gzip.compress(CLEAN.encode())[:-8] + bytes(8), "cut short or damaged"),
    (CLEAN.encode("utf-16")[:-1], "cut short"),
    (CLEAN.encode() + bytes(50), "binary"),
    (bytes(range(1, 256)) * 9, "binary"),
    (b"\x28\xb5\x2f\xfd...", "zstd -dc"),
    ("z\n1\n" + "1" * (streams.LONGEST_LINE + 1), "line 3 is longer than the limit of 4,000,000"),
]


@pytest.mark.parametrize(("content", "message"), ERRORS, ids=range(len(ERRORS)))
def test_a_fault_is_named_in_one_line(read, content, message):
    with pytest.raises(InputError, match=message) as caught:
        read(content)
    assert str(caught.value).isprintable()


def test_a_line_at_the_limit_is_read(read):
    assert_array_equal(read(f"id,z\n{'g' * (streams.LONGEST_LINE - 3)},-1\n").values, [-1])


def test_the_decimal_flag_settles_an_ambiguous_comma(read):
    assert_array_equal(read("id\tz\na\t1,234\nb\t-2,500\n", decimal=",").values, [1.234, -2.5])


@pytest.mark.parametrize(
    ("content", "log10_p"),
    [
        ("p\n0.5\n3e-412\n", math.log10(3) - 412),
        ("p\n0.5\n5E-324\n", math.log10(5) - 324),
        ("id;p\na;0,5\nb;0,025e-9000\n", math.log10(0.025) - 9000),
        ("SNP TEST P\na ADD 0.5\na AGE 1e-500\nb ADD 1e-400\n", -400),
        ("LOG10P\n0.3\n900\n", -900),
        ("log10p\n-0.3\n-900\n", -900),
    ],
)
def test_pvalues_below_the_smallest_float_stay_finite(read, content, log10_p):
    found = read(content)
    # Measured: 1e-13 at worst.
    assert (log_ndtr(-found.values[1]) + math.log(2)) / math.log(10) == pytest.approx(
        log10_p, rel=1e-10
    )
    assert found.sketch.origin == "p"


def test_pvalues_of_0_and_1(read):
    assert_array_equal(read("p\n0\n1\n0.0e0\n").values, [np.inf, 0, np.inf])


def test_line_numbers_and_quoted_breaks_survive_the_ends_of_blocks(read, monkeypatch):
    monkeypatch.setattr(streams, "BLOCK_BYTES", 257)
    content = "gene,z\n" + "".join(f'"g\n{row}",{-row / 8}\n' for row in range(400))
    assert_array_equal(read(content).values, -np.arange(400) / 8)
    with pytest.raises(InputError, match="line 802, column"):
        read(content + "last,x\n")


def test_rows_keep_their_places_when_batches_are_joined(read, monkeypatch):
    monkeypatch.setattr(streams, "BLOCK_BYTES", 257)
    monkeypatch.setattr(pipeline, "GROUP_ROWS", 64)
    content = "SNP TEST P\n" + "".join(f"a AGE 1\na ADD 1e-{3 * row}\n" for row in range(1, 300))
    found = read(content)
    # Measured: 1e-13 at worst.
    log10_p = (log_ndtr(-found.values) + math.log(2)) / math.log(10)
    assert log10_p == pytest.approx(-3 * np.arange(1, 300), rel=1e-10)
    assert found.record.n_other_terms == 299
    with pytest.raises(InputError, match="in line 600"):
        read(content + "a ADD 2\n")


def test_a_header_longer_than_a_block_is_found(read, monkeypatch):
    monkeypatch.setattr(streams, "BLOCK_BYTES", 257)
    assert_array_equal(read(CLEAN.replace("gene", "g" * 2000)).values, VALUES)
