\name{minimax_thresholds}
\alias{minimax_thresholds}
\alias{minimax_higher_criticism_cutoff}
\alias{minimax_higher_criticism_threshold}
\alias{minimax_bulk_frequency}
\alias{minimax_bulk_threshold}
\alias{minimax_intermediate_scales}
\alias{minimax_intermediate_tuning}
\alias{minimax_intermediate_threshold}
\alias{minimax_estimator_levels}
\alias{minimax_variance_frequency}
\alias{minimax_adaptive_higher_criticism_cutoff}
\alias{minimax_adaptive_higher_criticism_margin}
\alias{minimax_adaptive_bulk_frequency}
\alias{minimax_adaptive_bulk_threshold}
\alias{minimax_adaptive_intermediate_tuning}
\alias{minimax_adaptive_intermediate_constants}
\alias{minimax_adaptive_intermediate_threshold}
\title{The Tuning Values and Thresholds of Carpentier and Verzelen}
\description{
The pieces of the paper's tests that do not depend on the data. The adaptive ones belong to the
tests for sigma in a range.
}
\usage{
minimax_higher_criticism_cutoff(n, alpha = 0.05)
minimax_higher_criticism_threshold(n, k0, t, alpha = 0.05)
minimax_bulk_frequency(n, k0)
minimax_bulk_threshold(n, k0, alpha = 0.05)
minimax_intermediate_scales(n, k0)
minimax_intermediate_tuning(n, k0, scale)
minimax_intermediate_threshold(n, k0, scale, alpha = 0.05)
minimax_estimator_levels(n, alpha = 0.05)
minimax_variance_frequency(n, k0, sigma_high)
minimax_adaptive_higher_criticism_cutoff(n, alpha = 0.05)
minimax_adaptive_higher_criticism_margin(n, k0, t, sigma, alpha = 0.05)
minimax_adaptive_bulk_frequency(n, k0)
minimax_adaptive_bulk_threshold(n, k0, alpha = 0.05)
minimax_adaptive_intermediate_tuning(n, k0, scale)
minimax_adaptive_intermediate_constants(r)
minimax_adaptive_intermediate_threshold(n, k0, scale, alpha = 0.05)
}
\arguments{
  \item{n}{The number of values.}
  \item{k0}{The largest number of non-zero means under the hypothesis.}
  \item{t}{A whole number of noise levels.}
  \item{scale}{One of \code{minimax_intermediate_scales(n, k0)}.}
  \item{r}{The truncation parameter, at least 2.}
  \item{alpha}{The level.}
  \item{sigma}{A range \code{c(low, high)}.}
  \item{sigma_high}{The high end of that range.}
}
\value{
One number, unless stated.
  \item{minimax_higher_criticism_cutoff}{t*, beyond which a value counts as a signal, in units
    of sigma.}
  \item{minimax_higher_criticism_threshold}{The threshold of the count at \code{t} times sigma.}
  \item{minimax_bulk_frequency}{The frequency s of the bulk test.}
  \item{minimax_bulk_threshold}{The threshold of Z(s).}
  \item{minimax_intermediate_scales}{The scales l, of which there are none if \code{k0 < 20 *
    sqrt(n)}.}
  \item{minimax_intermediate_tuning}{The pair r, w at a scale.}
  \item{minimax_intermediate_threshold}{The threshold of V(r, w) at a scale.}
  \item{minimax_estimator_levels}{The level of each k0 in the estimator's collection, named by
    k0.}
  \item{minimax_variance_frequency}{The frequency at which the variance is estimated.}
  \item{minimax_adaptive_higher_criticism_cutoff}{t*, in units of the largest sigma.}
  \item{minimax_adaptive_higher_criticism_margin}{The part of the count's threshold that does
    not depend on the data.}
  \item{minimax_adaptive_bulk_frequency}{The frequency of the bulk test.}
  \item{minimax_adaptive_bulk_threshold}{The threshold of the bulk test.}
  \item{minimax_adaptive_intermediate_tuning}{The pair r, w at a scale.}
  \item{minimax_adaptive_intermediate_constants}{A list of \code{kappa}, \code{zeta},
    \code{gamma} and \code{delta}.}
  \item{minimax_adaptive_intermediate_threshold}{The threshold of the intermediate test at a
    scale.}
}
\references{
Carpentier, A. and Verzelen, N. Adaptive estimation of the sparsity in the Gaussian vector
model. arXiv:1703.00167. Equations (11), (12), (17), (21), (22), (49) and (58), and sections 3.1
and 4.3.
}
\examples{
\dontshow{if (sparsest_available()) withAutoprint(\{ # examplesIf}
minimax_bulk_threshold(n = 1e4, k0 = 0)
minimax_intermediate_scales(n = 1e6, k0 = 1e5)
minimax_estimator_levels(20)
\dontshow{\}) # examplesIf}
}
