\name{unlurk_describe}
\alias{unlurk_describe}
\alias{unlurk_backends}
\alias{unlurk_options}
\title{What unlurk Sees and Offers}
\description{
  \code{unlurk_describe} shows how data is read. \code{unlurk_backends} shows where rows can be
  computed: \code{cuda} is the GPU, and is built if the CUDA toolkit was there at installation.
  \code{unlurk_options} lists what a function takes in its \code{...}, or by name.
}
\usage{
unlurk_describe(data, ..., progress = interactive())

unlurk_backends()

unlurk_options(method)
}
\arguments{
  \item{data}{A data frame, or the path of a text, Excel, Stata, SPSS or SAS file.}
  \item{...}{Options for reading, such as \code{na} or \code{sheet}.}
  \item{progress}{Whether long work shows its progress.}
  \item{method}{A function's name without \code{unlurk_}, such as \code{"sweep"}.}
}
\value{
  The first two give an \link{unlurk_result}. \code{unlurk_options} gives a data frame of \code{name},
  \code{value} and \code{help}.
}
\examples{
unlurk_describe(airquality)
unlurk_backends()
unlurk_options("mnar")$name
}
