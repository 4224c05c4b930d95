# From a formula and data, or a fitted model, to the engine's tables and options.

new_study <- function(formula, tables, is_pooled = FALSE) {
  if (!inherits(formula, "formula") || length(formula) != 3) {
    refuse("the first argument must be a formula such as y ~ treatment + x1 + x2")
  }
  list2env(c(split_at_bar(formula), list(
    tables = tables, is_pooled = is_pooled, is_fitted = FALSE,
    roles = list(), options = list(), hidden = character()
  )))
}

formula_study <- function(formula, data) {
  if (is.null(data) && inherits(formula, "formula")) refuse("data is missing; give a data frame")
  new_study(formula, if (!is.null(data)) tables_of(data))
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

# The names that a dot in a formula does not stand for.
hidden_names <- function(study, variables, options) {
  c(
    unlist(lapply(variables, all.vars)), vapply(variables, variable_name, ""), study$hidden,
    unlist(attr(study$tables[[1]], "matching")), study$options$weights, study$options$cluster,
    unlist(options[intersect(names(options), column_options())]),
    if (is.character(options[["by"]])) options$by else all.vars(options[["by"]]),
    "(weights)", "(cluster)", "(offset)", ".imp", ".id"
  )
}

worst_case_methods <- c("bound", "tip", "analyze", "table")

# With no intercept the first factor gets all its levels, so a factor treatment stands for one.
is_factor <- function(study, variable) {
  column <- first_column(study, variable_name(variable))
  is_call_of(variable, c("factor", "as.factor")) || !is.null(column) && !is.numeric(column)
}

# The options that the right side of the formula implies.
right_side_options <- function(study, method, hidden) {
  home <- environment(study$formula)
  written <- terms_of(study, study$formula, hidden)
  terms <- without_survival_terms(study, written)
  is_treatment <- function(variable) identical(variable, study$roles$treatment)
  others <- lapply(terms, Filter, f = Negate(is_treatment))
  has_worst_case <- method %in% worst_case_methods
  has_own_intercept <- length(study$options$fixed_effects) > 0 ||
    is_factor(study, study$roles$treatment) && any(lengths(others) == 0)
  is_product <- has_worst_case & lengths(others) < lengths(terms) & lengths(others) > 0
  covariates <- terms[lengths(others) > 0 & !is_product]
  c(offset_option(study, attr(written, "offsets"), home), Filter(Negate(is.null), list(
    covariates = term_list(study, covariates, home),
    modifiers = if (any(is_product)) term_list(study, others[is_product], home),
    together = if (has_worst_case) together_text(study, covariates, home),
    fixed_effects = if (has_worst_case) {
      unlist(lapply(study$fixed_effects, variable_pieces, study = study, home = home))
    },
    matched_only = if (has_worst_case) attr(study$tables[[1]], "is_matched_only"),
    no_intercept = if (!attr(written, "intercept") && !has_own_intercept) TRUE
  )))
}

check_no_clash <- function(implied, given) {
  for (alike in list(c("offset", "exposure"), "modifiers", "time", "trials", "baseline_strata")) {
    if (any(alike %in% implied) && any(alike %in% given)) {
      refuse(
        "the model already has ", if (alike[1] == "offset") "an " else "its ", alike[1],
        "; leave out ", intersect(alike, given)[1]
      )
    }
  }
}

# `roles` names columns, the treatment first. The caller's options overrule what a model implies.
run_study <- function(method, study, roles, options, output, progress) {
  if (any(c("outcome", "outcomes", "covariates") %in% names(options))) {
    refuse("the formula gives the outcome and the covariates; leave those options out")
  }
  also <- if (!is.null(study$alone)) option_table("bound")$name
  check_option_names(method, options, c(option_table(method)$name, also))
  variables <- Map(function(role) role_variable(study, role, roles[[role]]), names(roles))
  variables <- c(list(outcome = study$formula[[2]]), variables)
  implied <- Map(role_text, list(study), names(variables), variables)
  names(implied) <- names(variables)
  implied$event <- second_level(study, variables$outcome)
  if (method == "table") implied[c("outcome", "event")] <- NULL
  implied$treated <- second_level(study, variables$treatment)
  study$roles <- variables[-1]

  hidden <- hidden_names(study, variables, options)
  implied <- c(implied, right_side_options(study, method, hidden), study$options)
  check_no_clash(names(implied), names(Filter(Negate(is.null), options)))
  varies <- !is.null(implied$modifiers)
  if (!is.null(options$predictions)) implied[c("together", "matched_only")] <- NULL
  for (name in names(options)) {
    value <- term_option(study, name, options[[name]], hidden)
    if (!is.null(value)) implied[[name]] <- c(if (name == "fixed_effects") implied[[name]], value)
  }
  implied <- c(implied, study$given[setdiff(names(study$given), names(implied))])
  alone <- if (varies) "a model with products with the treatment" else study$alone
  if (!is.null(alone) && method != "table") {
    return(run_worst_case(method, alone, study$tables, implied, output, progress))
  }
  run_on_tables(method, study$tables, implied, output, progress)
}
