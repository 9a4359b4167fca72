\name{sparsest-package}
\alias{sparsest-package}
\alias{sparsest}
\title{At Least How Many of the Means Are Non-Zero?}
\description{
Lower confidence bounds and tests for the number of non-zero means among many noisy
measurements. Start with \code{\link{from_samples}}, \code{\link{estimate_sparsity}} and
\code{\link{discoveries}}, or, if the vignette was built, \code{vignette("golub", "sparsest")}.

Every number is computed by the Python package of the same name, which
\code{\link{install_sparsest}} installs.
}
\section{Conditions}{
Errors have class \code{sparsest_error}, and also \code{sparsest_input_error} for an argument
that cannot be used, or \code{sparsest_setup_error} if Python cannot be reached.

A note on the data is printed in the report, and stays in the result's \code{notes}, with a stable
code in \code{note_codes}. It is also a condition of class \code{sparsest_note}, with that
\code{code}. A note that puts the number in doubt, as \code{note_doubts} tells, is a warning. One
that only informs reaches only the handlers of that class.
}
\examples{
\dontshow{if (sparsest_available()) withAutoprint(\{ # examplesIf}
set.seed(2)
y <- rnorm(5000) + rep(c(3, 0), c(500, 4500))  # simulated: 500 non-zero means
estimate_sparsity(y)
\dontshow{\}) # examplesIf}
}
