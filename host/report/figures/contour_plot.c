/* The plane of strengths: where a confounder can overturn the result, and the benchmarks. */
#include "host/core/rounding.h"
#include "host/report/figures/figures.h"
#include "host/report/figures/plot.h"
#include "host/report/figures/scale.h"

enum { BENCHMARKS_SHOWN = 3, MULTIPLES = 3 };

static const ul_marker BENCHMARK_MARKERS[BENCHMARKS_SHOWN] = {
    {UL_TRIANGLE, UL_WHITE}, {UL_SQUARE, UL_WHITE}, {UL_DIAMOND, UL_WHITE}};
static const ul_marker TIPPING_MARKER = {UL_DOT, UL_BLACK};

typedef struct {
    ul_plot plot;
    const json_t *result;
    /* The worst case, or the whole result: whose tipping point, benchmarks and extent are shown. */
    const json_t *lead;
    ul_xy view;
    bool shows_worst, shows_law;
} contour_plot;

/* A point's c's as strengths, by the units of `owner`. */
static ul_xy strengths_of(const json_t *owner, const json_t *point) {
    return (ul_xy){
        fabs(ul_number_at(point, "c_gamma") / ul_number_at(owner, "unit_strength/c_gamma")),
        fabs(ul_number_at(point, "c_delta") / ul_number_at(owner, "unit_strength/c_delta"))};
}

static void add_worst_contour(contour_plot *self, const char *path) {
    UL_EACH_AT (point, self->lead, path)
        ul_plot_add(&self->plot, ul_number_at(point, "on_treatment"),
                    ul_number_at(point, "on_outcome"));
}

static void shade_overturned(contour_plot *self) {
    add_worst_contour(self, "contours/significance");
    if (ul_number_at(self->lead, "significance") == 0.0) {
        ul_plot_add(&self->plot, 0.0, self->view.y);
        ul_plot_add(&self->plot, 0.0, 0.0);
        ul_plot_add(&self->plot, self->view.x, 0.0);
    }
    ul_plot_add(&self->plot, self->view.x, self->view.y);
    ul_plot_draw(&self->plot, ul_fill_pen(UL_BLUSH));
}

/* Between two rays a contour is drawn straight in the logarithms, as a hyperbola would be. */
static void add_law_contour(contour_plot *self, const char *path) {
    const json_t *before = NULL;
    UL_EACH_AT (point, self->result, path) {
        const ul_xy at = strengths_of(self->result, point),
                    from = strengths_of(self->result, before);
        const bool joined = before && ul_count_at(before, "ray") + 1 == ul_count_at(point, "ray");
        for (int back = 7; joined && back > 0; back--)
            ul_plot_add(&self->plot, at.x * pow(from.x / at.x, back / 8.0),
                        at.y * pow(from.y / at.y, back / 8.0));
        if (!joined)
            ul_plot_add(&self->plot, NAN, NAN);
        ul_plot_add(&self->plot, at.x, at.y);
        before = point;
    }
}

/* The significance and zero contours of the worst case, and then of the working law. */
enum { LINES = 4 };

static ul_pen pen_of(size_t line) {
    return ul_line_pen(line < 2 ? UL_RED : UL_BLUE, line < 2 ? 2.0 : 1.0, line % 2 ? 5.0 : 0.0,
                       3.0);
}

static const char *path_of(size_t line) {
    return line % 2 ? "contours/zero" : "contours/significance";
}

static bool is_in_view(const contour_plot *self, size_t line) {
    if (line < 2)
        return self->shows_worst && json_array_size(ul_at(self->lead, path_of(line))) > 0;
    bool seen = false;
    UL_EACH_AT (point, self->shows_law ? self->result : NULL, path_of(line)) {
        const ul_xy at = strengths_of(self->result, point);
        seen = seen || (at.x <= self->view.x && at.y <= self->view.y);
    }
    return seen;
}

static void draw_lines(contour_plot *self) {
    for (size_t line = 0; line < LINES; line++) {
        if (!is_in_view(self, line))
            continue;
        (line < 2 ? add_worst_contour : add_law_contour)(self, path_of(line));
        ul_plot_keep_clear(&self->plot);
        ul_plot_draw(&self->plot, pen_of(line));
    }
}

static void name_lines(contour_plot *self) {
    for (size_t line = 0; line < LINES; line++)
        if (is_in_view(self, line))
            ul_legend_line(&self->plot, pen_of(line),
                           ul_label_of("%s: %s",
                                       line < 2 ? "Worst case" : ul_law_name(self->result),
                                       line % 2 ? "no effect left" : "not significant")
                               .text);
}

static bool has_lost_points(const contour_plot *self) {
    bool any = false;
    UL_EACH_AT (point, self->shows_law ? self->result : NULL, "points")
        any = any || isnan(ul_number_at(point, "estimate"));
    return any;
}

static void hatch_lost_points(contour_plot *self) {
    const double half = 0.5 * ul_number_at(self->result, "extent") /
                        (ul_number_at(self->result, "grid_size") - 1.0);
    UL_EACH_AT (point, self->result, "points") {
        const ul_xy at = strengths_of(self->result, point),
                    from = ul_to_page(&self->plot, at.x - half, at.y + half),
                    to = ul_to_page(&self->plot, at.x + half, at.y - half);
        if (isnan(ul_number_at(point, "estimate")))
            ul_plot_hatch(&self->plot, (ul_box){from.x, from.y, to.x, to.y});
    }
}

