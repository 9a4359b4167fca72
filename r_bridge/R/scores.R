# Scores are a plain list, so they survive saveRDS(). Those of from_samples() keep its arguments and
# its seed as `recipe`, from which Python makes the same draws for every analysis.

read_scores <- function(source, column = NULL, kind = NULL, se = NULL, df = NULL, sided = NULL,
                        term = NULL, sheet = NULL, decimal = NULL, resolution = NULL,
                        total_tests = NULL, label = NULL) {
  arguments <- given_arguments()
  table <- table_in(source)
  if (!is.null(table)) {
    arguments$source <- sendable_table(table, "source")
    # R does not count the row names among the columns.
    has_row_names <- !nzchar(names(arguments$source)[1])
    for (name in c("column", "se", "label")) {
      number <- arguments[[name]]
      if (has_row_names && is.numeric(number)) arguments[[name]] <- number + (number > 0)
    }
  } else if (is.character(source) && length(source) == 1) {
    arguments$source <- file_path(source)
  } else {
    refuse("source is ", describe(source), ": pass one path, or a data frame of results.")
  }
  scores <- of_genes(call_python("read", arguments), source)
  tell(scores)
  scores
}

print.sparsest_scores <- function(x, ...) {
  draws <- if (!is.null(x[["draws"]])) {
    with(x$draws, sprintf("%s null draws by %s, seed %.0f.", count(count), scheme, seed))
  }
  lines <- c(x$report, draws, sprintf("Note: %s", x$notes))
  writeLines(strwrap(lines, exdent = 2))
  invisible(x)
}

as.data.frame.sparsest_scores <- function(x, row.names = NULL, optional = FALSE, ...) {
  x$recipe <- NULL # The table needs no draws.
  as.data.frame(call_python("scores.columns", list(scores = x)), row.names = row.names)
}

sendable_scores <- function(scores) {
  vectors <- c("values", "low", "high", "effects", "labels", "voxels", "sample_sizes", "notes")
  if (!is.null(scores[["labels"]])) scores$labels <- as.character(scores$labels)
  fields <- returned(scores, vectors)
  fields$draws <- NULL
  if (!is.null(fields[["grid"]])) fields$grid$affine <- whole(fields$grid$affine)
  tagged("scores", fields)
}

labels_of <- function(y) {
  if (inherits(y, "sparsest_scores")) {
    y[["labels"]]
  } else if (is.atomic(y)) {
    if (!is.matrix(y)) names(y) else if (ncol(y) == 1) rownames(y)
  }
}

# One draw or several, as a matrix of features by draws in the order of `y`.
draws_block <- function(block, n, labels) {
  if (is.data.frame(block)) block <- as.matrix(block)
  values <- as_doubles(block, "null_draws")
  shape <- if (is.matrix(block)) dim(block) else c(length(values), 1)
  sides <- if (is.matrix(block)) dimnames(block) else list(names(block), NULL)
  along <- which(shape == n)
  if (length(along) == 2 && n > 1) {
    along <- which(vapply(1:2, function(side) any(sides[[side]] %in% labels), NA))
    if (length(along) != 1) {
      refuse("null_draws is square: name the features in it and in y, or pass a list of draws.")
    }
  }
  if (!length(along)) {
    refuse(
      "y has ", count(n), " values, but null_draws holds ", paste(count(shape), collapse = " by "),
      ": pass a value for each feature in each draw."
    )
  }
  dim(values) <- shape
  if (along[1] == 2) values <- t(values)
  own <- sides[[along[1]]]
  if (is.null(own) || is.null(labels) || identical(own, labels)) {
    return(values)
  }
  if (anyDuplicated(own) || !setequal(own, labels)) {
    refuse(
      'null_draws does not name each feature of y once (its names start with "', own[1], '", and ',
      'those of y with "', labels[1], '"): use the same names, or pass the draws without names.'
    )
  }
  values[match(labels, own), , drop = FALSE]
}

sendable_draws <- function(draws, y) {
  if (is.character(draws) && length(draws) == 1) {
    return(file_path(draws))
  }
  if (inherits(y, "sparsest_sketch")) refuse("null_draws need the values as y, not their sketch.")
  n <- length(if (inherits(y, "sparsest_scores")) y$values else y)
  blocks <- if (is.list(draws) && !is.data.frame(draws)) unname(draws) else list(draws)
  if (!length(blocks)) refuse("null_draws is empty: pass at least one draw.")
  values <- do.call(cbind, lapply(blocks, draws_block, n, labels_of(y)))
  whole(values, dim(values))
}
