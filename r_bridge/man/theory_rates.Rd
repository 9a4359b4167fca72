\name{theory_rates}
\alias{theory_rates}
\alias{theory_psi}
\alias{theory_psi_var}
\alias{theory_separation_rate}
\alias{theory_separation_lower_bound}
\alias{theory_sufficient_signal}
\alias{theory_simulated_power}
\title{Detectable Signals and Power}
\description{
How large a signal must be for a test to find it, by the theory of Carpentier and Verzelen or by
simulation.
}
\usage{
theory_psi(n, k0, q)
theory_psi_var(n, k0, q)
theory_separation_rate(n, k0, delta, sigma = 1)
theory_separation_lower_bound(n, k0, delta, sigma = 1, gamma = 0.05)
theory_sufficient_signal(n, k0, q, test = "combined", sigma = 1, alpha = 0.05,
  beta = 0.05)
theory_simulated_power(n, k0, nonzero, size, sigma = 1, true_sigma = NULL,
  alpha = 0.05, method = "sharp", replicates = 200, confidence = 0.95,
  rng = NULL)
}
\arguments{
  \item{n}{The number of values.}
  \item{k0}{The largest number of non-zero means under the hypothesis.}
  \item{q, delta}{The number of further non-zero means under the alternative.}
  \item{gamma}{The largest sum of the two error probabilities.}
  \item{sigma}{The standard deviation of the noise. The separation functions also take a range
    \code{c(low, high)}, and the simulation a range or \code{"unknown"}.}
  \item{test}{\code{"combined"}, \code{"higher_criticism"}, \code{"bulk"} or
    \code{"intermediate"}.}
  \item{alpha, method}{As in \code{\link{estimate_sparsity}}.}
  \item{beta}{The chance of missing the signal.}
  \item{nonzero, size}{The number of non-zero means, and their size: one number, or one for
    each.}
  \item{true_sigma}{The noise level to simulate. By default \code{sigma}, the high end of its
    range, or 1.}
  \item{replicates}{The number of simulated data sets.}
  \item{confidence}{The confidence of the interval for the power.}
  \item{rng}{A whole number as the seed. By default \code{set.seed()} governs it.}
}
\value{
Each function gives:
  \item{theory_psi}{The order of the size, in units of sigma, at which \code{q} further means
    are detected. It holds up to a constant.}
  \item{theory_psi_var}{The same for sigma in a range, in units of the largest sigma.}
  \item{theory_separation_rate}{A list with the order of the least \code{squared_distance} from
    the hypothesis at which a test can work, and its \code{regime}. It holds up to a constant.}
  \item{theory_separation_lower_bound}{A list with a \code{squared_distance} within which no
    test has a risk of at most \code{gamma}. It has no hidden constant.}
  \item{theory_sufficient_signal}{A size at which \code{k0 + q} means are detected with power
    \code{1 - beta}. It is proved, and cautious.}
  \item{theory_simulated_power}{A list with the \code{power} of \code{\link{sparsity_test}} and
    its exact binomial interval, from \code{low} to \code{high}.}
}
\references{
Carpentier, A. and Verzelen, N. Adaptive estimation of the sparsity in the Gaussian vector
model. arXiv:1703.00167. Equations (8), (9), (23), (45), (46) and (64).
}
\examples{
\dontshow{if (sparsest_available()) withAutoprint(\{ # examplesIf}
theory_separation_rate(n = 1e4, k0 = 0, delta = 900)$regime
theory_sufficient_signal(n = 1e4, k0 = 0, q = 1)
set.seed(1)
theory_simulated_power(n = 1000, k0 = 20, nonzero = 100, size = 4, replicates = 20)$power
\dontshow{\}) # examplesIf}
}
