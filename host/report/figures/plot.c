#include "host/report/figures/plot.h"

#include "host/report/figures/placing.h"

static const double MARGIN = 6.0, LEAST_RIGHT = 16.0;

/* What lies further from the frame than so many of its sizes is drawn as if it lay there. */
static const double FURTHEST = 100.0;

void ul_plot_begin(ul_plot *plot, const char *heading, double frame_height, ul_xy low, ul_xy high) {
    plot->frame_height = frame_height;
    plot->low = low;
    plot->high = high;
    ul_put_text(plot->ctx, plot->figure, "heading",
                ul_fitted_text(heading, UL_HEADING_SIZE, UL_FIGURE_WIDTH - 2.0 * MARGIN, 2).text);
    ul_put(plot->ctx, plot->figure, "layers", json_array());
    ul_put(plot->ctx, plot->figure, "legend", json_array());
}

json_t *ul_plot_axis(ul_plot *plot, const char *which, const char *title) {
    const bool is_upright = *which == 'y';
    json_t *axis = ul_put(plot->ctx, plot->figure, which, json_object());
    ul_put_text(plot->ctx, axis, "title", title);
    ul_put_number(plot->ctx, axis, "low", is_upright ? plot->low.y : plot->low.x);
    ul_put_number(plot->ctx, axis, "high", is_upright ? plot->high.y : plot->high.x);
    ul_put(plot->ctx, axis, "is_log", json_false());
    ul_put(plot->ctx, axis, "ticks", json_array());
    return axis;
}

void ul_plot_tick(ul_plot *plot, json_t *axis, double at, const char *text) {
    json_t *tick = ul_put(plot->ctx, ul_find(axis, "ticks"), NULL, json_object());
    ul_put_number(plot->ctx, tick, "at", at);
    ul_put_text(plot->ctx, tick, "text", text);
}

static double near(double value, double low, double high) {
    const double reach = FURTHEST * fabs(high - low);
    return isnan(value) ? NAN : fmin(fmax(value, fmin(low, high) - reach), fmax(low, high) + reach);
}

void ul_plot_add(ul_plot *plot, double x, double y) {
    const ul_xy point = {isnan(y) ? NAN : near(x, plot->low.x, plot->high.x),
                         isnan(x) ? NAN : near(y, plot->low.y, plot->high.y)};
    ul_append(&plot->path, (const char *)&point, sizeof point);
}

static json_t *add_layer(ul_plot *plot, const char *kind, int colour, const char *name) {
    json_t *layer = ul_put_layer(plot->ctx, plot->figure, kind, colour,
                                 (const ul_xy *)plot->path.data, plot->path.length / sizeof(ul_xy));
    if (name)
        ul_put_text(plot->ctx, layer, "name", name);
    plot->ctx->out_of_memory |= plot->path.failed;
    ul_text_free(&plot->path);
    return layer;
}

void ul_plot_area(ul_plot *plot, int fill) {
    add_layer(plot, "area", fill, NULL);
}

void ul_plot_line(ul_plot *plot, ul_stroke stroke, const char *name) {
    json_t *layer = add_layer(plot, "line", stroke.colour, name);
    ul_put_number(plot->ctx, layer, "width", stroke.width);
    ul_put_text(plot->ctx, layer, "dash", stroke.dash);
}

void ul_plot_mark(ul_plot *plot, ul_xy at, ul_marker marker, const char *name) {
    ul_plot_add(plot, at.x, at.y);
    ul_put_text(plot->ctx, add_layer(plot, "mark", marker.fill, name), "shape", marker.shape);
}

void ul_plot_legend(ul_plot *plot, const char *text) {
    if (plot->ctx->out_of_memory || ul_entry_with(plot->figure, "legend", "text", text))
        return;
    json_t *entry = ul_put(plot->ctx, ul_at(plot->figure, "legend"), NULL, json_object());
    ul_put_text(plot->ctx, entry, "text", text);
    ul_put_count(plot->ctx, entry, "layer", json_array_size(ul_at(plot->figure, "layers")) - 1);
}

