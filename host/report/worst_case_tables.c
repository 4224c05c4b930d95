/* The tables of the worst case. */
#include "host/report/figures/scale.h"
#include "host/report/tables.h"
#include "host/report/words.h"

/* Bound's own points are those of the coefficient, if there is one. */
static ul_scale scale_of_points(const json_t *result) {
    const bool of_coefficient =
        !ul_has_law(result) && isfinite(ul_number_at(result, "worst_case/coefficient/estimate"));
    return of_coefficient ? ul_coefficient_scale(result) : ul_headline_scale(result);
}

static void range_cell(ul_text_table *table, ul_scale scale, double low, double high) {
    if (isnan(low + high))
        ul_cell(table, "no bound");
    else
        ul_cell(table, "%s to %s", ul_on_scale(scale, low).text, ul_on_scale(scale, high).text);
}

void ul_bounds_caption(const json_t *result, ul_text *out) {
    ul_print(out, "The %s that any confounder of each strength leaves possible",
             ul_scale_name(scale_of_points(result)));
}

ul_text_table ul_bounds_table(const json_t *result) {
    const json_t *points = ul_at(result, ul_has_law(result) ? "worst_case/diagonal" : "points");
    const size_t every = ul_has_law(result) ? json_array_size(points) / 10 : 1;
    const bool on_diagonal = ul_find(points, "0/strength");
    const ul_scale scale = scale_of_points(result);
    const bool resampled = ul_find(points, "0/boot_conf_low");
    ul_text_table table =
        on_diagonal ? UL_TABLE(resampled ? "rrrr" : "rrr", "strength", "bounds",
                               "with their interval", "by bootstrap")
                    : UL_TABLE(resampled ? "rrrrrr" : "rrrrr", "c_gamma", "c_delta",
                               "c_interaction", "bounds", "with their interval", "by bootstrap");
    UL_EACH_AT (point, points, "") {
        if (point_index % every != 0)
            continue;
        if (on_diagonal) {
            ul_number_cell(&table, point, "strength",
                           10.0 * ul_number_at(result, "worst_case/extent"));
        } else {
            ul_cell(&table, "%.6g", ul_number_at(point, "c_gamma"));
            ul_cell(&table, "%.6g", ul_number_at(point, "c_delta"));
            ul_cell(&table, "%.6g", ul_number_at(point, "c_interaction"));
        }
        range_cell(&table, scale, ul_number_at(point, "bound_low"),
                   ul_number_at(point, "bound_high"));
        range_cell(&table, scale, ul_number_at(point, "bound_conf_low"),
                   ul_number_at(point, "bound_conf_high"));
        if (resampled)
            range_cell(&table, scale, ul_number_at(point, "boot_conf_low"),
                       ul_number_at(point, "boot_conf_high"));
    }
    return table;
}

/* A ratio's logarithm, as ul_on_scale() takes it. */
static double value_at(const json_t *effect, const char *key) {
    return ul_text_at_is(effect, "scale", "ratio") ? log(ul_number_at(effect, key))
                                                   : ul_number_at(effect, key);
}

ul_text_table ul_effects_table(const json_t *result) {
    if (!ul_at(result, "effects/0"))
        return (ul_text_table){0};
    const bool has_bounds = ul_find(result, "effects/0/bound_low"),
               is_one = ul_has_one_average(result);
    const char *estimand = ul_text_at(result, "worst_case/estimand");
    ul_text_table table = UL_TABLE(has_bounds ? "llrrrr" : "llrrr", "average", "as", "estimate",
                                   "interval", "strength", "bounds");
    UL_EACH_AT (effect, result, "effects") {
        ul_scale scale = ul_difference_scale(result, effect);
        scale.ratio = ul_text_at_is(effect, "scale", "ratio") ? "ratio" : NULL;
        if (is_one && !ul_text_at_is(effect, "estimand", *estimand ? estimand : "ate"))
            continue;
        ul_cell(&table, "%s",
                scale.ratio ? ""
                : is_one    ? "in any group, as the model has one effect"
                            : ul_estimand_words(result, ul_text_at(effect, "estimand")));
        ul_cell(&table, "%s", scale.ratio ? "ratio" : scale.in_points ? "% points" : "difference");
        ul_cell(&table, "%s", ul_on_scale(scale, value_at(effect, "estimate")).text);
        range_cell(&table, scale, value_at(effect, "conf_low"), value_at(effect, "conf_high"));
        ul_cell(&table, "%s", ul_brief(ul_number_at(effect, "significance")).text);
        if (has_bounds)
            range_cell(&table, scale, value_at(effect, "bound_low"),
                       value_at(effect, "bound_high"));
    }
    return table;
}

