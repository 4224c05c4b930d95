# The engine's tree as a list of vectors and data frames.

is_record <- function(x) is.list(x) && !is.null(names(x))

# list(bias = list(estimate = 1)) becomes list(bias_estimate = 1).
flat_record <- function(record) {
  for (key in names(Filter(is_record, record))) {
    inner <- record[[key]]
    record[[key]] <- NULL
    record[paste0(key, "_", names(inner))] <- inner
  }
  record
}

frame_of <- function(records) {
  records <- lapply(records, flat_record)
  keys <- unique(unlist(lapply(records, names)))
  list2DF(lapply(stats::setNames(nm = keys), function(key) {
    cells <- lapply(records, function(record) if (key %in% names(record)) record[[key]] else NA)
    if (any(vapply(cells, is.list, NA))) lapply(cells, simplified) else unlist(cells)
  }))
}

simplified <- function(node) {
  if (!is.list(node)) {
    node
  } else if (is_record(node)) {
    lapply(node, simplified)
  } else if (length(node) == 0) {
    character()
  } else if (is_record(node[[1]])) {
    frame_of(node)
  } else {
    unlist(node)
  }
}

effect_keys <- c("estimate", "std_error", "conf_low", "conf_high", "p_value")

new_result <- function(method, outcome) {
  result <- simplified(outcome$tree)
  # Cox's model has only the worst case, whichever method was asked.
  if (!is.null(result[["source"]])) method <- "bound"
  is_correction <- !is.null(result[["headline"]])
  if (is_correction) {
    lead <- match(result$headline, result$estimates$estimator)
    result[effect_keys] <- result$estimates[lead, effect_keys]
  }
  kinds <- c(method, if (method == "analyze") c("sweep", "tip"), if (is_correction) "correction")
  class <- paste0("unlurk_", c(kinds, "result"))
  structure(result, text = outcome$text, figures = outcome$figures, class = class)
}

row_of <- function(x, keys) list2DF(unclass(x)[intersect(keys, names(x))])

point_keys <- c(
  "c_gamma", "c_delta", "c_interaction", "status", effect_keys, "df",
  "boot_std_error", "boot_conf_low", "boot_conf_high", "boot_failed"
)
bound_keys <- c("bias", "bound_low", "bound_high", "bound_conf_low", "bound_conf_high")

tipping_table <- function(x) {
  name <- names(x$tipping)
  data.frame(
    name = name,
    strength = unlist(x$tipping, use.names = FALSE),
    reached = unname(c(numeric(), unlist(x$reached))[name]),
    reason = unname(c(character(), unlist(x$reasons))[name])
  )
}

# The effect under a confounder 1 to 3 times as strong as a covariate, working against the result.
benchmark_table <- function(x) {
  if (is.data.frame(x[["benchmarks"]])) {
    do.call(rbind, unname(Map(
      function(name, points) cbind(name = name, points), x$benchmarks$name, x$benchmarks$adverse
    )))
  }
}

main_table <- function(x) {
  if (inherits(x, "unlurk_fit")) {
    row_of(x, c(point_keys, "n", bound_keys))
  } else if (inherits(x, "unlurk_simulate") && is.null(x[["estimates"]])) {
    row_of(x, c(
      "design", "n", "replicates", "truth", "mean", "sd", "median", "mean_std_error", "coverage",
      "failed"
    ))
  } else if (inherits(x, "unlurk_table")) {
    x$rows
  } else if (class(x)[1] == "unlurk_tip") {
    tipping_table(x)
  } else {
    x[[intersect(c("points", "estimates", "columns", "backends"), names(x))]]
  }
}

# The estimates of the effect, each with a `label`.
effect_table <- function(x) {
  is_ordinary <- class(x)[1] %in% c("unlurk_tip", "unlurk_bound")
  table <- if (is_ordinary) row_of(x$ordinary, point_keys) else main_table(x)
  if (is.null(table[["estimate"]])) refuse("this result holds no estimate of an effect")
  table$label <- if (inherits(x, "unlurk_correction")) {
    table$estimator
  } else if (inherits(x, "unlurk_table")) {
    group <- ifelse(is.na(table$by), table$group, paste(table$by, "=", table$group))
    ifelse(is.na(table$group), table$outcome, sprintf("%s (%s)", table$outcome, group))
  } else if (inherits(x, "unlurk_sweep")) {
    interaction <- ifelse(table$c_interaction == 0, "", sprintf(", %g", table$c_interaction))
    sprintf("(%g, %g%s)", table$c_gamma, table$c_delta, interaction)
  } else {
    x$treatment$name
  }
  table
}
