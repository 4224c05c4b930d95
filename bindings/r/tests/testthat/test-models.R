set.seed(1)
people <- transform(study,
  ward = rep(1:40, 15), region = rep(1:4, 150), w = runif(600, 1, 3), years = runif(600, 1, 2),
  arm = factor(z, 0:1, c("usual", "drug")), dose = x1 + rnorm(600), tries = 4 + 1:3,
  visits = rnbinom(600, 3, mu = exp(0.5 * z + x1)), days = ceiling(50 * rexp(600, exp(z))),
  score = z + x1^2 + rnorm(600) + rnorm(40)
)
people$hits <- rbinom(600, people$tries, plogis(people$z - people$x1))
people$grade <- cut(people$score, c(-Inf, 0, 1, Inf), ordered_result = TRUE)

ordinary <- function(model, ..., treatment = "z") {
  quietly(unlurk_bound(model, treatment = treatment, ...))$ordinary
}

expect_own <- function(got, estimate, variance, name = "z", tolerance = 1e-6) {
  testthat::expect_equal(got$estimate, estimate[[name]], tolerance = tolerance)
  testthat::expect_equal(got$std_error^2, as.matrix(variance)[name, name], tolerance = tolerance)
}

test_that("lm and glm are fitted again, with offsets, trials and shares", {
  exact <- list(epsilon = 1e-13)
  for (model in list(
    lm(score ~ z + x1, people, weights = w),
    glm(visits ~ z + x1 + offset(log(years)), poisson, people, control = exact)
  )) {
    expect_own(ordinary(model), coef(model), sandwich::sandwich(model))
  }
  model <- glm(cbind(hits, tries - hits) ~ z + x1, binomial, people, control = exact)
  each <- people[rep(1:600, people$tries), ]
  each$hit <- sequence(people$tries) <= each$hits
  by_person <- sandwich::sandwich(glm(hit ~ z + x1, binomial, each, control = exact))
  expect_own(ordinary(model), coef(model), by_person)
  expect_own(ordinary(formula(model), people), coef(model), by_person)
  shares <- glm(hits / tries ~ z + x1, binomial, people, weights = tries)
  expect_own(ordinary(shares), coef(model), by_person)
  expect_s3_class(quietly(unlurk_analyze(model, treatment = "z", grid_size = 3)), "unlurk_analyze")
})

test_that("products with the treatment give the average effect", {
  model <- glm(y ~ arm * (x1 + factor(region)) + x2, binomial, people)
  mean_with <- function(level) mean(predict(model, transform(people, arm = level), "response"))
  average <- mean_with("drug") - mean_with("usual")
  expect_equal(ordinary(model, treatment = "arm")$estimate, average, tolerance = 1e-7)
  result <- quietly(unlurk_analyze(model, treatment = "arm", grid_size = 3))
  expect_equal(result$ordinary$estimate, average, tolerance = 1e-7)
  expect_match(result$warnings, "worst case alone", all = FALSE)
  expect_error(fit_at(1, model, treatment = "arm"), "product with the treatment")
})

