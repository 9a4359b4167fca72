# Holds the installed R package to the record in the given folder. test_r.py runs it.

library(sparsest)
folder <- commandArgs(TRUE)[1]
check <- function(holds, ...) if (!isTRUE(holds)) cat("BROKEN:", ..., "\n")

released <- readRDS(file.path(folder, "names.rds"))
for (name in names(released$formals)) {
  old <- released$formals[[name]]
  new <- as.list(formals(getExportedValue("sparsest", name)))
  for (chooses in intersect(c("method", "equal_var", "moderated"), names(old))) {
    if (identical(new[[chooses]], "auto")) new[chooses] <- old[chooses]
  }
  by_position <- names(old)[cumsum(names(old) == "...") == 0]
  check(!length(old) || identical(names(new)[seq_along(by_position)], by_position), name, "order")
  is_required <- function(arguments) vapply(arguments, identical, NA, quote(expr = ))
  for (argument in names(old)) {
    kept <- identical(new[argument], old[argument])
    check(kept || (argument %in% names(new) && is_required(old[argument])), name, argument)
  }
  added <- setdiff(names(new), c(names(old), "..."))
  check(!any(is_required(new[added])), name, "has a new argument without a default")
}

label <- function(methods) paste(methods[, 1], methods[, 2])
lost <- setdiff(label(released$methods), label(getNamespaceInfo("sparsest", "S3methods")))
check(!length(lost), "S3 methods", lost)

numbers_in <- function(lines) unlist(regmatches(lines, gregexpr("[0-9]+([.,][0-9]+)*", lines)))
grDevices::pdf(NULL)
stored <- readRDS(file.path(folder, "objects.rds"))
for (name in names(stored)) {
  old <- stored[[name]]
  object <- old$object
  shown <- numbers_in(capture.output(print(object)))
  check(all(numbers_in(old$printed) %in% shown), name, "prints other numbers")
  check(length(capture.output(print(summary(object)))) > 0, name, "summary")
  if (!is.null(old$table)) {
    check(identical(as.data.frame(object)[names(old$table)], old$table), name, "table")
    plot(object)
  }
  if (!is.null(old$top)) check(identical(object$top(0.1), old$top), name, "top list")
  if (!is.null(old$analysis)) {
    now <- suppressWarnings(estimate_sparsity(object))
    fixed <- c("n", "n_missing", "method", "df")
    # Counts were taken for measurements, and a feature with a gap was left out.
    was_wrong <- name %in% c("scores_counts", "scores_gaps")
    check(!("recomputed" %in% now$note_codes) || was_wrong, name, "was computed again")
    if (was_wrong) {
      check(now$n + now$n_missing == length(object$values), name, "features")
      fixed <- "method"
    }
    # Genes were taken for independent, and now get the method for any dependence.
    if (!is.null(old$analysis[["correlated"]])) old$analysis$method <- "markov"
    check(identical(unclass(now)[fixed], unclass(old$analysis)[fixed]), name, "analysis")
    check(all(names(old$analysis) %in% names(now)), name, "fields of the estimate")
  }
}

z <- stored$z_bounded$object
check(identical(attr(z[3:9], "low"), attr(z, "low")[3:9]) && length(attr(z, "low")) > 0, "bounds")
check((stored$sketch$object + stored$sketch$object)$n == 800, "sum of sketches")

# New results keep the classes and the fields of the saved ones.
y <- qnorm(ppoints(400)) + 4 * (1:400 %% 5 == 0)
fresh <- suppressWarnings(list(
  estimate = estimate_sparsity(y), test = sparsity_test(y, 20), sketch = sketch_from_values(y),
  single_test = minimax_combined_test(y, 5), profile = effect_profile(y, 1),
  sensitivity = sigma_sensitivity(y, 1), verification = sparsest_verify()
))
for (name in names(fresh)) {
  old <- stored[[name]]$object
  check(all(class(old) %in% class(fresh[[name]])), name, "class")
  lost <- setdiff(names(old), names(fresh[[name]]))
  check(!length(lost), name, "fields", lost)
}
cat("Checked", length(released$formals), "exports and", length(stored), "objects.\n")
