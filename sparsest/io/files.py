"""Any mix of data files and sketches, read as one sample."""

import lzma
import os
import sys
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from io import BufferedIOBase
from pathlib import Path
from typing import cast

from sparsest.data import ChunkSource, Scores, Source
from sparsest.errors import InputError
from sparsest.io.extras import spooled
from sparsest.io.maps import pair_of
from sparsest.io.opening import open_table
from sparsest.io.options import ReadOptions
from sparsest.io.reader import TableReader
from sparsest.io.record import InputRecord
from sparsest.io.streams import look_ahead
from sparsest.io.table import Table
from sparsest.sketch import Sketch, is_sketch_file
from sparsest.sketch.file import MAGIC

# Told the file's name, the rows read so far, and the share of the file that is done, if known.
Progress = Callable[[str, int, float | None], None]


@dataclass(frozen=True)
class FileSet:
    """The sketch of all the files, and what was read. `values` reads them again."""

    sketch: Sketch
    records: tuple[InputRecord, ...]
    notes: tuple[str, ...]
    values: Source | None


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


def refuse_repeats(files: Sequence[str]) -> None:
    """Refuse a file that is given twice, under any name."""
    seen: set[object] = set()
    for file in files:
        with errors_named(file):
            status = None if file == "-" else os.stat((pair_of(file) or [file])[0])
            identity = (status.st_dev, status.st_ino) if status and status.st_ino else file
            if identity in seen:
                raise InputError(
                    "is given twice, which would count its values twice: give it once."
                )
        seen.add(identity)


def _standard_input() -> BufferedIOBase:
    if sys.stdin is None:
        raise InputError("it is closed: pipe a table in, or pass a file.")
    return cast(BufferedIOBase, sys.stdin.buffer)


def _read_file(
    file: str, name: str, options: ReadOptions, progress: Progress | None, keep: ExitStack | None
) -> tuple[Sketch, InputRecord, tuple[str, ...], Path | None]:
    """Return a file's sketch, record and notes, and a path from which to read it again."""
    with errors_named(name), ExitStack() as stack:
        raw = _standard_input() if file == "-" else stack.enter_context(open(file, "rb"))
        path = Path(file) if file != "-" and os.path.isfile(file) else None
        if path is None and keep is not None:
            path = spooled(raw, keep)
            raw = stack.enter_context(path.open("rb"))
        head, stream = look_ahead(raw)
        if head.startswith(MAGIC):
            if keep is not None:
                raise InputError.saying(
                    "{method=minimax} needs the values, which a sketch does not keep: pass the "
                    "data files, or use {method=sharp}."
                )
            sketch = Sketch.load(path or spooled(stream, stack))
            record = InputRecord(
                file=name, container="sketch", kind="sketch", n=sketch.n, n_missing=sketch.n_missing
            )
            return sketch, record, (), None

        table = open_table(stream, path, name, options, stack)
        reader = TableReader(table, options)
        size = path.stat().st_size if path and table.unit == "line" else 0
        if progress is not None:
            reader.advance = lambda: progress(
                name, reader.rows, raw.tell() / size if size else None
            )
        sketch = Sketch.from_values(
            reader, nan_policy="omit", df=reader.choice.shared_df, remarks=reader.remarks
        )
        sketch = replace(sketch, features=reader.features)
        record = reader.record(name)
        if record.n_masked:
            reader.refuse_lost_zeros(sketch)
        return sketch, record, reader.choice.notes, path


def open_file(file: str | Path, options: ReadOptions, stack: ExitStack, name: str = "") -> Table:
    """Return the table in a file, which stays open as long as `stack` does."""
    if file == "-":
        return open_table(_standard_input(), None, "", options, stack)
    if is_sketch_file(file):
        raise InputError.saying("this is a sketch, which keeps no values: open it with {load}.")
    stream = stack.enter_context(open(file, "rb"))  # noqa: SIM115
    path = Path(file) if os.path.isfile(file) else None
    return open_table(stream, path, name or str(file), options, stack)


def _chunks(path: Path, name: str, options: ReadOptions) -> Iterator[Scores]:
    with errors_named(name), ExitStack() as stack:
        reader = TableReader(open_file(path, options, stack, name), options)
        yield from reader.summaries(lambda scores: scores)


@contextmanager
def read_files(
    files: Sequence[str],
    options: ReadOptions,
    *,
    keep_values: bool = False,
    progress: Progress | None = None,
) -> Iterator[FileSet]:
    """Read every file once, "-" being standard input.

    With `keep_values`, `FileSet.values` serves further passes until the context ends. Pipes are
    then copied to a temporary file.
    """
    refuse_repeats(files)
    with ExitStack() as keep:
        total: Sketch | None = None
        records: list[InputRecord] = []
        notes: list[str] = []
        paths: list[tuple[Path, str]] = []
        for file in files:
            name = "standard input" if file == "-" else file
            sketch, record, file_notes, path = _read_file(
                file, name, options, progress, keep if keep_values else None
            )
            with errors_named(f"{name} cannot join the files before it"):
                total = sketch if total is None else total + sketch
            records.append(record)
            notes += file_notes
            paths += [] if path is None else [(path, name)]
        if total is None:
            raise InputError("no file was given: pass one, or - for standard input.")
        values = ChunkSource(
            lambda: (chunk for path, name in paths for chunk in _chunks(path, name, options))
        )
        yield FileSet(total, tuple(records), tuple(notes), values if keep_values else None)
