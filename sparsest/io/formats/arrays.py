"""Arrays on disk, all of whose elements form one column."""

import math
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial
from io import BufferedIOBase, BytesIO
from pathlib import Path
from typing import Any, Self

import numpy as np

from sparsest._lib.arrays import Floats
from sparsest.errors import InputError
from sparsest.io.formats.extras import damage_reported, spooled
from sparsest.io.formats.table import SAMPLE_ROWS, Batch, Piece, Row, Selection, Table

_BATCH_VALUES = 1 << 19


@dataclass(frozen=True)
class Stored:
    """Elements on disk. They are read, not mapped, so that memory use stays flat."""

    path: Path
    dtype: np.dtype[Any]
    offset: int
    size: int

    @classmethod
    def of(
        cls,
        stream: BufferedIOBase,
        path: Path | None,
        dtype: np.dtype[Any],
        offset: int,
        size: int,
        stack: ExitStack,
    ) -> Self:
        """Return the elements at which `stream` stands. Without a path, only they are copied."""
        if dtype.kind not in "fiu":
            raise InputError(
                f"the elements are of type {dtype.name}, not real numbers: "
                "save the statistics as an array of floats."
            )
        if path is None:
            path, offset = spooled(stream, stack, size * dtype.itemsize), 0
            stream.read(1 << 20)  # A compressed file is checked for damage at its end.
        if size < 0 or path.stat().st_size < offset + size * dtype.itemsize:
            raise InputError("the file is cut short: fetch or export it again.")
        return cls(path, dtype, offset, size)

    def read(self, start: int, count: int = 0) -> Floats:
        """Return `count` elements, or a batch of them, beginning at `start`."""
        count = min(count or _BATCH_VALUES, self.size - start)
        offset = self.offset + start * self.dtype.itemsize
        with np.errstate(over="ignore", invalid="ignore"):
            return np.fromfile(self.path, self.dtype, count, offset=offset).astype(np.float64)


def sliced(values: Floats) -> Callable[[int], Floats]:
    """Return the like of `Stored.read` for an array in memory."""
    return lambda start: values[start : start + _BATCH_VALUES]


def array_table(container: str, unit: str, size: int, read: Callable[[int], Batch]) -> Table:
    """Return the table of one column whose batches `read` gives."""

    def pieces(_: Selection) -> Iterator[Piece]:
        for start in range(0, size, _BATCH_VALUES):
            yield partial(read, start)

    sample: list[Row] = []
    for piece in pieces(Selection((0,))):
        batch = piece()
        values = batch.columns[0]
        present = np.flatnonzero(~np.isnan(values))
        # Spread out, because neighbours in an array are often alike.
        for index in present[:: len(present) // SAMPLE_ROWS + 1].tolist():
            sample.append(Row(int(batch.places[index]), [repr(float(values[index]))]))
        if len(sample) >= SAMPLE_ROWS // 2:
            break
    return Table(container=container, names=("",), sample=sample, pieces=pieces, unit=unit)


def open_npy(head: bytes, stream: BufferedIOBase, path: Path | None, stack: ExitStack) -> Table:
    """Return the elements of a .npy file. Pickled objects are never loaded."""
    with damage_reported("a NumPy array of numbers"):
        top, layout = BytesIO(head), np.lib.format
        is_first = layout.read_magic(top) == (1, 0)
        read_header = layout.read_array_header_1_0 if is_first else layout.read_array_header_2_0
        shape, is_fortran, dtype = read_header(top)
    offset = len(stream.read(top.tell()))
    stored = Stored.of(stream, path, dtype, offset, math.prod(shape), stack)

    def read(start: int) -> Batch:
        values = stored.read(start)
        return Batch((values,), start + 1 + np.arange(len(values)))

    def whole() -> Any:
        order: Any = "F" if is_fortran else "C"
        return np.memmap(stored.path, dtype, "r", stored.offset, shape, order)

    return replace(array_table("NumPy array", "element", stored.size, read), array=whole)
