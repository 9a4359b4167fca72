\name{estimate_sparsity}
\alias{estimate_sparsity}
\alias{print.sparsity_estimate}
\alias{summary.sparsity_estimate}
\alias{plot.sparsity_estimate}
\alias{as.data.frame.sparsity_estimate}
\title{Lower Bound on the Number of Non-Zero Means}
\description{
The bound exceeds the number of non-zero means with probability at most \code{alpha}, and the
true number may be far larger. To learn where they are, use \code{\link{discoveries}}.

Genes, voxels and variants are correlated, so where \code{y} is known to hold them, the bound allows
for any dependence. Raw samples, through \code{\link{from_samples}}, give a tighter one. A plain
vector is taken as independent: if it is not, use \code{dependence = "any"}.
}
\usage{
estimate_sparsity(y, sigma = 1, alpha = 0.05, method = "auto", na.rm = FALSE,
  df = NULL, block_size = 1, resolution = NULL, total_tests = NULL, rng = NULL,
  coef = NULL, dependence = NULL, null_draws = NULL)
\method{print}{sparsity_estimate}(x, ...)
\method{summary}{sparsity_estimate}(object, ...)
\method{plot}{sparsity_estimate}(x, ...)
\method{as.data.frame}{sparsity_estimate}(x, row.names = NULL, optional = FALSE, ...)
}
\arguments{
  \item{y}{A numeric vector or matrix of statistics, whose elements form one sample; the result
    of \code{\link{from_samples}}, \code{\link{read_scores}}, \code{\link{sketch_from_values}}
    or a conversion such as \code{\link{z_from_pvalues}}; or a fit or table, as described below.
    \code{Inf} is a very large value. Raw p-values are refused.}
  \item{sigma}{The standard deviation of the noise: a number, a range \code{c(low, high)}, or
    \code{"unknown"}.}
  \item{alpha}{The largest chance of a bound that is too high.}
  \item{method}{\code{"auto"} or \code{NULL} takes the tightest method that is valid for the
    data and the model. Under independence, \code{"sharp"} serves statistics; \code{"counts"}
    assumes nothing about the non-null values, and serves p-values and top hits; and
    \code{"minimax"} is the estimator of Carpentier and Verzelen.}
  \item{na.rm}{Whether to leave out \code{NA} and \code{NaN}. If not, they are an error, except
    in scores, fits and tables, where they are always left out and counted.}
  \item{df}{The values are t statistics with this many degrees of freedom: one number, or one
    for each value. If these differ, the p-values are used.}
  \item{block_size}{Each value depends on at most \code{block_size - 1} others.}
  \item{resolution}{The step to which the values were rounded, or 0 if they are exact. By
    default it is detected.}
  \item{total_tests}{The values are a selection, such as the top hits, out of this many tests.}
  \item{rng}{A whole number that seeds \code{"minimax"} when sigma is a range or unknown, the
    only random case. By default the seed is drawn in R, so \code{set.seed()} governs it.}
  \item{coef}{The name or number of a limma fit's coefficient.}
  \item{dependence}{\code{"independent"}, \code{"positive"} (Simes' inequality holds) or
    \code{"any"}. Left out, it is the null draws if there are any, \code{"any"} for genes, voxels and
    variants, and otherwise independence.}
  \item{null_draws}{The statistics under shuffled labels, on the scale of \code{y}: a matrix of
    draws by features or of features by draws, a list of draws or of such matrices, or a file,
    which must be \code{.npy} unless \code{y} was read from a table or an image.
    Features are matched by name if both sides have names.}
  \item{x, object}{A result.}
  \item{row.names, optional}{As in \code{as.data.frame()}.}
  \item{\dots}{For \code{plot()}, settings such as \code{main} and \code{xlim}.}
}
\section{Fits and tables}{
From a limma fit, after \code{eBayes()}, the moderated t statistics are used with
\code{df.total} degrees of freedom. \code{coef} may be left out if exactly one coefficient is not
an intercept. If the degrees of freedom differ by gene, or the fit comes from \code{treat()}, its
p-values are used, and a note says so.

A data frame of z-scores is pooled. Any other, and the results of DESeq2, edgeR and qvalue, go
through \code{\link{read_scores}}. Where only p-values can be used, the sharp and minimax
methods and \code{\link{effect_profile}} are refused.

The results of limma, DESeq2 and edgeR are known to be genes. A \code{method} or an unknown
\code{sigma} that needs independence still assumes it, with a warning.
}
\value{
A list of class \code{sparsity_estimate}, which also has a \code{broom::tidy()} method. It holds
the arguments, and:
  \item{lower_bound}{The number that the report leads with, stored as a double.}
  \item{any_dependence, independent}{The bounds with \code{dependence = "any"} and
    \code{"independent"}, where there are such.}
  \item{any_difference, trusted}{Beside a guarded count of means, the features that differ in any
    way; and beside an unknown shift, the bound if the normalisation is trusted.}
  \item{exact}{\code{FALSE} where the level is measured and not proved.}
  \item{scheme, draws, seed}{How any null draws were made.}
  \item{n, proportion}{The number of values, and the bound as a share of it.}
  \item{n_missing}{The number of values left out.}
  \item{components}{Each part's own bound, before rounding.}
  \item{sigma_at_bound}{A noise level at which the bound is reached, if sigma was not known.}
  \item{guarantee}{What holds, under which assumptions.}
  \item{notes, note_codes, note_doubts}{What to know of the data. See \link{sparsest-package}.}
  \item{report}{The lines that \code{print()} shows.}
  \item{histogram}{The bars and the noise curve that \code{plot()} draws. The data are not
    kept.}
}
\references{
Carpentier, A. and Verzelen, N. Adaptive estimation of the sparsity in the Gaussian vector
model. arXiv:1703.00167. Section 3.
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
