\name{from_samples}
\alias{from_samples}
\title{Test Each Feature of a Sample Matrix, With Null Draws}
\description{
Fits one linear model to every feature, and prepares null draws that keep the correlation between
features. \code{\link{estimate_sparsity}}, \code{\link{sparsity_test}} and
\code{\link{discoveries}} then give bounds whose level is exact under that correlation.
}
\usage{
from_samples(x, design = NULL, covariates = NULL, strata = NULL,
  scheme = "auto", draws = 999, rng = NULL, coef = NULL, equal_var = TRUE,
  moderated = FALSE, mask = NULL, samples = NULL, labels = NULL,
  progress = TRUE, assay = NULL)
}
\arguments{
  \item{x}{Features in rows and samples in columns: a matrix, a data frame, a sparse
    \code{Matrix}, an \code{ExpressionSet}, a \code{SummarizedExperiment} or an \code{EList},
    whose weights are not used. Convert raw counts to log-CPM first. It may also be the path of
    a 4D image, or of one image a subject.}
  \item{design}{The variable to test, one value a sample. Two groups give t, for the second level
    minus the first; more give F; numbers give the t of a slope. \code{NULL} tests each mean
    against 0. With \code{coef} it is a model matrix, by default that of an \code{EList}.}
  \item{covariates}{Numbers or labels to adjust for: a vector, or a table with a row a sample.}
  \item{strata}{Pairs or batches, within which samples are exchangeable.}
  \item{scheme}{\code{"permutation"}, \code{"sign_flip"} or \code{"rotation"}. \code{"auto"}
    takes the exact scheme with the weakest assumption that has enough distinct draws.}
  \item{draws}{How many draws to make. If there are no more than that, all are used.}
  \item{rng}{A whole number as the seed. By default \code{set.seed()} governs it.}
  \item{coef}{The names or numbers of the columns of \code{design} to test.}
  \item{equal_var}{\code{FALSE} gives Welch's t, for two groups without covariates or strata.}
  \item{moderated}{\code{TRUE} shrinks the variances as limma does, which makes the level
    approximate. A pair fixes the prior's degrees of freedom and variance.}
  \item{mask}{The path of an image that marks the voxels to test.}
  \item{samples, labels}{Names for the samples and the features, in place of those of \code{x}.}
  \item{progress}{Whether a terminal shows a bar during a long run.}
  \item{assay}{The assay of a \code{SummarizedExperiment} that has several.}
}
\details{
\code{design}, \code{covariates} and \code{strata} are matched to the samples by name if both
sides have names, and otherwise by position. They may also name columns of a container's
\code{pData}, \code{colData} or \code{targets}.

A feature that is constant or has a missing value gets the statistic \code{NA}, and is counted.
}
\value{
Scores, as from \code{\link{read_scores}}, with the \code{effects} that were tested and the
\code{scheme}, \code{count} and \code{seed} of their \code{draws}. They hold a copy of the matrix,
from which each analysis makes the same draws, also after \code{saveRDS()}. Images are not copied,
and must stay where they are.
}
\references{
Hemerik, J. and Goeman, J. (2018). Exact testing with random permutations. TEST 27, 811-825.

Langsrud, O. (2005). Rotation tests. Statistics and Computing 15, 53-60.
}
\examples{
\dontshow{if (sparsest_available()) withAutoprint(\{ # examplesIf}
set.seed(1)
group <- rep(c("control", "treated"), each = 10)
x <- matrix(rnorm(20000), 1000, dimnames = list(paste0("g", 1:1000), NULL))
x[1:100, 11:20] <- x[1:100, 11:20] + 2  # simulated: 100 true effects
scores <- from_samples(x, group)
estimate_sparsity(scores)

age <- runif(20, 30, 70)
from_samples(x, model.matrix(~ group + age), coef = "grouptreated")
\dontshow{\}) # examplesIf}
}
