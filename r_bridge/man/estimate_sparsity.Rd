\name{estimate_sparsity}
\alias{estimate_sparsity}
\alias{print.sparsity_estimate}
\alias{summary.sparsity_estimate}
\alias{plot.sparsity_estimate}
\alias{as.data.frame.sparsity_estimate}
\title{Lower Bound on the Number of Non-Zero Means}
\description{
Each value is a mean plus independent Gaussian noise. The bound exceeds the number of non-zero
means with probability at most \code{alpha}. It does not say which means they are, and the true
number may be far larger.
}
\usage{
estimate_sparsity(y, sigma = 1, alpha = 0.05, method = NULL, na.rm = FALSE,
  df = NULL, block_size = 1, resolution = NULL, total_tests = NULL, rng = NULL,
  coef = NULL)
\method{print}{sparsity_estimate}(x, ...)
\method{summary}{sparsity_estimate}(object, ...)
\method{plot}{sparsity_estimate}(x, ...)
\method{as.data.frame}{sparsity_estimate}(x, row.names = NULL, optional = FALSE, ...)
}
\arguments{
  \item{y}{A numeric vector or matrix, whose elements form one sample; the result of a
    conversion such as \code{\link{z_from_pvalues}}; a sketch from
    \code{\link{sketch_from_values}}; a limma fit; or a DESeq2 results table. \code{Inf} is a
    very large value.}
  \item{sigma}{The standard deviation of the noise: a number, a range \code{c(low, high)}, or
    \code{"unknown"}.}
  \item{alpha}{The largest chance of a bound that is too high.}
  \item{method}{\code{"sharp"}, the tightest; \code{"counts"}, which assumes nothing about the
    non-null values; or \code{"minimax"}, the estimator of Carpentier and Verzelen. The default
    is \code{"counts"} for p-values and top hits, and \code{"sharp"} otherwise.}
  \item{na.rm}{Whether to leave out \code{NA} and \code{NaN}. If not, they are an error.}
  \item{df}{The values are t statistics with this many degrees of freedom.}
  \item{block_size}{Each value depends on at most \code{block_size - 1} others.}
  \item{resolution}{The step to which the values were rounded, or 0 if they are exact. By
    default it is detected.}
  \item{total_tests}{The values are a selection, such as the top hits, out of this many tests.}
  \item{rng}{A whole number that seeds \code{"minimax"} when sigma is a range or unknown, the
    only random case. By default the seed is drawn in R, so \code{set.seed()} governs it.}
  \item{coef}{The name or number of a limma fit's coefficient.}
  \item{x, object}{A result.}
  \item{row.names, optional}{As in \code{as.data.frame()}.}
  \item{\dots}{For \code{plot()}, settings such as \code{main} and \code{xlim}.}
}
\section{limma fits}{
Pass the result of \code{eBayes()}. Its moderated t statistics are used with \code{df.total}
degrees of freedom. \code{coef} may be left out if exactly one coefficient is not an intercept.
If the degrees of freedom differ by gene, or the fit comes from \code{treat()}, its p-values are
used with the counts method, and a note says so.

Genes are often correlated, and the guarantee assumes independence unless \code{block_size} is
given.
}
\section{DESeq2 tables}{
Pass the result of \code{results()}, or a data frame of it. Wald statistics are used as
z-scores, and a gene whose p-value is \code{NA} counts as missing. After a likelihood-ratio
test, or with \code{useT = TRUE}, the p-values are used with the counts method. So are those
made with \code{lfcThreshold}, where DESeq2 leaves the Wald statistic as it is. Any other table
made with \code{lfcThreshold}, \code{altHypothesis} or \code{lfcShrink()} is refused. Adjusted
p-values are never used.
}
\value{
A list of class \code{sparsity_estimate}, which also has a \code{broom::tidy()} method. It holds
the arguments, and:
  \item{lower_bound}{The bound, a whole number stored as a double.}
  \item{n, proportion}{The number of values, and the bound as a share of it.}
  \item{n_missing}{The number of values left out.}
  \item{components}{Each part's own bound, before rounding.}
  \item{sigma_at_bound}{A noise level at which the bound is reached, if sigma was not known.}
  \item{guarantee}{What holds, under which assumptions.}
  \item{notes}{Anything doubtful in the data. Each note is also a warning.}
  \item{histogram}{The bars and the noise curve that \code{plot()} draws. The data are not
    kept.}
}
\references{
Carpentier, A. and Verzelen, N. Adaptive estimation of the sparsity in the Gaussian vector
model.
}
\examples{
\dontshow{if (sparsest_available()) withAutoprint(\{ # examplesIf}
set.seed(2)
y <- rnorm(5000) + rep(c(3, 0), c(500, 4500))  # simulated: 500 non-zero means
estimate <- estimate_sparsity(y)
summary(estimate)
plot(estimate)
rbind(as.data.frame(estimate), as.data.frame(estimate_sparsity(y, sigma = c(0.9, 1.1))))
\dontshow{\}) # examplesIf}
}
