# The figures of results, in base graphics. `...` overrules a title, a label or a limit.

ink <- c(blue = "#1b4f8a", red = "#9c2a1f", grey = "#777777")

strength_labels <- c(
  c_gamma = "c_gamma: effect on the treatment",
  c_delta = "c_delta: effect on the outcome",
  c_interaction = "c_interaction"
)

effect_label <- function(x) {
  scale <- if (!is.null(x[["effect"]])) paste0(" (", x$effect, ")")
  paste0("effect of ", x$treatment$name, " on ", x$outcome$name, scale)
}

interval_label <- function(x, kind = "interval") sprintf("%g%% %s", 100 * x$level, kind)

open_plot <- function(defaults, ...) {
  settings <- utils::modifyList(c(list(bty = "l", las = 1), defaults), list(...))
  do.call(graphics::plot.default, c(list(NA, NA, type = "n"), settings), quote = TRUE)
}

add_legend <- function(...) {
  veil <- grDevices::adjustcolor("white", 0.8)
  graphics::legend(..., bg = veil, box.lty = 0, cex = 0.8, inset = 0.01)
}

forest <- function(labels, middle, low, high, label, line = 0, lead = "", ...) {
  colours <- ifelse(labels == lead, ink[["red"]], ink[["blue"]])
  labels <- paste0(strtrim(labels, 30), ifelse(is.na(middle), " (no estimate)", ""))
  margins <- graphics::par("mai")
  margins[2] <- max(graphics::strwidth(labels, "inches")) + 0.4
  before <- graphics::par(mai = margins)
  on.exit(graphics::par(before))
  places <- rev(seq_along(labels))
  open_plot(list(
    xlim = range(middle, low, high, line, finite = TRUE), ylim = c(0.5, length(labels) + 0.5),
    xlab = label, ylab = "", yaxt = "n"
  ), ...)
  graphics::axis(2, places, labels, las = 1)
  graphics::abline(v = line, col = ink[["grey"]])
  graphics::segments(low, places, high, places, col = colours, lwd = 2)
  graphics::points(middle, places, pch = 19, col = colours)
}

plot.unlurk_result <- function(x, ...) refuse("this result has nothing to plot; print it")

plot.unlurk_fit <- function(x, ...) {
  labels <- sprintf("strength (%g, %g)", x$c_gamma, x$c_delta)
  if (!is.null(x[["boot_conf_low"]])) labels <- c(labels, "bootstrap")
  forest(
    labels, rep(x$estimate, length(labels)), c(x$conf_low, x[["boot_conf_low"]]),
    c(x$conf_high, x[["boot_conf_high"]]), paste0(effect_label(x), ", with ", interval_label(x)),
    ...
  )
  invisible(x)
}

plot.unlurk_correction <- function(x, ...) {
  rows <- x$estimates
  label <- paste0(effect_label(x), ", with ", interval_label(x))
  forest(rows$estimator, rows$estimate, rows$conf_low, rows$conf_high, label, 0, x$headline, ...)
  invisible(x)
}

plot.unlurk_simulate <- function(x, ...) {
  rows <- main_table(x)
  labels <- if (is.null(rows[["estimator"]])) "estimate" else rows$estimator
  label <- paste0("mean and SD on ", x$design, "; the line is the truth")
  forest(labels, rows$mean, rows$mean - rows$sd, rows$mean + rows$sd, label, x$truth, ...)
  invisible(x)
}

plot.unlurk_describe <- function(x, ...) {
  percent <- 100 * x$columns$missing / x$rows
  forest(x$columns$name, percent, 0, percent, "per cent missing", ...)
  invisible(x)
}

# A point with no estimate leaves a gap.
shade <- function(x, low, high, colour, opacity) {
  known <- !is.na(low)
  for (run in split(which(known), cumsum(!known)[known])) {
    graphics::polygon(
      c(x[run], rev(x[run])), c(low[run], rev(high[run])),
      col = grDevices::adjustcolor(colour, opacity), border = NA
    )
  }
}

# `curves` is a list of tables of points, named if there are several.
draw_curves <- function(x, curves, along, label, ...) {
  points <- do.call(rbind, unname(curves))
  has_band <- !is.null(points[["band_low"]])
  heights <- c(points$conf_low, points$conf_high, points[["band_low"]], points[["band_high"]])
  shading <- paste0("shaded: ", interval_label(x), if (has_band) ", and outside it the band")
  open_plot(list(
    xlim = range(points[[along]]), ylim = range(0, heights, finite = TRUE),
    xlab = label, ylab = effect_label(x), sub = shading
  ), ...)
  graphics::abline(h = 0, col = ink[["grey"]])
  colours <- c(ink[["blue"]], grDevices::hcl.colors(length(curves), "Dark 3"))
  for (i in seq_along(curves)) {
    curve <- curves[[i]][order(curves[[i]][[along]]), ]
    if (has_band) shade(curve[[along]], curve$band_low, curve$band_high, colours[i], 0.1)
    shade(curve[[along]], curve$conf_low, curve$conf_high, colours[i], 0.2)
    graphics::lines(curve[[along]], curve$estimate, type = "o", pch = 20, col = colours[i])
  }
  if (length(curves) %in% 2:10) {
    add_legend("topright", names(curves), col = colours, lty = 1)
  }
}