static ul_xy page_of_benchmark(const contour_plot *self, size_t number, int multiple) {
    const ul_xy at =
        strengths_of(self->lead, json_array_get(ul_at(self->lead, "benchmarks"), number));
    return ul_to_page(&self->plot, multiple * at.x, multiple * at.y);
}

/* Those that have no finite strength come last. */
static size_t count_benchmarks(const contour_plot *self) {
    const json_t *list = ul_at(self->lead, "benchmarks");
    const size_t most = ul_smaller(ul_smaller(BENCHMARKS_SHOWN, json_array_size(list)),
                                   ul_count_at(self->result, "worst_case/benchmarks_shown"));
    size_t count = 0;
    for (; count < most; count++) {
        const ul_xy at = strengths_of(self->lead, json_array_get(list, count));
        if (isnan(at.x + at.y))
            break;
    }
    return count;
}

static void draw_benchmarks(contour_plot *self, size_t shown) {
    static const ul_xy AROUND[] = {{11.0, 0.0}, {0.0, -9.5},  {-11.0, 0.0},
                                   {0.0, 9.5},  {10.0, -8.0}, {-10.0, 8.0}};
    static const char *const LABELS[MULTIPLES] = {"1×", "2×", "3×"};
    static const char *const RANGES[] = {" (off the plot)", ", 1×", ", 1× and 2×", ", 1× to 3×"};
    int visible[BENCHMARKS_SHOWN] = {0};
    for (size_t b = 0; b < shown; b++) {
        while (visible[b] < MULTIPLES &&
               ul_plot_marker(&self->plot, page_of_benchmark(self, b, visible[b] + 1),
                              BENCHMARK_MARKERS[b]))
            visible[b]++;
        const char *name = ul_text_at(json_array_get(ul_at(self->lead, "benchmarks"), b), "name");
        ul_legend_marker(
            &self->plot, BENCHMARK_MARKERS[b],
            ul_label_of("%s%s", ul_short_name(name, 18).text, RANGES[visible[b]]).text);
    }
    for (size_t b = 0; b < shown; b++) {
        for (int k = 0; k < visible[b] && k < MULTIPLES; k++) {
            const ul_xy at = page_of_benchmark(self, b, k + 1);
            for (size_t side = 0; side < UL_COUNT(AROUND); side++)
                if (ul_plot_label(&self->plot,
                                  (ul_xy){at.x + AROUND[side].x, at.y + AROUND[side].y}, LABELS[k],
                                  UL_BLACK, UL_NO_COLOUR))
                    break;
        }
    }
}

static ul_label axis_title(const contour_plot *self, const char *path) {
    return ul_label_of("Strength of the confounder on %s",
                       ul_short_name(ul_text_at(self->result, path), 22).text);
}

static void draw(contour_plot *self, ul_canvas *canvas) {
    const double extent = ul_number_at(self->lead, "extent"),
                 tipping = ul_number_at(self->lead, self->shows_worst ? "significance"
                                                                      : "tipping/significance");
    const bool has_tipping = tipping > 0.0 && tipping <= extent, any_lost = has_lost_points(self);
    const size_t shown = count_benchmarks(self);
    self->view = self->shows_worst ? (ul_xy){ul_number_at(self->lead, "view/on_treatment"),
                                             ul_number_at(self->lead, "view/on_outcome")}
                                   : (ul_xy){extent, extent};
    size_t entries = shown + self->shows_worst + has_tipping + any_lost;
    for (size_t line = 0; line < LINES; line++)
        entries += is_in_view(self, line);
    ul_plot *plot = &self->plot;
    ul_plot_begin(plot, canvas, "The strengths at which a hidden confounder overturns the result",
                  310.0, entries);
    plot->high = self->view;

    canvas->clip(canvas, &plot->frame);
    if (self->shows_worst)
        shade_overturned(self);
    if (any_lost)
        hatch_lost_points(self);
    draw_lines(self);
    canvas->clip(canvas, NULL);
    ul_plot_axes(plot, axis_title(self, "treatment/name").text,
                 axis_title(self, "outcome/name").text);

    name_lines(self);
    if (self->shows_worst)
        ul_legend_area(plot, UL_BLUSH, "Some confounder can overturn it");
    if (has_tipping) {
        const ul_label label =
            ul_label_of("%s, strength %s", self->shows_worst ? "Worst case" : "Tipping point",
                        ul_brief(tipping).text);
        ul_plot_marker(plot, ul_to_page(plot, tipping, tipping), TIPPING_MARKER);
        ul_legend_marker(plot, TIPPING_MARKER, label.text);
    }
    if (any_lost)
        ul_legend_area(plot, UL_NO_COLOUR,
                       ul_label_of("%s: no estimate", ul_law_name(self->result)).text);
    draw_benchmarks(self, shown);
}

void ul_draw_contours(const json_t *result, ul_canvas *canvas) {
    draw(&(contour_plot){.result = result,
                         .lead = ul_at(result, "worst_case"),
                         .shows_worst = true,
                         .shows_law = ul_law_compares(result)},
         canvas);
}

void ul_draw_law_contours(const json_t *result, ul_canvas *canvas) {
    draw(&(contour_plot){.result = result, .lead = result, .shows_law = true}, canvas);
}
