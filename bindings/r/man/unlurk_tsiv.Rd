\name{unlurk_tsiv}
\alias{unlurk_tsiv}
\title{An Instrument, with Outcome and Treatment in Different Samples}
\description{
  Estimates the effect of one more unit of a treatment, when one sample has the outcome, another has
  the treatment, and both have an instrument and the covariates.
}
\usage{
unlurk_tsiv(formula, primary, auxiliary, treatment, instrument, ...,
            weights = NULL, cluster = NULL, output = NULL,
            progress = interactive())
}
\arguments{
  \item{formula}{The outcome and the covariates, as described in \link{unlurk-package}. A spline or
    the like is computed on both samples together.}
  \item{primary}{A data frame or a path, with the outcome.}
  \item{auxiliary}{A data frame or a path, with the treatment.}
  \item{treatment}{The treatment's name.}
  \item{instrument}{One name or several, or a one-sided formula. Several instruments give the
    two-stage estimate alone.}
  \item{weights, cluster}{Columns of both samples, as for \code{\link{unlurk_bound}}. Equal labels in
    the two are one cluster.}
  \item{...}{Options; see \code{\link{unlurk_options}}. \code{modifiers}, and a working model's terms
    such as \code{sample_terms}, are a one-sided formula.}
  \item{output}{A directory for the report.}
  \item{progress}{Whether long work shows its progress.}
}
\details{
  The samples may differ in the instrument and the covariates, but given those they must be alike.
  No diagnostic can show that an instrument is valid. If it is weak, report the robust set.
}
\value{
  An \link{unlurk_result} with the headline \code{estimate}, \code{diagnostics}, and the data frames
  \code{estimates}, which has the robust sets, and \code{checks}.
}
\references{Sun, \dQuote{Multiply robust two-sample instrumental variable estimation}.}
\examples{
samples <- unlurk_simulate("tsiv", n = 5000)
unlurk_tsiv(y ~ a + x1 + x2, samples$primary, samples$auxiliary,
            treatment = "a", instrument = "z")
}
