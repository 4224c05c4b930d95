\name{unlurk_analyze}
\alias{unlurk_analyze}
\alias{unlurk_fit}
\alias{unlurk_sweep}
\alias{unlurk_tip}
\title{Sensitivity to a Hidden Confounder}
\description{
  \code{unlurk_fit} estimates the effect under a hidden confounder of a given strength, and
  \code{unlurk_sweep} over a grid of strengths. \code{unlurk_tip} finds the least strengths that
  overturn the result. \code{unlurk_analyze} does all of it, and adds benchmarks and the E-value.
}
\usage{
unlurk_analyze(formula, data = NULL, treatment = NULL, ..., family = NULL,
               weights = NULL, cluster = NULL, vcov = NULL, output = NULL,
               progress = interactive())

unlurk_fit(formula, data = NULL, treatment = NULL, c_gamma = NULL,
           c_delta = NULL, ..., family = NULL, weights = NULL,
           cluster = NULL, progress = interactive())

unlurk_sweep(formula, data = NULL, treatment = NULL, c_gamma = NULL,
             c_delta = NULL, ..., family = NULL, weights = NULL,
             cluster = NULL, output = NULL, progress = interactive())

unlurk_tip(formula, data = NULL, treatment = NULL, ..., family = NULL,
           weights = NULL, cluster = NULL, vcov = NULL,
           progress = interactive())
}
\arguments{
  \item{formula}{A fitted model; or one for each imputation, as a list or from \code{with()} in
    \pkg{mice}; or the outcome's formula, as described in \link{unlurk-package}. A formula may have
    \code{Surv()} or \code{cbind()} on the left, and factors after a bar: \code{y ~ z + x | firm}.}
  \item{data}{A data frame or a path; a list of them that are imputations; a \code{mids} from
    \pkg{mice}; a \code{matchit}, or its \code{match.data()}, from \pkg{MatchIt}; or a \code{weightit}.
    A fitted model needs it only if its own data cannot be found.}
  \item{treatment}{The treatment's name, or a term of the formula such as \code{"log(dose)"}. A
    \code{matchit} or a \code{weightit} names its own.}
  \item{c_gamma, c_delta}{What the confounder adds to the treatment's index and to the outcome's.
    The options \code{treatment_ratio} and \code{outcome_ratio} give them as factors. A sweep takes
    vectors, and crosses them.}
  \item{...}{Options such as \code{level}, \code{bootstrap}, \code{impute}, \code{u_support} or
    \code{backend}; \code{\link{unlurk_options}} lists them. \code{benchmark} takes names, a one-sided
    formula, or a named list of groups.}
  \item{family}{The outcome's, as in \code{glm}. The default is the fitted model's; or else binomial
    for two values, and Gaussian for more.}
  \item{weights, cluster}{Sampling weights and cluster ids: a column's name, bare or quoted; a
    one-sided formula; or a vector. \code{FALSE} ignores those of a model or a matching.
    \code{cluster = ~ a + b} is two-way, and \code{~ a / b} clusters by \code{a}.}
  \item{vcov}{A fitted model's variance matrix, or a function that gives it from the model, such as
    \code{sandwich::vcovHC}. The result is then the worst case of the model's own estimate.}
  \item{output}{A directory for the report, figures and tables.}
  \item{progress}{Whether long work shows its progress.}
}
\details{
  A fitted model gives its rows, terms, family, offset, weights and design, with its estimate and
  variance. A variance that was chosen is used as it is. The default one of an \code{lm}, \code{glm}
  or \code{coxph} gives way to a sandwich, unless it is a tenth wider. Weights are taken as sampling
  weights, not as counts.

  An \code{lm}, \code{glm} or \code{svyglm} has every result. Cox's model, one with products with the
  treatment, and any other with a logit, log or identity link have the worst case alone, with its
  benchmarks. That serves \code{glm.nb}, \code{polr}, \code{clm}, \code{gam}, \code{geeglm}, mixed
  models, \code{fixest}, \code{plm} and \code{lm_robust}.

  A matching gives its weights, its terms to balance, its estimand, and its subclasses as clusters.
  After subclassification into a few large strata, use \code{cluster = FALSE}.
  Imputations are pooled by Rubin's rules.
}
\value{
  An \link{unlurk_result}. A fit has \code{estimate}, \code{std_error}, \code{conf_low},
  \code{conf_high} and \code{p_value}, which are \code{NA} unless its \code{status} is \code{"ok"}. A
  sweep has a data frame of those, \code{points}. \code{unlurk_tip} gives \code{tipping}, with
  \code{reasons} for any that is \code{NA}, and the \code{ordinary} estimate. An analysis has all that
  those two have, and \code{benchmarks} and \code{e_value}. Both lead with the
  \code{worst_case} of \code{\link{unlurk_bound}}.
}
\references{
  Zhang and Tchetgen Tchetgen, \dQuote{A Semiparametric Approach to Model-Based Sensitivity Analysis
  in Observational Studies}.
}
\examples{
study <- unlurk_simulate("beta-u", n = 1000)
unlurk_fit(y ~ z + x1 + x2, study, treatment = "z", c_gamma = 2, c_delta = 2)

model <- glm(y ~ z + x1 + x2, binomial, study)
analysis <- unlurk_analyze(model, treatment = "z", grid_size = 11)
analysis$tipping$significance
plot(analysis)
}
