# The objects of other packages, as `y`. Only Python judges a table, as it does a file.

intercepts <- function(fit, labels) {
  named <- grepl("intercept", labels, ignore.case = TRUE)
  design <- fit[["design"]]
  if (is.null(design)) {
    return(named)
  }
  constant <- apply(as.matrix(design), 2, function(column) all(column == column[1]))
  contrasts <- fit[["contrasts"]]
  if (!is.null(contrasts) && NROW(contrasts) == length(constant)) {
    constant <- colSums(as.matrix(contrasts)[!constant, , drop = FALSE] != 0) == 0
  }
  # A subset of a fit's columns may keep the whole design.
  if (length(constant) != length(labels)) constant <- labels %in% colnames(design)[constant]
  named | constant
}

limma_column <- function(fit, coef, labels) {
  listed <- paste0(seq_along(labels), ifelse(nzchar(labels), paste0(' ("', labels, '")'), ""))
  listed <- paste(listed, collapse = ", ")
  if (is.null(coef)) {
    candidates <- which(!intercepts(fit, labels))
    if (length(candidates) != 1) {
      cause <- if (length(candidates) == 0) "only an intercept" else "several coefficients"
      refuse("The limma fit has ", cause, ": pass coef, one of ", listed, ".")
    }
    return(unname(candidates))
  }
  column <- if (is.character(coef)) match(coef, labels) else if (is.numeric(coef)) coef
  if (!length(column) || anyDuplicated(column) || !all(column %in% seq_along(labels)) ||
    (length(column) > 1 && any(intercepts(fit, labels)[column]))) {
    refuse("coef does not name coefficients of the limma fit to test together: choose among ", listed, ".")
  }
  column
}

# Warn where the coefficients move with every feature's level, and those levels are far from 0.
with_level_checked <- function(scores, fit, column) {
  design <- fit[["design"]]
  if (is.null(design) || !isTRUE(mean(abs(fit$Amean) > 1.5 * fit$sigma, na.rm = TRUE) > 0.7)) {
    return(scores)
  }
  level <- stats::lm.fit(as.matrix(design), rep(1, NROW(design)))$coefficients
  if (NROW(fit[["contrasts"]]) == length(level)) level <- drop(level %*% fit$contrasts)
  if (length(level) != NCOL(fit$t)) level <- level[colnames(fit$t)]
  if (!any(abs(level[column]) > 1e-6, na.rm = TRUE)) {
    return(scores)
  }
  scores$claim <- "differ from 0, as each mean was tested against 0"
  with_note(scores, "against_zero", doubt = TRUE, paste(
    "The values are far from 0, yet coef tests a mean against 0: nearly every feature counts.",
    "To compare groups, use limma::contrasts.fit()."
  ))
}

read_limma <- function(fit, arguments) {
  whole_fit <- fit
  fit <- unclass(fit)
  if (is.null(fit[["t"]]) || is.null(fit[["df.total"]])) {
    refuse("The limma fit has no moderated t statistics: pass limma::eBayes(fit).")
  }
  if (!is.null(arguments[["df"]])) refuse("df is taken from the limma fit: leave it out.")
  moderated <- as.matrix(fit[["t"]])
  labels <- if (is.null(colnames(moderated))) character(ncol(moderated)) else colnames(moderated)
  column <- limma_column(fit, arguments[["coef"]], labels)
  label <- paste("coefficient", toString(ifelse(nzchar(labels[column]), labels[column], column)))
  is_joint <- length(column) > 1
  if (is_joint && any(fit[["treat.lfc"]] != 0)) refuse("limma::treat() has no F test: pass one coef.")
  part <- function(name) unname(as.matrix(fit[[name]])[, column])
  df <- unique(rep_len(fit[["df.total"]], nrow(moderated))[!is.na(moderated[, column[1]])])
  why_pvalues <- if (is_joint) {
    "Several coefficients make an F test"
  } else if (any(fit[["treat.lfc"]] != 0)) {
    "The statistics of limma::treat() are not t-distributed"
  } else if (length(df) > 1) {
    "The degrees of freedom of the limma fit differ by gene"
  }
  if (is.null(why_pvalues)) {
    scores <- list(values = part("t"), kind = "z", df = if (isTRUE(is.finite(df))) df)
    scores$chosen <- paste("moderated t of", label)
  } else {
    pvalues <- if (is_joint) whole_fit[, column]$F.p.value else part("p.value")
    scores <- read_table(list(P.Value = unname(pvalues)), arguments)
    scores$inputs <- NULL
    scores <- with_note(scores, "pvalues_used", paste0(why_pvalues, ", so its p-values were used."))
    scores$chosen <- paste("p-values of", label)
  }
  scores$labels <- rownames(moderated)
  scores$effects <- if (!is_joint) part("coefficients")
  scores$features <- "genes"
  if (all(nzchar(labels[column]))) {
    scores$claim <- paste("have a non-zero effect of", paste(labels[column], collapse = " or "))
  }
  structure(with_level_checked(scores, fit, column), class = "sparsest_scores")
}