test_that("coxph and Surv() give the model's estimate and robust variance", {
  strata <- survival::strata
  people$start <- people$days * people$x2 / 2
  people$x2[1:5] <- NA
  for (formula in list(
    survival::Surv(days, y) ~ z + x1 + x2,
    survival::Surv(start, days, y + 1) ~ z + splines::ns(x1, 2) + strata(region, tries) + offset(w)
  )) {
    model <- survival::coxph(formula, people, weights = years, robust = TRUE, id = 1:600)
    expect_own(ordinary(model), coef(model), vcov(model))
    expect_own(ordinary(formula, people, weights = years), coef(model), vcov(model))
  }
  model <- survival::coxph(survival::Surv(days, y) ~ z + x1, people, cluster = ward)
  expect_own(ordinary(model), coef(model), vcov(model))
  by_formula <- ordinary(Surv(days, y) ~ z + x1 + cluster(ward), people)
  expect_own(by_formula, coef(model), vcov(model) * 40 / 39)
  few <- people[c("days", "y", "z", "x1")]
  expect_equal(ordinary(Surv(days, y) ~ ., few)$estimate, coef(model)[["z"]], tolerance = 1e-6)
  path <- tempfile(fileext = ".csv")
  write.csv(people, path, row.names = FALSE)
  expect_equal(ordinary(Surv(days, y) ~ z + x1 + cluster(ward), path), by_formula)
  expect_match(unlurk_analyze(model, treatment = "z")$notes, "worst case alone", all = FALSE)

  prefixed <- update(model, . ~ . + survival::strata(tries))
  expect_equal(ordinary(prefixed)$estimate, coef(prefixed)[["z"]], tolerance = 1e-6)
  breslow <- update(model, ties = "breslow")
  expect_own(ordinary(breslow), coef(breslow), vcov(breslow))
  people$x1 <- rev(people$x1)
  expect_error(ordinary(model), "has changed")
  expect_error(ordinary(Surv(days, factor(tries)) ~ z, people), "one kind of event")
})

test_that("svyglm gives the design's variance, also in a domain", {
  people$x2[1:5] <- NA
  designs <- list(
    survey::svydesign(~ward, strata = ~region, weights = ~w, data = people),
    survey::svydesign(~1, weights = ~w, data = people)
  )
  for (design in c(designs, lapply(designs, subset, ward > 7 & x1 > 0.1))) {
    model <- survey::svyglm(y ~ z + x1 + x2, design, family = quasibinomial, epsilon = 1e-13)
    expect_own(ordinary(model), coef(model), vcov(model))
  }
  finite <- survey::svydesign(~ward, fpc = rep(80, 600), data = people)
  model <- survey::svyglm(score ~ z + x1, finite)
  expect_own(ordinary(model), coef(model), vcov(model))
  expect_own(fit_at(0, model), coef(model), vcov(model))
  model <- survey::svyglm(score ~ z + x1, survey::as.svrepdesign(designs[[1]]))
  expect_own(ordinary(model), coef(model), vcov(model))
})

test_that("other models give their own estimate, variance and scale", {
  models <- list(
    "log rate ratio" = MASS::glm.nb(visits ~ z + x1, people),
    "log odds ratio" = MASS::polr(grade ~ z + x1, people, Hess = TRUE),
    "difference in means" = lme4::lmer(score ~ z + x1 + (1 | ward), people),
    "log odds ratio" = lme4::glmer(score > 1 ~ z + x1 + (1 | ward), people, binomial, nAGQ = 0),
    "difference in means" = nlme::lme(score ~ z + x1, people, ~ 1 | ward),
    "difference in means" = mgcv::gam(score ~ z + s(x1), data = people),
    "log odds ratio" = mgcv::gam(y ~ z + s(x1), binomial, people),
    "log ratio of means" = glm(days ~ z + x1, Gamma("log"), people)
  )
  for (i in seq_along(models)) {
    model <- models[[i]]
    result <- quietly(unlurk_bound(model, treatment = "z"))
    is_mixed <- inherits(model, c("merMod", "lme"))
    expect_own(result$ordinary, if (is_mixed) nlme::fixef(model) else coef(model), vcov(model))
    expect_identical(result$effect, names(models)[i])
    expect_true(any(result$worst_case$benchmarks$name %in% c("x1", "s(x1)")))
  }
  unit <- quietly(unlurk_bound(models[[3]], treatment = "z"))$worst_case$unit_strength
  expect_equal(unit$c_delta, sigma(lm(score ~ z + x1 + factor(ward), people)))
  expect_equal(ordinary(models[[6]])$p_value, summary(models[[6]])$p.pv[["z"]])
  expect_warning(unlurk_analyze(models[[1]], treatment = "z", grid_size = 3), "left out")
  expect_error(fit_at(1, models[[1]]), "unlurk_bound")
  expect_error(ordinary(models[[1]], cluster = ward), "vcov")
})

