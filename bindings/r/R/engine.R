# Calling the engine, and raising what it reports as R's conditions.

error_kinds <- c("argument", "data", "numeric", "memory", "output", "device", "cancelled")

refuse <- function(..., kind = "argument", result = NULL) {
  class <- c(paste0("unlurk_", kind, "_error"), "unlurk_error")
  stop(errorCondition(paste0(...), result = result, class = class))
}

is_string <- function(x) is.character(x) && length(x) == 1 && !is.na(x)

# "-" would be standard input to the engine.
engine_path <- function(path) ifelse(path == "-", "./-", path.expand(path))

# `operand` is a list of tables, or a design.
call_engine <- function(method, operand, texts, outputs = character(), progress = FALSE) {
  outcome <- .Call(c_run_method, method, operand, texts, outputs, isTRUE(progress))
  result <- if (!is.null(outcome$tree)) new_result(method, outcome$tree, outcome$text)
  if (outcome$status != 0) {
    refuse(in_r_words(outcome$error), kind = error_kinds[outcome$status], result = result)
  }
  for (message in result$warnings) warning(warningCondition(message, class = "unlurk_warning"))
  result
}

run_on_tables <- function(method, tables, options, output = NULL, progress = FALSE) {
  if (!is.null(output) && !is_string(output)) refuse("output must be the name of a directory")
  texts <- option_texts(method, options)
  tables <- lapply(tables, engine_table, mentioned = if (method != "describe") texts)
  outputs <- if (is.null(output)) character() else engine_path(output)
  call_engine(method, tables, texts, outputs, progress)
}
