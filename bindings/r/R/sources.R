# Where tables come from: frames, files, imputations, matchings and fitted models.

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

model_family <- function(model) {
  if (!class(model)[1] %in% c("lm", "glm", "aov")) {
    refuse(
      "a model of class ", class(model)[1], " cannot be used; give an lm or a glm, or a formula ",
      "and data, with weights and cluster if the design has them"
    )
  }
  family <- stats::family(model)
  known <- c(
    "binomial logit" = "logit", "binomial probit" = "probit",
    "gaussian identity" = "gaussian", "poisson log" = "poisson"
  )
  name <- known[paste(sub("^quasi", "", family$family), family$link)]
  if (is.na(name)) {
    refuse(
      "the model is ", family$family, " with the ", family$link, " link; fit one of these: ",
      toString(names(known))
    )
  }
  unname(name)
}

# The data that a model was fitted to. In with(), as for mice, that is the formula's environment.
model_source <- function(model, frame) {
  home <- environment(stats::terms(model))
  if (!is.null(model$call$data)) {
    return(tryCatch(eval(model$call$data, home), error = function(fault) NULL))
  }
  if (identical(home, topenv(home))) {
    return(NULL)
  }
  rows <- nrow(frame) + length(attr(frame, "na.action"))
  values <- tryCatch(as.list(home), error = function(fault) list())
  list2DF(Filter(function(value) is.atomic(value) && length(value) == rows, values))
}

# The source's rows that the model used; NULL if the source has changed since the fit.
rows_used <- function(source, frame) {
  rows <- match(row.names(frame), row.names(source))
  if (anyNA(rows)) {
    return(NULL)
  }
  used <- source[rows, , drop = FALSE]
  is_same <- function(name) identical(as.vector(used[[name]]), as.vector(frame[[name]]))
  if (all(vapply(intersect(names(used), names(frame)), is_same, NA))) used
}

# The model's own frame, with the source's other columns for clusters and the like.
model_table <- function(model, source = NULL) {
  frame <- stats::model.frame(model)
  if (!is.null(stats::model.offset(frame))) {
    refuse("the model has an offset, which unlurk cannot use; make it a covariate")
  }
  if (is.null(source)) source <- model_source(model, frame)
  source <- if (is.data.frame(source)) plain_table(source)
  used <- if (!is.null(source)) rows_used(source, frame)
  for (name in setdiff(names(used), c(names(frame), "", NA))) frame[[name]] <- used[[name]]
  attr(frame, "matching") <- list(
    weights = if ("(weights)" %in% names(frame)) "(weights)",
    cluster = attr(source, "matching")$cluster
  )
  frame
}

# One fitted model, or one for each imputation; NULL for anything else.
models_of <- function(x) {
  is_model <- function(one) is.object(one) && is.list(one) && !is.data.frame(one)
  x <- if (inherits(x, "mira")) x$analyses else if (is_model(x)) list(x) else x
  if (!is.list(x) || !is_list_of(x, is_model)) {
    return(NULL)
  }
  kinds <- vapply(x, function(model) {
    paste(model_family(model), deparse1(stats::formula(model)))
  }, "")
  if (any(kinds != kinds[1])) {
    refuse("the models differ in formula or family; give one model, fitted to each imputation")
  }
  x
}
