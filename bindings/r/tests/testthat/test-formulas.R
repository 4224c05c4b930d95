rich <- transform(study,
  site = factor(c("north", "east", "south"), c("south", "north", "unused", "east")),
  arm = factor(z, 1:0, c("drug", "placebo")), w = 1:4, id = rep(1:300, each = 2)
)

test_that("with no confounding, any formula gives glm's coefficient", {
  outside <- study$x1 * study$x2
  formulas <- list(
    y ~ z, y ~ 0 + z + x1, y ~ z + x1 * site, y ~ z + log(x1) + I(x2^2) + factor(w),
    y ~ z + poly(x1, 2):site + splines::ns(x2, df = 3), y ~ z + outside + I(x1 > 0.5) + scale(x2),
    I(y == 0) ~ z + x1, factor(y, 1:0) ~ z + x1, y ~ . - arm - id
  )
  for (formula in formulas) {
    model <- glm(formula, binomial, rich, control = list(epsilon = 1e-13))
    expect_equal(fit_at(0, formula, rich)$estimate, coef(model)[["z"]], tolerance = 1e-8)
    expect_same_fit(fit_at(1, model), fit_at(1, formula, rich))
  }
})

test_that("a treatment may be a factor, text, a truth value or a term", {
  plain <- fit_at(1, y ~ x1, rich)
  expect_same_fit(fit_at(1, y ~ factor(z) + x1, rich), plain)
  expect_same_fit(fit_at(1, y ~ I(z > 0) + x1, rich, treatment = "I(z > 0)"), plain)
  expect_identical(fit_at(1, y ~ x1, rich, treatment = "arm")$treatment$one, "placebo")
  expect_same_fit(fit_at(1, y ~ x1, rich, treatment = "arm", treated = "drug"), plain)
  rich$arm <- as.character(rich$arm)
  expect_error(fit_at(1, y ~ x1, rich, treatment = "arm"), "name it with treated")
  model <- glm(y ~ arm + log(x1), binomial, rich)
  expect_equal(coef(fit_at(0, model, treatment = "arm")), c(arm = coef(model)[["armplacebo"]]))
  expect_equal(fit_at(0, model, treatment = "log(x1)")$estimate, coef(model)[["log(x1)"]])
})

test_that("weights and clusters can be written in any of R's ways", {
  named <- fit_at(1, y ~ z + x1, rich, weights = "w", cluster = "id")
  column <- "w"
  expect_identical(named$n_clusters, 300L)
  expect_false(named$estimate == fit_at(1, y ~ z + x1, rich)$estimate)
  expect_same_fit(fit_at(1, y ~ z + x1, rich, weights = w, cluster = ~id), named)
  expect_same_fit(fit_at(1, y ~ z + x1, rich, weights = column, cluster = rich$id), named)
  expect_same_fit(fit_at(1, y ~ z + x1, rich, weights = 2 * w, cluster = ~ paste(id)), named)
  few <- rich[c("y", "z", "x1", "w", "id")]
  expect_same_fit(fit_at(1, y ~ ., few, weights = w, cluster = id), named)
  expect_error(fit_at(1, y ~ z, rich, weights = 1:2), "2 values and the data 600 rows")
  expect_error(fit_at(1, y ~ z, rich, cluster = idd), "'idd'")
})

test_that("names, gaps and odd columns survive the trip", {
  odd <- data.frame(study[c("y", "z", "x1", "x2")], notes = I(as.list(1:600)))
  names(odd)[3:4] <- c("Gr\u00f6\u00dfe, (m^2)", "1")
  formula <- reformulate(c("z", sprintf("`%s`", names(odd)[3:4])), "y")
  expect_same_fit(fit_at(1, formula, odd), fit_at(1, y ~ z + x1 + x2, study))
  expect_error(fit_at(1, y ~ z + notes, odd), "is of type list", class = "unlurk_data_error")

  rich$site[1:10] <- NA
  rich$x1[11:15] <- NaN
  expect_warning(fit <- fit_at(1, y ~ z + x1 + site, rich), class = "unlurk_warning")
  expect_same_fit(fit, fit_at(1, y ~ z + x1 + site, rich[-(1:15), ]))
  expect_identical(unlurk_describe(rich["site"])$columns$levels[[1]], levels(rich$site))
})

