study <- unlurk_simulate("beta-u", n = 600)

fit_at <- function(strength, ..., treatment = "z") {
  unlurk_fit(..., treatment = treatment, c_gamma = strength, c_delta = strength)
}

quietly <- function(code) suppressWarnings(code, classes = "unlurk_warning")

expect_same_fit <- function(one, other) {
  keys <- c("estimate", "std_error", "n", "n_clusters")
  testthat::expect_equal(unclass(one)[keys], unclass(other)[keys], tolerance = 1e-9)
}
