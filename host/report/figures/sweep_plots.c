/* A sweep's estimates: along a path through its points, and over their plane if they fill one. The
 * coordinates are the c's themselves. */
#include "host/core/rounding.h"
#include "host/report/figures/curves.h"
#include "host/report/figures/figures.h"
#include "host/report/figures/level_curves.h"

#include <stdlib.h>

enum { LEAST_SIDE = 3, MOST_TOP_TICKS = 6 };

static const char *const KEYS[] = {"c_gamma", "c_delta", "c_interaction"};

static ul_sides sides_in_c(const json_t *result) {
    ul_sides sides = ul_law_sides(result);
    sides.treatment.form.unit = sides.outcome.form.unit = 1.0;
    return sides;
}

static void widen_to(const json_t *points, const char *key, double *low, double *high) {
    UL_EACH_AT (point, points, "") {
        *low = fmin(*low, ul_number_at(ul_find(point, key), ""));
        *high = fmax(*high, ul_number_at(ul_find(point, key), ""));
    }
}

static bool varies(const json_t *points, const char *key) {
    double low = NAN, high = NAN;
    widen_to(points, key, &low, &high);
    return high > low;
}

static ul_label with_interaction(const char *heading, const json_t *points) {
    const double interaction = ul_number_at(points, "0/c_interaction");
    return interaction == 0.0 ? ul_label_of("%s?", heading)
                              : ul_label_of("%s, with an interaction of %g?", heading, interaction);
}

static size_t nearest(const double *values, size_t count, double wanted) {
    size_t best = 0;
    for (size_t k = 1; k < count; k++)
        best = fabs(values[k] - wanted) < fabs(values[best] - wanted) ? k : best;
    return best;
}

/* Through a plane, it runs straight from the weakest point to the corner that does most against the
 * estimate there; or if one side is short, along the other to that corner. */
static void cross_plane(const ul_plane *plane, json_t *path) {
    const size_t start[] = {nearest(plane->x, plane->columns, 0.0),
                            nearest(plane->y, plane->rows, 0.0)};
    const double sign =
        ul_number_at(plane->points[start[0] * plane->rows + start[1]], "estimate") < 0.0 ? -1.0
                                                                                         : 1.0;
    size_t end[2] = {0, 0};
    double best = -1.0;
    for (size_t k = 0; k < 4; k++) {
        const size_t i = k / 2 * (plane->columns - 1), j = k % 2 * (plane->rows - 1);
        const double product = sign * plane->x[i] * plane->y[j];
        /* One that works against it comes before one that works for it, and that before an axis. */
        const double rank =
            (product > 0.0 ? 2.0 : product < 0.0) +
            0.5 * atan(product != 0.0 ? fabs(product) : hypot(plane->x[i], plane->y[j]));
        if (rank >= best) {
            best = rank;
            end[0] = i;
            end[1] = j;
        }
    }
    const double moves[] = {(double)end[0] - (double)start[0], (double)end[1] - (double)start[1]};
    const long steps = lround(fmin(fabs(moves[0]), fabs(moves[1])));
    for (long k = 0; steps + 1 >= LEAST_SIDE && k <= steps; k++) {
        const double share = (double)k / (double)steps;
        const size_t i = (size_t)lround((double)start[0] + share * moves[0]),
                     j = (size_t)lround((double)start[1] + share * moves[1]);
        json_array_append(path, (json_t *)plane->points[i * plane->rows + j]);
    }
    for (size_t k = 0; steps + 1 < LEAST_SIDE && k < ul_larger(plane->columns, plane->rows); k++)
        json_array_append(
            path,
            (json_t *)plane->points[plane->columns >= plane->rows ? k * plane->rows + end[1]
                                                                  : end[0] * plane->rows + k]);
}

typedef struct {
    double place;
    json_t *point;
} placed_point;

static int leftmost_first(const void *first, const void *second) {
    const placed_point *a = first, *b = second;
    return (a->place > b->place) - (a->place < b->place);
}

