# The columns of a data frame, as the glue takes them.

# The engine has no way to quote a back quote, and ignores spaces around a name.
engine_name <- function(name) trimws(gsub("`", "'", enc2utf8(name), fixed = TRUE))

# A matrix, such as a spline's basis, is several columns.
column_parts <- function(name, column) {
  if (!is.matrix(column) || ncol(unclass(column)) == 1) {
    return(stats::setNames(list(column), engine_name(name)))
  }
  column <- unclass(column)
  places <- seq_len(ncol(column))
  stats::setNames(lapply(places, function(j) column[, j]), paste0(engine_name(name), places))
}

engine_factor <- function(codes, levels) {
  levels[is.na(levels)] <- "NA"
  structure(codes, levels = enc2utf8(as.character(levels)), class = "factor")
}

# haven's value labels.
labels_of <- function(column) {
  labels <- attr(column, "labels", exact = TRUE)
  if (is.numeric(labels) && !is.null(names(labels))) {
    labels <- labels[!is.na(labels) & !is.na(names(labels))]
    stats::setNames(as.double(labels), enc2utf8(names(labels)))
  }
}

# The columns' own variable labels, and words for what a matching added, under those given.
with_own_labels <- function(given, tables) {
  own <- character()
  for (table in Filter(is.data.frame, tables)) {
    found <- Filter(is_string, lapply(table, attr, "label", exact = TRUE))
    own[names(found)] <- as.character(found)
    matching <- attr(table, "matching")
    if (!is.null(matching$weights) && matching$weights != "(weights)") {
      own[matching$weights] <- "their matching weights"
    }
    own[matching$cluster] <- "matched set"
  }
  own <- own[nzchar(trimws(own)) & nzchar(trimws(names(own)))]
  if (is.list(given)) given <- unlist(given)
  if (length(given) > 0 && is.null(names(given))) {
    return(c(if (length(own) > 0) option_text(own, "labels", ""), given))
  }
  if (length(own) + length(given) > 0) c(own[setdiff(names(own), names(given))], given)
}

engine_column <- function(column) {
  if (is.factor(column)) {
    engine_factor(as.integer(column), levels(column))
  } else if (is.character(column) || is.logical(column) || inherits(column, c("Date", "POSIXt"))) {
    text <- enc2utf8(as.character(column))
    levels <- sort(unique(text), method = "radix") # as in a file, whatever the locale
    engine_factor(match(text, levels), levels)
  } else if (inherits(column, "integer64")) {
    "holds 64-bit integers; convert it with as.numeric() or as.character()"
  } else if (is.numeric(unclass(column))) {
    structure(replace(as.double(unclass(column)), is.na(column), NA), labels = labels_of(column))
  } else {
    sprintf("is of type %s; convert it to numbers, text or a factor", typeof(column))
  }
}

# Only what an option could name is copied; the engine decides what it does name.
engine_table <- function(table, mentioned) {
  if (is.character(table)) {
    return(engine_path(table))
  }
  names(table)[is.na(names(table))] <- ""
  columns <- do.call(c, c(list(list()), unname(Map(column_parts, names(table), table))))
  all_text <- tolower(paste(mentioned, collapse = " "))
  converted <- Map(function(name, column) {
    is_wanted <- is.null(mentioned) || grepl(tolower(name), all_text, fixed = TRUE)
    if (is_wanted) engine_column(column) else "was not named; check its spelling"
  }, as.character(names(columns)), columns)
  list(nrow(table), converted)
}
