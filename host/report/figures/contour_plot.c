/* The plane of strengths: where a confounder can overturn the result, and the benchmarks. */
#include "host/report/figures/axes.h"
#include "host/report/figures/figures.h"
#include "host/report/figures/level_curves.h"

enum { BENCHMARKS_SHOWN = 3, LONGEST_BENCHMARK = 28 };
static const double FRAME_HEIGHT = 300.0, ROOM_PAST_A_MARK = 1.08, NEARLY_ALL = 0.85;

static const struct {
    const char *key, *contour, *dash;
} EVENTS[] = {{"significance", "contours/significance", UL_LIMIT},
              {"zero", "contours/zero", UL_ESTIMATE}};

static ul_xy strengths_of(const ul_sides *sides, const json_t *point) {
    return (ul_xy){fabs(ul_number_at(point, "c_gamma")) / sides->treatment.form.unit,
                   fabs(ul_number_at(point, "c_delta")) / sides->outcome.form.unit};
}

static void begin_plane(ul_plot *plot, const ul_sides *sides, ul_xy view, const char *who,
                        bool is_significant, ul_label null) {
    ul_plot_begin(plot,
                  *null.text ? ul_label_of("Could %s hide an effect of %s?", who, null.text).text
                             : ul_label_of("Could %s %s?", who,
                                           is_significant ? "overturn the result"
                                                          : "explain the whole estimate")
                                   .text,
                  FRAME_HEIGHT, (ul_xy){0.0, 0.0}, view);
    ul_strength_axis(plot, "x", &sides->treatment);
    ul_strength_axis(plot, "y", &sides->outcome);
}

static void mark_tipping(ul_plot *plot, const ul_sides *sides, double strength) {
    if (strength > 0.0 && strength <= fmin(plot->high.x, plot->high.y))
        ul_plot_mark(plot, (ul_xy){strength, strength}, (ul_marker){"circle", UL_BLACK},
                     ul_pair_text(sides, strength, strength, false).text);
}

/* One that is out of view stands at the edge, and says so. */
static void mark_benchmark(ul_plot *plot, const json_t *result, const ul_sides *sides,
                           const json_t *benchmark, bool is_adverse) {
    const ul_xy at = strengths_of(sides, benchmark),
                shown = {fmin(at.x, plot->high.x), fmin(at.y, plot->high.y)};
    if (isnan(at.x + at.y))
        return;
    const bool is_out = at.x > shown.x || at.y > shown.y;
    const ul_label name = ul_short_name(ul_name_for(result, ul_text_at(benchmark, "name")).text,
                                        LONGEST_BENCHMARK / (1U + is_out));
    ul_plot_mark(plot, shown, (ul_marker){"diamond", is_adverse ? UL_GREY : UL_WHITE},
                 is_out ? ul_label_of("%s, beyond the edge", name.text).text : name.text);
    ul_plot_legend(plot, is_adverse ? "A measured covariate's own strength"
                                    : "A measured covariate that pulls the other way");
}

static size_t count_benchmarks(const json_t *result, const json_t *list) {
    return ul_smaller(ul_smaller(BENCHMARKS_SHOWN, json_array_size(list)),
                      ul_count_at(result, "worst_case/benchmarks_shown"));
}

static void add_worst_contour(ul_plot *plot, const json_t *points) {
    UL_EACH_AT (point, points, "")
        if (!isnan(ul_number_at(point, "on_treatment") + ul_number_at(point, "on_outcome")))
            ul_plot_add(plot, ul_number_at(point, "on_treatment"),
                        ul_number_at(point, "on_outcome"));
}

static void describe_worst_case(const json_t *result, ul_plot *plot) {
    const json_t *worst = ul_at(result, "worst_case"), *benchmarks = ul_at(worst, "benchmarks");
    const ul_sides sides = ul_worst_sides(result);
    const size_t first = !(ul_number_at(worst, "significance") > 0.0);
    begin_plane(
        plot, &sides,
        (ul_xy){ul_number_at(worst, "view/on_treatment"), ul_number_at(worst, "view/on_outcome")},
        "any hidden confounder", first == 0, ul_null_text(result));
    for (size_t e = first; e < UL_COUNT(EVENTS) && ul_at(ul_at(worst, EVENTS[e].contour), "0");
         e++) {
        if (e == first) {
            add_worst_contour(plot, ul_at(worst, EVENTS[e].contour));
            ul_plot_add(plot, plot->high.x, plot->high.y);
            ul_plot_area(plot, UL_BLUSH);
            ul_plot_legend(plot, "Some confounder this strong can; in the white region none can");
        }
        add_worst_contour(plot, ul_at(worst, EVENTS[e].contour));
        ul_plot_line(plot, UL_WORST_STROKE(EVENTS[e].dash),
                     e ? ul_lost_effect_words(ul_null_text(result)).text : UL_LOST_SIGNIFICANCE);
    }
    mark_tipping(plot, &sides, ul_number_at(worst, EVENTS[first].key));
    const ul_xy stated = strengths_of(&sides, ul_at(result, "stated/0"));
    if (!ul_at(result, "stated/1") && stated.x <= plot->high.x && stated.y <= plot->high.y)
        ul_plot_mark(plot, stated, (ul_marker){"square", UL_BLUE}, "stated confounder");
    for (size_t b = 0; b < count_benchmarks(result, benchmarks); b++)
        mark_benchmark(plot, result, &sides, json_array_get(benchmarks, b),
                       !(ul_number_at(json_array_get(benchmarks, b), "direction") < 0.0));
}

