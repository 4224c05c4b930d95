followed <- transform(
  study,
  years = 1 + seq_along(y) %% 7, firm = seq_along(y) %/% 9, year = seq_along(y) %% 41
)

test_that("an offset is glm()'s, however it is written", {
  model <- glm(y ~ z + x1 + offset(log(years)), poisson, followed)
  expect_equal(fit_at(0, model)$estimate, coef(model)[["z"]], tolerance = 1e-7)
  at_one <- function(formula, ...) quietly(fit_at(1, formula, followed, family = poisson, ...))
  expected <- at_one(y ~ z + x1, exposure = "years")
  expect_equal(quietly(fit_at(1, model))$estimate, expected$estimate)
  expect_same_fit(at_one(y ~ z + x1 + offset(log(years))), expected)
  expect_same_fit(at_one(y ~ z + x1 + offset(log(years) - x2) + offset(x2)), expected)
  expect_same_fit(at_one(y ~ . - x2 - firm - year, exposure = "years"), expected)
  by_argument <- glm(y ~ z + x1, poisson, followed, offset = log(years))
  expect_same_fit(quietly(fit_at(1, by_argument)), quietly(fit_at(1, model)))
  expect_error(fit_at(1, model, exposure = "years"), "already has an offset")
})

test_that("a formula for clusters is not arithmetic", {
  by <- function(cluster) fit_at(1, y ~ z + x1, followed, cluster = cluster)
  pairs <- by(100 * followed$firm + followed$year)
  expect_same_fit(by(~ firm:year), pairs)
  expect_same_fit(by(~ firm / year), by("firm"))
  expect_same_fit(by(c("firm", "year")), by(~ firm + year))
  expect_equal(
    by(~ firm + year)$std_error^2,
    by("firm")$std_error^2 + by("year")$std_error^2 - pairs$std_error^2
  )
})

test_that("frequencies are repeated rows, and two arms are chosen out of three", {
  repeated <- followed[rep(seq_len(nrow(followed)), followed$years), ]
  expect_same_fit(
    fit_at(1, y ~ z + x1, followed, frequency = "years"), fit_at(1, y ~ z + x1, repeated)
  )
  arms <- transform(followed, z = factor(ifelse(years == 1, "other", c("old", "new")[z + 1])))
  expect_equal(
    quietly(fit_at(1, y ~ z + x1, arms, treated = "new", control = "old"))$estimate,
    fit_at(1, y ~ z + x1, followed[followed$years > 1, ])$estimate
  )
})

test_that("several controls and instruments, weights and clusters reach the engine", {
  set.seed(4)
  u <- matrix(rnorm(1600), 800)
  people <- data.frame(
    z = u + rnorm(1600), `w one` = u[, 1] + rnorm(800), w2 = u[, 2] + rnorm(800), x = rnorm(800),
    wt = runif(800, 1, 3), site = 1:40, check.names = FALSE
  )
  people$a <- people$z.1 + people$z.2 + rnorm(800)
  people$y <- 0.5 * people$a + u[, 1] + rnorm(800)
  result <- unlurk_negcontrol(y ~ ., people, "a", ~ z.1 + z.2, c("w one", "w2"),
    weights = wt, cluster = ~site
  )
  fit <- AER::ivreg(y ~ a + `w one` + w2 + x | a + z.1 + z.2 + x, data = people, weights = wt)
  expect_equal(result$estimate, coef(fit)[["a"]])
  expect_equal(result$std_error, sqrt(sandwich::vcovCL(fit, people$site, type = "HC0")["a", "a"]))
  expect_equal(tidy(result, exponentiate = TRUE)$conf.low, exp(result$conf_low))
  expect_equal(result$nc_outcomes$ratio, unname(coef(fit)[3:4]))

  twice <- unlurk_tsiv(y ~ x, people, people, "a", ~ w2 + z.2, weights = "wt", cluster = "site")
  fit <- AER::ivreg(y ~ a + x | w2 + z.2 + x, data = people, weights = wt)
  expect_equal(twice$estimate, coef(fit)[["a"]])
  expect_equal(confint(twice, level = 0.8)[2], twice$estimate + qt(0.9, 39) * twice$std_error)
})
