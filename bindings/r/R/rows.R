# A fitted model's rows, checked against the fit, as a table for the engine.

refuse_changed_data <- function() {
  refuse(
    "the data of this model is gone or has changed since the fit; give it as it was, as data, or ",
    "fit the model again",
    kind = "data"
  )
}

# The data that a model was fitted to. In with(), as for mice, that is the formula's environment.
model_source <- function(model) {
  call <- or_null(stats::getCall(model))
  home <- if (inherits(model, "fixest")) model$call_env else environment(stats::formula(model))
  if (inherits(model, "svyglm")) {
    return(model$survey.design$variables)
  }
  if (!is.null(call$data)) {
    return(data_of_call(call, home))
  }
  if (identical(home, topenv(home))) {
    return(NULL)
  }
  values <- or_null(as.list(home)) %||% list()
  rows <- NROW(or_null(eval(stats::formula(model)[[2]], home)))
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

# As in the fit, text is a factor. Its contrasts are the fit's, whatever the options are by now.
with_design <- function(fit, model) {
  linear <- fit$formula
  if (inherits(model, "coxph")) linear <- stats::reformulate(names(model$assign))
  terms <- stats::delete.response(stats::terms(linear))
  texts <- names(Filter(is.character, fit$frame))
  for (name in texts) fit$frame[[name]] <- factor(fit$frame[[name]])
  if (is.null(fit$design)) {
    contrasts <- fit$contrasts %||% if (is.list(model)) model[["contrasts"]]
    variables <- vapply(attr(terms, "variables"), variable_name, "")
    contrasts <- contrasts[names(contrasts) %in% variables]
    attr(fit$frame, "terms") <- terms
    fit$design <- stats::model.matrix(terms, fit$frame, if (length(contrasts) > 0) contrasts)
    fit$owners <- c("(Intercept)", labels_in(terms))[1 + attr(fit$design, "assign")]
  }
  fit
}

reproduces <- function(fit, model) {
  is_same <- function(one, other) {
    length(one) == length(other) && isTRUE(max(abs(one - other)) <= 1e-6 * max(1, abs(other)))
  }
  if (!is.null(fit$index)) {
    slopes <- coefficients_of(model)[colnames(fit$design)]
    index <- drop(fit$design %*% replace(slopes, is.na(slopes), 0)) + (fit$offset %||% 0)
    if (!is_same(index - index[1], fit$index - fit$index[1])) {
      return(FALSE)
    }
  }
  response <- fit$frame[[1]]
  if (inherits(response, "Surv")) response <- survival::aeqSurv(response)
  if (is.factor(response)) response <- as.integer(response) > 1
  if (identical(class(response)[1], "matrix") && ncol(response) == 2) {
    response <- response[, 1] / pmax(rowSums(response), 1)
  }
  used <- (fit$frame[["(weights)"]] %||% 1) > 0
  is.null(fit$response) || is_same(used * c(unclass(response)), used * c(unclass(fit$response)))
}

# NULL for a model whose rows are not read.
read_fit <- function(model, source) {
  reader <- readers[[class(model)[1]]]
  if (inherits(model, "coxph") && !is.null(attr(model$terms, "specials")$tt)) reader <- NULL
  if (is.null(source)) source <- model_source(model)
  source <- if (is.data.frame(source)) plain_table(source)
  fit <- if (!is.null(reader)) reader(model, source)
  if (is.null(fit)) {
    return(NULL)
  }
  fit$offset <- as.vector(stats::model.offset(fit$frame))
  fit$source <- source
  fit <- with_design(fit, model)
  # fixest cannot always make its own columns again, as for poly() on a subset.
  if (reproduces(fit, model)) fit else if (!inherits(model, "fixest")) refuse_changed_data()
}

# Whether a binomial model's shares are successes out of its weights.
has_trials <- function(shares, weights) {
  counts <- c(shares * weights, weights)
  !is.null(weights) && all(abs(counts - round(counts)) < 1e-6)
}

is_share <- function(response) is.numeric(response) && NCOL(response) == 1 && any(response %% 1 > 0)

# The response as the model took it: grades as numbers, and shares as two columns.
with_response <- function(frame, family) {
  response <- frame[[1]]
  is_chance <- grepl("binomial$|^beta", tolower(family$family))
  if (family$family == "ordinal") {
    frame[[1]] <- as.integer(response)
  } else if (is.factor(response) && nlevels(droplevels(response)) > 2) {
    frame[[1]] <- response != levels(response)[1]
  } else if (is_chance && !grepl("negative", tolower(family$family)) && is_share(response)) {
    frame[[1]] <- cbind(response, 1 - response)
    if (has_trials(response, frame[["(weights)"]])) {
      frame[[1]] <- round(frame[[1]] * frame[["(weights)"]])
      frame[["(weights)"]] <- NULL
    }
  }
  frame
}

# The model's own frame, with the source's other columns for clusters and the like.
model_table <- function(fit, model) {
  used <- if (!is.null(fit$source)) rows_used(fit$source, fit$frame)
  frame <- with_response(fit$frame, family_of(model))
  frame[["(offset)"]] <- fit$offset
  for (name in intersect(names(Filter(is.factor, frame)), gsub("`", "", fit$owners))) {
    columns <- fit$design[, gsub("`", "", fit$owners) == name, drop = FALSE]
    has_fewer <- ncol(columns) < nlevels(droplevels(frame[[name]])) - 1
    if (has_fewer) frame[[name]] <- unname(columns)
  }
  for (name in setdiff(names(used), c(names(frame), "", NA))) frame[[name]] <- used[[name]]
  attr(frame, "matching") <- sampling_columns(frame, fit$source)
  attr(frame, "is_matched_only") <- attr(fit$source, "is_matched_only")
  if (has_plain_design(model)) with_survey_design(frame, model$survey.design) else frame
}