test_that("what would be misread is refused", {
  expect_error(fit_at(1, y ~ z + I(z * x1), rich), "computed from the treatment")
  expect_error(fit_at(1, y ~ factor(z) + z:x1, rich), "uses the treatment")
  expect_error(fit_at(1, y ~ factor(z) + log(z + 1), rich), "computed from the treatment")
  expect_error(fit_at(1, y ~ z + (1 | id), rich), "as cluster")
  expect_error(fit_at(1, cbind(y, y, y) ~ z, rich), "3 columns")
  expect_error(fit_at(1, y ~ x1 | site | z ~ x2, rich), "instruments")
  expect_error(fit_at(1, y ~ z | site[x1], rich), "write a slope")
  expect_error(fit_at(1, y ~ z + x3, rich), "'x3'")
  expect_error(fit_at(1, y ~ z + sqrt(x1), "study.csv"), "read the file")
  expect_error(fit_at(1, y ~ z, as.matrix(study)), "give a data frame")
  expect_error(fit_at(1, y ~ z, study[0, ]), "no rows")
})

test_that("a spline is one benchmark, and has the same knots in two samples", {
  tip <- quietly(unlurk_tip(y ~ z + splines::ns(x1, df = 2) + x2, study, "z",
    benchmark = ~ splines::ns(x1, df = 2) + x2
  ))
  expect_setequal(tip$benchmarks$name, c("splines::ns(x1, df = 2)", "x2"))
  expect_setequal(lengths(tip$benchmarks$terms), 1:2)
  model <- glm(y ~ z + splines::ns(x1, df = 2) + poly(x2, 2):site, binomial, rich)
  expect_setequal(
    quietly(unlurk_bound(model, treatment = "z"))$worst_case$benchmarks$name,
    c("splines::ns(x1, df = 2)", "poly(x2, 2):site")
  )

  samples <- unlurk_simulate("tsiv", n = 2000)
  run <- function(formula, ...) {
    quietly(unlurk_tsiv(formula, samples$primary, samples$auxiliary, "a", "z", ...))$estimates
  }
  expect_equal(
    run(y ~ poly(x1, 2) + scale(x2), sample_terms = ~ z * x1),
    run(y ~ x1 + I(x1^2) + x2, sample_terms = c("z", "x1", "z:x1"))
  )
})

test_that("a bar gives factors", {
  written_out <- fit_at(1, y ~ z + x1 + site + factor(w), rich)
  expect_same_fit(fit_at(1, y ~ z + x1 | site + w, rich), written_out)
  model <- lm(x2 ~ z + x1 + site:factor(w), rich)
  expect_equal(fit_at(0, x2 ~ z + x1 | site^w, rich)$estimate, coef(model)[["z"]])
})

test_that("a factor after the bar is no benchmark unless it is named", {
  fixed <- function(...) {
    with(quietly(unlurk_bound(..., data = rich, treatment = "z"))$worst_case$benchmarks, {
      sort(name[fixed_effect])
    })
  }
  expect_identical(fixed(y ~ z + x1 + site), character())
  expect_identical(fixed(y ~ z + x1 | site), "site")
  expect_identical(fixed(y ~ z + x1 | site, fixed_effects = "w"), c("site", "w"))
  expect_length(fixed(y ~ z + x1 | site^w), 1)
})

test_that("a formula for clusters crosses its operands", {
  expect_identical(quietly(fit_at(0, y ~ z, rich, cluster = ~ w:floor(id / 100)))$n_clusters, 14L)
  two_way <- quietly(fit_at(0, y ~ z, rich, cluster = c("id", "site")))
  expect_same_fit(quietly(fit_at(0, y ~ z, rich, cluster = ~ (id + site))), two_way)
})

test_that("haven's labels are kept, and a no that is coded 1 is warned of", {
  skip_if_not_installed("haven")
  rich$asked <- haven::labelled(2 - rich$z, c(yes = 1, no = 2, refused = 9))
  expect_warning(as_coded <- fit_at(0, y ~ x1, rich, treatment = "asked"), "give 'yes' as treated")
  expect_identical(as_coded$treatment$one, "no")
  named <- fit_at(1, y ~ x1, rich, treatment = "asked", treated = "yes")
  expect_same_fit(named, fit_at(1, y ~ x1, rich))
  model <- glm(y ~ asked + x1, binomial, rich)
  expect_identical(quietly(fit_at(0, model, treatment = "asked"))$treatment$one, "no")
})
