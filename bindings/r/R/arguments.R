# Arguments that R users write as formulas, bare names or vectors.

# What an argument means in each table. `value` is not touched if it is `written` in columns.
row_values <- function(study, written, value, home, is_formula_kept = FALSE) {
  in_columns <- any(all.vars(written) %in% column_names(study))
  if (is.symbol(written)) {
    name <- as.character(written)
    value <- if (in_columns) name else tryCatch(value, error = function(fault) name)
    if (is.function(value)) value <- name
  } else if (in_columns && !is_call_of(written, "~") && !is_call_of(written, "$", 2)) {
    return(lapply(study$tables, function(table) eval(written, table, home)))
  }
  if (is_formula_kept || !inherits(value, "formula")) {
    return(rep(list(value), length(study$tables)))
  }
  inner <- value[[length(value)]]
  row_values(study, inner, eval(inner, environment(value)), environment(value))
}

# In a formula for clusters, a + b is two ways and a / b is nested, so neither is arithmetic.
cluster_ways <- function(inner) {
  if (is_call_of(inner, "+", 2)) {
    c(cluster_ways(inner[[2]]), cluster_ways(inner[[3]]))
  } else if (is_call_of(inner, "/", 2)) {
    cluster_ways(inner[[2]])
  } else if (is_call_of(inner, ":", 2)) {
    crossed <- c(quote(interaction), lapply(all.vars(inner), as.name), drop = TRUE, sep = "\t")
    list(call("as.integer", as.call(crossed)))
  } else {
    list(inner)
  }
}

# `value` is not touched if it is `written` in columns.
cluster_option <- function(study, written, value, home) {
  values <- row_values(study, written, value, home, is_formula_kept = TRUE)
  given <- values[[1]]
  if (is.character(given) && length(given) == 2) {
    return(engine_name(given))
  }
  if (!inherits(given, "formula")) {
    return(row_option(study, "cluster", values))
  }
  ways <- cluster_ways(given[[length(given)]])
  unlist(Map(function(way, name) {
    home <- environment(given)
    row_option(study, name, row_values(study, way, eval(way, home), home))
  }, ways, make.unique(rep("cluster", length(ways)))))
}

# The column of weights or clusters: the one named or computed, else the matching's or the model's.
row_option <- function(study, option, values) {
  value <- values[[1]]
  if (is.null(value)) {
    attr(study$tables[[1]], "matching")[[option]]
  } else if (is_string(value)) {
    engine_name(value)
  } else if (!isFALSE(value)) {
    add_row_values(study, option, values)
  }
}

add_row_values <- function(study, option, values) {
  if (has_file(study)) refuse(option, " must name a column of the file")
  name <- paste0("(", option, ")")
  study$tables <- Map(function(table, value) {
    omitted <- if (study$is_fitted) attr(table, "na.action")
    if (length(omitted) > 0 && length(value) == nrow(table) + length(omitted)) {
      value <- value[-omitted]
    }
    if (length(value) != nrow(table)) {
      refuse(
        option, " has ", length(value), " values and the data ", nrow(table), " rows; ",
        "name a column of the data",
        kind = "data"
      )
    }
    table[[name]] <- value
    table
  }, study$tables, values)
  name
}

# A benchmark has no quotes, and a variable of several columns is one group.
benchmark_text <- function(study, benchmark, hidden) {
  if (is.list(benchmark)) {
    groups <- vapply(benchmark, paste, "", collapse = "+")
    return(sub("^=", "", paste0(names(groups), "=", groups)))
  }
  if (!inherits(benchmark, "formula")) {
    return(benchmark)
  }
  vapply(terms_of(study, benchmark, hidden), function(term) {
    texts <- term_texts(study, term, environment(benchmark))
    if (length(term) == 1) texts <- sub("^`(.*)`$", "\\1", texts)
    title <- paste(vapply(term, variable_name, ""), collapse = ":")
    if (length(texts) == 1) texts else paste0(title, "=", paste(texts, collapse = "+"))
  }, "")
}

term_option <- function(study, name, value, hidden) {
  if (name == "benchmark") {
    benchmark_text(study, value, hidden)
  } else if (inherits(value, "formula")) {
    terms <- terms_of(study, value, hidden)
    if (length(attr(terms, "offsets")) > 0) refuse(name, " takes no offset; leave it out")
    if (!attr(terms, "intercept")) {
      refuse(name, " always has an intercept; for the ratio alone, see ratio_no_intercept")
    }
    term_list(study, terms, environment(value))
  } else if (is.character(value) && name %in% with(option_table(), name[value %in% "TERMS"])) {
    ifelse(value %in% column_names(study), quote_name(engine_name(value)), value)
  } else {
    value
  }
}
