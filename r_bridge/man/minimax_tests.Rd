\name{minimax_tests}
\alias{minimax_tests}
\alias{minimax_higher_criticism_test}
\alias{minimax_bulk_test}
\alias{minimax_intermediate_test}
\alias{minimax_combined_test}
\alias{minimax_chi_square_test}
\alias{minimax_kurtosis_test}
\title{The Single Tests of Carpentier and Verzelen}
\description{
The higher-criticism test finds a few large means, the bulk test many small ones, and the
intermediate test, which needs \code{k0 >= 20 * sqrt(n)}, those between. The combined test
shares \code{alpha} among them. The chi-square test, for a known sigma, and the kurtosis test,
for any sigma, test that every mean is zero. None is random.
}
\usage{
minimax_higher_criticism_test(y, k0, sigma = 1, alpha = 0.05)
minimax_bulk_test(y, k0, sigma = 1, alpha = 0.05)
minimax_intermediate_test(y, k0, sigma = 1, alpha = 0.05)
minimax_combined_test(y, k0, sigma = 1, alpha = 0.05)
minimax_chi_square_test(y, sigma = 1, alpha = 0.05)
minimax_kurtosis_test(y, alpha = 0.05)
}
\arguments{
  \item{y}{A numeric vector or matrix, without missing values.}
  \item{k0}{The largest number of non-zero means under the hypothesis.}
  \item{sigma}{The standard deviation of the noise, or, except for the chi-square test, a range
    \code{c(low, high)}.}
  \item{alpha}{The level.}
}
\value{
A list of class \code{htest}, which also holds \code{threshold}, \code{reject},
\code{log_pvalue}, a data frame of \code{checks}, \code{guarantee} and \code{notes}. A single
test gives no confidence interval: \code{\link{sparsity_test}} does.
}
\references{
Carpentier, A. and Verzelen, N. Adaptive estimation of the sparsity in the Gaussian vector
model. arXiv:1703.00167. Sections 2.2, 2.3, 4.1 and 4.3.
}
\examples{
\dontshow{if (sparsest_available()) withAutoprint(\{ # examplesIf}
set.seed(2)
y <- rnorm(5000) + rep(c(3, 0), c(500, 4500))  # simulated: 500 non-zero means
minimax_higher_criticism_test(y, k0 = 100)
minimax_kurtosis_test(y)$p.value
\dontshow{\}) # examplesIf}
}
