# Base graphics. The curves come from Python, so both languages draw the same numbers.

colours <- c(data = "#1f5c99", fill = "#b3cde6", reference = "#c2410c", guide = "grey35")

# Open a plot with `defaults`, any of which the user's `...` may replace.
open_plot <- function(defaults, ...) {
  settings <- utils::modifyList(c(defaults, type = "n", bty = "l"), list(...))
  do.call(graphics::plot.default, settings)
}

# Under the title, say what the figures assume. Results saved by version 0.1.0 do not record it.
state_assumption <- function(x) {
  if (is.null(x[["assumes"]])) {
    return()
  }
  is_doubtful <- !is.null(x[["correlated"]]) && !identical(x[["dependence"]], "any")
  doubt <- if (is_doubtful) paste(": often far too high on", x$correlated)
  graphics::mtext(paste0("under ", x$assumes, doubt), line = 0.3, cex = 0.8)
}

log_count_axis <- function() {
  ticks <- c(0, 10^(0:15))
  graphics::axis(2, log1p(ticks), sprintf("%g", ticks))
}

# Square-root heights show the tails, and make the sampling error of all bars alike.
draw_histogram <- function(curve, heading, ...) {
  tallest <- max(curve$heights, curve$noise_heights)
  open_plot(list(
    x = range(curve$edges), y = c(0, 1.2 * sqrt(tallest)), yaxt = "n", main = heading,
    xlab = if (curve$folded) "absolute value" else "value",
    ylab = "values per unit (square-root scale)"
  ), ...)
  ticks <- c(0, signif(tallest * c(0.15, 0.4, 0.7, 1)^2, 1))
  graphics::axis(2, sqrt(ticks), sprintf("%g", ticks))
  graphics::rect(
    utils::head(curve$edges, -1), 0, curve$edges[-1], sqrt(curve$heights),
    col = colours[["fill"]], border = NA
  )
  graphics::lines(
    curve$noise_positions, sqrt(curve$noise_heights), col = colours[["reference"]], lwd = 2
  )
  outside <- if (curve$n_outside > 0) paste0(" (", count(curve$n_outside), " off the axis)")
  fitted <- if (curve$sigma_fitted) " (fitted)"
  noise <- paste0("pure noise, sigma = ", signif(curve$sigma, 3), fitted)
  graphics::legend(
    "topright", c(paste0("data", outside), noise),
    col = colours[c("fill", "reference")], lwd = c(8, 2), bty = "n"
  )
}

plot.sparsity_estimate <- function(x, ...) {
  if (is.null(x$histogram)) refuse("These values are too extreme to draw: rescale them and sigma.")
  # On genes, version 0.2.0 saved another lower_bound than the one that its report leads with.
  leads <- is.null(x[["features"]]) && length(x[["correlated"]]) && length(x[["any_dependence"]])
  bound <- if (leads) x$any_dependence else x$lower_bound
  what <- c(x[["features"]], "non-zero")[1]
  draw_histogram(x$histogram, paste("At least", count(bound), "of", count(x$n), what), ...)
  state_assumption(if (leads) list(assumes = paste("any dependence between", x$correlated)) else x)
  invisible(x)
}

plot.sigma_sensitivity <- function(x, ...) {
  table <- as.data.frame(x)[order(x$sigmas), ]
  open_plot(list(
    x = table$sigma, y = table$lower_bound, ylim = c(0, max(1, table$lower_bound)),
    main = "Bound against noise level", xlab = "assumed sigma",
    ylab = paste("non-zero means, at", describe_confidence(x$alpha), "confidence")
  ), ...)
  state_assumption(x)
  graphics::lines(table$sigma, table$lower_bound, type = "o", pch = 20, col = colours[["data"]])
  invisible(x)
}

# Between two thresholds each step takes the weaker of their bounds, so the band holds throughout.
plot.effect_profile <- function(x, ...) {
  table <- as.data.frame(x)[order(x$thresholds), ]
  sizes <- rep(table$threshold, each = 2)
  lower <- log1p(c(rep(table$lower, each = 2)[-1], table$lower[nrow(table)]))
  upper <- log1p(c(table$upper[1], utils::head(rep(table$upper, each = 2), -1)))
  open_plot(list(
    x = range(sizes), y = c(0, max(1, upper)), yaxt = "n", main = "Effect profile",
    xlab = "size", ylab = "means above that size in absolute value"
  ), ...)
  state_assumption(x)
  log_count_axis()
  graphics::polygon(
    c(sizes, rev(sizes)), c(lower, rev(upper)), col = colours[["fill"]], border = NA
  )
  inks <- colours[c("guide", "data")]
  graphics::matlines(sizes, cbind(upper, lower), col = inks, lty = 1, lwd = 1:2)
  graphics::matpoints(table$threshold, log1p(table[c("upper", "lower")]), col = inks, pch = 20)
  graphics::legend("topright", c("at most", "at least"), col = inks, lwd = 1:2, bty = "n")
  invisible(x)
}

plot_histogram <- function(y, sigma = 1, na.rm = FALSE, df = NULL, resolution = NULL,
                           total_tests = NULL, coef = NULL, ...) {
  curve <- analyse("plots.curves.histogram_curve")
  draw_histogram(curve, "Data against noise", ...)
  invisible(curve)
}

plot_pvalue_curve <- function(y, k0s = NULL, sigma = 1, alpha = 0.05, method = "auto",
                              na.rm = FALSE, df = NULL, block_size = 1, resolution = NULL,
                              total_tests = NULL, rng = NULL, coef = NULL, ..., dependence = NULL,
                              null_draws = NULL) {
  curve <- analyse("pvalue_curve")
  least <- max(min(1e-12, curve$alpha / 1e3), 1e-300)
  pvalues <- pmax(exp(curve$log_pvalues), least)
  open_plot(list(
    x = range(curve$k0s), y = c(min(pvalues, curve$alpha), 1), log = "y",
    main = 'Test of "at most k0 are non-zero"', xlab = "k0", ylab = "p-value"
  ), ...)
  state_assumption(curve)
  graphics::lines(
    curve$k0s, pvalues, type = "o", pch = ifelse(pvalues > least, 20, 6), col = colours[["data"]]
  )
  graphics::abline(h = curve$alpha, col = colours[["guide"]], lty = 3)
  graphics::abline(v = curve$lower_bound, col = colours[["reference"]], lty = 2)
  graphics::legend(
    "bottomright", c(paste("alpha =", curve$alpha), paste("lower bound", count(curve$lower_bound))),
    col = colours[c("guide", "reference")], lty = 3:2, bg = "white", box.lty = 0, inset = 0.02
  )
  invisible(curve)
}

plot_sigma_curve <- function(y, sigmas = NULL, sigma = 1, alpha = 0.05, method = "auto",
                             na.rm = FALSE, df = NULL, block_size = 1, resolution = NULL,
                             total_tests = NULL, coef = NULL, ..., dependence = NULL) {
  curve <- analyse("plots.curves.sigma_curve")
  curve <- plot(structure(curve, class = "sigma_sensitivity"), ...)
  if (is.numeric(sigma)) graphics::abline(v = sigma, col = colours[["reference"]], lty = 2)
  invisible(curve)
}

plot_effect_profile <- function(y, thresholds = NULL, sigma = 1, alpha = 0.05, na.rm = FALSE,
                                df = NULL, block_size = 1, resolution = NULL, coef = NULL, ...) {
  curve <- analyse("plots.curves.profile_curve", sizes = TRUE)
  plot(structure(curve, class = "effect_profile"), ...)
}
