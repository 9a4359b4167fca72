# Formulas, contrasts and stored designs. R expands a formula; Python does all that follows.

# The sheet `data`, whose rows are named by whichever column holds the samples' names.
named_sheet <- function(data, samples, count) {
  if (!is.list(data) && !is.matrix(data) && !is_a(data, "DataFrame")) {
    refuse("data is ", describe(data), ": pass a data frame with a row for each sample.")
  }
  sheet <- as.data.frame(data, optional = TRUE)
  if (!is.null(count) && nrow(sheet) != count) {
    refuse(
      "data has ", nrow(sheet), " rows but x has ", count, " samples, in its columns: keep the ",
      "same samples in both."
    )
  }
  if (is.null(samples) || (.row_names_info(sheet) > 0 && setequal(rownames(sheet), samples))) {
    return(sheet)
  }
  is_key <- function(column) is.atomic(column) && !is.matrix(column) && !anyDuplicated(column)
  keys <- lapply(Filter(is_key, as.list(sheet)), function(each) paste(each))
  if (length(keys)) {
    columns <- tagged("list", lapply(keys, whole))
    key <- call_python("naming_column", list(samples = whole(samples), columns = columns))
    # A column that is plainly meant to name the samples has to match them.
    meant <- grep("^((sample[ ._]?)?(id|name)|sample)$", names(keys), ignore.case = TRUE, value = TRUE)
    meant <- Filter(function(name) !is.numeric(sheet[[name]]), meant)
    if (is.null(key) && length(meant)) key <- meant[1]
    if (!is.null(key)) rownames(sheet) <- keys[[key]]
  }
  sheet
}

# The arguments that state a container's own design, for a call that gives none.
stored_question <- function(held, coef, contrast) {
  design <- held[["design"]]
  is_picked <- !is.null(coef) || !is.null(contrast)
  if (inherits(design, "formula")) {
    return(list(design = if (length(all.vars(design))) design))
  }
  if (is.null(design) || (!is_picked && all(design == 1))) {
    is_grouped <- identical(held[["kind"]], "counts") && length(unique(held$sheet[["group"]])) > 1
    return(list(design = if (is_grouped && "lib.size" %in% names(held$sheet)) "group"))
  }
  design <- as.matrix(design)
  rownames(design) <- NULL # They are in the order of the samples.
  if (is_picked) {
    return(list(design = design))
  }
  # In ~ 0 + group + batch the first columns are the groups' means, and those are compared.
  means <- match(TRUE, vapply(seq_len(ncol(design)), function(last) {
    first <- design[, seq_len(last), drop = FALSE]
    all(first %in% 0:1, rowSums(first) == 1)
  }, NA))
  if (isTRUE(means > 1)) {
    differences <- rbind(-1, diag(1, ncol(design) - 1, means - 1))
    return(list(design = design, contrast = differences))
  }
  assign <- attr(held$design, "assign")
  list(design = design, coef = if (is.null(assign)) ncol(design) else which(assign == max(assign)))
}

model_frame <- function(formula, sheet, count) {
  calls <- all.names(formula)
  if (length(formula) == 3) refuse("design has a left side: start it with ~, since that is x.")
  if ("|" %in% calls) refuse("design has a random effect: leave it out, and name it as subject.")
  if ("offset" %in% setdiff(calls, all.vars(formula))) {
    refuse("design has an offset: leave it out, and pass size_factors.")
  }
  if (is.null(sheet) && !length(all.vars(formula))) sheet <- data.frame(row.names = seq_len(count))
  tryCatch(
    stats::model.frame(formula, sheet, na.action = stats::na.pass),
    error = function(error) {
      known <- if (is.null(sheet)) "pass a sheet as data" else {
        paste("the sheet has the columns", toString(dQuote(names(sheet), FALSE)))
      }
      refuse("design cannot be worked out (", conditionMessage(error), "): ", known, ".")
    }
  )
}

# A level that only samples with missing values have would leave a column of the others' sum.
with_used_levels <- function(column, name, is_complete) {
  if (is.matrix(column)) {
    return(zapsmall(column, 12)) # poly() gives equal values rows that differ in their last bits.
  }
  if (is.character(column)) column <- factor(replace(column, !nzchar(trimws(column)), NA))
  if (is.factor(column) && !all(levels(column) %in% column[is_complete])) {
    column <- droplevels(replace(column, !is_complete, NA))
  }
  if (is.factor(column) && nlevels(column) < 2) {
    refuse('The variable "', name, '" is the same for every sample: leave it out of design.')
  }
  column
}

