"""Tell a file's format from its content, and open it as a table."""

import lzma
import os
import re
import sys
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from io import BufferedIOBase
from pathlib import Path
from typing import cast

from sparsest.errors import InputError
from sparsest.io.formats import maps
from sparsest.io.formats.arrays import open_npy
from sparsest.io.formats.extras import damage_reported, spooled
from sparsest.io.formats.hints import Hints
from sparsest.io.formats.streams import decompressor, look_ahead
from sparsest.io.formats.table import Table
from sparsest.io.formats.text import open_text

_UNREAD = {
    b"\x28\xb5\x2f\xfd": "is compressed with Zstandard: pipe it through `zstd -dc` and pass -",
    b"\xd0\xcf\x11\xe0": "is an old or encrypted Excel workbook: save it as .xlsx or CSV",
    b"\x1f\x8b": "is compressed twice: decompress it once",
    b"RDX": "holds R objects: export the table with write.csv, or use the R package",
    b"X\n\0\0\0": "holds an R object: export the table with write.csv, or use the R package",
    b"\x89HDF": (
        "is HDF5: export it as Parquet, .npy or CSV (a BIOM table with `biom convert --to-tsv`), "
        "or load an .h5ad file in Python and pass the AnnData"
    ),
    b"%%MatrixMarket": (
        "is in Matrix Market format, which has no names: load it in Python or R, and pass it "
        "with the names of its samples"
    ),
    b"ARROW1": "is an Arrow (Feather) file: export it as Parquet or CSV",
    b"%PDF": "is a PDF: pass the table as text, Parquet or .xlsx",
}
_UNREAD_TEXT = {
    rb'\s*\{\s*"(id|format|rows|type)"\s*:': (
        "is JSON: export it as CSV (a BIOM table with `biom convert --to-tsv`)"
    ),
    rb"(\xef\xbb\xbf)?(\d+[ \t]+\d+[ \t]+1|#numeric)[ \t]*\r?\n#": (
        "is a GSEA class file (.cls), which names no samples: write a sheet with a column of "
        "sample names and a column of classes"
    ),
}


@contextmanager
def errors_named(name: str) -> Iterator[None]:
    """Put the file's name before any error, and explain those of the system."""
    try:
        yield
    except InputError as error:
        raise InputError.saying("{}: {}", name, error.message) from None
    except FileNotFoundError:
        raise InputError(f"{name}: there is no such file: check the path.") from None
    except IsADirectoryError:
        raise InputError(f"{name}: this is a folder: pass the files in it.") from None
    except (EOFError, zlib.error, lzma.LZMAError, OSError) as error:
        if isinstance(error, OSError) and error.strerror:
            raise InputError(
                f"{name}: cannot be read ({error.strerror}): check the path and its permissions."
            ) from None
        raise InputError(
            f"{name}: the compressed file is cut short or damaged: fetch it again."
        ) from None


def standard_input() -> BufferedIOBase:
    """Return the bytes that are piped in."""
    if sys.stdin is None:
        raise InputError("it is closed: pipe a table in, or pass a file.")
    return cast(BufferedIOBase, sys.stdin.buffer)


def open_file(file: str | Path, hints: Hints, stack: ExitStack, name: str = "") -> Table:
    """Return the table in a file or, for "-", a pipe. It stays open as long as `stack` does."""
    if file == "-":
        return open_table(standard_input(), None, "", hints, stack)
    stream = stack.enter_context(open(file, "rb"))  # noqa: SIM115
    path = Path(file) if os.path.isfile(file) else None
    return open_table(stream, path, name or str(file), hints, stack)


def open_table(
    stream: BufferedIOBase, path: Path | None, name: str, hints: Hints, stack: ExitStack
) -> Table:
    """Return the table in `stream`. `path` holds the same bytes, unless they come from a pipe."""
    if path is not None and maps.pair_of(name):
        return maps.open_image(
            name, stack
        ).table()  # The voxels of a pair have no mark of their own.
    head, stream = look_ahead(stream)
    if (inner := decompressor(head, stream)) is not None:
        head, stream = look_ahead(stack.enter_context(inner))
        path = None
    for mark, complaint in ({re.escape(k): v for k, v in _UNREAD.items()} | _UNREAD_TEXT).items():
        if re.match(mark, head):
            raise InputError(f"the file {complaint}.")

    if head.startswith(b"PK\x03\x04"):
        from zipfile import ZipFile

        from sparsest.io.formats.spreadsheet import open_workbook

        path = path or spooled(stream, stack)
        with damage_reported("an Excel workbook"), ZipFile(path) as archive:
            if any(member.endswith("/provenance/VERSION") for member in archive.namelist()):
                raise InputError(
                    "the file is a QIIME 2 artifact: run `qiime tools export` on it, and then "
                    "`biom convert --to-tsv`."
                )
            if not any(member.startswith("xl/") for member in archive.namelist()):
                raise InputError("the file is a zip archive but no .xlsx workbook: unpack it.")
        return open_workbook(path, hints, stack)
    if hints.sheet is not None:
        raise InputError.saying("the file is no Excel workbook: leave out {sheet}.")
    if head.startswith(b"PAR1") and head[4:5] in (b"\x15", b""):
        from sparsest.io.formats.frames import open_parquet

        return open_parquet(path or spooled(stream, stack), stack)
    if head.startswith(b"\x93NUMPY"):
        return open_npy(head, stream, path, stack)
    if head[344:348] == b"n+1\0" or head[4:8] == b"n+2\0":
        return maps.open_nifti(head, stream, path, Path(name).name, stack).table()
    if b"<GIFTI" in head.replace(b"\0", b""):
        return maps.open_gifti(stream, Path(name).name)
    return open_text(head, stream, hints)
