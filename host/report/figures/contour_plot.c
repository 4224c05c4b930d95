/* The estimate over the plane of strengths, with the tipping contours and the benchmarks. */
#include "host/core/rounding.h"
#include "host/report/figures/figures.h"
#include "host/report/figures/plot.h"

static const double FLAT_SHARE = 1e-9; /* of the estimate: a surface this flat gets no lines */

enum { BENCHMARKS_SHOWN = 3 };

static const ul_marker BENCHMARK_MARKERS[BENCHMARKS_SHOWN] = {
    {UL_TRIANGLE, UL_WHITE}, {UL_SQUARE, UL_WHITE}, {UL_DIAMOND, UL_WHITE}};
static const ul_marker TIPPING_MARKER = {UL_DOT, UL_BLACK};

typedef struct {
    ul_plot plot;
    const json_t *result, *points;
    size_t side;
    const char *near_edge; /* the key of the interval's end that starts nearer to 0 */
    double sign;
} contour_plot;

typedef struct {
    double x, y, value;
} corner;

static corner corner_at(const contour_plot *self, size_t i, size_t j, const char *key) {
    const json_t *point = json_array_get(self->points, i * self->side + j);
    return (corner){ul_number_at(point, "c_gamma"), ul_number_at(point, "c_delta"),
                    ul_number_at(point, key)};
}

/* Each cell of the grid is two triangles, on which a value is linear. False if one has no root. */
static bool triangle_at(const contour_plot *self, size_t number, const char *key,
                        corner triangle[3]) {
    const size_t cell = number / 2, i = cell / (self->side - 1), j = cell % (self->side - 1);
    triangle[number % 2] = corner_at(self, i + 1, j, key);
    triangle[1 - number % 2] = corner_at(self, i, j + 1, key);
    triangle[2] = corner_at(self, i + number % 2, j + number % 2, key);
    return isfinite(triangle[0].value + triangle[1].value + triangle[2].value);
}

static size_t triangle_count(const contour_plot *self) {
    return 2 * (self->side - 1) * (self->side - 1);
}

static corner crossing(corner a, corner b, double level) {
    const double share = (level - a.value) / (b.value - a.value);
    return (corner){a.x + share * (b.x - a.x), a.y + share * (b.y - a.y), level};
}

static void shade_not_significant(contour_plot *self) {
    for (size_t number = 0; number < triangle_count(self); number++) {
        corner triangle[3];
        if (!triangle_at(self, number, self->near_edge, triangle))
            continue;
        for (int k = 0; k < 3; k++) {
            const corner from = triangle[k], to = triangle[(k + 1) % 3],
                         cut = crossing(from, to, 0.0);
            if (from.value * self->sign <= 0.0)
                ul_plot_add(&self->plot, from.x, from.y);
            if (from.value * to.value < 0.0)
                ul_plot_add(&self->plot, cut.x, cut.y);
        }
        ul_plot_add(&self->plot, NAN, NAN);
    }
    ul_plot_draw(&self->plot, ul_fill_pen(UL_PALE));
}

/* The two ends of a level's line through a triangle, if it passes through. */
static bool level_segment(const contour_plot *self, size_t number, double level, corner ends[2]) {
    corner triangle[3];
    int found = 0;
    if (triangle_at(self, number, "estimate", triangle))
        for (int k = 0; k < 3 && found < 2; k++)
            if ((triangle[k].value < level) != (triangle[(k + 1) % 3].value < level))
                ends[found++] = crossing(triangle[k], triangle[(k + 1) % 3], level);
    return found == 2;
}

static void draw_level(contour_plot *self, double level) {
    for (size_t number = 0; number < triangle_count(self); number++) {
        corner ends[2];
        if (!level_segment(self, number, level, ends))
            continue;
        ul_plot_add(&self->plot, ends[0].x, ends[0].y);
        ul_plot_add(&self->plot, ends[1].x, ends[1].y);
        ul_plot_add(&self->plot, NAN, NAN);
    }
    ul_plot_draw(&self->plot, ul_line_pen(UL_GREY, 0.5, 0.0, 0.0));
}

