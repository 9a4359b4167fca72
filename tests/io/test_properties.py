"""The reader on generated tables, sound and damaged."""

import csv
import gzip
import io
import math
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from sparsest.errors import InputError
from sparsest.io.formats import streams, text
from sparsest.io.formats.arrow_text import parse_plain_block
from sparsest.io.formats.dialect import detect_dialect
from sparsest.io.formats.table import RowRule, Selection, parse_rows
from sparsest.io.interpret.vocabulary import hints_for

numbers = st.floats(allow_nan=True, allow_infinity=True) | st.floats(-5, 5).map(
    lambda value: round(value, 2)
)
labels = st.text('abé ,;"\n', max_size=5).map(lambda label: f"g{label}g")


def only_block(content):
    return next(streams.line_blocks(content[:4096], io.BytesIO(content)))


@settings(max_examples=120)
@given(
    rows=st.lists(st.tuples(labels, numbers), max_size=40),
    delimiter=st.sampled_from(",;\t|"),
    decimal=st.sampled_from(".,"),
    ending=st.sampled_from(["\n", "\r\n"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    title=st.sampled_from(["", "My results\n", "# note\n\n"]),
    compress=st.booleans(),
    block_bytes=st.sampled_from([301, 1 << 22]),
    arrow_from=st.sampled_from([0, math.inf]),
)
def test_what_the_csv_module_writes_is_read_back_exactly(
    read,
    rows,
    delimiter,
    decimal,
    ending,
    quoting,
    encoding,
    title,
    compress,
    block_bytes,
    arrow_from,
):
    rows = [("first", -0.5), *rows]
    buffer = io.StringIO()
    writer = csv.writer(buffer, delimiter=delimiter, lineterminator=ending, quoting=quoting)
    writer.writerow(["gene", "Z"])
    writer.writerows((label, repr(value).replace(".", decimal)) for label, value in rows)
    content = (title + buffer.getvalue()).encode(encoding)
    with (
        patch.object(streams, "BLOCK_BYTES", block_bytes),
        patch.object(text, "ARROW_FROM_BYTES", arrow_from),
    ):
        found = read(gzip.compress(content) if compress else content)
    assert_array_equal(found.values, [value for _, value in rows])


odd_cells = (
    st.sampled_from(
        [
            "",
            " ",
            "NA",
            "#NA",
            "nan",
            "nan(1)",
            "-inf",
            "Infinity",
            "1e999",
            "3e-412",
            "0",
            "+1",
            "1.",
        ]
    )
    | st.sampled_from(["0.000", "<0.01", "1.50E-3"])
    | st.text('0123456789.,eE+- "#\t\rxdf_', max_size=4)
)


@settings(max_examples=600)
@given(
    rows=st.lists(
        st.tuples(st.sampled_from(["ADD", "add", "AGE", "", "# c"]), odd_cells | numbers.map(repr)),
        min_size=1,
        max_size=3,
    ),
    delimiter=st.sampled_from([",", ";", "\t", " ", "   "]),
    decimal=st.sampled_from(".,"),
    term=st.sampled_from([None, "ADD"]),
)
def test_pyarrow_gives_what_python_gives_or_declines(rows, delimiter, decimal, term):
    dialect = detect_dialect(
        only_block(f"TEST{delimiter}P\nADD{delimiter}0.5\n".encode()), hints_for(None, None)
    )
    block = only_block("".join(delimiter.join(row) + "\n" for row in rows).encode())
    rules = (RowRule(0, lambda cell: cell.strip().upper() == term, ""),) if term else ()
    request = Selection((1,), decimal, rules, holds_pvalues=True, texts=(0,), digits=True)
    fast = parse_plain_block(block, dialect, request)
    if fast is not None:
        slow = parse_rows(dialect.rows(block), request, dialect.heading.names, "line")
        assert_array_equal(fast.columns, slow.columns)
        assert_array_equal(fast.places, slow.places)
        assert (fast.underflows, fast.left_out) == (slow.underflows, slow.left_out)
        assert (fast.texts, fast.limits) == (slow.texts, slow.limits)
        present = np.isfinite(slow.columns[0])
        assert_allclose(fast.errors[0][present], slow.errors[0][present], rtol=1e-12)


@pytest.mark.parametrize(
    "content",
    [
        b'"","z"\r\n"a",0.5\r\n"b",NA\r\n',
        b"id\tp\na\t0.5\nb\t#NA\n",
        b"id z\na 0.5\nb NA\n",
        b"  id     z \n   a   0.5 \n   b    NA \n",
        b"p\n0.5\n#NA\n",
    ],
)
def test_pyarrow_does_not_decline_ordinary_tables(content):
    block = only_block(content)
    dialect = detect_dialect(block, hints_for(None, None))
    request = Selection((len(dialect.heading.names) - 1,))
    assert_array_equal(
        parse_plain_block(block.from_line(2), dialect, request).columns, [[0.5, np.nan]]
    )


SOUND = b"SNP,TEST,beta,se,P\n" + b'"rs1",ADD,0.5,0.25,0.0455\n' * 4
fragments = st.sampled_from(
    [b",", b"\n", b'"', b"\r", b" ", b"\t", b";", b"#", b"z", b"e999", b"-"]
)


@settings(max_examples=300)
@given(
    edits=st.lists(
        st.tuples(
            st.integers(0, len(SOUND)), st.integers(0, 60), fragments | st.binary(max_size=3)
        ),
        max_size=5,
    )
)
def test_damage_gives_values_or_one_printable_line(read, edits):
    content = SOUND
    for start, length, insert in edits:
        content = content[:start] + insert + content[start + length :]
    try:
        found = read(content)
    except InputError as error:
        assert str(error).isprintable()
    else:
        assert 0 < found.sketch.n == np.count_nonzero(~np.isnan(found.values))