# The model matrix of a formula, with the terms and the variables that Python words its report by.
expanded <- function(formula, sheet, samples, count, contrast) {
  frame <- model_frame(formula, sheet, count)
  terms <- attr(frame, "terms")
  compared <- if (is.character(contrast) && length(contrast) == 3) match(contrast[1], names(frame))
  if (isTRUE(compared > 0) && is.numeric(frame[[compared]])) {
    frame[[compared]] <- factor(frame[[compared]])
  }
  coded <- frame
  is_complete <- if (length(frame)) stats::complete.cases(frame)
  for (at in seq_along(frame)) {
    coded[[at]] <- with_used_levels(frame[[at]], names(frame)[at], is_complete)
  }
  matrix <- stats::model.matrix(terms, coded)
  if (!ncol(matrix)) refuse("design has no terms: name a variable in it.")

  own <- unique(Filter(Negate(is.null), lapply(frame, names)))
  if (!is.null(sheet)) own <- if (.row_names_info(sheet) > 0) list(rownames(sheet))
  if (length(own) > 1) refuse("The variables of design name their samples differently: pass data.")
  rownames(matrix) <- rows <- unlist(own)
  variables <- lapply(frame, function(each) {
    if (is.matrix(each)) each <- each[, 1] + 0 * rowSums(each)
    if (is.character(each)) each <- factor(each)
    if (inherits(each, c("Date", "POSIXct", "difftime"))) each <- as.numeric(each)
    stats::setNames(each, rows)
  })
  crossed <- lapply(seq_along(labels(terms)), function(at) {
    names(frame)[attr(terms, "factors")[, at] > 0]
  })
  names(crossed) <- enc2utf8(vapply(crossed, paste, "", collapse = ":"))
  is_marked <- function(each) is.call(each) && !deparse(each[[1]])[1] %in% c("$", "[[", "[")
  tagged("model", list(
    columns = sendable_variables(matrix, "design", NULL, samples),
    assign = whole(as.double(attr(matrix, "assign"))),
    frame = if (length(frame)) sendable_variables(variables, "design", NULL, samples),
    terms = if (length(crossed)) tagged("list", lapply(crossed, whole)),
    numbers = whole(c("", names(frame)[vapply(as.list(attr(terms, "variables"))[-1], is_marked, NA)]))
  ))
}

# Two levels, or weights: one for each column of the model matrix, or for those that are named.
sendable_contrast <- function(contrast, design, sheet) {
  if (is.character(contrast) && length(contrast) == 3 && is.matrix(design)) {
    # A stored matrix has no column for the first level, which the others are measured from.
    columns <- paste0(contrast[1], contrast[2:3])
    levels <- paste0(contrast[1], levels(factor(sheet[[contrast[1]]])))
    if (length(levels) > 1 && identical(setdiff(levels, colnames(design)), levels[1]) &&
      all(columns %in% levels) && columns[1] != columns[2]) {
      contrast <- stats::setNames(c(1, -1), columns)[columns != levels[1]]
    }
  }
  if (is.null(contrast) || is.character(contrast)) {
    return(contrast)
  }
  weights <- matrix(as_doubles(contrast, "contrast"), NROW(contrast))
  names <- rownames(as.matrix(contrast))
  if (is.null(names) || (is.matrix(design) && is.null(colnames(design)))) {
    return(whole(weights, dim(weights)))
  }
  if (anyDuplicated(names)) refuse("contrast names a column twice: give each one weight.")
  rows <- lapply(seq_along(names), function(at) whole(weights[at, ]))
  tagged("list", stats::setNames(rows, enc2utf8(names)))
}

# The arguments with all that states the design made ready for Python, and any notes on that.
with_question <- function(arguments, held, samples, caller) {
  count <- if (length(dim(held$data)) == 2) ncol(held$data)
  sheet <- held[["sheet"]]
  if (!is.null(sheet)) rownames(sheet) <- NULL # It is in the order of the samples.
  if (!is.null(arguments[["data"]])) sheet <- named_sheet(arguments[["data"]], samples, count)
  is_unnamed <- !is.null(arguments[["data"]]) && !is.null(samples) && .row_names_info(sheet) < 0
  arguments$data <- NULL
  if (is.null(arguments[["design"]])) {
    stored <- stored_question(held, arguments[["coef"]], arguments[["contrast"]])
    for (name in names(stored)) arguments[[name]] <- stored[[name]]
  }
  design <- arguments[["design"]]
  if (is.character(design) && length(design) == 1 && grepl("^\\s*~", design)) {
    design <- tryCatch(stats::as.formula(design, caller), error = function(error) {
      refuse("design is no formula: write it as ~ batch + group.")
    })
  }
  arguments$contrast <- sendable_contrast(arguments[["contrast"]], design, sheet)
  is_formula <- inherits(design, "formula")
  if (is_formula) {
    arguments$design <- expanded(design, sheet, samples, count, arguments[["contrast"]])
  }
  for (name in c(if (!is_formula) "design", "covariates", "strata", "subject")) {
    arguments[[name]] <- sendable_variables(arguments[[name]], name, sheet, samples)
  }
  # Python looks among these for subjects that were not passed as such.
  pattern <- "^(subject|donor|patient|individual|participant|animal|mouse)"
  is_plain <- vapply(sheet, function(x) is.factor(x) || is.vector(x) && !is.list(x), NA)
  whom <- names(sheet)[grepl(pattern, names(sheet), ignore.case = TRUE) & is_plain]
  if (length(whom)) arguments$data <- sendable_variables(sheet[whom], "data", NULL, samples)
  coef <- arguments[["coef"]]
  if (is.numeric(coef) && !is.null(design)) {
    width <- if (is_formula) length(arguments$design$columns) else NCOL(design)
    if (!all(coef %in% seq_len(width))) {
      refuse("coef is no column of design: pass a name, or a number from 1 to ", width, ".")
    }
    arguments$coef <- coef - 1
  }
  in_order <- "No column of the sheet names the samples, so its rows were taken in their order."
  list(arguments = arguments, notes = if (is_unnamed) c(sheet_in_order = in_order))
}
