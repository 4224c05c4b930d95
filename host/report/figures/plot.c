#include "host/report/figures/plot.h"

#include "host/core/rounding.h"

#include <stdio.h>
#include <stdlib.h>

/* So that rounding loses neither a tick nor a marker that lies on the frame. */
static const double TICK_SLACK = 1e-9, FRAME_SLACK = 0.01;

static const double LEFT = 66.0, RIGHT = 18.0, TOP = 12.0, AXIS_SPACE = 44.0, MARKER_RADIUS = 3.4;
static const double TITLE_SIZE = 9.5, TICK_SIZE = 8.5, LABEL_SIZE = 7.5, LEGEND_SIZE = 8.0;

/* Generous, since the font is the reader's: this holds for DejaVu Sans, which is wide. */
static const double CHARACTER_WIDTH = 0.64;

void ul_plot_begin(ul_plot *plot, ul_canvas *canvas, const char *title, double frame_height,
                   size_t entries) {
    const size_t rows = (entries + 1) / 2;
    *plot = (ul_plot){.canvas = canvas,
                      .frame = {LEFT, TOP, UL_FIGURE_WIDTH - RIGHT, TOP + frame_height}};
    canvas->begin(canvas, UL_FIGURE_WIDTH,
                  TOP + frame_height + AXIS_SPACE + (double)rows * UL_LEGEND_ROW + 4.0, title);
}

ul_xy ul_to_page(const ul_plot *plot, double x, double y) {
    const ul_box *frame = &plot->frame;
    return (ul_xy){frame->left + (x - plot->low.x) / (plot->high.x - plot->low.x) *
                                     (frame->right - frame->left),
                   frame->bottom - (y - plot->low.y) / (plot->high.y - plot->low.y) *
                                       (frame->bottom - frame->top)};
}

void ul_plot_add(ul_plot *plot, double x, double y) {
    const ul_xy page = ul_to_page(plot, x, y);
    ul_append(&plot->path, (const char *)&page, sizeof page);
}

void ul_plot_draw(ul_plot *plot, ul_pen pen) {
    if (plot->path.length > 0)
        plot->canvas->path(plot->canvas, (const ul_xy *)plot->path.data,
                           plot->path.length / sizeof(ul_xy), pen);
    plot->canvas->out->failed |= plot->path.failed;
    ul_text_free(&plot->path);
}

static void draw_box(ul_canvas *canvas, ul_box box, ul_pen pen) {
    const ul_xy corners[] = {{box.left, box.top},
                             {box.right, box.top},
                             {box.right, box.bottom},
                             {box.left, box.bottom},
                             {box.left, box.top}};
    canvas->path(canvas, corners, UL_COUNT(corners), pen);
}

static void draw_line(ul_canvas *canvas, ul_xy from, ul_xy to, ul_pen pen) {
    canvas->path(canvas, (const ul_xy[]){from, to}, 2, pen);
}

/* The lines x + y = a multiple of the spacing. */
void ul_plot_hatch(const ul_plot *plot, ul_box box) {
    const double spacing = 6.0;
    for (long line = lround(ceil((box.left + box.top) / spacing));
         (double)line * spacing < box.right + box.bottom; line++) {
        const double sum = (double)line * spacing, from = fmax(box.left, sum - box.bottom),
                     to = fmin(box.right, sum - box.top);
        draw_line(plot->canvas, (ul_xy){from, sum - from}, (ul_xy){to, sum - to},
                  ul_line_pen(UL_GREY, 0.5, 0.0, 0.0));
    }
}

static void draw_marker(ul_canvas *canvas, ul_xy at, ul_marker marker) {
    static const struct {
        int corners;
        double turn, size;
    } SHAPES[] = {[UL_DOT] = {20, 0.0, 0.95},
                  [UL_TRIANGLE] = {3, 0.0, 1.2},
                  [UL_SQUARE] = {4, 0.5, 1.1},
                  [UL_DIAMOND] = {4, 0.0, 1.15}};
    ul_xy points[20];
    const int corners = SHAPES[marker.shape].corners;
    for (int i = 0; i < corners; i++) {
        const double angle = 2.0 * M_PI * (i + SHAPES[marker.shape].turn) / corners,
                     radius = MARKER_RADIUS * SHAPES[marker.shape].size;
        points[i] = (ul_xy){at.x + radius * sin(angle), at.y - radius * cos(angle)};
    }
    canvas->path(canvas, points, (size_t)corners, (ul_pen){UL_BLACK, marker.fill, 0.8, 0.0, 0.0});
}

