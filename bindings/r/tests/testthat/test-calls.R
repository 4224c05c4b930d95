test_that("errors are conditions, in R's words", {
  expect_error(fit_at(1, y ~ z, study, boostrap = 5), "did you mean 'bootstrap'")
  expect_error(fit_at(1, y ~ z, study, level = 95), "^level is 95", class = "unlurk_argument_error")
  expect_error(fit_at(1, y ~ z, study, check = "no"), "TRUE or FALSE")
  expect_error(fit_at(NA, y ~ z, study), "nothing missing")
  expect_error(fit_at(1, y ~ z, tempfile()), class = "unlurk_data_error")
  expect_error(unlurk_mnar(y ~ x1 + x2, unlurk_simulate("mnar-d"), "a"), 'route = "low-rank"')
  expect_error(confint(unlurk_describe(study)), "no estimate")
})

test_that("no root is NA, with a warning", {
  data <- unlurk_simulate("beta-u", n = 1000)
  expect_warning(fit <- fit_at(100, y ~ z + x1 + x2, data), "no estimate", class = "unlurk_warning")
  expect_identical(fit$estimate, NA_real_)
  expect_true(all(is.na(confint(fit, level = 0.9))))
})

test_that("the GPU is used, or its absence is an error", {
  if (with(unlurk_backends()$backends, available[name == "cuda"])) {
    expect_same_fit(fit_at(1, y ~ z, study, backend = "cuda"), fit_at(1, y ~ z, study))
  } else {
    expect_error(fit_at(1, y ~ z, study, backend = "cuda"), class = "unlurk_device_error")
  }
})

test_that("a report is written, and a failure to write it keeps the result", {
  run <- function(output) {
    unlurk_analyze(y ~ z + x1 + x2, study, "z",
      grid_size = 3, max = 4, benchmark = list(both = c("x1", "x2")), output = output
    )
  }
  page <- file.path(tempfile(), "report.html")
  result <- run(dirname(page))
  expect_true(any(grepl("both", readLines(page))))
  expect_error(run(page), "cannot write the report", class = "unlurk_output_error")
  unlink(page)
  dir.create(page)
  fault <- tryCatch(run(dirname(page)), unlurk_output_error = identity)
  expect_identical(fault$result$tipping, result$tipping)
})

test_that("tidy has broom's names, here and through generics", {
  fit <- fit_at(1, y ~ z + x1, study)
  narrow <- fit_at(1, y ~ z + x1, study, level = 0.9)
  expect_equal(
    as.list(tidy(fit, conf.level = 0.9)[c("term", "std.error", "conf.low")]),
    list(term = "z", std.error = fit$std_error, conf.low = narrow$conf_low)
  )
  skip_if_not_installed("generics")
  expect_identical(generics::tidy(fit), tidy(fit))
})

test_that("long work shows progress, and an interrupt ends it", {
  system(sprintf("(sleep 3; kill -INT %d)", Sys.getpid()), wait = FALSE)
  shown <- capture.output(type = "message", {
    ending <- tryCatch(
      fit_at(1, y ~ z + x1, study, bootstrap = 1e6, progress = TRUE),
      interrupt = function(signal) "interrupted"
    )
  })
  expect_identical(ending, "interrupted")
  expect_match(toString(shown), "unlurk: bootstrap")
  expect_identical(fit_at(1, y ~ z, study)$status, "ok")
})

test_that("it runs beside R's BLAS, and after a fork", {
  x <- matrix(sin(1:90000), 300)
  square <- x %*% x
  resample <- function(...) fit_at(1, y ~ z + x1, study, bootstrap = 20, threads = 2)$boot_std_error
  before <- resample()
  expect_identical(x %*% x, square)
  expect_identical(parallel::mclapply(1:2, resample, mc.cores = 2), list(before, before))
})

test_that("every command has a function", {
  expect_true("analyze" %in% command_names())
  expect_true(all(paste0("unlurk_", command_names()) %in% getNamespaceExports("unlurk")))
})

test_that("a finished estimate needs no data", {
  result <- unlurk_bound(estimate = 3.9, conf_low = 1.8, conf_high = 8.7, scale = "odds-ratio")
  expect_equal(result$worst_case$significance, log(5))
  expect_equal(unname(exp(confint(result))[1, ]), c(1.8, 8.7))
  expect_error(unlurk_bound(estimate = 2, weights = w), class = "unlurk_argument_error")
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_silent(plot(result, kind = "diagonal"))
})

test_that("bound takes modifiers as a formula, and a learner's predictions", {
  study <- unlurk_simulate("worst-u", n = 600)
  model <- glm(y ~ z * x1 + x2, binomial, study)
  study$m0 <- predict(model, transform(study, z = 0), type = "response")
  study$m1 <- predict(model, transform(study, z = 1), type = "response")
  study$e <- mean(study$z)
  modified <- unlurk_bound(y ~ z + x1 + x2, study, "z", modifiers = ~x1)
  expect_equal(modified$effects$estimate[1], mean(study$m1 - study$m0), tolerance = 1e-7)
  learned <- unlurk_bound(y ~ z, study, "z", predictions = c("m0", "m1", "e"))
  expect_equal(coef(learned), coef(modified), tolerance = 1e-7)
})

test_that("figures are the engine's, with labels, and can be added to", {
  study <- unlurk_simulate("worst-u", n = 600)
  attr(study$x1, "label") <- "Age, at entry"
  result <- unlurk_bound(y ~ z + x1 + x2, study, "z", labels = c(x2 = "sex (0=m, 1=f)"))
  expect_mapequal(result$labels, list(x1 = "Age, at entry", x2 = "sex (0=m, 1=f)"))
  path <- tempfile(fileext = ".pdf")
  grDevices::pdf(path, compress = FALSE, useKerning = FALSE)
  margins <- graphics::par("mai")
  plot(result, xlab = "Mine")
  corner <- graphics::grconvertX(0, "user", "inches")
  expect_equal(graphics::par("mai"), margins)
  plot(result, "diag")
  grDevices::dev.off()
  drawn <- readLines(path, warn = FALSE)
  for (text in c("Age, at entry", "Mine", "worst case")) {
    expect_true(any(grepl(text, drawn, fixed = TRUE, useBytes = TRUE)), label = text)
  }
  figure <- attr(result, "figures")$contour
  expect_equal(corner, figure$frame$left * 7 / max(figure$width, figure$height))
  expect_error(plot(result, "forest"), "contour, diagonal")
})

test_that("strengths may be factors, and the text keeps within the console", {
  study <- unlurk_simulate("worst-u", n = 600)
  before <- options(width = 62)
  on.exit(options(before))
  result <- unlurk_sweep(y ~ z + x1, study, "z", treatment_ratio = 1:2, outcome_ratio = 1 / 2)
  expect_equal(result$points$c_delta, rep(-log(2), 2))
  expect_lte(max(nchar(utils::capture.output(print(result)))), 62)
})
