#include "host/report/figures/paint.h"

#include "host/core/options.h"
#include "host/report/figures/page.h"

static const double TICK_LENGTH = 3.5, MARGIN = 6.0, KEY_WIDTH = 20.0;
static const double MIDDLE = 0.35; /* of a line of text above its baseline, in sizes */
static const ul_pen FRAME_PEN = {UL_BLACK, UL_NO_COLOUR, 0.7, 0.0, 0.0};

static void paint_box(ul_canvas *canvas, ul_box box, ul_pen pen) {
    const ul_xy corners[] = {{box.left, box.top},
                             {box.right, box.top},
                             {box.right, box.bottom},
                             {box.left, box.bottom},
                             {box.left, box.top}};
    canvas->path(canvas, corners, UL_COUNT(corners), pen);
}

/* `at` is at the top of the first line. */
static void paint_lines(ul_canvas *canvas, ul_xy at, const char *text, ul_font font) {
    double depth = font.size;
    for (ul_span line; ul_next_item(&text, '\n', &line);) {
        if (line.length > 0)
            canvas->text(canvas,
                         font.upright ? (ul_xy){at.x + depth, at.y} : (ul_xy){at.x, at.y + depth},
                         ul_label_of("%.*s", (int)line.length, line.start).text, font);
        depth += UL_LEADING * font.size;
    }
}

static ul_pen pen_of(const json_t *layer) {
    const int colour = ul_layer_colour(layer);
    if (ul_text_at_is(layer, "kind", "area"))
        return (ul_pen){colour, colour, 0.3, 0.0, 0.0}; /* The edge hides the seams of pieces. */
    const double width = ul_number_at(layer, "width"),
                 dash = ul_text_at_is(layer, "dash", "dashed")   ? 5.0
                        : ul_text_at_is(layer, "dash", "dotted") ? width
                                                                 : 0.0;
    return (ul_pen){colour, UL_NO_COLOUR, width, dash, 2.5};
}

static void paint_mark(ul_canvas *canvas, const json_t *layer, ul_xy at) {
    enum { ROUND = 24 };
    const int corners = ul_text_at_is(layer, "shape", "circle") ? ROUND : 4;
    const double turn = ul_text_at_is(layer, "shape", "square") ? 0.5 : 0.0,
                 radius = UL_MARK_RADIUS * (corners == ROUND ? 0.9 : 1.15);
    ul_xy points[ROUND];
    for (int i = 0; i < corners; i++) {
        const double angle = 2.0 * M_PI * (i + turn) / corners;
        points[i] = (ul_xy){at.x + radius * sin(angle), at.y - radius * cos(angle)};
    }
    canvas->path(canvas, points, (size_t)corners,
                 (ul_pen){UL_BLACK, ul_layer_colour(layer), 0.8, 0.0, 0.0});
}

static void paint_path(ul_canvas *canvas, const ul_page *page, const json_t *layer) {
    UL_SCRATCH(scratch);
    const size_t count = json_array_size(ul_at(layer, "x"));
    ul_xy *points = ul_allocate(&scratch, count, sizeof *points);
    canvas->out->failed |= !points;
    for (size_t i = 0; points && i < count; i++)
        points[i] = ul_layer_point(page, layer, i);
    if (points && count > 0)
        canvas->path(canvas, points, count, pen_of(layer));
}

