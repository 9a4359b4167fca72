\name{sigma_sensitivity}
\alias{sigma_sensitivity}
\title{The Bound Under Each Noise Level}
\description{
The bound of \code{\link{estimate_sparsity}} for each assumed standard deviation of the noise.
}
\usage{
sigma_sensitivity(y, sigmas, alpha = 0.05, method = "auto", na.rm = FALSE,
  df = NULL, block_size = 1, resolution = NULL, total_tests = NULL, coef = NULL,
  dependence = NULL)
}
\arguments{
  \item{y, alpha, method, na.rm, df, block_size, resolution, total_tests, coef, dependence}{As in
    \code{\link{estimate_sparsity}}.}
  \item{sigmas}{Positive numbers.}
}
\value{
A list of class \code{sigma_sensitivity} with \code{sigmas}, \code{lower_bounds},
\code{guarantee} and \code{notes}. It has \code{print()}, \code{plot()}, \code{as.data.frame()}
and \code{broom::tidy()} methods.
}
\examples{
\dontshow{if (sparsest_available()) withAutoprint(\{ # examplesIf}
set.seed(2)
y <- rnorm(5000) + rep(c(3, 0), c(500, 4500))  # simulated: 500 non-zero means
bounds <- sigma_sensitivity(y, sigmas = c(1, 1.1, 1.2))
bounds
plot(bounds)
\dontshow{\}) # examplesIf}
}
