set.seed(2)
people <- transform(study,
  score = z + x1 + rnorm(600), days = rexp(600, exp(z)), weeks = rexp(600),
  died = rbinom(600, 1, 0.7), sex = factor(c("f", "m")), ward = 1:30
)

test_that("a formula's outcomes each give the row that unlurk_bound() gives", {
  result <- quietly(unlurk_table(
    score + I(score > 1) + Surv(days, y) + Surv(weeks, died) ~ z + splines::ns(x1, 2), people, "z",
    by = ~sex, cluster = ward, negative_controls = "died"
  ))
  expect_identical(result$rows$is_negative_control, rep(c(FALSE, TRUE), c(9, 3)))
  keys <- c("n", "effect", "estimate", "conf_low", "significance", "e_value")
  for (k in 1:4) {
    response <- expression(score, I(score > 1), Surv(days, y), Surv(weeks, died))[[k]]
    formula <- eval(bquote(.(response) ~ z + splines::ns(x1, 2)))
    alone <- quietly(unlurk_bound(formula, people, "z", cluster = ward))
    expect_equal(as.list(result$rows[3 * k - 2, keys]), as.list(glance(alone)[keys]))
  }
  expect_identical(names(coef(result))[2], "score (sex = f)")
  expect_identical(nrow(tidy(result)), 12L)
})

test_that("a list of models or results gives their rows, and no joint value", {
  models <- list(
    crude = lm(score ~ z, people), mixed = nlme::lme(score ~ z + x1, people, ~ 1 | ward),
    done = quietly(unlurk_tip(y ~ z + x1, people, "z")), other = lm(score ~ x1, people)
  )
  folder <- tempfile()
  result <- quietly(unlurk_table(models, treatment = "z", output = folder))
  expect_identical(result$rows$group[1:3], names(models)[1:3])
  expect_equal(result$rows$estimate[1], coef(models$crude)[["z"]])
  expect_equal(result$rows$significance[3], models$done$worst_case$significance)
  expect_match(result$rows$reason[4], "no term 'z'")
  expect_true(is.na(result$critical_value))
  expect_true(all(c("forest.pdf", "table.tex", "table.csv") %in% list.files(folder)))
  expect_error(unlurk_table(unname(models), treatment = "z"), "named list")
})

test_that("a list takes no option that it would ignore", {
  model <- lm(score ~ z + x1, people)
  done <- list(adjusted = unlurk_bound(model, treatment = "z"))
  expect_error(unlurk_table(done, null = 2), "null cannot change a finished result")
  expect_error(unlurk_table(list(a = model), treatment = "z", by = "sex"), "by needs a formula")
})
