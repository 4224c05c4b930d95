# A formula's variables as the engine's terms.
#
# A study is an environment with `tables`, which gain a column for each variable that only R can
# compute; `roles`, the variables that the engine must be able to see inside any term; and
# `is_pooled`, which is set if the tables are samples and not imputations.

variable_name <- function(variable) {
  if (is.symbol(variable)) as.character(variable) else deparse1(variable, backtick = TRUE)
}

quote_name <- function(name) {
  ifelse(grepl("^[[:alpha:]][[:alnum:]._]*$", name), name, paste0("`", name, "`"))
}

has_file <- function(study) !all(vapply(study$tables, is.data.frame, NA))

column_names <- function(study) unique(unlist(lapply(study$tables, names)))

first_column <- function(study, name) {
  for (table in study$tables) {
    if (name %in% names(table)) {
      return(table[[name]])
    }
  }
}

# A name that R cannot find counts too, so that the engine can suggest the right one.
is_column <- function(study, variable, home) {
  if (!is.symbol(variable)) {
    return(FALSE)
  }
  name <- as.character(variable)
  elsewhere <- get0(name, home)
  name %in% column_names(study) || has_file(study) || is.null(elsewhere) || !is.atomic(elsewhere)
}

is_call_of <- function(variable, functions, operands = 1) {
  is.call(variable) && length(variable) == operands + 1 && deparse1(variable[[1]]) %in% functions
}

# log(a), factor(a) and I(a^2) are left to the engine, which computes them after any imputation.
engine_piece <- function(study, variable, home) {
  form <- if (is_call_of(variable, "log")) {
    list("log(%s)", variable[[2]])
  } else if (is_call_of(variable, c("factor", "as.factor"))) {
    list("factor(%s)", variable[[2]])
  } else if (is_call_of(variable, "I") && is_call_of(variable[[2]], "^", 2)) {
    power <- variable[[2]][[3]]
    if (is.numeric(power) && power %in% 1:20) list(paste0("%s^", power), variable[[2]][[2]])
  }
  if (is_column(study, form[[2]], home)) {
    sprintf(form[[1]], quote_name(engine_name(as.character(form[[2]]))))
  }
}

evaluate_on <- function(table, variable, home) {
  value <- eval(variable, table, home)
  if (inherits(value, "coxph.penalty") || any(endsWith(class(value), "smooth.spec"))) {
    refuse(variable_name(variable), " is a penalised term; fit that model and give the fit")
  }
  if (NROW(value) != nrow(table)) {
    refuse(
      variable_name(variable), " has ", NROW(value), " values and the data ", nrow(table),
      " rows; make it a column of the data",
      kind = "data"
    )
  }
  value
}

special_terms <- c(
  "frailty", "frailty.gamma", "frailty.gaussian", "frailty.t", "pspline", "ridge", "tt", "strata",
  "cluster", "s", "te", "ti", "t2", "lo", "Error", "sw", "csw"
)

is_own_function <- function(name, home) {
  found <- get0(name, home, mode = "function")
  !is.null(found) && !isNamespace(environment(found) %||% asNamespace("base"))
}

check_computable <- function(study, variable) {
  name <- variable_name(variable)
  if (is_call_of(variable, c("|", "||"), 2)) {
    refuse("(", name, ") is a random effect, which unlurk cannot fit; give the group as cluster")
  }
  head <- if (is.call(variable)) sub(".*::", "", deparse1(variable[[1]]))
  if (isTRUE(head %in% special_terms) && !is_own_function(head, environment(study$formula))) {
    refuse(
      name, " has a meaning of its own in another package's formula, which unlurk does not know; ",
      "fit that model and give the fit, or write a plain term"
    )
  }
  if (has_file(study)) {
    refuse("only R can compute ", name, "; read the file into a data frame first")
  }
}

