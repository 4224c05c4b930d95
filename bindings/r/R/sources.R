# Where tables come from: frames, files, imputations and matchings.

`%||%` <- function(value, fallback) if (is.null(value)) fallback else value

or_null <- function(value) tryCatch(value, error = function(fault) NULL)

need_package <- function(name) {
  if (!requireNamespace(name, quietly = TRUE)) {
    refuse("this object needs the package ", name, "; install it")
  }
}

# The data that a call was given, or NULL if it is no longer to be found.
data_of_call <- function(call, home) or_null(eval(call$data, home))

is_list_of <- function(x, test) {
  is.null(dim(x)) && length(x) > 0 && all(vapply(x, test, NA))
}

is_parquet <- function(path) {
  # A pipe has no size, and must not be read twice.
  isTRUE(file.size(path) > 8) && !dir.exists(path) &&
    identical(or_null(readBin(path, "raw", 4)), charToRaw("PAR1"))
}

# Neither package is a dependency.
read_parquet <- function(path) {
  package <- Find(function(name) nzchar(system.file(package = name)), c("nanoparquet", "arrow"))
  if (is.null(package)) refuse("a Parquet file needs the package nanoparquet or arrow; install one")
  tryCatch(getExportedValue(package, "read_parquet")(path), error = function(fault) {
    refuse(path, " cannot be read as Parquet: ", conditionMessage(fault), kind = "data")
  })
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
  } else if (inherits(data, c("ArrowTabular", "Dataset", "arrow_dplyr_query"))) {
    tables_of(as.data.frame(data))
  } else if (is_string(data)) {
    if (is_parquet(data)) tables_of(read_parquet(path.expand(data))) else list(data)
  } else if (is_list_of(data, function(one) is.list(one) || is_string(one))) {
    do.call(c, unname(lapply(data, tables_of)))
  } else {
    refuse(
      "the data is of class ", class(data)[1], "; give a data frame, a path, imputations from ",
      "mice, a matching from MatchIt or weights from WeightIt"
    )
  }
}
