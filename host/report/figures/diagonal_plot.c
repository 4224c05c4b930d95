/* The estimate along the diagonal, with its band and the parametric curve. */
#include "host/core/rounding.h"
#include "host/report/figures/figures.h"
#include "host/report/figures/plot.h"

#include <ctype.h>

static const struct {
    const char *path, *name;
    ul_marker marker;
} MARKS[] = {{"tipping/envelope", "Envelope", {UL_DIAMOND, UL_WHITE}},
             {"tipping/significance", "Tipping point", {UL_DOT, UL_BLACK}},
             {"tipping/zero", "Estimate reaches 0", {UL_SQUARE, UL_WHITE}}};

static bool is_marked(const json_t *result, size_t mark) {
    const double strength = ul_number_at(result, MARKS[mark].path);
    return strength > 0.0 && strength <= ul_number_at(result, "extent");
}

static void draw_curve(ul_plot *plot, const json_t *points, const char *key, ul_pen pen) {
    UL_EACH_AT (point, points, "")
        ul_plot_add(plot, ul_number_at(point, "strength"), ul_number_at(point, key));
    ul_plot_draw(plot, pen);
}

/* The points of a ray that have a root come first. */
static size_t count_solved(const json_t *points) {
    size_t count = 0;
    while (isfinite(ul_number_at(json_array_get(points, count), "estimate")))
        count++;
    return count;
}

static void draw_band(ul_plot *plot, const json_t *points) {
    const size_t solved = count_solved(points);
    for (size_t i = 0; i < 2 * solved; i++) {
        const json_t *point = json_array_get(points, i < solved ? i : 2 * solved - 1 - i);
        ul_plot_add(plot, ul_number_at(point, "strength"),
                    ul_number_at(point, i < solved ? "band_high" : "band_low"));
    }
    ul_plot_draw(plot, ul_fill_pen(UL_PALE));
}

/* A band flares without bound near a fold, so it may set the scale only within reason. */
static void set_ranges(ul_plot *plot, const json_t *result) {
    const double widest = 6.0 * (ul_number_at(result, "ordinary/conf_high") -
                                 ul_number_at(result, "ordinary/estimate"));
    double least = 0.0, greatest = 0.0;
    UL_EACH_AT (point, result, "diagonal/points") {
        const double estimate = ul_number_at(point, "estimate"),
                     half = fmin(widest, ul_number_at(point, "band_high") - estimate);
        const double parametric = ul_number_at(
            json_array_get(ul_at(result, "parametric/points"), point_index), "estimate");
        least = fmin(fmin(least, parametric), estimate - half);
        greatest = fmax(fmax(greatest, parametric), estimate + half);
    }
    plot->low.y = least - 0.06 * (greatest - least);
    plot->high = (ul_xy){ul_number_at(result, "extent"), greatest + 0.06 * (greatest - least)};
}

static void draw_axes(const ul_plot *plot, const json_t *result) {
    UL_TEXT(up);
    const char *effect = ul_text_at(result, "effect");
    ul_print(&up, "%c%s, ", toupper((unsigned char)*effect), effect + 1);
    ul_append_short(&up, ul_text_at(result, "outcome/name"), 24);
    ul_plot_axes(plot, "Strength of the hidden confounder, on treatment and outcome alike",
                 ul_text_of(&up));
}

void ul_draw_diagonal(const json_t *result, ul_canvas *canvas) {
    const ul_pen estimate = ul_line_pen(UL_BLUE, 1.8, 0.0, 0.0),
                 interval = ul_line_pen(UL_BLUE, 0.7, 4.0, 2.5);
    const ul_pen parametric = ul_line_pen(UL_RED, 1.6, 1.5, 2.5);
    const json_t *points = ul_at(result, "diagonal/points");
    const size_t solved = count_solved(points);
    const bool lost = solved > 0 && solved < json_array_size(points);
    size_t entries = 4 + (size_t)lost;
    for (size_t mark = 0; mark < UL_COUNT(MARKS); mark++)
        entries += is_marked(result, mark);

    ul_plot plot;
    ul_plot_begin(&plot, canvas, "The estimate as a hidden confounder grows stronger", 240.0,
                  entries);
    set_ranges(&plot, result);
    canvas->clip(canvas, &plot.frame);
    draw_band(&plot, points);
    if (lost) {
        const double last =
            ul_to_page(&plot, ul_number_at(json_array_get(points, solved - 1), "strength"), 0.0).x;
        ul_plot_hatch(&plot, (ul_box){last, plot.frame.top, plot.frame.right, plot.frame.bottom});
    }
    ul_plot_add(&plot, 0.0, 0.0);
    ul_plot_add(&plot, plot.high.x, 0.0);
    ul_plot_draw(&plot, ul_line_pen(UL_BLACK, 0.6, 0.0, 0.0));
    draw_curve(&plot, points, "conf_low", interval);
    draw_curve(&plot, points, "conf_high", interval);
    draw_curve(&plot, points, "estimate", estimate);
    draw_curve(&plot, ul_at(result, "parametric/points"), "estimate", parametric);
    canvas->clip(canvas, NULL);
    draw_axes(&plot, result);

    UL_TEXT(band);
    UL_TEXT(pointwise);
    ul_print(&band, "%s uniform band", ul_percent(ul_number_at(result, "level")).text);
    ul_print(&pointwise, "%s pointwise interval", ul_percent(ul_number_at(result, "level")).text);
    ul_legend_line(&plot, estimate, "Estimate");
    ul_legend_line(&plot, parametric, "Parametric estimate");
    ul_legend_area(&plot, UL_PALE, ul_text_of(&band));
    ul_legend_line(&plot, interval, ul_text_of(&pointwise));
    if (lost)
        ul_legend_area(&plot, UL_NO_COLOUR, "No root, so no estimate");
    for (size_t mark = 0; mark < UL_COUNT(MARKS); mark++) {
        if (!is_marked(result, mark))
            continue;
        UL_TEXT(text);
        const double strength = ul_number_at(result, MARKS[mark].path);
        ul_print(&text, "%s, strength %s", MARKS[mark].name, ul_brief(strength).text);
        ul_plot_marker(&plot, ul_to_page(&plot, strength, 0.0), MARKS[mark].marker);
        ul_legend_marker(&plot, MARKS[mark].marker, ul_text_of(&text));
    }
}
