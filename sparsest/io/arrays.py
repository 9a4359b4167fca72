"""NumPy arrays and NIfTI images. All their elements form one column."""

import logging
import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from sparsest.data.scores import Grid
from sparsest.errors import InputError
from sparsest.io.extras import damage_reported, require
from sparsest.io.table import SAMPLE_ROWS, Batch, Piece, Request, Row, Table

_BATCH_VALUES = 1 << 19
_NIFTI = "a NIfTI image"
_INTENTS = {"z score": "z", "t test": "t", "p value": "p", "log10 p value": "log10p"}
# How SPM, FSL and BIDS name their maps, which seldom carry an intent code.
_T_MAP = re.compile(r"spmT_|(?<![a-z])t[-_]?(?:stat|map)|stat-t(?![a-z])", re.IGNORECASE)
_OTHER_MAP = re.compile(
    r"spmF_|(?<![a-z])(?:z?fstat\d|(?:var)?cope\d|(?:con|beta)_\d{4})|corrp", re.IGNORECASE
)


@dataclass(frozen=True)
class _Stored:
    """Elements on disk. They are read, not mapped, so that memory use stays flat."""

    path: Path
    dtype: np.dtype[Any]
    offset: int
    size: int

    def check(self) -> None:
        if self.dtype.kind not in "fiu":
            raise InputError(
                f"the elements are of type {self.dtype.name}, not real numbers: "
                "save the statistics as an array of floats."
            )
        if self.path.stat().st_size < self.offset + self.size * self.dtype.itemsize:
            raise InputError("the file is cut short: fetch or export it again.")

    def read(self, start: int) -> np.ndarray[Any, Any]:
        count = min(_BATCH_VALUES, self.size - start)
        offset = self.offset + start * self.dtype.itemsize
        return np.fromfile(self.path, self.dtype, count, offset=offset)


def _as_table(container: str, unit: str, size: int, read: Callable[[int], Batch]) -> Table:
    def pieces(_: Request) -> Iterator[Piece]:
        for start in range(0, size, _BATCH_VALUES):
            yield partial(read, start)

    sample: list[Row] = []
    for piece in pieces(Request((0,))):
        batch = piece()
        values = batch.columns[0]
        present = np.flatnonzero(~np.isnan(values))
        # Spread out, because neighbours in an array are often alike.
        for index in present[:: len(present) // SAMPLE_ROWS + 1].tolist():
            sample.append(Row(int(batch.places[index]), [repr(float(values[index]))]))
        if sample:
            break
    return Table(container=container, names=("",), sample=sample, pieces=pieces, unit=unit)


def open_npy(path: Path) -> Table:
    """Return the elements of a .npy file. Pickled objects are never loaded."""
    with damage_reported("a NumPy array of numbers"):
        mapped = np.load(path, mmap_mode="r", allow_pickle=False)
    stored = _Stored(path, mapped.dtype, mapped.offset, mapped.size)
    stored.check()

    def read(start: int) -> Batch:
        with np.errstate(over="ignore", invalid="ignore"):
            values = stored.read(start).astype(np.float64)
        return Batch((values,), start + 1 + np.arange(len(values)))

    return _as_table("NumPy array", "element", stored.size, read)


def _declared_statistic(header: Any, file_name: str) -> tuple[str | None, float | None]:
    """Return the kind of statistic in an image, and its degrees of freedom if they are recorded."""
    intent, parameters, _ = header.get_intent()
    description = header["descrip"].item().decode("latin-1")
    if intent == "t test" and 0 < parameters[0] < math.inf:
        return "t", float(parameters[0])
    if intent == "chi2" and parameters[0] == 1:
        return "chisq", None
    if spm := re.match(r"SPM\{T_\[([1-9]\d*(?:\.\d+)?)\]\}", description):
        return "t", float(spm[1])
    if intent in _INTENTS:
        return _INTENTS[intent], None
    if intent != "none" or description.startswith("SPM{F") or _OTHER_MAP.search(file_name):
        return "other", None
    return ("t" if _T_MAP.search(file_name) else None), None


def open_nifti(path: Path, file_name: str, version: int) -> Table:
    """Return the voxels of an uncompressed NIfTI file, without the zeros of its mask."""
    require("nibabel", _NIFTI)
    from nibabel.nifti1 import Nifti1Header
    from nibabel.nifti2 import Nifti2Header

    logging.getLogger("nibabel.global").setLevel(logging.CRITICAL)  # it prints each repair
    header_type: Any = Nifti1Header if version == 1 else Nifti2Header
    with damage_reported(_NIFTI), path.open("rb") as handle:
        header = header_type.from_fileobj(handle)
        shape = [int(length) for length in header.get_data_shape()]
        offset = max(int(header.get_data_offset()), header_type.single_vox_offset)
        stored = _Stored(path, header.get_data_dtype(), offset, math.prod(shape))
        slope, intercept = header.get_slope_inter()
        grid = Grid(tuple(shape[:3]), header.get_best_affine())
        kind, df = _declared_statistic(header, file_name)
    stored.check()
    if math.prod(shape[:3]) > 1 and (volumes := math.prod(shape[3:])) > 1:
        raise InputError(f"the image has {volumes:,} volumes: pass one map of statistics.")
    slope, intercept = (1.0, 0.0) if slope is None else (float(slope), float(intercept))
    step = abs(slope) if stored.dtype.kind != "f" and (slope, intercept) != (1, 0) else None

    def read(start: int) -> Batch:
        with np.errstate(over="ignore", invalid="ignore"):
            values = stored.read(start).astype(np.float64) * slope + intercept
        # Scaled integers may not be able to store 0: the mask then holds the nearest value.
        kept = np.flatnonzero(~(np.abs(values) <= (step or 0) / 2))
        return Batch((values[kept],), start + 1 + kept, left_out=len(values) - len(kept))

    table = _as_table("NIfTI image", "voxel", stored.size, read)
    return replace(table, grid=grid, kind=kind, df=df, step=step)
