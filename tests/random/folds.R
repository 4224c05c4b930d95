# The two limits that the manual puts on a search's accuracy: its allowance of work, and a fold that
# one route steps over. A difference is put down to a fold only where short steps show one.

searches <- c("significance", "zero", "primal", "dual", "envelope")

end_of <- function(tree, search) c(tree$tipping[[search]], tree$reached[[search]], 0)[1]

# The options of the fits that may have given a search its end.
laws_of <- function(trees, search) {
  upper <- 1:9 / 10
  two_point <- sprintf("--alpha inf --u-support 0,1 --u-prior %g,%g", 1 - upper, upper)
  laws <- setNames(c("", "--alpha inf", two_point), c("as asked", "working law", upper))
  found <- Filter(function(tree) !is.null(tree$tipping$envelope), trees)
  if (search != "envelope") {
    laws[1]
  } else if (length(found) == 0) {
    laws
  } else {
    laws[endsWith(found[[which.min(sapply(found, end_of, search))]]$envelope_law, names(laws))]
  }
}

has_no_root <- function(line, tree, search, strength, law) {
  gamma <- tree$unit_strength$c_gamma * if (search == "dual") tree$far$dual else strength
  delta <- tree$unit_strength$c_delta * if (search == "primal") tree$far$primal else strength
  model <- line[2:(match("--u-support", line) + 1)]
  at <- sprintf("--c-gamma %.12g --c-delta %.12g --json", gamma, delta)
  system2(file.path(dirname(program), "unlurk_short_steps"), c("fit", model, law, at), "out", FALSE,
    env = "UNLURK_THRESHOLDS=sketch_rows=1000000000"
  )
  identical(jsonlite::read_json("out")$status, "no_root")
}

# A fit of the envelope may end right past its own tipping point, and then be left out.
is_past_a_fold <- function(line, trees, search) {
  ends <- range(sapply(trees, end_of, search)) + c(0, if (search == "envelope") 2e-4 else -1e-4)
  for (law in laws_of(trees, search)) {
    for (strength in ends[1] + diff(ends) / 3^(0:5)) {
      if (has_no_root(line, trees[[1]], search, strength, law)) {
        return(TRUE)
      }
    }
  }
  FALSE
}

# Why the manual lets two results differ in a search, or NULL if it does not.
excuse_for <- function(line, trees, search) {
  if (any(grepl("too costly", unlist(lapply(trees, function(tree) tree$reasons[[search]]))))) {
    "out of work"
  } else if (abs(diff(sapply(trees, end_of, search))) <= 1e-4) {
    "at a fold" # One found the interval's end where the other lost the root.
  } else if (is_past_a_fold(line, trees, search)) {
    "past a fold"
  }
}
