\name{unlurk_result}
\alias{unlurk_result}
\alias{print.unlurk_result}
\alias{summary.unlurk_result}
\alias{as.data.frame.unlurk_result}
\alias{coef.unlurk_result}
\alias{confint.unlurk_result}
\alias{plot.unlurk_analyze}
\alias{tidy}
\title{Results}
\description{
  A result is a list with the keys of the program's JSON. Its tables are data frames, and a number that
  does not exist is \code{NA}. \code{print} gives the program's text, and \code{summary} adds the
  benchmarks and the warnings.

  \code{plot} draws the contours of a sweep, a tipping point or an analysis; curves for a sweep that
  does not fill a plane; and otherwise a forest plot.
}
\usage{
\method{print}{unlurk_result}(x, ...)
\method{summary}{unlurk_result}(object, ...)
\method{as.data.frame}{unlurk_result}(x, ...)
\method{coef}{unlurk_result}(object, ...)
\method{confint}{unlurk_result}(object, parm, level = object$level, ...)
\method{plot}{unlurk_analyze}(x, kind = c("contour", "diagonal"), ...)
tidy(x, ...)
}
\arguments{
  \item{x, object}{A result. \code{tidy} passes anything else to \pkg{generics}, so it can be used
    beside \pkg{broom}.}
  \item{parm}{The rows to give, by name or number.}
  \item{level}{The confidence level. The default is the one that the result was made with.}
  \item{kind}{Both strengths, or equal strengths with the band.}
  \item{...}{For \code{plot}, titles, labels and limits. For \code{tidy}, \code{conf.level}.}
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
                      c_gamma = 0:4, c_delta = 0:4, diagonal = TRUE)
confint(curve, level = 0.9)
tidy(curve)
plot(curve)
}
