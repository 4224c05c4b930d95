# R's values as the text of options.

command_names <- function() .Call(c_list_commands)

# `value` is a placeholder, and NA for a flag.
option_table <- function(method = NULL) {
  parts <- .Call(c_list_options, method)
  data.frame(name = chartr("-", "_", parts[1, ]), value = parts[2, ], help = parts[3, ])
}

unlurk_options <- function(method) {
  options <- option_table(match.arg(method, setdiff(command_names(), "backends")))
  options$value[is.na(options$value)] <- "TRUE|FALSE"
  options
}

number_text <- function(x) {
  short <- sprintf("%.15g", x)
  ifelse(as.numeric(short) == x, short, sprintf("%.17g", x))
}

truth_text <- function(value, name, words) {
  if (!isTRUE(value) && !isFALSE(value)) refuse(name, " must be TRUE or FALSE")
  words[1 + value]
}

option_text <- function(value, name, placeholder) {
  if (!is.atomic(value) || anyNA(value)) {
    refuse(name, " must be text, numbers, TRUE or FALSE, with nothing missing")
  }
  if (is.na(placeholder)) {
    return(truth_text(value, name, c("false", "true")))
  }
  if (placeholder == "yes|no" && is.logical(value)) value <- truth_text(value, name, c("no", "yes"))
  if (name == "labels" && !is.null(names(value))) {
    value <- sprintf("`%s`=`%s`", engine_name(names(value)), engine_name(value))
  }
  items <- if (is.numeric(value)) number_text(as.double(value)) else value
  paste(enc2utf8(as.character(items)), collapse = ",")
}

check_option_names <- function(method, options, known) {
  given <- names(options)
  if (length(options) > 0 && (is.null(given) || !all(nzchar(given)))) {
    refuse("an option has no name; write it as name = value")
  }
  if (anyDuplicated(given)) refuse(given[anyDuplicated(given)], " is given twice; leave one out")
  for (name in setdiff(given, known)) {
    distance <- utils::adist(name, known)
    refuse(
      "unlurk_", method, "() has no option '", name, "'; ",
      if (min(distance) <= 2) {
        sprintf("did you mean '%s'?", known[which.min(distance)])
      } else {
        sprintf('see unlurk_options("%s")', method)
      }
    )
  }
}

# The options that are not NULL, by their names in the C API.
option_texts <- function(method, options) {
  known <- option_table(method)
  check_option_names(method, options, known$name)
  options <- Filter(Negate(is.null), options)
  texts <- vapply(names(options), function(name) {
    option_text(options[[name]], name, known$value[known$name == name])
  }, "")
  stats::setNames(texts, chartr("_", "-", as.character(names(options))))
}