/* Fits an axis's title to its length, and returns the title's height. */
static double fit_title(const ul_plot *plot, json_t *axis, double length) {
    const ul_label title = ul_fitted_text(ul_text_at(axis, "title"), UL_TITLE_SIZE, length, 2);
    ul_put_text(plot->ctx, axis, "title", title.text);
    return UL_LEADING * UL_TITLE_SIZE * (double)ul_line_count(title.text);
}

static double widest_tick(const json_t *axis) {
    double widest = 0.0;
    UL_EACH_AT (tick, axis, "ticks")
        widest = fmax(widest, ul_text_width(ul_text_at(tick, "text"), UL_SMALL_SIZE));
    return widest;
}

/* Takes out the ticks whose text would touch that of the one before. */
static void thin_ticks(json_t *axis, double length, bool is_upright) {
    const double scale = length / fabs(ul_number_at(axis, "high") - ul_number_at(axis, "low"));
    json_t *ticks = ul_at(axis, "ticks");
    for (size_t i = 1; i < json_array_size(ticks);) {
        const json_t *before = json_array_get(ticks, i - 1), *own = json_array_get(ticks, i);
        const double needed =
            is_upright
                ? UL_SMALL_SIZE
                : 0.5 * (ul_text_width(ul_text_at(before, "text"), UL_SMALL_SIZE) +
                         ul_text_width(ul_text_at(own, "text"), UL_SMALL_SIZE) + UL_SMALL_SIZE);
        if (scale * fabs(ul_number_at(own, "at") - ul_number_at(before, "at")) < needed)
            json_array_remove(ticks, i);
        else
            i++;
    }
}

/* The margins are what the heading, the axes and the legend need. */
static void lay_out_frame(const ul_plot *plot) {
    unlurk_context *ctx = plot->ctx;
    json_t *figure = plot->figure, *x = ul_at(figure, "x"), *y = ul_at(figure, "y"),
           *top = ul_find(figure, "top");
    ul_box frame = {.top = 2.0 * MARGIN + UL_LEADING * UL_HEADING_SIZE *
                                              (double)ul_line_count(ul_text_at(figure, "heading"))};
    const double overhang = 0.5 * fmax(widest_tick(x), widest_tick(top)) + 1.0;
    frame.left =
        fmax(overhang, 3.0 * MARGIN + fit_title(plot, y, plot->frame_height) + widest_tick(y));
    frame.right = UL_FIGURE_WIDTH - fmax(LEAST_RIGHT, overhang);
    const double length = frame.right - frame.left;
    if (top) {
        frame.top += UL_TICK_ROOM + fit_title(plot, top, length);
        thin_ticks(top, length, false);
    }
    frame.bottom = frame.top + plot->frame_height;
    thin_ticks(x, length, false);
    thin_ticks(y, plot->frame_height, true);
    const double legend_top = frame.bottom + UL_TICK_ROOM + fit_title(plot, x, length) + MARGIN,
                 entries = (double)json_array_size(ul_at(figure, "legend"));
    ul_put(ctx, figure, "frame",
           json_pack("{sfsfsfsf}", "left", frame.left, "top", frame.top, "right", frame.right,
                     "bottom", frame.bottom));
    ul_put_number(ctx, figure, "legend_top", legend_top);
    ul_put_number(ctx, figure, "width", UL_FIGURE_WIDTH);
    ul_put_number(ctx, figure, "height",
                  ceil(legend_top + entries * UL_LEGEND_ROW + (entries > 0.0 ? MARGIN : 0.0)));
    ul_put_number(ctx, figure, "text_size", UL_SMALL_SIZE);
}

json_t *ul_describe_figure(const ul_figure *figure, const json_t *result) {
    unlurk_context ctx = ul_plain_context();
    ul_plot plot = {.ctx = &ctx, .figure = json_object()};
    figure->describe(result, &plot);
    if (!ctx.out_of_memory)
        lay_out_frame(&plot);
    if (!ctx.out_of_memory)
        ul_place_labels(&ctx, plot.figure);
    if (!ctx.out_of_memory)
        return plot.figure;
    json_decref(plot.figure);
    return NULL;
}
