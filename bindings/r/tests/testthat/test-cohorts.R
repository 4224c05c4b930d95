skip_if_not_installed("survival")

cohort <- function(n = 500) {
  set.seed(4)
  x <- rnorm(n)
  site <- sample(c("a", "b", "c"), n, TRUE)
  z <- rbinom(n, 1, plogis(0.6 * x + 0.5 * (site == "b")))
  times <- cbind(rexp(n, 0.2 * exp(0.4 * x + 0.5 * z)), rexp(n, 0.1), runif(n, 0, 12))
  first <- max.col(-times)
  data.frame(
    x, site, z,
    time = ceiling(4 * apply(times, 1, min)) / 4, died = +(first == 1), other = +(first == 2),
    w = runif(n, 0.5, 2), id = seq_len(n), family = sample(80, n, TRUE)
  )
}

arms <- function(result, key) {
  unname(vapply(result$risks[c("untreated", "treated")], function(arm) arm$risk[[key]], 0))
}

test_that("with no covariates the curves and their errors are survfit's, ties and all", {
  d <- cohort()
  d$state <- factor(d$died + 2 * d$other, 0:2)
  for (horizon in c(0.5, 2, 4.1)) {
    plain <- survival::survfit(survival::Surv(time, died) ~ z, d, weights = w, cluster = id)
    both <- survival::survfit(survival::Surv(time, state) ~ z, d, weights = w, id = id)
    ask <- function(...) {
      suppressWarnings(unlurk_bound(died ~ z, d, "z", time = "time", weights = "w", ...))
    }
    got <- ask(horizon = horizon)
    wanted <- summary(plain, times = horizon)
    expect_equal(arms(got, "estimate"), 1 - wanted$surv, tolerance = 1e-10)
    expect_equal(arms(got, "std_error"), wanted$std.err, tolerance = 1e-8)
    along <- summary(plain, times = got$curves$time)
    expect_equal(c(got$curves$untreated, got$curves$treated), 1 - along$surv, tolerance = 1e-10)
    means <- summary(plain, rmean = horizon)$table[, "rmean"]
    expect_equal(got$effects$estimate[3], unname(diff(means)), tolerance = 1e-10)

    got <- ask(horizon = horizon, competing = "other")
    wanted <- summary(both, times = horizon)
    expect_equal(arms(got, "estimate"), unname(wanted$pstate[, 2]), tolerance = 1e-10)
    expect_equal(arms(got, "std_error"), unname(wanted$std.err[, 2]), tolerance = 1e-8)
  }
})

test_that("with covariates the risks are the means of survfit's curves", {
  d <- cohort()
  strata <- survival::strata
  model <- survival::coxph(survival::Surv(time, died) ~ x + site + strata(z), d)
  wanted <- vapply(0:1, function(arm) {
    1 - mean(summary(survival::survfit(model, transform(d, z = arm)), times = 3)$surv)
  }, 0)
  got <- suppressWarnings(unlurk_bound(died ~ z + x + site, d, "z", time = "time", horizon = 3))
  expect_equal(arms(got, "estimate"), wanted, tolerance = 1e-6)
})

test_that("the balance is MatchIt's", {
  skip_if_not_installed("MatchIt")
  d <- cohort()
  d$score <- d$x + d$time
  matching <- MatchIt::matchit(z ~ x + w + site, d, method = "subclass", estimand = "ATE")
  d$matched <- matching$weights
  wanted <- summary(matching, un = TRUE)
  got <- suppressWarnings(
    unlurk_bound(score ~ z, d, "z", weights = "matched", balance = ~ x + w + site)
  )$balance
  expect_equal(got$name, c("x", "w", "site=a", "site=b", "site=c"))
  for (when in list(c("before", "sum.all"), c("after", "sum.across"))) {
    theirs <- unname(wanted[[when[2]]][-1, "Std. Mean Diff."])
    expect_equal(got[[when[1]]][1:2], theirs[1:2], tolerance = 1e-10)
    # For an indicator MatchIt divides a variance by n.
    expect_equal(got[[when[1]]][3:5], theirs[3:5], tolerance = 2 / nrow(d) * 2)
  }
})

test_that("propensity weights give coxph's weighted ratio", {
  d <- cohort()
  e <- fitted(glm(z ~ x + site, binomial, d))
  d$ipw <- ifelse(d$z == 1, 1, e / (1 - e))
  model <- survival::coxph(survival::Surv(time, died) ~ z, d, weights = ipw, robust = TRUE)
  got <- suppressWarnings(unlurk_bound(died ~ z, d, "z",
    time = "time", balance = c("x", "site"), propensity_weights = TRUE, target = "att"
  ))
  expect_equal(got$ordinary$estimate, unname(coef(model)), tolerance = 1e-7)
  expect_equal(got$ordinary$std_error, sqrt(vcov(model)[1]), tolerance = 1e-7)
})
