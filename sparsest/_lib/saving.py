"""Files that appear whole or not at all."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sparsest.errors import InputError


@contextmanager
def written_whole(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a draft to write to, which replaces `path` only if the writing ends well."""
    # Replace the file behind a link, not the link; and never a folder or a device.
    name, target = os.fsdecode(path), Path(os.path.realpath(path))
    if os.path.exists(target) and not os.path.isfile(target):
        raise InputError(f"{name!r} is not a regular file: pass the name of a file to write.")
    # The draft ends as the target does, since some libraries choose the format by the ending.
    draft = target.with_name(f".sparsest-{secrets.token_hex(8)}-{target.name[-40:]}")
    try:
        yield draft
        with draft.open("ab") as file:
            os.fsync(file.fileno())
        with suppress(FileNotFoundError):
            draft.chmod(target.stat().st_mode & 0o777)
        os.replace(draft, target)
    except OSError as error:
        raise InputError(
            f"{name!r} cannot be written ({error.strerror}): choose another place."
        ) from None
    finally:
        with suppress(OSError):
            draft.unlink()
