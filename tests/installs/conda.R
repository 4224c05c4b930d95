# The packages that Debian lacks, in conda-forge's R.

test_that("fixest's models keep their estimate and variance", {
  expect_kinds(list(
    kind(fixest::feols(f, d, cluster = ~g), "score", "~o", "| g + t"),
    kind(fixest::feols(f, d), "score", "~o0"),
    kind(fixest::fepois(f, d, vcov = "hetero"), "count", "~o", "| g"),
    kind(fixest::feglm(f, d, "logit"), "event", "o", "| g"),
    kind(fixest::fenegbin(f, d), "count", "o", "| g")
  ))
})

test_that("fixest's own terms are read, and its interval is kept", {
  set.seed(1)
  d <- draw_people()
  worst <- function(model, treatment) quietly(unlurk_bound(model, treatment = treatment))
  model <- fixest::feols(score ~ dose + l(x, 1) + i(k) | g, d, ~g, panel.id = ~ g + t)
  result <- worst(model, "dose")
  expect_true(result$given_estimate$is_reproduced)
  expect_equal(result$ordinary$conf_low, confint(model)["dose", 1])
  expect_equal(worst(model, "k::c")$ordinary$conf_low, confint(model)["k::c", 1])
  slopes <- fixest::feols(score ~ z | g[t], d)
  expect_match(worst(slopes, "z")$warnings, "untested")
  expect_error(worst(fixest::feols(score ~ z * x, d), "z"), "effect vary")
  expect_error(worst(fixest::feols(score ~ z + i(k, z, "a"), d), "z"), "effect vary")
  expect_error(worst(fixest::feols(score ~ x | z ~ w, d), "fit_z"), "does not apply")
  d$dose <- 10 * d$dose
  expect_error(worst(model, "dose"), "treatment_sigma")
})

test_that("a Parquet file is read", {
  path <- tempfile(fileext = ".parquet")
  nanoparquet::write_parquet(study, path)
  expect_same_fit(fit_at(1, y ~ z + sqrt(x1), path), fit_at(1, y ~ z + sqrt(x1), study))
})