static bool is_inside(const ul_box *frame, ul_box box) {
    return box.left >= frame->left - FRAME_SLACK && box.right <= frame->right + FRAME_SLACK &&
           box.top >= frame->top - FRAME_SLACK && box.bottom <= frame->bottom + FRAME_SLACK;
}

static ul_box box_around(ul_xy centre, double half_width, double half_height) {
    return (ul_box){centre.x - half_width, centre.y - half_height, centre.x + half_width,
                    centre.y + half_height};
}

static void take_room(ul_plot *plot, ul_box box) {
    if (plot->taken_count < UL_MOST_LABELS)
        plot->taken[plot->taken_count++] = box;
}

void ul_plot_keep_clear(ul_plot *plot) {
    const ul_xy *points = (const ul_xy *)plot->path.data;
    for (size_t i = 1; i < plot->path.length / sizeof *points; i++) {
        const ul_xy a = points[i - 1], b = points[i];
        if (isfinite(a.x + a.y + b.x + b.y))
            take_room(plot, (ul_box){fmin(a.x, b.x) - 1.0, fmin(a.y, b.y) - 1.0,
                                     fmax(a.x, b.x) + 1.0, fmax(a.y, b.y) + 1.0});
    }
}

bool ul_plot_marker(ul_plot *plot, ul_xy page, ul_marker marker) {
    if (!is_inside(&plot->frame, box_around(page, 0.0, 0.0)))
        return false;
    draw_marker(plot->canvas, page, marker);
    take_room(plot, box_around(page, MARKER_RADIUS + 1.0, MARKER_RADIUS + 1.0));
    return true;
}

bool ul_plot_label(ul_plot *plot, ul_xy page, const char *text, int colour, int backing) {
    const ul_box box = box_around(
        page, 0.5 * CHARACTER_WIDTH * LABEL_SIZE * (double)ul_characters(ul_span_of(text)) + 0.5,
        0.55 * LABEL_SIZE);
    if (plot->taken_count == UL_MOST_LABELS || !is_inside(&plot->frame, box))
        return false;
    for (const ul_box *other = plot->taken; other < plot->taken + plot->taken_count; other++)
        if (box.left < other->right && other->left < box.right && box.top < other->bottom &&
            other->top < box.bottom)
            return false;
    take_room(plot, box);
    if (backing != UL_NO_COLOUR)
        draw_box(plot->canvas, box, ul_fill_pen(backing));
    plot->canvas->text(plot->canvas, (ul_xy){page.x, page.y + 0.36 * LABEL_SIZE}, text,
                       (ul_font){LABEL_SIZE, 0.5, false, colour});
    return true;
}

/* A round step that cuts a range into about `parts`. */
static double round_step(double range, double parts) {
    const double rough = fabs(range) / parts, decade = pow(10.0, floor(log10(rough))),
                 lead = rough / decade;
    return decade * (lead < 1.5 ? 1.0 : lead < 3.2 ? 2.0 : lead < 7.0 ? 5.0 : 10.0);
}

/* A number on a scale of such steps, with a true minus sign. */
static ul_label tick_text(double value, double step) {
    const int decimals = (int)fmax(0.0, -floor(log10(step) + TICK_SLACK));
    const char *sign = value < -0.5 * step ? "−" : "";
    return decimals > 4 || fabs(value) >= 1e6 ? ul_label_of("%s%.3g", sign, fabs(value))
                                              : ul_label_of("%s%.*f", sign, decimals, fabs(value));
}

static void draw_tick(const ul_plot *plot, bool vertical, double value, const char *text) {
    const ul_xy at =
        ul_to_page(plot, vertical ? plot->low.x : value, vertical ? value : plot->low.y);
    draw_line(plot->canvas, at,
              (ul_xy){at.x - (vertical ? 3.5 : 0.0), at.y + (vertical ? 0.0 : 3.5)},
              ul_line_pen(UL_BLACK, 0.7, 0.0, 0.0));
    plot->canvas->text(plot->canvas,
                       vertical ? (ul_xy){at.x - 6.0, at.y + 3.0} : (ul_xy){at.x, at.y + 14.0},
                       text, (ul_font){TICK_SIZE, vertical ? 1.0 : 0.5, false, UL_BLACK});
}