/* As near the diagonal as there is room. */
static void label_level(contour_plot *self, double level, double step) {
    for (size_t offset = 0; offset < self->side; offset++) {
        for (size_t number = 0; number < triangle_count(self); number++) {
            const size_t i = number / 2 / (self->side - 1), j = number / 2 % (self->side - 1);
            corner ends[2], edges[3];
            if ((i > j ? i - j : j - i) != offset || !level_segment(self, number, level, ends))
                continue;
            triangle_at(self, number, self->near_edge, edges);
            const bool shaded =
                (edges[0].value + edges[1].value + edges[2].value) * self->sign <= 0.0;
            const ul_xy middle = ul_to_page(&self->plot, 0.5 * (ends[0].x + ends[1].x),
                                            0.5 * (ends[0].y + ends[1].y));
            if (ul_plot_label(&self->plot, middle, ul_tick_text(level, step).text, 0x444444,
                              shaded ? UL_PALE : UL_WHITE))
                return;
        }
    }
}

/* Draws the lines of equal estimates, or later their labels. Zero has a contour of its own. */
static void visit_levels(contour_plot *self, bool labels) {
    double least = INFINITY, greatest = -INFINITY;
    UL_EACH_AT (point, self->result, "points") {
        least = fmin(least, ul_number_at(point, "estimate"));
        greatest = fmax(greatest, ul_number_at(point, "estimate"));
    }
    if (!(greatest - least > FLAT_SHARE * fabs(greatest)))
        return;
    const double step = ul_round_step(greatest - least, 8.0);
    for (long k = lround(ceil(least / step)); (double)k * step < greatest; k++) {
        if (k != 0 && labels)
            label_level(self, (double)k * step, step);
        else if (k != 0)
            draw_level(self, (double)k * step);
    }
}

/* Hatches every cell that has a corner with no estimate. */
static void hatch_lost_cells(contour_plot *self) {
    for (size_t number = 0; number < triangle_count(self); number += 2) {
        corner lower[3], upper[3];
        const bool lower_exists = triangle_at(self, number, "estimate", lower);
        if (triangle_at(self, number + 1, "estimate", upper) && lower_exists)
            continue;
        const ul_xy from = ul_to_page(&self->plot, lower[2].x, lower[2].y),
                    to = ul_to_page(&self->plot, upper[2].x, upper[2].y);
        ul_plot_hatch(&self->plot, (ul_box){from.x, to.y, to.x, from.y});
    }
}

/* Between two rays a contour is drawn straight in the logarithms, as a hyperbola would be. */
static void draw_contour(contour_plot *self, const char *path, ul_pen pen) {
    const json_t *before = NULL;
    UL_EACH_AT (point, self->result, path) {
        const double x = ul_number_at(point, "c_gamma"), y = ul_number_at(point, "c_delta");
        const bool joined = before && ul_count_at(before, "ray") + 1 == ul_count_at(point, "ray");
        for (int back = 7; joined && back > 0; back--)
            ul_plot_add(&self->plot, x * pow(ul_number_at(before, "c_gamma") / x, back / 8.0),
                        y * pow(ul_number_at(before, "c_delta") / y, back / 8.0));
        if (!joined)
            ul_plot_add(&self->plot, NAN, NAN);
        ul_plot_add(&self->plot, x, y);
        before = point;
    }
    ul_plot_keep_clear(&self->plot);
    ul_plot_draw(&self->plot, pen);
}

static bool is_in_view(const json_t *result, const char *contour) {
    bool seen = false;
    UL_EACH_AT (point, result, contour)
        seen =
            seen ||
            fmax(ul_number_at(point, "c_gamma") / ul_number_at(result, "unit_strength/c_gamma"),
                 ul_number_at(point, "c_delta") / ul_number_at(result, "unit_strength/c_delta")) <=
                ul_number_at(result, "extent");
    return seen;
}

static ul_xy page_of(const contour_plot *self, const json_t *point) {
    return ul_to_page(&self->plot, ul_number_at(point, "c_gamma"), ul_number_at(point, "c_delta"));
}

