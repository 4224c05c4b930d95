/* The tables of the worst case. */
#include "host/report/sensitivity_words.h"
#include "host/report/tables.h"

enum { MOST_BENCHMARKS = 10, MOST_IN_LEAST_SQUARES = 3 };

/* The strengths that were given, or else round ones; but an average effect's resampled bounds exist
 * only at the points of `bound`. */
static bool is_at_points(const json_t *result) {
    return !ul_has_law(result) &&
           (!ul_find(result, "points/0/strength") ||
            (ul_find(result, "points/0/boot_conf_low") &&
             isnan(ul_number_at(result, "worst_case/coefficient/estimate"))));
}

/* Those points are of the coefficient, if there is one. */
static ul_scale bounded_scale(const json_t *result) {
    return is_at_points(result) && isfinite(ul_number_at(result, "worst_case/coefficient/estimate"))
               ? ul_coefficient_scale(result)
               : ul_headline_scale(result);
}

static ul_text_table make_bounds(const json_t *result) {
    const json_t *points = ul_at(result, is_at_points(result) ? "points" : "worst_case/steps");
    const ul_sides sides = ul_worst_sides(result);
    const ul_scale scale = bounded_scale(result);
    const bool is_resampled = ul_find(points, "0/boot_conf_low");
    bool has_interaction = false;
    UL_EACH_AT (point, points, "")
        has_interaction =
            has_interaction || json_number_value(ul_find(point, "c_interaction")) != 0.0;
    ul_text_table table = {.keys = 2U + has_interaction};
    ul_strength_columns(&table, &sides);
    if (has_interaction)
        ul_table_column(&table, 'r', "interaction");
    ul_table_column(&table, 'r', scale.in_points ? "percentage points" : ul_scale_name(scale));
    ul_table_column(
        &table, 'r',
        ul_label_of("%s interval", ul_percent(ul_number_at(result, "level")).text).text);
    if (is_resampled)
        ul_table_column(&table, 'r', "by the bootstrap");
    UL_EACH_AT (point, points, "") {
        if (ul_find(point, "strength"))
            ul_strength_cells(&table, &sides, ul_number_at(point, "strength"),
                              ul_number_at(point, "strength"));
        else
            ul_point_cells(&table, &sides, point);
        if (has_interaction)
            ul_cell(&table, "%.6g", ul_number_at(point, "c_interaction"));
        ul_cell(&table, "%s",
                ul_number_at(point, "bias") == 0.0
                    ? ul_on_scale(scale, ul_number_at(point, "bound_low")).text
                : isnan(ul_number_at(point, "bound_low"))
                    ? "no bound"
                    : ul_range_text(scale, point, "bound_low", "bound_high").text);
        ul_cell(&table, "%s",
                ul_range_text(scale, point, "bound_conf_low", "bound_conf_high").text);
        if (is_resampled)
            ul_cell(&table, "%s",
                    ul_range_text(scale, point, "boot_conf_low", "boot_conf_high").text);
    }
    return table;
}

static void bounds_caption(const json_t *result, ul_text *out) {
    const ul_sides sides = ul_worst_sides(result);
    const ul_scale scale = bounded_scale(result);
    const char *estimand = ul_text_at(result, "worst_case/estimand");
    if (*estimand && !scale.ratio)
        ul_print(out, "Bounds on the average effect of %s on %s %s", sides.treatment.name.text,
                 sides.outcome.name.text, ul_estimand_words(result, estimand));
    else
        ul_print(out, "Bounds on the %s", ul_effect_name(result, scale).text);
    ul_print(out, ", under any unmeasured confounding of each strength.");
    ul_strength_caption(&sides, out);
}

static void effect_range_cell(ul_text_table *table, ul_scale scale, const json_t *effect,
                              const char *low, const char *high) {
    const double ends[] = {ul_number_at(effect, low), ul_number_at(effect, high)};
    if (scale.ratio && !isnan(ends[0] + ends[1]))
        ul_cell(table, "%s to %s", ul_on_scale(scale, log(ends[0])).text,
                ul_on_scale(scale, log(ends[1])).text);
    else
        ul_cell(table, "%s", ul_range_text(scale, effect, low, high).text);
}

