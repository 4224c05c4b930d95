gappy <- transform(study, x1 = replace(x1, 1:40, NA), id = rep(1:300, each = 2), w = 1:3)

test_that("a model gives its family", {
  families <- list(gaussian(), binomial("probit"), quasipoisson())
  for (family in families) {
    model <- glm(y ~ z + x1, family, study, control = list(epsilon = 1e-14))
    expect_equal(fit_at(0, model)$estimate, coef(model)[["z"]], tolerance = 1e-7)
    by_formula <- fit_at(0.2, y ~ z + x1, study, family = family)
    expect_equal(by_formula$estimate, fit_at(0.2, model)$estimate)
  }
  expect_identical(fit_at(0, y ~ z, study, family = "poisson")$outcome$family, "poisson")
  model <- lm(y ~ z + x1, study)
  expect_equal(fit_at(0, model)$estimate, coef(model)[["z"]])
  expect_error(fit_at(0, glm(y ~ z, binomial("cloglog"), study)), "cloglog")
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
  expect_same_fit(quietly(fit_at(1, y ~ z + x1 + x2, matching)), expected)
  expect_same_fit(fit_at(1, lm(y ~ z + x1 + x2, matched, weights = wt)), expected)
  expect_true(is.na(fit_at(1, y ~ ., matched, cluster = FALSE)$n_clusters))
  expect_error(unlurk_mnar(y ~ x1, matched, "z"), "matching's weights")

  changed <- list(
    subset(matched, x1 > -1), merge(matched, data.frame(z = 0:1, arm = c("a", "b"))),
    transform(matched, extra = 1)
  )
  for (data in changed) {
    names(data) <- sub("^wt$", "weights", sub("^set$", "subclass", names(data)))
    expect_same_fit(quietly(fit_at(1, y ~ z + x1 + x2, data)), expected)
    expect_warning(fit_at(1, y ~ z + x1, data, cluster = FALSE), "'weights' is taken for weights")
    expect_silent(fit_at(1, y ~ z + x1, data, weights = weights, cluster = subclass))
  }
  expect_warning(fit_at(1, y ~ z + x1, changed[[1]]), "no weights are used")

  reused <- MatchIt::get_matches(MatchIt::matchit(z ~ x1 + x2, study, replace = TRUE))
  expect_error(fit_at(1, y ~ z, reused), "match.data")
})

test_that("a matching keeps its unmatched rows for the benchmarks, and names its treatment", {
  skip_if_not_installed("MatchIt")
  men <- MatchIt::lalonde
  matching <- MatchIt::matchit(treat ~ age + race + married + re74, men, caliper = 0.1)
  formula <- re78 ~ treat + age + race + married + re74
  result <- quietly(unlurk_bound(matching, formula))
  model <- lm(formula, MatchIt::match.data(matching), weights = weights)
  expect_equal(result$ordinary$estimate, coef(model)[["treat"]])
  expect_equal(
    result$ordinary$std_error^2,
    sandwich::vcovCL(model, ~subclass, type = "HC0")["treat", "treat"]
  )
  race <- function(found) with(found$worst_case$benchmarks, c_gamma[name == "race"])
  expect_equal(race(result), race(quietly(unlurk_bound(formula, men, "treat"))), tolerance = 1e-6)
})

test_that("matched data without its unmatched rows gets no verdict", {
  skip_if_not_installed("MatchIt")
  formula <- y ~ z + x1 + x2
  matching <- suppressWarnings(MatchIt::matchit(z ~ x1 + x2, study, m.order = "smallest"))
  matched <- MatchIt::match.data(matching)
  for (first in list(formula, glm(formula, binomial, matched))) {
    expect_warning(alone <- unlurk_bound(first, matched, "z"), "unmatched rows are gone")
    expect_true(is.na(alone$worst_case$verdict))
  }
  for (whole in list(matching, MatchIt::match.data(matching, drop.unmatched = FALSE))) {
    expect_false(is.na(quietly(unlurk_bound(formula, whole, "z"))$worst_case$verdict))
  }
})

test_that("WeightIt's object gives its data and both its weights", {
  chance <- fitted(glm(z ~ x1 + x2, binomial, study))
  weighting <- structure(class = "weightit", list(
    weights = ifelse(study$z == 1, 1 / chance, 1 / (1 - chance)), s.weights = rep(1:2, 300),
    treat = study$z, formula = z ~ x1 + x2, call = quote(weightit(z ~ x1 + x2, data = study))
  ))
  model <- lm(y ~ z + x1, study, weights = weighting$weights * weighting$s.weights)
  result <- quietly(unlurk_bound(y ~ z + x1, weighting, family = gaussian))
  expect_equal(result$ordinary$estimate, coef(model)[["z"]])
  expect_equal(result$ordinary$std_error^2, sandwich::vcovHC(model, "HC0")["z", "z"])
  study <- study[600:1, ]
  expect_error(unlurk_bound(y ~ z + x1, weighting), "has changed")
})

test_that("a matching gives its terms to balance, and its estimand", {
  skip_if_not_installed("MatchIt")
  matching <- MatchIt::matchit(z ~ x1 + x2, study, method = "subclass", estimand = "ATC")
  result <- quietly(unlurk_bound(matching, y ~ z, cluster = FALSE))
  expect_identical(result$balance$name, c("x1", "x2"))
  expect_identical(unique(result$effects$estimand), "atc")
  expect_setequal(result$worst_case$benchmarks$name, c("x1", "x2"))
})
