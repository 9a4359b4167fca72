# From R's matrices and variables to the arguments of Python's from_samples.

from_samples <- function(x, design = NULL, covariates = NULL, strata = NULL, scheme = "auto",
                         draws = 999, rng = NULL, coef = NULL, equal_var = "auto",
                         moderated = "auto", mask = NULL, samples = NULL, labels = NULL,
                         progress = TRUE, assay = NULL, data = NULL, contrast = NULL,
                         subject = NULL, drop_missing = FALSE, kind = "auto", size_factors = NULL,
                         shift = NULL, factors = 0) {
  arguments <- given_arguments()
  held <- unpacked(x, assay, kind)
  arguments <- with_stored_scale(arguments, held)
  if (is.null(samples)) samples <- colnames(held$data)
  if (is.null(labels)) labels <- rownames(held$data)
  if (!is.null(samples)) samples <- as.character(samples)
  asked <- with_question(arguments, held, samples, parent.frame())
  arguments <- asked$arguments
  held$notes <- c(held[["notes"]], asked$notes)
  arguments$x <- sendable_matrix(held$data)
  arguments$samples <- whole(samples)
  arguments$labels <- if (!is.null(labels)) whole(as.character(labels))
  arguments$assay <- NULL
  if (!is.null(mask)) arguments$mask <- normalizePath(file_path(mask, "mask"), mustWork = FALSE)
  arguments <- seeded(arguments)
  scores <- of_genes(call_python("from_samples", arguments), x)
  scores$recipe <- Map(sendable, arguments, names(arguments))
  for (code in names(held[["notes"]])) {
    scores <- with_note(scores, code, held$notes[[code]], doubt = code == "unused_in_object")
  }
  tell(scores)
  scores
}

sendable_matrix <- function(x) {
  if (is.character(x) && is.null(dim(x)) && !anyNA(x)) {
    return(enc2utf8(normalizePath(x, mustWork = FALSE)))
  }
  if (is_a(x, "sparseMatrix")) {
    for (class in c("dMatrix", "generalMatrix", "CsparseMatrix")) x <- methods::as(x, class)
    parts <- list(values = whole(x@x), rows = whole(x@i), starts = whole(x@p), shape = dim(x))
    return(tagged("sparse", parts))
  }
  if (isS4(x) && length(dim(x)) == 2) x <- as.matrix(x)
  if (!is.matrix(x)) {
    refuse("x is ", describe(x), ": pass a matrix with features in rows and samples in columns.")
  }
  whole(as_doubles(x, "x"), dim(x))
}

# A vector, a table, or the names of columns in the sheet of samples.
sendable_variables <- function(given, name, sheet, samples) {
  if (is.null(given)) {
    return(NULL)
  }
  if (is.character(given) && !is.null(sheet) && length(given) != nrow(sheet) &&
    (length(given) == 1 || all(given %in% names(sheet)))) {
    if (!all(given %in% names(sheet))) {
      known <- paste0('"', names(sheet), '"', collapse = ", ")
      refuse(name, ' is "', given, '", which the sheet does not have: pass one of ', known, ".")
    }
    given <- sheet[given]
  }
  if (is_a(given, "DataFrame")) given <- as.data.frame(given, optional = TRUE)
  if (!is.list(given) && !is.matrix(given)) {
    return(sendable_column(given, names(given), name, samples))
  }
  rows <- if (is.matrix(given) || (is.data.frame(given) && .row_names_info(given) > 0)) {
    rownames(given)
  }
  if (is.matrix(given)) {
    given <- stats::setNames(lapply(seq_len(ncol(given)), function(j) given[, j]), colnames(given))
  }
  titles <- if (is.null(names(given))) character(length(given)) else names(given)
  titles[!nzchar(titles)] <- paste("column", which(!nzchar(titles)))
  columns <- lapply(given, function(column) {
    sendable_column(column, if (is.null(rows)) names(column) else rows, name, samples)
  })
  if (!length(columns)) refuse(name, " has no columns: pass at least one, or leave it out.")
  tagged("list", stats::setNames(columns, enc2utf8(make.unique(titles))))
}

sendable_column <- function(values, own, name, samples) {
  is_labels <- is.factor(values) || is.character(values) || is.logical(values)
  if (!(is_labels || is.numeric(values)) || NCOL(values) > 1) {
    formula <- if (inherits(values, "formula")) ", or the name of a column"
    refuse(name, " is ", describe(values), ": pass a number or a label a sample", formula, ".")
  }
  tagged("column", list(
    values = if (is_labels) enc2utf8(as.character(values)) else as.double(values),
    names = names_to_match(own, name, samples),
    levels = if (is.factor(values)) enc2utf8(levels(values))
  ))
}

# The names by which a variable is matched to the samples, or NULL to go by position.
names_to_match <- function(own, name, samples) {
  if (is.null(own) || identical(own, samples)) {
    return(NULL)
  }
  # model.matrix() and subsets of a data frame number their rows, which names nothing.
  if (all(grepl("^[1-9][0-9]*$", own)) && !is.unsorted(as.numeric(own), strictly = TRUE)) {
    if (!any(own %in% samples)) {
      if (identical(own, as.character(seq_along(own))) || !any(grepl("^[0-9]+$", samples))) {
        return(NULL)
      }
    } else if (identical(own, as.character(seq_along(own)))) {
      refuse(
        "The samples of x are numbered otherwise than the rows of ", name, ", whose numbers may ",
        "be names or positions: put both in one order, and remove the names of ", name, "."
      )
    }
  }
  if (anyDuplicated(own)) {
    refuse(name, ' repeats the name "', own[anyDuplicated(own)], '": name each sample once.')
  }
  enc2utf8(own)
}
