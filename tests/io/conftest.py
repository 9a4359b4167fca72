from dataclasses import dataclass

import numpy as np
import pytest

from sparsest import InputError
from sparsest.cli.flags import in_flags
from sparsest.io.interpret.files import read_files
from sparsest.io.interpret.options import ReadOptions
from sparsest.io.interpret.record import InputRecord


@dataclass
class Read:
    values: np.ndarray
    record: InputRecord
    notes: str
    sketch: object


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """Read a path, or text or bytes through a file, in the command line's words."""
    folder = tmp_path_factory.mktemp("tables")

    def read_content(content, **options):
        path = content
        if isinstance(content, str | bytes):
            path = folder / "table"
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        try:
            with read_files([str(path)], ReadOptions(**options), keep_values=True) as files:
                values = np.concatenate(files.values.reduce(lambda chunk: [chunk], list.__add__))
        except InputError as error:
            raise InputError(*in_flags([error.message])) from None
        notes = " ".join(in_flags([*files.notes, *files.sketch.remarks]))
        return Read(values, files.records[0], notes, files.sketch)

    return read_content
