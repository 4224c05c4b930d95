gappy <- transform(study, x1 = replace(x1, 1:40, NA), id = rep(1:300, each = 2), w = 1:3)

test_that("a model gives its family", {
  families <- list(gaussian(), binomial("probit"), quasipoisson())
  for (family in families) {
    model <- glm(y ~ z + x1, family, study, control = list(epsilon = 1e-14))
    expect_equal(fit_at(0, model)$estimate, coef(model)[["z"]], tolerance = 1e-7)
    expect_same_fit(fit_at(0.2, y ~ z + x1, study, family = family), fit_at(0.2, model))
  }
  expect_identical(fit_at(0, y ~ z, study, family = "poisson")$outcome$family, "poisson")
  model <- lm(y ~ z + x1, study)
  expect_equal(fit_at(0, model)$estimate, coef(model)[["z"]])
  expect_error(fit_at(0, glm(y ~ z, binomial("cloglog"), study)), "cloglog")
  expect_error(fit_at(0, structure(model, class = c("svyglm", "lm"))), "svyglm")
})

test_that("a model gives its rows and weights, and its data the clusters", {
  model <- glm(y ~ z + x1, binomial, gappy, weights = w, subset = x2 > 0.1)
  kept <- subset(gappy, x2 > 0.1 & !is.na(x1))
  expected <- fit_at(1, y ~ z + x1, kept, weights = w, cluster = id)
  expect_same_fit(fit_at(1, model, cluster = ~id), expected)
  expect_same_fit(fit_at(1, model, weights = FALSE), fit_at(1, y ~ z + x1, kept))
  whole <- glm(y ~ z + x1, binomial, gappy)
  expect_same_fit(fit_at(1, whole, cluster = gappy$id), fit_at(1, whole, cluster = "id"))

  before <- gappy
  gappy <- data.frame(gappy[600:1, ], row.names = NULL)
  expect_error(fit_at(1, model, cluster = "id"), "'id'")
  expect_same_fit(fit_at(1, model, before, cluster = "id"), expected)
})

test_that("imputations from mice are pooled", {
  skip_if_not_installed("mice")
  imputed <- mice::mice(gappy, m = 3, maxit = 2, seed = 1, printFlag = FALSE)
  models <- with(imputed, glm(y ~ z + x1 + x2, binomial))
  by_mice <- summary(mice::pool(models))$estimate[2]
  expect_equal(fit_at(0, models)$estimate, by_mice, tolerance = 1e-7)
  pooled <- fit_at(1, y ~ z + x1 + x2, imputed, cluster = "id")
  expect_identical(pooled$imputations, 3L)
  expect_same_fit(fit_at(1, models, cluster = "id"), pooled)
  long <- mice::complete(imputed, "long")
  expect_same_fit(fit_at(1, y ~ . - w, long, cluster = id, imputation_column = ".imp"), pooled)
  expect_equal(
    confint(pooled, level = 0.8),
    confint(fit_at(1, y ~ z + x1 + x2, imputed, cluster = "id", level = 0.8))
  )
})

test_that("a matching gives its weights and subclasses", {
  skip_if_not_installed("MatchIt")
  study$y <- study$y + study$x1 + sin(1:600)
  matching <- suppressWarnings(MatchIt::matchit(z ~ x1 + x2, study, ratio = 2, caliper = 0.3))
  matched <- MatchIt::match.data(matching, weights = "wt", subclass = "set")
  expected <- fit_at(1, y ~ z + x1 + x2, data.frame(matched), weights = "wt", cluster = "set")
  expect_identical(expected$n_clusters, nlevels(matched$set))
  expect_same_fit(fit_at(1, y ~ ., matched), expected)
  expect_same_fit(fit_at(1, y ~ z + x1 + x2, matching), expected)
  expect_same_fit(fit_at(1, lm(y ~ z + x1 + x2, matched, weights = wt)), expected)
  expect_true(is.na(fit_at(1, y ~ ., matched, cluster = FALSE)$n_clusters))
  expect_error(unlurk_mnar(y ~ x1, matched, "z"), "matching's weights")

  reused <- MatchIt::get_matches(MatchIt::matchit(z ~ x1 + x2, study, replace = TRUE))
  expect_error(fit_at(1, y ~ z, reused), "match.data")
})
