# Fitted models. The engine gets a model's rows with its estimate, and either reproduces that or
# keeps it.

engine_families <- c(
  "binomial logit" = "logit", "binomial probit" = "probit",
  "gaussian identity" = "gaussian", "poisson log" = "poisson"
)

engine_family <- function(family) {
  unname(engine_families[paste(sub("^quasi", "", family$family), family$link)])
}

# `family` is anything that glm() takes.
family_name <- function(family) {
  if (is_string(family)) family <- get0(family, asNamespace("stats"), mode = "function")
  if (is.function(family)) family <- family()
  if (!inherits(family, "family")) refuse('family must be like binomial or binomial("probit")')
  if (is.na(engine_family(family))) {
    refuse(
      "the family is ", family$family, " with the ", family$link, " link; use one of these: ",
      toString(names(engine_families))
    )
  }
  engine_family(family)
}

# Whether every command serves a model, and not the worst case alone.
can_refit <- function(model) {
  kind <- class(model)[1]
  if (kind == "coxph") {
    return(model$method == "efron" && is.null(attr(model$terms, "specials")$tt))
  }
  is_plain <- has_plain_design(model) || kind %in% c("lm", "aov", "glm")
  if (!is_plain || is.na(engine_family(family_of(model)))) {
    return(FALSE)
  }
  !is_fractional(model)
}

# A binomial model of shares that have no trials.
is_fractional <- function(model) {
  endsWith(family_of(model)$family, "binomial") && is_share(model$y) &&
    !has_trials(model$y, model$prior.weights) && NCOL(model$model[[1]]) != 2
}

model_family <- function(model) {
  if (!inherits(model, "coxph")) engine_family(family_of(model))
}

is_model <- function(x) {
  is.object(x) && (is.list(x) || isS4(x) || is.environment(x)) && !is.data.frame(x)
}

# One fitted model, or one for each imputation; NULL for anything else.
models_of <- function(x) {
  if (inherits(x, "mipo")) refuse("give the models from before pool(), which drops their rows")
  x <- if (inherits(x, "mira")) x$analyses else if (is_model(x)) list(x) else x
  if (is.list(x) && is_list_of(x, is_model)) x
}

# How far two columns agree row by row, beyond chance.
agreement <- function(one, other) {
  one <- c(as.matrix(one))
  chance <- sum((tabulate(match(one, one)) / length(one))^2)
  (mean(one == c(as.matrix(other))) - chance) / (1 - chance)
}

check_are_imputations <- function(models, fits) {
  kinds <- vapply(models, function(model) {
    paste(model_family(model), deparse1(stats::formula(model)))
  }, "")
  if (any(kinds != kinds[1])) {
    refuse("the models differ in formula or family; give one model, fitted to each imputation")
  }
  for (fit in Filter(function(fit) nrow(fit$frame) == nrow(fits[[1]]$frame), fits[-1])) {
    if (!any(mapply(agreement, fits[[1]]$frame, fit$frame) > 0.3, na.rm = TRUE)) {
      refuse(
        "these models share no rows, so they are not of imputations, and cannot be pooled; for ",
        "subgroups or specifications see unlurk_table()",
        kind = "data"
      )
    }
  }
}

fitted_study <- function(models, fits) {
  model <- models[[1]]
  study <- new_study(fits[[1]]$formula, unname(Map(model_table, fits, models)))
  study$is_fitted <- TRUE
  study$hidden <- fits[[1]]$smooths
  if (can_refit(model)) study$options$outcome_family <- model_family(model)
  if (has_plain_design(model)) study$options$strata <- "(strata)"
  has_spells <- identical(attr(fits[[1]]$frame[[1]], "type"), "counting")
  if (has_spells && anyDuplicated(fits[[1]]$frame[["(id)"]])) study$options$person <- "(id)"
  study
}

# Whether the model's variance is one that its user chose, and not its class's default.
has_chosen_variance <- function(model) {
  inherits(model, c("svyglm", "svycoxph", "geeglm", "lm_robust")) ||
    inherits(model, "coxph") && !is.null(model$naive.var) ||
    inherits(model, "fixest") && (isTRUE(model$summary) || !is.null(model$fixef_id))
}

counts_weights <- function(model) inherits(model, "glmmTMB") || !has_dispersion(family_of(model))

refuse_counted_weights <- function() {
  refuse(
    "this model's variance counts its weights as people; if that is what they are, give ",
    "vcov = vcov(model), and otherwise a variance that allows for them"
  )
}

# A default variance gives way to the engine's sandwich where the engine fits the same model. One
# that counts weights as people is left out.
given_options <- function(model, fit, study, vcov, has_own_design) {
  given <- estimate_options(model, (fit[["sign"]] %||% 1) * fit$contrast, vcov)
  is_weighted <- any(study$tables[[1]][["(weights)"]] != 1)
  is_quasi <- startsWith(family_of(model)$family, "quasi")
  is_chosen <- any(!is.null(vcov), has_chosen_variance(model), is_quasi && !is_weighted)
  if (!is_chosen && is_weighted && counts_weights(model)) {
    if (length(fit$groups) > 0) refuse_counted_weights()
    return(given[c("estimate", "scale")])
  }
  is_default <- has_own_design || !is_chosen && (can_refit(model) || is_quasi)
  c(given, if (is_default) list(model_variance = TRUE))
}

