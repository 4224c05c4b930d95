# What a fitted model says of itself: its scale, its coefficients and their variance.

model_name <- function(model) paste("a model of class", class(model)[1])

# NULL if the model does not say.
family_of <- function(model) {
  if (inherits(model, "clogit")) {
    stats::binomial()
  } else if (inherits(model, "coxph")) {
    if (!inherits(model, "coxphms")) list(family = "Cox", link = "log hazard")
  } else if (inherits(model, c("polr", "clm"))) {
    list(family = "ordinal", link = sub("logistic", "logit", model[["link"]] %||% model$method))
  } else if (inherits(model, c("lme", "gls", "lm_robust", "plm"))) {
    model[["family"]] %||% stats::gaussian()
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

has_instruments <- function(model) {
  classes <- c("ivreg", "iv_robust", "tsls", "ivglm", "pgmm", "DoubleMLPLIV", "DoubleMLIIVM")
  inherits(model, classes) ||
    inherits(model, "fixest") && isTRUE(model[["is_iv"]] %||% model[["iv"]]) ||
    inherits(model, "felm") && !is.null(model[["stage1"]]) ||
    inherits(model, "plm") && "|" %in% all.names(stats::formula(model))
}

scale_of <- function(model) {
  if (has_instruments(model)) {
    refuse(
      "this model has instruments, and the bound does not apply to it: that is for a regression, ",
      "which a hidden confounder of the treatment biases; give one, or see unlurk_tsiv()"
    )
  }
  family <- family_of(model)
  if (!is.list(family) || !is_string(family$link)) {
    refuse(
      model_name(model), " does not tell its link; give its result as in unlurk_bound(y ~ z + x, ",
      'data, "z", estimate = 1.8, std_error = 0.2, scale = "odds-ratio"), or a learner\'s ',
      "cross-fitted predictions as predictions"
    )
  }
  kind <- tolower(paste(family$link, family$family))
  scale <- scale_patterns[vapply(names(scale_patterns), grepl, NA, x = kind)]
  if (length(scale) == 0) {
    refuse(
      "no worst case is known for the ", family$link, " link of the ", family$family, " family; ",
      "it needs a regression for the outcome's odds, mean or hazard, with a logit, log or ",
      "identity link"
    )
  }
  scale[[1]]
}

has_converged <- function(model) {
  if (inherits(model, "merMod")) {
    return(!isTRUE(model@optinfo$conv$opt != 0))
  }
  code <- switch(class(model)[1],
    polr = model$convergence,
    clm = min(model$convergence$code, 0),
    glmmTMB = model$fit$convergence,
    geeglm = model$geese$error
  )
  !is.list(model) ||
    !(isFALSE(model[["converged"]]) || isFALSE(model[["convStatus"]]) || isTRUE(code != 0))
}

coefficients_of <- function(model) {
  if (!has_converged(model)) {
    refuse("the model did not converge; fit it again until it does", kind = "numeric")
  }
  if (inherits(model, "merMod") && any(grepl("converge", model@optinfo$conv$lme4$messages))) {
    caution("lme4 doubts that the model converged; see ?lme4::convergence before you rely on this")
  }
  is_mixed <- inherits(model, c("merMod", "lme", "glmmTMB"))
  values <- conditional_part(model, if (is_mixed) nlme::fixef(model) else coef(model))
  if (!is.numeric(values) || is.null(names(values))) {
    refuse(model_name(model), " has no single set of coefficients; fit one outcome")
  }
  values
}

conditional_part <- function(model, value) {
  if (inherits(model, "glmmTMB") && is.list(value)) value$cond else value
}

# fixest has ways of its own to name a variance.
variance_matrix <- function(model, vcov) {
  if (is.function(vcov)) {
    conditional_part(model, vcov(model))
  } else if (inherits(model, "fixest") && !is.matrix(vcov)) {
    # It keeps a variance only if one was asked for in the fit.
    (if (is.null(vcov)) model[["cov.scaled"]]) %||% stats::vcov(model, vcov = vcov, attr = TRUE)
  } else if (is.language(vcov)) {
    refuse("vcov takes a matrix or a function, such as function(m) sandwich::vcovCL(m, ~id)")
  } else {
    conditional_part(model, vcov %||% stats::vcov(model))
  }
}

# `contrast` is by the names of coefficients.
variance_of <- function(contrast, variance, known) {
  variance <- as.matrix(variance)
  name <- names(contrast)
  if (is.null(rownames(variance)) && all(dim(variance) == length(known))) {
    dimnames(variance) <- list(known, known)
  }
  if (!is.numeric(variance) || !all(name %in% intersect(rownames(variance), colnames(variance)))) {
    refuse("vcov must be, or give, a matrix with a row and a column for '", name[1], "'")
  }
  value <- drop(contrast %*% variance[name, name] %*% contrast)
  if (!isTRUE(value > 0)) {
    refuse("the variance of '", name[1], "' is ", value, "; give another as vcov")
  }
  value
}

has_dispersion <- function(family) {
  !grepl("^(binomial|poisson|negative binomial|nbinom|cox|ordinal)", tolower(family$family))
}

# Those of the model's own t interval; NULL for a normal one.
degrees_of <- function(model, contrast, variance) {
  name <- names(contrast)
  df <- switch(class(model)[1],
    lme = ,
    glmmPQL = min(model$fixDF$X[name]),
    gls = model$dims$N - model$dims$p,
    lm_robust = min(model$df[name]),
    lmerModLmerTest = min(coef(summary(model))[name, "df"]),
    plm = if (model$args$model != "random") model$df.residual,
    fixest = if ("t value" %in% colnames(model$coeftable)) {
      attr(variance, "df.t") %||% (model$nobs - model$nparams)
    },
    svyglm = ,
    svrepglm = model$df.residual,
    geeglm = NULL,
    if (inherits(model, "lm") && has_dispersion(family_of(model))) model$df.residual
  )
  if (isTRUE(is.finite(df))) max(df, 1)
}

# The model's own residual standard deviation, unless weights put it in units of their choosing.
own_sigma <- function(model) {
  weights <- or_null(stats::weights(model))
  has_own_units <- inherits(model, c("lme", "gls")) && !is.null(model$modelStruct$varStruct)
  if (all(weights == 1, na.rm = TRUE) && !has_own_units && family_of(model)$family == "gaussian") {
    own <- if (inherits(model, c("gam", "fixest"))) model[["sig2"]] %||% model[["sigma2"]]
    sigma <- if (is.null(own)) or_null(stats::sigma(model)) else sqrt(own)
    if (isTRUE(sigma > 0)) sigma
  }
}

# The engine's options for a contrast of a model's coefficients.
estimate_options <- function(model, contrast, vcov) {
  coefficients <- coefficients_of(model)
  estimate <- sum(contrast * coefficients[names(contrast)])
  if (is.na(estimate)) {
    refuse("the model has no estimate for '", names(contrast)[1], "'; drop what decides it")
  }
  is_probit <- is.null(vcov) && can_refit(model) && family_of(model)$link == "probit"
  scale <- if (!is_probit) scale_of(model)
  variance <- variance_matrix(model, vcov)
  list(
    estimate = if (is_probit || scale == "difference") estimate else exp(estimate), scale = scale,
    std_error = sqrt(variance_of(contrast, variance, names(coefficients))),
    df = degrees_of(model, contrast, variance)
  )
}