/* Between two rays a contour is drawn straight in the logarithms, as a hyperbola would be. Returns
 * whether it is in one piece. */
static bool add_law_contour(ul_plot *plot, const ul_sides *sides, const json_t *points) {
    enum { PARTS = 8 };
    const json_t *before = NULL;
    bool is_whole = true;
    UL_EACH_AT (point, points, "") {
        const ul_xy at = strengths_of(sides, point), from = strengths_of(sides, before);
        const bool is_joined =
            before && ul_count_at(before, "ray") + 1 == ul_count_at(point, "ray");
        for (int back = PARTS - 1; is_joined && back > 0; back--)
            ul_plot_add(plot, at.x * pow(from.x / at.x, (double)back / PARTS),
                        at.y * pow(from.y / at.y, (double)back / PARTS));
        if (before && !is_joined) {
            ul_plot_add(plot, NAN, NAN);
            is_whole = false;
        }
        ul_plot_add(plot, at.x, at.y);
        before = point;
    }
    return is_whole;
}

/* How far a contour was traced along each axis. */
static ul_xy reach_of(const ul_sides *sides, const json_t *points) {
    ul_xy reach = {0.0, 0.0};
    UL_EACH_AT (point, points, "")
        reach = (ul_xy){fmax(reach.x, strengths_of(sides, point).x),
                        fmax(reach.y, strengths_of(sides, point).y)};
    return reach;
}

static bool has_lost_points(const json_t *result) {
    bool any = false;
    UL_EACH_AT (point, ul_find(result, "points"), "")
        any = any || isnan(ul_number_at(point, "estimate"));
    return any;
}

/* The grid's square: a little less if the contour ends just short of it, or more to show the
 * benchmarks, as far as is known there. */
static ul_xy law_view(const json_t *result, const ul_sides *sides, ul_xy reach) {
    const json_t *benchmarks = ul_find(result, "benchmarks");
    ul_xy view = {ul_number_at(result, "extent"), ul_number_at(result, "extent")};
    if (fmin(reach.x, reach.y) > NEARLY_ALL * view.x)
        view = (ul_xy){fmin(view.x, reach.x), fmin(view.y, reach.y)};
    for (size_t b = 0; !has_lost_points(result) && b < count_benchmarks(result, benchmarks); b++) {
        const ul_xy at = strengths_of(sides, json_array_get(benchmarks, b));
        view = (ul_xy){fmax(view.x, fmin(reach.x, ROOM_PAST_A_MARK * at.x)),
                       fmax(view.y, fmin(reach.y, ROOM_PAST_A_MARK * at.y))};
    }
    return view;
}

static void shade_law(ul_plot *plot, const json_t *result, const ul_sides *sides,
                      const json_t *contour) {
    UL_SCRATCH(scratch);
    const ul_plane plane = ul_plane_of(&scratch, ul_find(result, "points"),
                                       (ul_xy){ul_number_at(result, "unit_strength/c_gamma"),
                                               ul_number_at(result, "unit_strength/c_delta")});
    const ul_xy reach = reach_of(sides, contour);
    if (ul_add_lost_region(plot, &plane)) {
        ul_plot_area(plot, UL_MIST);
        ul_plot_legend(plot, UL_LOST_ROOT);
    } else if (reach.x >= plot->high.x && reach.y >= plot->high.y &&
               add_law_contour(plot, sides, contour)) {
        ul_plot_add(plot, reach.x, reach.y);
        ul_plot_area(plot, UL_BLUSH);
        ul_plot_legend(plot, "At these strengths such a confounder does");
    }
    ul_text_free(&plot->path);
}

static void describe_law(const json_t *result, ul_plot *plot) {
    const json_t *benchmarks = ul_find(result, "benchmarks");
    const ul_sides sides = ul_law_sides(result);
    const size_t first = ul_number_at(result, "tipping/significance") == 0.0;
    const json_t *lead = ul_at(result, EVENTS[first].contour);
    begin_plane(plot, &sides, law_view(result, &sides, reach_of(&sides, lead)),
                ul_law_is_even(result) ? "an evenly spread confounder"
                                       : "a confounder with the working law",
                first == 0, ul_law_null_text(result));
    shade_law(plot, result, &sides, lead);
    for (size_t e = first; e < UL_COUNT(EVENTS); e++) {
        add_law_contour(plot, &sides, ul_at(result, EVENTS[e].contour));
        ul_plot_line(plot, UL_THIN_STROKE(EVENTS[e].dash),
                     e ? ul_lost_effect_words(ul_law_null_text(result)).text
                       : UL_LOST_SIGNIFICANCE);
    }
    mark_tipping(plot, &sides, ul_number_at(ul_at(result, "tipping"), EVENTS[first].key));
    for (size_t b = 0; b < count_benchmarks(result, benchmarks); b++)
        mark_benchmark(
            plot, result, &sides, json_array_get(benchmarks, b),
            sides.outcome.sign * ul_number_at(json_array_get(benchmarks, b), "c_delta") >= 0.0);
}

const ul_figure ul_contour_figure = {"contour", describe_worst_case, NULL};
const ul_figure ul_law_figure = {"working_law", describe_law, NULL};