static void paint_axis(ul_canvas *canvas, const ul_page *page, const json_t *axis, char which) {
    const ul_box *frame = &page->frame;
    const ul_xy outwards = {which == 'y' ? -1.0 : 0.0, which == 'x'   ? 1.0
                                                       : which == 't' ? -1.0
                                                                      : 0.0};
    const double reach = which == 'y' ? MARGIN : TICK_LENGTH + 0.75 * UL_SMALL_SIZE;
    UL_EACH_AT (tick, axis, "ticks") {
        const ul_xy along = ul_to_page(page,
                                       (ul_xy){ul_number_at(tick, "at"), ul_number_at(tick, "at")}),
                    at = which == 'y' ? (ul_xy){frame->left, along.y}
                                      : (ul_xy){along.x, which == 'x' ? frame->bottom : frame->top};
        canvas->path(
            canvas,
            (const ul_xy[]){at, {at.x + TICK_LENGTH * outwards.x, at.y + TICK_LENGTH * outwards.y}},
            2, FRAME_PEN);
        canvas->text(
            canvas,
            (ul_xy){at.x + reach * outwards.x, at.y + reach * outwards.y + MIDDLE * UL_SMALL_SIZE},
            ul_text_at(tick, "text"),
            (ul_font){UL_SMALL_SIZE, which == 'y' ? 1.0 : 0.5, false, UL_BLACK});
    }
    const char *title = ul_text_at(axis, "title");
    const double height = UL_LEADING * UL_TITLE_SIZE * (double)ul_line_count(title);
    paint_lines(canvas,
                which == 'y' ? (ul_xy){MARGIN, 0.5 * (frame->top + frame->bottom)}
                             : (ul_xy){0.5 * (frame->left + frame->right),
                                       which == 'x' ? frame->bottom + UL_TICK_ROOM
                                                    : frame->top - UL_TICK_ROOM - height},
                title, (ul_font){UL_TITLE_SIZE, 0.5, which == 'y', UL_BLACK});
}

static void paint_legend(ul_canvas *canvas, const json_t *figure, double left) {
    UL_EACH_AT (entry, figure, "legend") {
        const json_t *layer = json_array_get(ul_at(figure, "layers"), ul_count_at(entry, "layer"));
        const double y = ul_number_at(figure, "legend_top") +
                         ((double)entry_index + 0.5) * UL_LEGEND_ROW,
                     right = left + KEY_WIDTH;
        if (ul_text_at_is(layer, "kind", "mark"))
            paint_mark(canvas, layer, (ul_xy){0.5 * (left + right), y});
        else if (ul_text_at_is(layer, "kind", "line"))
            canvas->path(canvas, (const ul_xy[]){{left, y}, {right, y}}, 2, pen_of(layer));
        else
            paint_box(canvas, (ul_box){left, y - 4.0, right, y + 4.0},
                      (ul_pen){UL_BLACK, ul_layer_colour(layer), 0.3, 0.0, 0.0});
        canvas->text(canvas, (ul_xy){right + MARGIN, y + MIDDLE * UL_SMALL_SIZE},
                     ul_text_at(entry, "text"), (ul_font){UL_SMALL_SIZE, 0.0, false, UL_BLACK});
    }
}

void ul_paint(const json_t *figure, ul_canvas *canvas) {
    const ul_page page = ul_page_of(figure);
    const char *heading = ul_text_at(figure, "heading");
    canvas->begin(canvas, ul_number_at(figure, "width"), ul_number_at(figure, "height"),
                  ul_label_of("%s", heading).text);
    paint_lines(canvas, (ul_xy){0.5 * UL_FIGURE_WIDTH, MARGIN}, heading,
                (ul_font){UL_HEADING_SIZE, 0.5, false, UL_BLACK});
    canvas->clip(canvas, &page.frame);
    UL_EACH_AT (layer, figure, "layers")
        if (ul_text_at_is(layer, "kind", "area") || ul_text_at_is(layer, "kind", "line"))
            paint_path(canvas, &page, layer);
    canvas->clip(canvas, NULL);
    paint_box(canvas, page.frame, FRAME_PEN);
    paint_axis(canvas, &page, ul_at(figure, "x"), 'x');
    paint_axis(canvas, &page, ul_at(figure, "y"), 'y');
    paint_axis(canvas, &page, ul_find(figure, "top"), 't');
    UL_EACH_AT (layer, figure, "layers") {
        const ul_xy at = ul_layer_point(&page, layer, 0);
        if (ul_text_at_is(layer, "kind", "mark"))
            paint_mark(canvas, layer, at);
        else if (ul_text_at_is(layer, "kind", "label"))
            canvas->text(canvas, (ul_xy){at.x, at.y + MIDDLE * UL_SMALL_SIZE},
                         ul_text_at(layer, "text"),
                         (ul_font){UL_SMALL_SIZE, ul_number_at(layer, "anchor"), false,
                                   ul_layer_colour(layer)});
    }
    paint_legend(canvas, figure, fmin(page.frame.left, 10.0 * MARGIN));
}
