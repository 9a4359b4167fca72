\name{read_scores}
\alias{read_scores}
\alias{print.sparsest_scores}
\alias{as.data.frame.sparsest_scores}
\title{Read a Table of Results or an Image of Statistics}
\description{
Finds the column to use, checks it against the table's other columns, and leaves out the rows that
are not tests, as the command \code{sparsest estimate} does. Adjusted p-values are never used.
}
\usage{
read_scores(source, column = NULL, kind = NULL, se = NULL, df = NULL,
  sided = NULL, term = NULL, sheet = NULL, decimal = NULL, resolution = NULL,
  total_tests = NULL, label = NULL)
}
\arguments{
  \item{source}{The path of a text, Parquet, Excel or image file; a data frame or S4
    \code{DataFrame}; or a result of edgeR or qvalue.}
  \item{column}{The name or number of the column to read. Like the other options, it is found
    from the table if it is left out.}
  \item{kind}{What it holds: \code{"z"}, \code{"t"}, \code{"p"}, \code{"log10p"} or
    \code{"chisq"}.}
  \item{se}{The column of standard errors, if \code{column} holds effects.}
  \item{df, resolution, total_tests}{As in \code{\link{estimate_sparsity}}.}
  \item{sided}{Whether p-values are \code{"one"}-sided or \code{"two"}-sided.}
  \item{term}{The model term whose rows to keep.}
  \item{sheet}{The sheet of a workbook.}
  \item{label}{The name or number of the column that names the features.}
  \item{decimal}{The decimal mark of a text file.}
}
\value{
A list of class \code{sparsest_scores}, which stands in for \code{y} in every function and
survives \code{saveRDS()}. \code{as.data.frame()} and \code{broom::tidy()} give a row for each
feature, with what is known of its \code{label}, \code{effect}, \code{statistic}, unadjusted
\code{pvalue} and number of \code{samples}.
  \item{values}{A z-score or t statistic for each feature, or \code{NA} where it has none.}
  \item{labels}{The features' names, from the row names or a column of identifiers. They may be
    replaced.}
  \item{kind}{\code{"z"}, or \code{"p"} or \code{"one_sided_p"} for the z-scores of p-values.}
  \item{df}{The degrees of freedom of t statistics.}
  \item{voxels}{For an image, each feature's index in its array.}
  \item{notes}{Sentences that every report repeats.}
}
\examples{
\dontshow{if (sparsest_available()) withAutoprint(\{ # examplesIf}
set.seed(1)
z <- rnorm(1000) + rep(c(4, 0), c(100, 900))  # simulated: 100 true effects
results <- data.frame(gene = paste0("g", 1:1000), pvalue = 2 * pnorm(-abs(z)))
scores <- read_scores(results)
scores
estimate_sparsity(scores, dependence = "any")
\dontshow{\}) # examplesIf}
}
