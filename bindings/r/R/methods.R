# The methods that all results share.

print.unlurk_result <- function(x, ...) {
  cat(attr(x, "text"))
  invisible(x)
}

summary.unlurk_result <- function(object, ...) {
  parts <- list(
    text = attr(object, "text"), table = main_table(object),
    benchmarks = if (isTRUE(object$worst_case$benchmarks_shown > 0)) benchmark_table(object),
    warnings = object$warnings
  )
  structure(parts, class = "unlurk_summary")
}

print.unlurk_summary <- function(x, digits = 4, ...) {
  cat(x$text)
  if (!is.null(x$benchmarks)) {
    cat("\nUnder the working law, with a confounder 1 to 3 times as strong as a covariate:\n")
    shown <- c("name", "multiple", "c_gamma", "c_delta", "estimate", "conf_low", "conf_high")
    print(x$benchmarks[shown], digits = digits, row.names = FALSE)
  }
  cat(if (length(x$warnings) > 0) "\nWarnings\n" else "\nThere were no warnings.\n")
  for (message in x$warnings) writeLines(strwrap(message, 88, initial = "  - ", prefix = "    "))
  invisible(x)
}

as.data.frame.unlurk_result <- function(x, ...) main_table(x)

coef.unlurk_result <- function(object, ...) {
  effects <- effect_table(object)
  stats::setNames(effects$estimate, effects$label)
}

confint.unlurk_result <- function(object, parm, level = object$level, ...) {
  effects <- effect_table(object)
  if (!is.numeric(level) || !isTRUE(level > 0 & level < 1)) {
    refuse("the level must be one number between 0 and 1, such as 0.95")
  }
  tails <- (1 + c(-level, level)) / 2
  limits <- cbind(effects$conf_low, effects$conf_high)
  if (level != object$level) {
    df <- if (is.null(effects[["df"]])) Inf else ifelse(is.na(effects$df), Inf, effects$df)
    limits <- effects$estimate + outer(effects$std_error * stats::qt(tails[2], df), c(-1, 1))
  }
  dimnames(limits) <- list(effects$label, paste(signif(100 * tails, 6), "%"))
  if (missing(parm)) limits else limits[parm, , drop = FALSE]
}

tidy_result <- function(x, conf.level = x$level, # nolint: object_name_linter. It is broom's.
                        exponentiate = FALSE, ...) {
  table <- main_table(x)
  if (!is.null(table[["estimate"]])) {
    table[c("conf_low", "conf_high")] <- as.data.frame(unname(confint(x, level = conf.level)))
    limits <- c("estimate", "conf_low", "conf_high", "robust_low", "robust_high")
    for (key in intersect(limits, if (exponentiate) names(table))) table[[key]] <- exp(table[[key]])
    table <- cbind(term = table[["treatment"]] %||% x$treatment$name, table)
  }
  dotted <- names(table) %in% effect_keys
  names(table)[dotted] <- chartr("_", ".", names(table)[dotted])
  table
}

# This is not a generic of its own, so that it can mask broom's tidy() without harm.
tidy <- function(x, ...) {
  if (inherits(x, "unlurk_result")) {
    return(tidy_result(x, ...))
  }
  need_package("generics")
  generics::tidy(x, ...)
}
