# What Bioconductor's containers hold.

# A list of `data`, the matrix of features by samples, and whatever else `x` stores: a `sheet` of
# samples, a `design` (a formula or a model matrix), the `kind` of its values, `size_factors`, the
# `shift` that they leave open, and `notes` on what is not used.
unpacked <- function(x, assay, kind = "auto") {
  if (is_a(x, "SummarizedExperiment")) {
    return(unpacked_experiment(x, assay))
  }
  if (!is.null(assay)) refuse("assay applies only to a SummarizedExperiment: leave it out.")
  if (is_a(x, "ExpressionSet")) {
    list(data = Biobase::exprs(x), sheet = Biobase::pData(x))
  } else if (is_a(x, "EList")) {
    unpacked_elist(unclass(x), kind)
  } else if (is_a(x, "DGEList")) {
    unpacked_dgelist(unclass(x))
  } else if (is_a(x, c("data.frame", "DataFrame"))) {
    list(data = frame_as_matrix(as.data.frame(x, optional = TRUE)))
  } else {
    list(data = x)
  }
}

# What the container says of its scale fills in for the arguments that were left out.
with_stored_scale <- function(arguments, held) {
  is_auto <- identical(c(arguments[["kind"]], "auto")[1], "auto")
  if (is_auto && !is.null(held[["kind"]])) arguments$kind <- held[["kind"]]
  is_open <- is_auto && !is.null(held[["shift"]]) && is.null(arguments[["shift"]])
  if (is_open && compares(arguments, held)) arguments$shift <- held[["shift"]]
  given <- arguments[["size_factors"]]
  if (is.character(given) && length(given) == 1 && given %in% names(held[["sheet"]])) {
    given <- held[["sheet"]][[given]]
  }
  if (is.null(given) && !identical(arguments[["kind"]], "measurements")) {
    given <- unname(held[["size_factors"]])
  }
  if (is.numeric(given)) {
    names <- if (!is.null(colnames(held$data)) && !is.null(names(given))) enc2utf8(names(given))
    given <- tagged("column", list(values = as.double(given), names = names, levels = NULL))
  }
  arguments$size_factors <- given
  arguments
}

# Whether samples are compared. A test against 0 can have no common shift.
compares <- function(arguments, held) {
  design <- if (is.null(arguments[["design"]])) held[["design"]] else arguments[["design"]]
  if (NCOL(design) == 1 || !is.null(arguments[["contrast"]])) {
    return(is.language(design) || is.character(design) || length(unique(design)) > 1)
  }
  constants <- which(colSums(design != 1) == 0)
  length(constants) > 0 && !any(c(constants, colnames(design)[constants]) %in% arguments[["coef"]])
}

unused <- function(what) {
  c(unused_in_object = paste0("The object's ", what, " were not used: each sample has one factor."))
}

unpacked_experiment <- function(x, assay) {
  known <- SummarizedExperiment::assayNames(x)
  assay <- chosen_assay(x, assay)
  sheet <- as.data.frame(SummarizedExperiment::colData(x), optional = TRUE)
  held <- list(data = SummarizedExperiment::assay(x, assay), sheet = sheet)
  if (is_a(x, "DESeqDataSet")) held$design <- x@design
  if (is_a(x, "DESeqTransform")) {
    # vst() and rlog() keep DESeq2's normalisation, which many changes one way will bend. They drop
    # the design, which leaves no doubt only if the sheet has one factor.
    factors <- names(Filter(function(each) is.factor(each) && anyDuplicated(each), sheet))
    design <- if (length(factors) == 1) stats::as.formula(call("~", as.name(factors)))
    return(c(held, list(shift = "unknown", design = design)))
  }
  name <- if (is.numeric(assay)) known[assay] else assay
  # People also keep logged values under this name. Those have fractions below 0.
  low <- if (identical(name, "counts")) suppressWarnings(min(held$data, na.rm = TRUE))
  if (is.null(low) || (low < 0 && low != round(low))) {
    return(held)
  }
  by_gene <- intersect(c("normalizationFactors", "avgTxLength", "length", "offset"), known)
  c(held, list(
    kind = "counts",
    size_factors = if (!anyNA(sheet[["sizeFactor"]])) sheet[["sizeFactor"]],
    notes = if (length(by_gene)) unused(paste0("factors for each gene (", toString(by_gene), ")"))
  ))
}

chosen_assay <- function(x, assay) {
  count <- length(SummarizedExperiment::assays(x))
  known <- SummarizedExperiment::assayNames(x)
  if (is.null(assay) && (count == 1 || "counts" %in% known)) {
    return(if (count == 1) 1 else "counts")
  }
  if (length(assay) != 1 || !assay %in% (if (is.numeric(assay)) seq_len(count) else known)) {
    choices <- if (is.null(known)) seq_len(count) else paste0('"', known, '"')
    refuse("x has ", count, " assays: pass assay, one of ", paste(choices, collapse = ", "), ".")
  }
  assay
}

# Until calcNormFactors() has run, every norm.factor is 1, and the library sizes are bare totals.
normalised_sizes <- function(samples, sizes) if (any(samples[["norm.factors"]] != 1)) sizes

unpacked_dgelist <- function(parts) {
  sheet <- parts[["samples"]]
  by_gene <- intersect(c("offset", "weights"), names(parts))
  list(
    data = parts[["counts"]], sheet = sheet, design = parts[["design"]], kind = "counts",
    size_factors = normalised_sizes(sheet, sheet[["lib.size"]] * sheet[["norm.factors"]]),
    notes = if (length(by_gene)) unused(paste0("factors for each gene (", toString(by_gene), ")"))
  )
}

unpacked_elist <- function(parts, kind) {
  held <- list(data = parts[["E"]], sheet = parts[["targets"]], design = parts[["design"]])
  sizes <- held$sheet[["lib.size"]]
  if (is.null(parts[["weights"]])) {
    return(held)
  }
  if (is.null(sizes) || !kind[1] %in% c("auto", "counts")) {
    weights <- "The weights of the EList were not used: every sample counts the same."
    return(c(held, list(notes = c(unused_in_object = weights))))
  }
  # voom stores log2((count + 0.5) / (library size + 1) * 1e6), whose mean depends on the depth.
  counts <- pmax(t(t(2^held$data) * (sizes + 1)) / 1e6 - 0.5, 0)
  is_whole <- abs(counts - round(counts)) < 1e-6 * (1 + counts)
  held$data <- ifelse(is_whole, round(counts), counts)
  c(held, list(
    kind = "counts", size_factors = normalised_sizes(held$sheet, sizes),
    notes = c(voom_counts = "The counts were recovered from voom's log-CPM; its weights were not used.")
  ))
}

# A first column of text names the features.
frame_as_matrix <- function(frame) {
  labels <- if (.row_names_info(frame) > 0) rownames(frame)
  if (length(frame) && (is.character(frame[[1]]) || is.factor(frame[[1]]))) {
    labels <- as.character(frame[[1]])
    frame[[1]] <- NULL
  }
  other <- names(frame)[!vapply(frame, function(each) is.numeric(each) || all(is.na(each)), NA)]
  if (length(other)) {
    refuse('Column "', other[1], '" of x is not numeric: keep one column for each sample.')
  }
  `rownames<-`(as.matrix(frame), labels)
}
