\name{from_samples}
\alias{from_samples}
\title{Test Each Feature of a Sample Matrix, With Null Draws}
\description{
Fits one linear model to every feature, and prepares null draws that keep the correlation between
features. \code{\link{estimate_sparsity}}, \code{\link{sparsity_test}} and
\code{\link{discoveries}} then give bounds that hold under that correlation.
}
\usage{
from_samples(x, design = NULL, covariates = NULL, strata = NULL,
  scheme = "auto", draws = 999, rng = NULL, coef = NULL, equal_var = "auto",
  moderated = "auto", mask = NULL, samples = NULL, labels = NULL,
  progress = TRUE, assay = NULL, data = NULL, contrast = NULL,
  subject = NULL, drop_missing = FALSE, kind = "auto", size_factors = NULL,
  shift = NULL, factors = 0)
}
\arguments{
  \item{x}{Features in rows and samples in columns: a matrix, a data frame, a sparse
    \code{Matrix}, an \code{ExpressionSet}, a \code{SummarizedExperiment}, a \code{DESeqDataSet}, a
    \code{DGEList} or an \code{EList}, whose weights are not used. It may also be the path of a 4D
    image, or of one image a subject.}
  \item{design}{A formula such as \code{~ batch + group}, a model matrix, or the one variable to
    test. Two groups give t, for the second level minus the first; more give F; numbers give the t
    of a slope. \code{NULL} takes the design stored in \code{x}, or else tests each mean against 0.}
  \item{covariates}{Numbers or labels to adjust for: a vector, or a table with a row a sample.}
  \item{strata}{Pairs or batches, within which samples are exchangeable.}
  \item{scheme}{\code{"permutation"}, \code{"sign_flip"} or \code{"rotation"}. \code{"auto"}
    takes the exact scheme with the weakest assumption that has enough distinct draws.}
  \item{draws}{How many draws to make. If there are no more than that, all are used.}
  \item{rng}{A whole number as the seed. By default \code{set.seed()} governs it.}
  \item{coef}{What to test: a term, or the names or numbers of columns of the model matrix. By
    default, a formula's last term.}
  \item{equal_var}{\code{"auto"} checks spread, skew and correlation, and guards the bound if it
    must. \code{TRUE} never guards. \code{FALSE} always does, and gives two groups Welch's t.}
  \item{moderated}{\code{TRUE} shrinks the variances as limma does, which makes the level
    approximate; \code{"auto"} does so for counts and abundances. A pair fixes the prior's degrees
    of freedom and variance.}
  \item{mask}{The path of an image that marks the voxels to test.}
  \item{samples, labels}{Names for the samples and the features, in place of those of \code{x}.}
  \item{progress}{Whether a terminal shows a bar during a long run.}
  \item{assay}{The assay of a \code{SummarizedExperiment} that has several. By default,
    \code{"counts"}.}
  \item{data}{A data frame with a row a sample. By default, the sheet stored in \code{x}.}
  \item{contrast}{\code{c(variable, level, reference)}, or weights for the columns of the model
    matrix, as from limma's \code{makeContrasts}. Several columns of weights give F.}
  \item{subject}{Whom each sample came from. Samples with one label are not independent, so each
    subject is reduced to its own mean or contrast. Counts are summed, as single cells need.}
  \item{drop_missing}{Whether to leave out the samples for which a variable is missing.}
  \item{kind}{\code{"counts"} of reads; \code{"abundances"}, positive and not logged; or
    \code{"measurements"}, taken as they are. \code{"auto"} goes by the container and the values.}
  \item{size_factors}{One number a sample, in place of stored or estimated ones.}
  \item{shift}{\code{"unknown"} makes the bound hold whatever common factor separates the groups,
    and is the default for counts and abundances. \code{0} trusts the normalisation.}
  \item{factors}{How many hidden factors to remove, or \code{"auto"}.}
}
\details{
Variables are matched to the samples by name if both sides have names, and otherwise by position.
The names in \code{data} may be its row names or one of its columns. \code{design},
\code{covariates}, \code{strata} and \code{subject} may name columns of the sheet.

A covariate of a few repeated whole numbers is read as a factor, unless it is written as
\code{I(batch)}. A formula that tests means against 0, on values that are far from 0, is an error.

A feature with missing values is tested on the samples that it has. One that has too few, or is
constant, gets the statistic \code{NA}, and is counted.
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

sheet <- data.frame(group, age = runif(20, 30, 70))
from_samples(x, ~ age + group, data = sheet)
from_samples(x, ~ 0 + group, data = sheet, contrast = c("group", "control", "treated"))
\dontshow{\}) # examplesIf}
}
