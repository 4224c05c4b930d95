# Many results in one table.

# A formula for a table has its outcomes on the left, by +. Each is a column, log() of one, or any
# expression that R can compute, Surv() included.
unpack_outcomes <- function(study) {
  split <- function(side) {
    if (is_call_of(side, "+", 2)) c(split(side[[2]]), side[[3]]) else list(side)
  }
  whole <- study$formula
  outcomes <- times <- levels <- character()
  hidden <- all.vars(whole[[2]])
  for (response in split(whole[[2]])) {
    study$formula[[2]] <- response
    study$options$time <- NULL
    unpack_response(study)
    if (!is.null(study$options$trials)) refuse("in a table give the successes, and trials by name")
    outcomes <- c(outcomes, role_text(study, "outcome", study$formula[[2]]))
    times <- c(times, own_time(study, length(outcomes)))
    hidden <- c(hidden, study$hidden, times, variable_name(study$formula[[2]]))
    levels <- c(levels, second_level(study, study$formula[[2]]))
  }
  study$options$time <- NULL
  study$options$outcomes <- outcomes
  if (any(nzchar(times))) study$options$times <- times
  if (length(levels) == length(outcomes) && all(levels == levels[1])) {
    study$options$event <- levels[1]
  }
  study$hidden <- hidden
}

# The next Surv() would take the column of this one's times.
own_time <- function(study, place) {
  time <- study$options[["time"]]
  if (!identical(time, "(time)")) {
    return(if (is.null(time)) "" else quote_name(time))
  }
  if (place > 1 && !is.null(study$options$entry)) {
    refuse("in a table write Surv(time, event), and name the column of entries as entry")
  }
  name <- sprintf("(time %d)", place)
  for (i in seq_along(study$tables)) study$tables[[i]][[name]] <- study$tables[[i]][[time]]
  name
}

glance_result <- function(x, ...) {
  if (is.null(x[["row"]])) refuse("only a result with a worst case has a row; see tidy()")
  list2DF(flat_record(x$row))
}

# This is not a generic of its own, so that it can mask broom's glance() without harm.
glance <- function(x, ...) {
  if (inherits(x, "unlurk_result")) {
    return(glance_result(x))
  }
  need_package("generics")
  generics::glance(x, ...)
}

# A model that cannot be used gives its reason, as any row does.
row_of_entry <- function(entry, name, data, treatment, options) {
  row <- tryCatch(
    withCallingHandlers(
      glance_result(if (inherits(entry, "unlurk_result")) {
        entry
      } else {
        do.call(unlurk_bound, c(list(entry, data, treatment), options))
      }),
      unlurk_warning = function(doubt) {
        caution("in ", name, ": ", conditionMessage(doubt))
        invokeRestart("muffleWarning")
      }
    ),
    unlurk_error = function(fault) list(outcome = name, reason = conditionMessage(fault))
  )
  c(as.list(row)[names(row) != "group"], if (row$outcome != name) list(group = name))
}

collect_rows <- function(entries, data, treatment, options, output, progress) {
  if (!is.list(entries) || is.object(entries) || !all(nzchar(names(entries) %||% ""))) {
    refuse("give a formula such as y1 + y2 ~ z + x, or a named list of fitted models or of results")
  }
  shared <- options[names(options) != "labels"]
  for (name in intersect(names(shared), c("by", "negative_controls", "times"))) {
    refuse(name, " needs a formula and data, and not a list; leave it out")
  }
  if (length(shared) > 0 && any(vapply(entries, inherits, NA, "unlurk_result"))) {
    refuse(names(shared)[1], " cannot change a finished result; give it to unlurk_bound()")
  }
  rows <- Map(function(entry, name) {
    row_of_entry(entry, name, data, treatment, shared)
  }, entries, names(entries))
  table <- lapply(frame_of(unname(rows)), function(column) {
    if (all(is.na(column))) as.numeric(column) else column
  })
  run_on_tables(
    "table", list(list2DF(table)), list(collect = TRUE, labels = options$labels), output, progress
  )
}
