# Arguments that R users write as formulas, bare names or vectors.

# What an argument means in each table. `value` is not touched if it is `written` in columns.
argument_values <- function(study, written, value, home) {
  in_columns <- any(all.vars(written) %in% column_names(study))
  if (is.symbol(written)) {
    name <- as.character(written)
    value <- if (in_columns) name else tryCatch(value, error = function(fault) name)
    if (is.function(value)) value <- name
  } else if (in_columns && !is_call_of(written, "~") && !is_call_of(written, "$", 2)) {
    return(lapply(study$tables, function(table) eval(written, table, home)))
  }
  rep(list(value), length(study$tables))
}

part_values <- function(study, part, home) argument_values(study, part, eval(part, home), home)

weights_option <- function(study, values) {
  given <- values[[1]]
  if (inherits(given, "formula")) {
    values <- part_values(study, given[[length(given)]], environment(given))
  }
  row_option(study, "weights", values)
}

# A call that numbers the combinations of some variables.
crossing_of <- function(parts) {
  call("as.integer", as.call(c(quote(interaction), parts, drop = TRUE, sep = "\t")))
}

# In a formula for clusters, a + b is two ways and a / b is nested, so neither is arithmetic.
cluster_ways <- function(inner) {
  if (is_call_of(inner, "(")) {
    cluster_ways(inner[[2]])
  } else if (is_call_of(inner, c("+", "*"), 2)) {
    c(cluster_ways(inner[[2]]), cluster_ways(inner[[3]]))
  } else if (is_call_of(inner, "/", 2)) {
    cluster_ways(inner[[2]])
  } else if (is_call_of(inner, c(":", "^", "%in%"), 2)) {
    list(crossing_of(do.call(c, lapply(as.list(inner)[-1], cluster_ways))))
  } else {
    list(inner)
  }
}

cluster_option <- function(study, values) {
  given <- values[[1]]
  if (is.character(given) && length(given) == 2) {
    return(engine_name(given))
  }
  if (!inherits(given, "formula")) {
    return(row_option(study, "cluster", values))
  }
  ways <- cluster_ways(given[[length(given)]])
  unlist(Map(function(way, name) {
    row_option(study, name, part_values(study, way, environment(given)))
  }, ways, make.unique(rep("cluster", length(ways)))))
}

# The column of weights or clusters: the one named or computed, else the matching's or the model's.
row_option <- function(study, option, values) {
  value <- values[[1]]
  if (is.null(value)) {
    implied_column(study$tables[[1]], option)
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
group_text <- function(term, texts) {
  if (length(term) == 1) texts <- sub("^`(.*)`$", "\\1", texts)
  title <- paste(vapply(term, variable_name, ""), collapse = ":")
  if (length(texts) == 1) texts else paste0(title, "=", paste(texts, collapse = "+"))
}

benchmark_text <- function(study, benchmark, hidden) {
  if (is.list(benchmark)) {
    groups <- vapply(benchmark, paste, "", collapse = "+")
    return(sub("^=", "", paste0(names(groups), "=", groups)))
  }
  if (!inherits(benchmark, "formula")) {
    return(benchmark)
  }
  vapply(terms_of(study, benchmark, hidden), function(term) {
    group_text(term, term_texts(study, term, environment(benchmark)))
  }, "")
}

# The groups of the terms that have several columns, where the engine can read their names.
together_text <- function(study, terms, home) {
  unlist(lapply(terms, function(term) {
    texts <- term_texts(study, term, home)
    outside_brackets <- gsub("\\((?:[^()]|(?R))*\\)", "", texts, perl = TRUE)
    if (length(texts) > 1 && !any(grepl("[(),+=]", outside_brackets))) group_text(term, texts)
  }))
}

term_options <- function() {
  c(with(option_table(), name[value %in% "TERMS"]), "fixed_effects", "by", "negative_controls")
}

term_option <- function(study, name, value, hidden) {
  if (name %in% c("benchmark", "together")) {
    benchmark_text(study, value, hidden)
  } else if (inherits(value, "formula")) {
    terms <- terms_of(study, value, hidden)
    if (length(attr(terms, "offsets")) > 0) refuse(name, " takes no offset; leave it out")
    if (!attr(terms, "intercept")) {
      refuse(name, " always has an intercept; for the ratio alone, see ratio_no_intercept")
    }
    term_list(study, terms, environment(value))
  } else if (is.character(value) && name %in% term_options()) {
    ifelse(value %in% column_names(study), quote_name(engine_name(value)), value)
  } else {
    value
  }
}