# Samples are stacked first, so that a spline's knots or a mean are the same in both.
add_variable <- function(study, variable, home) {
  check_computable(study, variable)
  name <- variable_name(variable)
  needs <- intersect(all.vars(variable), column_names(study))
  able <- which(vapply(study$tables, function(table) all(needs %in% names(table)), NA))
  for (group in if (study$is_pooled && length(needs) > 0) list(able) else as.list(able)) {
    owner <- rep(group, vapply(study$tables[group], nrow, 0L))
    parts <- if (length(group) > 1) lapply(study$tables[group], `[`, needs) else study$tables[group]
    value <- evaluate_on(Reduce(rbind, parts), variable, home)
    for (i in group) {
      study$tables[[i]][[name]] <-
        if (is.matrix(value)) value[owner == i, , drop = FALSE] else value[owner == i]
    }
  }
}

is_made_from <- function(variable, role) {
  length(all.vars(role)) == 1 && all.vars(role) %in% all.vars(variable)
}

check_roles_are_seen <- function(study, variable, is_seen) {
  for (role in names(study$roles)) {
    own <- study$roles[[role]]
    is_recognised <- identical(variable, own) | (is.symbol(own) & is_seen)
    if (is_made_from(variable, own) && !is_recognised) {
      refuse(
        "the term ", variable_name(variable), " is computed from the ", role, "; leave it out, ",
        "write a product as a:b, or if it is the ", role, " give ", role, " = ",
        deparse1(variable_name(variable))
      )
    }
  }
}

# What the engine is to call a variable: several names if it is a matrix.
variable_pieces <- function(study, variable, home, may_be_piece = TRUE) {
  name <- variable_name(variable)
  is_there <- name %in% column_names(study) || is_column(study, variable, home)
  piece <- if (!is_there && may_be_piece) engine_piece(study, variable, home)
  check_roles_are_seen(study, variable, is_seen = is.symbol(variable) || !is.null(piece))
  if (!is.null(piece)) {
    return(piece)
  }
  if (!is_there) add_variable(study, variable, home)
  quote_name(names(column_parts(name, first_column(study, name))))
}

# The terms of a formula, each as a list of its variables. A dot never stands for `hidden`.
terms_of <- function(study, formula, hidden) {
  shared <- NULL
  if ("." %in% all.vars(formula)) {
    if (has_file(study)) refuse("a dot cannot stand for a file's columns; name them")
    shared <- study$tables[[1]][Reduce(intersect, lapply(study$tables, names))]
  }
  layout <- stats::terms(formula, data = shared)
  variables <- as.list(attr(layout, "variables"))[-1]
  terms <- lapply(attr(layout, "term.labels"), function(label) {
    variables[attr(layout, "factors")[, label] > 0]
  })
  hidden <- setdiff(hidden, all.vars(formula))
  is_shown <- function(term) !any(vapply(term, variable_name, "") %in% hidden)
  structure(
    Filter(is_shown, terms),
    intercept = attr(layout, "intercept") == 1,
    offsets = lapply(variables[attr(layout, "offset")], `[[`, 2)
  )
}

# The engine's option for a model's offsets, which add up.
offset_option <- function(study, offsets, home) {
  if (study$is_fitted) {
    return(if ("(offset)" %in% column_names(study)) list(offset = "(offset)"))
  }
  total <- Reduce(function(left, right) call("+", left, right), offsets)
  if (is.null(total)) {
    NULL
  } else if (is_call_of(total, "log") && is_column(study, total[[2]], home)) {
    list(exposure = engine_name(as.character(total[[2]])))
  } else {
    if (!is_column(study, total, home)) add_variable(study, total, home)
    list(offset = engine_name(variable_name(total)))
  }
}

term_texts <- function(study, term, home) {
  pieces <- lapply(term, variable_pieces, study = study, home = home)
  Reduce(function(left, right) as.vector(outer(left, right, paste, sep = ":")), pieces)
}

# "1" is an intercept alone.
term_list <- function(study, terms, home) {
  if (length(terms) == 0) "1" else unlist(lapply(terms, term_texts, study = study, home = home))
}
