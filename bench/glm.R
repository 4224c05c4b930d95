# The yardstick: Rscript glm.R FILE REPEATS times logistic glm() on data already
# in memory, and prints the best of three timings and the estimate as JSON.
arguments <- commandArgs(trailingOnly = TRUE)
study <- read.csv(arguments[1], colClasses = "numeric")
study <- study[c(paste0("x", 1:10), "z", "y")]
seconds <- Inf
for (trial in 1:3) {
  start <- Sys.time()
  for (i in seq_len(as.integer(arguments[2]))) {
    fit <- glm(y ~ ., binomial, study)
  }
  seconds <- min(seconds, difftime(Sys.time(), start, units = "secs"))
}
cat(sprintf('{"seconds": %g, "estimate": %.15g}\n', seconds, coef(fit)["z"]))
