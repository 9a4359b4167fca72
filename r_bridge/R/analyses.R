# The analyses, and the self-check.

name_of_data <- function(frame) {
  # Under do.call() the expression is the data themselves, so only its first line is formed.
  lines <- deparse(substitute(y, frame), width.cutoff = 60, nlines = 2)
  if (length(lines) > 1) paste(trimws(lines[1]), "...") else lines
}

# Call `name` with the arguments of the calling function. `sizes` says that it bounds the sizes of
# the means.
analyse <- function(name, sizes = FALSE) {
  data_name <- name_of_data(parent.frame())
  arguments <- given_arguments(sys.parent())
  takes <- names(formals(sys.function(sys.parent())))
  method <- arguments[["method"]]
  if (is.null(method)) arguments$method <- NULL
  given <- arguments[["y"]]
  y <- recognised(arguments)
  if (inherits(y, "sparsest_scores") && !inherits(given, "sparsest_scores")) {
    if (y$kind != "z") refuse_shape(sizes, method)
    if (!is.null(y[["chosen"]])) data_name <- paste0(data_name, " (", y$chosen, ")")
  }
  arguments["y"] <- list(y)
  arguments$coef <- NULL
  if ("labels" %in% takes) {
    labels <- if (is.null(arguments[["labels"]])) labels_of(y) else arguments[["labels"]]
    arguments$labels <- if (!is.null(labels)) whole(as.character(labels))
  }
  random <- "rng" %in% takes && identical(method, "minimax") && trims(arguments[["sigma"]])
  result <- call_python(name, seeded(in_python_terms(arguments), random))
  result$data.name <- data_name
  tell(result, told = if (inherits(given, "sparsest_scores")) given[["notes"]])
  result
}

# The p-values of a fit are often conservative, and tell neither the sizes nor the law of the means.
refuse_shape <- function(sizes, method) {
  cause <- "Only the p-values of y can be used, so "
  if (sizes) refuse(cause, "effect sizes cannot be bounded: use estimate_sparsity().")
  if (isTRUE(method %in% c("sharp", "minimax"))) {
    refuse(cause, 'method = "', method, '" is not valid, as "counts" is: leave method out.')
  }
}

estimate_sparsity <- function(y, sigma = 1, alpha = 0.05, method = "auto", na.rm = FALSE, df = NULL,
                              block_size = 1, resolution = NULL, total_tests = NULL, rng = NULL,
                              coef = NULL, dependence = NULL, null_draws = NULL) {
  result <- analyse("estimate_sparsity")
  structure(result, class = "sparsity_estimate")
}

sparsity_test <- function(y, k0, sigma = 1, alpha = 0.05, method = "auto", na.rm = FALSE, df = NULL,
                          block_size = 1, resolution = NULL, total_tests = NULL, rng = NULL,
                          coef = NULL, dependence = NULL, null_draws = NULL) {
  result <- analyse("sparsity_test")
  title <- paste0("Sparsity test (method ", result$method, ", under ", result$assumes, ")")
  result$procedure <- result$method
  result$conf.int <- structure(c(result$lower_bound, result$n), conf.level = 1 - result$alpha)
  as_htest(result, title)
}

effect_profile <- function(y, thresholds, sigma = 1, alpha = 0.05, na.rm = FALSE, df = NULL,
                           block_size = 1, resolution = NULL, coef = NULL) {
  result <- analyse("effect_profile", sizes = TRUE)
  structure(result, class = "effect_profile")
}

sigma_sensitivity <- function(y, sigmas, alpha = 0.05, method = "auto", na.rm = FALSE, df = NULL,
                              block_size = 1, resolution = NULL, total_tests = NULL, coef = NULL,
                              dependence = NULL) {
  result <- analyse("sigma_sensitivity")
  structure(result, class = "sigma_sensitivity")
}

sparsest_verify <- function() {
  result <- call_python("verify")
  result$versions <- c(unlist(result$versions), R = format(getRversion()))
  if (!result$passed) {
    raise_note("The self-check failed: do not rely on this installation.", "self_check")
  }
  structure(result, class = "sparsest_verification")
}
