# A function for each command of the program.

# `frame` is that of the function the user called, and `home` is where the call was written.
run_sensitivity <- function(method, frame, home, options, output = NULL) {
  first <- get("formula", frame)
  data <- frame$data
  if (is_balancing(first)) {
    if (!inherits(data, "formula")) refuse("give the outcome's formula too, such as y ~ z + x1")
    data <- first
    first <- frame$data
  }
  treatment <- frame$treatment %||% if (is_balancing(data)) variable_name(data$formula[[2]])
  run <- function(study, treatment, alone = NULL) {
    if (!is.null(frame$family)) study$options$outcome_family <- family_name(frame$family)
    weights <- argument_values(study, substitute(weights, frame), frame$weights, home)
    cluster <- argument_values(study, substitute(cluster, frame), frame$cluster, home)
    if (is.null(weights[[1]]) && method %in% worst_case_methods) {
      options <- with_balance(options, study$tables[[1]])
    }
    study$options$weights <- weights_option(study, weights)
    study$options$cluster <- cluster_option(study, cluster)
    study$alone <- alone
    if (method == "table") unpack_outcomes(study) else unpack_response(study)
    run_study(method, study, list(treatment = treatment), options, output, frame$progress)
  }
  models <- models_of(first)
  if (is.null(models)) {
    if (!is.null(frame$vcov)) refuse("vcov is for a fitted model; give cluster with a formula")
    study <- formula_study(first, data)
    doubt <- check_fixed_effects(study)
    result <- run(study, treatment)
    return(if (is.null(doubt)) result else with_warning(result, doubt))
  }
  is_given <- function(name) !is.null(do.call(substitute, list(as.name(name), frame)))
  given <- c(
    Filter(is_given, c("family", "weights", "cluster")), names(Filter(Negate(is.null), options))
  )
  run_fitted(models, data, treatment, frame$vcov, given, run) %||% run_untested(
    method, models[[1]], untested_options(models[[1]], data, treatment, frame$vcov, options),
    output, frame$progress
  )
}

unlurk_fit <- function(formula, data = NULL, treatment = NULL, c_gamma = NULL, c_delta = NULL, ...,
                       family = NULL, weights = NULL, cluster = NULL, progress = interactive()) {
  options <- list(c_gamma = c_gamma, c_delta = c_delta, ...)
  run_sensitivity("fit", environment(), parent.frame(), options)
}

unlurk_sweep <- function(formula, data = NULL, treatment = NULL, c_gamma = NULL, c_delta = NULL,
                         ..., family = NULL, weights = NULL, cluster = NULL, output = NULL,
                         progress = interactive()) {
  options <- list(c_gamma = c_gamma, c_delta = c_delta, ...)
  run_sensitivity("sweep", environment(), parent.frame(), options, output)
}

unlurk_tip <- function(formula, data = NULL, treatment = NULL, ..., family = NULL,
                       weights = NULL, cluster = NULL, vcov = NULL, progress = interactive()) {
  run_sensitivity("tip", environment(), parent.frame(), list(...))
}

unlurk_analyze <- function(formula, data = NULL, treatment = NULL, ..., family = NULL,
                           weights = NULL, cluster = NULL, vcov = NULL, output = NULL,
                           progress = interactive()) {
  run_sensitivity("analyze", environment(), parent.frame(), list(...), output)
}

unlurk_bound <- function(formula = NULL, data = NULL, treatment = NULL, ..., family = NULL,
                         weights = NULL, cluster = NULL, vcov = NULL, output = NULL,
                         progress = interactive()) {
  if (!is.null(formula)) {
    return(run_sensitivity("bound", environment(), parent.frame(), list(...), output))
  }
  given <- intersect(c("data", "family", "weights", "cluster", "vcov"), names(match.call()))
  if (length(given) > 0) refuse(given[1], " needs a formula; a finished estimate takes neither")
  run_on_tables("bound", list(), list(treatment = treatment, ...), output, progress)
}

