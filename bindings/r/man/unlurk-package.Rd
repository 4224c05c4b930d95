\name{unlurk-package}
\alias{unlurk-package}
\alias{unlurk}
\docType{package}
\title{How Strong Would a Hidden Confounder Have to Be?}
\description{
  Start with \code{\link{unlurk_analyze}}, which tells how strong a hidden confounder would have to
  be to overturn a result. \code{\link{unlurk_bound}} gives its worst case alone, also for a
  finished estimate. \code{\link{unlurk_negcontrol}} and \code{\link{unlurk_tsiv}} remove
  hidden confounding, and \code{\link{unlurk_mnar}} deals with confounders that are missing not at
  random. Each function is a command of the unlurk program, and gives its numbers.
}
\section{Formulas}{
  The outcome is on the left, and the covariates on the right, with or without the treatment. A dot
  stands for the columns that have no other role. Any term of \code{lm} will do, but for
  a term that is computed from the treatment. The outcome may be \code{Surv()} or \code{cbind()}, and
  factors may follow a bar.

  Columns, products, \code{log(x)}, \code{factor(x)} and \code{I(x^2)} are passed on as they are, so
  they work with a path as the data, and are computed after any imputation. R computes the rest,
  such as splines, beforehand.
}
\section{Columns}{
  Factors keep their levels. In an outcome or a treatment, a factor's second level is coded 1, as in
  \code{glm}. So is \code{TRUE}, the larger of two numbers, and the text \code{"yes"}. Other text needs
  \code{event} or \code{treated} to name the level. \code{NA}, \code{NaN} and empty text are missing.
}
\section{Conditions}{
  Warnings have the class \code{unlurk_warning}, and stay in the result's \code{warnings}. Errors have
  the class \code{unlurk_error}, and one of \code{unlurk_argument_error}, \code{unlurk_data_error},
  \code{unlurk_numeric_error}, \code{unlurk_memory_error}, \code{unlurk_output_error} and
  \code{unlurk_device_error}. If only the report could not be written, the error's \code{result} keeps
  the finished work.

  Any call can be interrupted. Random draws follow the option \code{seed}, not \code{set.seed}.
}
\seealso{\link{unlurk_result} for what to do with a result.}
\keyword{package}
