"""Start R inside this process with rpy2, and attach the R package to it."""

import importlib.metadata
import shlex
import sys
import warnings
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from sparsest.errors import MissingExtraError
from sparsest.r.versions import installed_r_version

# Installing the package for the session, not sourcing its files, gives this route the same help
# pages, `sparsest::` and S3 registration as the other. It has no compiled code, and here it
# does without reticulate.
_ATTACH = """
function(sources, transport) {
  if (!isNamespaceLoaded("sparsest")) {
    folder <- tempfile("sparsest-library-")
    copy <- tempfile("sparsest-sources-")
    dir.create(folder)
    dir.create(copy)
    parts <- file.path(sources, c("NAMESPACE", "LICENSE", "R", "man"))
    file.copy(parts, copy, recursive = TRUE, copy.mode = FALSE)
    description <- read.dcf(file.path(sources, "DESCRIPTION"))
    description[, "Imports"] <- sub("reticulate[^,]*,", "", description[, "Imports"])
    write.dcf(description, file.path(copy, "DESCRIPTION"))
    log <- suppressWarnings(system2(
      file.path(R.home("bin"), "R"),
      c("CMD", "INSTALL", "--no-byte-compile", "--no-test-load", "--no-staged-install",
        "-l", shQuote(folder), shQuote(copy)),
      stdout = TRUE, stderr = TRUE
    ))
    if (!is.null(attr(log, "status"))) stop(paste(log, collapse = "\\n"), call. = FALSE)
    loadNamespace("sparsest", lib.loc = folder)
  }
  assign("transport", transport, envir = asNamespace("sparsest")$bridge)
  if (!"package:sparsest" %in% search()) attachNamespace("sparsest")
  invisible()
}
"""

# R holds only a pointer to the Python function, so it must be kept alive from here.
_transports: list[Any] = []


def package_sources() -> Path:
    """Return the R package's folder: inside an installed wheel, or r_bridge/ in a clone."""
    here = Path(__file__).resolve().parent
    shipped = here / "package"
    return shipped if (shipped / "DESCRIPTION").exists() else here.parents[1] / "r_bridge"


def import_rinterface() -> Any:
    """Return `rpy2.rinterface`, or say what is missing or mismatched and how to mend it."""
    r_version = installed_r_version()
    install = f"run `{shlex.quote(sys.executable)} -m sparsest.r.install`"
    if r_version is None:
        raise MissingExtraError(
            "The R bridge needs R, which was not found: install it (on Debian, `apt-get install "
            f"r-base-dev`) or set R_HOME, then {install}."
        )
    try:
        return import_module("rpy2.rinterface")
    except Exception as error:  # a missing symbol arrives as cffi's own error class
        if isinstance(error, ModuleNotFoundError) and (error.name or "").startswith("rpy2"):
            message = f"The R bridge needs rpy2, which is not installed: {install}."
        else:
            message = (
                f"rpy2 {importlib.metadata.version('rpy2')} cannot load R {r_version[0]}."
                f"{r_version[1]} ({' '.join(str(error).split()):.120}). Each rpy2 release serves "
                f"only some versions of R, and is compiled for the one installed: {install}."
            )
        raise MissingExtraError(message) from None


def start_r(rinterface: Any, **options: bool) -> None:
    """Start the embedded R, unless it is running."""
    if rinterface.embedded.isinitialized():
        return
    with warnings.catch_warnings():
        # R's start-up script sets PWD and the like, which is no news to the user.
        warnings.filterwarnings("ignore", "Environment variable .* redefined by R")
        rinterface.initr(**options)


def attach() -> None:
    """Attach the R package sparsest to this process's rpy2 session, starting R if need be.

    Its functions then call this Python directly, without reticulate. In Jupyter, call it once
    before the `%%R` cells that use them.

    Examples
    --------
    With R and rpy2 installed::

        import sparsest.r
        sparsest.r.attach()
    """
    rinterface = import_rinterface()
    start_r(rinterface)
    from sparsest.r.entry import answer

    def transport(request: Any) -> Any:
        reply = answer(np.asarray(request).data)
        return rinterface.ByteSexpVector.from_memoryview(memoryview(reply))

    if not _transports:
        _transports.append(rinterface.rternalize(transport))
    rinterface.evalr(_ATTACH)(str(package_sources()), _transports[0])