/* Where the model has one effect, its average is the coefficient, and needs no table. */
static ul_text_table make_effects(const json_t *result, const char *kind) {
    const bool is_ratio = strcmp(kind, "ratio") == 0,
               is_time = strcmp(kind, "restricted_mean") == 0,
               has_bounds = ul_find(result, "effects/0/bound_low");
    const ul_sides sides = ul_worst_sides(result);
    if (!ul_entry_with(result, "effects", "scale", kind) || ul_has_one_average(result))
        return (ul_text_table){0};
    ul_text_table table =
        UL_TABLE("lrr", "average",
                 is_ratio                                                ? "ratio"
                 : !is_time && ul_is_set(result, "worst_case/is_chance") ? "percentage points"
                                                                         : "difference",
                 ul_label_of("%s interval", ul_percent(ul_number_at(result, "level")).text).text);
    ul_strength_columns(&table, &sides);
    if (has_bounds)
        ul_table_column(&table, 'r', "bounds");
    UL_EACH_AT (effect, result, "effects") {
        const double estimate = ul_number_at(effect, "estimate"),
                     strength = ul_number_at(effect, "significance");
        const ul_scale scale = is_ratio || is_time
                                   ? (ul_scale){.ratio = is_ratio ? kind : NULL,
                                                .std_error = ul_number_at(effect, "std_error")}
                                   : ul_difference_scale(result, effect);
        if (!ul_text_at_is(effect, "scale", kind))
            continue;
        ul_cell(&table, "%s", ul_estimand_words(result, ul_text_at(effect, "estimand")));
        ul_cell(&table, "%s", ul_on_scale(scale, is_ratio ? log(estimate) : estimate).text);
        effect_range_cell(&table, scale, effect, "conf_low", "conf_high");
        ul_strength_cells(
            &table, &sides, strength,
            strength * sides.outcome.sign *
                copysign(1.0, (is_time ? -1.0 : 1.0) * (estimate - ul_number_at(effect, "null"))));
        if (has_bounds)
            effect_range_cell(&table, scale, effect, "bound_low", "bound_high");
    }
    return table;
}

static ul_text_table make_differences(const json_t *result) {
    return make_effects(result, "difference");
}

static ul_text_table make_ratios(const json_t *result) {
    return make_effects(result, "ratio");
}

static ul_text_table make_restricted_means(const json_t *result) {
    return make_effects(result, "restricted_mean");
}

static void effects_caption(const json_t *result, const char *kind, const char *of, ul_label null,
                            ul_text *out) {
    const ul_sides sides = ul_worst_sides(result);
    const double horizon = ul_number_at(result, "horizon");
    ul_print(out, "Average effects of %s on %s as %s %s%s%s, and the least strength that would %s.",
             sides.treatment.name.text, sides.outcome.name.text, kind, of,
             horizon > 0.0 ? ul_label_of(" by time %g", horizon).text : "",
             ul_per_row_words(result), ul_aim_words(null, true, "each").text);
    ul_strength_caption(&sides, out);
    if (*ul_text_if_any(result, "competing"))
        ul_print(out, " That hazard is the subdistribution's, so no benchmark compares with it.");
}

static const char *means_words(const json_t *result) {
    return ul_is_set(result, "worst_case/is_chance") ? "risks" : "means";
}

static void restricted_means_caption(const json_t *result, ul_text *out) {
    effects_caption(result, "differences in", ul_restricted_mean_words(result), (ul_label){""},
                    out);
}

static void differences_caption(const json_t *result, ul_text *out) {
    effects_caption(
        result, "differences of", means_words(result),
        *ul_text_at(result, "worst_case/estimand") ? ul_null_text(result) : (ul_label){""}, out);
}

static void ratios_caption(const json_t *result, ul_text *out) {
    effects_caption(result, "ratios of", means_words(result), (ul_label){""}, out);
}

