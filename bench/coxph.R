# Rscript coxph.R FILE times a plain coxph() on data already in memory, and
# prints the better of two timings and the estimate as JSON.
study <- read.csv(commandArgs(trailingOnly = TRUE)[1], colClasses = "numeric")
seconds <- Inf
for (trial in 1:2) {
  start <- Sys.time()
  fit <- survival::coxph(survival::Surv(g, y) ~ ., study)
  seconds <- min(seconds, difftime(Sys.time(), start, units = "secs"))
}
cat(sprintf('{"seconds": %g, "estimate": %.15g}\n', seconds, coef(fit)["z"]))
