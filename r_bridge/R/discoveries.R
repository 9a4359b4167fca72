# The fit is a plain list, so it survives saveRDS(). `$` supplies its queries, as Python names them.

discoveries <- function(y, alpha = 0.05, dependence = NULL, null_draws = NULL, sigma = 1, df = NULL,
                        na.rm = FALSE, resolution = NULL, total_tests = NULL, labels = NULL,
                        coef = NULL) {
  result <- analyse("discoveries")
  structure(result, class = "sparsest_discoveries")
}

# A named mask in another order than the features goes by its names.
sendable_set <- function(subset, found, name) {
  if (is.factor(subset) || is.null(subset)) subset <- as.character(subset)
  if (!is.character(subset) && !is.logical(subset) && !is.numeric(subset)) {
    refuse(name, " is ", describe(subset), ": pass positions, a logical mask, or labels.")
  }
  if (anyNA(subset) && !is.character(subset)) {
    refuse(name, " holds NA: leave those out, as which() does for a mask.")
  }
  n <- length(found[["values"]])
  labels <- found[["labels"]]
  if (is.numeric(subset)) {
    if (any(subset < 1 | subset > n | subset != round(subset))) {
      refuse(
        name, " has a number that is no position from 1 to ", count(n), ": pass numeric ",
        "identifiers as text, and a mask as TRUE and FALSE."
      )
    }
    return(tagged("positions", list(numbers = whole(as.double(subset)))))
  }
  if (is.logical(subset)) {
    if (!is.null(found[["shape"]]) && identical(as.double(dim(subset)), found[["shape"]])) {
      subset <- subset[found[["voxels"]]]
    } else if (!is.null(names(subset)) && !is.null(labels) && !identical(names(subset), labels)) {
      subset <- names(subset)[subset]
    }
  }
  whole(subset[!is.na(subset)])
}

sendable_sets <- function(sets, found) {
  if (is.character(sets) && length(sets) == 1) {
    return(file_path(sets))
  }
  titles <- names(sets)
  if (!is.list(sets) || !length(titles) || !all(nzchar(titles)) || anyDuplicated(titles)) {
    refuse("sets must be a list with a name of its own for each set, or the path of a GMT file.")
  }
  members <- Map(sendable_set, sets, list(found), paste0('The set "', titles, '"'))
  tagged("list", stats::setNames(members, enc2utf8(titles)))
}

queries <- function(found) {
  ask <- function(name, ...) call_python(paste0("found.", name), list(found = found, ...))
  list(
    among = function(subset) ask("among", subset = sendable_set(subset, found, "subset")),
    top = function(fdp = 0.1) {
      positions <- ask("top", fdp = fdp)
      stats::setNames(positions, found[["labels"]][positions])
    },
    table = function(sets, distinct = FALSE) {
      if (!isTRUE(distinct) && !isFALSE(distinct)) refuse("distinct must be TRUE or FALSE.")
      as.data.frame(ask("table", sets = sendable_sets(sets, found), distinct = distinct))
    },
    clusters = function(threshold, neighbours = 6) {
      as.data.frame(ask("clusters", threshold = threshold, neighbours = neighbours))
    },
    cluster_map = function(threshold, neighbours = 6) {
      array(ask("cluster_map", threshold = threshold, neighbours = neighbours), found[["shape"]])
    }
  )
}

`$.sparsest_discoveries` <- function(x, name) c(queries(x), unclass(x))[[name]]

discoveries_names <- function(x, pattern = "") {
  grep(pattern, c(names(queries(x)), names(x)), value = TRUE)
}

as.data.frame.sparsest_discoveries <- function(x, row.names = NULL, optional = FALSE, ...) {
  as.data.frame(call_python("found.columns", list(found = x)), row.names = row.names)
}

print.sparsest_discoveries <- function(x, ...) print_report(x)

plot.sparsest_discoveries <- function(x, fdp = 0.1, ...) {
  plot_ranked_bounds(x, fdp, ...)
  invisible(x)
}
