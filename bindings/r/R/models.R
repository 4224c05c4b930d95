# The models that the engine can fit again: lm, glm, coxph and svyglm.

engine_families <- c(
  "binomial logit" = "logit", "binomial probit" = "probit",
  "gaussian identity" = "gaussian", "poisson log" = "poisson"
)

engine_family <- function(family) {
  unname(engine_families[paste(sub("^quasi", "", family$family), family$link)])
}

# `family` is anything that glm() takes.
family_name <- function(family) {
  if (is_string(family)) family <- get0(family, asNamespace("stats"), mode = "function")
  if (is.function(family)) family <- family()
  if (!inherits(family, "family")) refuse('family must be like binomial or binomial("probit")')
  if (is.na(engine_family(family))) {
    refuse(
      "the family is ", family$family, " with the ", family$link, " link; use one of these: ",
      toString(names(engine_families))
    )
  }
  engine_family(family)
}

is_share <- function(model) {
  endsWith(stats::family(model)$family, "binomial") && any(model$y > 0 & model$y < 1)
}

# Whether a binomial model's shares are successes out of its weights, or come from cbind().
has_trials <- function(model) {
  counts <- c(model$y * model$prior.weights, model$prior.weights)
  is.matrix(stats::model.frame(model)[[1]]) || all(abs(counts - round(counts)) < 1e-6)
}

can_refit <- function(model) {
  kind <- class(model)[1]
  if (kind == "coxph") {
    return(model$method == "efron" && is.null(attr(model$terms, "specials")$tt))
  }
  is_survey <- kind == "svyglm" && inherits(model$survey.design, "survey.design2")
  (is_survey || kind %in% c("lm", "aov", "glm")) && !is.na(engine_family(stats::family(model))) &&
    (!is_share(model) || has_trials(model))
}

model_family <- function(model) {
  if (!inherits(model, "coxph")) engine_family(stats::family(model))
}

# A Cox model keeps no frame, so its data is read again and may have changed.
model_frame <- function(model) {
  if (!inherits(model, "coxph")) {
    return(stats::model.frame(model))
  }
  need_package("survival")
  frame <- tryCatch(stats::model.frame(model), error = function(fault) NULL)
  is_same <- !is.null(frame) && nrow(frame) == model$n && local({
    index <- stats::model.matrix(model, frame) %*% replace(coef(model), is.na(coef(model)), 0)
    gaps <- index + (stats::model.offset(frame) %||% 0) - model$linear.predictors
    diff(range(gaps)) < 1e-6 &&
      isTRUE(all.equal(c(unclass(model$y %||% frame[[1]])), c(unclass(frame[[1]])), 1e-6))
  })
  if (!is_same) {
    refuse(
      "the data of this Cox model is gone or has changed; fit it again, with model = TRUE",
      kind = "data"
    )
  }
  frame
}

# The data that a model was fitted to. In with(), as for mice, that is the formula's environment.
model_source <- function(model, frame) {
  home <- environment(stats::terms(model))
  if (inherits(model, "svyglm")) {
    return(model$survey.design$variables)
  }
  if (!is.null(model$call$data)) {
    return(data_of_call(model$call, home))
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

# A guess at a matching's subclasses counts only beside weights.
sampling_columns <- function(frame, source) {
  has_weights <- "(weights)" %in% names(frame)
  subclass <- if (has_weights || !is_guessed(source)) attr(source, "matching")$cluster
  clusters <- c(intersect(c("(cluster)", "(id)"), names(frame)), subclass)
  list(weights = if (has_weights) "(weights)", cluster = if (length(clusters) > 0) clusters[1])
}

# The model's own frame, with the source's other columns for clusters and the like.
model_table <- function(model, source = NULL) {
  frame <- model_frame(model)
  if (is.null(source)) source <- model_source(model, frame)
  source <- if (is.data.frame(source)) plain_table(source)
  used <- if (!is.null(source)) rows_used(source, frame)
  frame[["(offset)"]] <- as.vector(stats::model.offset(frame))
  if (inherits(model, "glm") && !is.matrix(frame[[1]]) && is_share(model)) {
    frame[[1]] <- round(cbind(model$y, 1 - model$y) * model$prior.weights)
    frame[["(weights)"]] <- NULL
  }
  for (name in setdiff(names(used), c(names(frame), "", NA))) frame[[name]] <- used[[name]]
  attr(frame, "matching") <- sampling_columns(frame, source)
  attr(frame, "is_matched_only") <- attr(source, "is_matched_only")
  if (inherits(model, "svyglm")) with_survey_design(frame, model$survey.design) else frame
}

is_model <- function(x) is.object(x) && (is.list(x) || isS4(x)) && !is.data.frame(x)

# One fitted model, or one for each imputation; NULL for anything else.
models_of <- function(x) {
  x <- if (inherits(x, "mira")) x$analyses else if (is_model(x)) list(x) else x
  if (is.list(x) && is_list_of(x, is_model)) x
}

check_alike <- function(models) {
  kinds <- vapply(models, function(model) {
    paste(model_family(model), deparse1(stats::formula(model)))
  }, "")
  if (any(kinds != kinds[1])) {
    refuse("the models differ in formula or family; give one model, fitted to each imputation")
  }
}
