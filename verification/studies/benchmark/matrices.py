"""Reading a large compressed matrix with its sheet, against pyarrow's bare read of it."""

import gzip
import io
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

import numpy as np

from sparsest.io.interpret.options import ReadOptions
from sparsest.io.interpret.sample_matrix import read_samples
from sparsest.io.interpret.sheet import SampleSheet
from verification.studies.benchmark.measuring import Row, Setting, best_of, within_ratio

_SAMPLES = [f"S{number}" for number in range(500)]


def _write(path: Path, values: np.ndarray[tuple[int, ...], np.dtype[np.generic]]) -> None:
    arrow, csv = import_module("pyarrow"), import_module("pyarrow.csv")
    genes = [f"ENSG{number:011}" for number in range(values.shape[1])]
    text = io.BytesIO()
    table = arrow.table({"gene": genes, **dict(zip(_SAMPLES, values, strict=True))})
    csv.write_csv(table, text, csv.WriteOptions(quoting_style="none"))
    path.write_bytes(gzip.compress(text.getbuffer(), compresslevel=1))


def matrix_files(setting: Setting) -> Iterator[Row]:
    rows, rng = setting.size(6e4), np.random.default_rng(0)
    matrix, sheet = setting.folder / "matrix.csv.gz", setting.folder / "sheet.csv"
    sheet.write_text("sample,group\n" + "".join(f"{name},{name[-1]}\n" for name in _SAMPLES))
    shape = len(_SAMPLES), rows

    def read() -> None:
        found = read_samples(str(matrix), SampleSheet.read(str(sheet), ["group"]), ReadOptions())
        if found.values.shape != shape:
            raise RuntimeError(f"the matrix was read with shape {found.values.shape}")

    for kind in ("counts", "measurements"):
        if kind == "counts":
            _write(matrix, rng.poisson(rng.lognormal(3, 2, rows), shape))
        else:
            _write(matrix, rng.normal(7, 2, shape).round(3))
        ours, alone = best_of(
            1 if setting.quick else 2, read, lambda: import_module("pyarrow.csv").read_csv(matrix)
        )
        job = f"reading a {rows:,} x {len(_SAMPLES)} gzip matrix of {kind}"
        yield within_ratio(job, ours, alone, "pyarrow alone", 1.5)
