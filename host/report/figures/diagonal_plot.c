/* The effect as a hidden confounder grows equally strong on the treatment and the outcome. */
#include "host/core/rounding.h"
#include "host/report/figures/curves.h"
#include "host/report/figures/figures.h"

static const double FRAME_HEIGHT = 240.0;

/* A band flares without bound near a fold, and the worst case plunges. So the view goes only so far
 * past no effect, and past the ordinary interval; in lengths of what lies between those. */
static const double PAST_NO_EFFECT = 0.5, PAST_THE_INTERVAL = 0.4;

/* With the sign of the estimate taken off. */
static void find_range(const json_t *worst, const ul_path *law, double sign, double *least,
                       double *greatest) {
    static const char *const KEYS[] = {"band_low", "band_high", "boot_band_low", "boot_band_high"};
    const double ends[] = {sign * ul_number_at(worst, "ordinary/conf_low"),
                           sign * ul_number_at(worst, "ordinary/conf_high")};
    const double top = fmax(ends[0], ends[1]),
                 bottom = fmin(sign * ul_number_at(worst, "null"), fmin(ends[0], ends[1]));
    *least = bottom;
    *greatest = top;
    UL_EACH_AT (point, worst, "diagonal")
        *least = fmin(
            *least, sign * ul_number_at(point, sign > 0.0 ? "bound_conf_low" : "bound_conf_high"));
    UL_EACH_AT (point, law->points, "")
        for (size_t k = 0; k < UL_COUNT(KEYS); k++)
            *greatest = fmax(*greatest, sign * ul_number_at(ul_find(point, KEYS[k]), ""));
    *least = fmax(*least, bottom - PAST_NO_EFFECT * (top - bottom));
    *greatest = fmin(*greatest, top + PAST_THE_INTERVAL * (top - bottom));
    ul_pad_range(least, greatest);
}

static void draw_axes(ul_plot *plot, const json_t *result, const ul_sides *sides, ul_scale scale) {
    ul_strength_axis(plot, "x", &sides->treatment);
    ul_strength_axis(plot, "top", &sides->outcome);
    ul_number_axis(plot, "y", scale.ratio, ul_effect_title(result, scale).text);
}

static void draw_worst_case(ul_plot *plot, const json_t *result, const ul_sides *sides,
                            ul_scale scale) {
    const json_t *worst = ul_at(result, "worst_case");
    const bool is_low = sides->outcome.sign > 0.0;
    const ul_path path = {ul_at(worst, "diagonal"), "strength", scale};
    /* An average effect has its resampled bounds at the points of `bound` alone. */
    const ul_path resampled = {ul_at(result, isnan(ul_number_at(worst, "coefficient/estimate"))
                                                 ? "points"
                                                 : "worst_case/diagonal"),
                               "strength", scale};
    ul_add_curve(plot, &path, is_low ? "bound_low" : "bound_high");
    ul_plot_line(plot, UL_WORST_STROKE(UL_ESTIMATE), "worst case");
    ul_add_curve(plot, &path, is_low ? "bound_conf_low" : "bound_conf_high");
    ul_plot_line(plot, UL_WORST_STROKE(UL_LIMIT),
                 ul_label_of("its %s limit", ul_percent(ul_number_at(result, "level")).text).text);
    if (ul_find(resampled.points, "0/strength") &&
        ul_add_curve(plot, &resampled, is_low ? "boot_conf_low" : "boot_conf_high"))
        ul_plot_line(plot, UL_WORST_STROKE(UL_RESAMPLED), "by the bootstrap");
    for (int event = 0; event < 2; event++) {
        const double strength = ul_number_at(worst, event ? "zero" : "significance");
        if (strength > 0.0 && strength <= plot->high.x)
            ul_plot_mark(plot, (ul_xy){strength, ul_plotted(scale, ul_number_at(worst, "null"))},
                         event ? (ul_marker){"square", UL_WHITE} : (ul_marker){"circle", UL_BLACK},
                         ul_label_of("%s at %s",
                                     event ? ul_lost_effect_words(ul_null_text(result)).text
                                           : UL_LOST_SIGNIFICANCE,
                                     ul_adverse_text(&sides->treatment, strength, false).text)
                             .text);
    }
}

static void describe(const json_t *result, ul_plot *plot) {
    const json_t *worst = ul_at(result, "worst_case");
    const ul_sides sides = ul_worst_sides(result);
    const ul_scale scale = ul_headline_scale(result);
    const ul_path law = {ul_law_compares(result) ? ul_find(result, "diagonal/points") : NULL,
                         "strength", scale};
    double least = 0.0, greatest = 0.0;
    find_range(worst, &law, sides.outcome.sign, &least, &greatest);
    const double ends[] = {ul_plotted(scale, sides.outcome.sign * least),
                           ul_plotted(scale, sides.outcome.sign * greatest)};
    ul_plot_begin(plot, "What is left of the effect as a hidden confounder grows?", FRAME_HEIGHT,
                  (ul_xy){0.0, fmin(ends[0], ends[1])},
                  (ul_xy){ul_number_at(worst, "extent"), fmax(ends[0], ends[1])});
    draw_axes(plot, result, &sides, scale);
    ul_draw_bands(plot, &law, ul_number_at(result, "level"), ul_number_at(worst, "null"),
                  "The working law's ");
    draw_worst_case(plot, result, &sides, scale);
    if (ul_add_curve(plot, &law, "estimate"))
        ul_plot_line(plot, UL_THIN_STROKE(UL_ESTIMATE), "working law");
}

const ul_figure ul_diagonal_figure = {"diagonal", describe, NULL};