static bool sort_path(json_t *path, const char *key) {
    UL_SCRATCH(scratch);
    const size_t count = json_array_size(path);
    placed_point *sorted = ul_allocate(&scratch, count, sizeof *sorted);
    if (!sorted)
        return false;
    for (size_t i = 0; i < count; i++)
        sorted[i] =
            (placed_point){ul_number_at(json_array_get(path, i), key), json_array_get(path, i)};
    qsort(sorted, count, sizeof *sorted, leftmost_first);
    for (size_t i = 0; i < count; i++) /* The result still holds each. */
        json_array_set(path, i, sorted[i].point);
    return count > 0;
}

/* The other side's strength at a few of the points. */
static void draw_top_axis(ul_plot *plot, const ul_path *path, const ul_named_side *side,
                          const char *key) {
    const size_t count = json_array_size(path->points),
                 every = (count + MOST_TOP_TICKS - 2) / MOST_TOP_TICKS;
    json_t *axis = ul_plot_axis(plot, "top", ul_strength_title(side).text);
    UL_EACH_AT (point, path->points, "")
        if (point_index % ul_larger(every, 1) == 0)
            ul_plot_tick(
                plot, axis, ul_number_at(point, path->key),
                ul_tick_text(ul_adverse_text(side, ul_number_at(point, key), false).text).text);
}

static void begin_path(ul_plot *plot, const json_t *result, const ul_path *path, size_t along) {
    static const char *const HEIGHTS[] = {"conf_low",  "conf_high",     "band_low",
                                          "band_high", "boot_band_low", "boot_band_high"};
    static const char HEADING[] = "What is left of the effect under the working law";
    const ul_sides sides = sides_in_c(result);
    ul_xy low = {NAN, 0.0}, high = {NAN, 0.0};
    widen_to(path->points, path->key, &low.x, &high.x);
    for (size_t k = 0; k < UL_COUNT(HEIGHTS); k++)
        widen_to(path->points, HEIGHTS[k], &low.y, &high.y);
    ul_pad_range(&low.y, &high.y);
    if (!(high.x > low.x))
        ul_pad_range(&low.x, &high.x);
    ul_plot_begin(plot,
                  varies(path->points, "c_interaction")
                      ? ul_label_of("%s, as the interaction varies?", HEADING).text
                      : with_interaction(HEADING, path->points).text,
                  240.0, low, high);
    if (along == 2)
        ul_number_axis(plot, "x", false, "Interaction of the confounder with the treatment");
    else
        ul_strength_axis(plot, "x", along ? &sides.outcome : &sides.treatment);
    draw_top_axis(plot, path, along ? &sides.treatment : &sides.outcome, KEYS[along == 0]);
    ul_number_axis(plot, "y", path->scale.ratio, ul_effect_title(result, path->scale).text);
}

static void describe_path(const json_t *result, ul_plot *plot) {
    UL_SCRATCH(scratch);
    json_t *points = ul_at(result, "points");
    json_auto_t *chosen = json_array();
    const ul_plane plane = ul_plane_of(&scratch, points, (ul_xy){1.0, 1.0});
    if (plane.columns * plane.rows > 1)
        cross_plane(&plane, chosen);
    else
        json_array_extend(chosen, points);
    const size_t along = varies(chosen, KEYS[0])   ? 0
                         : varies(chosen, KEYS[1]) ? 1
                         : varies(chosen, KEYS[2]) ? 2
                                                   : 0;
    const ul_path path = {chosen, KEYS[along], ul_law_scale(result, NAN)};
    const double level = ul_number_at(result, "level");
    plot->ctx->out_of_memory |= !sort_path(chosen, path.key);
    begin_path(plot, result, &path, along);
    ul_draw_bands(plot, &path, level, 0.0, "");
    const bool has_lines = json_array_size(chosen) > 1;
    if (has_lines && ul_add_curve(plot, &path, "estimate"))
        ul_plot_line(plot, UL_THIN_STROKE(UL_ESTIMATE), "estimate");
    if (has_lines && ul_add_curve(plot, &path, "conf_low")) {
        ul_plot_add(plot, NAN, NAN);
        ul_add_curve(plot, &path, "conf_high");
        ul_plot_line(plot, UL_THIN_STROKE(UL_LIMIT),
                     ul_label_of("%s limit", ul_percent(level).text).text);
    }
    /* A point with no neighbour makes no line. */
    UL_EACH_AT (point, chosen, "") {
        const double at = ul_number_at(point, path.key);
        if (isnan(ul_number_at(point, "estimate")) ||
            !isnan(ul_number_at(json_array_get(chosen, point_index - 1), "estimate")) ||
            !isnan(ul_number_at(json_array_get(chosen, point_index + 1), "estimate")))
            continue;
        ul_plot_add(plot, at, ul_number_at(point, "conf_low"));
        ul_plot_add(plot, at, ul_number_at(point, "conf_high"));
        ul_plot_line(plot, UL_THIN_STROKE(UL_ESTIMATE), NULL);
        ul_plot_mark(plot, (ul_xy){at, ul_number_at(point, "estimate")},
                     (ul_marker){"circle", UL_WHITE}, NULL);
    }
}

