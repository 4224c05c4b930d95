# The worst case in base graphics, with the working law's curves where those share its units.

events <- c(significance = "not significant", zero = "no effect left")

# NULL if there is no working law, or its units are others.
law_name <- function(x) {
  in_probits <- "probit" %in% c(x$outcome$family, x$treatment$family)
  if (!is.null(x[["tipping"]]) && !in_probits && is.na(x$worst_case$estimand)) {
    steps <- diff(x$law$support)
    is_even <- length(steps) > 1 && diff(range(steps)) < 1e-6 * steps[1] &&
      length(unique(x$law$prior)) == 1
    if (is_even) "even spread" else "stated spread"
  }
}

# Joins the points of neighbouring rays as a hyperbola would, and leaves other gaps open.
add_law_line <- function(points, unit, ...) {
  steps <- seq(0, 1, length.out = 9)
  for (i in if (is.data.frame(points)) which(diff(points$ray) == 1)) {
    between <- function(values) values[i] * (values[i + 1] / values[i])^steps
    graphics::lines(between(points$c_gamma) / unit[1], between(points$c_delta) / unit[2], ...)
  }
}

shade_overturned <- function(worst, view) {
  edge <- worst$contours$significance
  if (worst$significance == 0) edge <- list(c(0, 0, view[1]), c(view[2], 0, 0))
  if (is.list(edge)) {
    pale <- grDevices::adjustcolor(ink[["red"]], 0.08)
    graphics::polygon(c(edge[[1]], view[1]), c(edge[[2]], view[2]), col = pale, border = NA)
  }
}

# A term that separates has no place in the figure.
shown_benchmarks <- function(worst) {
  if (worst$benchmarks_shown > 0) {
    first <- utils::head(worst$benchmarks, worst$benchmarks_shown)
    first[!is.na(first$c_gamma + first$c_delta), ]
  }
}

draw_worst_contours <- function(x, ...) {
  worst <- x$worst_case
  law <- law_name(x)
  view <- unlist(worst$view)
  open_plot(list(
    xlim = c(0, view[1]), ylim = c(0, view[2]), xaxs = "i", yaxs = "i",
    xlab = paste("strength of the confounder on", x$treatment$name),
    ylab = paste("strength on", x$outcome$name), sub = "shaded: some confounder can overturn it"
  ), ...)
  shade_overturned(worst, view)
  for (i in seq_along(events)) {
    line <- worst$contours[[names(events)[i]]]
    if (is.data.frame(line)) graphics::lines(line, col = ink[["red"]], lwd = 3, lty = i)
    if (!is.null(law)) {
      unit <- unlist(x$unit_strength)
      add_law_line(x$contours[[names(events)[i]]], unit, col = ink[["blue"]], lty = i)
    }
  }
  graphics::points(worst$significance, worst$significance, pch = 19)
  shown <- shown_benchmarks(worst)
  marks <- utils::head(c(2, 0, 5), NROW(shown))
  for (i in seq_along(marks)) {
    at <- unlist(shown[i, c("c_gamma", "c_delta")]) / unlist(worst$unit_strength)
    graphics::points(outer(1:3, at), pch = marks[i])
  }
  owners <- c("worst case", law)
  lines <- 2 * length(owners)
  names <- if (length(marks) > 0) shown$name[seq_along(marks)]
  add_legend(
    "topright",
    c(paste0(rep(owners, each = 2), ": ", events), sprintf("1 to 3 times %.20s", names)),
    col = c(rep(ink[c("red", "blue")], each = 2)[seq_len(lines)], rep("black", length(marks))),
    lty = c(rep(1:2, length(owners)), marks * NA), lwd = c(3, 3, 1, 1, 1, 1, 1),
    pch = c(rep(NA, lines), marks), pt.lwd = 1, seg.len = 3
  )
}

draw_worst_diagonal <- function(x, ...) {
  worst <- x$worst_case
  law <- law_name(x)
  is_ratio <- is.na(worst$estimand) && !is.na(worst$ratio)
  shown <- if (is_ratio) exp else function(values) values * if (worst$is_chance) 100 else 1
  units <- paste("difference in", if (worst$is_chance) "percentage points" else "means")
  # The worst case plunges, so the view goes only so far past no effect.
  ends <- range(0, worst$ordinary$conf_low, worst$ordinary$conf_high)
  side <- if (worst$ordinary$estimate < 0) "high" else "low"
  ends <- ends + diff(ends) * if (side == "low") c(-0.7, 0.1) else c(-0.1, 0.7)
  open_plot(list(
    xlim = c(0, worst$extent), ylim = shown(ends), log = if (is_ratio) "y" else "", xaxs = "i",
    xlab = "strength of the confounder",
    ylab = paste0(if (is_ratio) worst$ratio else units, ", ", x$outcome$name)
  ), ...)
  graphics::abline(h = shown(0), col = ink[["grey"]])
  if (!is.null(law)) {
    points <- x$diagonal$points
    shade(points$strength, shown(points$band_low), shown(points$band_high), ink[["blue"]], 0.12)
    graphics::lines(points$strength, shown(points$estimate), col = ink[["blue"]])
  }
  for (i in 1:2) {
    bound <- worst$diagonal[[paste0(c("bound_conf_", "bound_")[i], side)]]
    graphics::lines(worst$diagonal$strength, shown(bound), col = ink[["red"]], lwd = 3, lty = i)
  }
  if (worst$significance > 0) graphics::points(worst$significance, shown(0), pch = 19)
  add_legend(
    if (side == "low") "bottomleft" else "topleft",
    c(
      paste("worst case:", c(interval_label(x, "limit"), "estimate")),
      sprintf("%s: estimate and %s", law, interval_label(x, "band"))
    ),
    col = ink[c("red", "red", "blue")], lty = c(1, 2, 1), lwd = c(3, 3, 1), seg.len = 3
  )
}

plot.unlurk_bound <- function(x, kind = c("contour", "diagonal"), ...) {
  if (match.arg(kind) == "contour") draw_worst_contours(x, ...) else draw_worst_diagonal(x, ...)
  invisible(x)
}

plot.unlurk_analyze <- plot.unlurk_bound

plot.unlurk_tip <- function(x, ...) plot.unlurk_bound(x, "contour", ...)
