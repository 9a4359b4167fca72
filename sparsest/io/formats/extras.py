"""Guards around the libraries that read binary formats, and the files that they need."""

import math
import tempfile
import warnings
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec
from io import BufferedIOBase
from pathlib import Path
from typing import TypeVar

from sparsest._lib.wording import quoted
from sparsest.errors import InputError, MissingExtraError

T = TypeVar("T")


def spooled(stream: BufferedIOBase, stack: ExitStack, most: float = math.inf) -> Path:
    """Copy up to `most` bytes of a stream to a temporary file, which lasts as long as `stack`."""
    path = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="sparsest-"))) / "input"
    with path.open("wb") as copy:
        while copy.write(stream.read(int(max(min(1 << 20, most - copy.tell()), 0)))):
            pass
    return path


def require(package: str, container: str) -> None:
    """Raise an error that says how to install `package`, if it is absent."""
    if find_spec(package) is None:
        raise MissingExtraError.naming(f"reading {container}", package, "files")


@contextmanager
def damage_reported(container: str) -> Iterator[None]:
    """Turn whatever a library raises on a damaged file into an InputError.

    None of them documents its exceptions: a cut file gives anything from KeyError to EOFError.
    """
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(
            f"the file is cut short, damaged or not {container} ({quoted(str(error))}): "
            "fetch or export it again."
        ) from None


def guarded(items: Iterable[T], container: str) -> Iterator[T]:
    """Yield from `items`, with `damage_reported` around each step but not around the caller."""
    iterator = iter(items)
    while True:
        with damage_reported(container):
            step = [item for _, item in zip(range(1), iterator, strict=False)]
        if not step:
            return
        yield step[0]
