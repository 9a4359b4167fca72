\name{install_sparsest}
\alias{install_sparsest}
\alias{sparsest_available}
\title{Install the Python Package}
\description{
Installs or updates the Python package in the virtual environment \code{r-sparsest}, under
\code{reticulate::virtualenv_root()}, where later sessions find it. A Python chosen by
\code{RETICULATE_PYTHON} or \code{reticulate::use_python()} takes precedence, and a
\code{.venv} in the working directory does so only if it has sparsest.
}
\usage{
install_sparsest(source, python = NULL, extras = "files")
sparsest_available()
}
\arguments{
  \item{source}{The path of a clone or a wheel of sparsest, or a git URL. A bare name is
    refused: sparsest is on no registry. If \code{remotes::install_git()} installed the R
    package, leave it out to get the same commit.}
  \item{python}{A Python, 3.11 or later, from which to create the environment afresh. By default
    an existing environment is kept, and a new one uses the Python on the \code{PATH}.}
  \item{extras}{Optional parts of the Python package, or \code{NULL} for none. \code{"files"}
    reads Parquet, Excel and images.}
}
\value{
\code{install_sparsest()} returns the path of the environment's Python, invisibly.
\code{sparsest_available()} starts Python, and says whether it has the matching version of
sparsest.
}
\examples{
sparsest_available()
\dontrun{
install_sparsest("~/sparsest")
}
}
