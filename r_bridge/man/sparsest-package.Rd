\name{sparsest-package}
\alias{sparsest-package}
\alias{sparsest}
\title{At Least How Many of the Means Are Non-Zero?}
\description{
Lower confidence bounds and tests for the number of non-zero means among many noisy
measurements. Start with \code{vignette("golub", package = "sparsest")}, or with
\code{\link{from_samples}}, \code{\link{estimate_sparsity}} and \code{\link{discoveries}}.

Every number is computed by the Python package of the same name, which
\code{\link{install_sparsest}} installs.
}
\section{Conditions}{
Errors have class \code{sparsest_error}, and also \code{sparsest_input_error} for an argument
that cannot be used, or \code{sparsest_setup_error} if Python cannot be reached.

A note on the data is printed in the report, and stays in the result's \code{notes}. It is also
signalled as a warning of class \code{sparsest_note}, which handlers catch but R does not print a
second time. A script that prints no report should look at \code{notes}, or handle that class.
}
\examples{
\dontshow{if (sparsest_available()) withAutoprint(\{ # examplesIf}
set.seed(2)
y <- rnorm(5000) + rep(c(3, 0), c(500, 4500))  # simulated: 500 non-zero means
estimate_sparsity(y)
\dontshow{\}) # examplesIf}
}
