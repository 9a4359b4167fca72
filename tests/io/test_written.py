"""What a text file shows beyond its values: limits, digits, and how it is laid out."""

import bz2
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import sparsest
from sparsest import InputError, estimate_sparsity, zscores
from sparsest.io.formats import text
from sparsest.io.interpret.options import ReadOptions
from sparsest.io.interpret.reading import read_together

P = np.random.default_rng(5).random(500)


@pytest.fixture(params=[0, math.inf], ids=["arrow", "python"])
def scores_of(request, monkeypatch, tmp_path):
    monkeypatch.setattr(text, "ARROW_FROM_BYTES", request.param)

    def read(*lines, **options):
        (tmp_path / "table").write_text("\n".join(lines), encoding="utf-8")
        return sparsest.read(tmp_path / "table", **options)

    return read


def assert_covers(scores, true):
    assert np.all((scores.low <= abs(true)) & (abs(true) <= scores.high))


@pytest.mark.parametrize(
    "cell",
    ["7.0 \xd7 10\u22126", "7x10^-6", "7.0\xb710\u207b\u2076", "7*10-06", "<7e-6", "p \u2264 7e-6"],
)
def test_a_pvalue_as_journals_print_it(scores_of, cell):
    found = scores_of("id,p", f"a,{cell}", "b,1.0000000000000002")
    assert_allclose(found.values, zscores.from_pvalues([7e-6, 1]))


@pytest.mark.parametrize("sided", ["one", "two"])
def test_a_limit_stands_for_its_whole_range(scores_of, sided):
    cells = ["<0.05" if p < 0.05 else ">0.9" if p > 0.9 else repr(p) for p in P.tolist()]
    scores = scores_of("p", *cells, sided=sided)
    assert_covers(scores, np.asarray(zscores.from_pvalues(P, sided)))
    exact = (P > 0.05) & (P < 0.9)
    assert_allclose(scores.low[exact], scores.high[exact])  # The ties at 0.05 show no rounding.
    assert estimate_sparsity(scores).lower_bound == 0


def test_zeros_prove_only_what_their_digits_show(scores_of):
    top = scores_of("p", *["0.000"] * 20, total_tests=100_000)
    assert_allclose(top.low, zscores.from_pvalues([0.001] * 20))
    assert estimate_sparsity(top).lower_bound == 0
    assert (
        estimate_sparsity(scores_of("p", *["0.00000000"] * 20, total_tests=1000)).lower_bound > 15
    )


def test_each_cell_of_mixed_digits_has_its_own_bounds(scores_of):
    p = np.append(P, 4e-4)
    scores = scores_of("p", *(f"{each:.{3 if each < 0.1 else 2}f}" for each in p))
    assert_covers(scores, np.asarray(zscores.from_pvalues(p)))
    z = np.random.default_rng(6).normal(size=500)
    cells = [f"{each:.{4 if row % 50 else 1}f}" for row, each in enumerate(z)]
    assert_covers(scores_of("z", *cells), z)
    assert_covers(scores_of("beta se", *(f"{cell} 0.5000" for cell in cells)), 2 * z)


@pytest.mark.parametrize("form", ["{:.2f}", "{:.3g}", "{:.1e}", "{!r}"])
def test_a_column_with_one_rule_is_left_to_the_detection(scores_of, form):
    assert scores_of("z", *(form.format(z) for z in (4 * P - 2).tolist())).low is None


def test_annotation_rows_of_perseus_are_skipped(scores_of):
    lines = "z\tid\tn", "#!{Type}N\tT\tN", '"#!{C:Group}"\tA\t', "-1.5\ta\t3", "2\tb\t3"
    assert_array_equal(scores_of(*lines).values, [-1.5, 2])


def test_a_header_of_the_wrong_width_is_refused(scores_of):
    with pytest.raises(InputError, match="header in line 1 has 5 fields and the rows have 3"):
        scores_of("id,beta,se,p,n", "a,0.5,0.1", "b,-0.2,0.1")


def test_columns_of_one_name_are_offered_by_number(scores_of):
    with pytest.raises(InputError, match=r'2 \("P"\), 3 \("P"\)'):
        scores_of(",Discovery,Replication", "id,P,P", "a,0.5,0.1")


VCF = "##fileformat=VCFv4.2", "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\ttrait"
SITE = "1\t5\t1:5:A:G\tA\tG\t.\tPASS\tAF=0.2\t"


def test_gwas_vcf(scores_of):
    rows = SITE + "ES:SE:LP\t-0.2000:0.1000:1.342", SITE + "SE:LP:ES\t0.2000:0.21:0.1000"
    scores = scores_of(*VCF, *rows, SITE + "ES:SE\t.")
    assert_array_equal(scores.values, [-2, 0.5, np.nan])
    assert (scores.features, scores.inputs[0].format) == ("variants", "GWAS-VCF")
    with pytest.raises(InputError, match="2 traits"):
        scores_of(*VCF, rows[0] + "\t1:1:1")
    with pytest.raises(InputError, match="no GWAS-VCF"):
        scores_of(*VCF, SITE + "GT\t0/1")


@pytest.mark.parametrize("delimiter", ",\t ")
def test_too_wide_a_table_is_refused(scores_of, delimiter):
    with pytest.raises(InputError, match=r"5,001 columns, over the limit of 5,000.*transpose"):
        scores_of(*[delimiter.join(["1.5"] * 5001)] * 3)


def test_a_run_of_blank_lines_has_a_limit(read):
    assert_array_equal(read("id,z\na,-1\n" + ",\n" * 1_048_576).values, [-1])
    endless = bz2.compress(b"z\n-1\n") + bz2.compress(b"\n" * 3_000_000) * 3000
    with pytest.raises(InputError, match="blank lines from line 3 is over the limit of 2,000,000"):
        read(endless)


def test_files_are_read_together_once_each(tmp_path):
    files = [str(tmp_path / name) for name in "ab"]
    for file in files:
        (tmp_path / file).write_text(f"id,z\n{file[-1]},-1.5\n")
    assert read_together(files, ReadOptions()).labels.tolist() == ["a", "b"]
    with pytest.raises(InputError, match="given twice"):
        read_together(files * 2, ReadOptions())
