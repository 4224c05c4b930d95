/* The two arms' curves up to the horizon, with their bounds at one strength. Beside a competing
 * event they are the risk itself, since 1 less that is no survival. */
#include "host/report/figures/axes.h"
#include "host/report/figures/figures.h"

static const struct {
    const char *own, *low, *high, *name;
} ARMS[] = {{"treated", "treated_low", "treated_high", "with treatment"},
            {"untreated", "untreated_low", "untreated_high", "without treatment"}};

static double height_of(const json_t *result, double risk) {
    return 100.0 * (*ul_text_at(result, "competing") ? risk : 1.0 - risk);
}

static void add_steps(ul_plot *plot, const json_t *result, const char *key, bool backwards) {
    const json_t *points = ul_at(result, "curves");
    const size_t corners = 2 * json_array_size(points) - 1;
    for (size_t k = 0; k < corners; k++) {
        const size_t corner = backwards ? corners - 1 - k : k;
        ul_plot_add(plot, ul_number_at(json_array_get(points, (corner + 1) / 2), "time"),
                    height_of(result, ul_number_at(json_array_get(points, corner / 2), key)));
    }
}

static void describe(const json_t *result, ul_plot *plot) {
    const ul_sides sides = ul_worst_sides(result);
    const bool competes = *ul_text_at(result, "competing");
    const ul_label outcome = ul_role_name(result, "outcome");
    double most = 0.0;
    UL_EACH_AT (point, result, "curves")
        for (size_t arm = 0; arm < UL_COUNT(ARMS); arm++)
            most = fmax(most, fmin(1.0, 1.08 * ul_number_at(point, ARMS[arm].high)));
    const double ends[] = {height_of(result, 0.0), height_of(result, most)};
    ul_plot_begin(plot, "How far could a hidden confounder move the two curves?", 240.0,
                  (ul_xy){0.0, fmin(ends[0], ends[1])},
                  (ul_xy){ul_number_at(result, "horizon"), fmax(ends[0], ends[1])});
    ul_number_axis(plot, "x", false,
                   *ul_text_at(result, "time") == '('
                       ? "Time"
                       : ul_capitalised(ul_name_for(result, ul_text_at(result, "time")).text).text);
    ul_number_axis(
        plot, "y", false,
        ul_label_of("Per cent %s the event: %s", competes ? "with" : "free of", outcome.text).text);
    const ul_label strength = ul_pair_text(
        &sides, ul_adverse_strength(&sides.treatment, ul_number_at(result, "risks/c_gamma")),
        ul_adverse_strength(&sides.outcome, ul_number_at(result, "risks/c_delta")), false);
    for (size_t arm = 0; arm < UL_COUNT(ARMS); arm++) {
        add_steps(plot, result, ARMS[arm].low, false);
        add_steps(plot, result, ARMS[arm].high, true);
        ul_plot_area(plot, UL_BLUSH);
        ul_plot_legend(
            plot, ul_label_of("Bounds on each estimate, under any confounder with factors of %s",
                              strength.text)
                      .text);
    }
    for (size_t arm = 0; arm < UL_COUNT(ARMS); arm++) {
        add_steps(plot, result, ARMS[arm].own, false);
        ul_plot_line(plot, UL_THIN_STROKE(UL_ESTIMATE), ARMS[arm].name);
    }
}

static bool has_curves(const json_t *result) {
    return ul_find(result, "curves/0");
}

const ul_figure ul_survival_figure = {"survival", describe, has_curves};
