# A model whose rows are not read gives its own estimate and variance, and nothing else.

# Only the coding of the treatment is taken from it.
design_of <- function(model, formula, data) {
  home <- if (inherits(model, "fixest")) model$call_env else environment(formula)
  design <- or_null(stats::model.matrix(model)) %||%
    or_null(stats::model.matrix(formula, data %||% data_of_call(stats::getCall(model), home)))
  if (is.null(design)) refuse_changed_data()
  design
}

# A factor's other codings do not say which level they take from which.
plain_contrast <- function(columns, label, treatment) {
  if (ncol(columns) > 1) check_is_arm(columns, label, treatment)
  name <- if (ncol(columns) > 1) treatment else colnames(columns)
  values <- unique(stats::na.omit(columns[, name]))
  if (!name %in% c(label, paste0(label, ".L")) && length(values) == 2 && !setequal(values, 0:1)) {
    refuse("the contrasts of ", label, " hide its effect; fit the model with treatment contrasts")
  }
  structure(if (length(values) == 2) abs(diff(values)) else 1,
    names = name, is_dose = length(values) > 2
  )
}

check_untested <- function(model, implied, is_dose, vcov) {
  is_weighted <- any(or_null(stats::weights(model)) != 1, na.rm = TRUE)
  if (all(is_weighted, is.null(vcov), !has_chosen_variance(model), counts_weights(model))) {
    refuse_counted_weights()
  }
  if (implied$scale != "difference" && !is_dose && abs(log(implied$estimate)) > 10) {
    refuse(
      "the ratio is ", signif(implied$estimate, 2), ", so it is likely infinite, as when one arm ",
      "has no events; no bound holds for that",
      kind = "data"
    )
  }
}

untested_options <- function(model, data, treatment, vcov, options) {
  formula <- fixed_part(if (inherits(model, "fixest")) model$fml else stats::formula(model))
  design <- design_of(model, formula, data)
  owners <- owners_of(colnames(design), labels_in(formula))
  label <- treatment_term(treatment, design, owners)
  absorbed <- if (inherits(model, "fixest")) all.vars(model$fml_all$fixef)
  check_single_effect(label, c(setdiff(labels_in(formula), label), absorbed))
  contrast <- plain_contrast(design[, owners == label, drop = FALSE], label, treatment)
  implied <- c(
    list(outcome = variable_name(formula[[2]]), treatment = names(contrast)),
    estimate_options(model, c(contrast), vcov)
  )
  check_untested(model, implied, attr(contrast, "is_dose"), vcov)
  if (implied$scale == "difference" && is.null(options[["sigma"]])) {
    implied$sigma <- own_sigma(model) %||%
      refuse("give the outcome's residual SD as sigma; ", model_name(model), " does not tell it")
  }
  if (attr(contrast, "is_dose") && is.null(options[["treatment_sigma"]])) {
    refuse(
      "the treatment is a dose, and unlurk does not read the rows of ", model_name(model), "; ",
      "give its residual SD as treatment_sigma, or the formula and data with the model's ",
      "estimate, std_error and scale"
    )
  }
  c(implied[setdiff(names(implied), names(options))], options)
}

run_untested <- function(method, model, options, output, progress) {
  result <- run_worst_case(method, model_name(model), list(), options, output, progress)
  with_warning(
    result, model_name(model), " is untested in this form, so only its estimate and variance are ",
    "taken; check that they are the model's, and that both arms have events"
  )
}
