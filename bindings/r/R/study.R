# From a formula and data, or a fitted model, to the engine's tables and options.

new_study <- function(formula, tables, is_pooled = FALSE) {
  if (!inherits(formula, "formula") || length(formula) != 3) {
    refuse("the first argument must be a formula such as y ~ treatment + x1 + x2")
  }
  list2env(list(
    formula = formula, tables = tables, is_pooled = is_pooled, is_fitted = FALSE,
    roles = list(), options = list()
  ))
}

study_of <- function(x, data) {
  models <- models_of(x)
  if (is.null(models)) {
    if (is.null(data) && inherits(x, "formula")) refuse("data is missing; give a data frame")
    return(new_study(x, if (!is.null(data)) tables_of(data)))
  }
  sources <- if (is.null(data)) list(NULL) else tables_of(data)
  study <- new_study(stats::formula(models[[1]]), unname(Map(model_table, models, sources)))
  study$is_fitted <- TRUE
  study$options$outcome_family <- model_family(models[[1]])
  study
}

# The variable that a role's name means: a column, the formula's factor() of it, or an expression.
role_variable <- function(study, role, name) {
  if (!is_string(name) || !nzchar(name)) refuse(role, " must be the name of one column")
  layout <- stats::terms(study$formula, allowDotAsName = TRUE)
  written <- as.list(attr(layout, "variables"))[-1]
  for (candidate in c(name, sprintf(c("factor(%s)", "as.factor(%s)"), name))) {
    place <- match(candidate, vapply(written, variable_name, ""))
    if (!is.na(place)) {
      return(written[[place]])
    }
  }
  parsed <- if (!name %in% column_names(study)) tryCatch(str2lang(name), error = function(e) NULL)
  if (is_call_of(parsed, c("log", "factor", "I"))) parsed else as.name(name)
}

role_text <- function(study, role, variable) {
  may_be_piece <- has_file(study) || is_call_of(variable, "log")
  text <- variable_pieces(study, variable, environment(study$formula), may_be_piece)
  if (length(text) > 1) {
    refuse(
      "the ", role, " ", variable_name(variable), " has ", length(text), " columns; give one, ",
      "with a row for each unit"
    )
  }
  text
}

# As in glm(), a factor's second level is 1. Text has an order only once a model has given it one.
second_level <- function(study, variable) {
  column <- first_column(study, variable_name(variable))
  if (is.factor(column) || (study$is_fitted && is.character(column))) {
    levels <- levels(droplevels(as.factor(column)))
    if (length(levels) == 2 && !anyNA(levels)) levels[2]
  }
}

column_options <- function() with(option_table(), name[value %in% "COLUMN"])

# `roles` names columns, the treatment first. The caller's options overrule what a model implies.
run_study <- function(method, study, roles, options, output, progress) {
  if (any(c("outcome", "covariates") %in% names(options))) {
    refuse("the formula gives the outcome and the covariates; leave those options out")
  }
  check_option_names(method, options, option_table(method)$name)
  variables <- Map(function(role) role_variable(study, role, roles[[role]]), names(roles))
  variables <- c(list(outcome = study$formula[[2]]), variables)
  implied <- study$options
  for (role in names(variables)) implied[[role]] <- role_text(study, role, variables[[role]])
  implied$event <- second_level(study, variables$outcome)
  implied$treated <- second_level(study, variables$treatment)
  study$roles <- variables[-1]

  hidden <- c(
    unlist(lapply(variables, all.vars)), vapply(variables, variable_name, ""),
    unlist(attr(study$tables[[1]], "matching")), study$options$weights, study$options$cluster,
    unlist(options[intersect(names(options), column_options())]),
    "(weights)", "(cluster)", "(offset)", ".imp", ".id"
  )
  terms <- terms_of(study, study$formula, hidden)
  offset <- offset_option(study, attr(terms, "offsets"), environment(study$formula))
  if (!is.null(offset) && any(c("offset", "exposure") %in% names(options))) {
    refuse("the model already has an offset; leave out the arguments offset and exposure")
  }
  implied[names(offset)] <- offset
  is_covariate <- function(term) !identical(term, list(variables$treatment))
  implied$covariates <- term_list(study, Filter(is_covariate, terms), environment(study$formula))
  if (!attr(terms, "intercept")) implied$no_intercept <- TRUE

  for (name in names(options)) {
    value <- term_option(study, name, options[[name]], hidden)
    if (!is.null(value)) implied[[name]] <- value
  }
  run_on_tables(method, study$tables, implied, output, progress)
}
