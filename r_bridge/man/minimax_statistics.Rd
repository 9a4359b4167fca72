\name{minimax_statistics}
\alias{minimax_statistics}
\alias{minimax_tail_count}
\alias{minimax_bulk_statistic}
\alias{minimax_intermediate_statistic}
\alias{minimax_adaptive_bulk_statistic}
\alias{minimax_adaptive_intermediate_statistic}
\alias{minimax_bulk_kernel}
\alias{minimax_intermediate_kernel}
\alias{minimax_characteristic_function}
\alias{minimax_variance_estimate}
\alias{minimax_lower_half_spread}
\alias{minimax_noise_interval}
\alias{minimax_rejected_hypotheses}
\title{The Statistics of Carpentier and Verzelen}
\description{
The pieces of the paper's tests that depend on the data, and their kernels. Symbols are the
paper's.
}
\usage{
minimax_tail_count(y, t)
minimax_bulk_statistic(y, s, sigma = 1)
minimax_intermediate_statistic(y, r, w, sigma = 1)
minimax_adaptive_bulk_statistic(y, s, sigma_high)
minimax_adaptive_intermediate_statistic(y, r, w, sigma_high)
minimax_bulk_kernel(x, s)
minimax_intermediate_kernel(x, r, w)
minimax_characteristic_function(y, frequency)
minimax_variance_estimate(y, k0, sigma_high)
minimax_lower_half_spread(y)
minimax_noise_interval(y)
minimax_rejected_hypotheses(y, sigma = 1, alpha = 0.05, rng = NULL)
}
\arguments{
  \item{y}{A numeric vector or matrix, without missing values.}
  \item{x}{Points at which to evaluate a kernel.}
  \item{t}{A size, in the units of \code{y}.}
  \item{s, w, frequency}{Frequencies.}
  \item{r}{The truncation parameter of the intermediate kernel.}
  \item{k0}{The largest number of non-zero means under the hypothesis.}
  \item{sigma, alpha, rng}{As in \code{\link{estimate_sparsity}}. The statistics need one number
    for sigma.}
  \item{sigma_high}{The high end of the range of sigma.}
}
\value{
One number, unless stated.
  \item{minimax_tail_count}{N_t, the number of values of size at least \code{t}.}
  \item{minimax_bulk_statistic}{Z(s).}
  \item{minimax_intermediate_statistic}{V(r, w).}
  \item{minimax_adaptive_bulk_statistic}{The counterpart of Z(s) for sigma in a range.}
  \item{minimax_adaptive_intermediate_statistic}{The counterpart of V(r, w) for sigma in a
    range, for \code{r >= 3}.}
  \item{minimax_bulk_kernel}{kappa_s(x), in the shape of \code{x}.}
  \item{minimax_intermediate_kernel}{eta_(r,w)(x), in the shape of \code{x}.}
  \item{minimax_characteristic_function}{The mean of \code{cos(frequency * y)}.}
  \item{minimax_variance_estimate}{The estimate of the noise variance from the characteristic
    function.}
  \item{minimax_lower_half_spread}{The root mean square of the smaller half of the values.}
  \item{minimax_noise_interval}{A list: \code{low} and \code{high} miss sigma with at most
    \code{failure_probability}, if half of the means are zero.}
  \item{minimax_rejected_hypotheses}{Each k for which the hypothesis of at most k non-zero means
    is rejected.}
}
\references{
Carpentier, A. and Verzelen, N. Adaptive estimation of the sparsity in the Gaussian vector
model. arXiv:1703.00167. Equations (10), (14) to (16), (20), (47), (53) and (59).
}
\examples{
\dontshow{if (sparsest_available()) withAutoprint(\{ # examplesIf}
set.seed(2)
y <- rnorm(5000) + rep(c(3, 0), c(500, 4500))  # simulated: 500 non-zero means
minimax_bulk_statistic(y, s = minimax_bulk_frequency(length(y), k0 = 100))
minimax_bulk_kernel(c(0, 3, Inf), s = 1)
minimax_noise_interval(y)
\dontshow{\}) # examplesIf}
}