test_that("a variance of the user's is a matrix or a function", {
  model <- MASS::glm.nb(visits ~ z + x1, people)
  clustered <- sandwich::vcovCL(model, ~ward)
  expect_own(ordinary(model, vcov = clustered), coef(model), clustered)
  model <- lm(score ~ z + x1, people)
  expect_own(ordinary(model, vcov = sandwich::vcovHC), coef(model), sandwich::vcovHC(model))
  expect_error(ordinary(model, vcov = diag(2)), "a row and a column for 'z'")
})

test_that("the treatment's coding changes no worst case, and a dose gets its spread", {
  worst <- function(formula, treatment) {
    unlurk_bound(MASS::glm.nb(formula, people), treatment = treatment)$worst_case$zero
  }
  people$signed <- 2 * people$z - 1
  people$zone <- people$x1
  plain <- worst(visits ~ z + zone, "z")
  expect_equal(worst(visits ~ signed + x1, "signed"), plain, tolerance = 1e-6)
  expect_equal(worst(visits ~ arm + x1, "arm"), plain)
  expect_equal(worst(visits ~ ordered(arm) + x1, "ordered(arm)"), plain, tolerance = 1e-6)
  expect_error(worst(visits ~ factor(region), "region"), "factor\\(region\\)2")
  expect_equal(worst(visits ~ 0 + arm + x1, "arm"), plain, tolerance = 1e-6)
  expect_error(worst(visits ~ 0 + factor(region), "factor(region)2"), "is an effect")
  expect_error(worst(visits ~ z * x1, "z"), "z:x1")

  model <- lm(score ~ dose + x1 + arm, people)
  own <- unlurk_bound(model, treatment = "dose", vcov = vcov(model))$worst_case
  in_full <- quietly(unlurk_bound(model, treatment = "dose"))$worst_case
  expect_true(own$is_dose)
  expect_equal(own$unit_strength$c_gamma, in_full$unit_strength$c_gamma)
})

test_that("an unknown link is refused by name", {
  expect_error(ordinary(glm(y ~ z, binomial("cauchit"), people)), "cauchit link")
  expect_error(ordinary(MASS::polr(grade ~ z, people, method = "probit")), "probit link")
  expect_error(ordinary(survival::survreg(survival::Surv(days, y) ~ z, people)), "class survreg")
  ordered <- mgcv::gam(as.integer(grade) ~ z, mgcv::ocat(R = 3), people)
  expect_error(ordinary(ordered), "Ordered Categorical")
  stopped <- suppressWarnings(glm(days ~ z + x1, Gamma("log"), people, control = list(maxit = 1)))
  expect_error(ordinary(stopped), "did not converge")
})

test_that("an untested class gives its estimate with a warning, and asks for a dose's spread", {
  model <- lm(score ~ z + dose, people)
  class(model) <- c("homemade", "lm")
  expect_warning(result <- unlurk_bound(model, treatment = "z"), "untested")
  expect_own(result$ordinary, coef(model), vcov(model))
  expect_equal(result$worst_case$unit_strength$c_delta, sigma(model))
  expect_error(ordinary(model, treatment = "dose"), "treatment_sigma")
  given <- ordinary(model, treatment = "dose", treatment_sigma = 1)
  expect_own(given, coef(model), vcov(model), "dose")
  strata <- survival::strata
  frail <- survival::coxph(survival::Surv(days, y) ~ z + survival::frailty(ward), people)
  expect_equal(ordinary(frail)$estimate, coef(frail)[["z"]])
})

