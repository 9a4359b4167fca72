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

# Evaluate `code` with some environment variables set, or with NA unset.
with_variables <- function(values, code) {
  apply_values <- function(values) {
    Sys.unsetenv(names(values)[is.na(values)])
    if (!all(is.na(values))) do.call(Sys.setenv, as.list(values[!is.na(values)]))
  }
  if (length(values)) {
    before <- Sys.getenv(names(values), NA, names = TRUE)
    on.exit(apply_values(before))
    apply_values(values)
  }
  code
}

# The environment variable by which the user has chosen a Python, if there is one.
choosing_variable <- function() {
  set <- Sys.getenv(c("RETICULATE_PYTHON", "RETICULATE_PYTHON_ENV"))
  utils::head(set[nzchar(set)], 1)
}

explain_missing_python <- function(error, meant) {
  source <- "<path or git URL of sparsest>"
  install <- paste0('sparsest::install_sparsest("', source, '")')
  chosen <- names(choosing_variable())
  if (!reticulate::py_available()) {
    refuse_setup(
      "Python could not be started", if (length(meant)) paste(" from", meant[1]),
      " (", first_line(error), "). Install Python 3.11 or later, ",
      if (length(chosen)) paste0("correct or unset ", chosen, ", "),
      "run ", install, " and restart R."
    )
  }
  python <- reticulate::py_config()$python
  refuse_setup(
    "The Python at ", python, " cannot import sparsest (", first_line(error), "). Run `",
    python, " -m pip install ", source, "` in a shell, or ",
    if (length(chosen)) paste("unset", chosen, "and run "), install, " in R. Then restart R."
  )
}

# From version 1.41, reticulate builds an environment of what is declared, if it finds no other.
declare_requirement <- function() {
  source <- own_source()
  if (!is.null(source) && "py_require" %in% getNamespaceExports("reticulate")) {
    py_require <- getExportedValue("reticulate", "py_require")
    py_require(paste("sparsest[files] @", source), python_version = ">=3.11")
  }
}

# Our environment yields to a Python that the user chose, or that has sparsest. It outranks one that
# reticulate merely comes across, such as a .venv in the working directory.
needs_own_python <- function(ours) {
  if (!file.exists(ours) || length(choosing_variable()) || reticulate::py_available()) {
    return(FALSE)
  }
  found <- with_variables(
    c(RETICULATE_PYTHON_FALLBACK = ours),
    tryCatch(reticulate::py_discover_config("sparsest"), error = function(error) NULL)
  )
  reason <- c(found[["forced"]], "")[1]
  is_other <- !is.null(found[["required_module_path"]]) && reason != "RETICULATE_PYTHON_FALLBACK"
  !is_other && !startsWith(reason, "use_python")
}

connect_reticulate <- function() {
  need_reticulate()
  ours <- python_in(environment_folder())
  if (!file.exists(ours)) declare_requirement()
  own <- if (needs_own_python(ours)) c(RETICULATE_PYTHON = ours)
  # The first import tells reticulate which module the Python it picks must have.
  entry <- tryCatch(
    with_variables(own, {
      reticulate::import("sparsest")
      reticulate::import("sparsest.r.entry")
    }),
    error = function(error) explain_missing_python(error, c(own, choosing_variable()))
  )
  entry$answer
}

sparsest_available <- function() {
  tryCatch(theory_a_m(2, 0.25) > 0, sparsest_setup_error = function(error) FALSE)
}

# The commit from which remotes::install_git() took this package, so that the two halves match.
own_source <- function() {
  origin <- utils::packageDescription("sparsest")
  if (!is.null(origin[["RemoteUrl"]]) && !is.null(origin[["RemoteSha"]])) {
    source <- tryCatch(pip_source(origin[["RemoteUrl"]], git = TRUE), error = function(error) NULL)
    if (!is.null(source)) paste0(source, "@", origin[["RemoteSha"]])
  }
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

# R puts the system's libraries first in LD_LIBRARY_PATH. A Python from pyenv would then load the
# system's libpython in place of its own, and lose its ssl module. The user's own entries stay.
users_library_path <- function() {
  script <- file.path(R.home("etc"), "ldpaths")
  if (!nzchar(Sys.getenv("LD_LIBRARY_PATH")) || !file.exists(script)) {
    return(NULL)
  }
  command <- paste("LD_LIBRARY_PATH=; .", shQuote(script), '; echo "$LD_LIBRARY_PATH"')
  entries <- function(path) unlist(strsplit(path, ":", fixed = TRUE))
  own <- setdiff(entries(Sys.getenv("LD_LIBRARY_PATH")), entries(system(command, intern = TRUE)))
  c(LD_LIBRARY_PATH = if (length(own)) paste(own, collapse = ":") else NA)
}

python_succeeds <- function(python, arguments, ...) {
  with_variables(users_library_path(), system2(python, shQuote(arguments), ...) == 0)
}

suitable_python <- function(python) {
  candidates <- Sys.which(if (is.null(python)) c("python3", "python") else path.expand(python))
  probe <- "import sys; sys.exit(sys.version_info < (3, 11))"
  for (candidate in candidates[nzchar(candidates)]) {
    if (python_succeeds(candidate, c("-c", probe), stdout = FALSE, stderr = FALSE)) {
      return(candidate)
    }
  }
  tried <- c(candidates[nzchar(candidates)], if (is.null(python)) "the PATH" else python)[1]
  refuse_setup(
    "No Python 3.11 or later was found at ", tried, ": install one, and pass its path as python."
  )
}

# pip keeps an installed package whose version number is unchanged, even if its code is not. So the
# wheel is built once, installed with its dependencies, and then forced over any earlier copy.
pip_install <- function(python, source, extras) {
  pip <- function(...) {
    if (!python_succeeds(python, c("-m", "pip", ...))) {
      refuse_setup(python, " could not install ", source, ": pip's messages above give the cause.")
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
  if (is.null(source)) {
    refuse("source is missing: pass the path of a clone or wheel of sparsest, or its git URL.")
  }
  need_reticulate()
  folder <- environment_folder()
  ours <- python_in(folder)
  if (!file.exists(ours) || !is.null(python)) {
    base <- suitable_python(python)
    if (!python_succeeds(base, c("-m", "venv", "--clear", folder))) {
      unlink(ours)
      refuse_setup(
        base, " could not create ", folder, ". On Debian or Ubuntu, install python3-venv."
      )
    }
  }
  pip_install(ours, source, extras)
  message("Installed into ", folder, ".")
  for (variable in names(choosing_variable())) {
    message(variable, " is set and takes precedence: unset it to use this installation.")
  }
  if (reticulate::py_available()) message("Python is already running: restart R.")
  invisible(ours)
}
