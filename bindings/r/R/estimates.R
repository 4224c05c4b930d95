# Models that the engine cannot fit. Their own estimate and variance give the worst case.

model_name <- function(model) paste("a model of class", class(model)[1])

# NULL if the model does not say.
family_of <- function(model) {
  if (inherits(model, "clogit")) {
    stats::binomial()
  } else if (inherits(model, "coxph")) {
    if (!inherits(model, "coxphms")) list(family = "Cox", link = "log hazard")
  } else if (inherits(model, "polr")) {
    list(family = "ordinal", link = sub("logistic", "logit", model$method))
  } else if (inherits(model, c("lme", "gls"))) {
    stats::gaussian()
  } else if (inherits(model, "fixest") && !is.list(model$family)) {
    switch(model$family %||% "gaussian",
      gaussian = stats::gaussian(),
      logit = stats::binomial(),
      stats::poisson()
    )
  } else {
    own <- if (is.list(model)) unclass(model)[["family"]]
    tryCatch(stats::family(model), error = function(fault) own)
  }
}

# The first pattern that a link and a family match gives the scale. An identity link may also lead
# to a latent variable or a hazard, so its families are listed.
scale_patterns <- c(
  "^logit (quasi|binomial|ordinal|beta)" = "odds-ratio",
  "^log hazard cox" = "hazard-ratio",
  "^log (quasi)?binomial" = "risk-ratio",
  "^log ((quasi)?poisson|negative binomial|nbinom)" = "rate-ratio",
  "^log (quasi|gaussian|gamma|inverse.gaussian|tweedie)" = "mean-ratio",
  "^identity (quasi|gaussian|scaled t|binomial|poisson|gamma)" = "difference"
)

scale_of <- function(model) {
  if (inherits(model, "fixest") && isTRUE(model[["is_iv"]] %||% model[["iv"]])) {
    refuse("this model has instruments, and the worst case is that of a regression; fit one")
  }
  family <- family_of(model)
  if (!is.list(family) || !is_string(family$link)) {
    refuse(
      model_name(model), " does not tell its link; give its result to unlurk_bound() as estimate, ",
      "std_error and scale"
    )
  }
  kind <- tolower(paste(family$link, family$family))
  scale <- scale_patterns[vapply(names(scale_patterns), grepl, NA, x = kind)]
  if (length(scale) == 0) {
    refuse(
      "no worst case is known for the ", family$link, " link of the ", family$family, " family; ",
      "fit the model with a logit, log or identity link"
    )
  }
  scale[[1]]
}

coefficients_of <- function(model) {
  fails <- if (inherits(model, "merMod")) {
    isTRUE(model@optinfo$conv$opt != 0)
  } else {
    is.list(model) && (isFALSE(model[["converged"]]) || isFALSE(model[["convStatus"]]) ||
      inherits(model, "polr") && model$convergence != 0)
  }
  if (fails) refuse("the model did not converge; fit it again until it does", kind = "numeric")
  if (inherits(model, "merMod") && any(grepl("converge", model@optinfo$conv$lme4$messages))) {
    caution("lme4 doubts that the model converged; see ?lme4::convergence before you rely on this")
  }
  values <- if (inherits(model, c("merMod", "lme"))) nlme::fixef(model) else coef(model)
  if (!is.numeric(values) || is.null(names(values))) {
    refuse(model_name(model), " has no single set of coefficients; fit one outcome")
  }
  values
}

# fixest has ways of its own to name a variance.
variance_matrix <- function(model, vcov) {
  if (is.function(vcov)) {
    vcov(model)
  } else if (inherits(model, "fixest") && !is.matrix(vcov)) {
    # It keeps a variance only if one was asked for in the fit.
    (if (is.null(vcov)) model[["cov.scaled"]]) %||% stats::vcov(model, vcov = vcov, attr = TRUE)
  } else if (is.language(vcov)) {
    refuse("vcov takes a matrix or a function, such as function(m) sandwich::vcovCL(m, ~id)")
  } else {
    vcov %||% stats::vcov(model)
  }
}

variance_in <- function(variance, known, name) {
  variance <- as.matrix(variance)
  if (is.null(rownames(variance)) && all(dim(variance) == length(known))) {
    dimnames(variance) <- list(known, known)
  }
  if (!is.numeric(variance) || !name %in% intersect(rownames(variance), colnames(variance))) {
    refuse("vcov must be, or give, a matrix with a row and a column for '", name, "'")
  }
  if (!isTRUE(variance[name, name] > 0)) {
    refuse("the variance of '", name, "' is ", variance[name, name], "; give another as vcov")
  }
  variance[name, name]
}

# Those of the model's own t interval; NULL for a normal one.
degrees_of <- function(model, vcov, variance) {
  if (inherits(model, "fixest") && model$method == "feols") {
    attr(variance, "df.t") %||% (model$nobs - model$nparams)
  } else if (is.null(vcov) && inherits(model, "svyglm")) {
    model$df.residual
  } else if (is.null(vcov) && inherits(model, "gam") && isTRUE(model$scale.estimated)) {
    model$df.residual
  }
}

# Weights would put the model's own sigma in units of their choosing.
sigma_of <- function(model) {
  weights <- tryCatch(stats::weights(model), error = function(fault) NULL)
  if (all(weights == 1, na.rm = TRUE) && family_of(model)$family == "gaussian") {
    own <- if (inherits(model, c("gam", "fixest"))) model[["sig2"]] %||% model[["sigma2"]]
    return(if (is.null(own)) stats::sigma(model) else sqrt(own))
  }
  squares <- stats::residuals(model, type = "response")^2
  if (length(weights) != length(squares)) weights <- rep(1, length(squares))
  sqrt(stats::weighted.mean(squares, weights, na.rm = TRUE))
}

run_finished <- function(method, model, data, treatment, vcov, options, output, progress) {
  scale <- scale_of(model)
  coefficients <- coefficients_of(model)
  contrast <- contrast_of(model, data, treatment, names(coefficients))
  estimate <- contrast$gap * coefficients[[contrast$name]]
  if (is.na(estimate)) {
    refuse("the model has no estimate for '", contrast$name, "'; drop the terms that decide it")
  }
  variance <- variance_matrix(model, vcov)
  implied <- list(
    outcome = variable_name(linear_formula(model)[[2]]), treatment = contrast$title, scale = scale,
    estimate = if (scale == "difference") estimate else exp(estimate),
    std_error = contrast$gap * sqrt(variance_in(variance, names(coefficients), contrast$name)),
    df = degrees_of(model, vcov, variance)
  )
  if (scale == "difference") implied$sigma <- options[["sigma"]] %||% sigma_of(model)
  if (contrast$is_dose) {
    implied$treatment_sigma <- options[["treatment_sigma"]] %||% dose_sigma(model, contrast)
  }
  what <- if (is.null(vcov)) model_name(model) else "a model with a vcov of its own"
  options <- c(implied[setdiff(names(implied), names(options))], options)
  run_worst_case(method, what, list(), options, output, progress)
}
