# The parts of a formula that are not plain terms: Surv(), cbind(), strata(), cluster() and a bar.

is_survival_call <- function(variable, name) {
  is.call(variable) && deparse1(variable[[1]]) %in% c(name, paste0("survival::", name))
}

labels_of_side <- function(side) or_null(labels_in(stats::as.formula(call("~", side))))

# One with two values is as likely to have been meant as an instrument.
check_fixed_effects <- function(study) {
  for (way in study$fixed_effects) {
    name <- variable_name(way[[2]])
    if (length(unique(stats::na.omit(first_column(study, name)))) == 2) {
      return(paste0(
        "'", name, "' is after the bar, so it is adjusted for as a fixed effect; the bound does ",
        "not apply to an instrument, and before the bar it gets no such warning"
      ))
    }
  }
}

# y ~ x | a + b^c has a and the pairs of b and c as factors, as in fixest.
split_at_bar <- function(formula) {
  right <- formula[[3]]
  has_bar <- is_call_of(right, "|", 2)
  if (is_call_of(formula[[2]], "~", 2) || has_bar && "|" %in% all.names(right[[2]])) {
    refuse("the formula has instruments or random effects, which unlurk cannot fit; leave them out")
  }
  if (!has_bar) {
    return(list(formula = formula, fixed_effects = list()))
  }
  if (any(c("[", "[[", "/", "*") %in% all.names(right[[3]]))) {
    refuse("after the bar give factors such as a + b or a^b; write a slope as a:x, before it")
  }
  if (any(labels_of_side(right[[3]]) %in% c(".", labels_of_side(right[[2]])))) {
    refuse(
      "the terms after the bar look like instruments, and the bound does not apply to such a fit; ",
      "after a bar unlurk takes fixed effects"
    )
  }
  ways <- Filter(is.language, cluster_ways(right[[3]]))
  factors <- lapply(ways, function(way) call("factor", way))
  formula[[3]] <- Reduce(function(terms, one) call("+", terms, one), factors, right[[2]])
  list(formula = formula, fixed_effects = factors)
}

# Puts columns in the place of a response that is a matrix. `parts` makes them, the outcome first.
split_response <- function(study, outcome, parts) {
  whole <- variable_name(study$formula[[2]])
  for (i in seq_along(study$tables)) {
    columns <- parts(study$tables[[i]][[whole]])
    options <- names(columns)[-1]
    study$tables[[i]][[whole]] <- NULL
    study$tables[[i]][c(outcome, paste0("(", options, ")"))] <- columns
  }
  study$options[options] <- paste0("(", options, ")")
  study$hidden <- c(all.vars(study$formula[[2]]), paste0("(", options, ")"))
  study$formula[[2]] <- as.name(outcome)
}

survival_parts <- function(times) {
  if (!attr(times, "type") %in% c("right", "counting")) {
    refuse(
      "the times are of the type '", attr(times, "type"), "'; give right-censored ones with one ",
      "kind of event, with or without late entry, and name a column of any other in competing"
    )
  }
  known <- !is.na(times)
  columns <- unclass(times)
  columns[known, ] <- unclass(survival::aeqSurv(times[known])) # near ties are ties, as in coxph()
  last <- ncol(columns)
  c(
    list(event = columns[, last], time = columns[, last - 1]),
    if (last == 3) list(entry = columns[, 1])
  )
}

trial_parts <- function(counts) {
  list(successes = counts[, 1], trials = round(counts[, 1] + counts[, 2], 12))
}

# A file's columns can only be named.
name_survival_columns <- function(study) {
  columns <- rev(as.list(study$formula[[2]])[-1])
  if (!is.null(names(columns)) || !length(columns) %in% 2:3 || !is_list_of(columns, is.symbol)) {
    refuse("with a file, write Surv(time, event) or Surv(start, stop, event) with its columns")
  }
  study$options[c("time", "entry")[seq_along(columns[-1])]] <- lapply(columns[-1], as.character)
  study$formula[[2]] <- columns[[1]]
}

# The event's name is Surv()'s last argument, or that of a column which holds a Surv().
unpack_survival <- function(study) {
  need_package("survival")
  response <- study$formula[[2]]
  name <- variable_name(response)
  environment(study$formula) <- list2env(
    list(Surv = survival::Surv, strata = survival::strata),
    parent = environment(study$formula)
  )
  if (!name %in% column_names(study)) add_variable(study, response, environment(study$formula))
  event <- if (length(response) > 2) variable_name(response[[length(response)]])
  split_response(study, if (is.symbol(response)) name else event %||% "(event)", survival_parts)
}

unpack_response <- function(study) {
  response <- study$formula[[2]]
  name <- variable_name(response)
  if (is_survival_call(response, "Surv") || inherits(first_column(study, name), "Surv")) {
    return(if (has_file(study)) name_survival_columns(study) else unpack_survival(study))
  }
  is_bound <- is_call_of(response, "cbind", 2)
  if (is_bound && !name %in% column_names(study)) {
    add_variable(study, response, environment(study$formula))
  }
  if (NCOL(first_column(study, name)) == 2) {
    split_response(study, if (is_bound) variable_name(response[[2]]) else name, trial_parts)
  }
}

# The column of the groups that strata() or cluster() terms make together.
groups_column <- function(study, option, terms) {
  variables <- lapply(terms, `[[`, 1)
  home <- environment(study$formula)
  parts <- if (study$is_fitted) {
    lapply(variables, function(variable) as.name(variable_name(variable)))
  } else {
    do.call(c, lapply(variables, function(variable) {
      arguments <- as.list(variable)[-1]
      arguments[!nzchar(names(arguments) %||% character(length(arguments)))]
    }))
  }
  way <- if (length(parts) == 1) parts[[1]] else crossing_of(parts)
  row_option(study, option, part_values(study, way, home))
}

# Takes strata() and cluster() out of a survival model's terms, into the study's options.
without_survival_terms <- function(study, terms) {
  options <- c(strata = "baseline_strata", cluster = "cluster")
  has_clusters <- !is.null(study$options$time) || !study$is_fitted
  has_times <- !is.null(c(study$options[["time"]], study$options[["times"]]))
  for (name in c(if (has_times) "strata", if (has_clusters) "cluster")) {
    is_own <- lengths(terms) == 1 & vapply(lapply(terms, `[[`, 1), is_survival_call, NA, name)
    # To a fitted model that still has the prefix, survival::strata() was a plain factor.
    if (study$is_fitted) is_own <- is_own & !grepl("^list\\(survival::", as.character(terms))
    if (any(is_own)) {
      option <- options[[name]]
      if (!is.null(study$options[[option]])) refuse("the formula has ", name, "() too; give one")
      study$options[[option]] <- groups_column(study, option, terms[is_own])
    }
    terms <- terms[!is_own]
  }
  terms
}
