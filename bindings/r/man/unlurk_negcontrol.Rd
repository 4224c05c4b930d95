\name{unlurk_negcontrol}
\alias{unlurk_negcontrol}
\title{Remove Hidden Confounding with Two Negative Controls}
\description{
  Estimates the average effect of a two-valued treatment as a difference in means. What the
  treatment seems to do to a negative control outcome is confounding. A negative control exposure
  converts that to the scale of the outcome, and it is subtracted.
}
\usage{
unlurk_negcontrol(formula, data, treatment, nc_exposure, nc_outcome, ...,
                  output = NULL, progress = interactive())
}
\arguments{
  \item{formula}{The outcome and the covariates, as described in \link{unlurk-package}.}
  \item{data}{A data frame or a path.}
  \item{treatment}{The treatment's name.}
  \item{nc_exposure}{The name of a categorical column that has no effect on the outcome.}
  \item{nc_outcome}{The name of a categorical column that neither the treatment nor
    \code{nc_exposure} affects.}
  \item{...}{Options; see \code{\link{unlurk_options}}. A working model's terms, such as
    \code{outcome_model}, are a one-sided formula.}
  \item{output}{A directory for the report.}
  \item{progress}{Whether long work shows its progress.}
}
\details{
  Both controls must be related to the hidden confounder, and have at least as many levels. The data
  cannot show that they are valid. The headline estimator, \code{mr}, needs only one of three sets of
  working models to be right. It corrects the formula that was published for binary controls.
}
\value{
  An \link{unlurk_result} with the headline \code{estimate}, and the data frames \code{estimates},
  \code{rank_tests} and \code{checks}.
}
\references{
  Shi, Miao, Nelson and Tchetgen Tchetgen, \dQuote{Multiply robust causal inference with
  double-negative control adjustment for categorical unmeasured confounding}.
}
\examples{
controls <- unlurk_simulate("negcontrol", n = 4000)
unlurk_negcontrol(y ~ a + x7 * x8, controls, treatment = "a",
                  nc_exposure = "z", nc_outcome = "w")
}