ul_text_table ul_worst_benchmark_table(const json_t *result, size_t most) {
    static const char *const SIDES[] = {"c_gamma", "c_delta"};
    const json_t *worst = ul_at(result, "worst_case");
    const size_t shown = ul_smaller(most, ul_count_at(worst, "benchmarks_shown"));
    if (shown == 0)
        return (ul_text_table){0};
    ul_text_table table = UL_TABLE("lrrrrl", "covariate", "on treatment", "on outcome",
                                   "times needed", "left out", "adjusting");
    UL_EACH_AT (benchmark, worst, "benchmarks") {
        if (benchmark_index == shown)
            break;
        ul_cell(&table, "%s", ul_text_at(benchmark, "name"));
        for (size_t side = 0; side < UL_COUNT(SIDES); side++) {
            const double unit = ul_number_at(ul_at(worst, "unit_strength"), SIDES[side]);
            ul_cell(&table, "%s", ul_brief(ul_number_at(benchmark, SIDES[side]) / unit).text);
        }
        ul_cell(&table, "%s", ul_brief(ul_number_at(benchmark, "multiple")).text);
        const double left_out = ul_number_at(benchmark, "left_out"),
                     direction = ul_number_at(benchmark, "direction");
        ul_cell(&table, "%s",
                isnan(left_out) ? "-" : ul_on_scale(ul_coefficient_scale(result), left_out).text);
        ul_cell(&table, "%s", direction > 0.0 ? "weakens" : direction < 0.0 ? "strengthens" : "-");
    }
    return table;
}

static void share_cell(ul_text_table *table, double share) {
    if (isnan(share))
        ul_cell(table, "impossible");
    else
        ul_cell(table, "%.2f%%", 100.0 * share);
}

/* Under weights that balance, these R^2 of the treatment are near 0, and would mislead. */
ul_text_table ul_least_squares_table(const json_t *result, size_t most) {
    const json_t *worst = ul_at(result, "worst_case"), *summary = ul_at(result, "least_squares");
    most = ul_smaller(most, ul_count_at(worst, "benchmarks_shown"));
    if (json_is_null(summary) || most == 0 || json_is_true(ul_at(worst, "weights_balance")))
        return (ul_text_table){0};
    const double scale = 10.0 * ul_number_at(summary, "std_error");
    ul_text_table table = UL_TABLE("lrrrrr", "covariate", "times", "of treatment", "of outcome",
                                   "estimate", "std. error");
    UL_EACH_AT (ranked, worst, "benchmarks") {
        const char *name = ul_text_at(ranked, "name");
        UL_EACH_AT (multiple,
                    ranked_index < most ? ul_entry_with(summary, "benchmarks", "name", name) : NULL,
                    "multiples") {
            ul_cell(&table, "%s", multiple_index ? "" : name);
            ul_cell(&table, "%zu", ul_count_at(multiple, "k"));
            share_cell(&table, ul_number_at(multiple, "r2_treatment"));
            share_cell(&table, ul_number_at(multiple, "r2_outcome"));
            ul_number_cell(&table, multiple, "estimate", scale);
            ul_number_cell(&table, multiple, "std_error", scale);
        }
    }
    return table;
}
