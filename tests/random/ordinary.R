# The ordinary fit by R, with the sandwich variance that the program gives.

# The rows of a level whose outcome never varies tell nothing, in the limit that the program takes.
without_separated <- function(study) {
  data <- study$data
  ends <- switch(study$family, gaussian = NULL, poisson = 0, cox = 0, 0:1)
  repeat {
    rows <- nrow(data)
    for (term in intersect(study$terms, c("rare", "group", "unit"))) {
      data <- data[!ave(data$y, data[[term]]) %in% ends, ]
    }
    if (nrow(data) == rows) {
      return(data)
    }
  }
}

r_formula <- function(study, data) {
  terms <- Filter(function(term) length(unique(data[[term]])) != 1, study$terms)
  terms <- c("z", sub("(.*\\^.*)", "I(\\1)", terms), if (study$strata) "strata(stratum)")
  left <- if (study$entry) "Surv(entry, time, y)" else if (study$family == "cox") "Surv(time, y)"
  terms <- c(terms, if (study$family == "poisson") "offset(log(w))")
  reformulate(terms, c(left, "y")[1], !study$no_intercept)
}

glm_influence <- function(fit) {
  x <- model.matrix(fit)[, !is.na(coef(fit)), drop = FALSE]
  index <- fit$linear.predictors
  score <- fit$y - fitted(fit)
  curvature <- fit$family$variance(fitted(fit))
  if (fit$family$link == "probit") { # The program's bread is the observed information.
    score <- (2 * fit$y - 1) * dnorm(index) / pnorm((2 * fit$y - 1) * index)
    curvature <- score * (score + index)
  }
  bread <- solve(crossprod(x, x * fit$prior.weights * curvature), tol = 0)
  drop(x %*% bread[, "z"]) * score * fit$prior.weights
}

# NULL where R finds no finite fit either.
fit_by_r <- function(study, family = study$family) {
  data <- without_separated(study)
  data$weight <- if (study$weights) data$w else rep(1, nrow(data))
  formula <- r_formula(study, data)
  if (family == "cox") {
    fit <- coxph(formula, data, weights = weight, x = TRUE, model = TRUE, robust = FALSE,
      control = coxph.control(eps = 1e-11, toler.chol = 1e-12, iter.max = 60))
    influence <- residuals(fit, "dfbeta", weighted = TRUE)[, 1]
  } else {
    kind <- switch(family, gaussian = gaussian(), poisson = quasipoisson(), quasibinomial(family))
    fit <- glm(formula, kind, data, weights = weight, control = glm.control(1e-15, 60))
    influence <- glm_influence(fit)
  }
  clusters <- length(unique(study$data$site))
  if (study$cluster) influence <- rowsum(influence, data$site) * sqrt(clusters / (clusters - 1))
  reach <- if (family == "probit") 6 else 15
  if (family == "gaussian" || max(abs(fit$linear.predictors)) < reach) {
    c(estimate = coef(fit)[["z"]], std_error = sqrt(sum(influence^2)))
  }
}
