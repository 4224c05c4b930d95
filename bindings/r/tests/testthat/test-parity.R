# Every command gives the program's numbers, from a data frame and from a path.

program <- function(...) {
  testthat::skip_if_not_installed("jsonlite")
  testthat::skip_if(Sys.getenv("UNLURK_PROGRAM") == "", "UNLURK_PROGRAM is not set")
  system2(Sys.getenv("UNLURK_PROGRAM"), c(...), stdout = TRUE, stderr = FALSE)
}

write_sample <- function(design) {
  paths <- tempfile(rep("sample", 1 + (design == "tsiv")), fileext = ".csv")
  program("simulate", design, "--n 600", paste("-o", paths))
  paths
}

# jsonlite lays out the program's JSON by itself, so this checks the package's layout too.
expect_agrees <- function(own, expected, path = "") {
  if (is.data.frame(expected)) {
    expected <- jsonlite::flatten(expected)
    names(expected) <- chartr(".", "_", names(expected))
  }
  if (is.list(expected)) {
    keys <- if (is.null(names(expected))) seq_along(expected) else setdiff(names(expected), "files")
    for (key in keys) expect_agrees(own[[key]], expected[[key]], paste0(path, "/", key))
  } else if (!is.character(expected)) {
    if (is.null(expected)) expected <- NA
    is_same <- length(own) == length(expected) && all(is.na(own) == is.na(expected)) &&
      all(abs(own - expected) <= 1e-9, na.rm = TRUE)
    testthat::expect_true(is_same, label = path)
  }
}

expect_presents_itself <- function(result) {
  testthat::expect_output(print(result), "[a-z]")
  testthat::expect_output(print(summary(result)), "arnings")
  testthat::expect_gt(nrow(tidy(result)), 0)
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  grDevices::dev.control("enable")
  testthat::expect_silent(plot(result, main = "A title"))
  testthat::expect_gt(length(grDevices::recordPlot()[[1]]), 5)
}

main <- list(y ~ z + x1 + x2, treatment = "z")
other <- list(y ~ a + x1 + x2, treatment = "a")
cases <- list(
  fit = list("beta-u", main, c_gamma = 1, c_delta = 1 / 3, bootstrap = 20),
  sweep = list("gaussian-y", main, c_gamma = "0:1:3", c_delta = c(0, 0.5, 1), draws = 1000),
  bound = list("worst-u", main, c_gamma = 1, c_delta = 2, estimand = "att"),
  tip = list("beta-u", main, benchmark = "x1", level = 0.9),
  analyze = list("beta-u", main, grid_size = 5),
  negcontrol = list("negcontrol", other, nc_exposure = "z", nc_outcome = "w"),
  mnar = list("mnar-c", other, bootstrap = 10),
  tsiv = list("tsiv", other, instrument = "z", estimators = c("tr", "dr_eff")),
  describe = list("mnar-c", list())
)

for (command in names(cases)) {
  test_that(paste(command, "gives the program's numbers"), {
    paths <- write_sample(cases[[command]][[1]])
    model <- cases[[command]][[2]]
    options <- c(model[-1], cases[[command]][-(1:2)])
    flags <- sprintf(
      "--%s=%s", chartr("_", "-", names(options)), vapply(options, paste, "", collapse = ",")
    )
    roles <- if (length(model) > 0) "--outcome y --covariates x1,x2"
    expected <- jsonlite::fromJSON(program(command, paths, roles, flags, "--json"))
    for (data in list(as.list(paths), lapply(paths, read.csv))) {
      result <- quietly(do.call(paste0("unlurk_", command), c(head(model, 1), data, options)))
      expect_agrees(result, expected)
    }
    expect_presents_itself(result)
  })
}

test_that("simulate gives the program's samples and studies", {
  for (design in c("beta-u", "mnar-c", "tsiv")) {
    samples <- unlurk_simulate(design, n = 600)
    samples <- if (design == "tsiv") unname(samples) else list(samples)
    expect_identical(samples, lapply(write_sample(design), read.csv))
    result <- unlurk_simulate(design, n = 600, replicates = 5)
    expected <- program("simulate", design, "--n 600 --replicates 5 --json")
    expect_agrees(result, jsonlite::fromJSON(expected))
    expect_presents_itself(result)
  }
})

test_that("the back ends and the version are the program's", {
  listed <- jsonlite::fromJSON(program("backends --json"))$backends
  expect_identical(tidy(unlurk_backends())[c("name", "available")], listed[c("name", "available")])
  expect_identical(program("--version"), paste("unlurk", packageVersion("unlurk")))
})
