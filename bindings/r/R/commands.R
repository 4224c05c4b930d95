# A function for each command of the program.

# `frame` is that of the function the user called, and `home` is where the call was written.
run_sensitivity <- function(method, frame, home, options, output = NULL) {
  study <- study_of(get("formula", frame), get("data", frame))
  family <- get("family", frame)
  if (!is.null(family)) study$options$outcome_family <- family_name(family)
  weights <- row_values(study, substitute(weights, frame), get("weights", frame), home)
  study$options$weights <- row_option(study, "weights", weights)
  study$options$cluster <-
    cluster_option(study, substitute(cluster, frame), get("cluster", frame), home)
  roles <- list(treatment = get("treatment", frame))
  run_study(method, study, roles, options, output, get("progress", frame))
}

unlurk_fit <- function(formula, data = NULL, treatment, c_gamma, c_delta, ..., family = NULL,
                       weights = NULL, cluster = NULL, progress = interactive()) {
  options <- list(c_gamma = c_gamma, c_delta = c_delta, ...)
  run_sensitivity("fit", environment(), parent.frame(), options)
}

unlurk_sweep <- function(formula, data = NULL, treatment, c_gamma, c_delta, ..., family = NULL,
                         weights = NULL, cluster = NULL, progress = interactive()) {
  options <- list(c_gamma = c_gamma, c_delta = c_delta, ...)
  run_sensitivity("sweep", environment(), parent.frame(), options)
}

unlurk_tip <- function(formula, data = NULL, treatment, ..., family = NULL,
                       weights = NULL, cluster = NULL, progress = interactive()) {
  run_sensitivity("tip", environment(), parent.frame(), list(...))
}

unlurk_analyze <- function(formula, data = NULL, treatment, ..., family = NULL, weights = NULL,
                           cluster = NULL, output = NULL, progress = interactive()) {
  run_sensitivity("analyze", environment(), parent.frame(), list(...), output)
}

unlurk_bound <- function(formula = NULL, data = NULL, treatment = NULL, ..., family = NULL,
                         weights = NULL, cluster = NULL, output = NULL, progress = interactive()) {
  if (!is.null(formula)) {
    return(run_sensitivity("bound", environment(), parent.frame(), list(...), output))
  }
  given <- intersect(c("data", "family", "weights", "cluster"), names(match.call()))
  if (length(given) > 0) refuse(given[1], " needs a formula; a finished estimate takes neither")
  run_on_tables("bound", list(), list(treatment = treatment, ...), output, progress)
}

# The companion methods take no weights, so a matching would be lost on them.
companion_study <- function(formula, ...) {
  tables <- do.call(c, lapply(list(...), tables_of))
  if (length(unlist(lapply(tables, attr, "matching"))) > 0) {
    refuse("this method cannot use a matching's weights; give the data as it was before matching")
  }
  new_study(formula, tables, is_pooled = TRUE)
}

unlurk_negcontrol <- function(formula, data, treatment, nc_exposure, nc_outcome, ...,
                              output = NULL, progress = interactive()) {
  roles <- list(treatment = treatment, nc_exposure = nc_exposure, nc_outcome = nc_outcome)
  run_study("negcontrol", companion_study(formula, data), roles, list(...), output, progress)
}

unlurk_mnar <- function(formula, data, treatment, ..., output = NULL, progress = interactive()) {
  roles <- list(treatment = treatment)
  run_study("mnar", companion_study(formula, data), roles, list(...), output, progress)
}

unlurk_tsiv <- function(formula, primary, auxiliary, treatment, instrument, ...,
                        output = NULL, progress = interactive()) {
  study <- companion_study(formula, primary, auxiliary)
  roles <- list(treatment = treatment, instrument = instrument)
  run_study("tsiv", study, roles, list(...), output, progress)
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
