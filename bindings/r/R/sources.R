# Where tables come from: frames, files, imputations and matchings.

`%||%` <- function(value, fallback) if (is.null(value)) fallback else value

need_package <- function(name) {
  if (!requireNamespace(name, quietly = TRUE)) {
    refuse("this object needs the package ", name, "; install it")
  }
}

# The data that a call was given, or NULL if it is no longer to be found.
data_of_call <- function(call, home) tryCatch(eval(call$data, home), error = function(fault) NULL)

is_list_of <- function(x, test) {
  is.null(dim(x)) && length(x) > 0 && all(vapply(x, test, NA))
}

# A list whose members are data frames and paths.
tables_of <- function(data) {
  if (is.data.frame(data)) {
    list(plain_table(data))
  } else if (inherits(data, "mids")) {
    need_package("mice")
    tables_of(unclass(mice::complete(data, "all")))
  } else if (is_balancing(data)) {
    list(balanced_table(data))
  } else if (is_string(data)) {
    list(data)
  } else if (is_list_of(data, function(one) is.list(one) || is_string(one))) {
    do.call(c, unname(lapply(data, tables_of)))
  } else {
    refuse(
      "the data is of class ", class(data)[1], "; give a data frame, a path, imputations from ",
      "mice, a matching from MatchIt or weights from WeightIt"
    )
  }
}
