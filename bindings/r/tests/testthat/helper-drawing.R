# Models drawn at random: contrasts, intercepts, weights, offsets, subsets, gaps and variances.

pick <- function(...) list(...)[[sample(...length(), 1)]]

draw_people <- function(n = 480) {
  d <- data.frame(id = seq_len(n), g = rep(1:24, each = n / 24), t = seq_len(n / 24), x = rnorm(n))
  d$k <- factor(sample(letters[1:4], n, TRUE))
  d$z <- rbinom(n, 1, plogis(0.6 * d$x))
  d$arm <- factor(d$z, labels = c("usual", "drug"))
  d$signed <- 2 * d$z - 1
  d$dose <- 0.5 * d$x + rnorm(24)[d$g] + rnorm(n)
  index <- 0.6 * d$z + 0.2 * d$dose + 0.4 * d$x + 0.3 * (d$k == "b") + rnorm(24, 0, 0.4)[d$g]
  d$score <- index + rnorm(n) * (1 + d$z)
  d$event <- rbinom(n, 1, plogis(index - 0.5))
  d$hits <- rbinom(n, 6, plogis(index - 0.5))
  d$share <- plogis(index + rnorm(n))
  d$count <- rnbinom(n, 4, mu = exp(index))
  d$amount <- rgamma(n, 2, 2 / exp(index))
  d$grade <- cut(index + rlogis(n), c(-Inf, -1, 0.5, 1.5, Inf), ordered_result = TRUE)
  d$time <- ceiling(20 * rexp(n, exp(index)))
  d$w <- runif(n, 0.5, 3)
  d$o <- rnorm(n, 0, 0.1)
  d$x[sample(n, pick(0, 15))] <- NA
  stats::contrasts(d$arm) <- pick(contr.treatment, contr.sum, contr.helmert, contr.poly)(2)
  d
}

# svyglm() would take a column g for a variable of its own.
replicated <- function(d) {
  survey::as.svrepdesign(survey::svydesign(d$g, weights = ~w, data = d[names(d) != "g"]))
}

# A kind of model is a call. It gets a formula with that response, and the arguments it `takes`.
kind <- function(call, response, takes = "ows0", extra = NULL) {
  list(call = substitute(call), response = response, takes = takes, extra = extra)
}

draw_model <- function(kind, d) {
  may <- function(letter) grepl(letter, kind$takes) && runif(1) < 0.35
  treatment <- pick("z", "arm", "arm", "signed", "dose")
  covariates <- pick("x", c("x", "k"), "x * k", c("x", "I(x^2)"), c("x", "C(k, how.many = 1)"))
  terms <- c(if (may("0")) "0", treatment, covariates, if (may("o")) "offset(o)")
  home <- list2env(list(d = d, replicated = replicated))
  if (grepl("survival", deparse1(kind$call))) {
    list2env(mget(c("Surv", "strata", "coxph"), asNamespace("survival")), home)
  }
  call <- kind$call
  call[[2]] <- stats::as.formula(
    paste(kind$response, "~", paste(terms, collapse = " + "), kind$extra), home
  )
  if (may("w")) call$weights <- quote(w)
  if (may("~")) call$weights <- ~w
  if (may("s")) call$subset <- quote(id %% 7 > 0)
  model <- suppressMessages(suppressWarnings(eval(call, home)))
  list(model = model, treatment = treatment, d = d, call = call)
}

# Apart from the package: the coefficients' weights in the effect, by the treatment's own coding.
own_effect <- function(drawn) {
  model <- drawn$model
  values <- if (inherits(model, c("merMod", "lme", "glmmTMB"))) nlme::fixef(model) else coef(model)
  variance <- suppressMessages(vcov(model))
  if (inherits(model, "glmmTMB")) values <- values$cond
  if (inherits(model, "glmmTMB")) variance <- variance$cond
  names <- grep(paste0("^", drawn$treatment), names(values), value = TRUE)
  loads <- if (length(names) == 2) {
    c(-1, 1)
  } else if (drawn$treatment == "arm" && names != "armdrug") {
    diff(stats::contrasts(drawn$d$arm))[[1]]
  } else {
    1 + (drawn$treatment == "signed")
  }
  c(sum(loads * values[names]), sqrt(loads %*% as.matrix(variance)[names, names] %*% loads))
}

# Returns whether the model was taken. `slack` is how much narrower its interval may come out.
expect_reproduced <- function(drawn, slack) {
  info <- paste(deparse1(drawn$call), "for", drawn$treatment)
  result <- tryCatch(
    quietly(unlurk_bound(drawn$model, treatment = drawn$treatment)),
    unlurk_error = function(fault) {
      testthat::expect_match(conditionMessage(fault), "as people|did not converge", info = info)
      NULL
    }
  )
  if (is.null(result)) {
    return(FALSE)
  }
  own <- own_effect(drawn)
  testthat::expect_lt(abs(result$ordinary$estimate - own[1]), 1e-3 * own[2], label = info)
  width <- result$ordinary$conf_high - result$ordinary$conf_low
  testthat::expect_gt(width * slack * (1 + 1e-6), 2 * qnorm(0.975) * own[2], label = info)
  testthat::expect_true("x" %in% result$worst_case$benchmarks$name, info = info)
  testthat::expect_false(any(grepl("far from.*coded 1$|untested", result$warnings)), info = info)
  TRUE
}

# UNLURK_DRAWS asks for more of each kind.
expect_kinds <- function(kinds, slack = 1) {
  for (place in seq_along(kinds)) {
    taken <- vapply(seq_len(as.integer(Sys.getenv("UNLURK_DRAWS", 4))), function(seed) {
      set.seed(1000 * place + seed)
      expect_reproduced(draw_model(kinds[[place]], draw_people()), slack)
    }, NA)
    testthat::expect_true(any(taken), info = deparse1(kinds[[place]]$call))
  }
}
