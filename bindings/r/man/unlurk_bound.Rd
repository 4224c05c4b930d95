\name{unlurk_bound}
\alias{unlurk_bound}
\title{The Worst Case over Every Hidden Confounder}
\description{
  Bounds an effect under any hidden confounder of a given strength, whatever its distribution, and
  finds the least strength that can overturn the result. It needs only the ordinary regression.
}
\usage{
unlurk_bound(formula = NULL, data = NULL, treatment = NULL, ...,
             family = NULL, weights = NULL, cluster = NULL, vcov = NULL,
             output = NULL, progress = interactive())
}
\arguments{
  \item{formula, data, treatment, family, weights, cluster, vcov}{As in \code{\link{unlurk_analyze}}. Leave
    them out for a finished estimate.}
  \item{...}{Options; \code{\link{unlurk_options}} lists them. \code{c_gamma} and \code{c_delta} give
    strengths. \code{modifiers} lets the effect vary with covariates, and \code{estimand} leads with
    an average effect. \code{predictions} names three columns of cross-fitted predictions. A finished
    estimate is given by \code{estimate}, \code{scale}, and either \code{conf_low} and
    \code{conf_high} or \code{std_error}. \code{balance} names the covariates that weights adjust
    for, \code{propensity_weights = TRUE} makes such weights, and \code{horizon} adds absolute risks to
    Cox's model. \code{null} moves the null, and \code{u_treated}, \code{u_untreated} and
    \code{u_effect} state a confounder.}
  \item{output}{A directory for the report, figures and tables.}
  \item{progress}{Whether long work shows its progress.}
}
\value{
  An \link{unlurk_result}. \code{worst_case} has the tipping points \code{significance} and
  \code{zero}, the \code{benchmarks} and the \code{flexible} check. \code{points} has the bounds, as
  logarithms for a ratio; \code{effects} the average effects; and \code{least_squares} the
  robustness values of a Gaussian outcome. \code{plot} takes \code{kind = "contour"} or
  \code{"diagonal"}, and where they apply \code{"balance"}, \code{"overlap"} or \code{"survival"}.
}
\references{
  Lee (2011), \dQuote{Bounding the bias of unmeasured factors with confounding and effect-modifying
  potentials}. Cinelli and Hazlett (2020), \dQuote{Making Sense of Sensitivity: Extending Omitted
  Variable Bias}.
}
\examples{
study <- unlurk_simulate("worst-u", n = 2000)
result <- unlurk_bound(y ~ z + x1 + x2, study, treatment = "z")
result$worst_case$significance
plot(result)

weighted <- unlurk_bound(y ~ z, study, treatment = "z", balance = ~ x1 + x2,
                         propensity_weights = TRUE)
weighted$balance

unlurk_bound(estimate = 3.9, conf_low = 1.8, conf_high = 8.7, scale = "odds-ratio")
}