static ul_text_table make_benchmarks(const json_t *result) {
    const ul_sides sides = ul_worst_sides(result);
    const size_t shown =
        ul_smaller(MOST_BENCHMARKS, ul_count_at(result, "worst_case/benchmarks_shown"));
    const ul_scale scale = ul_coefficient_scale(result);
    const bool has_coefficient =
        isfinite(ul_number_at(result, "worst_case/coefficient/estimate")) &&
        !*ul_text_at(result, "target");
    if (shown == 0)
        return (ul_text_table){0};
    ul_text_table table = UL_TABLE("l", "covariate");
    ul_strength_columns(&table, &sides);
    ul_table_column(&table, 'r', "times needed");
    if (has_coefficient)
        ul_table_column(
            &table, 'r',
            ul_label_of("%s without it", scale.ratio ? scale.ratio : "difference").text);
    for (size_t b = 0; b < shown; b++) {
        const json_t *benchmark = json_array_get(ul_at(result, "worst_case/benchmarks"), b);
        const double left_out = ul_number_at(benchmark, "left_out"),
                     multiple = ul_number_at(benchmark, "multiple");
        ul_cell(&table, "%s", ul_name_for(result, ul_text_at(benchmark, "name")).text);
        ul_strength_cells(&table, &sides,
                          ul_number_at(benchmark, "c_gamma") / sides.treatment.form.unit,
                          (ul_number_at(benchmark, "direction") < 0.0 ? -1.0 : 1.0) *
                              ul_number_at(benchmark, "c_delta") / sides.outcome.form.unit);
        ul_cell(&table, "%s", multiple > 0.0 ? ul_brief(multiple).text : "-");
        if (has_coefficient)
            ul_cell(&table, "%s", isnan(left_out) ? "-" : ul_on_scale(scale, left_out).text);
    }
    return table;
}

static void benchmarks_caption(const json_t *result, ul_text *out) {
    const ul_sides sides = ul_worst_sides(result);
    ul_print(out,
             "The strengths of the measured covariates, and how many times as strong a "
             "confounder must be to %s.",
             ul_aim_words(ul_null_text(result), true, "the result").text);
    ul_strength_caption(&sides, out);
}

static void share_cell(ul_text_table *table, double share) {
    if (isnan(share))
        ul_cell(table, "impossible");
    else
        ul_cell(table, "%.2f%%", 100.0 * share);
}

/* Under weights that balance, these R^2 of the treatment are near 0, and would mislead. */
static ul_text_table make_least_squares(const json_t *result) {
    const json_t *worst = ul_at(result, "worst_case"), *summary = ul_at(result, "least_squares");
    const size_t most = ul_smaller(MOST_IN_LEAST_SQUARES, ul_count_at(worst, "benchmarks_shown"));
    if (json_is_null(summary) || most == 0 || json_is_true(ul_at(worst, "weights_balance")))
        return (ul_text_table){0};
    const double scale = 10.0 * ul_number_at(summary, "std_error");
    ul_text_table table = UL_TABLE("lrrrrr", "covariate", "times", "of treatment", "of outcome",
                                   "difference in means", "std. error");
    table.keys = 2;
    UL_EACH_AT (ranked, worst, "benchmarks") {
        const char *name = ul_text_at(ranked, "name");
        UL_EACH_AT (multiple,
                    ranked_index < most ? ul_entry_with(summary, "benchmarks", "name", name) : NULL,
                    "multiples") {
            ul_cell(&table, "%s", multiple_index ? "" : ul_name_for(result, name).text);
            ul_cell(&table, "%zu", ul_count_at(multiple, "k"));
            share_cell(&table, ul_number_at(multiple, "r2_treatment"));
            share_cell(&table, ul_number_at(multiple, "r2_outcome"));
            ul_number_cell(&table, multiple, "estimate", scale);
            ul_number_cell(&table, multiple, "std_error", scale);
        }
    }
    return table;
}

static void least_squares_caption(const json_t *result, ul_text *out) {
    ul_print(out,
             "The %s if a confounder explains 1 to 3 times as much residual variance as a "
             "covariate, and those shares. The standard errors are the classical ones.",
             ul_effect_name(result, ul_coefficient_scale(result)).text);
}

const ul_table_kind ul_bounds_table = {make_bounds, bounds_caption, NULL};
const ul_table_kind ul_differences_table = {make_differences, differences_caption, NULL};
const ul_table_kind ul_ratios_table = {make_ratios, ratios_caption, NULL};
const ul_table_kind ul_restricted_means_table = {make_restricted_means, restricted_means_caption,
                                                 NULL};
const ul_table_kind ul_benchmarks_table = {make_benchmarks, benchmarks_caption, NULL};
const ul_table_kind ul_least_squares_table = {make_least_squares, least_squares_caption, NULL};