test_that("what the bound does not apply to is refused", {
  expect_error(ordinary(AER::ivreg(score ~ z | x2, data = people)), "does not apply")
  expect_error(ordinary(estimatr::iv_robust(score ~ z | x2, people)), "does not apply")
  expect_error(ordinary(score ~ z + x1 | x2 + x1, people), "does not apply")
  halved <- transform(people, half = ward %% 2)
  expect_warning(unlurk_bound(score ~ z | half, halved, "z"), "instrum")
  expect_error(ordinary(Surv(days, y) ~ z + frailty(ward), people), "frailty")
  expect_error(ordinary(lm(score ~ x1, people)), "no term 'z'")
  empty <- suppressWarnings(glm(I(y * z) ~ z + x1, binomial, people))
  expect_error(ordinary(empty, vcov = sandwich::vcovHC), "infinite")
  thirds <- lapply(split(people, people$tries), function(part) lm(score ~ z + x1, part))
  expect_error(ordinary(thirds), "share no rows")
})

test_that("data that has changed since the fit is refused", {
  now <- people
  models <- list(
    lm(score ~ z + dose, now, model = FALSE), glm(y ~ z + dose, binomial, now, model = FALSE),
    nlme::lme(score ~ z + dose, now, ~ 1 | ward, keep.data = FALSE),
    nlme::gls(score ~ z + dose, now), estimatr::lm_robust(score ~ z + dose, now)
  )
  for (name in c("dose", "score")) {
    now <- people
    now[c(name, if (name == "score") "y")] <- 1 - now[c(name, if (name == "score") "y")]
    for (model in models) expect_error(ordinary(model, treatment = "dose"), "has changed")
  }
})

test_that("a treatment of whole groups keeps its estimate, and one arm of several its own", {
  people$half <- people$ward %% 2
  model <- nlme::lme(score ~ half + x1, people, ~ 1 | ward)
  got <- ordinary(model, treatment = "half")
  expect_equal(got$p_value, summary(model)$tTable["half", "p-value"])
  model <- lm(score ~ factor(region) + x1, people)
  result <- quietly(unlurk_bound(model, treatment = "factor(region)3", vcov = vcov(model)))
  expect_own(result$ordinary, coef(model), vcov(model), "factor(region)3")
  expect_true(result$given_estimate$is_reproduced)
})

test_that("conventions of other packages do not turn a sign or narrow an interval", {
  usual <- ordinal::clm(grade ~ z + x1, data = people)
  positive <- update(usual, sign.location = "positive")
  expect_equal(ordinary(positive), ordinary(usual), tolerance = 1e-5)
  counted <- glmmTMB::glmmTMB(score ~ z + (1 | ward), people, weights = tries)
  expect_error(ordinary(counted), "as people")
  smooth <- mgcv::gam(score ~ arm + s(x1, by = arm), data = people)
  expect_error(ordinary(smooth, treatment = "arm"), "effect vary")
  design <- survey::svydesign(~1, weights = ~w, data = transform(people, y = y * z))
  empty <- suppressWarnings(survey::svycoxph(survival::Surv(days, y) ~ z, design))
  expect_error(ordinary(empty), "infinite")
})

test_that("random groups hide neither a covariate nor a dose's spread", {
  people$size <- sin(people$ward)
  people$near <- people$size + people$dose / 100
  worst <- function(formula, treatment) {
    quietly(unlurk_bound(lme4::lmer(formula, people), treatment = treatment))$worst_case
  }
  expect_true("size" %in% worst(score ~ z + x1 + size + (1 | ward), "z")$benchmarks$name)
  expect_gt(worst(score ~ near + (1 | ward), "near")$unit_strength$c_gamma, 0.6)
})

test_that("data that is gone can be given, but not with other strata", {
  strata <- survival::strata
  gone <- people
  models <- list(
    survival::coxph(survival::Surv(days, y) ~ z + x1 + strata(region), gone, subset = x2 > 0.1),
    lm(score ~ z + x1, gone, weights = w, model = FALSE)
  )
  rm(gone)
  for (model in models) expect_equal(ordinary(model, people)$estimate, coef(model)[["z"]])
  expect_error(ordinary(models[[1]], transform(people, region = sort(region))), "has changed")
})

test_that("a product can be the treatment", {
  model <- lm(score ~ z * x1 + x2, people)
  expect_equal(ordinary(model, treatment = "z:x1")$estimate, coef(model)[["z:x1"]])
})
