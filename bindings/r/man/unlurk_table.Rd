\name{unlurk_table}
\alias{unlurk_table}
\alias{glance}
\title{Many Results in One Table}
\description{
  The worst case of \code{\link{unlurk_bound}} for several outcomes and groups, allowing for having
  looked many times; or for a list of models, such as a paper's specifications. \code{glance} gives
  any single result's row.
}
\usage{
unlurk_table(formula, data = NULL, treatment = NULL, ..., family = NULL,
             weights = NULL, cluster = NULL, output = NULL,
             progress = interactive())

glance(x, ...)
}
\arguments{
  \item{formula}{A formula whose left side lists the outcomes, as in
    \code{stroke + Surv(days, died) ~ drug + age}; or a named list of fitted models or of results.}
  \item{data, treatment, family, weights, cluster}{As in \code{\link{unlurk_analyze}}.}
  \item{...}{Options; \code{\link{unlurk_options}} lists them. \code{by} names columns whose levels
    each get a row, and \code{negative_controls} those outcomes that the treatment cannot affect.}
  \item{output}{A directory for the report, the forest plot and the tables.}
  \item{progress}{Whether long work shows its progress.}
  \item{x}{A result of \code{unlurk_bound}, \code{unlurk_tip} or \code{unlurk_analyze}.}
}
\value{
  An \link{unlurk_result}, whose \code{rows} are a data frame. A row that cannot be fitted has its
  \code{reason}. \code{joint_significance} uses \code{critical_value}, which a list does not have.
}
\examples{
study <- transform(unlurk_simulate("beta-u", n = 1000), high = x2 > 0.5, score = y + x1^2)
unlurk_table(y + score ~ z + x1 + x2, study, "z", by = "high")

models <- list(crude = glm(y ~ z, binomial, study), adjusted = glm(y ~ z + x1 + x2, binomial, study))
plot(unlurk_table(models, treatment = "z"))
}
