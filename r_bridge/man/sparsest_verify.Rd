\name{sparsest_verify}
\alias{sparsest_verify}
\title{Check the Installation's Numerics}
\description{
Compares the installed numerical routines with values computed independently at 50 digits, as
\code{sparsest verify} does. A mismatch gives a warning.
}
\usage{
sparsest_verify()
}
\value{
A list that prints as a report, with \code{passed}, the \code{versions} of R and Python's
packages, the \code{platform}, and a data frame \code{routines} of peak and RMS errors.
}
\examples{
\dontshow{if (sparsest_available()) withAutoprint(\{ # examplesIf}
check <- sparsest_verify()
stopifnot(check$passed)
head(check$routines)
\dontshow{\}) # examplesIf}
}
