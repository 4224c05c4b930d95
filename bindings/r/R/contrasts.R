# The treatment in a model that the engine does not fit: its coefficient, and what that is per.

linear_formula <- function(model) {
  if (inherits(model, "fixest")) model$fml else stats::formula(model)
}

design_of <- function(model, data) {
  home <- if (inherits(model, "fixest")) model$call_env else environment(linear_formula(model))
  or_null <- function(value) tryCatch(value, error = function(fault) NULL)
  own <- if (!inherits(model, c("lme", "gls"))) or_null(stats::model.matrix(model))
  design <- own %||% or_null(stats::model.matrix(
    linear_formula(model), data %||% data_of_call(stats::getCall(model), home)
  ))
  if (is.null(design)) refuse("the model's data is gone; give it as data", kind = "data")
  design
}

# Random effects are left out: a treatment's random slope leaves its mean effect.
fixed_labels <- function(model) {
  labels <- attr(stats::terms(linear_formula(model), allowDotAsName = TRUE), "term.labels")
  Filter(function(label) !is_call_of(str2lang(label), c("|", "||"), 2), labels)
}

# A coefficient's term is the longest one that its name starts with.
owner_of <- function(name, labels) {
  labels <- labels[startsWith(name, labels)]
  c(labels[order(-nchar(labels))], "")[1]
}

coefficient_of <- function(treatment, labels, coefficients) {
  spellings <- c(treatment, sprintf(c("`%s`", "factor(%s)", "as.factor(%s)"), treatment))
  owners <- vapply(coefficients, owner_of, "", labels = labels)
  names <- if (treatment %in% coefficients) treatment else coefficients[owners %in% spellings]
  if (length(names) != 1) {
    refuse(
      "the model has ", length(names), " coefficients for '", treatment, "'; as treatment, name ",
      "one of these: ", toString(if (length(names) > 0) names else coefficients, 200)
    )
  }
  names
}

check_single_effect <- function(label, others) {
  own <- if (nzchar(label)) all.vars(str2lang(label))
  for (other in Filter(function(other) any(own %in% all.vars(str2lang(other))), others)) {
    refuse(
      "the term ", other, " makes the treatment's effect vary, so no one coefficient holds it; ",
      "leave it out, or fit an lm() or a glm(), whose products unlurk averages"
    )
  }
}

# Of a term's several coefficients, only an arm's against a reference is an effect.
check_is_contrast <- function(columns, label) {
  if (ncol(columns) > 1 && !(all(columns %in% c(0, 1, NA)) && 0 %in% rowSums(columns))) {
    refuse(
      "no one coefficient of ", label, " is an effect; fit the model with an intercept, and with ",
      "the treatment as one number or as arms against a reference"
    )
  }
}

# A two-valued treatment's effect is `gap` times its coefficient, whatever its coding.
contrast_of <- function(model, data, treatment, coefficients) {
  if (!is_string(treatment)) refuse("treatment must be the name of one of the model's terms")
  labels <- fixed_labels(model)
  name <- coefficient_of(treatment, labels, coefficients)
  label <- owner_of(name, labels)
  absorbed <- if (inherits(model, "fixest")) all.vars(model$fml_all$fixef)
  check_single_effect(label, c(setdiff(labels, label), sprintf("`%s`", absorbed)))
  design <- design_of(model, data)
  if (!name %in% colnames(design)) {
    refuse("the model's data has changed, and no longer gives '", name, "'; fit it again")
  }
  if (nzchar(label)) {
    owners <- vapply(colnames(design), owner_of, "", labels = labels)
    check_is_contrast(design[, owners == label, drop = FALSE], label)
  }
  values <- unique(stats::na.omit(design[, name]))
  is_level <- nzchar(label) && name != label && setequal(values, 0:1)
  list(
    name = name, design = design, is_dose = length(values) > 2,
    gap = if (length(values) == 2) abs(diff(values)) else 1,
    title = if (is_level) paste(label, "=", substring(name, nchar(label) + 1)) else name
  )
}

# The engine finds a dose's spread given the covariates. It wants an outcome, and any will do.
dose_sigma <- function(model, contrast) {
  spread_within <- function(groups) {
    others <- contrast$design[, colnames(contrast$design) != contrast$name, drop = FALSE]
    terms <- c(asplit(unname(others), 2), lapply(unname(groups), factor))
    names(terms) <- sprintf("x%d", seq_along(terms))
    dose <- contrast$design[, contrast$name]
    table <- list2DF(c(list(y = sin(seq_along(dose)), dose = dose), lapply(terms, c)))
    options <- list(outcome = "y", treatment = "dose", covariates = c("1", names(terms)))
    result <- suppressWarnings(run_on_tables("bound", list(table), options))
    result$worst_case$unit_strength$c_gamma
  }
  if (inherits(model, "merMod")) {
    # A dose that is given to whole groups has no spread within them.
    return(tryCatch(spread_within(model@flist), unlurk_error = function(e) spread_within(list())))
  }
  groups <- if (inherits(model, "fixest")) model$fixef_id
  if (any(lengths(groups) != nrow(contrast$design))) {
    refuse("the model's data has changed; give the dose's residual SD as treatment_sigma")
  }
  spread_within(groups)
}