static void draw_benchmarks(contour_plot *self, size_t shown) {
    static const ul_xy AROUND[] = {{11.0, 0.0}, {0.0, -9.5},  {-11.0, 0.0},
                                   {0.0, 9.5},  {10.0, -8.0}, {-10.0, 8.0}};
    static const char *const MULTIPLES[] = {"1×", "2×", "3×"};
    bool visible[BENCHMARKS_SHOWN][3] = {{false}};
    for (size_t b = 0; b < shown; b++) {
        const json_t *benchmark = json_array_get(ul_at(self->result, "benchmarks"), b);
        UL_EACH_AT (point, benchmark, "adverse")
            visible[b][point_index] =
                ul_plot_marker(&self->plot, page_of(self, point), BENCHMARK_MARKERS[b]);
        UL_TEXT(name);
        ul_append_short(&name, ul_text_at(benchmark, "name"), 18);
        ul_print(&name, "%s",
                 visible[b][2]   ? ", 1× to 3×"
                 : visible[b][1] ? ", 1× and 2×"
                 : visible[b][0] ? ", 1×"
                                 : " (off the plot)");
        ul_legend_marker(&self->plot, BENCHMARK_MARKERS[b], ul_text_of(&name));
    }
    for (size_t b = 0; b < shown; b++) {
        UL_EACH_AT (point, json_array_get(ul_at(self->result, "benchmarks"), b), "adverse") {
            const ul_xy at = page_of(self, point);
            for (size_t k = 0; visible[b][point_index] && k < UL_COUNT(AROUND); k++)
                if (ul_plot_label(&self->plot, (ul_xy){at.x + AROUND[k].x, at.y + AROUND[k].y},
                                  MULTIPLES[point_index], UL_BLACK, UL_NO_COLOUR))
                    break;
        }
    }
}

static void draw_axes(const contour_plot *self) {
    UL_TEXT(across);
    UL_TEXT(up);
    ul_print(&across, "Effect of U on ");
    ul_append_short(&across, ul_text_at(self->result, "treatment/name"), 28);
    ul_print(&across, " (c_gamma)");
    ul_print(&up, "Effect of U on ");
    ul_append_short(&up, ul_text_at(self->result, "outcome/name"), 24);
    ul_print(&up, " (c_delta)");
    ul_plot_axes(&self->plot, ul_text_of(&across), ul_text_of(&up));
}

void ul_draw_contours(const json_t *result, ul_canvas *canvas) {
    const ul_pen significance = ul_line_pen(UL_BLUE, 1.6, 5.0, 3.0),
                 zero = ul_line_pen(UL_RED, 1.6, 0.0, 0.0);
    const ul_xy unit = {ul_number_at(result, "unit_strength/c_gamma"),
                        ul_number_at(result, "unit_strength/c_delta")};
    const double extent = ul_number_at(result, "extent"),
                 tipping = ul_number_at(result, "tipping/significance");
    const size_t shown = ul_smaller(BENCHMARKS_SHOWN, json_array_size(ul_at(result, "benchmarks")));
    const bool has_significance = is_in_view(result, "contours/significance"),
               has_zero = is_in_view(result, "contours/zero");
    const bool has_tipping = tipping > 0.0 && tipping <= extent;
    bool any_lost = false;
    UL_EACH_AT (point, result, "points")
        any_lost = any_lost || isnan(ul_number_at(point, "estimate"));

    contour_plot self = {.result = result,
                         .points = ul_at(result, "points"),
                         .side = ul_count_at(result, "grid_size"),
                         .near_edge = unit.y > 0.0 ? "conf_low" : "conf_high",
                         .sign = unit.y > 0.0 ? 1.0 : -1.0};
    ul_plot *plot = &self.plot;
    ul_plot_begin(plot, canvas, "The estimate over the strengths of a hidden confounder", 310.0,
                  2 + shown + has_significance + has_zero + has_tipping + any_lost);
    plot->high = (ul_xy){extent * unit.x, extent * unit.y};
    canvas->clip(canvas, &plot->frame);
    shade_not_significant(&self);
    hatch_lost_cells(&self);
    visit_levels(&self, false);
    draw_contour(&self, "contours/significance", significance);
    draw_contour(&self, "contours/zero", zero);
    canvas->clip(canvas, NULL);
    draw_axes(&self);

    UL_TEXT(text);
    ul_print(&text, "%s interval reaches 0", ul_percent(ul_number_at(result, "level")).text);
    if (has_significance)
        ul_legend_line(plot, significance, ul_text_of(&text));
    if (has_zero)
        ul_legend_line(plot, zero, "Estimate reaches 0");
    ul_legend_area(plot, UL_PALE, "Not significant, or reversed");
    ul_legend_line(plot, ul_line_pen(UL_GREY, 0.5, 0.0, 0.0), "Equal estimates");
    if (any_lost)
        ul_legend_area(plot, UL_NO_COLOUR, "No root, so no estimate");
    if (has_tipping) {
        text.length = 0;
        ul_print(&text, "Tipping point, strength %s", ul_brief(tipping).text);
        ul_plot_marker(plot, ul_to_page(plot, tipping * unit.x, tipping * unit.y), TIPPING_MARKER);
        ul_legend_marker(plot, TIPPING_MARKER, ul_text_of(&text));
    }
    draw_benchmarks(&self, shown);
    visit_levels(&self, true);
}