static bool fills_a_plane(const json_t *result) {
    UL_SCRATCH(scratch);
    const ul_plane plane = ul_plane_of(&scratch, ul_at(result, "points"), (ul_xy){1.0, 1.0});
    return ul_smaller(plane.columns, plane.rows) >= LEAST_SIDE;
}

static void describe_plane(const json_t *result, ul_plot *plot) {
    UL_SCRATCH(scratch);
    const json_t *points = ul_at(result, "points");
    const ul_plane plane = ul_plane_of(&scratch, points, (ul_xy){1.0, 1.0});
    const ul_sides sides = sides_in_c(result);
    const ul_scale scale = ul_law_scale(result, NAN);
    if (plane.columns == 0) {
        plot->ctx->out_of_memory = true;
        return;
    }
    ul_plot_begin(
        plot,
        with_interaction("What is the effect at each strength, under the working law", points).text,
        300.0, (ul_xy){*plane.x, *plane.y},
        (ul_xy){plane.x[plane.columns - 1], plane.y[plane.rows - 1]});
    ul_strength_axis(plot, "x", &sides.treatment);
    ul_strength_axis(plot, "y", &sides.outcome);
    if (ul_add_lost_region(plot, &plane)) {
        ul_plot_area(plot, UL_MIST);
        ul_plot_legend(plot, UL_LOST_ROOT);
    }
    const bool has_low = ul_add_level_curve(plot, &plane, "conf_low", 0.0);
    if (ul_add_level_curve(plot, &plane, "conf_high", 0.0) || has_low)
        ul_plot_line(plot, UL_THIN_STROKE(UL_LIMIT), "edge of significance");
    if (ul_add_level_curve(plot, &plane, "estimate", 0.0))
        ul_plot_line(plot, UL_THIN_STROKE(UL_ESTIMATE), ul_lost_effect_words((ul_label){""}).text);
    double low = NAN, high = NAN;
    widen_to(points, "estimate", &low, &high);
    const ul_steps levels = ul_round_strengths((ul_side){scale.ratio, 1.0, 1.0}, low, high);
    for (size_t k = 0; high > low && k < levels.count; k++) {
        const double level = levels.strengths[k];
        if (fabs(level) < 1e-9 * (high - low) ||
            !ul_add_level_curve(plot, &plane, "estimate", level))
            continue;
        ul_plot_line(plot, UL_GUIDE_STROKE,
                     ul_tick_text(ul_label_of("%.9g", scale.ratio ? exp(level) : level).text).text);
        ul_plot_legend(plot, ul_short_name(ul_effect_title(result, scale).text, 50).text);
    }
}

const ul_figure ul_sweep_path_figure = {"diagonal", describe_path, NULL};
const ul_figure ul_sweep_plane_figure = {"working_law", describe_plane, fills_a_plane};
