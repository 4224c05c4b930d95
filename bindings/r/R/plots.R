# Paints the engine's figures in base graphics. `...` overrules a title, a label or a limit.

points_an_inch <- 72
most_enlargement <- 1.3
point_shapes <- c(circle = 21, square = 22, diamond = 23)
line_types <- c(solid = "solid", dashed = "42", dotted = "12")

on_axis <- function(values, axis) {
  values <- as.double(unlist(values))
  if (axis$is_log) exp(pmax(pmin(values, 700), -700)) else values
}

paint_layer <- function(layer, figure, size) {
  x <- on_axis(layer$x, figure$x)
  y <- on_axis(layer$y, figure$y)
  switch(layer$kind,
    area = graphics::polygon(x, y, col = layer$colour, border = layer$colour, lwd = 0.4),
    line = graphics::lines(
      x, y,
      col = layer$colour, lwd = 1.3 * layer$width, lty = line_types[[layer$dash]]
    ),
    mark = graphics::points(
      x, y,
      pch = point_shapes[[layer$shape]], bg = layer$colour, cex = 1.4 * size, xpd = NA
    ),
    label = graphics::text(
      x, y, layer$text,
      adj = c(layer$anchor, 0.5), col = layer$colour, cex = size
    )
  )
}

# Beside a limit that the user chose, the engine's ticks stay where they fall in view.
paint_axis <- function(axis, side, size) {
  places <- on_axis(lapply(axis$ticks, `[[`, "at"), axis)
  texts <- chartr("\u2212", "-", vapply(axis$ticks, `[[`, "", "text"))
  graphics::axis(
    side, places, texts,
    las = 1, cex.axis = size, tcl = -0.3 * size, mgp = c(0, 0.5 * size, 0), gap.axis = 0
  )
}

paint_legend <- function(figure, size, drop) {
  layers <- lapply(figure$legend, function(entry) figure$layers[[entry$layer + 1]])
  of <- function(kind, value, otherwise = NA) {
    unlist(lapply(layers, function(one) if (one$kind == kind) value(one) else otherwise))
  }
  colours <- vapply(layers, `[[`, "", "colour")
  is_line <- of("line", function(one) TRUE, FALSE)
  bottom <- graphics::grconvertY(0, "npc", "inches")
  graphics::legend(
    graphics::grconvertX(0, "npc"), graphics::grconvertY(bottom - drop, "inches"),
    vapply(figure$legend, `[[`, "", "text"),
    lty = of("line", function(one) line_types[[one$dash]], "blank"),
    pch = ifelse(is_line, NA, of("mark", function(one) point_shapes[[one$shape]], 22)),
    col = ifelse(is_line, colours, "black"), pt.bg = colours,
    pt.cex = size * of("area", function(one) 2.2, 1.4),
    cex = size, bty = "n", xpd = NA
  )
}

# Gives the margins back, yet leaves the coordinates such that the user can add to the plot.
restore_margins <- function(before) {
  to_user <- function(convert, edges, is_log) {
    values <- convert(edges, "nfc", "user")
    if (is_log) log10(values) else values
  }
  usr <- c(
    to_user(graphics::grconvertX, before$plt[1:2], graphics::par("xlog")),
    to_user(graphics::grconvertY, before$plt[3:4], graphics::par("ylog"))
  )
  graphics::par(mai = before$mai)
  if (all(is.finite(usr))) graphics::par(usr = usr)
}

paint_figure <- function(figure, ...) {
  frame <- figure$frame
  before <- graphics::par(c("mai", "plt"))
  room <- graphics::par("fin") * points_an_inch / c(figure$width, figure$height)
  inches <- min(room, most_enlargement) / points_an_inch
  size <- figure$text_size * inches * points_an_inch / prod(unlist(graphics::par(c("ps", "cex"))))
  margins <- c(figure$height - frame$bottom, frame$left, frame$top, figure$width - frame$right)
  graphics::par(mai = inches * margins)
  on.exit(restore_margins(before))

  settings <- utils::modifyList(list(
    xlim = on_axis(figure$x[c("low", "high")], figure$x),
    ylim = on_axis(figure$y[c("low", "high")], figure$y),
    log = paste0(if (figure$x$is_log) "x", if (figure$y$is_log) "y", ""),
    xaxs = "i", yaxs = "i", xlab = figure$x$title, ylab = figure$y$title, main = figure$heading
  ), list(...))
  titles <- settings[c("xlab", "ylab", "main")]
  settings[c("xlab", "ylab", "main", "axes")] <- list("", "", "", FALSE)
  do.call(graphics::plot.default, c(list(NA, NA, type = "n"), settings), quote = TRUE)
  for (layer in figure$layers) paint_layer(layer, figure, size)
  graphics::box()

  write_title <- function(text, side, points, anchor, at = NA) {
    graphics::mtext(
      text, side, points * inches / graphics::par("csi"),
      at = at, padj = anchor, cex = 1.12 * size * graphics::par("cex")
    )
  }
  paint_axis(figure$x, 1, size)
  paint_axis(figure$y, 2, size)
  write_title(titles$xlab, 1, 10, 1)
  write_title(titles$ylab, 2, frame$left - 10, 1)
  write_title(titles$main, 3, frame$top - 10, 1, graphics::grconvertX(0.5, "nfc"))
  if (!is.null(figure[["top"]])) {
    paint_axis(figure$top, 3, size)
    write_title(figure$top$title, 3, 17, 0)
  }
  if (length(figure$legend) > 0) {
    paint_legend(figure, size, inches * (figure$legend_top - frame$bottom - 5))
  }
}

plot.unlurk_result <- function(x, kind = NULL, ...) {
  figures <- attr(x, "figures")
  if (length(figures) == 0) refuse("this result has nothing to plot; print it")
  place <- if (is.null(kind)) 1 else pmatch(kind[1], names(figures))
  if (is.na(place)) refuse("kind must be one of ", paste(names(figures), collapse = ", "))
  paint_figure(figures[[place]], ...)
  invisible(x)
}