unlurk_table <- function(formula, data = NULL, treatment = NULL, ..., family = NULL,
                         weights = NULL, cluster = NULL, output = NULL, progress = interactive()) {
  if (inherits(formula, "formula") || is_balancing(formula)) {
    return(run_sensitivity("table", environment(), parent.frame(), list(...), output))
  }
  if (!is.null(c(family, substitute(weights), substitute(cluster)))) {
    refuse("family, weights and cluster are for a formula; each model has its own")
  }
  collect_rows(formula, data, treatment, list(...), output, progress)
}

# The corrections take no weights, so a matching would be lost on them.
correction_study <- function(formula, ...) {
  tables <- do.call(c, lapply(list(...), tables_of))
  for (table in Filter(function(table) length(attr(table, "matching")) > 0, tables)) {
    complain <- if (is_guessed(table)) caution else refuse
    complain("this method cannot use a matching's weights; give the data as it was before matching")
  }
  new_study(formula, tables, is_pooled = TRUE)
}

# `lists` are the roles that may hold several terms, and `frame` is as for run_sensitivity().
run_surveyed <- function(method, study, lists, frame, home, options) {
  weights <- argument_values(study, substitute(weights, frame), frame$weights, home)
  cluster <- argument_values(study, substitute(cluster, frame), frame$cluster, home)
  if (!is.null(weights[[1]])) study$options$weights <- weights_option(study, weights)
  if (!is.null(cluster[[1]])) study$options$cluster <- cluster_option(study, cluster)
  is_list <- vapply(lists, function(role) inherits(role, "formula") || length(role) > 1, NA)
  for (role in lists[is_list]) {
    study$hidden <- c(study$hidden, if (is.character(role)) role else all.vars(role))
  }
  roles <- c(list(treatment = get("treatment", frame)), lists[!is_list])
  run_study(method, study, roles, c(lists[is_list], options), frame$output, frame$progress)
}

unlurk_negcontrol <- function(formula, data, treatment, nc_exposure, nc_outcome, ...,
                              weights = NULL, cluster = NULL, output = NULL,
                              progress = interactive()) {
  controls <- list(nc_exposure = nc_exposure, nc_outcome = nc_outcome)
  study <- correction_study(formula, data)
  run_surveyed("negcontrol", study, controls, environment(), parent.frame(), list(...))
}

unlurk_mnar <- function(formula, data, treatment, ..., output = NULL, progress = interactive()) {
  roles <- list(treatment = treatment)
  run_study("mnar", correction_study(formula, data), roles, list(...), output, progress)
}

unlurk_tsiv <- function(formula, primary, auxiliary, treatment, instrument, ...,
                        weights = NULL, cluster = NULL, output = NULL, progress = interactive()) {
  study <- correction_study(formula, primary, auxiliary)
  instruments <- list(instrument = instrument)
  run_surveyed("tsiv", study, instruments, environment(), parent.frame(), list(...))
}

unlurk_describe <- function(data, ..., progress = interactive()) {
  run_on_tables("describe", tables_of(data), list(...), progress = progress)
}

unlurk_backends <- function() call_engine("backends", list(), character())

unlurk_simulate <- function(design, ..., replicates = NULL, progress = interactive()) {
  if (!is_string(design)) refuse('design must be a name such as "beta-u"')
  texts <- option_texts("simulate", list(replicates = replicates, ...))
  if (!is.null(replicates)) {
    return(call_engine("simulate", enc2utf8(design), texts, progress = progress))
  }
  parts <- if (startsWith(design, "tsiv")) c("primary", "auxiliary") else "sample"
  paths <- tempfile(parts, fileext = ".csv")
  on.exit(unlink(paths))
  call_engine("simulate", enc2utf8(design), texts, paths, progress)
  samples <- stats::setNames(lapply(paths, utils::read.csv), parts)
  if (length(samples) == 1) samples[[1]] else samples
}
