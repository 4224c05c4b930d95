# What a fitted lm or glm says of a study.

# `family` is anything that glm() takes.
family_name <- function(family) {
  if (is_string(family)) family <- get0(family, asNamespace("stats"), mode = "function")
  if (is.function(family)) family <- family()
  if (!inherits(family, "family")) refuse('family must be like binomial or binomial("probit")')
  known <- c(
    "binomial logit" = "logit", "binomial probit" = "probit",
    "gaussian identity" = "gaussian", "poisson log" = "poisson"
  )
  name <- known[paste(sub("^quasi", "", family$family), family$link)]
  if (is.na(name)) {
    refuse(
      "the family is ", family$family, " with the ", family$link, " link; use one of these: ",
      toString(names(known))
    )
  }
  unname(name)
}

model_family <- function(model) {
  if (inherits(model, "matchit")) refuse("give a formula first, and the matching as data")
  if (!class(model)[1] %in% c("lm", "glm", "aov")) {
    refuse(
      "a model of class ", class(model)[1], " cannot be used; give an lm or a glm, or a formula ",
      "and data, with weights and cluster if the design has them"
    )
  }
  family_name(stats::family(model))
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
  if (is.null(source)) source <- model_source(model, frame)
  source <- if (is.data.frame(source)) plain_table(source)
  used <- if (!is.null(source)) rows_used(source, frame)
  frame[["(offset)"]] <- as.vector(stats::model.offset(frame))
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