edger_results <- c("DGEExact", "DGELRT", "TopTags")
sample_containers <- c("ExpressionSet", "SummarizedExperiment", "EList", "DGEList", "sparseMatrix")

# inherits() does not see the S4 ancestors of a class whose package is not loaded.
is_a <- function(x, classes) {
  inherits(x, classes) || (isS4(x) && any(vapply(classes, methods::is, NA, object = x)))
}

# The table of results in `x`, or NULL if it holds none.
table_in <- function(x) {
  if (is_a(x, edger_results)) {
    unclass(x)[["table"]]
  } else if (inherits(x, "qvalue")) {
    c(list(pvalue = as.vector(x$pvalues)), stats::setNames(list(names(x$pvalues)), ""))
  } else if (is_a(x, c("data.frame", "DataFrame"))) {
    x
  } else if (is.matrix(x) && is.numeric(x) && ncol(x) > 1 && any(grepl("intercept", tolower(colnames(x))))) {
    # The t statistics of a whole model, such as fit$t.
    as.data.frame(`rownames<-`(x, NULL))
  }
}

# Columns of doubles or of text, with any row names under the name "".
sendable_table <- function(table, name) {
  if (isS4(table)) table <- as.data.frame(table, optional = TRUE)
  columns <- as.list(table)
  if (is.data.frame(table)) {
    names(columns)[!nzchar(names(columns))] <- "X"
    if (.row_names_info(table) > 0) columns <- c(list(rownames(table)), columns)
  }
  columns <- Filter(Negate(is.null), columns)
  if (!length(columns) || is.null(names(columns))) {
    refuse(name, " has no named columns: pass a table with a row for each test.")
  }
  names(columns) <- enc2utf8(make.unique(names(columns)))
  cells <- function(column, title) {
    if (inherits(column, "sparsest_z")) {
      refuse('Column "', title, '" of ', name, " holds converted z-scores: pass that column alone.")
    }
    if (is.list(column) || NCOL(column) > 1) {
      whole(rep("a nested value", NROW(column)))
    } else {
      whole(if (is.numeric(column) || all(is.na(column))) as.double(column) else as.character(column))
    }
  }
  tagged("list", Map(cells, columns, names(columns)))
}

# Read a table, or pool its columns if they are all z-scores.
read_table <- function(table, arguments) {
  if (is.data.frame(table) && length(table) && all(vapply(table, inherits, NA, "sparsest_z"))) {
    return(do.call(c, unname(as.list(table))))
  }
  options <- arguments[intersect(c("df", "resolution", "total_tests"), names(arguments))]
  scores <- call_python("table", c(list(columns = sendable_table(table, "y")), options))
  if (is.null(scores)) data.matrix(table) else scores
}

# Return `arguments$y` as scores if it is a fit or a table of results, and otherwise as it is.
recognised <- function(arguments) {
  y <- arguments[["y"]]
  if (is_a(y, "MArrayLM")) {
    return(read_limma(y, arguments))
  }
  if (!is.null(arguments[["coef"]])) refuse("coef applies only to a limma fit: leave it out.")
  if (is_a(y, sample_containers)) {
    refuse(
      "y is ", describe(y), ", which holds samples, not test statistics: pass it to ",
      "from_samples() with the design, or pass a table of results."
    )
  }
  table <- table_in(y)
  if (is.null(table)) {
    return(y)
  }
  scores <- of_genes(read_table(table, arguments), y)
  if (inherits(y, "qvalue")) scores[c("inputs", "chosen")] <- list(NULL, "its p-values")
  scores
}

of_genes <- function(scores, source) {
  containers <- c(edger_results, "DESeqResults", "ExpressionSet", "SummarizedExperiment", "EList")
  if (inherits(scores, "sparsest_scores") && is_a(source, containers)) scores$features <- "genes"
  scores
}
