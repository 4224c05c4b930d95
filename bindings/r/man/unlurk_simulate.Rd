\name{unlurk_simulate}
\alias{unlurk_simulate}
\title{Simulated Studies}
\description{Draws one sample of a design whose truth is known, or runs its Monte Carlo study.}
\usage{
unlurk_simulate(design, ..., replicates = NULL, progress = interactive())
}
\arguments{
  \item{design}{For the sensitivity analysis, \code{"binary-u"}, \code{"beta-u"},
    \code{"dependent-beta"}, \code{"dependent-normal"} or \code{"gaussian-y"}. For the other methods,
    \code{"negcontrol"} or \code{"tsiv"}, alone or with \code{-2} to \code{-5}; or \code{"mnar-"} with
    \code{a} to \code{d}, \code{weak} or \code{d-wrong}.}
  \item{...}{Options such as \code{n} and \code{seed}; see \code{\link{unlurk_options}}.}
  \item{replicates}{The number of samples in the Monte Carlo study.}
  \item{progress}{Whether long work shows its progress.}
}
\value{
  With \code{replicates}, an \link{unlurk_result}. Otherwise a data frame, or for the designs of
  \code{\link{unlurk_tsiv}} a list of two: \code{primary} and \code{auxiliary}.
}
\examples{
head(unlurk_simulate("beta-u", n = 100, seed = 2))
unlurk_simulate("beta-u", n = 500, replicates = 20)
}
