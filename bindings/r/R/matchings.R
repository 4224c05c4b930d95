# Matched and weighted data. A table's attribute "matching" names its weights and its clusters.

is_balancing <- function(x) inherits(x, c("matchit", "weightit"))

# subset(), mutate() and merge() drop what match.data() recorded, and leave its usual names.
guessed_matching <- function(frame) {
  is_marked <- inherits(frame, c("matchdata", "getmatches"))
  has <- function(names) any(names %in% names(frame))
  if (has("weights") && (is_marked || has(c("distance", "subclass")))) {
    roles <- list(weights = "weights", cluster = "subclass", distance = "distance")
    structure(c(roles, id = if (inherits(frame, "getmatches")) "id"), is_guess = TRUE)
  } else if (is_marked || has("weights")) {
    structure(list(), is_guess = TRUE)
  }
}

plain_table <- function(frame) {
  recorded <- lapply(
    c(weights = "weights", cluster = "subclass", distance = "distance", id = "id"), attr,
    x = frame, exact = TRUE
  )
  is_recorded <- is_string(recorded$weights) && recorded$weights %in% names(frame)
  matching <- if (is_recorded) recorded else guessed_matching(frame)
  if (!is.null(matching$id) && anyDuplicated(frame[[matching$id]])) {
    refuse(
      "get_matches() repeats the units that were matched more than once, which would need two ",
      "sets of clusters; use match.data(), whose weights count them",
      kind = "data"
    )
  }
  table <- as.data.frame(frame)
  attr(table, "matching") <- structure(
    as.list(Filter(function(name) isTRUE(name %in% names(table)), matching)),
    is_guess = attr(matching, "is_guess")
  )
  weights <- attr(table, "matching")$weights
  has_no_unmatched <- !is.null(weights) && !any(table[[weights]] == 0, na.rm = TRUE)
  structure(table, is_matched_only = if (has_no_unmatched) TRUE)
}

is_guessed <- function(table) isTRUE(attr(attr(table, "matching"), "is_guess"))

# The column that stands for an argument which the user left out.
implied_column <- function(table, option) {
  name <- attr(table, "matching")[[option]]
  if (is_guessed(table) && !is.null(name)) {
    caution(
      "the data looks matched, so its column '", name, "' is taken for ", option, "; give ",
      option, " = \"", name, "\" to confirm that, or FALSE"
    )
  } else if (is_guessed(table) && option == "weights") {
    caution(
      "the data may be matched or weighted, but no weights are used; name their column in ",
      "weights, or give weights = FALSE"
    )
  }
  name
}

weightit_data <- function(weighting) {
  data <- data_of_call(weighting$call, environment(weighting$formula) %||% weighting$env)
  same_groups <- function(a, b) identical(match(a, a), match(b, b))
  treatment <- tryCatch(eval(weighting$formula[[2]], data), error = function(fault) NULL)
  if (!is.data.frame(data) || !same_groups(as.vector(treatment), as.vector(weighting$treat))) {
    refuse(
      "the data of these weights is gone or has changed; give it as data, and the weights as ",
      "weights",
      kind = "data"
    )
  }
  data
}

# The terms that two arms were balanced on, and whom the weights stand for.
balance_of <- function(x) {
  labels <- labels_in(x$formula)
  if ("." %in% labels) labels <- c(setdiff(labels, "."), ticked(names(x[["X"]] %||% x$covs)))
  labels <- c(labels, ticked(c(all.vars(x[["exact"]]), all.vars(x[["mahvars"]]))))
  if (length(labels) > 0 && length(unique(x$treat)) == 2) {
    list(
      balance = stats::reformulate(labels, env = environment(x$formula)),
      target = c(intersect(tolower(x$estimand), c("ate", "att", "atc", "ato")), "weighted")[1]
    )
  }
}

with_balance <- function(options, table) {
  own <- attr(table, "balance")
  if (any(c("predictions", "propensity_weights") %in% names(options))) own <- NULL
  c(options, own[setdiff(names(own), names(options))])
}

# Unmatched rows stay, with a weight of 0, since the benchmarks need them.
balanced_table <- function(x) {
  if (inherits(x, "matchit")) {
    need_package("MatchIt")
    table <- plain_table(MatchIt::match.data(x, drop.unmatched = FALSE))
    return(structure(table, is_matched_only = NULL, balance = balance_of(x)))
  }
  if (inherits(x, "weightitMSM")) {
    refuse("these weights are for a series of treatments, and unlurk takes one; use weightit()")
  }
  table <- as.data.frame(weightit_data(x))
  table[["(weights)"]] <- as.vector(x$weights * (x$s.weights %||% 1))
  structure(table, matching = list(weights = "(weights)"), balance = balance_of(x))
}
