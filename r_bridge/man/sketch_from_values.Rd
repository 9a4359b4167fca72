\name{sketch_from_values}
\alias{sketch_from_values}
\alias{sketch_save}
\alias{sketch_load}
\alias{+.sparsest_sketch}
\title{A Small Summary of Many Values}
\description{
A sketch holds all that the sharp and counts methods need, for any sigma. Sketches of the parts
of a data set add up, with \code{+}, to the sketch of the whole, so the data need never be in
memory at once. Its file is the one that Python and the \code{sparsest} command read and write.
}
\usage{
sketch_from_values(y, na.rm = FALSE, df = NULL)
sketch_save(sketch, path)
sketch_load(path)
\method{+}{sparsest_sketch}(e1, e2)
}
\arguments{
  \item{y}{As in \code{\link{estimate_sparsity}}. A sketch keeps no null draws.}
  \item{na.rm, df}{As in \code{\link{estimate_sparsity}}.}
  \item{sketch, e1, e2}{Sketches.}
  \item{path}{The name of a file.}
}
\value{
A list of class \code{sparsest_sketch}, with the counts \code{n} and \code{n_missing}.
\code{sketch_save()} returns \code{path}, invisibly.
}
\examples{
\dontshow{if (sparsest_available()) withAutoprint(\{ # examplesIf}
set.seed(2)
y <- rnorm(5000) + rep(c(3, 0), c(500, 4500))  # simulated: 500 non-zero means
parts <- lapply(split(y, rep(1:4, each = 1250)), sketch_from_values)
whole <- Reduce(`+`, parts)
path <- sketch_save(whole, tempfile())
estimate_sparsity(sketch_load(path))
unlink(path)
\dontshow{\}) # examplesIf}
}
