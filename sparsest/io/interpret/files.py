"""Any mix of data files and sketches, read as one sample."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from sparsest.data import ChunkSource, Scores, Source
from sparsest.errors import InputError, Note
from sparsest.io.formats.extras import spooled
from sparsest.io.formats.maps import pair_of
from sparsest.io.formats.opening import errors_named, open_file, open_table, standard_input
from sparsest.io.formats.streams import look_ahead
from sparsest.io.formats.table import Table
from sparsest.io.interpret.options import ReadOptions
from sparsest.io.interpret.reader import TableReader
from sparsest.io.interpret.record import InputRecord
from sparsest.io.interpret.vocabulary import hints_for
from sparsest.sketch import Sketch, is_sketch_file
from sparsest.sketch.file import MAGIC

# Told the file's name, the rows read so far, and the share of the file that is done, if known.
Progress = Callable[[str, int, float | None], None]


@dataclass(frozen=True)
class FileSet:
    """The sketch of all the files, and what was read. `values` reads them again."""

    sketch: Sketch
    records: tuple[InputRecord, ...]
    notes: tuple[Note, ...]
    values: Source | None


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


def _read_file(
    file: str, name: str, options: ReadOptions, progress: Progress | None, keep: ExitStack | None
) -> tuple[Sketch, InputRecord, tuple[Note, ...], Path | None]:
    """Return a file's sketch, record and notes, and a path from which to read it again."""
    with errors_named(name), ExitStack() as stack:
        raw = standard_input() if file == "-" else stack.enter_context(open(file, "rb"))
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

        table = open_table(stream, path, name, hints_for(options.column, options.sheet), stack)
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


def open_results(file: str | Path, options: ReadOptions, stack: ExitStack, name: str = "") -> Table:
    """Return the table of results in a file, which stays open as long as `stack` does."""
    if file != "-" and is_sketch_file(file):
        raise InputError.saying("this is a sketch, which keeps no values: open it with {load}.")
    return open_file(file, hints_for(options.column, options.sheet), stack, name)


def _chunks(path: Path, name: str, options: ReadOptions) -> Iterator[Scores]:
    with errors_named(name), ExitStack() as stack:
        reader = TableReader(open_results(path, options, stack, name), options)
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
        notes: list[Note] = []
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
