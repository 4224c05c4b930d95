# Where tables come from: frames, files, imputations and matchings.

need_package <- function(name) {
  if (!requireNamespace(name, quietly = TRUE)) {
    refuse("this object needs the package ", name, "; install it")
  }
}

# Matched data names its own columns. "matching" keeps them when the class is gone.
plain_table <- function(frame) {
  matching <- if (inherits(frame, c("matchdata", "getmatches"))) {
    lapply(c(weights = "weights", cluster = "subclass", distance = "distance", id = "id"),
      attr,
      x = frame, exact = TRUE
    )
  }
  if (!is.null(matching$id) && anyDuplicated(frame[[matching$id]])) {
    refuse(
      "get_matches() repeats the units that were matched more than once, which would need two ",
      "sets of clusters; use match.data(), whose weights count them",
      kind = "data"
    )
  }
  table <- as.data.frame(frame)
  attr(table, "matching") <- Filter(function(name) isTRUE(name %in% names(table)), matching)
  table
}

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
  } else if (inherits(data, "matchit")) {
    need_package("MatchIt")
    tables_of(MatchIt::match.data(data))
  } else if (is_string(data)) {
    list(data)
  } else if (is_list_of(data, function(one) is.list(one) || is_string(one))) {
    do.call(c, unname(lapply(data, tables_of)))
  } else {
    refuse(
      "the data is of class ", class(data)[1], "; give a data frame, a path, imputations from ",
      "mice or a matching from MatchIt"
    )
  }
}
