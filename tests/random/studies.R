# Seeded studies with rare levels, rare arms, ties, clusters and far origins.

pick <- function(choices) choices[[sample(length(choices), 1)]]
chance <- function(share) runif(1) < share
flip <- function(index) rbinom(length(index), 1, plogis(index))
held_by <- function(count, rows) as.numeric(seq_len(rows) %in% sample(rows, count))

random_covariates <- function(rows) {
  data.frame(
    x = round(rnorm(rows), pick(c(1, 6))), skewed = round(rlnorm(rows, 0, 0.7), 4),
    year = sample(-15:15, rows, TRUE), rare = held_by(pick(c(4, 15, 60)), rows),
    group = sample(c("a", "b", "c", "d"), rows, TRUE, c(0.5, 0.3, 0.2, 12 / rows)),
    unit = paste0("u", sample(pick(c(9, 70)), rows, TRUE)), site = sample(40, rows, TRUE),
    stratum = sample(3, rows, TRUE), w = round(runif(rows, 0.3, 3), 2)
  )
}

add_outcome <- function(data, family, index) {
  rows <- nrow(data)
  data$entry <- round(runif(rows, -1, 0.3), 1)
  data$time <- pmax(data$entry, 0) + 0.1 + round(rexp(rows, exp(index)), pick(c(1, 5)))
  data$y <- switch(family,
    gaussian = 50 + 8 * (index + rnorm(rows)),
    poisson = rpois(rows, data$w * exp(index - 1)),
    cox = rbinom(rows, 1, 0.6),
    flip(index - pick(c(0, 2)))
  )
  data
}

# Terms are as the program takes them. Each list is the same model from any origin.
term_lists <- list(
  c("x", "rare"), c("x", "skewed", "rare", "group"), c("x", "year", "year^2", "year^3", "rare"),
  c("x", "unit", "rare"), c("x", "year", "x:year", "group"),
  c("group", "unit", "year^2", "year", "x")
)

random_study <- function(rows) {
  data <- random_covariates(rows)
  family <- pick(c("logit", "logit", "probit", "gaussian", "poisson", "cox"))
  arm <- pick(c("common", "common", "rare", "dose"))
  u <- rbinom(rows, 1, 0.5)
  shared <- 0.4 * data$x + data$year / 40 + rnorm(70, 0, 0.3)[factor(data$unit)] + 0.5 * u
  data$z <- switch(arm,
    common = flip(shared + data$rare - 0.5),
    rare = held_by(pick(c(25, 60)), rows),
    dose = round(shared + rnorm(rows), 5)
  )
  data <- add_outcome(data, family, shared + 0.4 * data$z + 1.5 * data$rare)
  if (arm == "rare" && family != "gaussian" && chance(0.15)) data$y[data$z == 1] <- 0
  is_cox <- family == "cox"
  list(
    data = data, family = family, arm = arm, terms = pick(term_lists),
    weights = chance(0.3), cluster = chance(0.3),
    entry = is_cox && chance(0.4), strata = is_cox && chance(0.4), no_intercept = FALSE
  )
}

# The same rows under some powers and products, whose origin may well matter.
with_any_terms <- function(study) {
  study$data$year <- study$data$year + 25
  terms <- c("x", "skewed", "year", "year^2", "year^3", "x:year", "skewed:year", "skewed^2")
  study$terms <- sample(terms, sample(2:6, 1))
  study$no_intercept <- study$family != "cox" && chance(0.5)
  study
}

study_options <- function(study) {
  c(
    "--outcome y --treatment z --covariates", paste(study$terms, collapse = ","),
    if (study$family == "cox") "--time time" else paste("--outcome-family", study$family),
    if (study$family == "poisson") "--exposure w", if (study$weights) "--weights w",
    if (study$cluster) "--cluster site", if (study$entry) "--entry entry",
    if (study$strata) "--baseline-strata stratum", if (study$no_intercept) "--no-intercept"
  )
}

# One that suits all three corrections: controls nz and nw, an instrument, and gaps in `gappy`.
correction_study <- function(rows) {
  data <- random_covariates(rows)
  u <- rbinom(rows, 1, 0.5)
  data$instrument <- flip(0.3 * data$x)
  data$nz <- flip(3 * u - 1.5)
  data$nw <- flip(3 * u - 1.5 + 0.2 * data$x)
  data$z <- flip(2 * data$instrument + 0.3 * data$x + u - 1.5)
  data$y <- round(data$z + data$x + data$skewed + u + rnorm(rows), 5)
  data$gappy <- ifelse(flip(data$skewed - 2.5) == 1, NA, data$skewed)
  data$file <- flip(0.2 * data$x)
  list(data = data, terms = pick(list("x", c("x", "year", "year^2", "year^3"), c("x", "group"))))
}

moved <- function(data) {
  data$year <- data$year + pick(c(2000, -3e5))
  data$x <- data$x * pick(c(1e-6, 1, 1e7))
  data$rare <- data$rare + 1
  for (column in intersect(c("skewed", "gappy"), names(data))) {
    data[[column]] <- 1e3 * data[[column]] + 1e5
  }
  data
}

shuffled <- function(data) data[sample(nrow(data)), ]
