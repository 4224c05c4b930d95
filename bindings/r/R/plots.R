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

# The rows in `rays` get lines from the edges to the two ends of their `gaps`.
forest <- function(labels, middle, low, high, label, line = 0, lead = "", rays = NULL, gaps = NULL,
                   ...) {
  colours <- ifelse(labels == lead, ink[["red"]], ink[["blue"]])
  labels <- paste0(strtrim(labels, 30), ifelse(is.na(middle), " (no estimate)", ""))
  margins <- graphics::par("mai")
  margins[2] <- max(graphics::strwidth(labels, "inches")) + 0.4
  before <- graphics::par(mai = margins)
  on.exit(graphics::par(before))
  places <- rev(seq_along(labels))
  open_plot(list(
    xlim = range(middle, low, high, line, unlist(gaps), finite = TRUE),
    ylim = c(0.5, length(labels) + 0.5),
    xlab = label, ylab = "", yaxt = "n"
  ), ...)
  graphics::axis(2, places, labels, las = 1)
  graphics::abline(v = line, col = ink[["grey"]])
  graphics::segments(low, places, high, places, col = colours, lwd = 2)
  for (side in if (length(rays) > 0) 1:2) {
    edge <- graphics::par("usr")[side]
    graphics::segments(edge, places[rays], gaps[[side]], col = colours[rays], lwd = 2)
  }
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

# Where there is a set that is robust to a weak instrument, it stands in for the interval.
plot.unlurk_correction <- function(x, ...) {
  rows <- x$estimates
  shape <- if (is.null(rows[["robust_set"]])) rep(NA, nrow(rows)) else rows$robust_set
  robust <- which(!is.na(shape))
  kind <- if (length(robust) > 0) "interval, or set robust to a weak instrument" else "interval"
  low <- replace(rows$conf_low, robust, ifelse(shape == "interval", rows$robust_low, NA)[robust])
  high <- replace(rows$conf_high, robust, ifelse(shape == "interval", rows$robust_high, NA)[robust])
  # The other shapes run to the edges: a whole line as two rays that meet at 0.
  rays <- which(shape %in% c("two_rays", "whole_line"))
  gaps <- lapply(list(rows$robust_low[rays], rows$robust_high[rays]), function(ends) {
    replace(ends, is.na(ends), 0)
  })
  label <- paste0(effect_label(x), ", with ", interval_label(x, kind))
  forest(rows$estimator, rows$estimate, low, high, label, 0, x$headline, rays, gaps, ...)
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
