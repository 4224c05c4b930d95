# The treatment in a fitted model: the contrast of coefficients that is its effect.

# A coefficient's term is the longest one that its name starts with.
owners_of <- function(names, labels) {
  labels <- labels[order(-nchar(labels))]
  vapply(names, function(name) c(labels[startsWith(name, labels)], name)[1], "", USE.NAMES = FALSE)
}

# The term that the treatment names, or whose coefficient it names.
treatment_term <- function(treatment, design, owners) {
  if (!is_string(treatment)) refuse("treatment must be the name of one of the model's terms")
  spellings <- c(treatment, sprintf(c("`%s`", "factor(%s)", "as.factor(%s)"), treatment))
  label <- c(intersect(spellings, owners), owners[colnames(design) == treatment])
  if (length(label) == 0) {
    refuse(
      "the model has no term '", treatment, "'; as treatment, name one of these: ",
      toString(setdiff(owners, "(Intercept)"), 200)
    )
  }
  label[1]
}

variables_in <- function(label) or_null(all.vars(str2lang(label)))

# A product may be the treatment, with its parts among the covariates.
terms_using <- function(label, others) {
  own <- variables_in(label)
  has <- if (is_call_of(str2lang(label), ":", 2)) all else any
  Filter(function(other) has(own %in% variables_in(other)), others)
}

check_single_effect <- function(label, others) {
  for (other in terms_using(label, others)) {
    refuse(
      "the term ", other, " makes the treatment's effect vary, so no one coefficient holds it; ",
      "leave it out, or give an lm() or a glm() with no vcov, whose products unlurk averages"
    )
  }
}

# Of a term's several coefficients, only an arm's against a reference is an effect.
check_is_arm <- function(columns, label, treatment) {
  if (!treatment %in% colnames(columns)) {
    refuse(
      "the model has ", ncol(columns), " coefficients for '", treatment, "'; as treatment, name ",
      "one of these: ", toString(colnames(columns), 200)
    )
  }
  if (!(all(columns %in% c(0, 1)) && 0 %in% rowSums(columns))) {
    refuse(
      "no one coefficient of ", label, " is an effect; fit the model with an intercept, and with ",
      "the treatment as one number or as arms against a reference"
    )
  }
}

# From the first value to the second; or for a dose, one unit. NULL for several arms or columns.
contrast_of <- function(columns, values) {
  if (NCOL(values) > 1) {
    return(NULL)
  }
  values <- if (is.factor(values)) droplevels(values) else c(unclass(values))
  ends <- c(which.min(xtfrm(values)), which.max(xtfrm(values)))
  gap <- stats::setNames(columns[ends[2], ] - columns[ends[1], ], colnames(columns))
  if (all(values %in% values[ends])) {
    gap[gap != 0]
  } else if (is.numeric(values)) {
    gap / diff(values[ends])
  }
}

# Makes one of a term's columns the treatment. Any other arms become a fixed effect.
with_one_column <- function(fit, label, treatment) {
  columns <- fit$design[, fit$owners == label, drop = FALSE]
  if (ncol(columns) > 1) check_is_arm(columns, label, treatment) else treatment <- colnames(columns)
  others <- columns[, colnames(columns) != treatment, drop = FALSE]
  fit$frame[[treatment]] <- columns[, treatment]
  if (ncol(others) > 0) fit$arms <- drop(others %*% seq_len(ncol(others)))
  labels <- c(setdiff(labels_in(fit$formula), label), ticked(treatment))
  fit$formula <- with_terms(fit$formula, labels)
  fit$contrast <- contrast_of(columns[, treatment, drop = FALSE], columns[, treatment])
  fit$treatment <- treatment
  fit
}

# Adds `treatment`, the variable's name, and `contrast`. That is NULL only if the engine is left to
# average over products, or to choose two arms.
with_treatment <- function(fit, treatment, is_refitted) {
  label <- treatment_term(treatment, fit$design, fit$owners)
  others <- setdiff(c(fit$owners, fit$written), c(label, gsub("`", "", label)))
  fit$treatment <- variable_name(str2lang(label))
  if (is_refitted && length(terms_using(label, others)) > 0) {
    return(fit)
  }
  check_single_effect(label, others)
  columns <- fit$design[, fit$owners == label, drop = FALSE]
  values <- fit$frame[[fit$treatment]]
  fit$contrast <- if (!is.null(values)) contrast_of(columns, values)
  is_left <- is_refitted && !is.null(values) && !treatment %in% colnames(columns)
  if (is.null(fit$contrast) && !is_left) with_one_column(fit, label, treatment) else fit
}
