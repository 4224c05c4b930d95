# A survey's design as columns of a model's frame.

has_plain_design <- function(model) {
  class(model)[1] == "svyglm" && inherits(model$survey.design, "survey.design2")
}

# A subset of a design has lost the sampling units outside it, but they still count in the variance.
# Each comes back as an empty row of weight 0.
with_survey_design <- function(frame, design) {
  rows <- match(row.names(frame), row.names(design$variables))
  numbered <- function(values) match(values, unique(values))
  strata <- numbered(design$strata[[1]][rows])
  units <- numbered(paste(strata, design$cluster[[1]][rows]))
  sampled <- design$fpc$sampsize[rows, 1][!duplicated(strata)]
  lost <- rep(seq_along(sampled), sampled - tabulate(strata[!duplicated(units)]))

  table <- frame[c(seq_len(nrow(frame)), rep(NA, length(lost))), , drop = FALSE]
  table[["(weights)"]][nrow(frame) + seq_along(lost)] <- 0
  table[["(strata)"]] <- c(strata, lost)
  table[["(cluster)"]] <- c(units, max(units) + seq_along(lost))
  structure(table, matching = list(weights = "(weights)", cluster = "(cluster)"))
}