# As fixed effects, random groups would hide a treatment that is given to whole groups. They would
# also hide such covariates, and small ones swell the benchmarks, but a dose's spread needs them.
is_worth_fixing <- function(group, fit) {
  within <- function(values) {
    values <- as.numeric(xtfrm(as.matrix(values)[, 1]))
    stats::var(values - stats::ave(values, group)) / stats::var(values)
  }
  treatment <- fit$frame[[fit$treatment]]
  covariates <- asplit(fit$design[, fit$owners != "(Intercept)", drop = FALSE], 2)
  hides <- any(vapply(covariates, within, 0) < 1e-12, na.rm = TRUE)
  is_small <- length(group) < 10 * length(unique(group))
  isTRUE(fit$absorbs) ||
    within(treatment) > 0.05 && (length(unique(treatment)) > 2 || !(hides || is_small))
}

add_groups <- function(study, fit) {
  groups <- Filter(function(group) is_worth_fixing(group, fit), fit$groups)
  groups[["the other arms"]] <- fit[["arms"]]
  for (name in names(groups)) {
    column <- if (name %in% all.vars(study$formula)) paste(name, "as a group") else name
    study$tables[[1]][[column]] <- factor(groups[[name]])
    study$options$fixed_effects <- c(study$options$fixed_effects, quote_name(engine_name(column)))
  }
}

# Options that make the engine's model another than the user's.
refitting_options <- c(
  "family", "weights", "outcome_family", "fixed_effects", "modifiers", "treated", "control",
  "event", "offset", "exposure", "frequency", "trials", "propensity_weights", "no_intercept",
  "predictions", "time", "entry", "baseline_strata", "na", "impute", "imputation_column", "estimate"
)

# `run` takes a study, the treatment's name, further options, and what the model is if it has the
# worst case alone. `given` names what the caller gave.
run_fitted <- function(models, data, treatment, vcov, given, run) {
  model <- models[[1]]
  is_refitted <- is.null(vcov) && is_list_of(models, can_refit)
  if (!is_refitted) check_stands_alone(models, given)
  fits <- Map(read_fit, models, if (is.null(data)) list(NULL) else tables_of(data))
  if (is.null(fits[[1]])) {
    return(NULL)
  }
  check_are_imputations(models, fits)
  fit <- fits[[1]] <- with_treatment(fits[[1]], treatment, is_refitted)
  is_changed <- is_refitted && any(refitting_options %in% given)
  keeps_estimate <- all(length(models) == 1, !is.null(fit$contrast), !is_changed)
  study_with <- function(fit) {
    study <- fitted_study(models, fits)
    if (keeps_estimate) {
      has_own_design <- any(c("cluster", "strata", "variance") %in% given)
      study$given <- given_options(model, fit, study, vcov, has_own_design)
    }
    add_groups(study, fit)
    study
  }
  what <- if (!is.null(vcov)) "a model with a vcov of its own" else model_name(model)
  attempt <- function(study) run(study, fit$treatment, if (!is_refitted) what)
  run_fit(model, fit, study_with, attempt, "treatment_sigma" %in% given)
}

run_fit <- function(model, fit, study_with, attempt, has_dose_sigma) {
  result <- tryCatch(attempt(study_with(fit)), unlurk_data_error = function(fault) {
    if (length(fit$groups) == 0 || isTRUE(fit$must_reproduce)) stop(fault)
    study <- study_with(replace(fit, "groups", list(NULL)))
    without_groups(model, study, has_dose_sigma, attempt, fault)
  })
  if (isTRUE(fit$must_reproduce) && !result$given_estimate$is_reproduced) refuse_changed_data()
  result
}

check_stands_alone <- function(models, given) {
  scale_of(models[[1]])
  if (length(models) > 1) {
    refuse(
      "unlurk cannot pool these models; give their pooled result to unlurk_bound() as estimate, ",
      "std_error, df and scale, with the formula and the imputations"
    )
  }
  for (name in intersect(c("family", "weights", "cluster", "treated", "control", "event"), given)) {
    refuse(
      name, " cannot change this model's own result; fit it again",
      if (name == "cluster") ", or give a clustered vcov and no cluster"
    )
  }
}

# Groups may be too many for the engine, or too small to have finite fixed effects.
without_groups <- function(model, study, has_dose_sigma, attempt, fault) {
  if (identical(study$given$scale, "difference")) study$given$sigma <- own_sigma(model)
  result <- attempt(study)
  if (result$worst_case$is_dose && !has_dose_sigma) {
    refuse(
      conditionMessage(fault), ". So the dose's residual SD within the groups is unknown; give it ",
      "as treatment_sigma",
      kind = "data"
    )
  }
  with_warning(
    result, "the benchmarks leave out the model's groups, since with them ", fault$message
  )
}
