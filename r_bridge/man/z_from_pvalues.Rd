\name{z_from_pvalues}
\alias{z_from_pvalues}
\alias{z_from_log10_pvalues}
\alias{z_from_chisq}
\alias{z_from_effects}
\title{Convert Other Statistics to z-Scores}
\description{
Converts p-values, values of -log10 p, chi-square statistics with one degree of freedom, or
effects with their standard errors.
}
\usage{
z_from_pvalues(p, sided = "two", resolution = NULL)
z_from_log10_pvalues(minus_log10_p, sided = "two", resolution = NULL)
z_from_chisq(chisq, resolution = NULL)
z_from_effects(beta, se, resolution = NULL)
}
\arguments{
  \item{p}{Unadjusted p-values.}
  \item{minus_log10_p}{Values of -log10 p, which may be far beyond what a p-value can hold.}
  \item{sided}{\code{"two"} or \code{"one"}.}
  \item{chisq}{Chi-square statistics.}
  \item{beta, se}{Effects, and their standard errors: one each, or one exact number for all.}
  \item{resolution}{The step to which the input was rounded, or 0 if it is exact. By default it
    is detected. For effects it may be a pair, the steps of \code{beta} and \code{se}, in which
    \code{NA} means detect.}
}
\value{
A numeric vector or matrix of class \code{sparsest_z}. Its attributes record its origin, which
decides the default method, and any bounds on each value before rounding, which keep the
guarantee.

They are kept by subsetting, \code{c()}, \code{rep()}, \code{sort()}, \code{saveRDS()} and in a
data frame. Arithmetic, \code{as.numeric()}, \code{unlist()}, \code{ifelse()} and \code{cbind()}
give plain numbers, which are then taken for exact z-scores: convert last.
}
\examples{
\dontshow{if (sparsest_available()) withAutoprint(\{ # examplesIf}
set.seed(1)
p <- c(rbeta(200, 0.1, 1), runif(1800))  # simulated: 200 true effects
estimate_sparsity(z_from_pvalues(p))
z_from_log10_pvalues(c(1.30103, 900))
\dontshow{\}) # examplesIf}
}
