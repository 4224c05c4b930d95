\name{unlurk_result}
\alias{unlurk_result}
\alias{print.unlurk_result}
\alias{summary.unlurk_result}
\alias{as.data.frame.unlurk_result}
\alias{coef.unlurk_result}
\alias{confint.unlurk_result}
\alias{plot.unlurk_result}
\alias{tidy}
\title{Results}
\description{
  A result is a list with the keys of the program's JSON. Its tables are data frames, and a number that
  does not exist is \code{NA}. \code{print} gives the program's text, and \code{summary} adds the
  benchmarks and the warnings.

  \code{plot} draws the figures of the report in base graphics. Their ticks show factors, and
  their coordinates are strengths as in the result, so \code{abline(v = log(2))} marks a factor of 2.
}
\usage{
\method{print}{unlurk_result}(x, ...)
\method{summary}{unlurk_result}(object, ...)
\method{as.data.frame}{unlurk_result}(x, ...)
\method{coef}{unlurk_result}(object, ...)
\method{confint}{unlurk_result}(object, parm, level = object$level, ...)
\method{plot}{unlurk_result}(x, kind = NULL, ...)
tidy(x, ...)
}
\arguments{
  \item{x, object}{A result. \code{tidy} passes anything else to \pkg{generics}, so it can be used
    beside \pkg{broom}.}
  \item{parm}{The rows to give, by name or number.}
  \item{level}{The confidence level. The default is the one that the result was made with.}
  \item{kind}{The figure, by the name of its file in the report: for an analysis \code{"contour"},
    \code{"diagonal"} or \code{"working_law"}. The default is the first.}
  \item{...}{For \code{plot}, titles, labels and limits. For \code{tidy}, \code{conf.level}; and
    \code{exponentiate}, which turns the estimate and its limits into ratios.}
}
\value{
  \code{as.data.frame} gives the main table: a row for each point, estimator or tipping point, and for
  an analysis its grid. \code{tidy} gives it with the names that \pkg{broom} uses. \code{coef} and
  \code{confint} give the estimates and their pointwise intervals; for \code{unlurk_tip}, that is the
  ordinary estimate.
}
\examples{
study <- unlurk_simulate("beta-u", n = 1000)
curve <- unlurk_sweep(y ~ z + x1 + x2, study, treatment = "z",
                      treatment_ratio = 1:5, outcome_ratio = 1:5, diagonal = TRUE)
confint(curve, level = 0.9)
tidy(curve)
plot(curve)
}