add_contours <- function(points, key, axes, ...) {
  at <- lapply(points[axes], function(values) sort(unique(values)))
  heights <- matrix(NA_real_, length(at[[1]]), length(at[[2]]))
  heights[do.call(cbind, Map(match, points[axes], at))] <- points[[key]]
  if (length(unique(stats::na.omit(points[[key]]))) > 1) {
    graphics::contour(at[[1]], at[[2]], heights, add = TRUE, ...)
  }
}

add_surface <- function(points, axes) {
  add_contours(points, "estimate", axes, col = "grey40", labcex = 0.7, vfont = NULL)
  graphics::points(points[is.na(points$estimate), axes], pch = 4, cex = 0.5, col = ink[["grey"]])
}

open_plane <- function(x, axes, xlim, ylim, note, ...) {
  open_plot(list(
    xlim = xlim, ylim = ylim, xlab = strength_labels[[axes[1]]], ylab = strength_labels[[axes[2]]],
    main = effect_label(x), font.main = 1, sub = note, xaxs = "i", yaxs = "i"
  ), ...)
}

plot.unlurk_sweep <- function(x, ...) {
  points <- x$points
  counts <- vapply(points[names(strength_labels)], function(values) length(unique(values)), 0L)
  along <- names(which.max(counts))
  others <- setdiff(names(which(counts > 1)), along)
  if (length(others) == 0 || !anyDuplicated(points[[along]])) {
    paired <- if (length(others) > 0) paste(", paired with", paste(others, collapse = " and "))
    draw_curves(x, list(points), along, paste0(strength_labels[[along]], paired), ...)
  } else if (length(others) == 1 && counts[[others]] > 2) {
    axes <- names(which(counts > 1))
    limits <- lapply(points[axes], range)
    open_plane(x, axes, limits[[1]], limits[[2]], "dashed: where the interval reaches 0", ...)
    add_surface(points, axes)
    for (edge in c("conf_low", "conf_high")) {
      add_contours(points, edge, axes, levels = 0, drawlabels = FALSE, col = ink[["red"]], lty = 2)
    }
  } else {
    settings <- lapply(others, function(key) sprintf("%s = %g", key, points[[key]]))
    group <- do.call(paste, c(settings, sep = ", "))
    curves <- split(points, factor(group, unique(group)))
    draw_curves(x, curves, along, strength_labels[[along]], ...)
  }
  invisible(x)
}

# Joins the points of neighbouring rays as a hyperbola would, and leaves other gaps open.
add_tipping_line <- function(points, ...) {
  steps <- seq(0, 1, length.out = 9)
  for (i in if (is.data.frame(points)) which(diff(points$ray) == 1)) {
    between <- function(values) values[i] * (values[i + 1] / values[i])^steps
    graphics::lines(between(points$c_gamma), between(points$c_delta), lwd = 2, ...)
  }
}

plot.unlurk_tip <- function(x, ...) {
  axes <- c("c_gamma", "c_delta")
  unit <- unlist(x$unit_strength)
  note <- if (is.na(x$tipping$significance)) "no tipping point was found at equal strengths"
  open_plane(x, axes, c(0, x$extent * unit[1]), c(0, x$extent * unit[2]), note, ...)
  if (!is.null(x[["points"]])) add_surface(x$points, axes)
  add_tipping_line(x$contours$significance, col = ink[["red"]], lty = 2)
  add_tipping_line(x$contours$zero, col = ink[["blue"]])
  graphics::points(t(x$tipping$significance * unit), pch = 19, col = ink[["red"]])
  marks <- c(0, 2, 5, 6)[seq_len(min(4, NROW(x[["benchmarks"]])))]
  for (i in seq_along(marks)) graphics::points(x$benchmarks$adverse[[i]][axes], pch = marks[i])
  names <- sprintf("1 to 3 times %.20s", x[["benchmarks"]][["name"]][seq_along(marks)])
  add_legend(
    "bottomleft", c("interval reaches 0", "estimate reaches 0", "tipping point", names),
    col = c(ink[c("red", "blue", "red")], rep("black", length(marks))),
    lty = c(2, 1, NA, marks * NA), lwd = 2, pch = c(NA, NA, 19, marks), pt.lwd = 1, seg.len = 3
  )
  invisible(x)
}

plot.unlurk_analyze <- function(x, kind = c("contour", "diagonal"), ...) {
  if (match.arg(kind) == "contour") {
    return(plot.unlurk_tip(x, ...))
  }
  draw_curves(x, list(x$diagonal$points), "strength", "strength of the hidden confounder", ...)
  graphics::abline(v = x$tipping$significance, col = ink[["red"]], lty = 2)
  invisible(x)
}
