import datetime
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse

from sparsest.data import as_floats, as_source
from sparsest.errors import InputError
from sparsest.zscores import from_pvalues

DAY = datetime.date(2020, 1, 2)
ENDLESS = []
ENDLESS.append(ENDLESS)


class OnAnotherDevice:
    def __array__(self, dtype=None, copy=None):
        raise TypeError("copy it to\nthe host first")


def read_through(values, name):
    return as_source(values, name).reduce(len, max)


REFUSED = {
    "text": [
        "1.5",
        b"12",
        Path("z.csv"),
        ["1.5", "2"],
        [1.0, "2"],
        [[1.0], [b"2"]],
        np.str_("1"),
        np.array(["1"]),
        np.array(["1"], dtype=np.dtypes.StringDType()),
        np.array([1.0, "2"], dtype=object),
        pd.Series(["1"]),
        pd.Series(["1"], dtype="string"),
        pd.Series(["1"], dtype=pd.ArrowDtype(pa.string())),
        pd.Series([1.0, "2"], dtype=object),
        pl.Series(["1"]),
        pa.array(["1"]),
    ],
    "booleans": [
        True,
        np.True_,
        [0.5, True],
        [[0.5], [np.False_]],
        [np.ones(2), np.ones(2, bool)],
        np.ones(2, bool),
        np.ma.array([True]),
        pd.Series([True]),
        pd.Series([True, None], dtype="boolean"),
        pl.Series([True]),
        pa.array([True]),
    ],
    "complex": [1j, [1.0, 2 + 0j], np.zeros(2, complex), [np.complex64(1)], pd.Series([1j])],
    "dates": [
        [DAY],
        [1.0, np.timedelta64(1, "s")],
        [1.0, pd.NaT],
        np.datetime64("2020"),
        np.array([1], dtype="m8[s]"),
        pd.Series(pd.to_datetime([DAY], utc=True)),
        pl.Series([DAY]),
        pa.array([DAY]),
    ],
    "categories": [
        pd.Categorical([1, 2]),
        pd.Series([1.5], dtype="category"),
        pl.Series(["1"], dtype=pl.Categorical),
        pa.array([1.5]).dictionary_encode(),
    ],
    "records": [np.zeros(2, dtype="f8,f8"), pa.array([{"z": 1}]), pl.Series([{"z": 1}])],
    "unequal length": [
        [[1, 2], [3]],
        [1, [2]],
        [None, [2]],
        [np.ones(2), np.ones(3)],
        np.array([[1], [2, 3]], dtype=object),
    ],
    "lists in its cells": [pa.array([[1.0]]), pl.Series([[1.0]])],
    "nested too deeply": [ENDLESS],
    "masked after its conversion": [np.ma.masked_invalid(from_pvalues([0.1, np.nan]))],
    "mapping": [{"a": 1.0}],
    "set": [{1.0, 2.0}],
    "iterator": [iter([1.0]), map(float, "12")],
    "sparse": [scipy.sparse.eye_array(2)],
    "lazy frame": [pl.LazyFrame({"z": [1.0]})],
    "None": [None],
    "of type": [len, object(), [{"z": 1}], pd.Series(pd.interval_range(0, 2))],
    "no float can": [[10**400], [Decimal("sNaN")]],
    "copy it to the host": [OnAnotherDevice()],
}


@pytest.mark.parametrize(
    ("cause", "values"),
    [(cause, values) for cause, examples in REFUSED.items() for values in examples],
    ids=lambda item: item if isinstance(item, str) else type(item).__name__,
)
@pytest.mark.parametrize("read", [as_floats, read_through])
def test_the_error_names_the_argument_the_cause_and_a_remedy(read, cause, values):
    with pytest.raises(InputError, match=rf"\Abeta [^\n]*{cause}[^\n]*: [^\n]+\.\Z"):
        read(values, "beta")


@pytest.mark.parametrize("table", [pd.DataFrame, pl.DataFrame, pa.table])
@pytest.mark.parametrize("read", [as_floats, as_source])
def test_a_table_names_its_bad_column(read, table):
    with pytest.raises(InputError, match=r"^column 'gene' of y holds text"):
        read(table({"z": [1.0], "gene": ["7"]}), "y")
