\name{plot_histogram}
\alias{plot_histogram}
\alias{plot_pvalue_curve}
\alias{plot_sigma_curve}
\alias{plot_effect_profile}
\alias{plot_tail_counts}
\alias{plot_shift_curve}
\title{Plots of the Data and the Bound}
\description{
The histogram against the curve of pure noise, the p-value against \code{k0}, the bound against
the assumed noise level, the effect profile, the tail counts against the band of the null draws,
and, for the scores of counts or abundances, the bound against the common shift, in base graphics.
}
\usage{
plot_histogram(y, sigma = 1, na.rm = FALSE, df = NULL, resolution = NULL,
  total_tests = NULL, coef = NULL, ...)
plot_pvalue_curve(y, k0s = NULL, sigma = 1, alpha = 0.05, method = "auto",
  na.rm = FALSE, df = NULL, block_size = 1, resolution = NULL,
  total_tests = NULL, rng = NULL, coef = NULL, ..., dependence = NULL,
  null_draws = NULL)
plot_sigma_curve(y, sigmas = NULL, sigma = 1, alpha = 0.05, method = "auto",
  na.rm = FALSE, df = NULL, block_size = 1, resolution = NULL,
  total_tests = NULL, coef = NULL, ..., dependence = NULL)
plot_effect_profile(y, thresholds = NULL, sigma = 1, alpha = 0.05,
  na.rm = FALSE, df = NULL, block_size = 1, resolution = NULL, coef = NULL, ...)
plot_tail_counts(y, alpha = 0.05, null_draws = NULL, sigma = 1, na.rm = FALSE,
  df = NULL, coef = NULL, ...)
plot_shift_curve(y, alpha = 0.05, ...)
}
\arguments{
  \item{y, sigma, alpha, method, na.rm, df, block_size, resolution, total_tests, rng, coef,
    dependence, null_draws}{As in \code{\link{estimate_sparsity}}.}
  \item{k0s, sigmas, thresholds}{The points to compute. By default they are chosen from the
    data.}
  \item{\dots}{Settings for \code{plot.default()}, such as \code{main} and \code{xlim}.}
}
\value{
The numbers that were drawn, as a list, invisibly.
}
\examples{
\dontshow{if (sparsest_available()) withAutoprint(\{ # examplesIf}
set.seed(2)
y <- rnorm(5000) + rep(c(3, 0), c(500, 4500))  # simulated: 500 non-zero means
plot_histogram(y)
plot_pvalue_curve(y, k0s = c(400, 450, 500))
plot_sigma_curve(y, sigmas = c(1, 1.1, 1.2))
plot_effect_profile(y, thresholds = 1:4)
plot_tail_counts(y, null_draws = replicate(99, rnorm(5000)))
\dontshow{\}) # examplesIf}
}
