\name{effect_profile}
\alias{effect_profile}
\title{Bounds on How Many Means Exceed Each Size}
\description{
Lower and upper bounds on how many means exceed each threshold in absolute value. All hold
together with probability at least \code{1 - alpha}.
}
\usage{
effect_profile(y, thresholds, sigma = 1, alpha = 0.05, na.rm = FALSE, df = NULL,
  block_size = 1, resolution = NULL, coef = NULL)
}
\arguments{
  \item{y, alpha, na.rm, df, block_size, resolution, coef}{As in
    \code{\link{estimate_sparsity}}.}
  \item{thresholds}{Sizes, in the units of \code{y}.}
  \item{sigma}{The standard deviation of the noise: one number.}
}
\value{
A list of class \code{effect_profile} with \code{thresholds}, \code{lower}, \code{upper},
\code{guarantee} and \code{notes}. It has \code{print()}, \code{plot()}, \code{as.data.frame()}
and \code{broom::tidy()} methods.
}
\examples{
\dontshow{if (sparsest_available()) withAutoprint(\{ # examplesIf}
set.seed(2)
y <- rnorm(5000) + rep(c(3, 0), c(500, 4500))  # simulated: 500 non-zero means
profile <- effect_profile(y, thresholds = c(1, 2, 4))
profile
plot(profile)
\dontshow{\}) # examplesIf}
}
