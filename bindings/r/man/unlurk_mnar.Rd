\name{unlurk_mnar}
\alias{unlurk_mnar}
\title{The Effect When Confounders Are Missing Not at Random}
\description{
  Estimates the average effect of a two-valued treatment as a difference in means. Whether a
  covariate is missing may depend on its own value and on the treatment, but given those not on the
  outcome.
}
\usage{
unlurk_mnar(formula, data, treatment, ..., output = NULL,
            progress = interactive())
}
\arguments{
  \item{formula}{The outcome and the covariates, as described in \link{unlurk-package}. Their powers
    and products are added, up to the option \code{degree}.}
  \item{data}{A data frame with its gaps, or a path.}
  \item{treatment}{The treatment's name.}
  \item{...}{Options such as \code{route}; see \code{\link{unlurk_options}}.}
  \item{output}{A directory for the report.}
  \item{progress}{Whether long work shows its progress.}
}
\details{
  The covariates, if complete, must remove all confounding, and the outcome must vary enough with the
  missing ones to reveal them. The headline estimator, \code{aijpw}, is unlurk's own correction of the
  published one, and is checked by simulation.
}
\value{
  An \link{unlurk_result} with the headline \code{estimate}, \code{diagnostics}, and the data frames
  \code{estimates}, \code{patterns} and \code{checks}.
}
\references{
  Yang, Wang and Ding, \dQuote{Causal inference with confounders missing not at random}.

  Li, \dQuote{Efficient and Doubly Robust Estimation of Average Treatment Effects with Confounders
  Missing Not at Random}.
}
\examples{
gaps <- unlurk_simulate("mnar-c", n = 3000)
plot(unlurk_mnar(y ~ a + x1 + x2, gaps, treatment = "a"))
}
