# Printing and tabulating. Nothing here needs Python, so a saved result can be read anywhere.
# A result carries the lines of Python's report. The layouts written out here serve the results
# that version 0.1.0 saved, which have none, and the paper's single tests.

count <- function(x) format(x, big.mark = ",", scientific = FALSE, trim = TRUE)

describe_confidence <- function(alpha) {
  if (alpha >= 1e-9) sprintf("%.10g%%", 100 * (1 - alpha)) else sprintf("1 - %g", alpha)
}

describe_sigma <- function(sigma) {
  if (is.character(sigma)) {
    "sigma unknown"
  } else if (length(sigma) == 2) {
    sprintf("sigma between %g and %g", sigma[1], sigma[2])
  } else {
    sprintf("sigma = %g", sigma)
  }
}

describe_setting <- function(x) {
  parts <- c(
    paste("method", x[["method"]]),
    if (!is.null(x[["sigma"]])) describe_sigma(x[["sigma"]]),
    if (!is.null(x[["sigma_at_bound"]])) sprintf("bound reached at sigma = %.4g", x$sigma_at_bound),
    if (!is.null(x[["df"]])) sprintf("t statistics with %g df", x[["df"]]),
    if (x$block_size > 1) paste("block size", count(x$block_size)),
    if (x$n_missing > 0) paste(count(x$n_missing), "missing left out")
  )
  paste(parts, collapse = ", ")
}

print_report <- function(x) {
  figures <- cumsum(grepl("^(Read|Guarantee):", x$report)) == 0
  writeLines(c(x$report[figures], paste("  data:", x$data.name), x$report[!figures]))
  invisible(x)
}

print_setting <- function(x) {
  writeLines(strwrap(c(paste("data:", x$data.name), describe_setting(x)), indent = 2, exdent = 4))
}

print_guarantee <- function(x) {
  writeLines(strwrap(c(paste("Guarantee:", x$guarantee), sprintf("Note: %s", x$notes)), exdent = 2))
  invisible(x)
}

print_counts <- function(table) {
  table[-1] <- lapply(table[-1], count)
  print(table, row.names = FALSE, digits = 4)
}

as_htest <- function(result, title) {
  result$method <- title
  result$statistic <- c(statistic = result$statistic)
  result$parameter <- c(n = result$n)
  result$p.value <- result$pvalue
  result$null.value <- c("number of non-zero means" = result$k0)
  result$alternative <- "greater"
  structure(result, class = c("sparsity_test", "htest"))
}

print.sparsity_test <- function(x, ...) {
  if (!is.null(x[["report"]])) return(print_report(x))
  # Counts are printed in full: R's default would round a large lower bound, perhaps upwards.
  shown <- x
  if (x$statistic == round(x$statistic)) shown$statistic[] <- count(x$statistic)
  shown$parameter <- c(n = count(x$n))
  shown$null.value[] <- count(x$k0)
  shown$conf.int <- NULL
  class(shown) <- "htest"
  lines <- utils::capture.output(print(shown, ...))
  writeLines(lines[-length(lines)])
  if (!is.null(x$conf.int)) {
    cat(describe_confidence(x$alpha), "confidence interval:\n", count(x$conf.int), "\n")
  }
  if (x$p.value < .Machine$double.eps) {
    cat("log10 of the p-value:", format(x$log_pvalue / log(10), digits = 6), "\n")
  }
  cat("\n")
  print_guarantee(x)
}

print.sparsity_estimate <- function(x, ...) {
  if (!is.null(x[["report"]])) return(print_report(x))
  cat(sprintf(
    "At least %s of %s means are non-zero (%.2f%%), with %s confidence.\n",
    count(x$lower_bound), count(x$n), 100 * x$proportion, describe_confidence(x$alpha)
  ))
  print_setting(x)
  print_guarantee(x)
}

summary.sparsity_estimate <- function(object, ...) {
  components <- data.frame(component = names(object$components), bound = unname(object$components))
  structure(list(estimate = object, components = components), class = "summary.sparsity_estimate")
}

print.summary.sparsity_estimate <- function(x, ...) {
  print(x$estimate)
  cat("\nThe components of lower_bound, each with its own bound before rounding:\n")
  print(x$components, row.names = FALSE)
  if (!is.null(x$estimate[["resolution"]])) {
    cat("\nRounding step allowed for:", format(x$estimate$resolution), "\n")
  }
  invisible(x)
}

print.effect_profile <- function(x, ...) {
  if (!is.null(x[["report"]])) return(print_report(x))
  confidence <- describe_confidence(x$alpha)
  cat("How many of", count(x$n), "means exceed each size, with", confidence, "confidence:\n")
  print_counts(as.data.frame(x))
  print_setting(x)
  print_guarantee(x)
}

print.sigma_sensitivity <- function(x, ...) {
  if (!is.null(x[["report"]])) return(print_report(x))
  confidence <- describe_confidence(x$alpha)
  cat("Non-zero means among", count(x$n), "under each sigma, with", confidence, "confidence:\n")
  print_counts(as.data.frame(x))
  print_setting(x)
  print_guarantee(x)
}

print.sparsest_verification <- function(x, ...) {
  cat("R ", x$versions[["R"]], ", ", x$report, "\n", sep = "")
  invisible(x)
}

# The columns keep their types under any sigma, so that rows can be bound together.
as.data.frame.sparsity_estimate <- function(x, row.names = NULL, optional = FALSE, ...) {
  sigma <- if (is.character(x[["sigma"]])) c(0, Inf) else range(x[["sigma"]])
  data.frame(
    lower_bound = x$lower_bound, n = x$n, proportion = x$proportion, alpha = x$alpha,
    sigma_low = sigma[1], sigma_high = sigma[2], method = x$method,
    dependence = c(x[["dependence"]], NA_character_)[1],
    any_dependence = c(x[["any_dependence"]], NA_real_)[1],
    independent = c(x[["independent"]], NA_real_)[1], exact = c(x[["exact"]], NA)[1],
    row.names = row.names
  )
}

as.data.frame.effect_profile <- function(x, row.names = NULL, optional = FALSE, ...) {
  data.frame(threshold = x$thresholds, lower = x$lower, upper = x$upper, row.names = row.names)
}

as.data.frame.sigma_sensitivity <- function(x, row.names = NULL, optional = FALSE, ...) {
  data.frame(sigma = x$sigmas, lower_bound = x$lower_bounds, row.names = row.names)
}

tidy_result <- function(x, ...) {
  table <- as.data.frame(x)
  if (requireNamespace("tibble", quietly = TRUE)) tibble::as_tibble(table) else table
}
