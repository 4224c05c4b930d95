\name{unlurk_negcontrol}
\alias{unlurk_negcontrol}
\title{Remove Hidden Confounding with Negative Controls}
\description{
  Estimates the effect of a treatment in spite of hidden confounders. What the
  treatment seems to do to a negative control outcome is confounding. A negative control exposure
  converts that to the scale of the outcome, and it is subtracted.
}
\usage{
unlurk_negcontrol(formula, data, treatment, nc_exposure, nc_outcome, ...,
                  weights = NULL, cluster = NULL, output = NULL,
                  progress = interactive())
}
\arguments{
  \item{formula}{The outcome and the covariates, as described in \link{unlurk-package}.}
  \item{data}{A data frame or a path.}
  \item{treatment}{The treatment's name.}
  \item{nc_exposure}{Columns that have no effect on the outcome: names, or a one-sided formula.}
  \item{nc_outcome}{Columns that neither the treatment nor \code{nc_exposure} affects, in the same
    forms.}
  \item{weights, cluster}{As for \code{\link{unlurk_bound}}.}
  \item{...}{Options; see \code{\link{unlurk_options}}. A working model's terms, such as
    \code{outcome_model}, are a one-sided formula.}
  \item{output}{A directory for the report.}
  \item{progress}{Whether long work shows its progress.}
}
\details{
  The controls must be related to the hidden confounder. The data cannot show that they are valid.

  One categorical pair takes the categorical route. Its headline estimator, \code{mr}, needs only one
  of three sets of working models to be right. It corrects the formula that was published for binary
  controls.

  Several or continuous controls, a dose, or an \code{outcome_family} take the regression route. Its
  estimate comes with a \code{strength}; if that is under 10, report the robust set.
}
\value{
  An \link{unlurk_result} with the headline \code{estimate}, and the data frames \code{estimates},
  \code{rank_tests} and \code{checks}.
}
\references{
  Shi, Miao, Nelson and Tchetgen Tchetgen, \dQuote{Multiply robust causal inference with
  double-negative control adjustment for categorical unmeasured confounding}.

  Tchetgen Tchetgen, Ying, Cui, Shi and Miao, \dQuote{An Introduction to Proximal Causal Inference}.
}
\examples{
controls <- unlurk_simulate("negcontrol", n = 4000)
unlurk_negcontrol(y ~ a + x7 * x8, controls, treatment = "a",
                  nc_exposure = "z", nc_outcome = "w")
}
