# Finding and installing Python, for the route through reticulate.

environment_name <- "r-sparsest"

environment_folder <- function() {
  path.expand(file.path(reticulate::virtualenv_root(), environment_name))
}

python_in <- function(folder) {
  file.path(folder, if (.Platform$OS.type == "windows") "Scripts/python.exe" else "bin/python")
}

first_line <- function(error) {
  sub("[.[:space:]]*$", "", strsplit(trimws(conditionMessage(error)), "\n")[[1]][1])
}

refuse_setup <- function(...) refuse(..., class = "sparsest_setup_error")

need_reticulate <- function() {
  if (!requireNamespace("reticulate", quietly = TRUE)) {
    refuse_setup('sparsest reaches Python through reticulate: run install.packages("reticulate").')
  }
}

explain_missing_python <- function(error) {
  source <- "<path or git URL of sparsest>"
  install <- paste0('sparsest::install_sparsest("', source, '")')
  chosen <- nzchar(Sys.getenv("RETICULATE_PYTHON"))
  if (!reticulate::py_available()) {
    refuse_setup(
      "Python could not be started (", first_line(error), "). Install Python 3.11 or later, ",
      if (chosen) "correct or unset RETICULATE_PYTHON, ", "run ", install, " and restart R."
    )
  }
  python <- reticulate::py_config()$python
  refuse_setup(
    "The Python at ", python, " cannot import sparsest (", first_line(error), "). Run `",
    python, " -m pip install ", source, "` in a shell, or ",
    if (chosen) "unset RETICULATE_PYTHON and run ", install, " in R. Then restart R."
  )
}

connect_reticulate <- function() {
  need_reticulate()
  # The fallback yields to a Python that the user chose, yet outranks one that reticulate guesses.
  ours <- python_in(environment_folder())
  if (file.exists(ours)) {
    before <- Sys.getenv("RETICULATE_PYTHON_FALLBACK", NA)
    Sys.setenv(RETICULATE_PYTHON_FALLBACK = ours)
    on.exit(
      if (is.na(before)) {
        Sys.unsetenv("RETICULATE_PYTHON_FALLBACK")
      } else {
        Sys.setenv(RETICULATE_PYTHON_FALLBACK = before)
      }
    )
  }
  # The first import tells reticulate which module the Python it picks must have.
  entry <- tryCatch(
    {
      reticulate::import("sparsest")
      reticulate::import("sparsest.r.entry")
    },
    error = explain_missing_python
  )
  entry$answer
}

sparsest_available <- function() {
  tryCatch(theory_a_m(2, 0.25) > 0, sparsest_setup_error = function(error) FALSE)
}

# The commit from which remotes::install_git() took this package, so that the two halves match.
own_source <- function() {
  origin <- utils::packageDescription("sparsest")
  if (is.null(origin[["RemoteUrl"]]) || is.null(origin[["RemoteSha"]])) {
    refuse("source is missing: pass the path of a clone or wheel of sparsest, or its git URL.")
  }
  paste0(pip_source(origin[["RemoteUrl"]], git = TRUE), "@", origin[["RemoteSha"]])
}

# Only a path or a git URL is ever handed to pip: a bare name would fetch a stranger's package.
pip_source <- function(source, git = FALSE) {
  if (!is.character(source) || length(source) != 1 || is.na(source)) {
    refuse("source must be one string: the path of a clone or wheel of sparsest, or its git URL.")
  }
  if (grepl("^git\\+[a-z]+://", source)) {
    source
  } else if (grepl("^(https?|git|ssh|file)://", source)) {
    paste0("git+", source)
  } else if (grepl("^git@[^:/]+:", source)) {
    paste0("git+ssh://", sub(":", "/", source))
  } else if (file.exists(source)) {
    paste0(if (git) "git+file://", normalizePath(source))
  } else {
    refuse(
      'source is "', source, '", which is neither a path nor a git URL. sparsest is on no ',
      "registry: pass the path of a clone or wheel, or the repository's URL."
    )
  }
}

suitable_python <- function(python) {
  candidates <- Sys.which(if (is.null(python)) c("python3", "python") else path.expand(python))
  probe <- shQuote("import sys; sys.exit(sys.version_info < (3, 11))")
  for (candidate in candidates[nzchar(candidates)]) {
    if (system2(candidate, c("-c", probe), stdout = FALSE, stderr = FALSE) == 0) {
      return(candidate)
    }
  }
  refuse_setup("No Python 3.11 or later was found: install one, and pass its path as python.")
}

# pip keeps an installed package whose version number is unchanged, even if its code is not. So the
# wheel is built once, installed with its dependencies, and then forced over any earlier copy.
pip_install <- function(python, source, extras) {
  pip <- function(...) {
    if (system2(python, c("-m", "pip", shQuote(c(...)))) != 0) {
      refuse_setup("pip could not install ", source, ": its messages above give the cause.")
    }
  }
  folder <- tempfile("sparsest-wheel-")
  on.exit(unlink(folder, recursive = TRUE))
  pip("wheel", "--no-deps", "--wheel-dir", folder, source)
  wheel <- list.files(folder, "^sparsest-.*[.]whl$", full.names = TRUE)
  if (length(wheel) != 1) refuse("source is ", source, ", which does not hold sparsest.")
  pip("install", paste0(wheel, if (length(extras)) paste0("[", paste(extras, collapse = ","), "]")))
  pip("install", "--quiet", "--force-reinstall", "--no-deps", wheel)
}

install_sparsest <- function(source, python = NULL, extras = "files") {
  source <- if (missing(source)) own_source() else pip_source(source)
  need_reticulate()
  folder <- environment_folder()
  ours <- python_in(folder)
  if (!file.exists(ours) || !is.null(python)) {
    base <- suitable_python(python)
    if (system2(base, c("-m", "venv", "--clear", shQuote(folder))) != 0) {
      unlink(ours)
      refuse_setup(
        base, " could not create ", folder, ". On Debian or Ubuntu, install python3-venv."
      )
    }
  }
  pip_install(ours, source, extras)
  message("Installed into ", folder, ".")
  if (nzchar(Sys.getenv("RETICULATE_PYTHON"))) {
    message("RETICULATE_PYTHON is set and takes precedence: unset it to use this installation.")
  }
  if (reticulate::py_available()) message("Python is already running: restart R.")
  invisible(ours)
}
