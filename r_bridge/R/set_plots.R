# The plots of null draws and of discoveries(). Their numbers come from Python, as in plots.R.

plot_tail_counts <- function(y, alpha = 0.05, null_draws = NULL, sigma = 1, na.rm = FALSE,
                             df = NULL, coef = NULL, ...) {
  curve <- analyse("plots.tail_curves.tail_curve")
  highest <- pmax(curve$observed, curve$high)
  p <- curve$pvalues
  open_plot(list(
    x = p, y = log1p(highest), xlim = c(1, p[min(sum(highest > 0) + 1, length(p))]), log = "x",
    ylim = c(0, log1p(2 * max(1, highest))), yaxt = "n", xlab = "p-value",
    ylab = "features below it", main = paste("Data against", count(curve$draws), "null draws")
  ), ...)
  log_count_axis()
  graphics::polygon(
    c(p, rev(p)), log1p(c(curve$low, rev(curve$high))), col = colours[["fill"]], border = NA
  )
  graphics::lines(p, log1p(curve$median), col = colours[["guide"]])
  graphics::lines(p, log1p(curve$observed), type = "o", pch = 20, col = colours[["data"]])
  band <- sprintf("draws, %g%% to %.10g%%", 100 * curve$alpha, 100 - 100 * curve$alpha)
  graphics::legend(
    "topright", c("data", "median draw", band),
    col = colours[c("data", "guide", "fill")], lwd = c(1, 1, 8), pch = c(20, NA, NA), bty = "n"
  )
  invisible(curve)
}

plot_shift_curve <- function(y, alpha = 0.05, ...) {
  curve <- analyse("plots.curves.shift_curve")
  open_plot(list(
    x = curve$shifts, y = curve$lower_bounds, ylim = c(0, max(1, curve$lower_bounds)),
    main = "Bound against the common shift", xlab = "shift (log2 for counts)", ylab = "at least"
  ), ...)
  graphics::lines(curve$shifts, curve$lower_bounds, type = "o", pch = 20, col = colours[["data"]])
  graphics::abline(h = curve$lower_bound, v = 0, col = colours[["guide"]], lty = c(1, 3))
  graphics::legend(
    "top", c("at that shift", paste("at any shift:", count(curve$lower_bound)), "the normalisation"),
    col = colours[c("data", "guide", "guide")], lty = c(1, 1, 3), pch = c(20, NA, NA), bty = "n"
  )
  invisible(curve)
}

marked_curve <- function(name, found, ...) {
  if (!inherits(found, "sparsest_discoveries")) {
    refuse("found is ", describe(found), ": pass the result of discoveries().")
  }
  call_python(paste0("plots.discovery_curves.", name), list(found = found, ...))
}

top_label <- function(curve) {
  if (curve$top_size == 0) {
    return(sprintf("no top list has at most %g%% false", 100 * curve$fdp))
  }
  paste0("top ", count(curve$top_size), ": at least ", count(curve$top_bound), " non-zero")
}

plot_ranked_bounds <- function(found, fdp = 0.1, ...) {
  curve <- marked_curve("ranked_curve", found, fdp = fdp)
  end <- max(curve$sizes)
  open_plot(list(
    x = c(0, end), y = c(0, max(1, 1.1 * curve$bounds)), xaxs = "i", yaxs = "i",
    main = "Bound along the ranked list", xlab = "most significant features",
    ylab = "non-zero means"
  ), ...)
  state_assumption(found)
  graphics::polygon(c(curve$sizes, end), c(curve$bounds, 0), col = colours[["fill"]], border = NA)
  graphics::abline(0, 1, col = colours[["guide"]])
  graphics::abline(0, 1 - fdp, col = colours[["guide"]], lty = 3)
  graphics::lines(curve$sizes, curve$bounds, col = colours[["data"]], lwd = 2)
  mark <- if (curve$top_size > 0) 19 else NA
  graphics::points(curve$top_size, curve$top_bound, pch = mark, col = colours[["reference"]])
  bound <- paste("at least, with", describe_confidence(curve$alpha), "confidence for all lists")
  graphics::legend(
    "bottomright", c("none false", sprintf("%g%% false", 100 * fdp), bound, top_label(curve)),
    col = colours[c("guide", "guide", "data", "reference")], lty = c(1, 3, 1, NA),
    lwd = c(1, 1, 2, NA), pch = c(NA, NA, NA, mark), bty = "n", cex = 0.85
  )
  invisible(curve)
}

plot_volcano <- function(found, effects = NULL, fdp = 0.1, ...) {
  if (!is.null(names(effects)) && !is.null(labels <- unclass(found)[["labels"]]) &&
    !identical(names(effects), labels)) {
    refuse("effects are not named as the features are: put them in the order of found$labels.")
  }
  if (!is.null(effects)) effects <- as_sample(effects, "effects")
  points <- marked_curve("volcano_points", found, effects = effects, fdp = fdp)
  points$in_top <- points$in_top == 1
  # The legend gets room of its own above the points.
  open_plot(list(
    x = range(0, points$effects), y = c(0, 1.2 * max(1, points$heights)), main = "Volcano plot",
    xlab = "effect", ylab = "-log10 p-value"
  ), ...)
  state_assumption(found)
  inks <- c("grey65", colours[["reference"]])
  ink <- inks[points$in_top + 1]
  graphics::points(points$effects, points$heights, pch = 20, cex = 0.6, col = ink)
  graphics::legend(
    "top", c(top_label(points), "other features"),
    col = rev(inks), pch = c(if (points$top_size > 0) 20 else NA, 20), bty = "n", cex = 0.85
  )
  invisible(points)
}
