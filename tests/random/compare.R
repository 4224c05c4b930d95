# Whether two results agree, to the accuracy that the manual states for each number.

# A named list of the leaves, by their paths. Benchmarks and checks go by name, since benchmarks
# that nearly tie may come in either order, and some checks are made only where they apply.
flatten <- function(tree, path = "") {
  if (!is.list(tree)) {
    return(setNames(list(if (is.null(tree)) NA else tree), path))
  }
  keys <- if (is.null(names(tree))) seq_along(tree) else names(tree)
  if (endsWith(path, "/benchmarks")) keys <- vapply(tree, `[[`, "", "name")
  if (path == "/checks") keys <- make.unique(vapply(tree, `[[`, "", "check"))
  do.call(c, unname(Map(flatten, tree, sprintf("%s/%s", path, keys))))
}

# Two interpolated points may each be off by 0.01 standard errors. Two bands draw differently, and
# get four times their Monte Carlo error at 20,000 draws.
allowance <- function(paths, values, is_interpolated) {
  has <- function(pattern) grepl(pattern, paths)
  std_error <- vapply(values[sub("[^/]*$", "std_error", paths)], function(x) c(x, NA_real_)[1], 0)
  is_inexact <- has("band_|boot_") | (is_interpolated & !has("worst_case|effects|ordinary"))
  share <- ifelse(has("critical_value") | (is_inexact & has("p_value")), 0.04,
    ifelse(has("^/(tipping|reached)"), 1e-4, 1e-6)
  )
  ifelse(is_inexact & has("(estimate|std_error|(conf|band)_(low|high))$") & !has("/bound_"),
    ifelse(has("/band_"), 0.08, 0.02) * std_error,
    share * pmax(1, abs(unlist(values[paths])))
  )
}

# The paths at which they differ. With no allowance, in any bit.
differences <- function(got, wanted, paths, is_interpolated, exactly) {
  paths <- paths[!mapply(identical, got[paths], wanted[paths])]
  numbers <- Filter(function(path) is.numeric(got[[path]]) && is.numeric(wanted[[path]]), paths)
  if (exactly || length(numbers) == 0) {
    return(paths)
  }
  gaps <- abs(unlist(got[numbers]) - unlist(wanted[numbers]))
  allowed <- allowance(numbers, wanted, is_interpolated)
  setdiff(paths, numbers[which(gaps <= ifelse(is.na(allowed), 1e-6, allowed))])
}
