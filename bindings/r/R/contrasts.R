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

check_single_effect <- function(label, others) {
  for (other in Filter(function(other) any(variables_in(label) %in% variables_in(other)), others)) {
    refuse(
      "the term ", other, " makes the treatment's effect vary, so no one coefficient holds it; ",
      "leave it out, or fit an lm() or a glm(), whose products unlurk averages"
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

# Makes one arm of several the treatment. The others become a fixed effect.
with_one_arm <- function(fit, label, treatment) {
  columns <- fit$design[, fit$owners == label, drop = FALSE]
  check_is_arm(columns, label, treatment)
  others <- columns[, colnames(columns) != treatment, drop = FALSE]
  fit$frame[[treatment]] <- columns[, treatment]
  fit$groups[[paste("other arms of", label)]] <- drop(others %*% seq_len(ncol(others)))
  fit$formula <- with_terms(fit$formula, c(setdiff(labels_in(fit$formula), label), ticked(treatment)))
  fit$contrast <- stats::setNames(1, treatment)
  fit$treatment <- treatment
  fit
}

# Adds `treatment`, the variable's name, and `contrast`. That is NULL only if the engine is left to
# average over products, or to choose two arms.
with_treatment <- function(fit, treatment, is_refitted) {
  label <- treatment_term(treatment, fit$design, fit$owners)
  others <- setdiff(c(fit$owners, fit$written), c(label, gsub("`", "", label)))
  fit$treatment <- variable_name(str2lang(label))
  if (is_refitted && any(variables_in(label) %in% unlist(lapply(others, variables_in)))) {
    return(fit)
  }
  check_single_effect(label, others)
  if (is.null(fit$frame[[fit$treatment]])) {
    refuse("the treatment ", label, " is a product; make it a column of its own, and fit again")
  }
  columns <- fit$design[, fit$owners == label, drop = FALSE]
  fit$contrast <- contrast_of(columns, fit$frame[[fit$treatment]])
  is_left <- is_refitted && !treatment %in% colnames(columns)
  if (is.null(fit$contrast) && !is_left) with_one_arm(fit, label, treatment) else fit
}
