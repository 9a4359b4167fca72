# A sketch is a plain list that holds the bytes of its file, so it survives saveRDS() and can
# return from a parallel worker.

sketch_from_values <- function(y, na.rm = FALSE, df = NULL) forward("sketch.from_values")

file_path <- function(path, name = "path") {
  if (!is.character(path) || length(path) != 1 || is.na(path)) refuse(name, " must be one string.")
  path.expand(path)
}

sketch_save <- function(sketch, path) {
  if (!inherits(sketch, "sparsest_sketch")) {
    refuse("sketch is ", describe(sketch), ": pass the result of sketch_from_values().")
  }
  call_python("sketch.save", list(sketch = sketch, path = file_path(path)))
  invisible(path)
}

sketch_load <- function(path) call_python("sketch.load", list(path = file_path(path)))

`+.sparsest_sketch` <- function(e1, e2) {
  if (missing(e2) || !inherits(e1, "sparsest_sketch") || !inherits(e2, "sparsest_sketch")) {
    refuse("A sketch can only be added to a sketch: pass the values to sketch_from_values() first.")
  }
  call_python("sketch.add", list(e1 = e1, e2 = e2))
}

print.sparsest_sketch <- function(x, ...) {
  kinds <- c(z = "values", p = "two-sided p-values", one_sided_p = "one-sided p-values")
  kind <- if (is.null(x[["df"]])) kinds[[x$origin]] else sprintf("t statistics with %g df", x$df)
  missing <- if (x$n_missing > 0) paste0(" (", count(x$n_missing), " missing left out)")
  cat("A sketch of ", count(x$n), " ", kind, missing, ".\n", sep = "")
  writeLines(strwrap(sprintf("Note: %s", x$remarks), exdent = 2))
  invisible(x)
}