static void draw_ticks(const ul_plot *plot, bool vertical) {
    const bool is_log = vertical && plot->y_is_log;
    const double from = is_log     ? exp(plot->low.y)
                        : vertical ? plot->low.y
                                   : plot->low.x,
                 to = is_log     ? exp(plot->high.y)
                      : vertical ? plot->high.y
                                 : plot->high.x,
                 step = round_step(to - from, 5.0);
    for (long tick = lround(ceil(fmin(from, to) / step - TICK_SLACK));
         (double)tick <= fmax(from, to) / step + TICK_SLACK; tick++) {
        const double value = (double)tick * step;
        draw_tick(plot, vertical, is_log ? log(value) : value, tick_text(value, step).text);
    }
}

/* Over a wide range, 1, 2 and 5 in each decade; over a wider one, some of the decades. */
static void draw_ratio_ticks(const ul_plot *plot) {
    static const double LEADS[] = {1.0, 2.0, 5.0};
    const double low = plot->low.y / M_LN10, high = plot->high.y / M_LN10;
    const long step = lround(fmax(1.0, round_step(high - low, 6.0)));
    for (long decade = step * lround(floor(low / (double)step)); (double)decade <= high;
         decade += step) {
        for (size_t k = 0; k < (high - low < 3.0 ? UL_COUNT(LEADS) : 1); k++) {
            const double value = log(LEADS[k]) + (double)decade * M_LN10;
            if (value >= plot->low.y && value <= plot->high.y)
                draw_tick(plot, true, value,
                          labs(decade) < 5 ? tick_text(exp(value), pow(10.0, (double)decade)).text
                                           : ul_ratio_text(value).text);
        }
    }
}

void ul_plot_axes(const ul_plot *plot, const char *x_title, const char *y_title) {
    const ul_box *frame = &plot->frame;
    ul_canvas *canvas = plot->canvas;
    draw_box(canvas, *frame, ul_line_pen(UL_BLACK, 0.7, 0.0, 0.0));
    draw_ticks(plot, false);
    canvas->text(canvas, (ul_xy){0.5 * (frame->left + frame->right), frame->bottom + 29.0}, x_title,
                 (ul_font){TITLE_SIZE, 0.5, false, UL_BLACK});
    if (!y_title)
        return;
    if (plot->y_is_log && plot->high.y - plot->low.y > log(5.0))
        draw_ratio_ticks(plot);
    else
        draw_ticks(plot, true);
    canvas->text(canvas, (ul_xy){14.0, 0.5 * (frame->top + frame->bottom)}, y_title,
                 (ul_font){TITLE_SIZE, 0.5, true, UL_BLACK});
}

/* Writes the next entry's text, and returns the box for its key. */
static ul_box next_entry(ul_plot *plot, const char *text) {
    const size_t row = plot->legend_count / 2, column = plot->legend_count % 2;
    const ul_xy key = {30.0 + (double)column * 205.0,
                       plot->frame.bottom + AXIS_SPACE + ((double)row + 0.3) * UL_LEGEND_ROW};
    plot->legend_count++;
    plot->canvas->text(plot->canvas, (ul_xy){key.x + 16.0, key.y + 2.8}, text,
                       (ul_font){LEGEND_SIZE, 0.0, false, UL_BLACK});
    return box_around(key, 11.0, 4.0);
}

void ul_legend_line(ul_plot *plot, ul_pen pen, const char *text) {
    const ul_box key = next_entry(plot, text);
    draw_line(plot->canvas, (ul_xy){key.left, key.top + 4.0}, (ul_xy){key.right, key.top + 4.0},
              pen);
}

void ul_legend_area(ul_plot *plot, int colour, const char *text) {
    const ul_box key = next_entry(plot, text);
    if (colour == UL_NO_COLOUR)
        ul_plot_hatch(plot, key);
    draw_box(plot->canvas, key, (ul_pen){UL_GREY, colour, 0.4, 0.0, 0.0});
}

void ul_legend_marker(ul_plot *plot, ul_marker marker, const char *text) {
    const ul_box key = next_entry(plot, text);
    draw_marker(plot->canvas, (ul_xy){key.left + 11.0, key.top + 4.0}, marker);
}

ul_label ul_label_of(const char *format, ...) {
    ul_label label;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(label.text, sizeof label.text, format, arguments);
    va_end(arguments);
    ul_make_printable(label.text);
    return label;
}

ul_label ul_short_name(const char *name, size_t most) {
    const bool cut = ul_characters(ul_span_of(name)) > most;
    size_t length = 0;
    for (size_t kept = 0;
         name[length] && (!cut || kept < most - 1 || (name[length] & 0xC0) == 0x80); length++)
        kept += (name[length] & 0xC0) != 0x80;
    return ul_label_of("%.*s%s", (int)length, name, cut ? "…" : "");
}
