# Calling the engine, and raising what it reports as R's conditions.

error_kinds <- c("argument", "data", "numeric", "memory", "output", "device", "cancelled")

refuse <- function(..., kind = "argument", result = NULL) {
  class <- c(paste0("unlurk_", kind, "_error"), "unlurk_error")
  stop(errorCondition(paste0(...), result = result, class = class))
}

caution <- function(...) warning(warningCondition(paste0(...), class = "unlurk_warning"))

with_warning <- function(result, ...) {
  result$warnings <- c(result$warnings, paste0(...))
  caution(...)
  result
}

is_string <- function(x) is.character(x) && length(x) == 1 && !is.na(x)

# "-" would be standard input to the engine.
engine_path <- function(path) ifelse(path == "-", "./-", path.expand(path))

# `operand` is a list of tables, or a design.
call_engine <- function(method, operand, texts, outputs = character(), progress = FALSE) {
  width <- as.integer(getOption("width"))
  outcome <- .Call(c_run_method, method, operand, texts, outputs, isTRUE(progress), width)
  result <- if (!is.null(outcome$tree)) new_result(method, outcome)
  if (outcome$status != 0) {
    refuse(outcome$error, kind = error_kinds[outcome$status], result = result)
  }
  for (message in result$warnings) caution(message)
  result
}

run_on_tables <- function(method, tables, options, output = NULL, progress = FALSE) {
  if (!is.null(output) && !is_string(output)) refuse("output must be the name of a directory")
  if (method != "describe") options$labels <- with_own_labels(options[["labels"]], tables)
  texts <- option_texts(method, options)
  has_terms <- method != "describe" && is.null(options$collect)
  tables <- lapply(tables, engine_table, mentioned = if (has_terms) texts[names(texts) != "labels"])
  outputs <- if (is.null(output)) character() else engine_path(output)
  call_engine(method, tables, texts, outputs, progress)
}

# For a model that has only the worst case, whichever method was asked. `what` is that model.
run_worst_case <- function(method, what, tables, options, output, progress) {
  if (method %in% c("fit", "sweep")) {
    refuse(what, " has no estimate at a given strength; unlurk_bound() gives its worst case")
  }
  check_option_names(method, options, c(option_table(method)$name, option_table("bound")$name))
  options <- options[names(options) %in% option_table("bound")$name]
  result <- run_on_tables("bound", tables, options, output, progress)
  if (method == "bound") {
    return(result)
  }
  with_warning(
    result, what, " has no estimate under a working law, so that is left out; this is the worst ",
    "case alone, as unlurk_bound() gives it"
  )
}
