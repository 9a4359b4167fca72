\name{sparsity_test}
\alias{sparsity_test}
\alias{print.sparsity_test}
\title{Test That at Most k0 Means Are Non-Zero}
\description{
Tests the hypothesis that at most \code{k0} means are non-zero. Except with the minimax
method, the statistic is the bound of \code{\link{estimate_sparsity}}, and the test rejects
exactly when that exceeds \code{k0}.
}
\usage{
sparsity_test(y, k0, sigma = 1, alpha = 0.05, method = "auto", na.rm = FALSE,
  df = NULL, block_size = 1, resolution = NULL, total_tests = NULL, rng = NULL,
  coef = NULL, dependence = NULL, null_draws = NULL)
}
\arguments{
  \item{y, sigma, alpha, method, na.rm, df, block_size, resolution, total_tests, rng, coef,
    dependence, null_draws}{As in \code{\link{estimate_sparsity}}.}
  \item{k0}{A whole number from 0 to the number of values.}
}
\value{
A list of class \code{htest}, with the usual elements and:
  \item{conf.int}{The one-sided interval, from the lower bound to the number of values.}
  \item{reject}{Whether the test rejects at \code{alpha}.}
  \item{log_pvalue}{The natural logarithm of the p-value, finite even where \code{p.value} is
    0.}
  \item{checks}{A data frame with each part's statistic, threshold and verdict.}
  \item{procedure}{The method that was used. As in any \code{htest}, \code{method} is the
    title.}
  \item{any_dependence_log_pvalue, independent_log_pvalue}{The same with
    \code{dependence = "any"} and \code{"independent"}.}
  \item{any_dependence, independent, exact, guarantee, notes}{As in \code{\link{estimate_sparsity}}.}
}
\examples{
\dontshow{if (sparsest_available()) withAutoprint(\{ # examplesIf}
set.seed(2)
y <- rnorm(5000) + rep(c(3, 0), c(500, 4500))  # simulated: 500 non-zero means
result <- sparsity_test(y, k0 = 300)
result
result$conf.int
\dontshow{\}) # examplesIf}
}
