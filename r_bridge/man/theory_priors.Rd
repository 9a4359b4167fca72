\name{theory_priors}
\alias{theory_priors}
\alias{theory_a_m}
\alias{theory_moment_matched_priors}
\alias{theory_least_favourable_priors}
\alias{theory_three_point_prior}
\alias{theory_fourier_matched_priors}
\alias{theory_fourier_matched_characteristic}
\alias{theory_sample_least_favourable}
\alias{theory_sample_three_point}
\alias{theory_sample_fourier_matched}
\title{Least Favourable Priors}
\description{
The laws of the means that are hardest to tell apart, from the lower bounds of Carpentier and
Verzelen.
}
\usage{
theory_a_m(m, p)
theory_moment_matched_priors(m, p)
theory_least_favourable_priors(n, k0, delta, gamma = 0.05)
theory_three_point_prior(n, nonzero)
theory_fourier_matched_priors(n, k0, delta)
theory_fourier_matched_characteristic(n, k0, delta, t,
  hypothesis = "alternative")
theory_sample_least_favourable(n, k0, delta, hypothesis = "alternative",
  gamma = 0.05, rng = NULL)
theory_sample_three_point(n, nonzero, rng = NULL)
theory_sample_fourier_matched(n, k0, delta, hypothesis = "alternative",
  rng = NULL)
}
\arguments{
  \item{m}{An even number of moments.}
  \item{p}{A mass between 0 and 1.}
  \item{n}{The number of values.}
  \item{k0}{The largest number of non-zero means under the hypothesis.}
  \item{delta}{The number of further non-zero means under the alternative.}
  \item{gamma}{The largest sum of the two error probabilities.}
  \item{nonzero}{The expected number of non-zero means.}
  \item{t}{Frequencies.}
  \item{hypothesis}{\code{"alternative"} or \code{"null"}.}
  \item{rng}{A whole number as the seed. By default \code{set.seed()} governs it.}
}
\value{
Each function gives:
  \item{theory_a_m}{The widest gap around 0 that two symmetric measures on the interval from -1
    to 1 can leave, if their masses are \code{p} and 1 and their first \code{m} moments agree.}
  \item{theory_moment_matched_priors}{A list with those measures, \code{nu_0} and \code{nu_1},
    each of \code{points} and \code{weights}.}
  \item{theory_least_favourable_priors}{A list with the \code{null} and \code{alternative} laws
    of one mean for a known sigma, and bounds on the total variation between their data.}
  \item{theory_three_point_prior}{A list with the law of one mean that passes for pure noise
    when sigma is unknown.}
  \item{theory_fourier_matched_priors}{A list with the parameters of the priors that hide
    \code{delta} further means behind a larger sigma.}
  \item{theory_fourier_matched_characteristic}{The characteristic function of a non-zero mean
    under one of those priors, in the shape of \code{t}.}
  \item{theory_sample_least_favourable}{\code{n} means drawn from a least favourable prior.}
  \item{theory_sample_three_point}{\code{n} means drawn from the three-point prior.}
  \item{theory_sample_fourier_matched}{\code{n} means drawn from a Fourier-matched prior.}
}
\references{
Carpentier, A. and Verzelen, N. Adaptive estimation of the sparsity in the Gaussian vector
model. arXiv:1703.00167. Sections 2.1, 4.1 and 4.2, and their proofs.
}
\examples{
\dontshow{if (sparsest_available()) withAutoprint(\{ # examplesIf}
theory_moment_matched_priors(m = 2, p = 0.25)$nu_1
set.seed(1)
table(theory_sample_three_point(n = 1e4, nonzero = 1000))
\dontshow{\}) # examplesIf}
}
