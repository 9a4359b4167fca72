\name{discoveries}
\alias{discoveries}
\alias{$.sparsest_discoveries}
\alias{print.sparsest_discoveries}
\alias{plot.sparsest_discoveries}
\alias{as.data.frame.sparsest_discoveries}
\alias{plot_ranked_bounds}
\alias{plot_volcano}
\title{Bounds for Top Lists, Gene Sets and Clusters}
\description{
Fits once, and then bounds the number of true effects in any set of features, even one chosen after
looking. All the bounds hold together with probability at least \code{1 - alpha}.

For the total alone, \code{\link{estimate_sparsity}} is usually tighter. Decide beforehand which to
quote: the higher of the two is not a bound.

R's data set of the same name stays available as \code{datasets::discoveries}.
}
\usage{
discoveries(y, alpha = 0.05, dependence = NULL, null_draws = NULL, sigma = 1,
  df = NULL, na.rm = FALSE, resolution = NULL, total_tests = NULL,
  labels = NULL, coef = NULL)
plot_ranked_bounds(found, fdp = 0.1, ...)
plot_volcano(found, effects = NULL, fdp = 0.1, ...)
}
\arguments{
  \item{y, alpha, dependence, null_draws, sigma, df, na.rm, resolution, total_tests, coef}{As in
    \code{\link{estimate_sparsity}}, except that \code{y} cannot be a sketch, nor sigma unknown.}
  \item{labels}{The features' names, in place of those of \code{y}.}
  \item{found}{The result of \code{discoveries()}.}
  \item{fdp}{The largest share of the marked top list that may be false.}
  \item{effects}{One a feature, such as log fold changes. Raw samples and limma fits bring their
    own.}
  \item{\dots}{Settings for \code{plot.default()}.}
}
\value{
The plots return their numbers, invisibly; \code{plot(found)} draws the ranked bounds.
\code{as.data.frame()} and \code{broom::tidy()} give the features in rank order, with the
\code{bound} for the top list that ends at each.
\code{discoveries()} returns a list of class \code{sparsest_discoveries}, which survives
\code{saveRDS()} and offers:
  \item{among(subset)}{The bound for a set: positions, a logical mask, or labels as text. A
    repeated member counts once, and unknown labels give a warning. So do numbers that are labels
    too, and if most are, the bound is the lower of both readings.}
  \item{top(fdp = 0.1)}{The positions, named by label, of the longest top list of which at most
    that share is false.}
  \item{table(sets, distinct = FALSE)}{A data frame with the \code{size}, \code{bound}, \code{share} and number of
    \code{unknown} labels of each set in a named list or a GMT file. These count features, so three
    probes of one gene count 3. \code{distinct = TRUE} adds \code{distinct} and
    \code{distinct_bound}, which count each label once.}
  \item{clusters(threshold, neighbours = 6)}{For an image, a data frame of the clusters of each
    sign, with their bounds and their peaks in world coordinates. Voxels have 6, 18 or 26
    neighbours.}
  \item{cluster_map(threshold, neighbours = 6)}{An array in which each cluster has its share.}
  \item{ranking, curve}{The positions from the most significant on, and the bound among the
    first 1, 2, \dots of them.}
  \item{lower_bound, independent}{The bound for all the features and, for genes whose dependence
    was not stated, the one that independence would give.}
}
\references{
Blanchard, G., Neuvial, P. and Roquain, E. (2020). \doi{10.1214/19-AOS1847}.

Goeman, J., Meijer, R., Krebs, T. and Solari, A. (2019). Biometrika 106, 841-856.
}
\examples{
\dontshow{if (sparsest_available()) withAutoprint(\{ # examplesIf}
set.seed(1)
group <- rep(c("control", "treated"), each = 10)
x <- matrix(rnorm(20000), 1000, dimnames = list(paste0("g", 1:1000), NULL))
x[1:100, 11:20] <- x[1:100, 11:20] + 2  # simulated: 100 true effects
found <- discoveries(from_samples(x, group))
found
found$among(c("g1", "g2", "g500"))
head(found$top(fdp = 0.1))
found$table(list(first = 1:50, last = 951:1000))
plot(found)
plot_volcano(found)
\dontshow{\}) # examplesIf}
}
